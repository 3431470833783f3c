//! Errors and warnings that stand by themselves, without the sources.

use std::fmt;

use itertools::Itertools;
use obvert_runtime::Stop;

use crate::front::diagnostic::{Colour, Diagnostic, MOST_SHOWN, Severity, Sources};

/// Where a message points.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The file's path, or `query`.
    pub file: String,
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
}

/// An error, a warning or a note. It displays as the `obvert` command prints it, with the source and any advice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    summary: String,
    place: Option<Place>,
    rendered: String,
}

impl Message {
    /// What it says, in one line.
    pub fn summary(&self) -> &str {
        &self.summary
    }

    /// The first place that it points at.
    pub fn place(&self) -> Option<&Place> {
        self.place.as_ref()
    }

    pub(super) fn all<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>, sources: &Sources) -> Vec<Message> {
        let message = |diagnostic: &Diagnostic| Message {
            summary: diagnostic.message.clone(),
            place: diagnostic.labels.first().map(|(span, _)| sources.place(*span)).map(|place| Place {
                file: place.file.to_string(),
                line: place.line,
                column: place.column,
            }),
            rendered: diagnostic.render(sources, Colour::Off),
        };
        diagnostics.into_iter().take(MOST_SHOWN).map(message).collect()
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.rendered.trim_end())
    }
}

/// Why a program or a goal was refused, or why a query ended without all its answers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    messages: Vec<Message>,
    stop: Option<Stop>,
}

impl Error {
    /// What is wrong: at least one message, and at most a hundred.
    pub fn messages(&self) -> &[Message] {
        &self.messages
    }

    /// What ended the query, if one had started.
    pub fn stop(&self) -> Option<&Stop> {
        self.stop.as_ref()
    }

    pub(super) fn refusal(diagnostics: &[Diagnostic], sources: &Sources) -> Error {
        let errors = diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error);
        Error { messages: Message::all(errors, sources), stop: None }
    }

    pub(super) fn stopped(stop: Stop, why: &Diagnostic, sources: &Sources) -> Error {
        Error { messages: Message::all([why], sources), stop: Some(stop) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.messages.iter().format("\n").fmt(f)
    }
}

impl std::error::Error for Error {}
