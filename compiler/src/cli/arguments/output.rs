//! The argument that says where a result goes, and what keeps a result from being written.

use std::path::{Path, PathBuf};

use crate::Files;
use crate::unstable::front::{Diagnostic, Loaded};
use crate::unstable::render::picture::Picture;
use clap::Args;

use super::input::Disk;
use crate::cli::terminal::console::{Exit, Status, refuse, tell, write_result};

#[derive(Args)]
pub struct OutputPath {
    /// Write to this file, not to standard output
    #[arg(short = 'o', long = "output", value_name = "OUT")]
    pub path: Option<PathBuf>,
}

impl OutputPath {
    /// Fails if it is one of the files read.
    pub fn check(&self, loaded: &Loaded) -> Status {
        protect(&self.path, loaded)
    }

    pub fn write(&self, text: &str) -> Status {
        write_result(self.path.as_deref(), text.as_bytes())
    }
}

/// Refuses an output file that is one of the files read.
pub fn protect<'a>(outputs: impl IntoIterator<Item = &'a PathBuf>, loaded: &Loaded) -> Status {
    let is_input = |output: &&PathBuf| *output != Path::new("-") && loaded.read.contains(&Disk.identity(output));
    let error = |output: &PathBuf| {
        Diagnostic::error(format!("{} is a source file, and would be overwritten", output.display()))
    };
    refuse(outputs.into_iter().find(is_input).map(error).as_slice(), &loaded.sources)
}

/// A picture as SVG, or an error if it is too large.
pub fn svg(picture: &Picture) -> Status<String> {
    picture.svg().map_err(|too_large| {
        tell(Diagnostic::error(too_large.to_string()).with_help("use `--format dot`"));
        Exit::Error
    })
}
