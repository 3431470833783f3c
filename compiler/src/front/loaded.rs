//! From what a loader has read to a normal program.

use std::path::PathBuf;

use itertools::Itertools;

use super::diagnostic::{Diagnostic, Severity, Sources};
use super::lint;
use super::load::{Loader, Places, Transcript};
use super::lower::{is_predefined, lower};
use super::syntax::Dialect;
use crate::extension;
use crate::extension::{Extensions, Reading};
use crate::ir::{Program, Query};

/// A normal program, with the text that it came from.
pub struct Loaded {
    /// The program, unless a diagnostic is an error.
    pub program: Option<Program>,
    /// Errors and warnings, in the order of their places.
    pub diagnostics: Vec<Diagnostic>,
    /// The text that they point into.
    pub sources: Sources,
    /// The numbers of the user's source files.
    pub files: Vec<u32>,
    /// The identity of each file that was read, of any kind.
    pub read: Vec<PathBuf>,
    /// The syntax in force after the last of them.
    pub dialect: Dialect,
    /// Where its facts stand, if the loader kept that.
    pub places: Places,
    /// Its sentences, if the loader kept them.
    pub transcript: Transcript,
    /// What the program's extensions became.
    pub extensions: Extensions,
}

fn has_errors(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
}

impl From<Loader<'_>> for Loaded {
    fn from(loader: Loader) -> Loaded {
        Loaded::new(loader, Reading::Queries)
    }
}

impl Loaded {
    /// Lowers what a loader has read, with its extensions rewritten for this purpose.
    pub fn new(mut loader: Loader, reading: Reading) -> Loaded {
        loader.link(is_predefined);
        let Loader { mut sources, programs, read, dialect, places, transcript, mut unit, mut diagnostics, .. } = loader;
        diagnostics.extend(lint::comments(&sources, &programs));
        if !has_errors(&diagnostics) {
            diagnostics.extend(lint::sentences(&unit, &sources, &dialect.operators, reading));
        }
        let (rewritten, problems) = extension::rewrite(&mut unit, reading);
        diagnostics.extend(problems.into_iter().map(Diagnostic::from));
        let mut extensions = Extensions::default();
        // A clause that could not be read would make its predicate look undefined.
        let program = (!has_errors(&diagnostics)).then(|| {
            let (mut program, more) = lower(unit, &mut sources);
            diagnostics.extend(more);
            extensions = rewritten.resolve(&mut program);
            program
        });
        diagnostics.sort_by_key(|diagnostic| diagnostic.labels.first().map(|(span, _)| *span));
        Loaded {
            program: program.filter(|_| !has_errors(&diagnostics)),
            diagnostics,
            sources,
            files: programs,
            read,
            dialect,
            places: places.unwrap_or_default(),
            transcript: transcript.unwrap_or_default(),
            extensions,
        }
    }

    /// A query as it was written, on one line.
    pub fn query_text(&self, query: &Query) -> String {
        self.sources.snippet(query.span).lines().map(str::trim).join(" ")
    }
}
