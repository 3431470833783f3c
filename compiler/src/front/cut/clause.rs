//! A clause as a row of goals, and what its cut does to the clauses after it.

use rustc_hash::FxHashMap;

use crate::front::syntax::{Layout, Sentence, Variable};
use crate::front::written::{Placed, SourceRule, equation, is_contradictory, is_test};
use crate::ir::{Bindings, Functor, Span, Symbol, Term, Terms, Var, deep};

/// For each argument of a predicate, whether it is an input.
pub type Inputs = Vec<bool>;

#[derive(Clone)]
pub struct FlatClause {
    pub head: Placed,
    pub goals: Vec<Placed>,
    pub variables: Vec<Variable>,
}

pub fn is_cut(goal: &Term) -> bool {
    matches!(goal.parts(), Some(("!", [])))
}

/// Whether the arguments of a goal are goals of the same body, or of a grammar rule's.
pub fn is_connective(functor: Functor) -> bool {
    matches!(functor.parts(), ("," | ";" | "|" | "->" | "*->" | "forall", 2) | ("\\+" | "not" | "{}" | "call", 1))
}

/// Whether a body has a cut that is not inside a call.
pub fn has_cut(body: &Term) -> bool {
    let is_transparent = |functor: Functor| is_connective(functor) && functor.name.as_str() != "call";
    is_cut(body) || (body.functor().is_some_and(is_transparent) && deep(|| body.args().iter().any(has_cut)))
}

pub fn fails(goal: &Placed) -> bool {
    matches!(goal.term.parts(), Some(("fail" | "false", [])))
}

/// The goals of a conjunction, from the left.
pub fn flattened(body: &Placed) -> Vec<Placed> {
    let (mut goals, mut open) = (Vec::new(), vec![body.clone()]);
    while let Some(goal) = open.pop() {
        match goal.term.parts() {
            Some((",", [_, _])) => open.extend([goal.arg(1), goal.arg(0)]),
            _ => goals.push(goal),
        }
    }
    goals
}

pub fn conjunction(goals: impl DoubleEndedIterator<Item = Placed>, span: Span) -> Placed {
    let pair = |rest: Placed, goal: Placed| Placed::apply(",", [goal, rest], span);
    goals.rev().reduce(pair).unwrap_or_else(|| Placed::at(Term::atom("true"), span))
}

impl FlatClause {
    pub fn of(rule: &SourceRule) -> Option<FlatClause> {
        let mut variables = rule.variables.to_vec();
        let text = Variable { name: Symbol::new("S"), spans: Default::default() };
        variables.resize(variables.len().max(rule.var_limit() as usize), text);
        Some(FlatClause { head: rule.head.clone()?, goals: rule.body.iter().flat_map(flattened).collect(), variables })
    }

    /// The places of its cuts among the goals.
    pub fn cuts(&self) -> impl Iterator<Item = usize> {
        (0..self.goals.len()).filter(|place| is_cut(&self.goals[*place].term))
    }

    /// The goals before its first cut, if it has one.
    pub fn guard(&self) -> Option<&[Placed]> {
        self.cuts().next().map(|place| &self.goals[..place])
    }

    /// Its first goal, if that binds nothing.
    pub fn first_test(&self) -> &[Placed] {
        let is_negation = |goal: &Term| matches!(goal.parts(), Some(("\\+" | "not", [_])));
        &self.goals
            [..usize::from(self.goals.first().is_some_and(|goal| is_test(&goal.term) || is_negation(&goal.term)))]
    }

    /// The arguments of its head that are marked so.
    pub fn args(&self, marks: &[bool], wanted: bool) -> Vec<Term> {
        self.head
            .term
            .args()
            .iter()
            .zip(marks)
            .filter(|(_, mark)| **mark == wanted)
            .map(|(arg, _)| arg.clone())
            .collect()
    }

    /// The inputs that decide whether its cut is reached.
    pub fn deciding(&self, inputs: &Inputs) -> Inputs {
        let mut counts: FxHashMap<Var, usize> = FxHashMap::default();
        let guard = self.guard().into_iter().flatten().map(|goal| &goal.term);
        for term in self.args(inputs, true).iter().chain(guard) {
            term.walk(&mut |var| *counts.entry(var).or_default() += 1);
        }
        let decides = |(arg, is_input): (&Term, &bool)| *is_input && arg.as_var().is_none_or(|var| counts[&var] > 1);
        self.head.term.args().iter().zip(inputs).map(decides).collect()
    }

