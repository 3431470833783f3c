//! The constraints of s(CASP), CLP(Q) and CLP(FD), as bodies.
//!
//! ```text
//! {X + Y = 10, X > 0}        X + Y #= 10, X #> 0              over the rationals
//! Q #= X // Y                Y #\= 0, Q #= X // Y             over the integers
//! X #< 2 #\/ X #> 3          (X #< 2 #\/ X #> 3) #= 1         as one constraint, which `label/1` sees whole
//! ```

use obvert_runtime::unstable::{Comparison, Formula, Numbers, deep};

use super::body::{Body, BodyReader, run};
use super::names::Callee;
use super::problem::Problem;
use super::reif::is_reified;
use crate::front::load::module::Solvers;
use crate::front::syntax::Layout;
use crate::ir::{Functor, Span, Term, Test};

/// Whether a goal is a constraint in a program with these imports, unless the program defines it.
pub fn is_constraint(Functor { name, arity }: Functor, solvers: Solvers) -> bool {
    match (name.as_str(), arity) {
        ("{}", 1) => solvers.has_clpq,
        ("in" | "not_in", 2) => solvers.has_clpfd,
        parts if is_reified(parts) => solvers.has_reif,
        parts if is_connective(parts) => solvers.has_clpfd,
        (name, arity) => arity == 2 && Comparison::named_in_clp(name).is_some(),
    }
}

fn is_connective(parts: (&str, usize)) -> bool {
    Formula::named(parts).is_some_and(|formula| !matches!(formula, Formula::Compare(_)))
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
            Some((name, args)) if let Ok(args) = args.try_into() => self.reified(name, args, layout),
            Some((name @ ("in" | "not_in"), [value, domain])) => test(Test::In(name == "in"), value, domain, span),
            Some((name, [left, right])) if let Some(comparison) = Comparison::named_in_clp(name) => {
                if name.starts_with('#') && self.solvers.has_clpfd {
                    return over_integers(comparison, left, right, span);
                } else if name.starts_with('#') && self.names.modules.solvers.all.has_clpfd && !self.solvers.has_clpq {
                    self.problems.push(Problem::OverRationals { span });
                }
                test(Test::Clp(Numbers::Rationals, comparison), left, right, span)
            }
            _ => {
                let mut goals: Vec<Body> = Vec::new();
                let formula = self.formula(goal, layout, &mut goals);
                let (value, formula) = match formula.parts() {
                    Some(("#<==>", [value, other] | [other, value])) if value.args().is_empty() => {
                        (value.clone(), other.clone())
                    }
                    _ => (Term::Int(1), formula),
                };
                goals.push(test(Test::Clp(Numbers::Integers, Comparison::Equal), &formula, &value, span));
                Body::And(goals)
            }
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

    /// A formula of CLP(FD) as an expression. `goals` gets those that keep its variables to 0 and 1.
    fn formula(&mut self, term: &Term, layout: &Layout, goals: &mut Vec<Body>) -> Term {
        match (term.parts(), Formula::of(term)) {
            (_, Some(Formula::Compare(_))) => term.clone(),
            (Some((name, operands)), Some(_)) => {
                let operand =
                    |(place, operand): (usize, &Term)| deep(|| self.formula(operand, layout.arg(place), goals));
                Term::apply(name, operands.iter().enumerate().map(operand).collect::<Vec<Term>>())
            }
            (Some(("in", [value, domain])), _) if let Some(formula) = within(value, domain) => formula,
            (None, _) if matches!(term, Term::Var(_) | Term::Int(0 | 1)) => {
                let bound = |(comparison, limit)| {
                    test(Test::Clp(Numbers::Integers, comparison), term, &Term::Int(limit), layout.span)
                };
                goals.extend(
                    [(Comparison::AtLeast, 0), (Comparison::AtMost, 1)]
                        .into_iter()
                        .filter(|_| !term.is_ground())
                        .map(bound),
                );
                term.clone()
            }
            _ => {
                goals.push(self.refuse(Problem::NotAConstraint { span: layout.span }));
                term.clone()
            }
        }
    }

    /// Warns of a constraint that a goal passes on, where it would be over other numbers than one that is written.
    pub(super) fn check_passed(&mut self, goal: &Term, span: Span) {
        let is_constraint = |term: &Term| term.name().is_some_and(|name| Formula::named((name.as_str(), 2)).is_some());
        if !self.solvers.has_clpfd && self.names.modules.solvers.all.has_clpfd && goal.args().iter().any(is_constraint)
        {
            self.problems.push(Problem::PassedOverIntegers { span });
        }
    }
}

/// The formula that says that a value is in a domain.
fn within(value: &Term, domain: &Term) -> Option<Term> {
    let compare = |name: &str, limit: &Term| match limit.text() {
        Some((_, "inf" | "sup")) => Term::Int(1),
        _ => Term::apply(name, [value.clone(), limit.clone()]),
    };
    Some(match domain.parts() {
        Some(("\\/", [first, second])) => {
            Term::apply("#\\/", [deep(|| within(value, first))?, deep(|| within(value, second))?])
        }
        Some(("..", [low, high])) => Term::apply("#/\\", [compare("#>=", low), compare("#=<", high)]),
        None if domain.is_number() => compare("#=", domain),
        _ => return None,
    })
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
