//! A goal that is compiled, and ready to be asked.

use std::fmt;
use std::sync::{Arc, OnceLock};

use obvert_runtime::Limits;
use obvert_runtime::unstable::{Budget, Executable};

use super::error::Diagnostics;
use super::{Engine, Error, Message, Program};
use crate::analysis::dependency::reachable;
use crate::analysis::domain::domain;
use crate::backend::machine;
use crate::front::{GoalText, Lints, Loaded};
use crate::ir::{self, Constraint, Origin, Query, Region, Sort, Term, Terms};
use crate::prove::Subject;
use crate::render::findings::purity::{impure_goals, primitive_goals};

/// A compiled goal. It never changes, so threads can share it, and a clone costs nothing.
#[derive(Clone)]
pub struct Goal {
    pub(super) batch: Arc<Batch>,
    number: usize,
}

/// Goals that were compiled together.
pub(super) struct Batch {
    pub program: Program,
    pub loaded: Loaded,
    /// The program before any pass, which is what the prover reads.
    pub normal: Arc<ir::Program>,
    /// What runs. Its queries are the goals.
    pub compiled: ir::Program,
    pub executable: Arc<Executable>,
    goals: Vec<Details>,
}

struct Details {
    /// The text that it was prepared from, unless it is one of the program's own queries.
    source: Option<String>,
    /// The sort of each parameter that has one, by its place.
    parameter_sorts: Vec<(usize, Sort)>,
    /// Those of the answer variables, which are numbered from zero.
    answer_sorts: Vec<Constraint>,
    /// Whether it reaches `call/N`, which may then be given a parameter.
    calls_terms: bool,
    report: OnceLock<Diagnostics>,
}

impl Details {
    fn of(program: &ir::Program, query: &Query, source: Option<&str>) -> Details {
        let (sorts, first) = (domain(program, query).constraints, query.parameters as u32);
        let (given, open): (Vec<Constraint>, Vec<Constraint>) =
            sorts.into_iter().partition(|sort| sort.any_var(|var| var.0 < first));
        let place = |(term, sort): (&Term, Sort)| Some((term.as_var()?.index(), sort));
        let is_meta = |pred| program[pred].origin == Origin::Meta;
        Details {
            source: source.map(str::to_owned),
            parameter_sorts: given.iter().filter_map(Constraint::sorted).filter_map(place).collect(),
            answer_sorts: open.substitute(|var| Term::var(var.0 - first)),
            calls_terms: first > 0 && reachable(program, [query.pred]).into_iter().any(is_meta),
            report: OnceLock::new(),
        }
    }
}

impl Program {
    /// Compiles a goal, to be asked in a [`Session`](super::Session). `parameters` names the variables that get a value each time.
    ///
    /// At the limit on time or on memory it stops making duals, and leaves negation for the runtime.
    pub fn prepare(&self, goal: &str, parameters: &[&str], limits: Limits) -> Result<Goal, Error> {
        Goal::prepare(self, GoalText { text: goal, parameters, values: &[] }, limits)
    }

    /// Compiles its own queries: those of [`Builder::query`](super::Builder::query), or else those in its files. In one session they share
    /// their tables.
    pub fn queries(&self, limits: Limits) -> Result<Vec<Goal>, Error> {
        Goal::own(self, limits)
    }
}

impl Goal {
    fn prepare(program: &Program, written: GoalText, limits: Limits) -> Result<Goal, Error> {
        let mut loaded = program.0.lowered.prepared(written, Lints::Off);
        let Some(normal) = loaded.program.take() else {
            return Err(Error::refusal(loaded.diagnostics, loaded.sources));
        };
        Ok(Goal { batch: Batch::new(program, normal, loaded, Some(written.text), limits)?, number: 0 })
    }

    fn own(program: &Program, limits: Limits) -> Result<Vec<Goal>, Error> {
        let batch = Batch::new(program, program.0.normal.clone(), program.0.loaded.clone(), None, limits)?;
        Ok((0..batch.goals.len()).map(|number| Goal { batch: batch.clone(), number }).collect())
    }

    /// The goal as it was written, on one line.
    pub fn text(&self) -> String {
        self.batch.loaded.query_text(self.query())
    }

