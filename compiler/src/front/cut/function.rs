//! Proving that goals give a variable at most one value, so that a cut after them loses no answer.
//!
//! The proof is by induction, so a recursive call may assume what is being proved. Unlike the guess in
//! `lint::determinism`, what it cannot prove counts as several values.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::callees::Callees;
use super::clause::{FlatClause, Inputs, fails, flattened};
use super::reading::Reading;
use crate::front::written::{Control, Placed};
use crate::ir::{Bindings, Functor, Relation, Term, Terms, Var, VarSet, deep};

/// The goals and pairs of clauses that the proof for one cut may look at.
const MOST_STEPS: usize = 500_000;

/// That an argument of a predicate is a function of some others.
type Dependency = (Functor, Inputs, usize);

pub struct Prover<'p> {
    callees: &'p Callees<'p>,
    readings: &'p FxHashMap<Functor, Reading>,
    /// What is being proved, and what has been in the course of that.
    assumed: indexmap::IndexSet<Dependency>,
    refuted: FxHashSet<Dependency>,
    steps: usize,
    /// Whether a transaction or an assumption may add facts.
    pub facts_may_change: bool,
}

/// The columns that decide a column of one of the library's predicates.
fn library_inputs(parts: (&str, usize), column: usize) -> Option<&'static [usize]> {
    Some(match (parts, column) {
        (
            (
                "atom_length" | "atom_chars" | "atom_codes" | "atom_number" | "atom_string" | "char_code"
                | "upcase_atom" | "downcase_atom" | "string_length" | "string_chars" | "string_codes" | "number_codes"
                | "=..",
                2,
            ),
            1,
        )
        | (("functor", 3), 1 | 2) => &[0],
        (("atom_concat" | "string_concat" | "arg", 3), 2) => &[0, 1],
        (("is", 2), 0) | (("succ" | "reverse", 2), 0) => &[1],
        (("length" | "last" | "reverse" | "succ" | "flatten" | "list_to_set" | "msort" | "sort" | "keysort", 2), 1)
        | (("sum_list" | "sumlist" | "max_list" | "min_list" | "pairs_keys" | "pairs_values", 2), 1) => &[0],
        (("append" | "plus" | "compare", 3), 0) => &[1, 2],
        (("append" | "plus", 3), 1) => &[0, 2],
        (
            ("append" | "plus" | "nth0" | "nth1" | "numlist" | "delete" | "subtract" | "union" | "intersection", 3),
            2,
        ) => &[0, 1],
        _ => return None,
    })
}

fn is_known(term: &Term, known: &VarSet) -> bool {
    term.all_vars(|var| known.contains(&var))
}

fn occurrences(terms: &impl Terms, var: Var) -> usize {
    let mut count = 0;
    terms.for_each_term(&mut |term| term.walk(&mut |each| count += usize::from(each == var)));
    count
}

