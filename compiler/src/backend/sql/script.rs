//! The statements that create the views.

use itertools::Itertools;

use super::dialect::Dialect;
use super::expression::{Expression, Operator};
use super::print::{Headings, NEW_LINE, Printer, bracketed, finished};
use super::refusal::{Cause, Refusal, Rounds};
use super::select::{Relation, Select, Source, Table};
use super::views::{Input, View, Views, subject};
use crate::front::diagnostic::Diagnostic;
use crate::ir::{Clause, Term};

impl Relation {
    /// The quoted names of its columns. One with no arguments has a column all the same.
    pub fn headings(&self, dialect: Dialect) -> Vec<String> {
        let names = self.columns.iter().map(|(name, _)| dialect.name(name)).collect_vec();
        if names.is_empty() { vec![dialect.name("holds")] } else { names }
    }
}

impl View {
    /// How often a query reads this view.
    fn uses(&self, select: &Select) -> usize {
        select.tables().filter(|table| table.is_of(&[self.relation.pred])).count()
    }

    /// A query of it, with the one column that a predicate without arguments has.
    pub fn row(&self, select: &Select) -> Select {
        let columns = if select.columns.is_empty() { vec![true.into()] } else { select.columns.clone() };
        Select { columns, ..select.clone() }
    }

    /// The same for its first rows, which fix the types of its columns.
    pub fn first_row(&self, select: &Select, dialect: Dialect) -> Select {
        let mut select = self.row(select);
        for (column, (_, of)) in select.columns.iter_mut().zip(&self.relation.columns) {
            let cast = dialect.cast(of.kind);
            if dialect != Dialect::Sqlite && *column.operator() != Operator::Template(cast) {
                *column = column.apply(cast);
            }
        }
        select
    }

    /// A query that has its columns and no rows.
    pub fn nothing(&self) -> Select {
        let columns = self.relation.columns.iter().map(|_| Expression::constant(Term::atom(""))).collect();
        self.row(&Select { columns, tests: vec![false.into()], ..Select::default() })
    }
}

/// The different rows of some queries.
fn set(dialect: Dialect, mut selects: Vec<Select>) -> String {
    if let [only] = &mut selects[..] {
        only.is_distinct = only.keys == 0 && !only.joins.is_empty();
    }
    selects
        .iter()
        .map(|select| Printer::new(dialect).select(select, Headings::None))
        .join(&format!("{NEW_LINE}UNION{NEW_LINE}"))
}

