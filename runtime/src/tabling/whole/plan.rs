//! The order of a rule's joins, chosen by the sizes that its tables have now.
//!
//! Each step takes the atom that is expected to give the fewest rows. One that only has to be there is a test, so the
//! edge that closes a cycle, or an atom whose other columns nothing uses, never multiplies the rows.

use itertools::Itertools;

use super::job::SELECTIVITY;
use super::rules::{Rule, result};
use super::store::Store;
use crate::ir::{Atom, Goal, PredId};
use crate::relation::{Columns, Constants, Value};
use crate::solver::Constraint;
use crate::tabling::registers::is_plain;
use crate::term::{Term, Terms, Var, VarSet};

/// Making an index costs about this many times as much for a row as reading the row does.
const INDEX_COST: f64 = 3.0;

/// Pairs of a column and the register that gets its values.
pub type Reads = Vec<(usize, usize)>;

/// A probe that comes right after a join, and that only one value of an entry has a part in. Most entries of a large
/// join fail it, so it is also tried on each before that is copied.
pub struct Sieve {
    pub set: usize,
    pub key: Vec<usize>,
    pub wanted: bool,
    /// The place of that value in the key, and in an entry.
    pub place: usize,
    pub column: usize,
}

pub enum Step {
    /// Each row becomes one for each entry of its group in an index. `atom` is the atom's place in the rule.
    Join {
        index: usize,
        atom: usize,
        key: Vec<usize>,
        reads: Reads,
        sieve: Option<Sieve>,
    },
    /// Keeps the rows whose key is in a set or, if not `wanted`, those whose key is not.
    Probe {
        set: usize,
        key: Vec<usize>,
        wanted: bool,
    },
    /// Keeps those in which two registers are equal, or differ.
    Compare {
        registers: [usize; 2],
        wanted: bool,
    },
    Constant(usize, Value),
    /// A constraint, the registers that it reads, and the one that it gives a value.
    Test(Constraint, Vec<usize>, Option<usize>),
}

pub struct Plan {
    /// The atom whose rows are read first, if there is any, and how.
    pub first: Option<usize>,
    pub reads: Reads,
    pub steps: Vec<Step>,
    /// For each step, the registers with values that a later one or the head needs.
    pub live: Vec<Vec<usize>>,
    pub head: Vec<usize>,
    /// The set of the rows that have been derived.
    pub derived: usize,
    pub registers: usize,
    /// The rows of each atom's table when it was made.
    pub sizes: Vec<usize>,
}

impl Step {
    /// The registers that it reads, and those that it writes.
    fn registers(&self) -> (Vec<usize>, Vec<usize>) {
        match self {
            Step::Join { key, reads, .. } => (key.clone(), reads.iter().map(|(_, register)| *register).collect()),
            Step::Probe { key, .. } => (key.clone(), Vec::new()),
            Step::Compare { registers, .. } => (registers.to_vec(), Vec::new()),
            Step::Constant(register, _) => (Vec::new(), vec![*register]),
            Step::Test(_, operands, result) => (operands.clone(), result.iter().copied().collect()),
        }
    }
}

/// When a rule's constraints are tested.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Testing {
    /// As soon as their variables have values.
    Early,
    /// After all the joins and in their own order, since those may be what keeps an error from them.
    Last,
}

pub struct Planner<'a> {
    pub rule: &'a Rule,
    pub store: &'a mut Store,
    pub constants: &'a Constants,
    pub testing: Testing,
    /// About how many rows a table that still grows will have.
    pub expected: usize,
}

/// A goal of a rule, by its place among the atoms or among the tests.
#[derive(Clone, Copy)]
enum Choice {
    Atom(usize),
    Test(usize),
}

fn bound(atom: &Atom, known: &VarSet) -> Columns {
    let places = atom.args.iter().positions(|arg| arg.all_vars(|var| known.contains(&var)));
    Columns(places.fold(0, |mask, column| mask | 1 << column))
}

