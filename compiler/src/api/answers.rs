//! A query in progress.

use std::fmt;
use std::iter::FusedIterator;
use std::rc::Rc;
use std::task::Poll;

use obvert_runtime::Stop;
use obvert_runtime::unstable::{Budget, Outcome, Search};

use super::error::Message;
use super::goal::Batch;
use super::{Answer, Error, Goal};
use crate::front::diagnostic::{Diagnostic, Sources};
use crate::ir::{PredId, Region, Term};
use crate::prove::Inquiry;
use crate::render::findings::run;

/// A goal's answers, found as they are asked for. There may be infinitely many.
///
/// If they end without an [`Error`], every instance that none of them covers is false.
pub struct Answers {
    pub(super) inquiry: Inquiry,
    budget: Budget,
    /// Each answer shares it, which this way takes no atomic operation.
    goal: Rc<Goal>,
    /// Those of the goal's parameters.
    values: Vec<Term>,
}

impl Answers {
    pub(super) fn new(search: Search, budget: Budget, goal: Goal, values: Vec<Term>) -> Answers {
        Answers { inquiry: Inquiry::new(search), budget, values, goal: Rc::new(goal) }
    }

    /// Works for a millisecond or so, for a caller that has other things to do. Once it is ready, it gives what
    /// [`next`](Iterator::next) would. The time between calls counts against the limit, until [`Answers::pause`].
    #[inline]
    pub fn poll(&mut self) -> Poll<Option<Result<Answer, Error>>> {
        let (goal, values) = (&self.goal, &self.values);
        let outcome = self.inquiry.poll(&mut self.budget, &goal.batch.compiled, || goal.subject(values));
        outcome.map(|outcome| outcome.map(|outcome| self.item(outcome)))
    }

    /// Stops the clock until it is asked for more.
    pub fn pause(&mut self) {
        self.budget.pause();
    }

    /// The steps taken so far.
    #[inline]
    pub fn steps(&self) -> usize {
        self.inquiry.search.steps()
    }

    /// An estimate of the bytes that the search and its tables hold.
    pub fn memory(&self) -> usize {
        self.inquiry.search.memory()
    }

    /// The warnings that the search has given since this was last asked: of an answer that an aggregate counted twice.
    pub fn take_warnings(&mut self) -> Vec<Message> {
        let (diagnostics, sources) = self.take_diagnostics();
        Message::all(&diagnostics, sources)
    }

    pub(super) fn take_diagnostics(&self) -> (Vec<Diagnostic>, &Sources) {
        let Batch { compiled, loaded, .. } = &*self.goal.batch;
        let warning =
            |(pred, args): (PredId, Vec<Term>)| run::counted_twice(compiled, pred, &args, &loaded.dialect.operators);
        (self.inquiry.search.take_repeats().into_iter().filter_map(warning).collect(), &loaded.sources)
    }

    #[inline]
    fn item(&self, outcome: Outcome) -> Result<Answer, Error> {
        match outcome {
            Ok((region, truth)) => {
                let region = self.goal.batch.compiled.as_written(self.without_parameters(region));
                Ok(Answer::new(region, truth, self.goal.clone()))
            }
            Err(stop) => Err(Error::stopped(self.explain(&stop), stop, self.goal.batch.loaded.sources.clone())),
        }
    }

    fn without_parameters(&self, mut region: Region) -> Region {
        if !self.values.is_empty() {
            region.pattern.drain(..self.values.len());
        }
        region
    }

    #[cold]
    fn explain(&self, stop: &Stop) -> Diagnostic {
        let Batch { compiled, loaded, .. } = &*self.goal.batch;
        let operators = &loaded.dialect.operators;
        match (stop, self.inquiry.search.unknown()) {
            (Stop::Error { fault, .. }, _) => run::fault(fault, compiled, loaded),
            (_, Some((region, inner))) => {
                run::unknown(&self.without_parameters(region.clone()), inner, self.goal.answer_variables(), operators)
            }
            _ => run::where_busy(Diagnostic::note(stop.to_string()), compiled, self.inquiry.search.current()),
        }
    }
}

impl Iterator for Answers {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Result<Answer, Error>> {
        loop {
            if let Poll::Ready(item) = self.poll() {
                self.pause();
                return item;
            }
        }
    }
}

impl FusedIterator for Answers {}

impl fmt::Debug for Answers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Answers").finish_non_exhaustive()
    }
}
