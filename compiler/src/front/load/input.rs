//! The `:- input` directive, and the files that the caller gives for a predicate.

use std::path::Path;
use std::sync::Arc;

use encoding_rs::Encoding;
use itertools::Itertools;

use super::directive::indicator;
use super::facts::{Column, ColumnProblem, ColumnType, Decimal, Input, Schema, is_date_format};
use super::prolog::file_name;
use super::{Loader, Problem, text};
use crate::front::syntax::Layout;
use crate::ir::{Functor, Span, Symbol, Term, classical};

const EXAMPLE: &str = ":- input(edge/2, 'edges.csv', [header(true)]).` or \
                       `:- input(edge(from: atom, to: atom), 'edges.csv').";

/// A directive that names its predicate's columns.
pub(super) struct Declaration {
    /// The predicate's name, without its module.
    name: Symbol,
    schema: Arc<Schema>,
    encoding: Option<&'static Encoding>,
    has_file: bool,
    span: Span,
}

#[derive(Default)]
struct Options {
    has_header: Option<bool>,
    decimal: Option<Decimal>,
    encoding: Option<&'static Encoding>,
}

impl Loader<'_> {
    /// Obeys `:- input(Predicate, File, Options)`. The options may be left out, and the file if the columns are named.
    pub(super) fn input(&mut self, args: &[Term], layout: &Layout, folder: &Path) -> Result<(), Problem> {
        let span = layout.span;
        let malformed = || Problem::BadDirective { span, example: EXAMPLE };
        let (predicate, file, list) = match args {
            [predicate] => (predicate, None, None),
            [predicate, list] if list.list_items().1.is_nil() => (predicate, None, Some(list)),
            [predicate, file] => (predicate, Some(file), None),
            [predicate, file, list] if list.list_items().1.is_nil() => (predicate, Some(file), Some(list)),
            _ => return Err(malformed()),
        };
        let path = file.map(|file| file_name(file).ok_or_else(malformed)).transpose()?.map(|file| folder.join(file));
        let options_span = layout.arg(args.len() - 1).span;
        let Options { has_header, decimal, encoding } =
            list.map_or(Ok(Options::default()), |list| options(list, options_span))?;
        let (functor, schema) = match indicator(predicate) {
            Some(functor) if functor.arity == 0 || path.is_none() => return Err(malformed()),
            Some(_) if decimal.is_some() => {
                return Err(ColumnProblem::DecimalWithoutTypes { span: options_span }.into());
            }
            Some(functor) => (functor, None),
            None => {
                let (functor, columns) = named(predicate, layout.arg(0))?.ok_or_else(malformed)?;
                if has_header == Some(false) {
                    return Err(ColumnProblem::NamesWithoutHeader { span: options_span }.into());
                }
                let schema = Arc::new(Schema { columns, decimal });
                let (name, has_file) = (functor.name, path.is_some());
                self.has_early_facts |= self.unit.modules.given.contains(&name);
                self.declarations.push(Declaration { name, schema: schema.clone(), encoding, has_file, span });
                (functor, Some(schema))
            }
        };
        let functor = self.local(functor);
        if let Some(schema) = schema.clone().filter(|_| path.is_none() || !self.unit.schemas.contains_key(&functor)) {
            self.unit.schemas.insert(functor, schema);
        }
        let Some(path) = &path else { return self.declare(functor, span).map(drop) };
        let (name, arity, has_header) = (functor.name, Some(functor.arity), has_header.unwrap_or(self.has_headers));
        self.facts(&Input { name, arity, path, has_header, schema, encoding, from: Some(span) });
        Ok(())
    }

    /// Adds the rows of a file that no directive names. If one names the predicate's columns, they are read by that.
    pub fn given_facts(&mut self, name: Symbol, path: &Path, has_header: bool) {
        self.unit.modules.given.insert(name);
        let plain = Input { name, arity: None, path, has_header, schema: None, encoding: None, from: None };
        // A directive without a file is there for just this, so it comes before those with one.
        let rivals = self.declarations.iter().filter(|each| each.name == name).min_set_by_key(|each| each.has_file);
        let Some(first) = rivals.first() else { return self.facts(&plain) };
        let differs =
            |other: &&&Declaration| !other.schema.reads_like(&first.schema) || other.encoding != first.encoding;
        if let Some(other) = rivals.iter().find(differs) {
            let problem = ColumnProblem::TwoSchemas { path: path.to_owned(), first: first.span, second: other.span };
            return self.report(problem.into());
        }
        let (arity, schema) = (Some(first.schema.columns.len()), Some(first.schema.clone()));
        let input = Input { arity, schema, encoding: first.encoding, ..plain };
        self.facts(&input);
    }

    /// Warns of facts that were given under nearly the name of an input with no rows, which nothing else would show.
    pub fn check_given_names(&mut self) {
        let is_declared = |name: &Symbol| self.declarations.iter().any(|each| each.name == *name);
        let given = &self.unit.modules.given;
        let strays = given.iter().copied().filter(|name| !is_declared(name)).sorted().collect_vec();
        let empty = self.declarations.iter().filter(|each| !each.has_file && !given.contains(&each.name));
        let problems = empty.filter_map(|&Declaration { name, span, .. }| {
            let wanted = name.as_str().to_lowercase();
            let distance = |other: &Symbol| strsim::osa_distance(&wanted, &other.as_str().to_lowercase());
            let given = strays.iter().copied().find(|other| distance(other) <= wanted.chars().count() / 3)?;
            Some(ColumnProblem::NearlyGiven { given, name, span })
        });
        problems.collect_vec().into_iter().for_each(|problem| self.report(problem.into()));
    }
}