    /// The names of its parameters, in the order of their values.
    pub fn parameters(&self) -> impl ExactSizeIterator<Item = &str> {
        self.query().variables[..self.query().parameters].iter().map(|name| name.as_str())
    }

    /// The names of the variables that its answers give values for.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = &str> {
        self.answer_variables().iter().map(|name| name.as_str())
    }

    /// What is probably a mistake in a prepared goal. They are looked for on the first call.
    pub fn warnings(&self) -> &[Message] {
        self.report().messages()
    }

    pub(super) fn report(&self) -> &Diagnostics {
        let Details { source, report, .. } = self.details();
        report.get_or_init(|| {
            let Some(text) = source else { return Diagnostics::default() };
            let parameters: Vec<&str> = self.parameters().collect();
            let loaded = self
                .batch
                .program
                .0
                .lowered
                .prepared(GoalText { text, parameters: &parameters, values: &[] }, Lints::On);
            Diagnostics::new(loaded.diagnostics, loaded.sources)
        })
    }

    pub(super) fn query(&self) -> &Query {
        &self.batch.compiled.queries[self.number]
    }

    pub(super) fn answer_variables(&self) -> &[ir::Symbol] {
        &self.query().variables[self.query().parameters..]
    }

    fn details(&self) -> &Details {
        &self.batch.goals[self.number]
    }

    /// The instances of a call that are asked about.
    pub(super) fn domain(&self, args: &[Term]) -> Region {
        Region { pattern: args.to_vec(), constraints: self.details().answer_sorts.clone() }
    }

    /// What a search with these values for its parameters is about.
    pub(super) fn subject(&self, values: &[Term]) -> Subject {
        let args: Vec<Term> =
            values.iter().cloned().chain((0..self.answer_variables().len() as u32).map(Term::var)).collect();
        Subject { program: self.batch.normal.clone(), goal: self.query().pred, domain: self.domain(&args) }
    }

    /// The goal compiled again for these values alone, if its code does not serve for them. A value that is outside the
    /// sort of its variable is a type error, or else widens a closed signature. One that `call/N` may be given needs
    /// a clause there.
    pub(super) fn specialised(&self, values: &[Term], limits: Limits) -> Result<Option<Goal>, Error> {
        let (Batch { program, loaded, .. }, details) = (&*self.batch, self.details());
        let callable = loaded.callable.as_ref().filter(|_| details.calls_terms);
        let serves = details.parameter_sorts.iter().all(|(place, sort)| sort.contains(&values[*place]))
            && callable
                .is_none_or(|known| values.iter().all(|term| known.covers(term, program.0.lowered.vocabulary())));
        let Some(text) = details.source.as_deref().filter(|_| !serves) else { return Ok(None) };
        let parameters: Vec<&str> = self.parameters().collect();
        Goal::prepare(program, GoalText { text, parameters: &parameters, values }, limits).map(Some)
    }
}

impl Batch {
    fn new(
        program: &Program,
        normal: ir::Program,
        loaded: Loaded,
        source: Option<&str>,
        limits: Limits,
    ) -> Result<Arc<Batch>, Error> {
        let mut errors = impure_goals(&normal);
        if program.0.engine == Engine::Bcn {
            errors.extend(primitive_goals(&normal, normal.queries.iter().map(|query| query.pred), "the BCN engine"));
        }
        if !errors.is_empty() {
            return Err(Error::refusal(errors, loaded.sources));
        }
        let goals = normal.queries.iter().map(|query| Details::of(&normal, query, source)).collect();
        let kept = Arc::new(normal.clone());
        let compiled = match program.0.engine {
            Engine::Compiled => {
                let roots: Vec<ir::PredId> = normal.queries.iter().map(|query| query.pred).collect();
                // The limit on steps is the search's.
                machine::with_duals(normal, &roots, Budget::new(limits.with_steps(usize::MAX)))
            }
            Engine::Direct | Engine::Bcn => machine::without_duals(normal),
        };
        let executable =
            machine::link(&compiled, if program.0.engine == Engine::Bcn { &[] } else { &compiled.queries });
        Ok(Arc::new(Batch { program: program.clone(), loaded, normal: kept, compiled, executable, goals }))
    }
}

impl fmt::Debug for Goal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Goal({})", self.text())
    }
}
