//! The tables that a program reads, and the names of its views and their columns.

use std::rc::Rc;

use heck::ToSnakeCase;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::dialect::Dialect;
use super::goal::Definition;
use super::refusal::{Cause, Refusal};
use super::scalar::{Kind, Scalar, Type};
use super::select::{Relation, numbered};
use super::views::Input;
use crate::front::Lowered;
use crate::front::load::{Column, ColumnType};
use crate::ir::{Clause, Origin, PredId, Predicate, Primitive, Program, Symbol};

pub struct Schema<'a> {
    program: &'a Program,
    lowered: &'a Lowered,
    dialect: Dialect,
    /// The predicate that has each name, as the engine compares names.
    owners: FxHashMap<String, PredId>,
}

/// The column that a variable stands for: `UserId` is `user_id`.
pub fn column_name(variable: Symbol) -> String {
    variable.as_str().to_snake_case()
}

fn declared(column: &Column) -> (Rc<str>, Type) {
    let kind = match column.kind {
        ColumnType::Atom => Kind::Atom,
        ColumnType::String => Kind::String,
        ColumnType::Int => Kind::Integer,
        ColumnType::Number => Kind::Number,
        ColumnType::Date(_) => Kind::Date,
    };
    (column.name.as_str().into(), Type { kind, is_optional: column.is_optional })
}

impl<'a> Schema<'a> {
    pub fn new(program: &'a Program, lowered: &'a Lowered, dialect: Dialect) -> Schema<'a> {
        Schema { program, lowered, dialect, owners: FxHashMap::default() }
    }

    /// The tables among some predicates: those that are declared `input`, read from a file, or have no clauses.
    pub fn inputs(&mut self, preds: &[PredId], definitions: &mut FxHashMap<PredId, Definition>) -> Vec<Input> {
        let mut inputs = Vec::new();
        for &pred in preds {
            let predicate @ Predicate { functor, span, .. } = &self.program[pred];
            let is_data = self.lowered.schema(*functor).is_some() || self.lowered.rows_from_files(*functor) > 0;
            let is_table = predicate.origin == Origin::Source
                && (is_data || predicate.is_empty() && !self.lowered.has_rules(*functor));
            match is_table.then(|| self.input(pred)) {
                Some(Ok(input)) => {
                    definitions.insert(pred, Definition::Table(input.relation.clone()));
                    inputs.push(input);
                }
                Some(Err(cause)) => _ = definitions.insert(pred, Definition::Refused(Refusal { cause, span: *span })),
                None => {}
            }
        }
        inputs
    }

    fn input(&mut self, pred: PredId) -> Result<Input, Cause> {
        let Predicate { functor, clauses, facts, .. } = &self.program[pred];
        if !clauses.is_empty()
            || facts.as_ref().map_or(0, |rows| rows.written_len()) != self.lowered.rows_from_files(*functor)
        {
            return Err(Cause::TableWithClauses(*functor));
        } else if self.lowered.is_premise(*functor) {
            return Err(Cause::Premise(*functor));
        }
        let name = self.claim(functor.name.to_string(), pred)?;
        let relation = match self.lowered.schema(*functor) {
            Some(schema) => {
                Relation { pred, name: name.clone(), columns: schema.columns.iter().map(declared).collect() }
            }
            None if functor.arity == 0 => Relation { pred, name: name.clone(), columns: Vec::new() },
            None => {
                let columns =
                    (0..functor.arity).map(|place| Ok((numbered(place), self.observed(pred, place)?))).try_collect()?;
                Relation { pred, name: self.claim(format!("{name}_columns"), pred)?, columns }
            }
        };
        let is_kept = |name: &str| self.dialect.keeps_name(name);
        if let Some((name, _)) = relation.columns.iter().find(|(name, _)| !is_kept(name)) {
            return Err(Cause::Name(name.to_string()));
        } else if let Some((name, _)) =
            relation.columns.iter().duplicates_by(|(name, _)| self.dialect.folded(name)).next()
        {
            return Err(Cause::SameName(name.to_string()));
        }
        Ok(Input { name, relation: Rc::new(relation) })
    }

    /// The type of a column that has none declared, by the rows that a file gives it.
    fn observed(&self, pred: PredId, place: usize) -> Result<Type, Cause> {
        let Some(rows) = &self.program[pred].facts else { return Ok(Kind::Any.into()) };
        let mut of = Type { kind: Kind::Null, is_optional: false };
        for value in rows.iter().map(|row| row[place]).unique() {
            let own = Scalar::constant(&self.program.constants.terms(&[value])[0]).ok_or(Cause::Constant)?.of();
            of = of.join(own).ok_or(Cause::TwoKinds(of.kind, own.kind))?;
        }
        Ok(if of.kind == Kind::Null { Type { kind: Kind::Any, ..of } } else { of })
    }

    fn claim(&mut self, name: String, pred: PredId) -> Result<String, Cause> {
        if !self.dialect.keeps_name(&name) {
            Err(Cause::Name(name))
        } else if *self.owners.entry(self.dialect.folded(&name)).or_insert(pred) != pred {
            Err(Cause::SameName(name))
        } else {
            Ok(name)
        }
    }

    /// The view of a predicate. Of two that differ only in arity, each has that after its name.
    pub fn view(&mut self, pred: PredId, types: &[Type]) -> Result<Relation, Cause> {
        let (program, functor) = (self.program, self.program[pred].functor);
        if program[pred].origin == Origin::Source && self.lowered.needs_mode(functor, program[pred].span) {
            return Err(Cause::Mode);
        }
        let is_namesake = |other: PredId| {
            other != pred && program[other].functor.name == functor.name && program[other].origin == Origin::Source
        };
        let name = if program.ids().any(is_namesake) {
            format!("{}_{}", functor.name, functor.arity)
        } else {
            functor.name.to_string()
        };
        let mut names: Vec<Rc<str>> = Vec::new();
        for place in 0..types.len() {
            let is_free = |name: &Rc<str>| self.dialect.keeps_name(name) && !names.contains(name);
            let mut spare = (place..).map(numbered);
            names.extend(self.headings(pred, place).into_iter().find(is_free).or_else(|| spare.find(is_free)));
        }
        Ok(Relation {
            pred,
            name: self.claim(name, pred)?,
            columns: names.into_iter().zip(types.iter().copied()).collect(),
        })
    }

    /// The names of the variables that stand at a place in a predicate's heads.
    fn headings(&self, pred: PredId, place: usize) -> Vec<Rc<str>> {
        let program = self.program;
        let pred = if let Some(Primitive::Distinct { tabled, .. }) = program[pred].primitive { tabled } else { pred };
        let name = |clause: &Clause| Some(clause.names[clause.head[place].as_var()?.index()]);
        program[pred].clauses.iter().filter_map(name).map(|name| column_name(name).into()).collect()
    }
}
