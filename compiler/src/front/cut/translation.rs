//! The rules that a predicate's cuts come to under one mode.

use itertools::Itertools;

use super::callees::{Callees, plain};
use super::calls;
use super::clause::{FlatClause, Inputs, conjunction, has_cut, is_cut};
use super::function::Prover;
use super::once::{self, Rewriter, has_once};
use super::reading::Reading;
use crate::front::load::Definition;
use crate::front::lower::aggregate::EACH;
use crate::front::syntax::{Layout, Sentence, Variable};
use crate::front::written::{Placed, RuleKind};
use crate::ir::{Functor, Span, Term, Terms, VarSet, deep};

/// The clauses of a predicate with cuts are compared in pairs.
const MOST_CLAUSES: usize = 200;

/// A predicate that has cuts, or `once/1` or its kin, as it was written.
#[derive(Clone)]
pub struct Committed {
    pub functor: Functor,
    pub clauses: Vec<FlatClause>,
    rules: Vec<Sentence>,
    pub has_cuts: bool,
    /// Whether each cut stands between the goals of a body, so that it can be read clause by clause.
    is_plain: bool,
}

fn body_of(rule: &Sentence) -> Option<&Term> {
    if let Some((":-" | "-->", [_, body])) = rule.term.parts() { Some(body) } else { None }
}

/// Whether `written` translates a grammar rule exactly as `lower` would, or it is another rule.
fn has_plain_grammar(rule: &Sentence) -> bool {
    fn is_plain(body: &Term) -> bool {
        match body.parts() {
            Some(("," | ";" | "|" | "->" | "*->", parts @ [_, _]) | ("\\+" | "not", parts @ [_])) => {
                deep(|| parts.iter().all(is_plain))
            }
            Some(("[|]", [_, _])) => body.list_items().1.is_nil(),
            Some((name, _)) => !matches!(name, ":" | "phrase"),
            None => matches!(body, Term::Str(_)),
        }
    }
    match rule.term.parts() {
        Some(("-->", [head, body])) => !matches!(head.parts(), Some((",", [_, _]))) && is_plain(body),
        _ => true,
    }
}

/// Whether a definition has something to translate. What a cut keeps from running is not known in a dynamic one.
pub fn is_committed(definition: &Definition) -> bool {
    let bodies = || definition.rules.iter().filter_map(body_of);
    if bodies().any(has_cut) { !definition.is_dynamic } else { bodies().any(has_once) }
}

impl Committed {
    pub fn new(callees: &Callees, functor: Functor, definition: &Definition) -> Committed {
        let written =
            callees.rules.clauses(&callees.rules.predicates[&functor]).filter(|rule| rule.kind != RuleKind::Row);
        let (clauses, rules) = (written.filter_map(FlatClause::of).collect_vec(), definition.rules.clone());
        let has_inner_cut =
            clauses.iter().flat_map(|clause| &clause.goals).any(|goal| !is_cut(&goal.term) && has_cut(&goal.term));
        let is_plain = !has_inner_cut
            && rules.iter().all(has_plain_grammar)
            && rules.len() <= MOST_CLAUSES
            && definition.facts.is_none();
        Committed { functor, clauses, has_cuts: rules.iter().filter_map(body_of).any(has_cut), rules, is_plain }
    }

    /// Whether its cuts are read clause by clause, and then how.
    pub fn reading(&self, inputs: &Inputs) -> Option<Reading> {
        (self.has_cuts && self.is_plain).then(|| Reading::new(&self.clauses, inputs))
    }

    /// Whether one of its goals is `once/1` or `ignore/1`.
    pub fn has_first_answer(&self) -> bool {
        let mut goals = self.clauses.iter().flat_map(|clause| &clause.goals);
        goals.any(|goal| matches!(goal.term.parts(), Some(("once" | "ignore", [_]))))
    }

    /// Whether it is run as it was written, and only its answers are taken.
    pub fn is_opaque(&self) -> bool {
        self.has_cuts && !self.is_plain
    }

