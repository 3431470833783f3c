//! The arguments that say which program to read, and reading it.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use obvert::diagnostic::{Diagnostic, Sources};
use obvert::load::{Files, Loader};
use obvert::pipeline::Loaded;
use obvert::program::{Program, Semantics};

use crate::console::{Exit, Status, refuse, show};

#[derive(Args)]
pub struct Input {
    /// Source files; `-` is standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// What loops mean [default: the program's directive, or well-founded]
    #[arg(long, value_enum, help_heading = "Program")]
    semantics: Option<SemanticsName>,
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
        const MOST: u64 = 1 << 31;
        let mut bytes: Vec<u8> = Vec::new();
        if path == Path::new("-") {
            io::stdin().take(MOST).read_to_end(&mut bytes)?;
        } else {
            let file = std::fs::File::open(path)?;
            bytes.reserve(file.metadata()?.len().min(MOST) as usize);
            file.take(MOST).read_to_end(&mut bytes)?;
        }
        Ok(bytes)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }
}

impl Input {
    /// Refuses an output file that is one of the source files.
    pub fn protect(&self, output: &Path) -> Status {
        let is_source =
            output != Path::new("-") && self.files.iter().any(|file| Disk.identity(file) == Disk.identity(output));
        let error = || Diagnostic::error(format!("{} is a source file, and would be overwritten", output.display()));
        refuse(is_source.then(error).as_slice(), &Sources::default())
    }

    /// Reads the program, with these goals for its queries if there are any, and shows its diagnostics.
    pub fn load(&self, goals: &[String]) -> Status<(Program, Loaded)> {
        let mut loader = Loader::new(&Disk);
        self.files.iter().for_each(|path| loader.file(path, None));
        loader.ask(goals);
        loader.unit.semantics = match self.semantics {
            Some(SemanticsName::WellFounded) => Some(Semantics::WellFounded),
            Some(SemanticsName::Completion) => Some(Semantics::Completion),
            None => loader.unit.semantics,
        };
        let mut loaded = Loaded::from(loader);
        show(&loaded.diagnostics, &loaded.sources);
        Ok((loaded.program.take().ok_or(Exit::Error)?, loaded))
    }
}
