//! Finding the predicates that a job needs duals of, as making one deniable calls for others.

use indexmap::IndexMap;
use obvert_runtime::unstable::open_negations;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Deniabilizer;
use crate::analysis::dependency::reachable;
use crate::ir::{Clause, Goal, PredId, Program, Terms};
use crate::transform::trace::Trace;
use crate::transform::{Job, Purpose};

/// Definitions without local variables, for the negation rule to read.
pub struct DeniableDefinitions {
    /// The clauses of each predicate, oldest predicate first.
    pub clauses: IndexMap<PredId, Vec<Clause>, FxBuildHasher>,
    /// The predicates among them that run continuations. They are called with no others than their own.
    pub exhaustive: FxHashSet<PredId>,
}

/// The deniable definitions of all that the job needs a dual of. The trace has the reasons for any that are missing.
pub fn deniabilize(program: &mut Program, job: &Job, trace: &mut Trace) -> DeniableDefinitions {
    let negated_in = |clause: &Clause| {
        clause
            .goals()
            .filter_map(|goal| if let Goal::Not(atom) = goal { Some(atom.pred) } else { None })
            .collect::<Vec<_>>()
    };
    let mut wanted: Vec<PredId> = job.negated.to_vec();
    if job.purpose == Purpose::Print {
        let live = reachable(program, job.roots.iter().chain(job.negated).copied());
        wanted.extend(
            live.iter()
                .filter(|pred| !program[**pred].is_sequential())
                .flat_map(|pred| program[*pred].clauses.iter().flat_map(negated_in)),
        );
    } else {
        let entry = |pred: &PredId| (*pred, program.entry_modes(*pred));
        wanted.extend(open_negations(&program.linked(), &job.roots.iter().map(entry).collect::<Vec<_>>()));
    }
    let mut state = Deniabilizer::new(program, trace, job.purpose);
    let (mut tried, mut next, mut read): (FxHashSet<PredId>, usize, usize) = (FxHashSet::default(), 0, 0);
    while let Some(&pred) = wanted.get(next).filter(|_| state.trace.status().is_ok()) {
        next += 1;
        if tried.insert(pred) {
            state.predicate(pred);
        }
        // The dual of a clause calls the duals of its tests, but its witnesses as they are.
        for (_, clause) in &state.clauses[std::mem::replace(&mut read, state.clauses.len())..] {
            let mut known = clause.head.vars();
            for goal in clause.goals() {
                if let Goal::Call(atom) = goal
                    && atom.all_vars(|var| known.contains(&var))
                {
                    wanted.push(atom.pred);
                }
                known.extend(goal.vars());
            }
        }
    }
    let mut deniable: IndexMap<PredId, Vec<Clause>, FxBuildHasher> =
        state.deniable.iter().map(|pred| (*pred, Vec::new())).collect();
    state.clauses.into_iter().for_each(|(pred, clause)| deniable.entry(pred).or_default().push(clause));
    deniable.sort_keys();
    let exhaustive = state.continuations.values().map(|passing| passing.after).collect();
    DeniableDefinitions { clauses: deniable, exhaustive }
}
