//! The queries for a recursion that fits in no view. The Python package runs them.
//!
//! The evaluation is semi-naive (Bancilhon and Ramakrishnan, "An Amateur's Introduction to Recursive Query Processing
//! Strategies"): each round joins only what the last one found with all that is known.

use std::rc::Rc;

use itertools::Itertools;

use super::compare::same;
use super::expression::{Expression, Operator};
use super::print::{Headings, NEW_LINE, Printer, bracketed, finished};
use super::scalar::{Kind, Scalar, Type};
use super::select::{Relation, Select, Source, Table};
use super::views::{Input, View, Views};
use crate::ir::{Comparison, Extreme, PredId};

/// A predicate of a recursion. The names are not quoted.
pub struct Member {
    /// The table for its answers.
    pub name: String,
    /// The quoted names of its columns.
    pub columns: Vec<String>,
    /// The scratch table for all that is known.
    pub known: String,
    /// The one for what the last round found.
    pub recent: String,
    /// The query for its first rows. It reads only the members before this one.
    pub seed: String,
    /// The query for the rows that a round adds.
    pub step: String,
    /// The query for its answers, once a round has added none.
    pub result: String,
}

/// What is done to a database.
pub enum Stage {
    /// Fails with this message if the query has a row.
    Check(String, String),
    /// Creates the view of this name, by this statement.
    View(String, String),
    /// Computes a recursion.
    Rounds(Vec<Member>),
}

/// The stages, in order.
pub type Plan = Vec<Stage>;

impl Views<'_> {
    /// How to evaluate them. The name of each scratch table starts with `prefix`.
    pub fn plan(&self, prefix: &str) -> Plan {
        let dialect = self.translator.dialect;
        let creation = |relation: &Relation, query: String| {
            Stage::View(relation.name.clone(), finished(&self.creation(relation, &query)))
        };
        let input = |input: &Input| {
            let check = |(complaint, select)| {
                Stage::Check(complaint, finished(&Printer::new(dialect).select(&select, Headings::None)) + " LIMIT 1")
            };
            self.renaming(input)
                .map(|text| creation(&input.relation, text))
                .into_iter()
                .chain(self.nulls(input).map(check))
        };
        let stages = |views: &Vec<View>| match self.needs_rounds(views) {
            Some(_) => vec![Stage::Rounds(self.members(views, prefix))],
            None => views.iter().map(|view| creation(&view.relation, self.query(view))).collect(),
        };
        self.inputs.iter().flat_map(input).chain(self.components.iter().flat_map(stages)).collect()
    }

    /// The members in an order in which each has some query that reads none of the later ones.
    fn members(&self, views: &[View], prefix: &str) -> Vec<Member> {
        let (mut waiting, mut members) = (views.iter().collect_vec(), Vec::new());
        let all = views.iter().map(|view| view.relation.pred).collect_vec();
        while !waiting.is_empty() {
            let later = waiting.iter().map(|view| view.relation.pred).collect_vec();
            let is_seed = |select: &&Select| !select.tables().any(|table| table.is_of(&later));
            let view = waiting
                .remove(waiting.iter().position(|view| view.selects.iter().any(|own| is_seed(&own))).unwrap_or(0));
            members.push(self.member(view, view.selects.iter().filter(is_seed).collect(), &all, prefix));
        }
        members
    }

    fn member(&self, view: &View, seeds: Vec<&Select>, all: &[PredId], prefix: &str) -> Member {
        let (dialect, relation) = (self.translator.dialect, &view.relation);
        let scratch = |role: &str, pred: PredId| format!("{prefix}_{role}_{}", pred.index());
        let columns = relation.headings(dialect);
        // A query, in which one table has only its recent rows.
        let text = |select: &Select, recent: Option<&Table>| {
            let mut printer = Printer::new(dialect);
            for table in select.tables() {
                if let Source::Named(own) = table.source()
                    && all.contains(&own.pred)
                {
                    printer.renamed.insert(
                        table.clone(),
                        dialect.name(&scratch(if recent == Some(table) { "recent" } else { "known" }, own.pred)),
                    );
                }
            }
            printer.select(select, Headings::These(&columns))
        };
        let nothing = || text(&view.nothing(), None);
        let union = |parts: Vec<String>| {
            if parts.is_empty() { nothing() } else { parts.join(&format!("{NEW_LINE}UNION ALL{NEW_LINE}")) }
        };
        let seeds = union(seeds.into_iter().map(|select| text(&view.first_row(select, dialect), None)).collect());
        let variants = |select: &Select| {
            select
                .tables()
                .filter(|table| table.is_of(all))
                .map(|table| text(&view.first_row(select, dialect), Some(table)))
                .collect_vec()
        };
        let steps = view.selects.iter().flat_map(variants).collect_vec();
        let known = dialect.name(&scratch("known", relation.pred));
        Member {
            name: relation.name.clone(),
            known: scratch("known", relation.pred),
            recent: scratch("recent", relation.pred),
            seed: self.kept(view, bracketed(&seeds), None),
            step: match steps.is_empty() {
                true => format!("SELECT * FROM {known} WHERE FALSE"),
                false => self.kept(view, bracketed(&union(steps)), Some(&known)),
            },
            result: if view.best.is_some() { self.kept(view, known, None) } else { format!("SELECT * FROM {known}") },
            columns,
        }
    }

    /// The query for the different rows of a table, or the best, that are not `known` and no worse than any that is.
    fn kept(&self, view: &View, rows: String, known: Option<&String>) -> String {
        let (dialect, relation) = (self.translator.dialect, &view.relation);
        let [new, old] = [(); 2].map(|()| Table::from(Source::Named(relation.clone())));
        let cell = |table: &Table, (name, of): &(Rc<str>, Type)| Scalar::new(table.column(name.clone()), *of);
        let is_matched = |(place, column): (usize, &(Rc<str>, Type))| match view
            .best
            .filter(|best| best.column == place)
        {
            Some(best) => {
                let order =
                    if matches!(column.1.kind, Kind::Atom | Kind::String) { dialect.in_binary_order() } else { "{0}" };
                let comparison = if best.extreme == Extreme::Min { Comparison::AtMost } else { Comparison::AtLeast };
                cell(&old, column).expression.apply(order).compare(comparison, &cell(&new, column).expression)
            }
            None => same(&cell(&old, column), &cell(&new, column)),
        };
        let rival = Select {
            tests: relation.columns.iter().enumerate().map(is_matched).collect(),
            ..Select::of(old.clone(), Vec::new())
        };
        let mut select = view.row(&Select::of(
            new.clone(),
            relation.columns.iter().map(|column| cell(&new, column).expression).collect(),
        ));
        select.tests.extend(known.map(|_| Expression::new(Operator::Exists(false, Rc::new(rival)), [])));
        let types = relation.columns.iter().map(|(_, of)| *of).collect_vec();
        let select = match view.best {
            Some(best) => self.translator.best_rows(vec![select], &types, best),
            None => Select { is_distinct: true, ..select },
        };
        let mut printer = Printer::new(dialect);
        printer.renamed.extend([(new, rows)].into_iter().chain(known.map(|known| (old, known.clone()))));
        finished(&printer.select(&select, Headings::These(&relation.headings(dialect))))
    }
}
