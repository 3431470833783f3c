//! Which variables of a goal can take several values, given those that have one.
//!
//! A call has one answer if each clause has, and the clauses [exclude](exclusion) each other. A recursive call
//! is assumed to have one, and so is a predicate of which nothing is known.

mod exclusion;

use rustc_hash::FxHashMap;

use crate::front::written::Control;
use crate::front::written::is_test;
use crate::front::written::{Placed, equation};
use crate::front::written::{SourcePredicate, SourceRules};
use crate::ir::{Bindings, Columns, Relation, Term, Terms, Var, deep};
use exclusion::Alternative;

/// The term nodes that one program's analysis may visit. Comparing clauses in pairs is quadratic.
const MOST_STEPS: usize = 5_000_000;
/// The levels of a call that a [`Pattern`] keeps: its arguments, and theirs.
const PATTERN_DEPTH: usize = 2;

/// How many values a bound variable can take.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Multiplicity {
    One,
    Several,
    /// The variable occurs once, so nothing sees its values.
    Ignored,
}

/// A variable that is absent is unbound.
pub type Multiplicities = FxHashMap<Var, Multiplicity>;

/// A call down to the arguments of its arguments, with a new variable for each other part. A program has finitely many.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Pattern {
    goal: Term,
    /// For each variable.
    values: Vec<Option<Multiplicity>>,
}

impl Pattern {
    fn of(goal: &Term, values: &Multiplicities) -> Pattern {
        let mut pattern = Pattern { goal: Term::nil(), values: Vec::new() };
        pattern.goal = pattern.outline(goal, PATTERN_DEPTH, values);
        pattern
    }

    fn outline(&mut self, term: &Term, depth: usize, values: &Multiplicities) -> Term {
        match term {
            Term::Compound(compound) if depth > 0 => {
                Term::apply(compound.name(), compound.args().iter().map(|arg| self.outline(arg, depth - 1, values)))
            }
            Term::Compound(_) | Term::Var(_) => {
                let is_all = |value: &Multiplicity| term.all_vars(|var| values.get(&var) == Some(value));
                self.values.push([Multiplicity::One, Multiplicity::Ignored].into_iter().find(is_all));
                Term::var(self.values.len() as u32 - 1)
            }
            _ => term.clone(),
        }
    }

    fn variables(&self, value: Option<Multiplicity>) -> Vec<Term> {
        (0..).zip(&self.values).filter(|(_, each)| **each == value).map(|(number, _)| Term::var(number)).collect()
    }
}

pub struct Determinism<'r, 'a> {
    rules: &'r SourceRules<'a>,
    steps: usize,
    has_one_answer: FxHashMap<Pattern, bool>,
}

fn is_known(term: &Term, values: &Multiplicities) -> bool {
    term.all_vars(|var| values.get(&var) == Some(&Multiplicity::One))
}

fn varies(term: &Term, values: &Multiplicities) -> bool {
    term.any_var(|var| values.get(&var) == Some(&Multiplicity::Several))
}

/// Gives a value to each variable of a term that is unbound or has several.
fn set(term: &Term, value: Multiplicity, values: &mut Multiplicities) {
    term.for_each_var(|var| {
        let entry = values.entry(var).or_insert(value);
        if *entry == Multiplicity::Several {
            *entry = value;
        }
    });
}

/// Runs a goal whose outputs are a function of its inputs.
fn compute(goal: &Term, values: &mut Multiplicities) {
    set(goal, if varies(goal, values) { Multiplicity::Several } else { Multiplicity::One }, values);
}

/// Adds what another branch has bound.
fn join(values: &mut Multiplicities, other: Multiplicities) {
    for (var, value) in other {
        if value == Multiplicity::Several || !values.contains_key(&var) {
            values.insert(var, value);
        }
    }
}

impl<'r, 'a> Determinism<'r, 'a> {
    pub fn new(rules: &'r SourceRules<'a>) -> Self {
        Determinism { rules, steps: 0, has_one_answer: FxHashMap::default() }
    }

    /// Counts steps, and says whether there were any left.
    fn spend(&mut self, steps: usize) -> bool {
        self.steps += steps;
        self.steps < MOST_STEPS
    }

    /// Updates the values to those after a goal.
    pub fn run(&mut self, body: &Placed, values: &mut Multiplicities) {
        self.body(body, values);
        // In `X = f(Y), member(Y, L)` the first goal learns from the second.
        if varies(&body.term, values) {
            self.body(body, values);
        }
    }

