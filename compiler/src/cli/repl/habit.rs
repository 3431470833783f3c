//! What users of Prolog's own prompt type, and is no query here.

use std::path::Path;

use crate::unstable::front::{Loaded, read_goal};
use crate::unstable::ir::{Origin, Program, Term};

pub enum Habit {
    /// `help.`
    Help,
    /// `listing.` or `listing(p/1).`
    Listing(String),
    /// `[file].`, `consult(file).`, or `make.` for no more files.
    Consult(Vec<String>),
    /// `head :- body.`
    Clause,
}

/// A file's name, with the ending that was left out.
fn file(term: &Term) -> Option<String> {
    let name = term.text()?.1;
    let found =
        ["", ".lp", ".pl"].map(|ending| format!("{name}{ending}")).into_iter().find(|path| Path::new(path).is_file());
    Some(found.unwrap_or_else(|| name.to_owned()))
}

impl Habit {
    /// `None` for any other entry, and for a call of one of the program's own predicates.
    pub fn of(entry: &str, program: &Program, loaded: &Loaded) -> Option<Habit> {
        let term = read_goal(0, entry, &loaded.dialect).ok()?.term;
        if program.find(term.functor()?).is_some_and(|pred| program[pred].origin == Origin::Source) {
            return None;
        }
        let files = |list: &Term| match list.as_cons() {
            Some(_) => list.list_items().0.into_iter().map(file).collect(),
            None => Some(vec![file(list)?]),
        };
        Some(match term.parts()? {
            ("help", []) => Habit::Help,
            ("make", []) => Habit::Consult(Vec::new()),
            ("listing", []) => Habit::Listing(String::new()),
            ("listing", [indicator]) => Habit::Listing(match indicator.parts()? {
                ("/", [Term::Atom(name), Term::Int(arity)]) => format!("{name}/{arity}"),
                (name, _) => name.to_owned(),
            }),
            ("consult", [list]) => Habit::Consult(files(list)?),
            (":-" | "-->", [_, _]) => Habit::Clause,
            _ => Habit::Consult(term.as_cons().and(files(&term))?),
        })
    }
}