fn options(list: &Term, span: Span) -> Result<Options, ColumnProblem> {
    let mut options = Options::default();
    for option in list.list_items().0 {
        let Some((name, [value])) = option.parts() else { return Err(ColumnProblem::BadOption { span }) };
        let is_repeated = match (name, file_name(value)) {
            ("header", Some(value @ ("true" | "false"))) => options.has_header.replace(value == "true").is_some(),
            ("decimal", Some("point")) => options.decimal.replace(Decimal::Point).is_some(),
            ("decimal", Some("comma")) => options.decimal.replace(Decimal::Comma).is_some(),
            ("encoding", Some(label)) => {
                let encoding = text::encoding(label).ok_or(ColumnProblem::UnknownEncoding { span, label })?;
                options.encoding.replace(encoding).is_some()
            }
            _ => return Err(ColumnProblem::BadOption { span }),
        };
        if is_repeated {
            return Err(ColumnProblem::RepeatedOption { span, name });
        }
    }
    Ok(options)
}

/// Reads `user(id: int, role: atom)`. `None` if no argument has the form of a column.
fn named(predicate: &Term, layout: &Layout) -> Result<Option<(Functor, Vec<Column>)>, ColumnProblem> {
    let (predicate, layout) = match classical::renamed(predicate) {
        Some(renamed) => (renamed, layout.arg(0)),
        None => (predicate.clone(), layout),
    };
    if !predicate.args().iter().any(|arg| matches!(arg.parts(), Some((":", [_, _])))) {
        return Ok(None);
    }
    let columns = predicate.args().iter().enumerate().map(|(place, arg)| column(arg, layout.arg(place)));
    let columns: Vec<Column> = columns.try_collect()?;
    if let Some(again) = columns.iter().duplicates_by(|column| column.name).next() {
        return Err(ColumnProblem::DeclaredTwice { span: again.span, name: again.name });
    }
    Ok(predicate.functor().map(|functor| (functor, columns)))
}

fn column(term: &Term, layout: &Layout) -> Result<Column, ColumnProblem> {
    let span = layout.span;
    let (name, kind) = match term.parts() {
        Some((":", [Term::Atom(name) | Term::Str(name), kind])) if !name.as_str().trim().is_empty() => (*name, kind),
        Some((":", [Term::Int(year), kind])) => (Symbol::new(&year.to_string()), kind),
        _ => return Err(ColumnProblem::BadColumn { span }),
    };
    let (kind, is_optional) = if let Some(("optional", [kind])) = kind.parts() { (kind, true) } else { (kind, false) };
    let kind = match kind.parts() {
        Some(("atom", [])) => ColumnType::Atom,
        Some(("string", [])) => ColumnType::String,
        Some(("int", [])) => ColumnType::Int,
        Some(("number", [])) => ColumnType::Number,
        Some(("date", [])) => ColumnType::Date(None),
        Some(("date", [format])) => {
            let format = file_name(format).filter(|format| is_date_format(format));
            ColumnType::Date(Some(format.ok_or(ColumnProblem::BadDateFormat { span: layout.arg(1).span })?))
        }
        _ => return Err(ColumnProblem::UnknownType { span: layout.arg(1).span }),
    };
    Ok(Column { name, kind, is_optional, span })
}
