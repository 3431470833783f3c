//! The cell of a CSV or TSV file that a run-time error is about.
//!
//! The machine keeps no trace of where a value came from. So this looks for the value in the tables that the queries
//! reach, first in the columns that share variables with the goal.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::analysis::dependency::reachable;
use crate::front::Loaded;
use crate::ir::{Cause, Constraint, Fault, Goal, PredId, Program, Span, Term, Var};

/// A cell that holds the value at fault, and that value.
pub fn at_fault(fault: &Fault, program: &Program, loaded: &Loaded) -> Option<(Span, Term)> {
    let culprits = match &fault.cause {
        _ if loaded.tables.is_empty() => return None,
        Cause::NotANumber(term) | Cause::NotAnInteger(term) | Cause::NotARational(term) => vec![term.clone()],
        Cause::ZeroDivisor => vec![Term::Int(0), Term::float(0.0)],
        _ => return None,
    };
    let values = culprits.iter().filter_map(|term| program.constants.find(term)).collect_vec();
    // An integrity constraint or a transaction is run without being a query.
    let has_goal = |pred: &PredId| {
        program[*pred].clauses.iter().flat_map(|clause| &clause.body).any(|goal| goal.span == fault.span)
    };
    let used = reachable(program, program.queries.iter().map(|query| query.pred).chain(program.ids().filter(has_goal)));
    let flow = Flow::new(program, &used, fault);
    let columns = used.iter().flat_map(|pred| (0..program[*pred].functor.arity).map(move |place| (*pred, place)));
    let (linked, others): (Vec<_>, Vec<_>) = columns.partition(|(pred, place)| flow.reaches_goal(*pred, *place));
    // A zero elsewhere is too common to be a suspect.
    let others = others.into_iter().filter(|_| fault.cause != Cause::ZeroDivisor);
    linked.into_iter().chain(others).find_map(|(pred, place)| {
        let row = program[pred].facts.as_ref()?.iter().find(|row| values.contains(&row[place]))?;
        let (args, functor) = (program.constants.terms(row), program[program.source_of(pred)].functor);
        // Modules and components rename predicates, so the name only says which file to try first.
        let mut files = loaded.tables.iter().sorted_by_key(|table| table.functor != functor);
        Some((files.find_map(|table| table.find(&loaded.sources, &args, place))?, args[place].clone()))
    })
}

/// The classes of arguments that share a variable in some clause.
struct Flow {
    /// The node of each predicate's first argument.
    first: FxHashMap<PredId, usize>,
    classes: UnionFind<usize>,
}

/// The node for the operands of the goal at fault.
const GOAL: usize = 0;

impl Flow {
    fn new(program: &Program, used: &[PredId], fault: &Fault) -> Flow {
        let (mut first, mut nodes) = (FxHashMap::default(), GOAL + 1);
        for pred in used {
            first.insert(*pred, nodes);
            nodes += program[*pred].functor.arity;
        }
        let mut classes = UnionFind::new(nodes);
        for (pred, clause) in used.iter().flat_map(|pred| program[*pred].clauses.iter().map(move |each| (pred, each))) {
            let mut seen: FxHashMap<Var, usize> = FxHashMap::default();
            let mut link = |var: Var, node: usize| _ = classes.union(*seen.entry(var).or_insert(node), node);
            for (pred, args) in clause.atoms().map(|atom| (&atom.pred, &atom.args)).chain([(pred, &clause.head)]) {
                args.iter().zip(first[pred]..).for_each(|(arg, node)| arg.walk(&mut |var| link(var, node)));
            }
            for literal in clause.body.iter().filter(|literal| literal.span == fault.span) {
                operands(&literal.goal, &fault.cause).into_iter().for_each(|var| link(var, GOAL));
            }
        }
        Flow { first, classes }
    }

    fn reaches_goal(&self, pred: PredId, place: usize) -> bool {
        self.classes.equiv(self.first[&pred] + place, GOAL)
    }
}

/// The variables of a goal whose values can be the cause.
fn operands(goal: &Goal, cause: &Cause) -> Vec<Var> {
    let Some(condition) = goal.constraint().and_then(Constraint::condition) else { return Vec::new() };
    let (mut found, mut open) = (Vec::new(), vec![&condition.left, &condition.right]);
    while let Some(term) = open.pop() {
        found.extend(match (cause, term.parts()) {
            (Cause::ZeroDivisor, Some(("/" | "//" | "div" | "mod" | "rem" | "rdiv", [_, divisor]))) => divisor.as_var(),
            (Cause::ZeroDivisor, _) => None,
            _ => term.as_var(),
        });
        open.extend(term.args());
    }
    found
}