impl Planner<'_> {
    /// The plan that starts with this atom, or else with the best.
    pub fn plan(&mut self, pred: PredId, first: Option<usize>) -> Plan {
        let (rule, mut occurrences) = (self.rule, vec![0; self.rule.variables]);
        let mut count = |var: Var| occurrences[var.index()] += 1;
        rule.head.for_each_var(&mut count);
        rule.atoms.for_each_var(&mut count);
        rule.tests.for_each_var(&mut count);
        let choices = if rule.is_ordered { 1 } else { rule.atoms.len() };
        let starts =
            if first.is_some() || rule.atoms.is_empty() { vec![first] } else { (0..choices).map(Some).collect() };
        let orders = starts.into_iter().map(|first| (first, self.order(first, &occurrences)));
        let (first, (_, order)) =
            orders.min_by(|(_, (one, _)), (_, (other, _))| one.total_cmp(other)).unwrap_or_default();

        let mut writer = Writer {
            constants: self.constants,
            known: VarSet::default(),
            steps: Vec::new(),
            registers: rule.variables,
        };
        let (reads, checks) = first
            .map(|first| writer.reads(&rule.atoms[first].args, 0..rule.atoms[first].args.len()))
            .unwrap_or_default();
        writer.check(checks);
        for choice in order {
            match choice {
                Choice::Atom(place) => self.join(&mut writer, place, &occurrences),
                Choice::Test(place) => self.test(&mut writer, &rule.tests[place]),
            }
        }
        let (head, derived) = (writer.operands(&rule.head), self.store.set(pred, Columns((1 << rule.head.len()) - 1)));
        add_sieves(&mut writer.steps, (derived, &head));
        let (mut needed, mut live) = (head.clone(), Vec::new());
        for (reads, writes) in writer.steps.iter().rev().map(Step::registers) {
            live.push(needed.iter().copied().unique().collect_vec());
            needed.retain(|register| !writes.contains(register));
            needed.extend(reads);
        }
        live.reverse();
        let reads = reads.into_iter().filter(|(_, register)| needed.contains(register)).collect();
        let sizes = rule.atoms.iter().map(|atom| self.store.tables[&atom.pred].len()).collect();
        Plan { first, reads, steps: writer.steps, live, head, derived, registers: writer.registers, sizes }
    }

    /// The other goals in order, and about how many rows they will handle.
    fn order(&mut self, first: Option<usize>, occurrences: &[usize]) -> (f64, Vec<Choice>) {
        let rule = self.rule;
        let mut atoms = (0..rule.atoms.len()).filter(|place| Some(*place) != first).collect_vec();
        let (mut tests, mut order) = ((0..rule.tests.len()).collect_vec(), Vec::new());
        let mut known = first.map(|first| rule.atoms[first].vars()).unwrap_or_default();
        let mut cost = first.map_or(1.0, |first| self.store.tables[&rule.atoms[first].pred].len() as f64);
        let mut rows = first
            .filter(|_| !atoms.is_empty())
            .map_or(1.0, |first| self.matches(&rule.atoms[first], &VarSet::default()));
        loop {
            let is_ready = |place: &usize| {
                let goal = &rule.tests[*place];
                (self.testing == Testing::Early || atoms.is_empty())
                    && (goal.all_vars(|var| known.contains(&var)) || result(goal, &known).is_some())
            };
            if let Some(ready) = tests.iter().position(is_ready) {
                let place = tests.remove(ready);
                known.extend(rule.tests[place].vars());
                order.push(Choice::Test(place));
                continue;
            }
            let growth = |place: &usize| {
                let atom = &rule.atoms[*place];
                let matches = self.matches(atom, &known);
                // A test goes before any join.
                match is_probe(atom, &known, occurrences) {
                    true => matches.min(1.0) - 1.0,
                    false if rule.is_ordered && *place != atoms[0] => f64::INFINITY,
                    false => matches,
                }
            };
            let Some((best, growth)) =
                atoms.iter().map(growth).enumerate().min_by(|one, other| one.1.total_cmp(&other.1))
            else {
                return (cost, order);
            };
            let atom = &rule.atoms[atoms[best]];
            let (key, size) = ((atom.pred, bound(atom, &known)), self.store.tables[&atom.pred].len() as f64);
            cost += rows
                + match is_probe(atom, &known, occurrences) {
                    true => size * f64::from(!self.store.sets.contains_key(&key)),
                    false => size * f64::from(!self.store.indexes.contains_key(&key)) * INDEX_COST + rows * growth,
                };
            rows *= if is_probe(atom, &known, occurrences) { growth + 1.0 } else { growth };
            known.extend(atom.vars());
            order.push(Choice::Atom(atoms.remove(best)));
        }
    }

    /// About how many rows an atom has for some values of the known variables. Columns are rarely independent, so each
    /// after the one with the most values counts for less than it would.
    fn matches(&mut self, atom: &Atom, known: &VarSet) -> f64 {
        let Some(table) = self.store.tables.get_mut(&atom.pred) else { return 0.0 };
        let values = bound(atom, known)
            .places()
            .into_iter()
            .map(|column| table.values(column))
            .sorted_by(|one, other| other.total_cmp(one));
        let keys: f64 = values.zip(0..).map(|(values, rank)| values.powf(0.5_f64.powi(rank))).product();
        table.len() as f64 / keys
    }

    fn join(&mut self, writer: &mut Writer, place: usize, occurrences: &[usize]) {
        let atom = &self.rule.atoms[place];
        let columns = bound(atom, &writer.known);
        let key = writer.operands(columns.pick(&atom.args));
        if is_probe(atom, &writer.known, occurrences) {
            return writer.steps.push(Step::Probe { set: self.store.set(atom.pred, columns), key, wanted: true });
        }
        // Few rows of a large join meet a much smaller table. As a probe, that is tried before they are copied.
        let size = |atom: &Atom| self.store.tables[&atom.pred].len();
        if let Some(Step::Join { atom: before, .. }) = writer.steps.last()
            && !key.is_empty()
            && size(atom) * SELECTIVITY < size(&self.rule.atoms[*before])
        {
            writer.steps.push(Step::Probe { set: self.store.set(atom.pred, columns), key: key.clone(), wanted: true });
        }
        let index = self.store.index(atom.pred, columns, self.expected);
        let (reads, checks) = writer.reads(&atom.args, self.store.indexes[index].rest.iter().copied());
        writer.steps.push(Step::Join { index, atom: place, key, reads, sieve: None });
        writer.check(checks);
    }

    fn test(&mut self, writer: &mut Writer, goal: &Goal) {
        let step = match goal {
            Goal::Not(atom) => Step::Probe {
                set: self.store.set(atom.pred, bound(atom, &writer.known)),
                key: writer.operands(&atom.args),
                wanted: false,
            },
            Goal::Constraint(Constraint::Differ(own)) if is_plain(&own.left) && is_plain(&own.right) => {
                Step::Compare { registers: [&own.left, &own.right].map(|side| writer.operand(side)), wanted: false }
            }
            Goal::Constraint(constraint) => {
                let result = result(goal, &writer.known);
                let operands =
                    goal.vars().into_iter().filter(|var| Some(*var) != result).map(|var| var.index()).collect();
                writer.known.extend(result);
                Step::Test(constraint.clone(), operands, result.map(|var| var.index()))
            }
            _ => return,
        };
        writer.steps.push(step);
    }
}

