//! What a program is read from, and how.

use std::path::PathBuf;

use super::memory::Memory;
use super::{Engine, Error, Program};
use crate::extension::Reading;
use crate::front::Lowered;
use crate::front::load::{Files, Loader};
use crate::ir::Semantics;

/// Whether the first row of a CSV file names its columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Header {
    /// It is a fact like the others.
    #[default]
    Absent,
    /// It is skipped.
    Present,
}

#[derive(Clone, Debug)]
enum Part {
    File(PathBuf),
    Text { name: String, text: String },
    Table { name: String, path: PathBuf, header: Header },
}

/// The parts of a program, in order, and the choices that the `obvert` command has flags for.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Builder {
    parts: Vec<Part>,
    queries: Vec<String>,
    semantics: Option<Semantics>,
    input_header: Header,
    is_closed: bool,
    engine: Engine,
    pub(super) keeps_places: bool,
}

impl Program {
    /// Reads source text, which messages call `program.lp`.
    pub fn parse(text: &str) -> Result<Program, Error> {
        Program::from_files([("program.lp", text)])
    }

    /// Reads the first of some files, each given by its path and its contents. Its `:- include` and `:- input`
    /// directives can name the others.
    pub fn from_files<P: Into<PathBuf>, B: Into<Vec<u8>>>(
        files: impl IntoIterator<Item = (P, B)>,
    ) -> Result<Program, Error> {
        let files: Memory = files.into_iter().map(|(path, bytes)| (path.into(), bytes.into())).collect();
        files.first().into_iter().fold(Program::builder(), Builder::file).build(&files)
    }

    /// Starts a program with several parts, with options, or with files from elsewhere.
    pub fn builder() -> Builder {
        Builder::default()
    }
}

impl Builder {
    /// Adds a source file.
    pub fn file(mut self, path: impl Into<PathBuf>) -> Builder {
        self.parts.push(Part::File(path.into()));
        self
    }

    /// Adds source text, with the name that messages call it by.
    pub fn text(mut self, name: impl Into<String>, text: impl Into<String>) -> Builder {
        self.parts.push(Part::Text { name: name.into(), text: text.into() });
        self
    }

    /// Adds each row of a CSV or TSV file as a fact with this name. If an `:- input` directive names that
    /// predicate's columns, the file is read by those, whatever `header` says.
    pub fn table(mut self, name: impl Into<String>, path: impl Into<PathBuf>, header: Header) -> Builder {
        self.parts.push(Part::Table { name: name.into(), path: path.into(), header });
        self
    }

    /// Adds a query. If there are any, they replace those in the files.
    pub fn query(mut self, goal: impl Into<String>) -> Builder {
        self.queries.push(goal.into());
        self
    }

    /// Overrides the program's `:- semantics` directive.
    pub fn semantics(self, semantics: Semantics) -> Builder {
        Builder { semantics: Some(semantics), ..self }
    }

    /// Says how the files of `:- input` directives start, where those do not.
    pub fn input_header(self, input_header: Header) -> Builder {
        Builder { input_header, ..self }
    }

    /// Takes the symbols in the program and in a goal to be the only ones.
    pub fn closed(self) -> Builder {
        Builder { is_closed: true, ..self }
    }

    /// Chooses the engine.
    pub fn engine(self, engine: Engine) -> Builder {
        Builder { engine, ..self }
    }

    /// Reads the program. Every file comes from `files`, and none is read afterwards.
    pub fn build(&self, files: &dyn Files) -> Result<Program, Error> {
        let mut loader = Loader::new(files);
        load(self, &mut loader);
        if loader.has_early_facts {
            // Only now is it known that the order of the parts cannot be kept.
            let mut tables_last = self.clone();
            tables_last.parts.sort_by_key(|part| matches!(part, Part::Table { .. }));
            loader = Loader::new(files);
            load(&tables_last, &mut loader);
        }
        match Lowered::new(loader, Reading::Queries) {
            (loaded, Some(lowered)) => Program::new(lowered, loaded, self.engine),
            (loaded, None) => Err(Error::refusal(loaded.diagnostics, loaded.sources)),
        }
    }
}

/// Has a loader read what a builder lists.
pub fn load(builder: &Builder, loader: &mut Loader) {
    if builder.keeps_places {
        loader.keep_places();
    }
    loader.unit.is_closed = builder.is_closed;
    loader.has_headers = builder.input_header == Header::Present;
    for part in &builder.parts {
        match part {
            Part::File(path) => loader.file(path, None),
            Part::Text { name, text } => loader.text(name, text),
            Part::Table { name, path, header } => {
                loader.given_facts(name.as_str().into(), path, *header == Header::Present)
            }
        }
    }
    loader.check_given_names();
    loader.ask(&builder.queries);
    loader.unit.semantics = builder.semantics.or(loader.unit.semantics);
}
