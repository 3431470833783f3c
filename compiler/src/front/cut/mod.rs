//! Compiling cuts away. A predicate with a cut is a function of its inputs, and a clause runs only for those that reach
//! no earlier cut.
//!
//! ```text
//! max(X, Y, X) :- X >= Y, !.        max(X, Y, X) :- X >= Y.             with the mode max(+, +, -)
//! max(_, Y, Y).                     max(X, Y, Y) :- \+ X >= Y.
//! ```
//!
//! That is all that the cut does if the goals before it have at most one answer, which [`function`] has to prove. Any
//! other cut stays, and is an error where a query depends on it.

mod callees;
mod calls;
mod clause;
mod declared;
mod function;
mod reading;
mod wording;

use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use callees::Callees;
use calls::{Evidence, Given, Search};
use clause::{FlatClause, Inputs, is_cut};
use function::Prover;
use reading::Reading;

use crate::front::diagnostic::{Diagnostic, Sources};
use crate::front::load::{Definition, Unit};
use crate::front::syntax::Sentence;
use crate::front::written::{Placed, RuleKind, SourceRules, conjuncts};
use crate::ir::{Functor, RefusedCut, Span, Term, Var, deep};

/// The clauses of a predicate with cuts are compared in pairs.
const MOST_CLAUSES: usize = 200;

/// The ways in which a predicate is called, each with the first such call.
type Modes = IndexMap<Inputs, Span>;

/// What became of a program's cuts.
#[derive(Default)]
pub struct Cuts {
    /// Why each cut that stays does so, where there is more to say than that it is a cut.
    pub refused: Arc<FxHashMap<Span, RefusedCut>>,
    /// The predicates that can take no more facts, since a cut is read by their clauses as they are.
    pub premises: FxHashSet<Functor>,
    readings: FxHashMap<Functor, Reading>,
    /// The clauses of those that are read by their calls, which a later goal has to agree with.
    inferred: IndexMap<Functor, Vec<FlatClause>>,
}

/// Whether a predicate has a cut, and is made of clauses that keep their order and all their cuts at the top.
fn has_plain_cuts(definition: &Definition) -> bool {
    let has_cut = |rule: &Sentence| matches!(rule.term.parts(), Some((":-" | "-->", [_, body])) if conjuncts(body).iter().any(is_cut));
    let is_plain = |rule: &Sentence| match rule.term.parts() {
        Some(("-->", [head, body])) => !matches!(head.parts(), Some((",", [_, _]))) && is_plain_grammar(body),
        _ => true,
    };
    definition.rules.iter().any(has_cut)
        && definition.rules.iter().all(is_plain)
        && definition.rules.len() <= MOST_CLAUSES
        && definition.facts.is_none()
        && !definition.is_dynamic
}

/// Whether `written` translates a grammar body exactly as `lower` would.
fn is_plain_grammar(body: &Term) -> bool {
    match body.parts() {
        Some(("," | ";" | "|" | "->" | "*->", parts @ [_, _]) | ("\\+" | "not", parts @ [_])) => {
            deep(|| parts.iter().all(is_plain_grammar))
        }
        Some(("[|]", [_, _])) => body.list_items().1.is_nil(),
        Some((name, _)) => !matches!(name, ":" | "phrase"),
        None => matches!(body, Term::Str(_)),
    }
}

/// The call in which just the outputs are unbound.
fn call_for(inputs: &Inputs) -> Vec<Given> {
    inputs.iter().map(|is_input| if *is_input { Given::Ground } else { Given::Free }).collect()
}

/// The mode that is assumed where there is no call. All that the clauses compute from the first argument, or from the text
/// of a grammar rule, is an output.
fn usual_mode(callees: &Callees, functor: Functor) -> Inputs {
    let rules = callees.rules.clauses(&callees.rules.predicates[&functor]).collect_vec();
    let first = if rules.iter().any(|rule| rule.kind == RuleKind::Grammar) { functor.arity - 2 } else { 0 };
    let given = (0..functor.arity).map(|column| column == first && functor.arity > 1).collect();
    calls::inputs(
        callees,
        &rules.into_iter().filter_map(FlatClause::of).collect_vec(),
        &call_for(&given),
        Evidence::Computes,
    )
}

