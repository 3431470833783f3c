//! Reading entries: with editing, history and completion at a terminal, and plainly from a pipe.

mod keys;
mod mode;
mod names;
mod terminal;

use std::cell::RefCell;
use std::collections::VecDeque;

use crate::unstable::front::sentence_length;

use super::command::after_colon;
use crate::cli::driver::search::PAGE;
use crate::cli::terminal::console::{input_line, not_utf8, say, tell, typed_line};
use terminal::Terminal;

thread_local! {
    /// `None` unless a person is typing. Entries and keys share it, since it holds what has been typed ahead.
    static TERMINAL: RefCell<Option<Terminal>> = RefCell::new(Terminal::new());
}

fn at_terminal<T>(action: impl FnOnce(&mut Terminal) -> T) -> Option<T> {
    TERMINAL.with_borrow_mut(|terminal| terminal.as_mut().map(action))
}

/// The outcome of asking for a line.
enum Line {
    Text(String),
    /// One that is not UTF-8, with those bytes replaced.
    Garbled(String),
    /// One that the editor could not read. It has said so.
    Lost,
    /// Ctrl-C.
    Cancelled,
    End,
}

impl Line {
    fn unedited() -> Line {
        input_line().map_or(Line::End, |line| line.map_or_else(Line::Garbled, Line::Text))
    }
}

#[derive(Default)]
pub struct Prompt {
    /// The entries that are read and not yet taken, and the start of another.
    entries: VecDeque<String>,
    unfinished: String,
    /// Whether any of that comes from a garbled line.
    is_garbled: bool,
}

impl Prompt {
    pub fn new() -> Prompt {
        Prompt::default()
    }

    pub fn is_terminal(&self) -> bool {
        at_terminal(|_| ()).is_some()
    }

    pub fn complete_from(&mut self, predicates: Vec<String>) {
        at_terminal(|terminal| terminal.complete_from(predicates));
    }

    /// The next query or command, until the input ends.
    pub fn entry(&mut self) -> Option<String> {
        loop {
            match self.entries.pop_front() {
                Some(entry) if self.is_garbled && entry.contains(char::REPLACEMENT_CHARACTER) => {
                    tell(not_utf8(&format!("`{}`", entry.trim())));
                }
                Some(entry) => {
                    at_terminal(|terminal| terminal.remember(entry.trim()));
                    return Some(entry);
                }
                None => self.read()?,
            }
        }
    }

    /// The reply to a question.
    pub fn reply(&mut self, question: &str) -> Option<String> {
        loop {
            match at_terminal(|terminal| terminal.line(question)) {
                None => return typed_line(question),
                Some(Line::Text(line)) => return Some(line),
                Some(Line::Garbled(line)) => tell(not_utf8(&format!("`{line}`"))),
                Some(Line::Lost) => {}
                Some(Line::Cancelled | Line::End) => return None,
            }
        }
    }

    /// Reads one more line, unless the input has ended.
    fn read(&mut self) -> Option<()> {
        let prompt = if self.unfinished.is_empty() { "?- " } else { "|  " };
        let line = at_terminal(|terminal| terminal.line(prompt)).unwrap_or_else(Line::unedited);
        self.is_garbled = matches!(line, Line::Garbled(_)) || (self.is_garbled && !self.unfinished.is_empty());
        match line {
            Line::Text(line) | Line::Garbled(line) => self.take(line),
            Line::Lost | Line::Cancelled => self.unfinished.clear(),
            Line::End if self.unfinished.is_empty() || self.is_terminal() => return None,
            Line::End => self.entries.push_back(std::mem::take(&mut self.unfinished)),
        }
        Some(())
    }

    /// Sets aside a command. Adds any other line to the unfinished query, and sets aside those that it finishes.
    fn take(&mut self, line: String) {
        if self.unfinished.is_empty() && after_colon(&line).is_some() {
            return self.entries.push_back(line);
        }
        self.unfinished.extend([&line, "\n"]);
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
    let question = format!("% space or ; for the next answer, p for {PAGE}, a for all, Enter to stop");
    match at_terminal(|terminal| terminal.key(&question)).flatten() {
        Some((' ' | ';' | 'n' | '\t', times)) => times,
        Some(('p', times)) => PAGE * times,
        Some(('a', _)) => usize::MAX,
        _ => {
            say("% stopped; there may be more answers\n");
            0
        }
    }
}
