//! Deniabilization (section 3.2 of the paper on framed normal programs): an equivalent definition without local
//! variables, for the negation rule to read.
//!
//! Each independent subgoal gets a definition, and the strategies are tried on it in turn. An attempt that fails is
//! taken back whole. A definition that all fail on gets no dual, and the trace says why.
//!
//! This file has the state, `eliminate` has the order of the strategies, and each strategy has a file.

mod cases;
mod continuation;
mod eliminate;
mod fold;
mod project;
mod selection;
pub mod wanted;
mod witness;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Purpose;
use super::reason::{Failure, NoDual, NotDeniable};
use super::rules::independent::{Definition, Variant};
use super::trace::{Rule, Trace};
use crate::analysis::modes::{Call, Modes};
use crate::ir::{Clause, Origin, PredId, Program};

/// A definition's predicate.
#[derive(Clone, Copy)]
struct Defined {
    pred: PredId,
    /// Whether unfolding and folding alone made it deniable, so that it depends on no other attempt.
    is_closed: bool,
}

/// A generator in continuation-passing style.
#[derive(Clone, Copy)]
struct Passing {
    /// The predicate that runs the generator with a continuation.
    via: PredId,
    /// The one that runs a continuation with an answer.
    after: PredId,
}

/// The state of deniabilization. What an attempt adds to it is always at the end of some list.
struct Deniabilizer<'a> {
    program: &'a mut Program,
    trace: &'a mut Trace,
    purpose: Purpose,
    modes: Modes,
    /// The predicates that have a deniable definition, and all the clauses of those.
    deniable: IndexSet<PredId, FxBuildHasher>,
    clauses: Vec<(PredId, Clause)>,
    definitions: IndexMap<Variant, Defined, FxBuildHasher>,
    continuations: IndexMap<Call, Passing, FxBuildHasher>,
    /// The definitions that every strategy has failed on, so that no copy of one is tried again.
    failed: FxHashMap<Variant, NotDeniable>,
    /// How many more clauses may be derived for the current subgoal of the source.
    effort: usize,
    /// The most nodes that a definition may have.
    largest: usize,
    /// How many definitions are waiting for the current one.
    depth: usize,
}

/// The lengths of the lists before an attempt.
struct Checkpoint {
    predicates: usize,
    steps: usize,
    nodes: usize,
    deniable: usize,
    clauses: usize,
    definitions: usize,
    continuations: usize,
}

/// Why the rules may not look into a predicate, if they may not.
fn opacity(program: &Program, pred: PredId, purpose: Purpose) -> Option<NoDual> {
    let predicate = &program[pred];
    if predicate.is_dynamic {
        Some(NoDual::Dynamic(pred))
    } else if let Some(tabling) = predicate.tabling {
        Some(NoDual::Tabled(tabling))
    } else if predicate.primitive.is_some() {
        Some(NoDual::Primitive)
    } else if predicate.origin == Origin::Meta {
        Some(NoDual::UnknownGoal)
    } else if purpose == Purpose::Run && predicate.facts.is_some() {
        Some(NoDual::Facts)
    } else {
        None
    }
}

impl<'a> Deniabilizer<'a> {
    fn new(program: &'a mut Program, trace: &'a mut Trace, purpose: Purpose) -> Deniabilizer<'a> {
        let is_opaque: fn(&Program, PredId) -> bool = match purpose {
            Purpose::Print => |program, pred| opacity(program, pred, Purpose::Print).is_some(),
            Purpose::Run => |program, pred| opacity(program, pred, Purpose::Run).is_some(),
        };
        Deniabilizer {
            modes: Modes::new(program, is_opaque),
            program,
            trace,
            purpose,
            deniable: IndexSet::default(),
            clauses: Vec::new(),
            definitions: IndexMap::default(),
            continuations: IndexMap::default(),
            failed: FxHashMap::default(),
            effort: 0,
            largest: 0,
            depth: 0,
        }
    }

    fn is_opaque(&self, pred: PredId) -> bool {
        opacity(self.program, pred, self.purpose).is_some()
    }

    /// A new predicate with a definition as its clause.
    fn define(&mut self, parent: PredId, definition: &Definition) -> PredId {
        let Definition(clause) = definition;
        let pred = match definition.only_call() {
            Some(atom) => self.program.add_projection(parent, atom.pred, clause.head.len(), clause.span),
            None => self.program.add_helper(self.program.source_of(parent), clause.head.len(), clause.span),
        };
        self.program[pred].define(vec![clause.tidied()]);
        self.trace.record(Rule::Define, (pred, &[]), (pred, std::slice::from_ref(clause)));
        pred
    }

    /// Records the deniable definition of a predicate.
    fn settle(&mut self, pred: PredId, clauses: Vec<Clause>) {
        self.deniable.insert(pred);
        for mut clause in clauses {
            clause.body.retain(|literal| !literal.goal.is_assured());
            self.clauses.push((pred, clause));
        }
    }

    /// Runs a strategy, and takes back all that it did if it fails.
    fn attempt<T>(&mut self, strategy: impl FnOnce(&mut Self) -> Result<T, Failure>) -> Result<T, Failure> {
        let checkpoint = Checkpoint {
            predicates: self.program.len(),
            steps: self.trace.steps.len(),
            nodes: self.trace.nodes,
            deniable: self.deniable.len(),
            clauses: self.clauses.len(),
            definitions: self.definitions.len(),
            continuations: self.continuations.len(),
        };
        strategy(self).inspect_err(|_| self.restore(checkpoint))
    }

    fn restore(&mut self, checkpoint: Checkpoint) {
        let Checkpoint { predicates, steps, nodes, deniable, clauses, definitions, continuations } = checkpoint;
        self.program.truncate(predicates);
        self.trace.steps.truncate(steps);
        self.trace.nodes = nodes;
        self.deniable.truncate(deniable);
        self.clauses.truncate(clauses);
        self.definitions.truncate(definitions);
        self.continuations.truncate(continuations);
    }

    /// Uses up some of the effort, if there is any left.
    fn spend(&mut self, clauses: usize) -> Result<(), Failure> {
        let had_any = self.effort > 0 && self.trace.status().is_ok();
        self.effort = self.effort.saturating_sub(clauses);
        if had_any { Ok(()) } else { Err(Failure::OutOfEffort) }
    }
}
