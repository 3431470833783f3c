//! The text of every file that was read, and the lines and columns of its spans.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::ir::Span;

/// Source files, numbered as in [`Span::file`].
#[derive(Clone, Default)]
pub struct Sources {
    files: Vec<Arc<File>>,
}

/// Where a span begins. Displays as `file:line`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// The name of the file.
    pub file: Arc<str>,
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
}

pub(super) struct File {
    name: Arc<str>,
    /// A `String` is taken over without a copy, which matters for a large table.
    pub text: Arc<String>,
    /// Built on first use, since most runs never need a line number.
    line_starts: OnceLock<Vec<usize>>,
}

impl Sources {
    /// Adds a file and returns its number.
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> u32 {
        self.files.push(Arc::new(File {
            name: name.into().into(),
            text: Arc::new(text.into()),
            line_starts: OnceLock::new(),
        }));
        self.files.len() as u32 - 1
    }

    /// The name of a file that was added.
    pub fn name(&self, file: u32) -> &str {
        &self.files[file as usize].name
    }

    /// The text of a file that was added.
    pub fn text(&self, file: u32) -> &Arc<String> {
        &self.files[file as usize].text
    }

    /// The text that a span covers.
    pub fn snippet(&self, span: Span) -> &str {
        self.file(span.file).map_or("", |file| &file.text[file.range(span)])
    }

    /// Where a span begins.
    pub fn place(&self, span: Span) -> Place {
        let Some(file) = self.file(span.file) else {
            return Place { file: "<unknown>".into(), line: 1, column: 1 };
        };
        let start = file.range(span).start;
        let line = file.line_of(start);
        let column = file.text[file.line_starts()[line]..start].chars().count();
        Place { file: Arc::clone(&file.name), line: line + 1, column: column + 1 }
    }

    pub(super) fn file(&self, file: u32) -> Option<&File> {
        self.files.get(file as usize).map(Arc::as_ref)
    }
}

impl File {
    /// The bytes of a span, adjusted so that they can always be sliced.
    pub fn range(&self, span: Span) -> Range<usize> {
        self.text.floor_char_boundary(span.start as usize)
            ..self.text.floor_char_boundary(span.end.max(span.start) as usize)
    }

    /// The line, from 0, that holds this byte.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start <= offset) - 1
    }

    /// The bytes of a line, without its ending.
    pub fn line(&self, line: usize) -> Range<usize> {
        let start = self.line_starts()[line];
        let next = self.line_starts().get(line + 1).copied().unwrap_or(self.text.len());
        start..start + self.text[start..next].trim_end_matches(['\n', '\r']).len()
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let ends_line = |&at: &usize| bytes[at] == b'\n' || bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n');
            std::iter::once(0).chain((0..bytes.len()).filter(ends_line).map(|at| at + 1)).collect()
        })
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}
