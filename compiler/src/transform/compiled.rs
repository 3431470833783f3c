//! From a normal program to a positive one, with each stage between.

use itertools::Itertools;
use obvert_runtime::unstable::Budget;
use obvert_runtime::{Limits, Stop};

use super::driver::transform;
use super::trace::{Trace, Tracing};
use super::{Dynamic, Job, Pass, Purpose};
use crate::analysis::dependency::{closure, reachable};
use crate::analysis::purity;
use crate::ir::{Goal, Origin, PredId, Program};

/// What is compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Roots {
    /// What the queries need.
    Queries,
    /// Every pure predicate, and its dual.
    All,
}

/// The program after each pass.
pub struct Stages {
    /// With equations and disequations solved.
    pub simplified: Program,
    /// With recursion over data replaced by facts.
    pub evaluated: Program,
    /// With deniable definitions in place of those that are negated. The next stage has their own clauses again.
    pub deniable: Program,
    /// With duals.
    pub negated: Program,
    /// The result.
    pub positive: Program,
}

impl Stages {
    /// The stages of a program that no pass has changed yet.
    fn unchanged(program: &Program) -> Stages {
        let [simplified, evaluated, deniable, negated, positive] = std::array::from_fn(|_| program.clone());
        Stages { simplified, evaluated, deniable, negated, positive }
    }

    fn after(&mut self, pass: Pass) -> &mut Program {
        match pass {
            Pass::Simplify => &mut self.simplified,
            Pass::Evaluate => &mut self.evaluated,
            Pass::Deniabilize => &mut self.deniable,
            Pass::Negate => &mut self.negated,
            Pass::CleanUp => &mut self.positive,
        }
    }

    /// Each pass with its result, in order.
    pub fn iter(&self) -> impl Iterator<Item = (Pass, &Program)> {
        let Stages { simplified, evaluated, deniable, negated, positive } = self;
        [
            (Pass::Simplify, simplified),
            (Pass::Evaluate, evaluated),
            (Pass::Deniabilize, deniable),
            (Pass::Negate, negated),
            (Pass::CleanUp, positive),
        ]
        .into_iter()
    }
}

/// The predicates that a compilation is for.
struct Targets {
    /// Those that must keep their meaning.
    kept: Vec<PredId>,
    /// Those that must get a dual.
    negated: Vec<PredId>,
}

impl Targets {
    /// What a query negates is kept too, so that the same goal can be asked of the result.
    fn of_queries(program: &Program) -> Targets {
        let is_of_query = |pred: PredId| program[program.source_of(pred)].origin == Origin::Query;
        let queries = program.queries.iter().map(|query| query.pred);
        let mut kept =
            closure(program, queries, |pred| program[pred].callees().filter(|_| is_of_query(pred)).collect_vec());
        let clauses = kept.iter().filter(|pred| is_of_query(**pred)).flat_map(|pred| program[*pred].clauses.iter());
        let negated = clauses.flat_map(|clause| clause.goals()).filter_map(|goal| match goal {
            Goal::Not(atom) if !is_of_query(atom.pred) => Some(atom.pred),
            _ => None,
        });
        let negated = negated.collect();
        kept.retain(|pred| !matches!(program[*pred].origin, Origin::Generated(_)));
        Targets { kept, negated }
    }

    /// The user's predicates and queries, but for some, which are in order.
    fn all_but(program: &Program, left_out: &[PredId]) -> Targets {
        let is_kept = |pred: &PredId| left_out.binary_search(pred).is_err();
        let own = program.ids().filter(|pred| program[*pred].origin == Origin::Source).filter(is_kept).collect_vec();
        let queries = program.queries.iter().map(|query| query.pred).filter(is_kept);
        Targets { kept: own.iter().copied().chain(queries).collect(), negated: own }
    }
}

/// What `compile` makes of a program.
pub struct Compiled {
    /// The program before any pass.
    pub normal: Program,
    /// The program after each.
    pub stages: Stages,
    /// The steps, if they were asked for, and why some predicates have no dual.
    pub trace: Trace,
    /// What was compiled.
    pub roots: Roots,
    /// The predicates that are left out, since they need a goal with no logical reading.
    pub left_out: Vec<PredId>,
    targets: Targets,
}

impl Compiled {
    /// Compiles a program without any limit.
    pub fn new(normal: Program, roots: Roots, tracing: Tracing) -> Compiled {
        let mut compiled = Compiled::unchanged(normal, roots, tracing);
        // Only a budget stops the passes. Even then each stage would be a program that means the same.
        let _ = compiled.run(Dynamic::Fixed, Budget::new(Limits::default().with_memory(usize::MAX)));
        compiled
    }

    /// The same within a budget, and with a choice of what is assumed of the `:- dynamic` predicates.
    pub fn with(
        normal: Program,
        roots: Roots,
        tracing: Tracing,
        dynamic: Dynamic,
        budget: Budget,
    ) -> Result<Compiled, Stop> {
        let mut compiled = Compiled::unchanged(normal, roots, tracing);
        compiled.run(dynamic, budget)?;
        Ok(compiled)
    }

    fn unchanged(normal: Program, roots: Roots, tracing: Tracing) -> Compiled {
        let (targets, left_out) = match roots {
            Roots::Queries => (Targets::of_queries(&normal), Vec::new()),
            Roots::All => {
                let tainted = purity::tainted(&normal);
                (Targets::all_but(&normal, &tainted), tainted)
            }
        };
        Compiled { stages: Stages::unchanged(&normal), normal, trace: Trace::new(tracing), roots, left_out, targets }
    }

    fn run(&mut self, dynamic: Dynamic, budget: Budget) -> Result<(), Stop> {
        let Compiled { normal, stages, trace, targets, .. } = self;
        trace.budget = budget;
        let job = Job { roots: &targets.kept, negated: &targets.negated, purpose: Purpose::Print, dynamic };
        transform(&mut normal.clone(), &job, trace, &mut |pass, program| *stages.after(pass) = program.clone())
    }

    /// The result.
    pub fn positive(&self) -> &Program {
        &self.stages.positive
    }

    /// The predicates of one of the stages that belong in its text.
    pub fn shown(&self, stage: &Program) -> Vec<PredId> {
        let duals = stage.duals_of(&self.targets.negated);
        // `call/N` is built in, but what it may call is not. A goal that it refuses stays out.
        let mut shown = reachable(stage, self.targets.kept.iter().copied().chain(duals));
        let tainted = purity::tainted(stage);
        shown.retain(|pred| tainted.binary_search(pred).is_err());
        shown
    }
}
