//! The modes that a predicate's calls ask for, and those that are assumed where there are none.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::callees::Callees;
use super::calls::{self, Evidence, Given, Search, call_for};
use super::clause::{FlatClause, Inputs};
use super::translation::Committed;
use crate::front::load::Unit;
use crate::front::written::RuleKind;
use crate::ir::{Functor, Span, Term};

/// The ways in which a predicate is called, each with the first such call.
pub type Modes = IndexMap<Inputs, Span>;

/// The mode that is assumed where there is no call. All that the clauses compute from the first argument, or from the
/// text of a grammar rule, is an output.
fn usual_mode(callees: &Callees, functor: Functor) -> Inputs {
    let rules = callees.rules.clauses(&callees.rules.predicates[&functor]).collect_vec();
    let first = if rules.iter().any(|rule| rule.kind == RuleKind::Grammar) { functor.arity - 2 } else { 0 };
    let given = (0..functor.arity).map(|column| column == first && functor.arity > 1).collect();
    let clauses = rules.into_iter().filter_map(FlatClause::of).collect_vec();
    calls::inputs(callees, &clauses, &call_for(&given), Evidence::Computes)
}

/// Whether some mode that the clauses could be meant for reads their cuts otherwise.
pub fn has_other_reading(callees: &Callees, committed: &Committed, inputs: &Inputs) -> bool {
    let (arity, reading) = (committed.functor.arity, committed.reading(inputs));
    let one_output = (0..=arity).map(|output| {
        let given = (0..arity).map(|column| column != output).collect();
        calls::inputs(callees, &committed.clauses, &call_for(&given), Evidence::Computes)
    });
    let mut others = one_output.chain([usual_mode(callees, committed.functor)]).unique();
    committed.has_cuts && others.any(|other| committed.reading(&other) != reading)
}

/// The modes of some calls. With only `memberchk/2` and its kin, what a negation asks about is an input: each ground call then has Prolog's
/// verdict. With cuts that could make a clause true whose output is only wrong, as in `max(3, 1, 1)`.
pub fn of_calls(callees: &Callees, committed: &Committed, calls: &IndexMap<Vec<Given>, Span>) -> Modes {
    let (mut modes, asked) =
        (Modes::new(), if committed.has_cuts || committed.has_first_answer() { Given::Free } else { Given::Ground });
    let replaced = |pattern: &[Given], old: Given, new: Given| {
        pattern.iter().map(|given| if *given == old { new } else { *given }).collect_vec()
    };
    for (pattern, span) in calls {
        let pattern = replaced(pattern, Given::Asked, asked);
        // An argument that is partly bound is a bit of both.
        for pattern in [&pattern, &replaced(&pattern, Given::Partial, Given::Ground)] {
            modes.entry(calls::inputs(callees, &committed.clauses, pattern, Evidence::Binds)).or_insert(*span);
        }
    }
    // The recursion shows what is computed, and a call that gives more than that only checks the result.
    let is_own =
        |call: &Span| committed.clauses.iter().flat_map(|clause| &clause.goals).any(|goal| goal.span() == *call);
    match modes.iter().find(|(inputs, call)| is_own(call) && modes.keys().all(|other| gives_all(other, inputs))) {
        Some((inputs, call)) => Modes::from([(inputs.clone(), *call)]),
        None => modes,
    }
}

/// Whether a call gives all the inputs of a mode.
pub fn gives_all(call: &Inputs, mode: &Inputs) -> bool {
    call.iter().zip(mode).all(|(is_given, is_input)| *is_given || !is_input)
}

/// The calls in a program, from the surest to the least sure.
pub struct Searches<'c> {
    /// Those that the queries and constraints make outside any aggregate.
    pub asked: Search<'c>,
    /// Those that they make inside one too. A table there is filled by the clauses without their cuts.
    pub counted: Search<'c>,
    /// Those that are assumed for the predicates that they do not reach.
    pub assumed: Search<'c>,
}

impl<'c> Searches<'c> {
    /// `tests` are the predicates that are taken to have no output, unless a call shows one.
    pub fn new(callees: &'c Callees<'c>, unit: &Unit, tests: &FxHashSet<Functor>) -> Searches<'c> {
        let ([mut asked, mut counted, mut assumed], mut called) =
            ([(); 3].map(|()| Search::new(callees)), FxHashSet::default());
        asked.enters_aggregates = false;
        for (rule, body) in callees.rules.all.iter().filter_map(|rule| Some((rule, rule.body.as_ref()?))) {
            if matches!(rule.kind, RuleKind::Query | RuleKind::Constraint) {
                let shown = if rule.kind == RuleKind::Query { rule.variables } else { &[] };
                [&mut asked, &mut counted].into_iter().for_each(|search| search.ask(body, shown, &[]));
            }
            let is_other = |goal: &Term| rule.head.as_ref().is_none_or(|head| head.term.functor() != goal.functor());
            callees.rules.for_each_call(body, |call, _| {
                called.extend(callees.of(&call.term).iter().filter(|_| is_other(&call.term)).copied())
            });
        }
        // The callers go first, since they know better than the assumption does.
        for (functor, definition) in unit.definitions.iter().sorted_by_key(|(functor, _)| called.contains(*functor)) {
            if !counted.calls.contains_key(functor) && !assumed.calls.contains_key(functor) {
                let inputs =
                    if tests.contains(functor) { vec![true; functor.arity] } else { usual_mode(callees, *functor) };
                assumed.enter(*functor, call_for(&inputs), definition.span);
            }
        }
        Searches { asked, counted, assumed }
    }

    pub fn calls_of(&self, functor: Functor) -> Option<&IndexMap<Vec<Given>, Span>> {
        [&self.asked, &self.counted, &self.assumed].into_iter().find_map(|search| search.calls.get(&functor))
    }

    /// Whether a query may depend on the mode of a predicate.
    pub fn may_need(&self, functor: Functor) -> bool {
        self.counted.calls.is_empty() || self.asked.calls_unknown || self.asked.calls.contains_key(&functor)
    }
}