    fn body(&mut self, body: &Placed, values: &mut Multiplicities) {
        let goal = self.rules.goal(body);
        let steps = match &goal {
            Control::And(..) => 1,
            Control::If { condition, .. } => condition.term.size() + values.len(),
            _ => body.term.size(),
        };
        if !self.spend(steps) {
            return values.clear();
        }
        deep(|| match goal {
            Control::And(first, rest) => {
                self.body(&first, values);
                self.body(&rest, values);
            }
            Control::Or(..) => self.either(body, values),
            Control::If { condition, .. } if varies(&condition.term, values) => compute(&body.term, values),
            // If this condition has several answers, it gets its own warning.
            Control::If { condition, then, otherwise } => {
                let mut other = values.clone();
                compute(&condition.term, values);
                self.body(&then, values);
                if let Some(otherwise) = otherwise {
                    self.body(&otherwise, &mut other);
                    join(values, other);
                }
            }
            Control::Not(_) => {}
            Control::Meta(_) => compute(&body.term, values),
            Control::Call(call) => self.call(&call.term, values),
        });
    }

    fn either(&mut self, disjunction: &Placed, values: &mut Multiplicities) {
        let (branches, before) = (self.rules.branches(disjunction), std::mem::take(values));
        for branch in &branches {
            let mut own = before.clone();
            self.spend(own.len());
            self.body(branch, &mut own);
            join(values, own);
        }
        let is_bound = |var: &Var| values.get(var).is_some_and(|value| *value != Multiplicity::Ignored);
        let vars = disjunction.term.vars().into_iter().filter(is_bound).map(Term::Var);
        let (known, open): (Vec<Term>, Vec<Term>) = vars.partition(|var| is_known(var, &before));
        let alternatives = branches.into_iter().map(|branch| Alternative::new(&known, &open, branch.term));
        if !open.is_empty() && !self.exclude_each_other(&alternatives.collect::<Vec<_>>()) {
            values.extend(open.vars().into_iter().map(|var| (var, Multiplicity::Several)));
        }
    }

    fn call(&mut self, goal: &Term, values: &mut Multiplicities) {
        if let Some(predicate) = self.rules.predicate(goal) {
            // Facts can narrow a variable to one value. A rule may just as well be testing each.
            let is_data = || self.rules.clauses(predicate).all(|rule| rule.body.is_none() && rule.variables.is_empty());
            let has_one = (!varies(goal, values) || is_data()) && self.has_one_answer(goal, values);
            return set(goal, if has_one { Multiplicity::One } else { Multiplicity::Several }, values);
        }
        let known = |term: &Term| is_known(term, values);
        let has_length = |list: &Term| known(list) || list.list_items().1.is_nil();
        // The arguments in which the library's relations enumerate.
        let enumerated: Vec<&Term> = match goal.parts() {
            _ if is_test(goal) => return,
            Some(("!", [])) => {
                return values
                    .values_mut()
                    .filter(|value| **value == Multiplicity::Several)
                    .for_each(|value| *value = Multiplicity::One);
            }
            Some(("=", [left, right])) if known(left) || known(right) => return set(goal, Multiplicity::One, values),
            Some(("=", [_, _])) if !varies(goal, values) => return,
            Some(("member", [item, list])) if !known(item) && known(list) && self.picks_one(item, list, values) => {
                return set(item, Multiplicity::One, values);
            }
            Some(("member", [item, _]) | ("between", [_, _, item])) => vec![item],
            Some(("nextto", [first, second, _])) => vec![first, second],
            Some(("select" | "permutation" | "clause", args)) => args.iter().collect(),
            Some(("nth0" | "nth1", [index, _, item, ..]) | ("arg", [index, _, item])) if !known(index) => {
                vec![index, item]
            }
            Some(("append" | "atom_concat" | "string_concat", [front, back, _]))
                if !has_length(front) && !has_length(back) =>
            {
                vec![front, back]
            }
            Some(("sub_atom" | "sub_string", [_, before, length, after, part]))
                if [known(before), known(length) || known(part), known(after)].iter().filter(|is| **is).count() < 2 =>
            {
                vec![before, length, after, part]
            }
            // Each list stands for its items.
            Some(("maplist", [closure, lists @ ..])) if lists.iter().all(|list| list.as_var().is_some()) => {
                return self.body(&Placed::from(closure.clone()).extended(lists), values);
            }
            _ => return compute(goal, values),
        };
        enumerated.into_iter().for_each(|term| set(term, Multiplicity::Several, values));
    }