impl Views<'_> {
    /// Statements that fail if a table has a `NULL` where it may not, and then those that create the views.
    pub fn script(&self) -> Result<String, Vec<Diagnostic>> {
        let (program, dialect) = (self.translator.program, self.translator.dialect);
        let error = |views: &Vec<View>| {
            let (why, pred) = (self.needs_rounds(views)?, views[0].relation.pred);
            let calls = |clause: &&Clause| {
                clause.atoms().filter(|atom| views.iter().any(|view| view.relation.pred == atom.pred)).count()
            };
            let span = program[pred].clauses.iter().max_by_key(calls).map_or(program[pred].span, |clause| clause.span);
            let cause = Cause::NoView(program[program.source_of(pred)].functor, why);
            Some(Refusal { cause, span }.diagnostic(&format!("{} as a view", subject(program, pred))))
        };
        let errors = self.components.iter().filter_map(error).collect_vec();
        if !errors.is_empty() {
            return Err(errors);
        }
        let check = |input: &Input| {
            let (complaint, mut select) = self.nulls(input)?;
            let (mut printer, column) = (Printer::new(dialect), select.columns.pop()?);
            let rest = printer.select(&select, Headings::None).split_once(NEW_LINE)?.1.to_owned();
            Some(format!("SELECT {}{NEW_LINE}{rest}", printer.raise(&complaint, &column)))
        };
        let replacement = |relation: &Relation, query: String| match self.creation(relation, &query) {
            creation if dialect == Dialect::Sqlite => {
                format!("DROP VIEW IF EXISTS {};{NEW_LINE}{creation}", dialect.name(&relation.name))
            }
            creation => creation,
        };
        let input = |input: &Input| {
            self.renaming(input).map(|query| replacement(&input.relation, query)).into_iter().chain(check(input))
        };
        let views = self.components.iter().flatten().map(|view| replacement(&view.relation, self.query(view)));
        Ok(self.inputs.iter().flat_map(input).chain(views).map(|statement| finished(&statement) + ";\n").join("\n"))
    }

    /// Why some views have to be computed by rounds, if they do.
    pub(super) fn needs_rounds(&self, views: &[View]) -> Option<Rounds> {
        let members = views.iter().map(|view| view.relation.pred).collect_vec();
        let selects = || views.iter().flat_map(|view| &view.selects);
        match selects().map(|select| select.tables().filter(|table| table.is_of(&members)).count()).max() {
            _ if views.iter().any(|view| view.best.is_some() && !view.selects.is_empty()) => Some(Rounds::Best),
            None | Some(0) => None,
            _ if views.len() > 1 => Some(Rounds::Mutual),
            Some(2..) => Some(Rounds::NonLinear),
            Some(1) => (self.translator.dialect == Dialect::Spark).then_some(Rounds::Spark),
        }
    }

    /// The query of the view that names the columns of a table, if the program does not.
    pub(super) fn renaming(&self, Input { name, relation }: &Input) -> Option<String> {
        (*name != relation.name).then(|| format!("SELECT * FROM {}", self.translator.dialect.name(name)))
    }

    /// The complaint about a `NULL` in a column that is not optional, and the query for the rows that have one.
    pub(super) fn nulls(&self, Input { name, relation }: &Input) -> Option<(String, Select)> {
        let table = Table::from(Source::Named(relation.clone()));
        let required = relation
            .columns
            .iter()
            .filter(|(_, of)| !of.is_optional)
            .map(|(name, _)| table.column(name.clone()))
            .collect_vec();
        let tests = vec![Expression::any(required.iter().map(Expression::is_null))];
        let select = Select { tests, ..Select::of(table, vec![required.first()?.clone()]) };
        Some((format!("the table {name} has a NULL in a column that is not declared optional"), select))
    }

    pub(super) fn creation(&self, relation: &Relation, query: &str) -> String {
        let dialect = self.translator.dialect;
        let name = dialect.name(&relation.name);
        let start = match dialect {
            Dialect::Sqlite => "CREATE VIEW",
            // Only such a view can read one that stands for a data frame.
            Dialect::Spark => "CREATE OR REPLACE TEMPORARY VIEW",
            Dialect::DuckDb | Dialect::Postgres => "CREATE OR REPLACE VIEW",
        };
        format!("{start} {name} ({}) AS{NEW_LINE}{query}", relation.headings(dialect).join(", "))
    }

    /// The query of a view that calls itself at most once in a clause.
    pub(super) fn query(&self, view: &View) -> String {
        let dialect = self.translator.dialect;
        let (steps, base): (Vec<&Select>, Vec<&Select>) = view.selects.iter().partition(|select| view.uses(select) > 0);
        if base.is_empty() {
            return set(dialect, vec![view.nothing()]);
        } else if steps.is_empty() {
            return set(dialect, base.into_iter().map(|select| view.row(select)).collect());
        }
        let name = dialect.name(&view.relation.name);
        // PostgreSQL lets the steps name the recursion only once between them.
        let shares_rows = dialect == Dialect::Postgres && steps.len() > 1;
        let last = dialect.name("last round");
        let text = |select: Select| {
            let mut printer = Printer::new(dialect);
            let own = select.tables().filter(|table| shares_rows && table.is_of(&[view.relation.pred]));
            printer.renamed.extend(own.map(|table| (table.clone(), last.clone())));
            printer.select(&select, Headings::None)
        };
        let union = format!("{NEW_LINE}UNION{NEW_LINE}");
        let (count, base) =
            (steps.len(), base.into_iter().map(|select| text(view.first_row(select, dialect))).join(&union));
        let steps = match steps.into_iter().map(|select| text(view.row(select))).join(&union) {
            steps if shares_rows => bracketed(&format!("WITH {last} AS (SELECT * FROM {name}){NEW_LINE}{steps}")),
            steps if count > 1 && dialect == Dialect::DuckDb => bracketed(&steps),
            steps => steps,
        };
        let headings = view.relation.headings(dialect).join(", ");
        format!(
            "WITH RECURSIVE {name} ({headings}) AS {}{NEW_LINE}SELECT * FROM {name}",
            bracketed(&[base, steps].join(&union))
        )
    }
}
