//! The rows of large tables of facts: which may match a call, and where each was written.

use std::cell::RefCell;
use std::iter::successors;

use obvert_runtime::Term;
use obvert_runtime::unstable::{Columns, Constants, Functor, Relation, Span, Value};
use rustc_hash::FxHashMap;

use crate::pipeline::Loaded;
use crate::program::Predicate;
use crate::syntax::{Dialect, Reader};

/// The rows that agree with the ground arguments of a call.
pub(super) fn candidates(table: &Relation, constants: &Constants, args: &[Term]) -> impl Iterator<Item = Vec<Term>> {
    let mut columns = Columns(0);
    let mut key: Option<Vec<Value>> = table.iter().next().map(<[Value]>::to_vec);
    for (column, arg) in args.iter().enumerate().take(Columns::WIDTH).filter(|(_, arg)| arg.is_ground()) {
        columns.0 |= 1 << column;
        key = key.zip(constants.find(arg)).map(|(mut key, value)| {
            key[column] = value;
            key
        });
    }
    successors(key.and_then(|key| table.first(columns, &key)), move |row| table.next(columns, *row))
        .map(|row| table.row(row).iter().map(|value| constants.term(*value)).collect())
}

/// The places of facts, found by reading the files again.
#[derive(Default)]
pub(super) struct RowPlaces(RefCell<FxHashMap<Functor, FxHashMap<Term, Span>>>);

impl RowPlaces {
    pub fn find(&self, loaded: &Loaded, predicate: &Predicate, row: &[Term]) -> Option<Span> {
        let mut known = self.0.borrow_mut();
        let facts = known.entry(predicate.functor).or_insert_with(|| facts_in_files(loaded, predicate.functor));
        let written = facts.get(&Term::apply(predicate.functor.name, row.iter().cloned())).copied();
        let file = predicate.span.file;
        written.or_else(|| line_of_data(file, loaded.sources.text(file), row).filter(|_| !loaded.files.contains(&file)))
    }
}

fn facts_in_files(loaded: &Loaded, functor: Functor) -> FxHashMap<Term, Span> {
    let mut facts: FxHashMap<Term, Span> = FxHashMap::default();
    let mut dialect: Dialect = loaded.dialect.clone();
    for &file in &loaded.files {
        let mut reader = Reader::new(file, loaded.sources.text(file).clone());
        for sentence in std::iter::from_fn(|| reader.next(&mut dialect)).flatten() {
            if sentence.term.functor() == Some(functor) {
                facts.entry(sentence.term.clone()).or_insert(sentence.layout.span);
            }
        }
    }
    facts
}

/// The first line of a CSV or TSV file that spells a row.
fn line_of_data(file: u32, text: &str, row: &[Term]) -> Option<Span> {
    let fields = |line: &str| -> Vec<String> {
        line.split([',', ';', '\t']).map(|field| field.replace('"', "").trim().to_owned()).collect()
    };
    let wanted: Vec<String> = row.iter().flat_map(|term| fields(&format!("{term:?}"))).collect();
    let mut start = 0;
    text.split_inclusive('\n').find_map(|line| {
        let span = Span { file, start, end: start + line.trim_end().len() as u32 };
        start += line.len() as u32;
        (line.contains(wanted.first()?) && fields(line) == wanted).then_some(span)
    })
}
