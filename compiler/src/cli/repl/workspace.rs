//! The program at the prompt: its files as they were last read, and the steps taken on it since.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

use crate::unstable::api::{load, stages};
use crate::unstable::backend::source;
use crate::unstable::extension::Reading;
use crate::unstable::front::{Diagnostic, Loaded, Loader, Lowered, Severity, atom_text};
use crate::unstable::ir::clause::ClauseWriter;
use crate::unstable::ir::{Origin, Program};
use crate::unstable::render;
use crate::unstable::render::findings::residue::residues;
use crate::unstable::transform::{Compiled, Roots, Tracing};
use crate::{Builder, Files};
use itertools::Itertools;
use obvert_runtime::unstable::PredId;

use crate::cli::arguments::input::{Disk, Input, accept, refused, reported, require_pure};
use crate::cli::commands::transform::derive;
use crate::cli::terminal::console::{Exit, Status, refuse, show, tell};

/// The names under which the typed clauses, the steps, and the program that those give show in diagnostics.
const TYPED: &str = "<typed>";
const STEPS: &str = "<steps>";
const DERIVED: &str = "<derived>";

/// Files as they were when each was first read.
#[derive(Default)]
struct Snapshot(RefCell<HashMap<PathBuf, Vec<u8>>>);

impl Files for Snapshot {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        if let Some(bytes) = self.0.borrow().get(path) {
            return Ok(bytes.clone());
        }
        let bytes = Disk.read(path)?;
        self.0.borrow_mut().insert(path.to_owned(), bytes.clone());
        Ok(bytes)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        Disk.identity(path)
    }
}

/// A step, and what the derivation was after it.
struct Stage {
    step: String,
    program: String,
    traced: usize,
}

pub struct Workspace {
    input: Input,
    files: Snapshot,
    /// The clauses that were typed at the prompt.
    typed: String,
    stages: Vec<Stage>,
    /// The program after the last step, once it has been read.
    current: OnceCell<crate::Program>,
    /// The same with the lines of its facts, which take more memory than they do.
    with_places: OnceCell<Lowered>,
}

fn fail<T>(error: Diagnostic) -> Status<T> {
    tell(error);
    Err(Exit::Error)
}

/// Shows only the errors of a program, whose warnings have been seen already.
fn accept_again(mut loaded: Loaded) -> Status<(Program, Loaded)> {
    loaded.diagnostics.retain(|diagnostic| diagnostic.severity == Severity::Error);
    accept(loaded)
}

impl Workspace {
    pub fn new(input: Input) -> Workspace {
        let (files, typed, stages, current, with_places) = Default::default();
        Workspace { input, files, typed, stages, current, with_places }
    }

    /// Reads the files again, and some more, and gives the predicates' names. After an error nothing has changed.
    pub fn reload(&mut self, more: &[String]) -> Status<Vec<String>> {
        let mut fresh = Workspace::new(self.input.clone());
        fresh.input.files.extend(more.iter().map(PathBuf::from));
        fresh.typed.clone_from(&self.typed);
        fresh.current = reported(fresh.builder().build(&fresh.files))?.into();
        *self = fresh;
        self.names()
    }

    /// Adds a clause after those of the files, and drops the steps. After an error nothing has changed.
    pub fn add(&mut self, clause: &str) -> Status {
        let typed = format!("{}{}\n", self.typed, clause.trim());
        let program = reported(self.input.builder().text(TYPED, &typed).build(&self.files))?;
        self.forget_program();
        (self.typed, self.stages, self.current) = (typed, Vec::new(), program.into());
        Ok(())
    }

    /// The files and the typed clauses.
    fn written(&self) -> Builder {
        if self.typed.is_empty() { self.input.builder() } else { self.input.builder().text(TYPED, &self.typed) }
    }

    /// The names of the predicates that a query may call.
    pub fn names(&self) -> Status<Vec<String>> {
        Ok(names(stages(self.program()?).0))
    }

    fn builder(&self) -> Builder {
        match self.stages.last() {
            Some(stage) => self.input.empty_builder().text(DERIVED, &stage.program),
            None => self.written(),
        }
    }

    /// The program after the last step.
    pub fn program(&self) -> Status<&crate::Program> {
        if let Some(program) = self.current.get() {
            return Ok(program);
        }
        let program = self.builder().build(&self.files).map_err(refused)?;
        Ok(self.current.get_or_init(|| program))
    }

    fn forget_program(&mut self) {
        (self.current, self.with_places) = Default::default();
    }