/// Whether some mode that the clauses could be meant for reads their cuts otherwise.
fn has_other_reading(callees: &Callees, functor: Functor, clauses: &[FlatClause], reading: &Reading) -> bool {
    let one_output = (0..=functor.arity).map(|output| {
        let given = (0..functor.arity).map(|column| column != output).collect();
        calls::inputs(callees, clauses, &call_for(&given), Evidence::Computes)
    });
    one_output.chain([usual_mode(callees, functor)]).unique().any(|inputs| Reading::new(clauses, &inputs) != *reading)
}

fn modes_of(callees: &Callees, clauses: &[FlatClause], calls: &IndexMap<Vec<Given>, Span>) -> Modes {
    let mut modes = Modes::new();
    for (pattern, span) in calls {
        // An argument that is partly bound is a bit of both.
        let as_input =
            pattern.iter().map(|given| if *given == Given::Partial { Given::Ground } else { *given }).collect_vec();
        for pattern in [pattern, &as_input] {
            modes.entry(calls::inputs(callees, clauses, pattern, Evidence::Binds)).or_insert(*span);
        }
    }
    modes
}

/// Why the cuts of some clauses lose answers in one of these modes, if they may.
fn several_answers(prover: &mut Prover, clauses: &[FlatClause], modes: &Modes) -> Option<RefusedCut> {
    let cuts = clauses.iter().flat_map(|clause| clause.cuts().map(move |cut| (clause, cut)));
    cuts.cartesian_product(modes.keys().collect_vec()).find_map(|((clause, cut), inputs)| {
        let variable = clause.name(prover.open_variable(clause, cut, inputs)?)?;
        Some(RefusedCut::SeveralAnswers { variable, cut: clause.goals[cut].span() })
    })
}

impl Cuts {
    /// Takes the cuts out of a unit where it can, and warns of each mode that it had to infer.
    pub fn remove(unit: &mut Unit, sources: &Sources) -> (Cuts, Vec<Diagnostic>) {
        // Under these, clauses and facts are not what they were written as.
        let changes = |directive: &Sentence| matches!(directive.term.parts(), Some(("transaction" | "abducible", [_])));
        let functors =
            unit.definitions.iter().filter(|(_, each)| has_plain_cuts(each)).map(|(functor, _)| *functor).collect_vec();
        if functors.is_empty() || !unit.sections.is_empty() || unit.directives.iter().any(changes) {
            return Default::default();
        }
        let callees = Callees::new(SourceRules::of(unit, &unit.queries));
        let (asked, assumed) = searches(&callees, unit);
        let (mut cuts, mut refused, mut warnings) = (Cuts::default(), Vec::new(), FxHashMap::default());
        let mut found: Vec<(Functor, Vec<FlatClause>, Modes)> = Vec::new();
        for functor in functors {
            let rules = callees.rules.clauses(&callees.rules.predicates[&functor]);
            let (clauses, span) =
                (rules.filter_map(FlatClause::of).collect_vec(), unit.definitions[&functor].rules[0].layout.span);
            let declared = declared::mode(functor, span.file, unit, sources);
            let calls = asked.calls.get(&functor).or(assumed.calls.get(&functor));
            let modes = match (&declared, calls) {
                (None, Some(calls)) => modes_of(&callees, &clauses, calls),
                _ => declared.iter().map(|inputs| (inputs.clone(), span)).collect(),
            };
            let mut readings = modes.iter().map(|(inputs, call)| (Reading::new(&clauses, inputs), inputs, *call));
            let Some((reading, inputs, call)) = readings.next() else { continue };
            if let Some((_, other, other_call)) = readings.find(|(other, ..)| *other != reading) {
                let modes = [(inputs, call), (other, other_call)]
                    .map(|(inputs, call)| (wording::mode_line(functor, inputs), call));
                refused.push((clauses, RefusedCut::TwoModes(modes)));
                continue;
            }
            if declared.is_none() {
                let is_wanted = asked.calls.is_empty() || asked.calls_unknown || asked.calls.contains_key(&functor);
                if is_wanted && has_other_reading(&callees, functor, &clauses, &reading) {
                    warnings.insert(functor, wording::inferred(functor, inputs, &clauses));
                }
                cuts.inferred.insert(functor, clauses.clone());
            }
            cuts.readings.insert(functor, reading);
            found.push((functor, clauses, modes));
        }
        let (mut prover, mut diagnostics) = (Prover::new(&callees, &cuts.readings), Vec::new());
        let mut rewritten: Vec<(Functor, Vec<Sentence>)> = Vec::new();
        for (functor, clauses, modes) in found {
            if let Some(why) = several_answers(&mut prover, &clauses, &modes) {
                cuts.inferred.shift_remove(&functor);
                refused.push((clauses, why));
                continue;
            }
            let sentence = |(number, (clause, written)): (usize, (&FlatClause, &Sentence))| {
                let mut earlier =
                    cuts.readings[&functor].pruning(number).map(|(each, inputs)| (&clauses[each], inputs)).peekable();
                if earlier.peek().is_none() && clause.guard().is_none() {
                    written.clone()
                } else {
                    clause.after(earlier, written.layout.span)
                }
            };
            rewritten.push((
                functor,
                clauses.iter().zip(&unit.definitions[&functor].rules).enumerate().map(sentence).collect(),
            ));
            diagnostics.extend(warnings.remove(&functor));
        }
        cuts.premises = prover.premises().chain(rewritten.iter().map(|(functor, _)| *functor)).collect();
        let places = |(clauses, why): &(Vec<FlatClause>, RefusedCut)| {
            clauses
                .iter()
                .flat_map(|clause| clause.cuts().map(|cut| (clause.goals[cut].span(), why.clone())))
                .collect_vec()
        };
        cuts.refused = Arc::new(refused.iter().flat_map(places).collect());
        for (functor, rules) in rewritten {
            unit.definitions[&functor].rules = rules;
        }
        (cuts, diagnostics)
    }

