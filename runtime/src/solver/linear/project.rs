//! Quantifying hidden variables out of constraints. A variable is hidden if its number is not below `shown`.

use itertools::Itertools;

use super::effort::{Effort, Undecided};
use super::form::Atom;
use super::kinds::{Kind, Kinds, contagious_operands, numeric_type};
use super::read::{Problem, Reader, exact_sides, nonlinear_parts};
use super::system::Solver;
use super::write;
use crate::solver::arithmetic::{Comparison, Numbers};
use crate::solver::{Condition, Constraint, Test, Type};

use crate::term::{Term, Terms, Var, VarSet, deep};

/// The most constraints among which bounds are rounded. Each rounding is followed by a new try.
const MOST_ROUNDED: usize = 16;

/// What projecting comes to.
pub enum Projection {
    /// No hidden variable can go.
    Unchanged,
    /// Conjunctions whose union is the same, without those that can.
    Cases(Vec<Vec<Constraint>>),
    /// That depends on whether this result of an `is` is exact or a float.
    ByKind(Var),
}

/// Eliminates the hidden variables of solved constraints that stand only in linear arithmetic.
pub fn project(constraints: &[Constraint], shown: u32) -> Projection {
    let Some(kinds) = Kinds::of(constraints) else { return Projection::Cases(Vec::new()) };
    let results: Vec<&Condition> =
        constraints.iter().filter_map(Constraint::condition).filter(|each| each.test == Test::Is).collect();
    let mut scope = Scope { hidden: candidates(constraints, shown, &kinds), kinds, results };
    while let Some(result) = scope.results.iter().find(|result| !scope.is_equation(result)) {
        match result.left.as_var().filter(|var| !scope.hidden.contains(var) && scope.kinds.kind(&result.left).is_none())
        {
            Some(var) if var.0 < shown && scope.has_free_operand(&result.right, scope.results.len()) => {
                return Projection::ByKind(var);
            }
            _ => {
                let kept = result.vars();
                scope.hidden.retain(|var| !kept.contains(var));
            }
        }
    }
    if scope.hidden.is_empty() {
        return Projection::Unchanged;
    }
    // An integer between two reals is an integer between their floors. The fewer of those, the better it reads.
    let mut constraints = constraints.to_vec();
    loop {
        if let Ok(cases) = scope.eliminate(&constraints) {
            return Projection::Cases(cases);
        }
        let rounded =
            constraints.iter().enumerate().filter_map(|(place, each)| Some((place, scope.rounded(each.condition()?)?)));
        let Some((place, condition)) =
            rounded.min_by_key(|(_, condition)| condition.nodes()).filter(|_| constraints.len() <= MOST_ROUNDED)
        else {
            return Projection::Unchanged;
        };
        constraints[place] = Constraint::Condition(condition);
    }
}

/// The hidden operands whose values are all that matters of them.
fn candidates(constraints: &[Constraint], shown: u32, kinds: &Kinds) -> VarSet {
    let (mut operands, mut kept): (VarSet, VarSet) = Default::default();
    for constraint in constraints.iter().filter(|constraint| numeric_type(constraint).is_none()) {
        match constraint {
            Constraint::Condition(condition) if condition.is_arithmetic() => {
                operands.extend(condition.vars());
                let parts = nonlinear_parts(condition, kinds).into_iter();
                let is_error = condition.test.numbers().is_some() && condition.always_faults();
                kept.extend(condition.vars().into_iter().filter(|_| is_error));
                // A part without variables is an error or an infinity, which algebra must not move.
                kept.extend(parts.flat_map(|part| if part.is_ground() { condition.vars() } else { part.vars() }));
            }
            Constraint::Differ(disequation) if exact_sides(disequation, kinds).is_some() => {}
            _ => kept.extend(constraint.vars()),
        }
    }
    operands.into_iter().filter(|var| var.0 >= shown && !kept.contains(var)).collect()
}

struct Scope<'a> {
    /// The variables to eliminate.
    hidden: VarSet,
    kinds: Kinds,
    results: Vec<&'a Condition>,
}

