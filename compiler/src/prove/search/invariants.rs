//! Conjecturing linear relations between the integers in a predicate's answers, from a sample of them.
//!
//! Unfolding a loop gives bounds that move at each step. These are the ones that do not: what widening would leave.

use itertools::Itertools;

use super::Prover;
use crate::ir::{Atom, Comparison, Condition, Constraint, Goal, Span, Term, Test};

/// The integers of one answer that are related, and the largest coefficient in an equation.
const MOST_COLUMNS: usize = 6;
const LARGEST_FACTOR: i64 = 2;
/// The fewest answers to go by.
const FEWEST_ANSWERS: usize = 3;

/// The most specific term that has all of some terms as instances. The values of each new variable are added to `columns`.
fn common(terms: &[&Term], columns: &mut Vec<Vec<Term>>) -> Term {
    match terms.iter().map(|term| term.functor()).all_equal_value() {
        Ok(Some(functor)) if functor.arity > 0 && terms[0].as_cons().is_none() => {
            let arg = |place: usize| common(&terms.iter().map(|term| &term.args()[place]).collect_vec(), columns);
            Term::apply(functor.name, (0..functor.arity).map(arg))
        }
        _ => {
            columns.push(terms.iter().copied().cloned().collect());
            Term::var(columns.len() as u32 - 1)
        }
    }
}

/// The sum of the variables with a positive factor.
fn sum(factors: impl Iterator<Item = (u32, i64)>, constant: i64) -> Term {
    let product = |(var, factor): (u32, i64)| {
        if factor == 1 { Term::var(var) } else { Term::apply("*", [Term::Int(factor), Term::var(var)]) }
    };
    let parts =
        factors.filter(|(_, factor)| *factor > 0).map(product).chain((constant > 0).then_some(Term::Int(constant)));
    parts.reduce(|left, right| Term::apply("+", [left, right])).unwrap_or(Term::Int(0))
}

impl Prover {
    /// The conjectures for each recursive predicate: equations, and then bounds on variables and on their differences.
    pub(super) async fn invariants(&mut self) -> Vec<usize> {
        let (theory, mut found) = (self.theory.clone(), Vec::new());
        for &pred in theory.preds.iter().filter(|pred| theory.traits(**pred).is_recursive) {
            let general = Atom { pred, args: (0..theory.program[pred].functor.arity as u32).map(Term::var).collect() };
            let reply = self.tester.ask(&general, true);
            let rows = reply
                .answers
                .iter()
                .flat_map(|answer| [answer; 3])
                .filter_map(|answer| self.tester.point(pred, answer))
                .unique()
                .collect_vec();
            self.pace.rest().await;
            if rows.len() < FEWEST_ANSWERS {
                continue;
            }
            let mut columns: Vec<Vec<Term>> = Vec::new();
            let args = (0..general.args.len())
                .map(|place| common(&rows.iter().map(|row| &row[place]).collect_vec(), &mut columns))
                .collect_vec();
            let small = |term: &Term| {
                if let Term::Int(value) = term { i32::try_from(*value).ok().map(i64::from) } else { None }
            };
            let numeric = (0..)
                .zip(&columns)
                .filter_map(|(var, values)| Some((var, values.iter().map(small).collect::<Option<Vec<i64>>>()?)));
            for condition in relations(&numeric.take(MOST_COLUMNS).collect_vec()) {
                let goals = vec![
                    Goal::Call(Atom { pred, args: args.clone() }),
                    Goal::Constraint(Constraint::Condition(condition)),
                ];
                found.push(self.number(goals));
            }
            self.pace.charge(rows.len() * 4_usize.pow(columns.len().min(MOST_COLUMNS) as u32));
        }
        found
    }
}

/// Conditions that no row of some columns meets.
fn relations(columns: &[(u32, Vec<i64>)]) -> Vec<Condition> {
    let all = columns.iter().map(|_| -LARGEST_FACTOR..=LARGEST_FACTOR).multi_cartesian_product();
    let weight = |factors: &Vec<i64>| factors.iter().map(|factor| factor.abs()).sum::<i64>();
    let (mut equations, mut bounds) = (Vec::new(), Vec::new());
    for factors in all.filter(|factors| weight(factors) > 0).sorted_by_key(weight) {
        let value =
            |row: usize| columns.iter().zip(&factors).map(|((_, values), factor)| values[row] * factor).sum::<i64>();
        let Some((least, most)) = (0..columns[0].1.len()).map(value).minmax().into_option() else { continue };
        let side = |sign: i64| {
            sum(columns.iter().zip(&factors).map(|((var, _), factor)| (*var, sign * factor)), -sign * least)
        };
        let condition = |comparison| Condition {
            test: Test::Compare(comparison),
            left: side(1),
            right: side(-1),
            span: Span::default(),
        };
        let is_simple = weight(&factors) <= 3 && factors.iter().all(|factor| factor.abs() < 2);
        if least == most
            && equations.len() < 2 * columns.len()
            && factors.iter().find(|factor| **factor != 0) > Some(&0)
        {
            equations.push(condition(Comparison::Unequal));
        } else if least != most && is_simple && (least.abs() <= 1 || weight(&factors) == 1) {
            bounds.push(condition(Comparison::Less));
        }
    }
    [equations, bounds].concat()
}
