//! Compiling cuts away. A predicate with a cut is a function of its inputs, and a clause runs only for those that reach
//! no earlier cut.
//!
//! ```text
//! max(X, Y, X) :- X >= Y, !.        max(X, Y, X) :- X >= Y.             with the mode max(+, +, -)
//! max(_, Y, Y).                     max(X, Y, Y) :- \+ X >= Y.
//! ```
//!
//! That is all that the cut does if [`function`] proves that the goals before it have at most one answer. If not, they
//! become a goal for their first answer, which Prolog's order decides. A predicate whose cuts cannot be read clause by
//! clause runs as it is written.

mod callees;
mod calls;
mod clause;
mod declared;
mod function;
mod modes;
mod once;
mod reading;
mod translation;
mod wording;

use std::borrow::Cow;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::front::diagnostic::{Diagnostic, Sources};
use crate::front::load::Unit;
use crate::front::syntax::Sentence;
use crate::front::written::{Placed, SourceRules};
use crate::ir::{Functor, RefusedCut, Span, Var, VarSet};
use callees::Callees;
use calls::Search;
use clause::{Inputs, conjunction, flattened, has_cut};
use function::Prover;
use modes::{Modes, Searches};
use once::{Rewriter, has_once};
use reading::Reading;
use translation::{Committed, is_committed};

pub use clause::is_connective;

/// What became of a program's cuts.
#[derive(Default)]
pub struct Cuts {
    /// The modes that keep each cut that stays from being read.
    pub refused: Arc<FxHashMap<Span, RefusedCut>>,
    /// The predicates that can take no more facts, since a cut is read by their clauses as they are.
    pub premises: FxHashSet<Functor>,
    readings: FxHashMap<Functor, Reading>,
    /// The predicates that are read by their calls, each with the mode that a later goal has to agree with.
    inferred: Vec<(Committed, Inputs)>,
}

fn are_same(one: &[Sentence], other: &[Sentence]) -> bool {
    one.iter().map(|rule| &rule.term).eq(other.iter().map(|rule| &rule.term))
}

impl Cuts {
    /// Takes the cuts out of a unit where it can, and warns of each mode that it had to infer.
    pub fn remove(unit: &mut Unit, sources: &Sources) -> (Cuts, Vec<Diagnostic>) {
        let (mut cuts, mut diagnostics) = (Cuts::default(), Vec::new());
        // In components, clauses are not what they were written as.
        if unit.sections.is_empty() && unit.definitions.values().any(is_committed) {
            for (committed, rules) in cuts.translate(unit, sources, &mut diagnostics) {
                let definition = &mut unit.definitions[&committed.functor];
                definition.written = Some(std::mem::replace(&mut definition.rules, rules));
                definition.is_opaque = committed.is_opaque();
            }
        }
        unit.queries = unit.queries.iter().map(|query| Cuts::in_goal(query, &[], unit).into_owned()).collect();
        for place in 0..unit.directives.len() {
            unit.directives[place] = Cuts::in_goal(&unit.directives[place], &[], unit).into_owned();
        }
        (cuts, diagnostics)
    }