/// The last probe is the one for the rows that have been derived.
fn add_sieves(steps: &mut [Step], (derived, head): (usize, &Vec<usize>)) {
    for number in 0..steps.len() {
        let (set, key, wanted) = match steps.get(number + 1) {
            Some(Step::Probe { set, key, wanted }) => (*set, key.clone(), *wanted),
            Some(_) => continue,
            None => (derived, head.clone(), false),
        };
        if let Step::Join { reads, sieve, .. } = &mut steps[number] {
            let uses = key.iter().enumerate().cartesian_product(&*reads).filter(|((_, used), (_, read))| *used == read);
            let only = uses.map(|((place, _), (column, _))| (place, *column)).exactly_one().ok();
            *sieve = only.map(|(place, column)| Sieve { set, key, wanted, place, column });
        }
    }
}

/// Whether nothing uses the values that an atom would give.
fn is_probe(atom: &Atom, known: &VarSet, occurrences: &[usize]) -> bool {
    atom.all_vars(|var| known.contains(&var) || occurrences[var.index()] == 1)
}

/// The steps of a plan so far. A variable's register has its number, and the others come after those.
struct Writer<'a> {
    constants: &'a Constants,
    known: VarSet,
    steps: Vec<Step>,
    registers: usize,
}

impl Writer<'_> {
    fn fresh(&mut self) -> usize {
        self.registers += 1;
        self.registers - 1
    }

    fn operand(&mut self, term: &Term) -> usize {
        term.as_var().map(|var| var.index()).unwrap_or_else(|| {
            let register = self.fresh();
            self.steps.push(Step::Constant(register, self.constants.value(term)));
            register
        })
    }

    fn operands<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) -> Vec<usize> {
        terms.into_iter().map(|term| self.operand(term)).collect()
    }

    /// How to read these columns of an atom, and the registers that must then equal a term.
    fn reads(&mut self, args: &[Term], columns: impl Iterator<Item = usize>) -> (Reads, Vec<(usize, Term)>) {
        let mut checks = Vec::new();
        let mut register = |arg: &Term| match arg.as_var() {
            Some(var) if self.known.insert(var) => var.index(),
            _ => {
                checks.push((self.fresh(), arg.clone()));
                self.registers - 1
            }
        };
        (columns.enumerate().map(|(place, column)| (place, register(&args[column]))).collect(), checks)
    }

    fn check(&mut self, checks: Vec<(usize, Term)>) {
        for (register, term) in checks {
            let registers = [register, self.operand(&term)];
            self.steps.push(Step::Compare { registers, wanted: true });
        }
    }
}
