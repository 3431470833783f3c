//! The real engine, asked about one call at a time.

use std::rc::Rc;

use obvert_runtime::Truth;
use obvert_runtime::unstable::{End, Event, Search};
use rustc_hash::FxHashMap;

use super::conjunction::{Answers, Effort, Judge};
use super::source::Source;
use crate::analysis::dependency::reachable;
use crate::backend::machine::Runnable;
use crate::ir::{Atom, PredId, Region, Terms, VarSet};

/// Answers calls within a bound, and remembers what it said.
pub(super) struct Engine {
    runnable: Runnable,
    searches: FxHashMap<PredId, Search>,
    known: FxHashMap<Atom, (Effort, Rc<Answers>)>,
    is_interrupted: fn() -> bool,
    max_memory: usize,
    /// The steps that all its searches may still take.
    pub fuel: usize,
}

impl Engine {
    /// An engine for all that these predicates reach.
    pub fn new(source: &Source, roots: impl IntoIterator<Item = PredId>) -> Engine {
        let Source { program, is_interrupted, max_memory, .. } = *source;
        let runnable = Runnable::with_roots(program.clone(), &reachable(program, roots), Default::default());
        Engine {
            runnable,
            searches: FxHashMap::default(),
            known: FxHashMap::default(),
            is_interrupted,
            max_memory,
            fuel: usize::MAX,
        }
    }

    /// Whether it will find nothing more.
    pub fn is_spent(&self) -> bool {
        self.fuel == 0 || (self.is_interrupted)()
    }

    /// Searches until the end, or the bound, or until `is_enough` says so of the answers.
    pub fn search(&mut self, call: &Atom, steps: usize, is_enough: impl Fn(&[(Region, Truth)]) -> bool) -> Answers {
        let search =
            self.searches.entry(call.pred).or_insert_with(|| self.runnable.search_of(call.pred, self.max_memory));
        let pattern = call.args.renumbered(&mut VarSet::default());
        search.restart(&Region { pattern, constraints: Vec::new() });
        let mut answers = Answers { list: Vec::new(), end: None };
        while answers.end.is_none()
            && search.steps() < steps.min(self.fuel)
            && !is_enough(&answers.list)
            && !(self.is_interrupted)()
        {
            match search.advance() {
                Event::Answer(region, truth) => answers.list.push((region, truth)),
                Event::End(end) => answers.end = Some(end),
                Event::Working => {}
            }
        }
        self.fuel = self.fuel.saturating_sub(search.steps());
        if call.all_vars(|_| false) && answers.list.iter().any(|(region, _)| region.is_point()) {
            answers.end = Some(End::Complete);
        }
        answers
    }
}

impl Judge for Engine {
    fn ask(&mut self, atom: &Atom, effort: Effort) -> Rc<Answers> {
        let call = atom.renumbered(&mut VarSet::default());
        let is_final = |(spent, answers): &&(Effort, Rc<Answers>)| answers.end.is_some() || *spent >= effort;
        if let Some((_, answers)) = self.known.get(&call).filter(is_final) {
            return answers.clone();
        }
        let answers = Rc::new(self.search(&call, effort.steps, |found| found.len() > effort.answers));
        if self.fuel > 0 {
            self.known.insert(call, (effort, answers.clone()));
        }
        answers
    }
}