impl Scope<'_> {
    fn is_touched(&self, terms: &impl Terms) -> bool {
        terms.any_var(|var| self.hidden.contains(&var))
    }

    /// A bound on a hidden integer by a real that is kept, as a bound by an integer.
    fn rounded(&self, condition @ Condition { left, right, .. }: &Condition) -> Option<Condition> {
        let comparison = condition.test.comparison()?;
        let is_bound = |(own, _, limit): &(&Term, Comparison, &Term)| {
            self.is_touched(*own)
                && self.kinds.is_integer(own)
                && !self.is_touched(*limit)
                && !self.kinds.is_integer(limit)
                && !limit.is_ground()
        };
        let (own, comparison, limit) =
            [(left, comparison, right), (right, comparison.mirrored(), left)].into_iter().find(is_bound)?;
        let rounding = match comparison {
            Comparison::AtMost | Comparison::Greater => "floor",
            Comparison::AtLeast | Comparison::Less => "ceiling",
            Comparison::Equal | Comparison::Unequal => return None,
        };
        let right = Term::apply(rounding, [limit.clone()]);
        Some(Condition { test: condition.test.comparing(comparison), left: own.clone(), right, span: condition.span })
    }

    /// Whether an `is` can be left alone, or else says no more than an equation and the kinds of its variables do.
    fn is_equation(&self, result @ Condition { left, right, .. }: &Condition) -> bool {
        !self.is_touched(result)
            || match self.kinds.kind(left) {
                Some(Kind::Integer) => self.kinds.is_exact(right) || self.has_exact_operands(right),
                Some(Kind::Exact) => self.kinds.is_exact(right),
                Some(Kind::Float) => {
                    self.kinds.kind(right) == Some(Kind::Float) || self.has_free_operand(right, self.results.len())
                }
                None => self.is_touched(left) && self.results.iter().filter(|other| other.left == *left).count() == 1,
            }
    }

    /// Whether an expression gives an integer wherever its value is whole. After a division that is not so: `1/2*2` is
    /// a float.
    fn has_exact_operands(&self, expression: &Term) -> bool {
        matches!(expression.parts(), Some(("/", operands)) if operands.iter().all(|operand| self.kinds.is_exact(operand)))
    }

    /// Whether a hidden operand can be chosen to be a float, and so make the value one.
    fn has_free_operand(&self, expression: &Term, depth: usize) -> bool {
        if expression.as_var().is_none() {
            let mut operands = contagious_operands(expression).into_iter().flatten();
            return operands.any(|operand| deep(|| self.has_free_operand(operand, depth)));
        }
        let definition = self.results.iter().find(|result| result.left == *expression);
        self.is_touched(expression)
            && !self.kinds.is_exact(expression)
            && definition.is_none_or(|result| depth > 0 && deep(|| self.has_free_operand(&result.right, depth - 1)))
    }

    fn eliminate(&self, constraints: &[Constraint]) -> Result<Vec<Vec<Constraint>>, Undecided> {
        let (touched, mut rest): (Vec<Constraint>, Vec<Constraint>) =
            constraints.iter().cloned().partition(|each| self.is_touched(each));
        let conditions = || touched.iter().rev().filter_map(Constraint::condition);
        let last_over = |numbers: Option<Numbers>| conditions().find(|each| each.test.numbers() == numbers);
        let (over_integers, over_rationals) = (last_over(Some(Numbers::Integers)), last_over(Some(Numbers::Rationals)));
        let last = over_rationals.or(last_over(None)).or(over_integers).ok_or(Undecided)?;
        let stated: Vec<(Var, Type)> = rest.iter().filter_map(numeric_type).collect();
        let in_domains: VarSet =
            conditions().filter(|each| each.test.numbers() == Some(Numbers::Integers)).flat_map(Terms::vars).collect();
        for var in touched.vars().into_iter().filter(|var| !self.hidden.contains(var)) {
            match self.kinds.kind(&Term::Var(var)).map(Kind::to_type) {
                Some(kind) if stated.contains(&(var, kind)) => {}
                Some(_) if in_domains.contains(&var) => rest.push(Constraint::any_integer(var, last.span)),
                kind => rest.extend(kind.map(|kind| Constraint::type_test(var, kind, last.span))),
            }
        }
        let effort = &mut Effort::default();
        let mut reader = Reader { problem: Problem::default(), kinds: &self.kinds, wanted: Some(&self.hidden), effort };
        touched.iter().try_for_each(|constraint| reader.constraint(constraint))?;
        let Problem { formula, integers, meanings, .. } = reader.problem;
        let is_hidden =
            meanings.iter().map(|meaning| meaning.as_ref().is_none_or(|term| self.is_touched(term))).collect_vec();
        let mut cases: Vec<Vec<Constraint>> = Vec::new();
        for system in (Solver { integers: &integers, effort }).project(&formula, &is_hidden)? {
            let is_plain = |unknown: usize| {
                integers[unknown]
                    && meanings[unknown]
                        .as_ref()
                        .is_some_and(|term| term.all_vars(|var| self.kinds.is_integer(&Term::Var(var))))
            };
            let model = |atom: &Atom| over_integers.filter(|_| atom.form.unknowns().all(is_plain)).unwrap_or(last);
            let written =
                system.iter().map(|atom| write::condition(atom, &meanings, model(atom)).map(Constraint::Condition));
            cases.push(rest.iter().cloned().map(Some).chain(written).collect::<Option<_>>().ok_or(Undecided)?);
        }
        Ok(cases)
    }
}
