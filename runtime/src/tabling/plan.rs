//! Turning the clauses of a component into joins, for one pattern of bound arguments.
//!
//! This is the magic-sets rewriting with supplementary relations. Each predicate and pattern has a
//! relation of *demands* and one of *answers*. A clause is cut at each of its recursive atoms, and
//! what is known there is kept in a relation of its own:
//!
//! ```text
//! r(X, Y) :- e(X, Z), r(Z, W), f(W, Y).        demand(X), e(X, Z)          ->  kept(X, Z), demand(Z)
//!                                              kept(X, Z), r(Z, W), f(W, Y) ->  r(X, Y)
//! ```

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;

use super::Tables;
use super::delta::{self, Access, ColumnUse, DeltaRule};
use super::ground::{CallPattern, MagicProgram, ROOT};
use super::store::Node;
use super::whole::Attempt;
use crate::ir::{Atom, Clause, Goal, PredId};
use crate::machine::executable::Executable;
use crate::relation::{Columns, Relation, Value};
use crate::solver::Constraint;
use crate::term::{Term, Terms, Var, VarSet};

/// Each pattern of bound arguments is a copy of the rules, so there may be only this many more than predicates.
const MOST_PATTERNS: usize = 4096;
/// A rewritten program with more patterns than this answers the calls of the other predicates in it too. One for
/// each would take quadratic time.
const MOST_PRIVATE: usize = 8;

type Op = delta::Op<Rc<CallPattern>>;
type RowSource = delta::RowSource<Rc<CallPattern>>;

/// Which rewriting is made.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Rewriting {
    Plain,
    /// The demands carry the first demand along, so that answers go straight to that. It makes `r(a, Y)` linear for
    /// `r(X, Y) :- e(X, Z), r(Z, Y)`, which is otherwise quadratic.
    Factored,
}

/// The way to answer calls of `pred` with these columns bound, if the rules make the answers ground.
pub(super) fn call_pattern(tables: &Tables, pred: PredId, bound: Columns) -> Option<Rc<CallPattern>> {
    let procedure = &tables.executable.program[pred];
    let is_cyclic = tables.executable.components.is_cyclic(pred.index());
    // A loop that is undefined is so for any values of its variables, and those are no rows.
    if procedure.functor.arity > Columns::WIDTH
        || procedure.primitive.is_some()
        || procedure.best.is_some()
        || (is_cyclic && procedure.tabling.is_none_or(|tabling| tabling.loops_are_undefined))
    {
        return None;
    }
    let mut planner = Planner::new(tables, pred, bound, Rewriting::Plain);
    let plain = planner.rewrite()?;
    if let Some(fewer) = planner.more_general.and_then(|fewer| tables.call_pattern(pred, fewer)) {
        return Some(fewer);
    }
    let factored = (planner.is_right_linear && is_cyclic && !plain.is_three_valued)
        .then(|| Planner::new(tables, pred, bound, Rewriting::Factored).rewrite());
    let plain = Rc::new(RefCell::new(plain));
    let others = planner.patterns.iter().filter(|_| planner.patterns.len() > MOST_PRIVATE);
    for (&(other, bound), &nodes) in others {
        if other != pred && tables.executable.program[other].functor.arity <= Columns::WIDTH {
            let attempt = RefCell::new(Attempt::new(other, bound));
            let shared = || Some(Rc::new(CallPattern { bound, plain: plain.clone(), nodes, factored: None, attempt }));
            tables.call_patterns.borrow_mut().entry((other, bound)).or_insert_with(shared);
        }
    }
    let (factored, attempt) = (factored.flatten().map(RefCell::new), RefCell::new(Attempt::new(pred, bound)));
    Some(Rc::new(CallPattern { bound, plain, nodes: ROOT, factored, attempt }))
}

/// A goal, as the engine runs it.
enum PlannedGoal<'a> {
    /// An atom of the same component, with the columns that it is demanded by.
    Own {
        atom: &'a Atom,
        columns: Columns,
        negated: bool,
    },
    Lower {
        atom: &'a Atom,
        source: RowSource,
        negated: bool,
    },
    Other(&'a Goal),
}

struct Planner<'a> {
    tables: &'a Tables,
    root: (PredId, Columns),
    rewriting: Rewriting,
    /// The nodes of demands and of answers for each pattern.
    patterns: IndexMap<(PredId, Columns), (usize, usize)>,
    nodes: Vec<Node>,
    rules: Vec<DeltaRule<Rc<CallPattern>>>,
    is_three_valued: bool,
    /// Whether each recursive call is a last goal that passes the free arguments straight on.
    is_right_linear: bool,
    /// Fewer columns that the root demands itself by, with the same values. It may as well start there.
    more_general: Option<Columns>,
}

