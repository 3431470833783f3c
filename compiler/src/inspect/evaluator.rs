//! The program's own interpretation: the runtime, asked about one call at a time.

use std::rc::Rc;

use obvert_runtime::unstable::{Budget, Search};
use obvert_runtime::{Stop, Truth};
use rustc_hash::FxHashMap;

use super::interpretation::{CallAnswers, Effort, Interpretation};
use crate::analysis::dependency::reachable;
use crate::backend::machine::Runnable;
use crate::ir::{Atom, PredId, Program, Region, Terms, VarSet};

/// Answers calls, and remembers the answers.
pub(super) struct Evaluator {
    runnable: Runnable,
    searches: FxHashMap<PredId, Search>,
    /// The answers to each call so far, with the greatest effort that would find no more.
    known: FxHashMap<Atom, (Effort, Rc<CallAnswers>)>,
    /// What all its searches may spend together.
    pub budget: Budget,
}

impl Evaluator {
    /// An evaluator for all that these predicates reach.
    pub fn new(program: &Program, roots: impl IntoIterator<Item = PredId>, budget: Budget) -> Evaluator {
        let runnable = Runnable::with_roots(program.clone(), &reachable(program, roots), budget.clone());
        Evaluator { runnable, searches: FxHashMap::default(), known: FxHashMap::default(), budget }
    }

    /// Does some work in no more than this many steps of the budget.
    pub fn within<T>(&mut self, steps: usize, work: impl FnOnce(&mut Evaluator) -> T) -> T {
        let mut whole = self.budget.clone();
        self.budget = whole.part(steps);
        let result = work(self);
        whole.absorb(std::mem::take(&mut self.budget));
        self.budget = whole;
        result
    }

    /// Searches to the end, or until `is_enough` says so of the answers. Also says why it stopped, if it had to.
    pub fn search(
        &mut self,
        call: &Atom,
        is_enough: impl Fn(&[(Region, Truth)]) -> bool,
    ) -> (CallAnswers, Option<Stop>) {
        let search =
            self.searches.entry(call.pred).or_insert_with(|| self.runnable.search_of(call.pred, self.budget.memory()));
        search.restart(&Region::instances(call.args.renumbered(&mut VarSet::default())));
        let (mut outcomes, mut answers, mut stop) = (search.answers(&mut self.budget), CallAnswers::default(), None);
        while !answers.is_complete && stop.is_none() && !is_enough(&answers.list) {
            match outcomes.next() {
                Some(Ok(answer)) => answers.list.push(answer),
                Some(Err(why)) => stop = Some(why),
                None => answers.is_complete = true,
            }
        }
        // A ground call has only one answer.
        if call.all_vars(|_| false) && answers.list.iter().any(|(region, _)| region.is_point()) {
            (answers.is_complete, stop) = (true, None);
        }
        (answers, stop)
    }
}

impl Interpretation for Evaluator {
    fn ask(&mut self, atom: &Atom, effort: Effort) -> Rc<CallAnswers> {
        let call = atom.renumbered(&mut VarSet::default());
        if let Some((_, answers)) = self.known.get(&call).filter(|(enough, _)| *enough >= effort) {
            return answers.clone();
        }
        let (answers, stop) =
            self.within(effort.steps, |evaluator| evaluator.search(&call, |found| found.len() > effort.answers));
        let is_final = answers.is_complete || matches!(stop, Some(Stop::Memory | Stop::Unknown | Stop::Error { .. }));
        let answers = Rc::new(answers);
        // If the budget has run out, the search may not have had all of its effort.
        if self.budget.check().is_ok() {
            self.known.insert(call, (if is_final { Effort::MAXIMUM } else { effort }, answers.clone()));
        }
        answers
    }
}
