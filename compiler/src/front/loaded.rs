//! A normal program with its queries, and the text that it came from.

use std::path::PathBuf;
use std::sync::Arc;

use itertools::Itertools;

use super::diagnostic::{Diagnostic, Sources};
use super::load::{Places, TableFile, Template, Transcript};
use super::lower::Callable;
use super::syntax::Dialect;
use crate::extension::Extensions;
use crate::ir::{Program, Query};

/// A normal program, with the text that it came from.
#[derive(Clone)]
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
    pub places: Arc<Places>,
    /// How its CSV and TSV files were read.
    pub tables: Arc<[TableFile]>,
    /// Its sentences, if the loader kept them.
    pub transcript: Arc<Transcript>,
    /// The sentences that `#pred` gives to its literals.
    pub templates: Arc<[Template]>,
    /// What the program's extensions became.
    pub extensions: Extensions,
    /// What it can call, if it calls terms.
    pub callable: Option<Arc<Callable>>,
}

impl Loaded {
    /// A query as it was written, on one line.
    pub fn query_text(&self, query: &Query) -> String {
        self.sources.snippet(query.span).lines().map(str::trim).join(" ")
    }
}
