//! Which generators are *functions*: two-valued, with at most one answer for each input.
//!
//! By induction on the generator's recursion, it is enough that its clauses call only functions, and
//! that no two of them give different outputs for one input.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::modes::{Call, Modes, Plan};
use crate::ir::clause::{Solution, THOROUGH, embed, solved};
use crate::ir::resolution::resolvent;
use crate::ir::{Clause, Goal, Literal, Matcher, Program, Term, Terms};

// Past any of these limits, a generator does not count as a function, which is always safe.

/// The clauses of a predicate that is not all ground facts. Each pair is compared, which is 780 pairs at most.
const MOST_CLAUSES: usize = 40;
/// The pairs of atoms, in the bodies of two clauses, that are tried for a contradiction. Each try unfolds them.
const MOST_ATOM_PAIRS: usize = 40;
/// The nodes of a solved clause. Unification can make one exponentially larger.
const LARGEST_CLAUSE: usize = 2000;
/// The rounds of unfolding in one try, and the calls and the resolvents in one round. The work is exponential in the
/// rounds; the resolvents are enough for two calls with six clauses each.
const MOST_ROUNDS: usize = 3;
const MOST_CALLS: usize = 3;
const MOST_RESOLVENTS: usize = 36;

impl Modes {
    /// Whether a total call has at most one answer.
    pub fn is_function(&mut self, program: &Program, call: &Call) -> bool {
        if let Some(known) = self.functional.get(call) {
            return *known;
        }
        let mut needed: IndexSet<Call> = IndexSet::from([call.clone()]);
        let mut next = 0;
        while let Some(each) = needed.get_index(next).cloned() {
            next += 1;
            let is_test = !each.inputs.contains(&false);
            let plans = self.generator(program, &each).filter(|plans| match self.functional.get(&each) {
                Some(known) => *known,
                None => is_test || agree(program, &each, plans),
            });
            let Some(plans) = plans else {
                self.functional.extend([(call.clone(), false), (each, false)]);
                return false;
            };
            if !is_test && !self.functional.contains_key(&each) {
                needed.extend(plans.iter().flat_map(|plan| plan.calls.iter().flatten().cloned()));
            }
        }
        self.functional.extend(needed.into_iter().map(|call| (call, true)));
        true
    }
}

fn agree(program: &Program, call: &Call, plans: &[Plan]) -> bool {
    if plans.iter().all(|plan| plan.clause.names.is_empty()) {
        let mut results: FxHashMap<Vec<&Term>, &Vec<Term>> = FxHashMap::default();
        return plans.iter().all(|plan| {
            *results.entry(call.inputs_of(&plan.clause.head)).or_insert(&plan.clause.head) == &plan.clause.head
        });
    }
    plans.len() <= MOST_CLAUSES
        && plans.iter().array_combinations().all(|[first, second]| pair_agrees(program, call, first, second))
}

/// Whether two clauses give the same outputs wherever both apply.
fn pair_agrees(program: &Program, call: &Call, first: &Plan, second: &Plan) -> bool {
    let other = second.clause.shifted(first.clause.names.len() as u32);
    let span = other.span;
    let equate = |lefts: Vec<&Term>, rights: Vec<&Term>| {
        let pairs = lefts.into_iter().cloned().zip(rights.into_iter().cloned());
        pairs.map(|(left, right)| Literal::new(Goal::Equal(left, right), span)).collect_vec()
    };
    let mut both = Clause {
        head: [&first.clause.head, &other.head]
            .map(|head| Term::tuple(call.outputs_of(head).into_iter().cloned()))
            .into(),
        body: [
            equate(call.inputs_of(&first.clause.head), call.inputs_of(&other.head)),
            first.clause.body.clone(),
            other.body,
        ]
        .concat(),
        names: [&first.clause.names[..], &other.names].concat(),
        span,
    };
    let functions: Vec<&Call> = first.calls.iter().chain(&second.calls).flatten().collect();
    loop {
        both = match solved(&both, LARGEST_CLAUSE) {
            Solution::Solved(both) => both,
            Solution::False => return true,
            Solution::TooLarge => return false,
        };
        // Two calls of one function with the same inputs have the same outputs.
        let calls = both.goals().filter_map(|goal| if let Goal::Call(atom) = goal { Some(atom) } else { None });
        let twins = calls.array_combinations().cartesian_product(&functions).find(|([a, b], function)| {
            a.pred == function.pred
                && b.pred == function.pred
                && function.inputs_of(&a.args) == function.inputs_of(&b.args)
        });
        let Some(([a, b], function)) = twins else { break };
        let equations = equate(function.outputs_of(&a.args), function.outputs_of(&b.args));
        both.body.extend(equations);
    }
    let atoms = both.body.iter().filter(|literal| literal.goal.atom().is_some());
    let clash = |[a, b]: [&Literal; 2]| {
        let pair = Clause::tidy(&Vec::new(), &vec![a.clone(), b.clone()], &both.names, span);
        a.any_var(|var| b.mentions(var)) && is_unprovable(program, &pair, &mut Vec::new())
    };
    both.head[0] == both.head[1] || atoms.array_combinations().take(MOST_ATOM_PAIRS).any(clash)
}

/// Whether a body has no proof, as `le(X,Y), gt(X,Y)` has none: unfolding all of its atoms leaves
/// only bodies that fail, or that hold an instance of an earlier one and so need a shorter proof of it.
fn is_unprovable(program: &Program, clause: &Clause, earlier: &mut Vec<Clause>) -> bool {
    let goals: Vec<&Goal> = clause.goals().collect();
    let recurs =
        |old: &Clause| embed(&old.goals().collect_vec(), &goals, &Matcher::default(), THOROUGH, &mut |_, _| true);
    let contradicts = |goal: &&Goal| matches!(goal, Goal::Not(atom) if goals.contains(&&Goal::Call(atom.clone())));
    if goals.iter().any(contradicts) || earlier.iter().any(recurs) {
        return true;
    }
    let places: Vec<usize> = goals.iter().positions(|goal| matches!(goal, Goal::Call(_))).collect();
    let choices = |place: &usize| goals[*place].atom().map_or(&[][..], |atom| &program[atom.pred].clauses[..]);
    let has_table =
        clause.atoms().any(|atom| program[atom.pred].facts.is_some() || program[atom.pred].primitive.is_some());
    if earlier.len() >= MOST_ROUNDS
        || has_table
        || !(1..=MOST_CALLS).contains(&places.len())
        || places.iter().map(|place| choices(place).len()).product::<usize>() > MOST_RESOLVENTS
    {
        return false;
    }
    earlier.push(clause.clone());
    let unprovable = places.iter().map(choices).multi_cartesian_product().all(|chosen| {
        match resolvent(clause, &places.iter().copied().zip(chosen).collect_vec(), LARGEST_CLAUSE) {
            Solution::Solved(resolvent) => is_unprovable(program, &resolvent, earlier),
            Solution::False => true,
            Solution::TooLarge => false,
        }
    });
    earlier.pop();
    unprovable
}
