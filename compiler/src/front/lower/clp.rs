//! The constraints of s(CASP), CLP(Q) and CLP(FD), as bodies.
//!
//! ```text
//! {X + Y = 10, X > 0}        X + Y #= 10, X #> 0              over the rationals
//! Q #= X // Y                Y #\= 0, Q #= X // Y             over the integers
//! B #<==> (X #> 3)           B #= 1, X #> 3 ; B #= 0, X #=< 3
//! ```

use obvert_runtime::unstable::{Comparison, Numbers, deep};

use super::body::{Body, BodyReader, Negation, run};
use super::names::Callee;
use super::problem::Problem;
use crate::front::load::module::Solvers;
use crate::front::syntax::Layout;
use crate::ir::{Functor, Span, Term, Test};

/// Whether a goal is a constraint in a program with these imports, unless the program defines it.
pub fn is_constraint(Functor { name, arity }: Functor, solvers: Solvers) -> bool {
    match (name.as_str(), arity) {
        ("{}", 1) => solvers.has_clpq,
        ("in" | "not_in", 2) => solvers.has_clpfd,
        parts if is_connective(parts) => solvers.has_clpfd,
        (name, arity) => arity == 2 && Comparison::named_in_clp(name).is_some(),
    }
}

fn is_connective(parts: (&str, usize)) -> bool {
    matches!(parts, ("#\\", 1 | 2) | ("#/\\" | "#\\/" | "#==>" | "#<==" | "#<==>", 2))
}

fn test(test: Test, left: &Term, right: &Term, span: Span) -> Body {
    Body::Goal(Term::apply(test.name(), [left.clone(), right.clone()]), Callee::Constraint(test), span)
}

impl BodyReader<'_> {
    /// The body for a goal that [`is_constraint`].
    pub(super) fn constraint(&mut self, goal: &Term, layout: &Layout) -> Body {
        let span = layout.span;
        match goal.parts() {
            Some(("{}", [inner])) => self.braces(inner, layout.arg(0)),
            Some((name @ ("in" | "not_in"), [value, domain])) => test(Test::In(name == "in"), value, domain, span),
            Some((name, [left, right])) if let Some(comparison) = Comparison::named_in_clp(name) => {
                if name.starts_with('#') && self.solvers.has_clpfd {
                    return over_integers(comparison, left, right, span);
                } else if name.starts_with('#') && self.names.modules.solvers.all.has_clpfd && !self.solvers.has_clpq {
                    self.problems.push(Problem::OverRationals { span });
                }
                test(Test::Clp(Numbers::Rationals, comparison), left, right, span)
            }
            _ => self.formula(goal, true, layout),
        }
    }

    fn braces(&mut self, term: &Term, layout: &Layout) -> Body {
        let span = layout.span;
        let mut each = |operator: &str| {
            run(operator, term, layout).into_iter().map(|(term, layout)| deep(|| self.braces(term, layout))).collect()
        };
        match term.parts() {
            Some((",", [_, _])) => Body::And(each(",")),
            Some((";", [first, _])) if !super::body::is_if_then(first) => Body::Or(each(";")),
            Some((name, [left, right]))
                if let Some(comparison) = Comparison::named(if name == "=" { "=:=" } else { name }) =>
            {
                test(Test::Clp(Numbers::Rationals, comparison), left, right, span)
            }
            None if term.as_var().is_some() && self.names.modules.solvers.all.has_clpq => {
                self.library_goal("in_braces", vec![term.clone()], span)
            }
            _ => self.refuse(Problem::NotAConstraint { span }),
        }
    }

    /// The body that gives a formula of CLP(FD) a truth value. Its alternatives do not overlap.
    fn formula(&mut self, term: &Term, truth: bool, layout: &Layout) -> Body {
        let span = layout.span;
        let table: fn(bool, bool) -> bool = match term.parts() {
            Some(("#\\", [inner])) => return deep(|| self.formula(inner, !truth, layout.arg(0))),
            Some(("#/\\", [_, _])) => |p, q| p && q,
            Some(("#\\/", [_, _])) => |p, q| p || q,
            Some(("#==>", [_, _])) => |p, q| !p || q,
            Some(("#<==", [_, _])) => |p, q| p || !q,
            Some(("#<==>", [_, _])) => |p, q| p == q,
            Some(("#\\", [_, _])) => |p, q| p != q,
            Some((name, [_, _]))
                if name == "in" || (name.starts_with('#') && Comparison::named_in_clp(name).is_some()) =>
            {
                let outer = std::mem::replace(&mut self.solvers.has_clpfd, true);
                let body = self.constraint(term, layout);
                self.solvers.has_clpfd = outer;
                return if truth { body } else { Body::Negated(Negation::Implied, Box::new(body), span) };
            }
            None if matches!(term, Term::Var(_) | Term::Int(0 | 1)) => {
                return test(Test::Clp(Numbers::Integers, Comparison::Equal), term, &Term::Int(truth.into()), span);
            }
            _ => return self.refuse(Problem::NotAConstraint { span }),
        };
        let mut part = |place: usize, truth: bool| deep(|| self.formula(&term.args()[place], truth, layout.arg(place)));
        let cases = [false, true].into_iter().filter_map(|first| {
            let second: Vec<Body> = [false, true]
                .into_iter()
                .filter(|second| table(first, *second) == truth)
                .map(|second| part(1, second))
                .collect();
            (!second.is_empty()).then(|| Body::And(vec![part(0, first), Body::Or(second)]))
        });
        Body::Or(cases.collect())
    }
}

/// A comparison of CLP(FD). It is false where it would divide by zero, and its negation is true there.
fn over_integers(comparison: Comparison, left: &Term, right: &Term, span: Span) -> Body {
    let (mut goals, mut open) =
        (vec![test(Test::Clp(Numbers::Integers, comparison), left, right, span)], vec![left, right]);
    while let Some(term) = open.pop() {
        if let Some(("/" | "//" | "div" | "mod" | "rem", [_, divisor])) = term.parts()
            && !matches!(divisor, Term::Int(value) if *value != 0)
        {
            goals.push(test(Test::Clp(Numbers::Integers, Comparison::Unequal), divisor, &Term::Int(0), span));
        }
        open.extend(term.args());
    }
    goals.reverse();
    Body::And(goals)
}
