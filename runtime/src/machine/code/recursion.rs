//! Which calls use up the bound of a search.
//!
//! A recursive call makes *progress* on a variable that was taken out of the head's arguments, or
//! that an earlier goal computed. While such a variable is bound the call is most likely walking
//! down its input, and is free. Every cycle of calls holds one that has a `Charge` in skipping code.

use super::variants::{BodyStep, Target, VariantId, Variants};
use crate::ir::{Atom, Clause, LinkedProgram};
use crate::solver::graph::Components;
use crate::term::{Term, Terms, Var};

/// The cycles of the graph of calls between variants.
pub(super) struct Recursion {
    all: Components,
    /// The same for the calls that make no progress.
    idle: Components,
}

/// What kind of call a step is.
pub(super) enum CallKind {
    NotRecursive,
    /// It makes progress on these variables.
    Progressing(Vec<Var>),
    /// It makes none, but each cycle through it has a call that does.
    Passing,
    /// It lies on a cycle without progress.
    Idle,
}

impl Recursion {
    pub fn of(program: &LinkedProgram, variants: &Variants) -> Recursion {
        let mut calls: Vec<(u32, u32, bool)> = Vec::new();
        for (caller, (key, variant)) in variants.all.iter().enumerate() {
            for (clause, plan) in program[key.pred].clauses.iter().zip(&variant.plans) {
                for (step, target) in plan.iter().filter_map(|step| Some((step, step.target?))) {
                    let idle =
                        clause.body[step.literal].goal.atom().is_some_and(|atom| progress(clause, atom).is_empty());
                    calls.extend(target.variants().map(|callee| (caller as u32, callee as u32, idle)));
                }
            }
        }
        let count = variants.all.len();
        let all = calls.iter().map(|&(from, to, _)| (from, to));
        let idle = calls.iter().filter(|(_, _, is_idle)| *is_idle).map(|&(from, to, _)| (from, to));
        Recursion { all: Components::new(count, all), idle: Components::new(count, idle) }
    }

    pub fn is_recursive(&self, variant: VariantId) -> bool {
        self.all.is_cyclic(variant)
    }

    pub fn kind(&self, caller: VariantId, clause: &Clause, step: BodyStep) -> CallKind {
        let callees = || step.target.into_iter().flat_map(Target::variants);
        let cyclic = |components: &Components| callees().any(|callee| components.are_together(callee, caller));
        let Some(atom) = clause.body[step.literal].goal.atom().filter(|_| cyclic(&self.all)) else {
            return CallKind::NotRecursive;
        };
        match progress(clause, atom) {
            vars if !vars.is_empty() => CallKind::Progressing(vars),
            _ if cyclic(&self.idle) => CallKind::Idle,
            _ => CallKind::Passing,
        }
    }
}

/// The variables that a call makes progress on: whole arguments, if any is one.
fn progress(clause: &Clause, atom: &Atom) -> Vec<Var> {
    let is_new = |var: &Var| !clause.head.contains(&Term::Var(*var));
    let whole: Vec<Var> = atom.args.iter().filter_map(Term::as_var).filter(is_new).collect();
    if !whole.is_empty() {
        return whole;
    }
    let changed = atom.args.iter().filter(|arg| !clause.head.contains(arg));
    changed.flat_map(Terms::vars).filter(is_new).collect()
}