    /// The program with one query.
    fn asking(&self, goal: &str) -> Status<(Program, Loaded)> {
        accept(stages(self.program()?).2.with_goal(goal))
    }

    /// The same, for a command that cites the lines of facts.
    pub fn inspecting(&self, goal: &str) -> Status<(Program, Loaded)> {
        if let Some(lowered) = self.with_places.get() {
            return accept(lowered.with_goal(goal));
        }
        let mut loader = Loader::new(&self.files);
        loader.keep_places();
        load(&self.builder(), &mut loader);
        match Lowered::new(loader, Reading::Queries) {
            (_, Some(lowered)) => accept(self.with_places.get_or_init(|| lowered).with_goal(goal)),
            (loaded, None) => accept_again(loaded),
        }
    }

    /// The clauses that the negation of a predicate compiles to.
    pub fn dual(&self, indicator: &str) -> Status<String> {
        let parts =
            indicator.rsplit_once('/').and_then(|(name, arity)| Some((name, arity.trim().parse::<u16>().ok()?)));
        let Some((name, arity)) = parts else {
            return fail(Diagnostic::error("expected a predicate, as in `:dual p/1`"));
        };
        let arguments = (1..=arity).map(|place| format!("X{place}")).join(", ");
        let atom = if arity == 0 { name.to_owned() } else { format!("{}({arguments})", name.trim()) };
        let (program, loaded) = self.asking(&format!("not {atom}"))?;
        require_pure(&program, &loaded)?;
        let compiled = Compiled::new(program, Roots::Queries, Tracing::Off);
        show(&residues(&compiled, &loaded.sources), &loaded.sources);
        let positive = compiled.positive();
        let is_derived = |pred: &PredId| {
            matches!(positive[*pred].origin, Origin::Dual(_) | Origin::Generated(_))
                || positive.is_framed_by_user(*pred)
        };
        let shown = compiled.shown(positive).into_iter().filter(is_derived).collect_vec();
        Ok(source::program(positive, &shown, &loaded.dialect.operators))
    }

    /// The clauses as the steps count them: all, or those of one predicate.
    pub fn listing(&self, indicator: &str) -> Status<String> {
        let (program, loaded, _) = stages(self.program()?);
        let is_wanted = |pred: &PredId| match (&program[*pred], indicator) {
            (predicate, "") => matches!(predicate.origin, Origin::Source | Origin::Generated(_)),
            (predicate, _) => {
                [predicate.functor.to_string(), predicate.functor.name.to_string()].contains(&indicator.into())
            }
        };
        let shown = program.ids().filter(is_wanted).collect_vec();
        if shown.is_empty() && !indicator.is_empty() {
            return fail(Diagnostic::error(format!("there is no predicate `{indicator}`")));
        }
        Ok(source::program(program, &shown, &loaded.dialect.operators))
    }

    /// Takes a step after the others, unless it is refused, and gives the clauses that it changed.
    pub fn step(&mut self, step: String) -> Status<String> {
        let script = self.stages.iter().map(|stage| &stage.step).chain([&step]).join("\n");
        self.files.0.borrow_mut().insert(STEPS.into(), script.into_bytes());
        let mut loader = Loader::new(&self.files);
        load(&self.written(), &mut loader);
        let steps = loader.script(Path::new(STEPS));
        let (program, loaded) = accept_again(Loaded::from(loader))?;
        let (derivation, refusal) = derive(program, &steps);
        refuse(refusal.as_slice(), &loaded.sources)?;

        let ((program, shown), operators) = (derivation.result(), &loaded.dialect.operators);
        let writer = ClauseWriter::new(&program, operators);
        let traced = &derivation.trace.steps;
        let new = traced.iter().skip(self.stages.last().map_or(0, |stage| stage.traced));
        let changes: String = new.map(|step| render::trace::step(&writer, step)).collect();
        self.stages.push(Stage { step, program: source::program(&program, &shown, operators), traced: traced.len() });
        self.forget_program();
        Ok(if changes.is_empty() { "% nothing changes\n".to_owned() } else { changes })
    }

    /// Takes back the last step, and gives its text.
    pub fn undo(&mut self) -> Status<String> {
        self.forget_program();
        self.stages.pop().map_or_else(|| fail(Diagnostic::error("there is no step to undo")), |stage| Ok(stage.step))
    }
}

fn names(program: &Program) -> Vec<String> {
    let own = program.ids().filter(|pred| program[*pred].origin == Origin::Source).map(|pred| program[pred].functor);
    let all = own.chain(crate::unstable::front::library_predicates());
    all.map(|functor| atom_text(functor.name).into_owned()).sorted().dedup().collect()
}
