//! From a normal program to a positive one, with each stage between.

use itertools::Itertools;
use obvert_runtime::unstable::{Budget, listing};
use obvert_runtime::{Limits, Stop};

use super::{Dynamic, Job, Pass, Purpose, Trace, Tracing, transform};
use crate::analysis::dependency::{closure, reachable};
use crate::analysis::purity;
use crate::ir::{Goal, Mode, Origin, PredId, Program};

/// What is compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Roots {
    /// What the queries need.
    Queries,
    /// Every pure predicate, and its dual.
    All,
}

/// What `compile` makes of a program.
pub struct Compiled {
    /// The program before any pass, and after each.
    pub normal: Program,
    /// See `normal`. The last is the result.
    pub passes: Vec<(Pass, Program)>,
    /// The steps, if they were asked for.
    pub trace: Trace,
    /// The predicates that are left out, since they need a goal with no logical reading.
    pub left_out: Vec<PredId>,
    roots: Vec<PredId>,
    negated: Vec<PredId>,
}

impl Compiled {
    /// Compiles a program without any limit.
    pub fn new(normal: Program, roots: Roots, tracing: Tracing) -> Compiled {
        let unlimited = Budget::new(Limits::default().with_memory(usize::MAX));
        Compiled::with(normal, roots, tracing, Dynamic::Fixed, unlimited)
            .unwrap_or_else(|_| unreachable!("there is no limit"))
    }

    /// The same, with a say on the `:- dynamic` predicates, and within a budget.
    pub fn with(
        normal: Program,
        roots: Roots,
        tracing: Tracing,
        dynamic: Dynamic,
        budget: Budget,
    ) -> Result<Compiled, Stop> {
        let queries = normal.queries.iter().map(|query| query.pred);
        let (roots, negated, left_out) = if roots == Roots::Queries {
            // What a query negates is kept too, so that the same goal can be asked of the result.
            let is_own = |pred: PredId| normal[normal.source_of(pred)].origin == Origin::Query;
            let named = closure(&normal, queries, |pred| normal[pred].callees().filter(|_| is_own(pred)).collect_vec());
            let goals = named
                .iter()
                .filter(|pred| is_own(**pred))
                .flat_map(|pred| normal[*pred].clauses.iter().flat_map(|clause| clause.goals()));
            let negated = goals.filter_map(|goal| if let Goal::Not(atom) = goal { Some(atom.pred) } else { None });
            let negated: Vec<PredId> = negated.filter(|pred| !is_own(*pred)).collect();
            (
                named.into_iter().filter(|pred| !matches!(normal[*pred].origin, Origin::Generated(_))).collect(),
                negated,
                Vec::new(),
            )
        } else {
            let tainted = purity::tainted(&normal);
            let is_kept = |pred: &PredId| tainted.binary_search(pred).is_err();
            let own: Vec<PredId> =
                normal.ids().filter(|pred| normal[*pred].origin == Origin::Source).filter(is_kept).collect();
            (own.iter().copied().chain(queries.filter(is_kept)).collect_vec(), own, tainted)
        };
        let (mut passes, mut trace) = (Vec::new(), Trace::new(tracing));
        trace.budget = budget;
        let job = Job { roots: &roots, negated: &negated, purpose: Purpose::Print, dynamic };
        transform(&mut normal.clone(), &job, &mut trace, &mut |pass, program| passes.push((pass, program.clone())))?;
        Ok(Compiled { normal, passes, trace, left_out, roots, negated })
    }

    /// The program after a pass.
    pub fn after(&self, pass: Pass) -> &Program {
        self.passes.iter().find(|(each, _)| *each == pass).map_or(&self.normal, |(_, program)| program)
    }

    /// The result.
    pub fn positive(&self) -> &Program {
        self.after(Pass::CleanUp)
    }

    /// The predicates of one of the stages that belong in its text.
    pub fn shown(&self, stage: &Program) -> Vec<PredId> {
        let duals = stage.duals_of(&self.negated);
        // `call/N` is built in, but what it may call is not. A goal that it refuses stays out.
        let mut shown = reachable(stage, self.roots.iter().copied().chain(duals));
        let tainted = purity::tainted(stage);
        shown.retain(|pred| tainted.binary_search(pred).is_err());
        shown
    }

    /// The machine's code for the result: for its queries, or else for every predicate in any mode.
    pub fn listing(&self) -> String {
        let program = self.positive();
        let (queries, others): (Vec<PredId>, Vec<PredId>) =
            self.shown(program).into_iter().partition(|pred| program[*pred].origin == Origin::Query);
        let (goals, mode) = if queries.is_empty() { (others, Mode::Any) } else { (queries, Mode::Fresh) };
        let entry = |pred: PredId| (pred, vec![mode; program[pred].functor.arity]);
        listing(&program.linked(), &goals.into_iter().map(entry).collect_vec())
    }
}
