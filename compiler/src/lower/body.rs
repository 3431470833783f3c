//! The control structure of a body, read from its term. Grammar rules are translated here too.

use obvert_runtime::unstable::{Functor, Span, deep};
use obvert_runtime::{Symbol, Term, Var};

use super::problem::Problem;
use crate::syntax::Layout;

/// How a negation decides which of its variables are its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Negation {
    /// `not`: only those that begin with `_`.
    Not,
    /// The same, inside `all/2`, where nobody wrote it.
    Implied,
    /// `\+`: all that occur nowhere outside, but for a query's answer variables.
    Fails,
    /// `forall/2`: all that occur nowhere outside.
    Forall,
}

/// A body whose variables are still those of its text.
#[derive(Clone, Debug)]
pub enum Body {
    And(Vec<Body>),
    Or(Vec<Body>),
    /// The condition and the branch after it, then the other branch.
    IfThenElse(Box<[Body; 3]>, Span),
    Negated(Negation, Box<Body>, Span),
    Some(Vec<Var>, Box<Body>),
    Goal(Term, Span),
}

/// Reads the bodies of one clause.
pub struct BodyReader<'a> {
    /// The names of the clause's variables. Grammar rules add to them.
    pub names: Vec<Symbol>,
    /// Whether the program has a predicate of its own by this name.
    pub is_defined: &'a dyn Fn(Functor) -> bool,
    pub problems: Vec<Problem>,
}

fn equation(left: &Term, right: &Term, span: Span) -> Body {
    Body::Goal(Term::apply("=", [left.clone(), right.clone()]), span)
}

/// A goal with more arguments. One that is a variable becomes a call of `call/N`.
pub fn extended(goal: &Term, more: &[Term]) -> Option<Term> {
    let mut goal = goal;
    while let Some((":", [Term::Atom(_), unqualified])) = goal.parts().filter(|_| !more.is_empty()) {
        goal = unqualified;
    }
    match goal {
        Term::Var(_) => Some(Term::apply("call", [goal].into_iter().chain(more).cloned())),
        _ => Some(Term::apply(goal.name()?, goal.args().iter().chain(more).cloned())),
    }
}

/// The list that a string describes in a grammar, before `rest`.
pub fn terminals(text: Symbol, rest: Term) -> Term {
    Term::list(text.as_str().chars().map(|c| Term::Int(u32::from(c).into())), rest)
}

/// The operands of a run of one right-associative operator.
fn run<'t>(operator: &str, mut term: &'t Term, mut layout: &'t Layout) -> Vec<(&'t Term, &'t Layout)> {
    let mut operands: Vec<(&Term, &Layout)> = Vec::new();
    while let Some((name, [first, rest])) = term.parts()
        && name == operator
        && !(operator == ";" && is_if_then(first))
    {
        operands.push((first, layout.arg(0)));
        (term, layout) = (rest, layout.arg(1));
    }
    operands.push((term, layout));
    operands
}

fn is_if_then(term: &Term) -> bool {
    matches!(term.parts(), Some(("->", [_, _])))
}

