//! Reading entries: with editing, history and completion at a terminal, and plainly from a pipe.

use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;

use console::{Key, Term};
use obvert::unstable::syntax::sentence_length;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::Validator;
use rustyline::{CompletionType, Config, Context, Editor, Helper};

use super::command::{COMMANDS, after_colon};
use crate::console::{say, typed_line};
use crate::search::PAGE;

/// Completes the names of predicates, commands and files.
#[derive(Default)]
struct Names {
    predicates: Vec<String>,
    files: FilenameCompleter,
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

pub struct Prompt {
    /// `None` unless a person is typing.
    editor: Option<Editor<Names, FileHistory>>,
    /// The entries that are read and not yet taken, and the start of another.
    entries: VecDeque<String>,
    unfinished: String,
}

fn history_file() -> Option<PathBuf> {
    let chosen = std::env::var_os("OBVERT_HISTORY").map(PathBuf::from);
    chosen.or_else(|| Some(std::env::home_dir()?.join(".obvert_history")))
}

impl Prompt {
    pub fn new() -> Prompt {
        let config = Config::builder().completion_type(CompletionType::List).build();
        let mut editor = io::stdin().is_terminal().then(|| Editor::with_config(config).ok()).flatten();
        if let Some((editor, file)) = editor.as_mut().zip(history_file()) {
            // There is none on the first run.
            let _ = editor.load_history(&file);
        }
        Prompt { editor, entries: VecDeque::new(), unfinished: String::new() }
    }

    pub fn is_terminal(&self) -> bool {
        self.editor.is_some()
    }

    pub fn complete_from(&mut self, predicates: Vec<String>) {
        if let Some(editor) = &mut self.editor {
            editor.set_helper(Some(Names { predicates, ..Names::default() }));
        }
    }

    /// The next query or command, until the input ends.
    pub fn entry(&mut self) -> Option<String> {
        while self.entries.is_empty() {
            match self.line() {
                Ok(line) if self.unfinished.is_empty() && after_colon(&line).is_some() => self.entries.push_back(line),
                Ok(line) => self.take(&line),
                Err(ReadlineError::Interrupted) => self.unfinished.clear(),
                Err(_) if self.unfinished.is_empty() || self.is_terminal() => return None,
                Err(_) => self.entries.push_back(std::mem::take(&mut self.unfinished)),
            }
        }
        let entry = self.entries.pop_front()?;
        if let Some(editor) = &mut self.editor {
            // A history that cannot be saved is no reason to stop.
            let _ = editor.add_history_entry(entry.trim());
            let _ = history_file().map(|file| editor.append_history(&file));
        }
        Some(entry)
    }

    /// The reply to a question.
    pub fn reply(&mut self, question: &str) -> Option<String> {
        self.editor.as_mut().map_or_else(|| typed_line(question), |editor| editor.readline(question).ok())
    }

    fn line(&mut self) -> rustyline::Result<String> {
        if let Some(editor) = &mut self.editor {
            return editor.readline(if self.unfinished.is_empty() { "?- " } else { "|  " });
        }
        let mut bytes: Vec<u8> = Vec::new();
        match io::stdin().lock().read_until(b'\n', &mut bytes)? {
            0 => Err(ReadlineError::Eof),
            _ => Ok(String::from_utf8_lossy(&bytes).trim_end_matches(['\r', '\n']).to_owned()),
        }
    }

    /// Adds a line to the unfinished query, and sets aside those that it finishes.
    fn take(&mut self, line: &str) {
        self.unfinished.extend([line, "\n"]);
        loop {
            match sentence_length(&self.unfinished) {
                Some(0) => return self.unfinished.clear(),
                Some(length) => self.entries.push_back(self.unfinished.drain(..length).as_str().trim().to_owned()),
                None => return,
            }
        }
    }
}

/// Asks how many more answers are wanted, with one key.
pub fn more() -> usize {
    let terminal = if io::stderr().is_terminal() { Term::stderr() } else { Term::stdout() };
    let _ = terminal.write_str(&format!("% space or ; for the next answer, p for {PAGE}, a for all, Enter to stop"));
    let key = terminal.read_key_raw();
    let _ = terminal.clear_line();
    match key {
        Ok(Key::Char(' ' | ';' | 'n') | Key::Tab) => 1,
        Ok(Key::Char('p')) => PAGE,
        Ok(Key::Char('a')) => usize::MAX,
        _ => {
            say("% stopped; there may be more answers\n");
            0
        }
    }
}
