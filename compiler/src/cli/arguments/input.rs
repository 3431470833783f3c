//! The arguments that say which program to read, and reading it.

use std::io;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::unstable::api::{Diagnosed, load};
use crate::unstable::extension::Reading;
use crate::unstable::front::{Diagnostic, LARGEST_FILE, Loaded, Loader, Sources};
use crate::unstable::ir::Program;
use crate::unstable::render::findings::purity::{impure_goals, primitive_goals};
use crate::{Builder, Files, Header, Semantics};
use clap::{Args, ValueEnum};

use crate::cli::terminal::console::{Exit, Status, refuse, show};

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

/// The files of the operating system.
pub struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        // A byte past the limit is enough for the loader to refuse, and a device may never end.
        const MOST: u64 = LARGEST_FILE as u64;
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
        let mut loader = Loader::new(&Disk);
        prepare(&mut loader);
        load(&self.builder(), &mut loader);
        if reading == Reading::Update {
            loader.unit.queries.clear();
        }
        loader.ask(goals);
        accept(Loaded::new(loader, reading))
    }

    /// A loader that has read the files and the facts.
    pub fn loader(&self) -> Loader<'static> {
        let mut loader = Loader::new(&Disk);
        load(&self.builder(), &mut loader);
        loader
    }

    /// Lowers what a loader has read, and shows its diagnostics.
    pub fn finish(&self, loader: Loader) -> Status<(Program, Loaded)> {
        accept(Loaded::from(loader))
    }

    /// The program that the arguments describe.
    pub fn builder(&self) -> Builder {
        let header = if self.header { Header::Present } else { Header::Absent };
        let mut builder = self.files.iter().fold(self.empty_builder(), Builder::file);
        builder = self.facts.iter().fold(builder, |builder, (name, path)| builder.table(name, path, header));
        if self.facts.is_empty() {
            builder = builder.input_header(header);
        }
        if self.closed { builder.closed() } else { builder }
    }

    /// One with the same semantics, and no files.
    pub fn empty_builder(&self) -> Builder {
        match self.semantics {
            Some(SemanticsName::WellFounded) => Builder::default().semantics(Semantics::WellFounded),
            Some(SemanticsName::Completion) => Builder::default().semantics(Semantics::Completion),
            None => Builder::default(),
        }
    }
}

/// Shows the diagnostics of a program, and takes it out unless one is an error.
pub fn accept(mut loaded: Loaded) -> Status<(Program, Loaded)> {
    show(&loaded.diagnostics, &loaded.sources);
    Ok((loaded.program.take().ok_or(Exit::Error)?, loaded))
}

/// Shows the warnings about a program or a goal, or else why it is refused.
pub fn reported<T: Diagnosed>(outcome: Result<T, crate::Error>) -> Status<T> {
    let accepted = outcome.map_err(refused)?;
    let (warnings, sources) = accepted.diagnostics();
    show(warnings, sources);
    Ok(accepted)
}

/// Shows why something is refused.
pub fn refused(error: crate::Error) -> Exit {
    let (diagnostics, sources) = error.diagnostics();
    show(diagnostics, sources);
    Exit::Error
}

/// Refuses queries that reach a goal with no logical reading.
pub fn require_pure(program: &Program, loaded: &Loaded) -> Status {
    refuse(&impure_goals(program), &loaded.sources)
}

/// The same for a command that works on clauses alone, and so cannot take an aggregate or a goal on text either.
pub fn require_clauses(program: &Program, loaded: &Loaded, command: &str) -> Status {
    require_pure(program, loaded)?;
    refuse(&primitive_goals(program, program.queries.iter().map(|query| query.pred), command), &loaded.sources)
}
