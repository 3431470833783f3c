//! The values and the tests of SQL.
//!
//! A test holds where it is true, and SQL's unknown counts as false. That is safe since there is no `NOT`:
//! [`Expression::negated`] gives the opposite test.

use std::rc::Rc;

use itertools::Itertools;

use super::select::{Select, Table};
use crate::ir::{Comparison, Term, deep};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Expression(Rc<Node>);

#[derive(Debug, PartialEq, Eq, Hash)]
struct Node {
    size: usize,
    operator: Operator,
    operands: Vec<Expression>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// An integer, a float, text, or a valid `date/3`.
    Constant(Term),
    Null,
    Column(Table, Rc<str>),
    /// A column of whatever table a filter is put on.
    BareColumn(Rc<str>),
    /// A template of the dialect's.
    Template(&'static str),
    Infix(&'static str),
    /// Tests and their values in turn, and perhaps a last value.
    Case,
    /// A test, the value where it holds, and a second test. Where only that one holds, this error is raised.
    Checked(&'static str),
    /// The one value that a query gives.
    Query(Rc<Select>),
    All,
    Any,
    Compare(Comparison),
    /// Equality or its opposite, where `NULL` equals itself. Only the first operand can be `NULL`, unless `are_both_optional`.
    Same {
        wanted: bool,
        are_both_optional: bool,
    },
    IsNull(bool),
    Exists(bool, Rc<Select>),
}

impl From<bool> for Expression {
    fn from(truth: bool) -> Expression {
        Expression::new(if truth { Operator::All } else { Operator::Any }, [])
    }
}

impl From<i64> for Expression {
    fn from(value: i64) -> Expression {
        Expression::constant(Term::Int(value))
    }
}

impl Expression {
    pub fn new(operator: Operator, operands: impl IntoIterator<Item = Expression>) -> Expression {
        let operands = operands.into_iter().collect_vec();
        let own = operator.select().map_or(1, |select| select.size());
        let copies = |place: usize| match operator {
            Operator::Template(template) => template.matches(&format!("{{{place}}}")).count(),
            _ => 1,
        };
        let sizes = operands.iter().enumerate().map(|(place, operand)| operand.size().saturating_mul(copies(place)));
        let size = sizes.fold(own, usize::saturating_add);
        Expression(Rc::new(Node { size, operator, operands }))
    }

    pub fn constant(term: Term) -> Expression {
        Expression::new(Operator::Constant(term), [])
    }

    pub fn template<'a>(template: &'static str, operands: impl IntoIterator<Item = &'a Expression>) -> Expression {
        let operands = operands.into_iter().cloned().collect_vec();
        if template == "{0}" { operands[0].clone() } else { Expression::new(Operator::Template(template), operands) }
    }

    pub fn operator(&self) -> &Operator {
        &self.0.operator
    }

    pub fn operands(&self) -> &[Expression] {
        &self.0.operands
    }

    /// How many nodes it has when it is written out.
    pub fn size(&self) -> usize {
        self.0.size
    }

    pub fn as_constant(&self) -> Option<&Term> {
        if let Operator::Constant(term) = self.operator() { Some(term) } else { None }
    }

    /// Its truth value, if that depends on no row.
    pub fn truth(&self) -> Option<bool> {
        match self.operator() {
            Operator::All | Operator::Any if self.operands().is_empty() => Some(*self.operator() == Operator::All),
            _ => None,
        }
    }

    pub fn apply(&self, template: &'static str) -> Expression {
        Expression::template(template, [self])
    }

    pub fn infix(&self, operator: &'static str, other: &Expression) -> Expression {
        Expression::new(Operator::Infix(operator), [self.clone(), other.clone()])
    }

    /// A constant goes on the right.
    pub fn compare(&self, comparison: Comparison, other: &Expression) -> Expression {
        if self.as_constant().is_some() && other.as_constant().is_none() {
            return other.compare(comparison.mirrored(), self);
        }
        Expression::new(Operator::Compare(comparison), [self.clone(), other.clone()])
    }

    pub fn is_null(&self) -> Expression {
        Expression::new(Operator::IsNull(true), [self.clone()])
    }

    pub fn all(tests: impl IntoIterator<Item = Expression>) -> Expression {
        Expression::joined(Operator::All, tests)
    }

    pub fn any(tests: impl IntoIterator<Item = Expression>) -> Expression {
        Expression::joined(Operator::Any, tests)
    }

    fn joined(operator: Operator, tests: impl IntoIterator<Item = Expression>) -> Expression {
        let parts = |test: Expression| if *test.operator() == operator { test.operands().to_vec() } else { vec![test] };
        let tests = tests.into_iter().flat_map(parts).unique().collect_vec();
        match tests.iter().find(|test| test.truth().is_some() || tests.len() == 1) {
            Some(decisive) => decisive.clone(),
            None => Expression::new(operator, tests),
        }
    }

    /// The tests that it is the conjunction of.
    pub fn conjuncts(&self) -> &[Expression] {
        if *self.operator() == Operator::All { self.operands() } else { std::slice::from_ref(self) }
    }

    pub fn negated(&self) -> Expression {
        let each = || deep(|| self.operands().iter().map(Expression::negated).collect_vec());
        let opposite = match self.operator().clone() {
            Operator::All => return Expression::any(each()),
            Operator::Any => return Expression::all(each()),
            Operator::Compare(comparison) => Operator::Compare(comparison.opposite()),
            Operator::Same { wanted, are_both_optional } => Operator::Same { wanted: !wanted, are_both_optional },
            Operator::IsNull(wanted) => Operator::IsNull(!wanted),
            Operator::Exists(wanted, select) => Operator::Exists(!wanted, select),
            _ => return self.apply("({0}) IS NOT TRUE"),
        };
        Expression::new(opposite, self.operands().to_vec())
    }

    /// The value and the constant, if it says that they are equal or, with `wanted` false, that they differ.
    pub fn as_choice(&self, wanted: bool) -> Option<(&Expression, &Expression)> {
        let is_alike = match *self.operator() {
            Operator::Compare(comparison) => comparison == if wanted { Comparison::Equal } else { Comparison::Unequal },
            Operator::Same { wanted: own, .. } => own == wanted,
            _ => false,
        };
        match self.operands() {
            [value, constant] if is_alike && constant.as_constant().is_some() => Some((value, constant)),
            _ => None,
        }
    }

    /// Visits the columns that it reads of tables outside it, and says for each whether that is within a subquery.
    pub fn for_each_column(&self, visit: &mut dyn FnMut(&Table, &Rc<str>, bool)) {
        if let Operator::Column(table, name) = self.operator() {
            visit(table, name, false);
        } else if let Some(select) = self.operator().select() {
            select.for_each_outer_column(&mut |table, name| visit(table, name, true));
        }
        deep(|| self.operands().iter().for_each(|operand| operand.for_each_column(visit)));
    }

    /// The tables outside it that it reads.
    pub fn tables(&self) -> Vec<Table> {
        let mut tables = Vec::new();
        self.for_each_column(&mut |table, _, _| tables.push(table.clone()));
        tables.into_iter().unique().collect()
    }

    /// The same, reading one table in the place of another.
    pub fn redirected(&self, from: &Table, to: &Table) -> Expression {
        let operator = match self.operator() {
            Operator::Column(table, name) if table == from => Operator::Column(to.clone(), name.clone()),
            Operator::Query(select) => Operator::Query(Rc::new(select.redirected(from, to))),
            Operator::Exists(wanted, select) => Operator::Exists(*wanted, Rc::new(select.redirected(from, to))),
            other => other.clone(),
        };
        deep(|| Expression::new(operator, self.operands().iter().map(|operand| operand.redirected(from, to))))
    }
}

impl Operator {
    fn select(&self) -> Option<&Select> {
        match self {
            Operator::Query(select) | Operator::Exists(_, select) => Some(select),
            _ => None,
        }
    }
}