/// The registers of one clause: its variables, and after them the constants that it needs.
struct Registers<'a> {
    tables: &'a Tables,
    initial: Vec<Value>,
}

impl Registers<'_> {
    /// How to match terms against a row, where the `known` variables are bound. The others become so.
    fn access<'t>(&mut self, args: impl IntoIterator<Item = &'t Term>, known: &mut VarSet) -> Access {
        let args: Vec<&Term> = args.into_iter().collect();
        let key = bound_columns(args.iter().copied(), known);
        let slot = |arg: &Term| match arg.as_var() {
            Some(var) => ColumnUse { register: var.index(), writes: known.insert(var) },
            None => {
                self.initial.push(self.tables.environment.constants.value(arg));
                ColumnUse { register: self.initial.len() - 1, writes: false }
            }
        };
        Access { key, slots: args.into_iter().map(slot).collect() }
    }
}

fn bound_columns<'t>(args: impl IntoIterator<Item = &'t Term>, known: &VarSet) -> Columns {
    let bound = args.into_iter().take(Columns::WIDTH).positions(|arg| arg.all_vars(|var| known.contains(&var)));
    Columns(bound.fold(0, |mask, column| mask | 1 << column))
}

impl<'a> Planner<'a> {
    fn new(tables: &'a Tables, pred: PredId, bound: Columns, rewriting: Rewriting) -> Planner<'a> {
        let has_both = bound.0 != 0 && bound.len() < tables.executable.program[pred].functor.arity;
        let (patterns, nodes, rules) = Default::default();
        Planner {
            tables,
            root: (pred, bound),
            rewriting,
            patterns,
            nodes,
            rules,
            is_three_valued: false,
            is_right_linear: has_both,
            more_general: None,
        }
    }

    fn rewrite(&mut self) -> Option<MagicProgram> {
        self.pattern(self.root.0, self.root.1);
        let (mut next, most) = (0, MOST_PATTERNS + self.tables.executable.program.procedures.len());
        while let Some((&(pred, bound), &nodes)) = self.patterns.get_index(next).filter(|_| next < most) {
            next += 1;
            self.tables.executable.program[pred]
                .clauses
                .iter()
                .try_for_each(|clause| self.clause(clause, pred, bound, nodes))?;
        }
        let (nodes, rules) = (std::mem::take(&mut self.nodes), std::mem::take(&mut self.rules));
        (next == self.patterns.len()).then(|| MagicProgram::new(nodes, rules, self.is_three_valued))
    }

    fn node(&mut self, width: usize) -> usize {
        self.nodes.push(Node::new(width));
        self.nodes.len() - 1
    }

    fn pattern(&mut self, pred: PredId, bound: Columns) -> (usize, usize) {
        self.patterns.get(&(pred, bound)).copied().unwrap_or_else(|| {
            let nodes = (
                self.node(bound.len() * (1 + usize::from(self.rewriting == Rewriting::Factored))),
                self.node(self.tables.executable.program[pred].functor.arity),
            );
            self.patterns.insert((pred, bound), nodes);
            nodes
        })
    }

    /// Orders a body so that each goal gets what it needs, and no join is a product if it need not be.
    fn order(&mut self, clause: &'a Clause, pred: PredId, bound: Columns) -> Option<Vec<PlannedGoal<'a>>> {
        let is_flat_goal = |goal: &Goal| match goal {
            Goal::Equal(left, right) => left.is_flat() && right.is_flat(),
            _ => goal.atom().is_none_or(|atom| atom.args.iter().all(Term::is_flat)),
        };
        if !clause.head.iter().all(Term::is_flat) || !clause.goals().all(is_flat_goal) {
            return None;
        }
        let mut known: VarSet = bound.pick(&clause.head).flat_map(Terms::vars).collect();
        let (mut rest, mut steps): (Vec<&Goal>, Vec<PlannedGoal>) = (clause.goals().collect(), Vec::new());
        while !rest.is_empty() {
            let is_known = |term: &Term| term.all_vars(|var| known.contains(&var));
            // An equation of CLP could be solved for any of its variables, so it computes only in its own place.
            let may_compute = |goal: &Goal| !goal.is_clp() || std::ptr::eq(goal, &clause.body[steps.len()].goal);
            let is_ready = |(place, goal): (usize, &&Goal)| match goal {
                Goal::Equal(left, right) => is_known(left) || is_known(right),
                // Arithmetic stays behind the goals before it, which may be what guards it from an error.
                Goal::Constraint(Constraint::Condition(condition)) => {
                    let is_unguarded = rest[..place].iter().all(|earlier| {
                        !matches!(earlier, Goal::Call(_)) && earlier.any_var(|var| !known.contains(&var))
                    });
                    is_unguarded
                        && (goal.all_vars(|var| known.contains(&var))
                            || (may_compute(goal) && condition.computed(|var| known.contains(&var)).is_some()))
                }
                _ => goal.all_vars(|var| known.contains(&var)),
            };
            let is_joined = |place: &usize| rest[*place].any_var(|var| known.contains(&var));
            let has_constant =
                |place: &usize| rest[*place].atom().is_some_and(|atom| atom.args.iter().any(Term::is_ground));
            let joins = rest
                .iter()
                .positions(|goal| matches!(goal, Goal::Call(_)))
                .sorted_by_key(|place| (!is_joined(place), !has_constant(place)));
            let candidates = rest.iter().enumerate().positions(is_ready).chain(joins);
            let candidates: Vec<usize> = candidates.collect();
            let (place, step) = candidates
                .into_iter()
                .find_map(|place| Some((place, self.step(rest[place], &known, &clause.head, pred, bound)?)))?;
            known.extend(rest.remove(place).vars());
            steps.push(step);
        }
        clause.head.all_vars(|var| known.contains(&var)).then_some(steps)
    }

    /// How to run a goal now, in a clause with this head, for this predicate and pattern.
    fn step(
        &mut self,
        goal: &'a Goal,
        known: &VarSet,
        head: &[Term],
        caller: PredId,
        given: Columns,
    ) -> Option<PlannedGoal<'a>> {
        let Executable { program, components, .. } = &*self.tables.executable;
        let Some(atom) = goal.atom() else {
            return (!matches!(goal, Goal::Impure(_))).then_some(PlannedGoal::Other(goal));
        };
        let mut bound = bound_columns(&atom.args, known);
        let negates = program[atom.pred].negates.filter(|_| atom.all_vars(|var| known.contains(&var)));
        let (pred, negated) = (negates.unwrap_or(atom.pred), matches!(goal, Goal::Not(_)) != negates.is_some());
        if program[atom.pred].best.is_some() {
            return None;
        } else if !components.are_together(atom.pred.index(), self.root.0.index()) {
            return Some(PlannedGoal::Lower { atom, source: self.source(pred, bound)?, negated });
        }
        let passes = |columns: Columns| atom.pred == caller && columns.pick(head).eq(columns.pick(&atom.args));
        if bound.contains(given) && passes(given) {
            bound = given;
        } else if atom.pred == self.root.0 && self.root.1.0 == 0 {
            bound = self.root.1;
        } else if (caller, given) == self.root && given.contains(bound) && passes(bound) {
            self.more_general = Some(bound);
        }
        Some(PlannedGoal::Own { atom, columns: bound, negated: matches!(goal, Goal::Not(_)) })
    }

    fn source(&mut self, pred: PredId, bound: Columns) -> Option<RowSource> {
        let (procedure, constants) = (&self.tables.executable.program[pred], &self.tables.environment.constants);
        if let Some(facts) = &procedure.facts {
            return Some(RowSource::Facts(facts.clone()));
        }
        if procedure.clauses.iter().all(|clause| clause.body.is_empty() && clause.names.is_empty()) {
            let mut facts = Relation::new(procedure.functor.arity);
            for clause in procedure.clauses.iter() {
                facts.insert(&clause.head.iter().map(|arg| constants.value(arg)).collect_vec());
            }
            return Some(RowSource::Facts(Arc::new(facts)));
        }
        let call_pattern = self.tables.call_pattern(pred, bound)?;
        self.is_three_valued |= call_pattern.plain.try_borrow().is_ok_and(|magic| magic.is_three_valued);
        Some(RowSource::Lower(call_pattern))
    }

    fn clause(
        &mut self,
        clause: &'a Clause,
        pred: PredId,
        bound: Columns,
        (demands, answers): (usize, usize),
    ) -> Option<()> {
        let steps = self.order(clause, pred, bound)?;
        self.is_right_linear &= is_right_linear(clause, &steps, self.root);
        let first_demand: Vec<Term> = (clause.names.len() as u32..)
            .take(if self.rewriting == Rewriting::Factored { bound.len() } else { 0 })
            .map(Term::var)
            .collect();
        let mut registers =
            Registers { tables: self.tables, initial: vec![Value::default(); clause.names.len() + first_demand.len()] };
        let mut known = VarSet::default();
        let start = registers.access(first_demand.iter().chain(bound.pick(&clause.head)), &mut known);
        // The ways into the current stretch of the body: a node, how to read its new row, and what to join it with.
        let mut ways: Vec<(usize, Access, Option<Op>)> = vec![(demands, start, None)];
        let mut ops: Vec<Op> = Vec::new();
        for (index, step) in steps.iter().enumerate() {
            match *step {
                PlannedGoal::Other(goal) => {
                    self.is_three_valued |= *goal == Goal::Undefined;
                    ops.push(Op::of_goal(goal, &known));
                    known.extend(goal.vars());
                }
                PlannedGoal::Lower { atom, ref source, negated } => {
                    let access = registers.access(&atom.args, &mut known);
                    ops.push(if negated {
                        Op::Absent(source.clone(), access)
                    } else {
                        Op::Join(source.clone(), access)
                    });
                }
                PlannedGoal::Own { atom, columns, negated } => {
                    let (demands, answers) = self.pattern(atom.pred, columns);
                    ops.push(Op::Demand(
                        demands,
                        registers.access(first_demand.iter().chain(columns.pick(&atom.args)), &mut known),
                    ));
                    if self.rewriting == Rewriting::Factored {
                        self.finish(ways, ops, &registers);
                        return Some(());
                    }
                    if negated {
                        self.is_three_valued = true;
                        ops.push(Op::Unless(answers, registers.access(&atom.args, &mut known)));
                        continue;
                    }
                    let later: VarSet =
                        steps[index..].iter().flat_map(PlannedGoal::vars).chain(clause.head.vars()).collect();
                    let vars: Vec<Term> =
                        known.iter().copied().filter(|var| later.contains(var)).map(Term::Var).collect();
                    let kept = self.node(vars.len());
                    ops.push(Op::Derive(kept, registers.access(&vars, &mut known)));
                    self.finish(std::mem::take(&mut ways), std::mem::take(&mut ops), &registers);
                    for [(node, own), (other, theirs)] in
                        [[(kept, &vars), (answers, &atom.args)], [(answers, &atom.args), (kept, &vars)]]
                    {
                        known.clear();
                        let access = registers.access(own, &mut known);
                        ways.push((
                            node,
                            access,
                            Some(Op::Join(RowSource::Own(other), registers.access(theirs, &mut known))),
                        ));
                    }
                }
            }
        }
        let mut first_demand = first_demand.iter();
        let head = clause
            .head
            .iter()
            .enumerate()
            .map(|(column, arg)| bound.has(column).then(|| first_demand.next()).flatten().unwrap_or(arg));
        ops.push(Op::Derive(answers, registers.access(head, &mut known)));
        self.finish(ways, ops, &registers);
        Some(())
    }

    fn finish(&mut self, ways: Vec<(usize, Access, Option<Op>)>, ops: Vec<Op>, registers: &Registers) {
        for (node, trigger, join) in ways {
            self.nodes[node].rules.push(self.rules.len());
            // A demand is no premise: an atom is true or false whoever asks.
            let is_premise = join.is_some();
            self.rules.push(DeltaRule {
                trigger,
                is_premise,
                ops: join.into_iter().chain(ops.iter().cloned()).collect(),
                registers: registers.initial.clone(),
            });
        }
    }
}

impl PlannedGoal<'_> {
    fn vars(&self) -> VarSet {
        match self {
            PlannedGoal::Own { atom, .. } | PlannedGoal::Lower { atom, .. } => atom.vars(),
            PlannedGoal::Other(goal) => goal.vars(),
        }
    }
}

fn is_right_linear(clause: &Clause, steps: &[PlannedGoal], (root, bound): (PredId, Columns)) -> bool {
    let is_own = |step: &PlannedGoal| matches!(step, PlannedGoal::Own { .. });
    let occurrences = clause.occurrences();
    let is_passed = |var: Option<Var>| var.is_some_and(|var| occurrences[var.index()] == 2);
    match steps.iter().position(is_own).map(|place| &steps[place..]) {
        None => true,
        Some([PlannedGoal::Own { atom, columns, negated: false }]) if (atom.pred, *columns) == (root, bound) => {
            let mut pairs = clause.head.iter().zip(&atom.args).enumerate();
            pairs.all(|(column, (ours, theirs))| bound.has(column) || (ours == theirs && is_passed(ours.as_var())))
        }
        Some(_) => false,
    }
}