impl BodyReader<'_> {
    pub fn fresh(&mut self, name: &str) -> Term {
        self.names.push(Symbol::new(name));
        Term::var(self.names.len() as u32 - 1)
    }

    pub fn body(&mut self, term: &Term, layout: &Layout) -> Body {
        deep(|| self.goal(term, layout))
    }

    fn goal(&mut self, term: &Term, layout: &Layout) -> Body {
        let span = layout.span;
        let negated = |kind: Negation, inner: Body| Body::Negated(kind, Box::new(inner), span);
        let is_own = term.functor().is_some_and(self.is_defined);
        match term.parts() {
            Some((",", [_, _])) => {
                Body::And(run(",", term, layout).into_iter().map(|(t, l)| self.body(t, l)).collect())
            }
            Some((";", [first, other])) if is_if_then(first) => {
                let [condition, then] = [0, 1].map(|index| self.body(&first.args()[index], layout.arg(0).arg(index)));
                Body::IfThenElse(
                    Box::new([condition, then, self.body(other, layout.arg(1))]),
                    layout.arg(0).arg(0).span,
                )
            }
            Some((";", [_, _])) => Body::Or(run(";", term, layout).into_iter().map(|(t, l)| self.body(t, l)).collect()),
            Some(("->", [condition, then])) => {
                Body::And(vec![self.body(condition, layout.arg(0)), self.body(then, layout.arg(1))])
            }
            Some(("true", [])) => Body::And(Vec::new()),
            Some(("fail" | "false", [])) => Body::Or(Vec::new()),
            Some(("not", [inner])) => negated(Negation::Not, self.body(inner, layout.arg(0))),
            Some(("tnot", [inner])) if !is_own => negated(Negation::Fails, self.body(inner, layout.arg(0))),
            Some(("\\+", [inner])) => negated(Negation::Fails, self.body(inner, layout.arg(0))),
            Some(("\\=", [left, right])) => negated(Negation::Fails, equation(left, right, span)),
            Some(("forall", [condition, action])) => {
                let (condition, action) = (self.body(condition, layout.arg(0)), self.body(action, layout.arg(1)));
                let fails = Body::Negated(Negation::Fails, Box::new(action), layout.arg(1).span);
                negated(Negation::Forall, Body::And(vec![condition, fails]))
            }
            Some(("some", [vars, inner])) if !is_own => {
                Body::Some(self.quantified(vars, layout.arg(0).span), Box::new(self.body(inner, layout.arg(1))))
            }
            Some(("all", [vars, inner])) if !is_own => {
                let counterexample = negated(Negation::Implied, self.body(inner, layout.arg(1)));
                negated(
                    Negation::Implied,
                    Body::Some(self.quantified(vars, layout.arg(0).span), Box::new(counterexample)),
                )
            }
            Some(("call", [goal, more @ ..])) if goal.as_var().is_none() => self.call(goal, more, layout),
            Some(("phrase", [grammar, lists @ ..]))
                if !is_own && grammar.as_var().is_none() && matches!(lists.len(), 1 | 2) =>
            {
                self.grammar(grammar, layout.arg(0), &lists[0], lists.get(1).unwrap_or(&Term::nil()))
            }
            Some((":", [Term::Atom(_), goal])) if !is_own => self.body(goal, layout.arg(1)),
            Some(_) => Body::Goal(term.clone(), span),
            None => self.extended(term, &[], layout),
        }
    }

    /// A call of a known goal. A value in place of a goal is false, as it is at run time: unfolding can put one there.
    fn call(&mut self, goal: &Term, more: &[Term], layout: &Layout) -> Body {
        let earlier = self.problems.len();
        let body = if more.is_empty() { self.body(goal, layout.arg(0)) } else { self.extended(goal, more, layout) };
        for problem in &mut self.problems[earlier..] {
            if let Problem::NotCallable { span } = *problem {
                *problem = Problem::CallsValue { span };
            }
        }
        body
    }

    fn extended(&mut self, goal: &Term, more: &[Term], layout: &Layout) -> Body {
        match extended(goal, more) {
            Some(goal) => self.body(&goal, &Layout::from(layout.span)),
            None => self.refuse(Problem::NotCallable { span: layout.span }),
        }
    }

    fn refuse(&mut self, problem: Problem) -> Body {
        self.problems.push(problem);
        Body::Or(Vec::new())
    }

    fn quantified(&mut self, list: &Term, span: Span) -> Vec<Var> {
        let (items, tail) = list.list_items();
        let vars: Option<Vec<Var>> = if items.is_empty() && !tail.is_nil() {
            tail.as_var().map(|var| vec![var])
        } else {
            items.iter().map(|item| item.as_var().filter(|_| tail.is_nil())).collect()
        };
        vars.unwrap_or_else(|| {
            self.problems.push(Problem::BadQuantifier { span });
            Vec::new()
        })
    }

    /// The body that says that a grammar body describes the difference of two lists.
    pub fn grammar(&mut self, term: &Term, layout: &Layout, before: &Term, after: &Term) -> Body {
        let span = layout.span;
        let in_place = |body: Body| Body::And(vec![body, equation(before, after, span)]);
        deep(|| match term.parts() {
            Some((operator @ ("," | "->"), [_, _])) => {
                let (parts, mut from) = (run(operator, term, layout), before.clone());
                let part = |(place, (term, layout)): (usize, &(&Term, &Layout))| {
                    let to = if place + 1 == parts.len() { after.clone() } else { self.fresh("_S") };
                    self.grammar(term, layout, &std::mem::replace(&mut from, to.clone()), &to)
                };
                Body::And(parts.iter().enumerate().map(part).collect())
            }
            Some((";", [first, other])) if is_if_then(first) => {
                let (middle, inner) = (self.fresh("_S"), layout.arg(0));
                let condition = self.grammar(&first.args()[0], inner.arg(0), before, &middle);
                let then = self.grammar(&first.args()[1], inner.arg(1), &middle, after);
                Body::IfThenElse(
                    Box::new([condition, then, self.grammar(other, layout.arg(1), before, after)]),
                    inner.arg(0).span,
                )
            }
            Some((";", [_, _])) => {
                Body::Or(run(";", term, layout).into_iter().map(|(t, l)| self.grammar(t, l, before, after)).collect())
            }
            Some((name @ ("\\+" | "not"), [inner])) => {
                let (rest, kind) = (self.fresh("_"), if name == "not" { Negation::Not } else { Negation::Fails });
                in_place(Body::Negated(kind, Box::new(self.grammar(inner, layout.arg(0), before, &rest)), span))
            }
            Some(("{}", [goal])) => in_place(self.body(goal, layout.arg(0))),
            Some(("!", [])) => in_place(Body::Goal(term.clone(), span)),
            Some(("[]", []) | ("[|]", [_, _])) => match term.list_items() {
                (items, tail) if tail.is_nil() => {
                    equation(before, &Term::list(items.into_iter().cloned(), after.clone()), span)
                }
                _ => self.refuse(Problem::OpenTerminals { span }),
            },
            _ => match term {
                Term::Str(text) => equation(before, &terminals(*text, after.clone()), span),
                Term::Var(_) => Body::Goal(Term::apply("phrase", [term, before, after].map(Term::clone)), span),
                _ => self.extended(term, &[before.clone(), after.clone()], layout),
            },
        })
    }
}
