//! What Tab completes.

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::validate::Validator;
use rustyline::{Context, Helper};

use crate::cli::repl::command::{COMMANDS, after_colon};

/// Completes the names of predicates, commands and files.
pub struct Names {
    predicates: Vec<String>,
    files: FilenameCompleter,
}

impl Names {
    pub fn new(predicates: Vec<String>) -> Names {
        Names { predicates, files: FilenameCompleter::new() }
    }
}

impl Completer for Names {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        if after_colon(line).is_some_and(|command| command.starts_with("load ")) {
            return self.files.complete_path(line, cursor);
        }
        let before = line[..cursor].trim_end_matches(|c: char| c.is_alphanumeric() || c == '_');
        let names: Vec<&str> = if before.trim() == ":" {
            COMMANDS.iter().map(|(name, ..)| *name).collect()
        } else {
            self.predicates.iter().map(String::as_str).collect()
        };
        let matching = names.into_iter().filter(|name| name.starts_with(&line[before.len()..cursor]));
        Ok((before.len(), matching.map(|name| Pair { display: name.into(), replacement: name.into() }).collect()))
    }
}

impl Hinter for Names {
    type Hint = String;
}

impl Highlighter for Names {}

impl Validator for Names {}

impl Helper for Names {}
