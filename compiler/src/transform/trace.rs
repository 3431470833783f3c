//! The record of the rules applied, of what they have cost, and of where they gave up.

use obvert_runtime::Stop;
use obvert_runtime::unstable::Budget;
use rustc_hash::FxHashMap;

use super::reason::NoDual;
use crate::ir::{Clause, PredId, Terms};

/// About what a node of a derived clause takes, with its share of the clause.
const BYTES_PER_NODE: usize = 48;
/// What a clause costs besides its terms, in nodes, so that one without arguments is not free.
const NODES_PER_CLAUSE: usize = 4;
/// What deriving a node costs, in the steps of a budget.
const STEPS_PER_NODE: usize = 8;

/// A rule of the transformation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// Equations and disequations solved, and what is redundant dropped.
    Simplify,
    /// A negative literal that weak instantiation proves.
    Instantiate,
    /// Recursion over data replaced by its answers.
    Evaluate,
    /// A new predicate for a conjunction.
    Define,
    /// An atom replaced by the bodies of its clauses.
    Unfold,
    /// A conjunction replaced by the predicate defined for it.
    Fold,
    /// A local variable that a function computes.
    Witness,
    /// Local variables that a generator hands to a continuation.
    Continuation,
    /// Local numbers eliminated from linear constraints.
    Project,
    /// The U rule.
    Undefined,
    /// No rule removes a local variable.
    GiveUp,
    /// The negation rule.
    Negate,
    /// Disequations replaced by constructors.
    Complement,
    /// Inlining, merging and dropping what the other rules made.
    CleanUp,
}

impl Rule {
    /// What the manual calls it.
    pub fn name(self) -> &'static str {
        match self {
            Rule::Simplify => "simplify",
            Rule::Instantiate => "weak instantiation",
            Rule::Evaluate => "evaluate",
            Rule::Define => "define",
            Rule::Unfold => "unfold",
            Rule::Fold => "fold",
            Rule::Witness => "functional witness",
            Rule::Continuation => "continuation",
            Rule::Project => "project",
            Rule::Undefined => "U rule",
            Rule::GiveUp => "leave to the runtime",
            Rule::Negate => "negate",
            Rule::Complement => "complement by constructors",
            Rule::CleanUp => "clean up",
        }
    }
}

/// One application of a rule.
#[derive(Clone, Debug)]
pub struct Step {
    /// The rule.
    pub rule: Rule,
    /// The clauses that it read, each with its predicate.
    pub before: Vec<(PredId, Clause)>,
    /// The clauses that it gave.
    pub after: Vec<(PredId, Clause)>,
}

/// Whether the steps are kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tracing {
    /// They are.
    On,
    /// They are only counted.
    #[default]
    Off,
}

/// The steps so far, if anybody asked for them.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    tracing: Tracing,
    /// The steps, in order.
    pub steps: Vec<Step>,
    /// What the rules may spend. They are charged by the nodes of the clauses that they derive.
    pub budget: Budget,
    /// The nodes of the clauses that are kept.
    pub nodes: usize,
    stop: Option<Stop>,
    /// Kept even where the steps are not.
    no_dual: FxHashMap<PredId, NoDual>,
}

impl Trace {
    /// A trace that keeps steps, or one that does not.
    pub fn new(tracing: Tracing) -> Trace {
        Trace { tracing, ..Trace::default() }
    }

    /// Counts some clauses against the budget.
    pub fn charge(&mut self, clauses: &[Clause]) -> Result<(), Stop> {
        let nodes: usize = clauses.iter().map(|clause| NODES_PER_CLAUSE + clause.nodes()).sum();
        self.nodes += nodes;
        let outcome = self
            .budget
            .spend(STEPS_PER_NODE * nodes)
            .and_then(|()| self.budget.hold(self.nodes.saturating_mul(BYTES_PER_NODE)));
        self.stop = self.stop.take().or(outcome.err());
        self.status()
    }

    /// Counts some other work against the budget.
    pub fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.stop = self.stop.take().or(self.budget.spend(steps).err());
        self.status()
    }

    /// Whether the rules may go on. Once they may not, what they have made of the program is of no use.
    pub fn status(&self) -> Result<(), Stop> {
        self.stop.clone().map_or(Ok(()), Err)
    }

    /// Records why a predicate gets no dual, unless an earlier rule has.
    pub fn record_no_dual(&mut self, pred: PredId, reason: NoDual) {
        self.no_dual.entry(pred).or_insert(reason);
    }

    /// Why a predicate has no dual, if a rule gave up on it.
    pub fn why_no_dual(&self, pred: PredId) -> Option<&NoDual> {
        self.no_dual.get(&pred)
    }

    /// Whether it keeps steps.
    pub fn is_on(&self) -> bool {
        self.tracing == Tracing::On
    }

    /// Records that some clauses of one predicate gave some of another, or of the same.
    pub fn record(&mut self, rule: Rule, (from, before): (PredId, &[Clause]), (to, after): (PredId, &[Clause])) {
        let _ = self.charge(after);
        let same = |(a, b): (&Clause, &Clause)| a.head == b.head && a.goals().eq(b.goals());
        if self.is_on() && !(from == to && before.len() == after.len() && before.iter().zip(after).all(same)) {
            let owned =
                |pred: PredId, clauses: &[Clause]| clauses.iter().map(|clause| (pred, clause.clone())).collect();
            self.steps.push(Step { rule, before: owned(from, before), after: owned(to, after) });
        }
    }
}
