//! Errors and warnings that stand by themselves, without the sources.

use std::fmt;
use std::sync::{Arc, OnceLock};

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

/// Diagnostics with their sources. Their messages are written when they are first asked for.
#[derive(Default)]
pub(super) struct Diagnostics {
    pub diagnostics: Vec<Diagnostic>,
    pub sources: Sources,
    messages: OnceLock<Vec<Message>>,
}

impl Diagnostics {
    pub fn new(diagnostics: Vec<Diagnostic>, sources: Sources) -> Diagnostics {
        Diagnostics { diagnostics, sources, messages: OnceLock::new() }
    }

    /// The errors, if there are any, and otherwise all.
    pub fn messages(&self) -> &[Message] {
        self.messages.get_or_init(|| {
            let is_error = |diagnostic: &Diagnostic| diagnostic.severity == Severity::Error;
            let has_errors = self.diagnostics.iter().any(is_error);
            Message::all(self.diagnostics.iter().filter(|each| is_error(each) == has_errors), &self.sources)
        })
    }
}

/// Why a program, a goal or a value was refused, or why a query ended without all its answers.
#[derive(Clone)]
pub struct Error {
    pub(super) report: Arc<Diagnostics>,
    stop: Option<Stop>,
}

impl Error {
    /// What is wrong: at least one message, and at most a hundred.
    pub fn messages(&self) -> &[Message] {
        self.report.messages()
    }

    /// What ended the query, if one had started.
    pub fn stop(&self) -> Option<&Stop> {
        self.stop.as_ref()
    }

    pub(super) fn refusal(diagnostics: Vec<Diagnostic>, sources: Sources) -> Error {
        Error { report: Arc::new(Diagnostics::new(diagnostics, sources)), stop: None }
    }

    /// One for a fault in the arguments of a call, which is in no source.
    pub(super) fn misuse(error: Diagnostic) -> Error {
        Error::refusal(vec![error], Sources::default())
    }

    pub(super) fn stopped(why: Diagnostic, stop: Stop, sources: Sources) -> Error {
        Error { stop: Some(stop), ..Error::refusal(vec![why], sources) }
    }
}

impl PartialEq for Error {
    fn eq(&self, other: &Error) -> bool {
        self.stop == other.stop && self.messages() == other.messages()
    }
}

impl Eq for Error {}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Error").field("messages", &self.messages()).field("stop", &self.stop).finish()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.messages().iter().format("\n").fmt(f)
    }
}

impl std::error::Error for Error {}
