//! Queries, and the tables that they read.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use super::expression::{Expression, Operator};
use super::scalar::{Scalar, Type};
use crate::ir::PredId;

/// A table or a view in the database.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Relation {
    pub pred: PredId,
    pub name: String,
    pub columns: Vec<(Rc<str>, Type)>,
}

#[derive(Debug)]
pub enum Source {
    Named(Rc<Relation>),
    /// The rows of some queries. With `UNION`, each row is there once.
    Union(&'static str, Vec<Select>),
    /// Rows of constants. The columns are named by [`numbered`].
    Rows(Vec<Vec<Expression>>),
    /// The integers between two bounds, in the column `value`.
    Series([Expression; 2]),
    /// The different values in some columns of a table.
    Distinct(Table, Vec<Rc<str>>),
}

/// One use of a source. It equals only its own clones.
#[derive(Clone, Debug)]
pub struct Table(Rc<Source>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Join {
    pub table: Table,
    /// The test of a `LEFT JOIN`.
    pub outer: Option<Expression>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Select {
    pub is_distinct: bool,
    /// Within another query they are named by [`numbered`].
    pub columns: Vec<Expression>,
    pub joins: Vec<Join>,
    pub tests: Vec<Expression>,
    /// How many of the first columns it is grouped by.
    pub keys: usize,
}

/// The name of a column that has only a place. It is the one that SQLite gives in `VALUES`.
pub fn numbered(place: usize) -> Rc<str> {
    format!("column{}", place + 1).into()
}

impl PartialEq for Table {
    fn eq(&self, other: &Table) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Table {}

impl Hash for Table {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Rc::as_ptr(&self.0).hash(state);
    }
}

impl From<Source> for Table {
    fn from(source: Source) -> Table {
        Table(Rc::new(source))
    }
}

impl From<Table> for Join {
    fn from(table: Table) -> Join {
        Join { table, outer: None }
    }
}

impl Table {
    /// The rows of some queries, each once if `is_distinct`.
    pub fn union(mut selects: Vec<Select>, is_distinct: bool) -> Table {
        if let [only] = &mut selects[..] {
            only.is_distinct = is_distinct;
        }
        Source::Union(if is_distinct { "UNION" } else { "UNION ALL" }, selects).into()
    }

    pub fn source(&self) -> &Source {
        &self.0
    }

    pub fn column(&self, name: Rc<str>) -> Expression {
        Expression::new(Operator::Column(self.clone(), name), [])
    }

    /// Its numbered columns, which have these types.
    pub fn scalars(&self, types: &[Type]) -> Vec<Scalar> {
        types.iter().enumerate().map(|(place, of)| Scalar::new(self.column(numbered(place)), *of)).collect()
    }

    /// Whether it is the table or the view of one of these predicates.
    pub fn is_of(&self, preds: &[PredId]) -> bool {
        matches!(self.source(), Source::Named(relation) if preds.contains(&relation.pred))
    }

    fn selects(&self) -> &[Select] {
        if let Source::Union(_, selects) = self.source() { selects } else { &[] }
    }
}

impl Select {
    /// These columns of a table.
    pub fn of(table: Table, columns: Vec<Expression>) -> Select {
        Select { columns, joins: vec![table.into()], ..Select::default() }
    }

    pub fn tables(&self) -> impl Iterator<Item = &Table> + Clone {
        self.joins.iter().map(|join| &join.table)
    }

    /// All that it evaluates itself.
    pub fn expressions(&self) -> impl Iterator<Item = &Expression> {
        let bounds =
            self.tables().flat_map(|table| if let Source::Series(own) = table.source() { &own[..] } else { &[] });
        self.columns.iter().chain(&self.tests).chain(self.joins.iter().flat_map(|join| &join.outer)).chain(bounds)
    }

    pub fn size(&self) -> usize {
        let inner = self.tables().flat_map(Table::selects).map(Select::size);
        self.expressions().map(Expression::size).chain(inner).fold(1, usize::saturating_add)
    }

    /// Visits the columns that it reads of the queries around it.
    pub fn for_each_outer_column(&self, visit: &mut dyn FnMut(&Table, &Rc<str>)) {
        self.tables().flat_map(Table::selects).for_each(|select| select.for_each_outer_column(visit));
        for expression in self.expressions() {
            expression.for_each_column(&mut |table, name, _| {
                if !self.tables().any(|own| own == table) {
                    visit(table, name);
                }
            });
        }
    }

    /// The same, reading one table of a query around it in the place of another.
    pub fn redirected(&self, from: &Table, to: &Table) -> Select {
        let each = |all: &[Expression]| all.iter().map(|expression| expression.redirected(from, to)).collect();
        let mut select = Select { columns: each(&self.columns), tests: each(&self.tests), ..self.clone() };
        for place in 0..select.joins.len() {
            let Join { table, outer } = select.joins[place].clone();
            select.joins[place].outer = outer.map(|test| test.redirected(from, to));
            let source = match table.source() {
                Source::Union(word, all) => {
                    Source::Union(word, all.iter().map(|own| own.redirected(from, to)).collect())
                }
                Source::Series(bounds) => Source::Series(bounds.clone().map(|bound| bound.redirected(from, to))),
                Source::Named(_) | Source::Rows(_) | Source::Distinct(..) => continue,
            };
            select.replace(place, source.into());
        }
        select
    }

    /// Puts another table in the place of one of its own.
    fn replace(&mut self, place: usize, table: Table) {
        let old = std::mem::replace(&mut self.joins[place].table, table.clone());
        let outer = self.joins.iter_mut().flat_map(|join| &mut join.outer);
        for expression in self.columns.iter_mut().chain(&mut self.tests).chain(outer) {
            *expression = expression.redirected(&old, &table);
        }
        for later in place + 1..self.joins.len() {
            if let Source::Series(bounds) = self.joins[later].table.source() {
                self.replace(later, Source::Series(bounds.clone().map(|bound| bound.redirected(&old, &table))).into());
            }
        }
    }
}