impl<'p> Prover<'p> {
    pub fn new(callees: &'p Callees<'p>, readings: &'p FxHashMap<Functor, Reading>) -> Prover<'p> {
        Prover {
            callees,
            readings,
            assumed: Default::default(),
            refuted: Default::default(),
            steps: 0,
            facts_may_change: false,
        }
    }

    /// The predicates that its proofs would not survive a new fact for.
    pub fn premises(&self) -> impl Iterator<Item = Functor> {
        self.assumed.iter().map(|(functor, ..)| *functor)
    }

    /// Whether the goals before the cut at this place may give several values to a variable that is seen after it.
    pub fn has_several(&mut self, clause: &FlatClause, cut: usize, inputs: &Inputs) -> bool {
        let (before, after) = clause.goals.split_at(cut);
        let (mut bindings, mut goals) = (Bindings::default(), Vec::new());
        for goal in before {
            match goal.term.parts() {
                Some(("=", [left, right])) if !bindings.unify(left, right) => return false,
                Some(("=", [_, _])) => {}
                _ => goals.push(goal.term.clone()),
            }
        }
        let later = after.iter().map(|goal| goal.term.clone());
        let seen = bindings.apply(&clause.args(inputs, false).into_iter().chain(later).collect::<Vec<Term>>());
        let (goals, given) = (bindings.apply(&goals), bindings.apply(&clause.args(inputs, true)));
        let (mut known, whole) = (given.vars(), [&goals[..], &seen, &given].concat());
        let open = seen.vars().into_iter().filter(|var| goals.mentions(*var) && !known.contains(var)).collect_vec();
        if open.is_empty() || after.iter().any(fails) {
            return false;
        }
        self.steps = 0;
        self.decide(&goals.into_iter().map(Placed::from).collect_vec(), &whole, &mut known);
        open.iter().any(|var| !known.contains(var))
    }

    /// Adds the variables that the known ones decide. `whole` has all the terms of the clause.
    fn decide(&mut self, goals: &[Placed], whole: &Vec<Term>, known: &mut VarSet) {
        let mut before = None;
        while before.replace(known.len()) != Some(known.len()) && self.steps < MOST_STEPS {
            goals.iter().for_each(|goal| deep(|| self.goal(goal, whole, known)));
        }
    }

    fn goal(&mut self, goal: &Placed, whole: &Vec<Term>, known: &mut VarSet) {
        self.steps += 1;
        // These change what a name or a variable means, which `Control` does not show.
        let is_scoped = |goal: &Term| matches!(goal.parts(), Some(("some" | ":", [_, _])));
        let passes_scoped = matches!(goal.term.parts(), Some(("call" | "phrase", [inner, ..])) if is_scoped(inner));
        if is_known(&goal.term, known) || is_scoped(&goal.term) || passes_scoped {
            return;
        }
        match self.callees.rules.goal(goal) {
            Control::And(first, rest) | Control::If { condition: first, then: rest, otherwise: None } => {
                self.decide(&[flattened(&first), flattened(&rest)].concat(), whole, known);
            }
            Control::If { condition, then, otherwise: Some(other) } => {
                let branch = vec![condition.term.clone(), then.term.clone()];
                if condition
                    .term
                    .all_vars(|var| known.contains(&var) || occurrences(&branch, var) == occurrences(whole, var))
                {
                    let (mut first, mut second) = (known.clone(), known.clone());
                    self.decide(&[flattened(&condition), flattened(&then)].concat(), whole, &mut first);
                    self.decide(&flattened(&other), whole, &mut second);
                    known.extend(first.into_iter().filter(|var| fails(&other) || second.contains(var)));
                }
            }
            Control::Call(call) => self.call(&call.term, known),
            Control::Or(..) | Control::Not(_) | Control::Meta(_) => {}
        }
    }

    fn call(&mut self, call: &Term, known: &mut VarSet) {
        let Some((name, args)) = call.parts() else { return };
        for (column, arg) in args.iter().enumerate() {
            let inputs: Inputs = args.iter().map(|arg| is_known(arg, known)).collect();
            let is_decided = match self.callees.of(call) {
                _ if inputs[column] => false,
                [] if (name, args.len()) == ("=", 2) => inputs[1 - column],
                [] => library_inputs((name, args.len()), column)
                    .is_some_and(|needed| needed.iter().all(|each| inputs[*each])),
                [functor] if Some(*functor) == call.functor() => self.prove((*functor, inputs, column)),
                _ => false,
            };
            if is_decided {
                known.extend(arg.vars());
            }
        }
    }

    fn prove(&mut self, dependency: Dependency) -> bool {
        if self.refuted.contains(&dependency) {
            return false;
        }
        let (place, is_new) = self.assumed.insert_full(dependency.clone());
        if is_new && !self.holds(&dependency) {
            self.assumed.truncate(place);
            self.refuted.insert(dependency);
            return false;
        }
        true
    }

    fn holds(&mut self, (functor, inputs, column): &Dependency) -> bool {
        let rules = &self.callees.rules;
        let Some(predicate) =
            rules.predicates.get(functor).filter(|predicate| !predicate.is_dynamic && !self.facts_may_change)
        else {
            return false;
        };
        if !predicate.tables.is_empty() {
            return matches!(predicate.tables[..], [table] if predicate.clauses.is_empty() && is_key(table, inputs, *column));
        }
        let clauses = rules.clauses(predicate).filter_map(FlatClause::of).collect_vec();
        let can_succeed = |(_, clause): &(usize, &FlatClause)| !clause.goals.iter().any(fails);
        let clauses = clauses.iter().enumerate().filter(can_succeed).collect_vec();
        self.steps += clauses.len().pow(2) / 2;
        let reading = self.readings.get(functor);
        let are_apart = |[(number, one), (_, other)]: [&(usize, &FlatClause); 2]| {
            reading.is_some_and(|reading| reading.commits(*number, inputs))
                || one.excludes(&one.goals, (other, &other.goals), inputs, None)
                || one.goals.is_empty()
                    && other.goals.is_empty()
                    && one.excludes(&[], (other, &[]), inputs, Some(*column))
        };
        self.steps < MOST_STEPS
            && clauses.iter().array_combinations().all(are_apart)
            && clauses.iter().all(|(_, clause)| {
                let whole = clause.goals.iter().chain([&clause.head]).map(|part| part.term.clone()).collect();
                let mut known = clause.args(inputs, true).vars();
                self.decide(&clause.goals, &whole, &mut known);
                is_known(&clause.head.term.args()[*column], &known)
            })
    }
}

/// Whether the rows that agree in the inputs agree in a column.
fn is_key(table: &Relation, inputs: &Inputs, column: usize) -> bool {
    let mut values = FxHashMap::default();
    table.iter().all(|row| {
        let key = row.iter().zip(inputs).filter(|(_, is_input)| **is_input).map(|(value, _)| *value).collect_vec();
        *values.entry(key).or_insert(row[column]) == row[column]
    })
}
