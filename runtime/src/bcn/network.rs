//! From schemes to the tables and the tasks that solve them.

use super::answer_table::{AnswerStore, TableReader};
use super::disjunct::DisjunctSolver;
use super::remainder::Remainder;
use super::scheme::{Disjunct, Factor, Schemes, solved};
use super::universal::Universal;
use crate::ir::{Goal, PredId};
use crate::solver::{Constraint, Region};
use crate::term::{Term, Terms, VarSet};

/// With more disjunctions than this in a disjunct, their alternatives are made disjoint before they are conjoined:
/// overlapping ones multiply out.
const MOST_CHOICES: usize = 4;

/// Shepherdson's T or F.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Polarity {
    Success,
    Failure,
}

/// What adds to a table.
pub(super) enum TaskSolver {
    Disjunct(DisjunctSolver),
    Universal(Box<Universal>),
}

/// A solver, and where it stands among the tables.
pub(super) struct Task {
    pub solver: TaskSolver,
    pub inputs: Vec<usize>,
    pub output: usize,
}

impl Task {
    /// Does a little, and says whether there was anything to do.
    pub fn step(&mut self, store: &mut AnswerStore) -> bool {
        match &mut self.solver {
            TaskSolver::Disjunct(join) => join.step(store, self.output),
            TaskSolver::Universal(universal) => universal.step(store, self.output),
        }
    }

    pub fn memory(&self) -> usize {
        match &self.solver {
            TaskSolver::Disjunct(join) => join.memory(),
            TaskSolver::Universal(universal) => universal.memory(),
        }
    }
}

/// The tables of a predicate's successes and failures.
pub(super) fn tables_of(schemes: &Schemes, pred: PredId) -> Option<[usize; 2]> {
    schemes.by_pred.get_index_of(&pred).map(|index| [2 * index, 2 * index + 1])
}

/// The tables after the first iteration, and the tasks that do the others.
pub(super) fn build(schemes: &Schemes) -> (AnswerStore, Vec<Task>) {
    let mut builder = Builder { schemes, store: AnswerStore::default(), tasks: Vec::new() };
    builder.store.tables.resize_with(2 * schemes.by_pred.len(), Default::default);
    let operators = schemes.by_pred.values().flat_map(|scheme| [&scheme.success, &scheme.failure]);
    for (table, disjuncts) in operators.enumerate() {
        disjuncts.iter().for_each(|disjunct| builder.disjunct(disjunct, table));
    }
    (builder.store, builder.tasks)
}

struct Builder<'a> {
    schemes: &'a Schemes,
    store: AnswerStore,
    tasks: Vec<Task>,
}

impl Builder<'_> {
    fn disjunct(&mut self, Disjunct { head, factors }: &Disjunct, output: usize) {
        if factors.is_empty() {
            let answers = Region::all(&head.pattern, &head.constraints);
            return answers.into_iter().for_each(|answer| self.store.tables[output].admit(answer));
        }
        let is_choice = |factor: &Factor| matches!(factor, Factor::Fails(goals) if goals.len() > 1);
        let is_wide = factors.iter().filter(|factor| is_choice(factor)).count() > MOST_CHOICES;
        let readers = |factor: &Factor| match factor {
            Factor::Fails(goals) if is_wide && is_choice(factor) => vec![self.universal(head, goals)],
            Factor::Holds(goal) => self.literal(goal, Polarity::Success).into_iter().collect(),
            Factor::Fails(goals) => goals
                .iter()
                .filter_map(|goal| self.literal(goal, Polarity::Failure).or_else(|| self.opposite(goal)))
                .collect(),
            Factor::AlwaysFails(goals) => vec![self.universal(head, goals)],
        };
        let factors: Vec<Vec<TableReader>> = factors.iter().map(readers).collect();
        let inputs = factors.iter().flatten().map(|reader| reader.table).collect();
        self.tasks.push(Task { solver: TaskSolver::Disjunct(DisjunctSolver::new(head, factors)), inputs, output });
    }

    /// Reads the successes or the failures of a literal.
    fn literal(&self, goal: &Goal, polarity: Polarity) -> Option<TableReader> {
        let atom = goal.atom()?;
        let [successes, failures] = tables_of(self.schemes, atom.pred)?;
        let atom_succeeds = matches!(goal, Goal::Call(_)) == (polarity == Polarity::Success);
        Some(TableReader::new(if atom_succeeds { successes } else { failures }, atom.args.clone()))
    }

    /// Reads where a comparison or a type test is false.
    fn opposite(&mut self, goal: &Goal) -> Option<TableReader> {
        let constraints = vec![Constraint::Condition(goal.constraint()?.condition()?.opposite()?)];
        let (args, table) = (tuple(&goal.vars()), self.store.add_table());
        if let Some(region) = Region::new(&args, &constraints) {
            self.store.tables[table].admit(region);
        }
        Some(TableReader::new(table, args))
    }

    /// Reads where a conjunction fails for all values of the variables that the head lacks.
    fn universal(&mut self, head: &Region, goals: &Vec<Goal>) -> TableReader {
        let mut vars = head.pattern.vars();
        let free = Region { constraints: head.constraints.clone(), ..Region::instances(tuple(&vars)) };
        vars.extend(goals.vars());
        let (mut remainder, mut inputs) = (Remainder::default(), Vec::new());
        if let Some((whole, literals)) = solved(&Region { pattern: tuple(&vars), ..free.clone() }, goals) {
            let readers: Vec<TableReader> =
                literals.iter().filter_map(|goal| self.literal(goal, Polarity::Failure)).collect();
            inputs.extend(readers.iter().map(|reader| reader.table));
            remainder = Remainder::new(whole, readers);
        }
        let (args, output) = (free.pattern.clone(), self.store.add_table());
        self.tasks.push(Task {
            solver: TaskSolver::Universal(Box::new(Universal::new(free, remainder))),
            inputs,
            output,
        });
        TableReader::new(output, args)
    }
}

fn tuple(vars: &VarSet) -> Vec<Term> {
    vars.iter().copied().map(Term::Var).collect()
}
