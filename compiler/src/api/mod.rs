//! The public API: programs as text in, answers and positive programs out.

mod answers;
mod error;
mod memory;
#[doc(hidden)]
pub mod unstable;

use std::fmt;
use std::path::PathBuf;

use obvert_runtime::Limits;

pub use answers::{Answer, Answers};
pub use error::{Error, Message, Place};

use crate::backend::source;
use crate::front::Loaded;
use crate::front::load::Loader;
use crate::front::syntax::atom_text;
use crate::ir::{self, Symbol};
use crate::render::findings::purity::{impure_goals, left_out};
use crate::render::findings::residue::residues;
use crate::transform::{Compiled, Roots, Tracing};
use memory::Memory;

/// A logic program without errors. It can be shared between threads.
#[derive(Clone, Debug)]
pub struct Program {
    files: Memory,
    warnings: Vec<Message>,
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
        let files = files.into_iter().map(|(path, bytes)| (path.into(), bytes.into())).collect();
        let mut program = Program { files, warnings: Vec::new() };
        let (_, loaded) = program.load(&[])?;
        program.warnings = Message::all(&loaded.diagnostics, &loaded.sources);
        Ok(program)
    }

    /// What is probably a mistake in it.
    pub fn warnings(&self) -> &[Message] {
        &self.warnings
    }

    /// Starts to answer a goal, such as `not member(X, [a, b])`. Use [`quote`] for a name that comes from outside.
    ///
    /// Each call reads the files again and compiles what the goal reaches; the limits apply after that. Ask one
    /// goal with variables in place of many ground ones.
    pub fn query(&self, goal: &str, limits: Limits) -> Result<Answers, Error> {
        let (program, loaded) = self.load(&[goal.to_owned()])?;
        match &impure_goals(&program)[..] {
            [] => Ok(Answers::new(program, loaded, limits)),
            errors => Err(Error::refusal(errors, &loaded.sources)),
        }
    }

    /// Gives each pure predicate a dual, as `obvert compile` does.
    pub fn compile(&self) -> Result<Compilation, Error> {
        let (program, loaded) = self.load(&[])?;
        let compiled = Compiled::new(program, Roots::All, Tracing::Off);
        let (positive, residues) = (compiled.positive(), residues(&compiled, &loaded.sources));
        Ok(Compilation {
            text: source::program(positive, &compiled.shown(positive), &loaded.dialect.operators),
            is_positive: residues.is_empty(),
            notes: Message::all(&[left_out(&compiled), residues].concat(), &loaded.sources),
        })
    }

    fn load(&self, goals: &[String]) -> Result<(ir::Program, Loaded), Error> {
        let mut loader = Loader::new(&self.files);
        self.files.first().into_iter().for_each(|path| loader.file(path, None));
        loader.ask(goals);
        let mut loaded = Loaded::from(loader);
        let program = loaded.program.take().ok_or_else(|| Error::refusal(&loaded.diagnostics, &loaded.sources))?;
        Ok((program, loaded))
    }
}

/// A program with a dual `not_p` for each predicate `p`. It displays as source text.
#[derive(Clone, Debug)]
pub struct Compilation {
    text: String,
    is_positive: bool,
    notes: Vec<Message>,
}

impl Compilation {
    /// Whether no negation is left in it for the runtime.
    pub fn is_positive(&self) -> bool {
        self.is_positive
    }

    /// Which predicates were left out as impure, and why each negation that stays had to.
    pub fn notes(&self) -> &[Message] {
        &self.notes
    }
}

impl fmt::Display for Compilation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Source text for the atom with this name, which can stand for any argument or operand in a goal.
///
/// ```
/// assert_eq!(obvert::quote("ann"), "(ann)");
/// assert_eq!(obvert::quote("Ann Lee"), "('Ann Lee')");
/// ```
pub fn quote(name: &str) -> String {
    // The brackets keep it an operand, whatever operators the program declares.
    format!("({})", atom_text(Symbol::new(name)))
}