    /// The rules for each predicate whose calls agree on them.
    fn translate(
        &mut self,
        unit: &Unit,
        sources: &Sources,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Vec<(Committed, Vec<Sentence>)> {
        let callees = Callees::new(SourceRules::of(unit, &unit.queries));
        let definitions = unit.definitions.iter().filter(|(_, definition)| is_committed(definition));
        let all = definitions.map(|(functor, definition)| Committed::new(&callees, *functor, definition)).collect_vec();
        let searches =
            Searches::new(&callees, unit, &all.iter().filter(|each| !each.has_cuts).map(|each| each.functor).collect());
        let with_modes = |committed: Committed| {
            let (span, calls) = (committed.span(), searches.calls_of(committed.functor));
            let declared = declared::mode(committed.functor, span.file, unit, sources);
            let modes: Modes = match (&declared, calls) {
                (None, Some(calls)) => modes::of_calls(&callees, &committed, calls),
                _ => declared.iter().map(|inputs| (inputs.clone(), span)).collect(),
            };
            (committed, modes, declared.is_some())
        };
        let all = all.into_iter().map(with_modes).collect_vec();
        for (committed, modes, _) in &all {
            let reading = modes.keys().map(|inputs| committed.reading(inputs)).all_equal_value();
            self.readings.extend(reading.ok().flatten().map(|reading| (committed.functor, reading)));
        }
        let (mut prover, mut translated, mut refused) =
            (prover(&callees, &self.readings, unit), Vec::new(), FxHashMap::default());
        for (committed, modes, is_declared) in all {
            let mut translations =
                modes.iter().map(|mode| (committed.translation(&callees, &mut prover, mode.0), mode));
            let Some(((rules, takes_first), first)) = translations.next() else { continue };
            if let Some((_, other)) = translations.find(|((other, _), _)| !are_same(other, &rules)) {
                let why = [first, other].map(|(inputs, call)| (wording::mode_line(committed.functor, inputs), *call));
                let spans = clause::cut_spans(&committed.clauses);
                if spans.is_empty() && searches.may_need(committed.functor) {
                    diagnostics.push(wording::two_modes(&committed, &why));
                }
                refused.extend(spans.into_iter().map(|span| (span, why.clone())));
                continue;
            }
            if !is_declared {
                if searches.may_need(committed.functor)
                    && ((takes_first && first.0.contains(&false))
                        || modes::has_other_reading(&callees, &committed, first.0))
                {
                    diagnostics.push(wording::inferred(&committed, first.0));
                }
                self.inferred.push((committed.clone(), first.0.clone()));
            }
            translated.push((committed, rules));
        }
        self.premises = prover
            .premises()
            .chain(translated.iter().filter(|(each, _)| each.has_cuts).map(|(each, _)| each.functor))
            .collect();
        self.refused = Arc::new(refused);
        translated
    }

    /// A query or a constraint without its cuts. The outputs of a goal are the variables that none before it binds.
    pub fn in_goal<'s>(goal: &'s Sentence, parameters: &[Var], unit: &Unit) -> Cow<'s, Sentence> {
        if !has_cut(&goal.term) && !has_once(&goal.term) {
            return Cow::Borrowed(goal);
        }
        let (span, mut goals) =
            (goal.layout.span, flattened(&Placed { term: goal.term.clone(), layout: goal.layout.clone() }));
        if let Some(cut) = goals.iter().rposition(|goal| clause::is_cut(&goal.term)) {
            let before = conjunction(goals.drain(..=cut).take(cut).collect_vec().into_iter(), span);
            goals.insert(0, Placed::apply("once", [before], span));
        }
        let (body, callees) = (conjunction(goals.into_iter(), span), Callees::new(SourceRules::of(unit, &[])));
        let (mut search, mut variables) = (Search::new(&callees), goal.variables.clone());
        search.query(&body, &goal.variables, parameters);
        let Placed { term, layout } =
            Rewriter { outputs: &search.outputs, variables: &mut variables, found: VarSet::default() }.goal(&body);
        Cow::Owned(Sentence { term, layout, variables })
    }

    /// An error for each predicate that a later goal calls in a mode that its cuts were not read for.
    pub fn check(&self, goal: &Sentence, parameters: &[Var], unit: &Unit) -> Vec<Diagnostic> {
        if self.inferred.is_empty() {
            return Vec::new();
        }
        let callees = Callees::new(SourceRules::of(unit, &[]));
        let (mut search, mut prover) = (Search::new(&callees), prover(&callees, &self.readings, unit));
        search.enters_aggregates = false;
        search.ask(&Placed { term: goal.term.clone(), layout: goal.layout.clone() }, &goal.variables, parameters);
        let error = |(committed, inferred): &(Committed, Inputs)| {
            let modes = modes::of_calls(&callees, committed, search.calls.get(&committed.functor)?);
            let mut rules = |inputs: &Inputs| committed.translation(&callees, &mut prover, inputs).0;
            let inputs = modes
                .keys()
                .find(|inputs| !modes::gives_all(inputs, inferred) && !are_same(&rules(inputs), &rules(inferred)))?;
            Some(wording::other_mode(committed, inputs, goal.layout.span))
        };
        self.inferred.iter().filter_map(error).collect()
    }
}

fn prover<'p>(callees: &'p Callees<'p>, readings: &'p FxHashMap<Functor, Reading>, unit: &Unit) -> Prover<'p> {
    let mut prover = Prover::new(callees, readings);
    prover.facts_may_change =
        unit.directives.iter().any(|each| matches!(each.term.parts(), Some(("transaction" | "abducible", [_]))));
    prover
}
