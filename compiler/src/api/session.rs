//! Asking compiled goals from one thread.

use std::fmt;
use std::sync::{Arc, Weak};

use obvert_runtime::unstable::{self as runtime, Budget, Search};
use obvert_runtime::{Cancellation, Limits};

use super::goal::Batch;
use super::{Answers, Engine, Error, Goal, Program, Value};
use crate::backend::bcn;
use crate::front::diagnostic::Diagnostic;
use crate::ir::Term;
use crate::ir::notation::counted;

/// The goals that a session keeps tables for. Each may hold a few megabytes, and is found by a linear search.
const MOST_GOALS: usize = 64;

/// What one thread keeps between its queries: finished tables, and a machine. It makes them quicker, and changes no
/// answer. It does not grow with the number of queries.
#[derive(Default)]
pub struct Session {
    cancellation: Option<Cancellation>,
    /// The last to be asked is last.
    recent: Vec<(Weak<Batch>, runtime::Session)>,
}

impl Program {
    /// Starts to answer a goal, such as `not member(X, [a, b])`. For a goal that is asked often, or that holds values
    /// from outside, use [`Program::prepare`].
    pub fn query(&self, goal: &str, limits: Limits) -> Result<Answers, Error> {
        Session::new().ask(&self.prepare(goal, &[], limits)?, &[], limits)
    }
}

impl Session {
    /// A session that has had no query.
    pub fn new() -> Session {
        Session::default()
    }

    /// The same session, whose queries this can stop.
    #[must_use]
    pub fn with_cancellation(self, cancellation: Cancellation) -> Session {
        Session { cancellation: Some(cancellation), ..self }
    }

    /// Starts to answer a goal, with a ground value for each of its parameters.
    pub fn ask(&mut self, goal: &Goal, values: &[Value], limits: Limits) -> Result<Answers, Error> {
        let expected = goal.query().parameters;
        if values.len() != expected {
            let why = format!("the goal takes {}, but is given {}", counted(expected, "value"), values.len());
            return Err(Error::misuse(Diagnostic::error(why)));
        }
        let mut args: Vec<Term> = Vec::with_capacity(goal.query().variables.len());
        for value in values {
            args.push(goal.batch.program.admitted(value)?);
        }
        let goal = goal.specialised(&args, limits)?.unwrap_or_else(|| goal.clone());
        let values = args.clone();
        args.extend((0..goal.answer_variables().len() as u32).map(Term::var));
        let mut budget = Budget::new(limits);
        if let Some(cancellation) = &self.cancellation {
            budget = budget.with_cancellation(cancellation.clone());
        }
        Ok(Answers::new(self.search(&goal, args, budget.memory()), budget, goal, values))
    }

    fn search(&mut self, goal: &Goal, args: Vec<Term>, max_memory: usize) -> Search {
        let (Batch { program, compiled, .. }, pred) = (&*goal.batch, goal.query().pred);
        if program.0.engine == Engine::Bcn {
            return Search::bottom_up(&bcn::runnable(compiled, pred), pred, goal.domain(&args), max_memory);
        }
        let domain = compiled.types.as_ref().map(|_| goal.domain(&args));
        self.state(&goal.batch).query(pred, args, domain, max_memory)
    }

    fn state(&mut self, batch: &Arc<Batch>) -> &runtime::Session {
        match self.recent.iter().rposition(|(each, _)| each.as_ptr() == Arc::as_ptr(batch)) {
            Some(place) => self.recent[place..].rotate_left(1),
            None => {
                self.recent.retain(|(each, _)| each.strong_count() > 0);
                self.recent.drain(..(self.recent.len() + 1).saturating_sub(MOST_GOALS));
                self.recent.push((Arc::downgrade(batch), runtime::Session::new(batch.executable.clone())));
            }
        }
        &self.recent[self.recent.len() - 1].1
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").finish_non_exhaustive()
    }
}
