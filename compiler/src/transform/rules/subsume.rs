//! Delete a clause that another subsumes (rule 4 in section 3.2 of the paper on framed normal programs).
//!
//! ```text
//! p(X) :- X \= f(a), q(X).        p(X) :- X \= f(a), q(X).
//! p(X) :- X \= f(_), q(X), r(X).
//! ```

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::ir::clause::embed;
use crate::ir::{Clause, Disequation, Goal, Matcher, Solved, Term};

/// Each clause is compared with this many that are not ground facts, so that the rule takes linear time.
const MOST_CANDIDATES: usize = 48;
/// The most literals in a clause that is compared. Subsumption is NP-complete, and a clause that is missed is harmless.
const LONGEST_BODY: usize = 24;
/// The partial matches tried for one pair of clauses: a few for each literal.
const MOST_MATCHES: usize = 4 * LONGEST_BODY;

/// The clauses that no other subsumes, in their order.
pub fn without_subsumed(mut clauses: Vec<Clause>) -> Vec<Clause> {
    if clauses.len() < 2 {
        return clauses;
    }
    let is_ground_fact = |clause: &Clause| clause.body.is_empty() && clause.names.is_empty();
    let mut facts: FxHashSet<Vec<Term>> = FxHashSet::default();
    clauses.retain(|clause| !is_ground_fact(clause) || facts.insert(clause.head.clone()));
    let candidates: Vec<usize> =
        clauses.iter().positions(|clause| !is_ground_fact(clause)).take(MOST_CANDIDATES).collect();
    let mut kept = vec![true; clauses.len()];
    // From the back, so that of two variants the first stays.
    for (index, clause) in clauses.iter().enumerate().rev() {
        let is_stated = !clause.body.is_empty() && facts.contains(&clause.head);
        kept[index] = !is_stated
            && !candidates.iter().any(|&other| other != index && kept[other] && subsumes(&clauses[other], clause));
    }
    clauses.into_iter().zip(kept).filter_map(|(clause, kept)| kept.then_some(clause)).collect()
}

fn subsumes(general: &Clause, specific: &Clause) -> bool {
    let clash = |(pattern, term): (&Term, &Term)| pattern.as_var().is_none() && pattern.functor() != term.functor();
    if general.body.len().max(specific.body.len()) > LONGEST_BODY || general.head.iter().zip(&specific.head).any(clash)
    {
        return false;
    }
    let Some(matcher) = Matcher::of(&general.head, &specific.head) else { return false };
    // A sort matches any other while its variable is free, so the sorts come last.
    let patterns = general.goals().filter(|goal| goal.disequation().is_none());
    let patterns: Vec<&Goal> = patterns.sorted_by_key(|goal| goal.is_sort()).collect();
    let is_entailed = |demand: Disequation| match demand.solve() {
        Solved::True => true,
        Solved::False => false,
        Solved::Depends(demand) => specific.goals().filter_map(Goal::disequation).any(|given| given.entails(&demand)),
    };
    embed(&patterns, &specific.goals().collect_vec(), &matcher, MOST_MATCHES, &mut |matcher, _| {
        general.goals().filter_map(Goal::disequation).all(|demand| matcher.apply(demand).is_some_and(is_entailed))
    })
}