    /// Whether a list is written out, and no two of its items that match give different answers.
    fn picks_one(&mut self, item: &Term, list: &Term, values: &Multiplicities) -> bool {
        let (items, tail) = list.list_items();
        let vars = vec![item.clone(), list.clone()].vars().into_iter();
        let (known, open): (Vec<Term>, Vec<Term>) = vars
            .filter(|var| values.get(var) != Some(&Multiplicity::Ignored))
            .map(Term::Var)
            .partition(|var| is_known(var, values));
        let alternatives: Vec<_> =
            items.iter().map(|each| Alternative::new(&known, &open, equation(item, each))).collect();
        tail.is_nil() && self.exclude_each_other(&alternatives)
    }

    /// Whether all the answers to a call of one of the program's predicates agree.
    fn has_one_answer(&mut self, goal: &Term, values: &Multiplicities) -> bool {
        let pattern = Pattern::of(goal, values);
        let Some(predicate) = self.rules.predicate(goal).filter(|_| pattern.values.contains(&None)) else {
            return true;
        };
        if let Some(known) = self.has_one_answer.get(&pattern) {
            return *known;
        }
        self.has_one_answer.insert(pattern.clone(), true);
        let has_one = match predicate.tables[..] {
            [] => self.clauses_agree(predicate, &pattern),
            [table] => predicate.clauses.is_empty() && self.rows_agree(table, &pattern),
            _ => false,
        };
        self.has_one_answer.insert(pattern, has_one);
        has_one
    }

    fn clauses_agree(&mut self, predicate: &SourcePredicate, pattern: &Pattern) -> bool {
        let (inputs, outputs) = (pattern.variables(Some(Multiplicity::One)), pattern.variables(None));
        let (rules, offset, mut alternatives) = (self.rules, pattern.values.len() as u32, Vec::new());
        for rule in rules.clauses(predicate) {
            let (head, body) = (rule.head_args().to_vec().shifted(offset), rule.body_term().shifted(offset));
            if !self.spend(head.nodes() + body.size()) {
                return true;
            }
            let Some(unifier) = Bindings::unifier(pattern.goal.args(), &head) else { continue };
            let (inputs, outputs, body) = (unifier.apply(&inputs), unifier.apply(&outputs), unifier.apply(&body));
            let lone = (0..rule.variables.len() as u32).filter(|number| rule.occurrences(Var(*number)).len() == 1);
            let mut values: Multiplicities = lone.map(|number| (Var(number + offset), Multiplicity::Ignored)).collect();
            values.extend(inputs.vars().into_iter().map(|var| (var, Multiplicity::One)));
            self.run(&body.clone().into(), &mut values);
            if outputs.iter().any(|output| varies(output, &values)) {
                return false;
            }
            alternatives.push(Alternative::new(&inputs, &outputs, body));
        }
        self.exclude_each_other(&alternatives)
    }

    /// Whether the rows with one key agree in the outputs. The index that this makes is the one that the call needs.
    fn rows_agree(&self, table: &Relation, pattern: &Pattern) -> bool {
        let args = pattern.goal.args();
        let has = |column: &usize, value| args[*column].any_var(|var| pattern.values[var.index()] == value);
        let outputs: Vec<usize> = (0..args.len()).filter(|column| has(column, None)).collect();
        let is_key = |column: &usize| !has(column, None) && !has(column, Some(Multiplicity::Ignored));
        let keys: Vec<usize> = (0..args.len().min(Columns::WIDTH)).filter(is_key).collect();
        let columns = Columns(keys.iter().map(|column| 1 << column).sum());
        let agrees_with_next = |number: u32| {
            let agrees = |next| outputs.iter().all(|column| table.row(number)[*column] == table.row(next)[*column]);
            table.next(columns, number).is_none_or(agrees)
        };
        if !keys.iter().all(|column| args[*column].is_ground()) {
            return (0..table.len() as u32).all(agrees_with_next);
        }
        let value =
            |arg: &Term| if arg.is_ground() { self.rules.constants.find(arg) } else { Some(Default::default()) };
        let first = args.iter().map(value).collect::<Option<Vec<_>>>().and_then(|key| table.first(columns, &key));
        std::iter::successors(first, |number| table.next(columns, *number)).all(agrees_with_next)
    }
}