    /// Whether no inputs pass both these goals of its own and those of another clause. If a column is given, it is enough
    /// that the two agree there.
    pub fn excludes(
        &self,
        own: &[Placed],
        (other, theirs): (&FlatClause, &[Placed]),
        inputs: &Inputs,
        column: Option<usize>,
    ) -> bool {
        let offset = self.variables.len() as u32;
        let Some(unifier) = Bindings::unifier(&self.args(inputs, true), &other.args(inputs, true).shifted(offset))
        else {
            return true;
        };
        let heads = unifier.apply(&vec![self.head.term.clone(), other.head.term.shifted(offset)]);
        if column.is_some_and(|column| heads[0].args()[column] == heads[1].args()[column]) {
            return true;
        }
        let goals = own.iter().map(|goal| goal.term.clone()).chain(theirs.iter().map(|goal| goal.term.shifted(offset)));
        let mut goals = unifier.apply(&goals.collect::<Vec<Term>>());
        // So that no variable of a head looks local to a negation.
        goals.push(Term::list(heads, Term::nil()));
        is_contradictory(&goals)
    }

    /// The clause without its cuts, for the inputs that reach the cut of none of these earlier clauses.
    pub fn after<'c>(&self, earlier: impl Iterator<Item = (&'c FlatClause, &'c Inputs)>, span: Span) -> Sentence {
        let (mut variables, mut goals) = (self.variables.clone(), Vec::new());
        for (clause, inputs) in earlier {
            goals.push(clause.not_reached(inputs, &self.args(inputs, true), variables.len() as u32));
            let copy = |variable: &Variable| Variable { name: variable.name, spans: Default::default() };
            variables.extend(clause.variables.iter().map(copy));
        }
        goals.extend(self.goals.iter().filter(|goal| !is_cut(&goal.term)).cloned());
        let body = conjunction(goals.into_iter(), span);
        let layout = Layout::new(span, [self.head.layout.clone(), body.layout.clone()]);
        Sentence { term: Term::apply(":-", [self.head.term.clone(), body.term.clone()]), layout, variables }
    }

    /// The goal that says that these values do not reach its cut. Its own variables are numbered from `offset`.
    fn not_reached(&self, inputs: &Inputs, values: &[Term], offset: u32) -> Placed {
        let (mut matched, mut equations) = (FxHashMap::default(), Vec::new());
        for (pattern, value) in self.args(inputs, true).iter().zip(values) {
            fit(pattern, value, &mut matched, &mut equations);
        }
        let moved =
            |term: &Term| term.substitute(|var| matched.get(&var).cloned().unwrap_or(Term::var(var.0 + offset)));
        let guard = self.guard().unwrap_or_default();
        let span = Span { end: guard.last().unwrap_or(&self.head).span().end, ..self.head.span() };
        let equations =
            equations.iter().map(|(value, pattern)| Placed::at(equation(value, &moved(pattern)), self.head.span()));
        let guard = guard.iter().map(|goal| Placed { term: moved(&goal.term), layout: goal.layout.clone() });
        Placed::apply("\\+", [conjunction(equations.chain(guard), span)], span)
    }
}

/// Matches a pattern with a value as far as it can, and leaves the rest as pairs of a value and a pattern.
fn fit(pattern: &Term, value: &Term, matched: &mut FxHashMap<Var, Term>, equations: &mut Vec<(Term, Term)>) {
    match pattern {
        Term::Var(var) if matched.entry(*var).or_insert_with(|| value.clone()) == value => {}
        Term::Compound(_) if pattern.functor() == value.functor() => {
            for (pattern, value) in pattern.args().iter().zip(value.args()) {
                deep(|| fit(pattern, value, matched, equations));
            }
        }
        _ if pattern.is_ground() && pattern == value => {}
        _ => equations.push((value.clone(), pattern.clone())),
    }
}

/// Where the cuts of some clauses stand.
pub fn cut_spans(clauses: &[FlatClause]) -> Vec<Span> {
    let (mut open, mut spans): (Vec<Placed>, Vec<Span>) =
        (clauses.iter().flat_map(|clause| clause.goals.clone()).collect(), Vec::new());
    while let Some(goal) = open.pop() {
        spans.extend(is_cut(&goal.term).then(|| goal.span()));
        open.extend(goal.args().filter(|_| has_cut(&goal.term)));
    }
    spans
}
