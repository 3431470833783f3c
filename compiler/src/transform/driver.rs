//! The passes, and their order. Each takes the stage that the one before it gives, so no other order compiles.

use obvert_runtime::Stop;

use super::check::{self, require};
use super::deniable::wanted::{self, DeniableDefinitions};
use super::rules::{bounds, cleanup, evaluate, intensional, mistyped, nwi, order, simplify};
use super::tabling::{choose_tables, keep_loops_untabled};
use super::trace::Trace;
use super::{Dynamic, Job, Pass, Purpose, dual};
use crate::analysis::dependency::reachable;
use crate::ir::invariant::{self, Violation};
use crate::ir::{Origin, PredId, Program};

/// Runs the passes. `observe` sees the program after each.
pub fn transform(
    program: &mut Program,
    job: &Job,
    trace: &mut Trace,
    observe: &mut dyn FnMut(Pass, &Program),
) -> Result<(), Stop> {
    require("before the passes", || check::program(program));
    let mut driver = Driver { program, job, trace, observe };
    let simplified = driver.simplify()?;
    let evaluated = driver.evaluate(simplified)?;
    let deniable = driver.deniabilize(evaluated)?;
    let negated = driver.negate(deniable)?;
    driver.clean_up(negated)
}

/// The stage at which clauses are solved and tables are chosen.
struct Simplified {
    /// The predicates that the job reached at the start.
    live: Vec<PredId>,
}

/// The stage at which a predicate that is still tabled will remain so.
struct Evaluated;

/// The stage at which duals have taken the place of negations.
struct Negated;

struct Driver<'a> {
    program: &'a mut Program,
    job: &'a Job<'a>,
    trace: &'a mut Trace,
    observe: &'a mut dyn FnMut(Pass, &Program),
}

impl Driver<'_> {
    fn simplify(&mut self) -> Result<Simplified, Stop> {
        let Driver { program, job, trace, .. } = self;
        if job.dynamic == Dynamic::Fixed {
            program.ids().for_each(|pred| program[pred].is_dynamic = false);
        }
        let live = reachable(program, job.roots.iter().chain(job.negated).copied());
        for &pred in &live {
            if program[pred].origin != Origin::Query && program[pred].may_be_rewritten() {
                simplify::simplify_predicate(program, pred, trace);
                nwi::drop_avoidable(program, pred, trace);
                trace.status()?;
            }
        }
        choose_tables(program);
        self.finish(Pass::Simplify, None, |program, _| check::tabled_by_component(program))?;
        Ok(Simplified { live })
    }

    fn evaluate(&mut self, Simplified { live }: Simplified) -> Result<Evaluated, Stop> {
        // A run fills the tables as it needs them.
        let preds = if self.job.purpose == Purpose::Print { &live[..] } else { &[] };
        evaluate::evaluate(self.program, preds, self.trace);
        self.finish(Pass::Evaluate, None, |program, trace| {
            check::tabled_by_component(program)?;
            check::tables_are_explained(program, preds, trace)
        })?;
        Ok(Evaluated)
    }

    fn deniabilize(&mut self, _: Evaluated) -> Result<DeniableDefinitions, Stop> {
        let deniable = wanted::deniabilize(self.program, self.job, self.trace);
        let mut copy = self.program.clone();
        for (&pred, clauses) in &deniable.clauses {
            copy[pred].facts = None;
            copy[pred].define(clauses.clone());
            // The predicates in continuation-passing style have no other definition.
            if matches!(self.program[pred].origin, Origin::Generated(_)) && self.program[pred].is_empty() {
                self.program[pred].clauses = copy[pred].clauses.clone();
            }
        }
        self.finish(Pass::Deniabilize, Some(&copy), |program, _| {
            deniable.clauses.iter().try_for_each(|(pred, clauses)| invariant::deniable(program, *pred, clauses))
        })?;
        Ok(deniable)
    }

    fn negate(&mut self, deniable: DeniableDefinitions) -> Result<Negated, Stop> {
        let wanted = self.job.negated;
        dual::add_duals(self.program, deniable.clauses.into_iter().collect(), &deniable.exhaustive, self.trace);
        dual::add_relays(self.program, wanted);
        self.finish(Pass::Negate, None, |program, trace| {
            invariant::duals_are_called(program)?;
            check::duals_or_reasons(program, wanted, trace)
        })?;
        Ok(Negated)
    }

    fn clean_up(&mut self, _: Negated) -> Result<(), Stop> {
        let Driver { program, job, trace, .. } = self;
        let roots = [job.roots, &program.duals_of(job.negated)].concat();
        cleanup::clean_up(program, &roots, job.purpose, trace);
        if job.purpose == Purpose::Print {
            if program.types.is_some() {
                let mut live = reachable(program, roots.iter().copied());
                live.retain(|pred| program[*pred].may_be_rewritten());
                mistyped::drop_mistyped(program, &live, trace);
                intensional::to_horn(program, &live, trace);
                cleanup::clean_up(program, &roots, job.purpose, trace);
            }
            bounds::drop_implied(program, &roots, trace);
            keep_loops_untabled(program);
        }
        order::tests_first(program, &roots);
        self.finish(Pass::CleanUp, None, |program, _| invariant::duals_are_called(program))
    }

    /// Ends a pass, unless the budget has: checks the invariant and what the pass promises, and shows its result. That
    /// is `copy`, if the pass worked on one.
    fn finish(
        &mut self,
        pass: Pass,
        copy: Option<&Program>,
        promise: impl FnOnce(&Program, &Trace) -> Result<(), Violation>,
    ) -> Result<(), Stop> {
        self.trace.status()?;
        require(format_args!("after {pass:?}"), || {
            check::program(self.program)?;
            copy.map_or(Ok(()), check::program)?;
            promise(self.program, self.trace)
        });
        (self.observe)(pass, copy.unwrap_or(self.program));
        Ok(())
    }
}
