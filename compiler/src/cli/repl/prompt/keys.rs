//! Telling a key that replies to a question from the start of an entry that was typed ahead.
//!
//! `a` asks for all answers, and also starts `allowed(X).` So a letter is a key only if nothing else has come with it.

use std::sync::{Arc, Mutex};

use itertools::Itertools;
use rustyline::{Cmd, ConditionalEventHandler, Event, EventContext, KeyCode, KeyEvent, Modifiers, RepeatCount};

use super::mode;

/// The characters that came together.
#[derive(Default)]
pub struct Burst {
    pub text: String,
    /// Whether Enter followed them.
    pub is_line: bool,
}

impl Burst {
    /// The key that it is, and how often that was pressed.
    pub fn key(&self) -> Option<(char, usize)> {
        self.text.chars().dedup_with_count().exactly_one().ok().map(|(times, key)| (key, times))
    }

    /// Takes in a character, and says whether the next one could belong to the burst too.
    pub fn push(&mut self, c: char) -> bool {
        match c {
            '\r' | '\n' => self.is_line = true,
            '\x08' | '\x7f' => _ = self.text.pop(),
            _ if c.is_control() && c != '\t' => return false,
            _ => self.text.push(c),
        }
        !self.is_line && !matches!(self.text.as_str(), "" | " " | ";" | "\t")
    }
}

/// Takes a burst from the editor, which may have read it already.
#[derive(Clone, Default)]
pub struct Recorder(Arc<Mutex<Burst>>);

impl Recorder {
    pub fn take(&self) -> Burst {
        self.0.lock().map(|mut burst| std::mem::take(&mut *burst)).unwrap_or_default()
    }
}

impl ConditionalEventHandler for Recorder {
    fn handle(&self, event: &Event, _: RepeatCount, _: bool, _: &EventContext) -> Option<Cmd> {
        let mut burst = self.0.lock().ok()?;
        let goes_on = match event.get(0)? {
            KeyEvent(KeyCode::Char(c), Modifiers::NONE) => burst.push(*c),
            KeyEvent(KeyCode::Enter, _) | KeyEvent(KeyCode::Char('J'), Modifiers::CTRL) => burst.push('\n'),
            KeyEvent(KeyCode::Tab, _) => burst.push('\t'),
            KeyEvent(KeyCode::Backspace, _) => burst.push('\x7f'),
            KeyEvent(KeyCode::BracketedPasteStart, _) => true,
            _ => false,
        };
        // The editor meets the end of its input where the burst ends, and then restores the mode.
        Some(if goes_on && mode::stop_waiting().is_ok() { Cmd::Noop } else { Cmd::AcceptLine })
    }
}
