//! A query in the making: the tables joined so far, the tests on their rows, and what each variable stands for.

use std::rc::Rc;

use super::expression::Expression;
use super::scalar::Scalar;
use super::select::{Join, Select, Table};
use crate::ir::{Aggregate, Span, Symbol, Term, Terms, Var, deep};

/// What a term stands for.
#[derive(Clone)]
pub enum Value {
    /// Nothing yet. This is the variable, and its name in the source.
    Free(Var, Symbol),
    /// A constant, or a compound term whose arguments stand for something in their turn.
    Term(Term),
    Scalar(Scalar),
    /// The list that an aggregate collects for these inputs. It can only be measured.
    List(Rc<(Aggregate, Vec<Term>)>),
    /// Something from the first answer to this goal, which depends on the order of rows.
    First(Span),
}

#[derive(Clone, Default)]
pub struct Block {
    values: Vec<Value>,
    pub joins: Vec<Join>,
    pub tests: Vec<Expression>,
    /// The tests of the blocks that it lies within.
    outer_tests: Vec<Expression>,
    /// The clause that it comes from.
    pub clause: Option<Span>,
}

impl Block {
    /// Adds variables with these names, and gives the number of the first.
    pub fn declare(&mut self, names: &[Symbol]) -> u32 {
        let first = self.values.len() as u32;
        self.values.extend(names.iter().zip(first..).map(|(name, number)| Value::Free(Var(number), *name)));
        first
    }

    pub fn fresh(&mut self, count: usize) -> Vec<Term> {
        (self.declare(&vec![Symbol::new("_"); count])..).take(count).map(Term::var).collect()
    }

    /// A new variable that stands for a scalar.
    pub fn term(&mut self, scalar: Scalar) -> Term {
        self.holding(Value::Scalar(scalar))
    }

    pub fn holding(&mut self, value: Value) -> Term {
        self.values.push(value);
        Term::var(self.values.len() as u32 - 1)
    }

    pub fn bind(&mut self, var: Var, value: Value) {
        self.values[var.index()] = match (value, &self.values[var.index()]) {
            (Value::Free(other, name), Value::Free(_, own)) => {
                if name.as_str().starts_with('_') {
                    self.values[other.index()] = Value::Free(other, *own);
                }
                Value::Term(Term::Var(other))
            }
            (value, _) => value,
        };
    }

    pub fn value(&self, term: &Term) -> Value {
        let mut term = term;
        loop {
            match term.as_var().map(|var| &self.values[var.index()]) {
                Some(Value::Term(next)) => term = next,
                Some(other) => return other.clone(),
                None => return Value::Term(term.clone()),
            }
        }
    }

    /// A term in which no variable stands for another term.
    pub fn resolved(&self, term: &Term) -> Term {
        term.substitute(|var| match &self.values[var.index()] {
            Value::Term(inner) => deep(|| self.resolved(inner)),
            _ => Term::Var(var),
        })
    }

    /// The variables in some terms that stand for nothing yet.
    pub fn free(&self, terms: &[Term]) -> Vec<(Var, Symbol)> {
        let resolved: Vec<Term> = terms.iter().map(|term| self.resolved(term)).collect();
        let free =
            |var: Var| if let Value::Free(_, name) = self.values[var.index()] { Some((var, name)) } else { None };
        resolved.vars().into_iter().filter_map(free).collect()
    }

    pub fn require(&mut self, test: &Expression) {
        for part in test.conjuncts() {
            if self.knows(&part.negated()) {
                self.tests.push(false.into());
            } else if !self.knows(part) {
                self.tests.push(part.clone());
            }
        }
    }

    /// Whether a test is one that it has made, or that a block around it has.
    pub fn knows(&self, test: &Expression) -> bool {
        self.tests.contains(test) || self.outer_tests.contains(test)
    }

    /// All those tests.
    pub fn context(&self) -> Expression {
        Expression::all(self.outer_tests.iter().chain(&self.tests).cloned())
    }

    /// Whether it is sure to have no rows.
    pub fn is_empty(&self) -> bool {
        self.tests.iter().any(|test| test.truth() == Some(false))
    }

    /// A block within this one, with no tables or tests of its own.
    pub fn inner(&self) -> Block {
        let outer_tests = [&self.outer_tests[..], &self.tests].concat();
        Block { values: self.values.clone(), outer_tests, ..Block::default() }
    }

    /// This block, continued by one that was started within it.
    pub fn then(&self, inner: Block) -> Block {
        let (joins, tests) = ([&self.joins[..], &inner.joins].concat(), [&self.tests[..], &inner.tests].concat());
        Block { values: inner.values, joins, tests, outer_tests: self.outer_tests.clone(), clause: self.clause }
    }

    /// Forgets the tables and tests, and has each variable that `is_lost` stand for a first answer to a goal.
    pub fn hide(&mut self, goal: Span, is_lost: impl Fn(usize, &Value) -> bool) {
        for (number, value) in self.values.iter_mut().enumerate() {
            if is_lost(number, value) {
                *value = Value::First(goal);
            }
        }
        (self.joins, self.tests) = Default::default();
    }

    /// Whether a variable was there, and stood for something, in this block.
    pub fn has_bound(&self, number: usize) -> bool {
        self.values.get(number).is_some_and(|value| !matches!(value, Value::Free(..)))
    }

    pub fn of_clause(self, clause: Option<Span>) -> Block {
        Block { clause, ..self }
    }

    pub fn joins(&self, table: &Table) -> bool {
        self.joins.iter().any(|join| join.table == *table)
    }

    pub fn select(self, columns: Vec<Expression>) -> Select {
        Select { columns, joins: self.joins, tests: self.tests, ..Select::default() }
    }
}
