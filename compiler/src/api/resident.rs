//! A program that stays loaded, and is given its goals as text each time: by `obvert serve`, and from Python.

use std::hash::BuildHasher;
use std::sync::{Mutex, MutexGuard, PoisonError};

use obvert_runtime::Limits;
use obvert_runtime::unstable::Budget;
use rustc_hash::FxBuildHasher;

use super::{Error, Goal, Program, Value};
use crate::backend::swi;
use crate::front::diagnostic::Diagnostic;
use crate::front::{GoalText, Loaded};
use crate::inspect::{ProgramView, explain};
use crate::ir::{self, Functor, Term, interned};
use crate::prove::verdict::{Verdict, decide, deny_queries};
use crate::render::findings::purity::impure_goals;
use crate::render::findings::run::fault;
use crate::render::verdict::Summary;
use crate::transform::{Compiled, Roots, Tracing};
use crate::{Stop, render};

/// The goals that are kept compiled. A session keeps tables for as many.
const MOST_GOALS: usize = 64;

/// A goal, and what it was prepared from.
struct Prepared {
    hash: u64,
    text: Box<str>,
    goal: Goal,
}

/// A program with the goals that it was last asked. Threads can share it.
pub struct Resident {
    /// The program.
    pub program: Program,
    /// The last to be asked is last.
    goals: Mutex<Vec<Prepared>>,
}

impl From<Program> for Resident {
    fn from(program: Program) -> Resident {
        Resident { program, goals: Mutex::default() }
    }
}

impl Resident {
    fn goals(&self) -> MutexGuard<'_, Vec<Prepared>> {
        self.goals.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// As [`Program::prepare`], unless the goal is still there.
    pub fn goal(&self, text: &str, parameters: &[&str], limits: Limits) -> Result<Goal, Error> {
        let (hash, mut goals) = (FxBuildHasher.hash_one((text, parameters)), self.goals());
        let is_same = |each: &Prepared| {
            each.hash == hash && *each.text == *text && each.goal.parameters().eq(parameters.iter().copied())
        };
        if let Some(place) = goals.iter().rposition(is_same) {
            let goal = goals[place].goal.clone();
            goals[place..].rotate_left(1);
            return Ok(goal);
        }
        drop(goals);
        let (goal, mut goals) = (self.program.prepare(text, parameters, limits)?, self.goals());
        if goals.len() == MOST_GOALS {
            goals.remove(0);
        }
        goals.push(Prepared { hash, text: text.into(), goal: goal.clone() });
        Ok(goal)
    }

    /// Whether the program defines, declares or calls a predicate.
    pub fn mentions(&self, name: &str, arity: usize) -> bool {
        let find = |name| self.program.0.normal.find(Functor { name, arity });
        self.takes_facts(name, arity) || interned(name).and_then(find).is_some()
    }

    /// Whether a predicate is declared `dynamic` or `input`, so that its facts are data.
    pub fn takes_facts(&self, name: &str, arity: usize) -> bool {
        let (contents, Some(name)) = (&self.program.0, interned(name)) else { return false };
        let functor = Functor { name, arity };
        contents.normal.find(functor).is_some_and(|pred| contents.normal[pred].is_dynamic)
            || contents.lowered.schema(functor).is_some()
            || contents.loaded.tables.iter().any(|table| table.functor == functor)
    }

    /// The program with one query: a goal with values in place of some of its variables.
    fn instance(&self, text: &str, bindings: &[(&str, Value)]) -> Result<(ir::Program, Loaded), Error> {
        let parameters: Vec<&str> = bindings.iter().map(|(name, _)| *name).collect();
        let values: Vec<Term> =
            bindings.iter().map(|(_, value)| self.program.admitted(value)).collect::<Result<_, _>>()?;
        let mut loaded =
            self.program.0.lowered.with_instance(GoalText { text, parameters: &parameters, values: &values });
        match loaded.program.take().map(|program| (impure_goals(&program), program)) {
            Some((errors, program)) if errors.is_empty() => Ok((program, loaded)),
            Some((errors, _)) => Err(Error::refusal(errors, loaded.sources)),
            None => Err(Error::refusal(loaded.diagnostics, loaded.sources)),
        }
    }

    /// What `obvert explain` prints for the first answer, in about so many steps.
    pub fn explain(
        &self,
        text: &str,
        bindings: &[(&str, Value)],
        steps: usize,
        budget: &mut Budget,
    ) -> Result<String, Error> {
        let (program, loaded) = self.instance(text, bindings)?;
        let explanations =
            explain::explain(&ProgramView::new(&program, &loaded), &program.queries[0], 1, steps, budget);
        explanations
            .map(|all| render::explanation::text(&all))
            .map_err(|error| Error::raised(fault(&error, &program, &loaded), error, &loaded))
    }

    /// What `obvert prove` finds, and the text that it prints.
    pub fn prove(
        &self,
        text: &str,
        bindings: &[(&str, Value)],
        wants_derivation: bool,
        budget: &mut Budget,
    ) -> Result<(Summary, String), Error> {
        let (mut program, loaded) = self.instance(text, bindings)?;
        deny_queries(&mut program);
        let verdicts = decide(program.clone(), budget, wants_derivation);
        if let [(_, Verdict::Unknown { stop: Some(Stop::Error { fault: error, .. }), .. })] = &verdicts[..] {
            return Err(Error::raised(fault(error, &program, &loaded), (**error).clone(), &loaded));
        }
        let summary = Summary::of(verdicts, &loaded, wants_derivation);
        let text = summary.text(&loaded);
        Ok((summary, text))
    }

    /// What `obvert compile --target swi` prints, as a module of this name.
    pub fn export(&self, module: &str) -> String {
        swi::module(&Compiled::new(self.program.0.normal.clone(), Roots::All, Tracing::Off), module).text
    }
}

impl Error {
    fn raised(why: Diagnostic, fault: ir::Fault, loaded: &Loaded) -> Error {
        Error::stopped(why, Stop::from(fault), loaded.sources.clone())
    }
}
