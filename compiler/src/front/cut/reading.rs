//! What the cuts of one predicate come to, under a mode.

use super::clause::{FlatClause, Inputs};

/// One cut, and the later clauses that it keeps from running.
#[derive(Clone)]
struct Commit {
    /// The inputs that decide whether it is reached.
    deciding: Inputs,
    /// Those clauses, but for the ones that would fail there anyway. A green cut has none.
    prunes: Vec<usize>,
}

/// Two modes with equal readings give the same clauses.
#[derive(Clone)]
pub struct Reading(Vec<Option<Commit>>);

impl Reading {
    pub fn new(clauses: &[FlatClause], inputs: &Inputs) -> Reading {
        let commit = |clause: &FlatClause| {
            clause.guard().map(|_| Commit { deciding: clause.deciding(inputs), prunes: Vec::new() })
        };
        let mut commits: Vec<Option<Commit>> = clauses.iter().map(commit).collect();
        for (number, later) in clauses.iter().enumerate() {
            // A test stands in for a cut only if nothing runs before it, which the cut may have kept from an error.
            let mut test = later.first_test();
            for (clause, commit) in clauses[..number].iter().zip(&mut commits[..number]).rev() {
                if let (Some(guard), Some(commit)) = (clause.guard(), commit)
                    && !clause.excludes(guard, (later, test), inputs, None)
                {
                    commit.prunes.push(number);
                    test = &[];
                }
            }
        }
        Reading(commits)
    }

    /// Whether, given only these inputs, a clause that succeeds rules out all later ones.
    pub fn commits(&self, clause: usize, inputs: &Inputs) -> bool {
        let is_decided =
            |commit: &Commit| commit.deciding.iter().zip(inputs).all(|(decides, is_given)| !decides || *is_given);
        self.0.get(clause).and_then(Option::as_ref).is_some_and(is_decided)
    }

    /// The earlier clauses whose cuts prune this one, each with the inputs that decide that.
    pub fn pruning(&self, clause: usize) -> impl Iterator<Item = (usize, &Inputs)> {
        let commits = self.0.iter().enumerate().filter_map(|(number, commit)| Some((number, commit.as_ref()?)));
        commits
            .filter(move |(_, commit)| commit.prunes.binary_search(&clause).is_ok())
            .map(|(number, commit)| (number, &commit.deciding))
    }
}

impl PartialEq for Reading {
    fn eq(&self, other: &Reading) -> bool {
        (0..self.0.len()).all(|clause| self.pruning(clause).eq(other.pruning(clause)))
    }
}