    /// An error for each predicate that a later goal calls in a mode that its cuts were not read for.
    pub fn check(&self, goal: &Sentence, parameters: &[Var], unit: &Unit) -> Vec<Diagnostic> {
        if self.inferred.is_empty() {
            return Vec::new();
        }
        let callees = Callees::new(SourceRules::of(unit, &[]));
        let (mut search, mut prover) = (Search::new(&callees), Prover::new(&callees, &self.readings));
        search.ask(&Placed { term: goal.term.clone(), layout: goal.layout.clone() }, parameters);
        let error = |(functor, clauses): (&Functor, &Vec<FlatClause>)| {
            let modes = modes_of(&callees, clauses, search.calls.get(functor)?);
            let differs = |inputs: &&Inputs| Reading::new(clauses, inputs) != self.readings[functor];
            let has_several = several_answers(&mut prover, clauses, &modes).is_some();
            let inputs = modes.keys().find(differs).or(modes.keys().next().filter(|_| has_several))?;
            Some(wording::other_mode(*functor, inputs, goal.layout.span))
        };
        self.inferred.iter().filter_map(error).collect()
    }
}

/// The calls that the queries and constraints make, and those that are assumed for the predicates that they do not reach.
fn searches<'c>(callees: &'c Callees<'c>, unit: &Unit) -> (Search<'c>, Search<'c>) {
    let (mut asked, mut assumed, mut called) = (Search::new(callees), Search::new(callees), FxHashSet::default());
    for (rule, body) in callees.rules.all.iter().filter_map(|rule| Some((rule, rule.body.as_ref()?))) {
        if matches!(rule.kind, RuleKind::Query | RuleKind::Constraint) {
            asked.ask(body, &[]);
        }
        let is_other = |goal: &Term| rule.head.as_ref().is_none_or(|head| head.term.functor() != goal.functor());
        callees.rules.for_each_call(body, |call, _| {
            called.extend(callees.of(&call.term).iter().filter(|_| is_other(&call.term)).copied())
        });
    }
    // The callers go first, since they know better than the assumption does.
    for (functor, definition) in unit.definitions.iter().sorted_by_key(|(functor, _)| called.contains(*functor)) {
        if !asked.calls.contains_key(functor) && !assumed.calls.contains_key(functor) {
            assumed.enter(*functor, call_for(&usual_mode(callees, *functor)), definition.span);
        }
    }
    (asked, assumed)
}