    /// Where its first cut or `once/1` stands.
    pub fn span(&self) -> Span {
        let commits = |goal: &&Placed| if self.has_cuts { has_cut(&goal.term) } else { has_once(&goal.term) };
        self.clauses
            .iter()
            .flat_map(|clause| &clause.goals)
            .find(commits)
            .map_or(self.rules[0].layout.span, Placed::span)
    }

    /// Its rules, and whether they take a first answer.
    pub fn translation(&self, callees: &Callees, prover: &mut Prover, inputs: &Inputs) -> (Vec<Sentence>, bool) {
        if self.is_opaque() {
            return (vec![self.each_answer(inputs)], true);
        }
        let mut takes_first = false;
        let without_once = |(clause, rule): (&FlatClause, &Sentence)| {
            if !has_plain_grammar(rule) || !clause.goals.iter().any(|goal| has_once(&goal.term)) {
                return None;
            }
            let (outputs, mut variables) = (calls::outputs(callees, clause, inputs), clause.variables.clone());
            let mut rewriter = Rewriter { outputs: &outputs, variables: &mut variables, found: VarSet::default() };
            let goals = clause.goals.iter().map(|goal| rewriter.goal(goal)).collect();
            takes_first |= !rewriter.found.is_empty();
            Some(FlatClause { head: clause.head.clone(), goals, variables })
        };
        let changed = self.clauses.iter().zip(&self.rules).map(without_once).collect_vec();
        let (clause, reading) =
            (|number: usize| changed[number].as_ref().unwrap_or(&self.clauses[number]), self.reading(inputs));
        let sentence = |(number, written): (usize, &Sentence)| {
            let earlier = reading.iter().flat_map(|reading| reading.pruning(number));
            let mut earlier = earlier.map(|(each, inputs)| (clause(each), inputs)).peekable();
            let cuts = self.clauses[number].cuts().collect_vec();
            match cuts.iter().rfind(|cut| prover.has_several(&self.clauses[number], **cut, inputs)) {
                Some(&cut) => {
                    takes_first = true;
                    with_first_answer(clause(number), &self.clauses[number], cut, inputs)
                        .after(earlier, written.layout.span)
                }
                None if earlier.peek().is_none() && cuts.is_empty() && changed[number].is_none() => written.clone(),
                None => clause(number).after(earlier, written.layout.span),
            }
        };
        (self.rules.iter().enumerate().map(sentence).collect(), takes_first)
    }

    /// `p(X, Y) :- '$each'([Y], p(X, Y))`. Inside an aggregate, the name means the clauses as they were written.
    fn each_answer(&self, inputs: &Inputs) -> Sentence {
        let (args, span) = ((0..inputs.len() as u32).map(Term::var).collect_vec(), self.rules[0].layout.span);
        let outputs = args.iter().zip(inputs).filter(|(_, is_input)| !**is_input).map(|(arg, _)| arg.clone());
        let head = Term::apply(plain(self.functor).name, args.clone());
        let body = Term::apply(EACH, [Term::list(outputs, Term::nil()), head.clone()]);
        let variable =
            |number: usize| Variable { name: format!("X{number}").as_str().into(), spans: Default::default() };
        let layout = Layout::new(span, [span.into(), self.span().into()]);
        Sentence { term: Term::apply(":-", [head, body]), layout, variables: (1..=args.len()).map(variable).collect() }
    }
}

/// A clause that takes the first answer to the goals before a cut, as those were written.
fn with_first_answer(clause: &FlatClause, written: &FlatClause, cut: usize, inputs: &Inputs) -> FlatClause {
    let (guard, rest) = (&written.goals[..cut], &clause.goals[cut..]);
    let span = Span { end: guard[cut - 1].span().end.max(guard[0].span().end), ..guard[0].span() };
    let (guard, given) = (conjunction(guard.iter().cloned(), span), clause.args(inputs, true).vars());
    let seen = rest.iter().map(|goal| goal.term.clone()).chain(clause.args(inputs, false)).collect_vec().vars();
    let outputs = guard.term.vars().into_iter().filter(|var| seen.contains(var) && !given.contains(var)).collect();
    FlatClause { goals: [&[once::first(&outputs, guard)], rest].concat(), ..clause.clone() }
}
