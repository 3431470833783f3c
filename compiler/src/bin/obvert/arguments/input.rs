//! The arguments that say which program to read, and reading it.

use std::io;
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use obvert::unstable::extension::Reading;
use obvert::unstable::front;
use obvert::unstable::front::{Diagnostic, Files, Loaded, Loader, Sources};
use obvert::unstable::ir::{Program, Semantics};
use obvert::unstable::render::findings::purity::impure_goals;

use crate::terminal::console::{Exit, Status, refuse, show};

#[derive(Args, Clone)]
pub struct Input {
    /// Source files; `-` is standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// What loops mean [default: the program's directive, or well-founded]
    #[arg(long, value_enum, help_heading = "Program")]
    semantics: Option<SemanticsName>,

    /// Take the symbols in the program and its queries to be the only ones
    #[arg(long, help_heading = "Program")]
    closed: bool,

    /// Load each row of a CSV or TSV file as a fact of NAME; may be repeated
    #[arg(long, value_name = "NAME=FILE", value_parser = facts, help_heading = "Program")]
    facts: Vec<(String, PathBuf)>,

    /// Skip the first row of each --facts file, or if there is none, of each `:- input` file
    #[arg(long, help_heading = "Program")]
    header: bool,
}

fn facts(text: &str) -> Result<(String, PathBuf), &'static str> {
    let parts = text.split_once('=').filter(|(name, file)| !name.is_empty() && !name.contains('/') && !file.is_empty());
    parts
        .map(|(name, file)| (name.to_owned(), file.into()))
        .ok_or("expected a predicate's name and a file, as in edge=edges.csv")
}

#[derive(Clone, Copy, ValueEnum)]
enum SemanticsName {
    /// A positive loop is false
    #[value(alias = "well_founded")]
    WellFounded,
    /// Every loop is undefined
    Completion,
}

pub struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        // A byte past the limit is enough for the loader to refuse, and a device may never end.
        const MOST: u64 = front::LARGEST_FILE as u64;
        let mut bytes: Vec<u8> = Vec::new();
        if path == Path::new("-") {
            io::stdin().take(MOST).read_to_end(&mut bytes)?;
        } else {
            let file = std::fs::File::open(path)?;
            let length = Some(file.metadata()?.len()).filter(|length| *length < MOST);
            bytes.try_reserve(length.ok_or(io::ErrorKind::FileTooLarge)? as usize)?;
            file.take(MOST).read_to_end(&mut bytes)?;
        }
        Ok(bytes)
    }

    fn exists(&self, path: &Path) -> bool {
        path.metadata().is_ok_and(|metadata| !metadata.is_dir())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }
}

impl Input {
    /// Whether `--semantics well-founded` was given.
    pub fn asks_for_well_founded(&self) -> bool {
        matches!(self.semantics, Some(SemanticsName::WellFounded))
    }

    /// Whether no file is named, of source or of facts.
    pub fn is_empty(&self) -> bool {
        self.files.is_empty() && self.facts.is_empty()
    }

    /// Fails unless some file is named.
    pub fn require_files(&self) -> Status {
        let nothing = self.is_empty().then(|| Diagnostic::error("no file is named"));
        refuse(nothing.as_slice(), &Sources::default())
    }

    /// Reads a program that must come from some file, for a command that gives extensions a meaning.
    pub fn load_as(&self, reading: Reading, goals: &[String]) -> Status<(Program, Loaded)> {
        self.require_files()?;
        self.load_with(reading, goals, |_| ())
    }

    /// Reads the program, with these goals for its queries if there are any, and shows its diagnostics.
    pub fn load(&self, goals: &[String]) -> Status<(Program, Loaded)> {
        self.load_with(Reading::Queries, goals, |_| ())
    }

    /// The same, for a command that cites the lines of facts.
    pub fn load_with_places(&self, goals: &[String]) -> Status<(Program, Loaded)> {
        self.load_with(Reading::Queries, goals, |loader| loader.keep_places())
    }

    /// The same for any purpose, with a loader that `prepare` sets up.
    pub fn load_with(
        &self,
        reading: Reading,
        goals: &[String],
        prepare: impl FnOnce(&mut Loader),
    ) -> Status<(Program, Loaded)> {
        let mut loader = self.loader_with(&Disk, prepare);
        if reading == Reading::Update {
            loader.unit.queries.clear();
        }
        loader.ask(goals);
        self.finish_showing(loader, reading, |_| true)
    }

    /// A loader that has read the files and the facts.
    pub fn loader(&self) -> Loader<'static> {
        self.loader_with(&Disk, |_| ())
    }

    /// The same, with the files' contents from anywhere, and set up first by `prepare`.
    pub fn loader_with<'a>(&self, files: &'a dyn Files, prepare: impl FnOnce(&mut Loader)) -> Loader<'a> {
        let mut loader = Loader::new(files);
        prepare(&mut loader);
        loader.unit.is_closed = self.closed;
        loader.has_headers = self.header && self.facts.is_empty();
        self.files.iter().for_each(|path| loader.file(path, None));
        for (name, path) in &self.facts {
            loader.unit.modules.given.insert(name.as_str().into());
            loader.facts(&front::Input {
                name: name.as_str().into(),
                arity: None,
                path,
                has_header: self.header,
                from: None,
            });
        }
        loader
    }

    /// Lowers what a loader has read, and shows its diagnostics.
    pub fn finish(&self, loader: Loader) -> Status<(Program, Loaded)> {
        self.finish_showing(loader, Reading::Queries, |_| true)
    }

    /// The same for any purpose, but shows only the diagnostics that pass a test.
    pub fn finish_showing(
        &self,
        mut loader: Loader,
        reading: Reading,
        is_shown: impl FnMut(&Diagnostic) -> bool,
    ) -> Status<(Program, Loaded)> {
        loader.unit.semantics = match self.semantics {
            Some(SemanticsName::WellFounded) => Some(Semantics::WellFounded),
            Some(SemanticsName::Completion) => Some(Semantics::Completion),
            None => loader.unit.semantics,
        };
        let mut loaded = Loaded::new(loader, reading);
        loaded.diagnostics.retain(is_shown);
        show(&loaded.diagnostics, &loaded.sources);
        Ok((loaded.program.take().ok_or(Exit::Error)?, loaded))
    }
}

/// Refuses queries that reach a goal with no logical reading.
pub fn require_pure(program: &Program, loaded: &Loaded) -> Status {
    refuse(&impure_goals(program), &loaded.sources)
}
