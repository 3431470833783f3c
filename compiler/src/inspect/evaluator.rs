//! The program's own interpretation: the runtime, asked about one call at a time.

use std::rc::Rc;

use obvert_runtime::unstable::{Budget, Search};
use obvert_runtime::{Stop, Truth};
use rustc_hash::FxHashMap;

use super::conjunction::complement;
use super::interpretation::{CallAnswers, Effort, Interpretation};
use crate::analysis::dependency::reachable;
use crate::backend::machine::Runnable;
use crate::ir::{
    Aggregate, Atom, Clause, Fold, Goal, Literal, PredId, Primitive, Program, Region, Symbol, Term, Terms, VarSet,
};

/// Answers calls, and remembers the answers.
pub(super) struct Evaluator {
    runnable: Runnable,
    /// For each aggregate, one that lists the answers to its goal.
    listings: FxHashMap<PredId, PredId>,
    searches: FxHashMap<PredId, Search>,
    /// The answers to each call so far, with the greatest effort that would find no more.
    known: FxHashMap<Atom, (Effort, Rc<CallAnswers>)>,
    /// What all its searches may spend together.
    pub budget: Budget,
}

fn add_listing(program: &mut Program, pred: PredId) -> Option<PredId> {
    let Primitive::Aggregate(aggregate) = program[pred].primitive? else { return None };
    let (values, span) = (program[aggregate.goal].functor.arity - aggregate.inputs, program[pred].span);
    let fold = if aggregate.fold == Fold::First { Fold::First } else { Fold::Answers };
    let listing = program.add_helper(pred, aggregate.inputs + if fold == Fold::First { values } else { 1 }, span);
    let all = Aggregate { fold, values, has_key: false, needs_answer: false, is_watched: false, ..aggregate };
    program.make_primitive(listing, Primitive::Aggregate(all), program.written_as(pred));
    Some(listing)
}

impl Evaluator {
    /// An evaluator for all that these predicates reach.
    pub fn new(program: &Program, roots: impl IntoIterator<Item = PredId>, budget: Budget) -> Evaluator {
        let (mut roots, mut listed) = (reachable(program, roots), program.clone());
        let listings = roots.iter().filter_map(|pred| Some((*pred, add_listing(&mut listed, *pred)?))).collect();
        roots.retain(|pred| !program[*pred].is_sequential());
        Evaluator {
            runnable: Runnable::with_roots(listed, &roots, budget.clone()),
            listings,
            searches: FxHashMap::default(),
            known: FxHashMap::default(),
            budget,
        }
    }

    /// The other arguments of an aggregate's goal in each answer that it reads, for these ground inputs.
    pub fn counted(&mut self, pred: PredId, aggregate: Aggregate, inputs: &[Term]) -> Option<Vec<Vec<Term>>> {
        let pred = *self.listings.get(&pred)?;
        let results =
            (0..self.runnable.program[pred].functor.arity - inputs.len()).map(|place| Term::var(place as u32));
        let answers = self.ask(&Atom { pred, args: inputs.iter().cloned().chain(results).collect() }, Effort::MAXIMUM);
        let mut found = answers.list.iter().map(|(region, _)| region.pattern[inputs.len()..].to_vec());
        let items = |list: &Term| list.list_items().0.into_iter().cloned().collect::<Vec<Term>>();
        match aggregate.fold {
            Fold::First => answers.is_complete.then(|| found.collect()),
            _ => Some(items(&found.next()?[0]).iter().map(items).collect()),
        }
    }

    /// The answers to a call or to its negation, each as a clause, if all of them are found and none is undefined.
    pub fn as_clauses(&mut self, literal: &Literal, effort: Effort) -> Option<Vec<Clause>> {
        let call = literal.goal.atom()?;
        let mut answers = self.ask(call, effort);
        if let Goal::Not(_) = literal.goal {
            answers = Rc::new(complement(call, &answers, effort));
        }
        let clause = |(region, truth): &(Region, Truth)| {
            let goals = region.constraints.iter().cloned().map(Goal::Constraint);
            let body = goals.map(|goal| Literal::new(goal, literal.span)).collect();
            let names = vec![Symbol::new("_"); region.var_limit() as usize];
            (*truth == Truth::True).then(|| Clause { head: region.pattern.clone(), body, names, span: literal.span })
        };
        answers.is_complete.then(|| answers.list.iter().map(clause).collect())?
    }

    /// The run-time error that keeps a call from having all its answers, if that is the cause.
    pub fn error_in(&mut self, call: &Atom) -> Option<Stop> {
        let [_, Effort { steps, answers }, _] = Effort::INCREASING;
        let (_, stop) = self.within(steps, |evaluator| evaluator.search(call, |found| found.len() > answers));
        stop.filter(|stop| matches!(stop, Stop::Error { .. }))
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
