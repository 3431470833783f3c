//! Lines and keys from a terminal, in the order that they were typed.

use std::io;
use std::io::{BufRead, IsTerminal};
use std::path::PathBuf;

use console::Term;
use rustyline::config::Configurer;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor, Event, EventHandler};

use super::keys::{Burst, Recorder};
use super::names::Names;
use super::{Line, mode};
use crate::cli::terminal::console::{not_utf8, read_failed, tell};

/// The values of `TERM` for which the editor does not edit.
const DUMB: [&str; 3] = ["dumb", "cons25", "emacs"];

pub struct Terminal {
    /// Its `buffer-redux` feature keeps what it has read past the end of a line.
    editor: Editor<Names, FileHistory>,
    is_dumb: bool,
    /// The start of the next line, which came when a key was asked for.
    ahead: Option<Burst>,
}

fn history_file() -> Option<PathBuf> {
    let chosen = std::env::var_os("OBVERT_HISTORY").map(PathBuf::from);
    chosen.or_else(|| Some(std::env::home_dir()?.join(".obvert_history")))
}

/// Writes where the editor does. If that is closed, the next answer finds out.
fn echo(text: &str) {
    let _ = Term::stdout().write_str(text);
}

impl Terminal {
    /// `None` unless standard input is one.
    pub fn new() -> Option<Terminal> {
        let config = Config::builder().completion_type(CompletionType::List).build();
        let mut editor = io::stdin().is_terminal().then(|| Editor::with_config(config).ok())??;
        // There is none on the first run.
        let _ = history_file().map(|file| editor.load_history(&file));
        let is_dumb = std::env::var("TERM").is_ok_and(|term| DUMB.iter().any(|dumb| term.eq_ignore_ascii_case(dumb)));
        Some(Terminal { editor, is_dumb, ahead: None })
    }

    pub fn complete_from(&mut self, predicates: Vec<String>) {
        self.editor.set_helper(Some(Names::new(predicates)));
    }

    pub fn remember(&mut self, entry: &str) {
        // A history that cannot be saved is no reason to stop.
        let _ = self.editor.add_history_entry(entry);
        let _ = history_file().map(|file| self.editor.append_history(&file));
    }

    pub fn line(&mut self, prompt: &str) -> Line {
        if self.is_dumb {
            echo(prompt);
            return Line::unedited();
        }
        let Burst { text, is_line } = self.ahead.take().unwrap_or_default();
        if is_line {
            echo(&format!("{prompt}{text}\n"));
            return Line::Text(text);
        }
        self.editor.readline_with_initial(prompt, (&text, "")).map_or_else(failure, Line::Text)
    }

    /// The key that replies to a question, and how often it was pressed. An entry that comes in its place is kept.
    pub fn key(&mut self, question: &str) -> Option<(char, usize)> {
        if self.is_dumb {
            // The question comes once the mode is set, or a quick Ctrl-C would be a signal.
            let key = mode::without_lines(|| {
                echo(question);
                unedited_key()
            });
            echo("\n");
            return key.ok()?;
        }
        if self.ahead.is_some() {
            return None;
        }
        let burst = self.burst(question)?;
        let key = burst.key();
        if key.is_none() && !burst.text.is_empty() {
            self.ahead = Some(burst);
        }
        key
    }

    fn burst(&mut self, question: &str) -> Option<Burst> {
        let recorder = Recorder::default();
        self.editor.bind_sequence(Event::Any, EventHandler::Conditional(Box::new(recorder.clone())));
        self.editor.enable_bracketed_paste(false);
        let outcome = self.editor.readline(question);
        self.editor.enable_bracketed_paste(true);
        self.editor.unbind_sequence(Event::Any);
        if io::stdout().is_terminal() {
            let _ = Term::stdout().clear_last_lines(1);
        }
        match outcome {
            Ok(_) | Err(ReadlineError::Eof) => Some(recorder.take()),
            Err(error) => {
                failure(error);
                None
            }
        }
    }
}

/// Takes a key from standard input, and leaves an entry there.
fn unedited_key() -> Option<(char, usize)> {
    let (mut input, mut burst) = (io::stdin().lock(), Burst::default());
    let bytes = input.fill_buf().ok()?;
    let length = bytes.iter().position(|byte| !burst.push(char::from(*byte))).map_or(bytes.len(), |last| last + 1);
    if burst.key().is_some() || burst.text.is_empty() {
        input.consume(length);
    }
    burst.key()
}

/// What an error of the editor comes to, with a message unless the user asked for it.
fn failure(error: ReadlineError) -> Line {
    match error {
        ReadlineError::Interrupted => Line::Cancelled,
        ReadlineError::Eof => Line::End,
        ReadlineError::Io(error) if error.kind() == io::ErrorKind::InvalidData => {
            // The editor has dropped all that it had read, so what is left could start in the middle of a line.
            let _ = mode::discard_input();
            tell(not_utf8("this line").with_note("so is anything that was typed ahead of this message"));
            Line::Lost
        }
        other => {
            read_failed(&io::Error::other(other));
            Line::End
        }
    }
}
