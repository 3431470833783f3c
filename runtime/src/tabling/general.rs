//! The engine for answers with variables, constraints or compound terms.
//!
//! Each call has a table with two bounds: the lower has the regions that are *proved*, and the upper those that are
//! *possible*. A phase computes one bound for the unfinished tables, and reads negated atoms from the
//! other. Within a phase, a clause that reaches a recursive atom waits as a consumer and meets each
//! answer once, so evaluation is semi-naive. The phases alternate until nothing more is proved: the
//! alternating fixpoint, which is the well-founded model.
//!
//! Where loops are undefined, the possible regions are not derived from nothing but narrowed from
//! everything, a table at a time. That gives Fitting's model.

use std::collections::VecDeque;
use std::rc::Rc;
use std::task::{Poll, ready};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::Tables;
use crate::ir::{Atom, Best, Goal, PredId, Primitive, Tabling};
use crate::machine::Resumable;
use crate::search::Subquery;
use crate::solver::fault::{Cause, Fault};
use crate::solver::{
    Bindings, Complement, Constraint, QualifiedRegion, Region, RegionSet, Uncertainty, counted, solve, standard,
};
use crate::term::span::Span;
use crate::term::{Term, Terms, Var};

// Estimates of bytes: for a node of a term, a table, and an item in the queue.
const BYTES_PER_NODE: usize = 64;
const BYTES_PER_TABLE: usize = 700;
const BYTES_PER_ITEM: usize = 200;
// What a consumer and an answer hold besides their terms, as nodes.
const CONSUMER_NODES: usize = 4;
const ANSWER_NODES: usize = 2;

// Rough weights, so that a step takes about as long as one of the machine.
const STEPS_PER_ITEM: usize = 16;
const NODES_PER_STEP: usize = 4;
const STEPS_PER_PAIR_OF_CONDITIONS: usize = 8;

// The size of a term is that of a tree, which sharing can make far larger than the term. So only this many nodes count:
// of a term that is copied, of an item as steps, and of an answer as memory.
const MOST_COPIED_NODES: usize = 1 << 20;
const MOST_ITEM_NODES: usize = 1 << 12;
const MOST_ANSWER_NODES: usize = 32;

/// A clause that has been run up to some of its goals.
#[derive(Clone)]
struct Item {
    table: usize,
    clause: usize,
    /// The goals that are left, last first.
    goals: SmallVec<[u32; 6]>,
    /// The value of each of the clause's variables, and the constraints on those.
    state: Region,
}

#[derive(Default)]
struct SubgoalTable {
    proved: RegionSet,
    /// `None` until a phase has bounded it: everything is possible.
    possible: Option<RegionSet>,
    /// What this phase has found possible.
    found: RegionSet,
    /// The items that wait for its answers, each with the arguments of its atom.
    consumers: Vec<(Item, Vec<Term>)>,
    /// The tables to narrow again when this one narrows.
    readers: IndexSet<usize, FxBuildHasher>,
    /// If it keeps only the best answers, the best value so far for each row of the other columns.
    best: FxHashMap<Vec<Term>, Term>,
    answers: Option<Rc<[QualifiedRegion]>>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Phase {
    /// Derives the proved regions.
    #[default]
    Lower,
    /// Derives the possible ones.
    Upper,
    /// Narrows the possible regions of one table.
    Narrowing(usize),
}

/// The tables of one component.
#[derive(Default)]
pub(super) struct RegionTables {
    tables: IndexMap<(PredId, Vec<Term>), SubgoalTable, FxBuildHasher>,
    /// The tables before this one are finished.
    finished: usize,
    phase: Phase,
    items: VecDeque<Item>,
    to_narrow: IndexSet<usize, FxBuildHasher>,
    /// Whether anything has been proved, or any table added, since the possible regions were computed.
    is_stale: bool,
    /// The greatest uncertainty that kept something from being proved.
    uncertainty: Option<Uncertainty>,
    subqueries: FxHashMap<PredId, Subquery>,
    /// Nodes of terms in the tables, and the bytes last reported.
    nodes: usize,
    memory: usize,
    /// The nodes copied in matching and complementing answers, which no fuel has paid for yet.
    work: usize,
}

/// The nodes that renaming these terms copies. Ground terms are shared.
fn copied(terms: &[Term]) -> usize {
    terms.iter().filter(|term| !term.is_flat()).map(|term| term.size().min(MOST_COPIED_NODES)).sum()
}

fn region_of(args: &Vec<Term>) -> Region {
    Region::instances(args.renumbered(&mut Default::default()))
}

fn proved(region: &Region) -> QualifiedRegion {
    QualifiedRegion::proved(region.clone())
}

impl SubgoalTable {
    /// Notes an answer if it is better than those that agree with it elsewhere, and says whether it is.
    fn improves(&mut self, Best { column, extreme }: Best, row: &[Term]) -> bool {
        let key = [&row[..column], &row[column + 1..]].concat();
        let is_better = self.best.get(&key).is_none_or(|old| extreme.prefers(standard::order(&row[column], old)));
        if is_better {
            self.best.insert(key, row[column].clone());
        }
        is_better
    }

    /// Whether no better answer has come since this one.
    fn is_current(&self, best: Option<Best>, row: &[Term]) -> bool {
        best.is_none_or(|Best { column, .. }| {
            self.best.get(&[&row[..column], &row[column + 1..]].concat()) == Some(&row[column])
        })
    }
}

impl Item {
    /// The steps that running its next goal counts as. Waiting conditions are checked against each other.
    fn steps(&self) -> usize {
        STEPS_PER_ITEM
            + self.state.nodes().min(MOST_ITEM_NODES) / NODES_PER_STEP
            + copied(&self.state.pattern)
            + STEPS_PER_PAIR_OF_CONDITIONS * self.state.conditions().count().pow(2)
    }

    /// The item where some of its terms lie in a region.
    fn within(&self, args: &[Term], region: &Region) -> Option<Item> {
        let region = if region.is_point() { region } else { &region.shifted(self.state.var_limit()) };
        self.given(Bindings::unifier(args, &region.pattern)?, &region.constraints)
    }

    fn given(&self, mut bindings: Bindings, more: &[Constraint]) -> Option<Item> {
        let all = [&self.state.constraints[..], more].concat();
        let constraints = if all.is_empty() { all } else { solve(&all, &mut bindings)? };
        Some(Item {
            goals: self.goals.clone(),
            state: Region { pattern: bindings.apply(&self.state.pattern), constraints },
            ..*self
        })
    }
}

impl RegionTables {
    /// The answers of a call, once its table is finished.
    pub fn solve(
        &mut self,
        tables: &Tables,
        pred: PredId,
        call: &[Term],
        fuel: &mut isize,
    ) -> Resumable<Rc<[QualifiedRegion]>> {
        let table = self.table(tables, pred, call, call);
        loop {
            if let Some(answers) = &self.tables[table].answers {
                return Poll::Ready(Ok(answers.clone()));
            }
            let subqueries: usize = self.subqueries.values().map(Subquery::memory).sum();
            let own =
                BYTES_PER_NODE * self.nodes + BYTES_PER_TABLE * self.tables.len() + BYTES_PER_ITEM * self.items.len();
            tables.environment.resize(&mut self.memory, own + subqueries);
            while let Some(item) = self.items.pop_front() {
                *fuel -= item.steps() as isize;
                let before = *fuel;
                let (outcome, solving) = counted(|| self.advance(tables, &item, fuel));
                // A subquery has paid for its own use of the solver.
                *fuel = (*fuel).min(before - solving as isize);
                if !matches!(outcome, Poll::Ready(Ok(()))) {
                    self.items.push_front(item);
                }
                *fuel -= std::mem::take(&mut self.work) as isize;
                ready!(outcome)?;
                if *fuel < 0 {
                    return Poll::Pending;
                }
            }
            self.next_phase(tables, pred);
        }
    }

    pub fn is_finished(&self) -> bool {
        self.finished == self.tables.len()
    }

    /// The table for a call, which is an instance of `written`. A new one joins the current phase.
    fn table(&mut self, tables: &Tables, pred: PredId, call: &[Term], written: &[Term]) -> usize {
        // Where the rules build no terms, calls must not either, or there could be no end of tables.
        let is_finite = matches!(tables.executable.program[pred].tabling, Some(Tabling { is_finite: true, .. }));
        let unused = call.to_vec().var_limit();
        let is_built = |arg: &Term| is_finite && !arg.is_ground() && arg.as_var().is_none();
        let compared = tables.executable.program[pred].best.map(|best| best.column as u32);
        let general = |((arg, written), place): ((&Term, &Term), u32)| {
            if is_built(arg) || is_built(written) || compared == Some(place) {
                Term::var(unused + place)
            } else {
                arg.clone()
            }
        };
        let entry =
            self.tables.entry((pred, region_of(&call.iter().zip(written).zip(0..).map(general).collect()).pattern));
        let (table, is_new) = (entry.index(), matches!(entry, indexmap::map::Entry::Vacant(_)));
        entry.or_default();
        if is_new {
            self.is_stale = true;
            self.nodes += copied(call);
            match self.phase {
                Phase::Narrowing(_) => drop(self.to_narrow.insert(table)),
                _ => self.start(tables, table),
            }
        }
        table
    }

    fn start(&mut self, tables: &Tables, table: usize) {
        let (pred, call) = &self.tables.keys()[table];
        let procedure = &tables.executable.program[*pred];
        for (number, clause) in procedure.clauses.iter().enumerate() {
            let item = Item {
                table,
                clause: number,
                goals: (0..clause.body.len() as u32).rev().collect(),
                state: Region::everything(clause.names.len()),
            };
            self.items.extend(item.within(&clause.head, &Region::instances(call.clone())));
        }
    }

    /// Runs an item's next goal: the first that is no negation or primitive with unbound inputs, if there is one.
    fn advance(&mut self, tables: &Tables, item: &Item, fuel: &mut isize) -> Resumable<()> {
        let clause = &tables.executable.program[self.tables.keys()[item.table].0].clauses[item.clause];
        let value = |var: Var| item.state.pattern[var.index()].clone();
        let is_negation = |goal: &Goal| {
            matches!(goal, Goal::Not(_))
                || goal.atom().is_some_and(|atom| tables.executable.program[atom.pred].negates.is_some())
        };
        let is_ready = |place: &u32| {
            let goal = &clause.body[*place as usize].goal;
            let is_ground = |term: &Term| term.all_vars(|var| item.state.pattern[var.index()].is_ground());
            match goal.atom().and_then(|atom| Some((&atom.args, tables.executable.program[atom.pred].primitive?))) {
                _ if is_negation(goal) => goal.all_vars(|var| item.state.pattern[var.index()].is_ground()),
                Some((args, Primitive::Aggregate(aggregate))) => args[..aggregate.inputs].iter().all(is_ground),
                Some((args, Primitive::Builtin(builtin))) => builtin.grounds(|place| is_ground(&args[place])),
                _ => true,
            }
        };
        let Some(next) = item.goals.iter().rposition(is_ready).or(item.goals.len().checked_sub(1)) else {
            let (best, head) =
                (tables.executable.program[self.tables.keys()[item.table].0].best, clause.head.substitute(value));
            return Poll::Ready(self.answer(item, &head, best.map(|best| (best, clause.span))));
        };
        let mut rest = item.clone();
        let literal = &clause.body[rest.goals.remove(next) as usize];
        match literal.goal.substitute(value) {
            Goal::Control(_) => {}
            Goal::Equal(left, right) => {
                self.items.extend(Bindings::unifier(&[left], &[right]).and_then(|unifier| rest.given(unifier, &[])))
            }
            Goal::Constraint(constraint) => self.items.extend(rest.given(Bindings::default(), &[constraint])),
            Goal::Undefined => self.go_on(
                &rest,
                &[],
                [QualifiedRegion { region: Region::everything(0), uncertainty: Uncertainty::Undefined }],
            ),
            Goal::Impure(functor) => {
                return Poll::Ready(Err(Fault { cause: Cause::Impure(functor), span: literal.span }));
            }
            Goal::Call(atom) | Goal::Not(atom) => ready!(self.call(tables, rest, atom, &literal.goal, fuel))?,
        }
        Poll::Ready(Ok(()))
    }

    fn call(
        &mut self,
        tables: &Tables,
        item: Item,
        Atom { pred, args }: Atom,
        written: &Goal,
        fuel: &mut isize,
    ) -> Resumable<()> {
        let (call, negated) = (region_of(&args), matches!(written, Goal::Not(_)));
        let results: Rc<[QualifiedRegion]> =
            if !tables.executable.components.are_together(pred.index(), self.tables.keys()[item.table].0.index()) {
                // A dual may have no end of answers where its predicate has few.
                let (pred, is_dual) =
                    tables.executable.program[pred].negates.map_or((pred, false), |positive| (positive, true));
                let subquery = self.subqueries.entry(pred).or_insert_with(|| Subquery::new(tables, pred));
                let results = ready!(subquery.answers(tables, &call, fuel))?;
                if is_dual { Complement::new(&call, results.iter().cloned()).collect() } else { results }
            } else {
                let index = self.table(tables, pred, &args, written.atom().map_or(&args, |atom| &atom.args));
                let table = &mut self.tables[index];
                let reads_possible = negated == (self.phase == Phase::Lower);
                match (&table.answers, self.phase) {
                    (Some(answers), _) => answers.clone(),
                    (None, Phase::Lower | Phase::Upper) if !negated => {
                        let known = if reads_possible { &table.found } else { &table.proved };
                        self.items.extend(known.iter().filter_map(|region| item.within(&args, region)));
                        self.work += known.iter().map(|region| copied(&region.pattern)).sum::<usize>();
                        self.nodes += CONSUMER_NODES + args.len() + copied(&args);
                        table.consumers.push((item, args));
                        return Poll::Ready(Ok(()));
                    }
                    (None, _) => {
                        self.uncertainty = self.uncertainty.max(Some(Uncertainty::Undefined));
                        if !negated {
                            table.readers.insert(item.table);
                        }
                        let bound = if reads_possible { table.possible.as_ref() } else { Some(&table.proved) };
                        bound.map_or_else(|| [proved(&call)].into(), |regions| regions.iter().map(proved).collect())
                    }
                }
            };
        *fuel -= results.len() as isize;
        if negated {
            let mut outside = Complement::new(&call, results.iter().cloned());
            self.go_on(&item, &args, outside.by_ref());
            if !call.is_point() {
                self.work += outside.work + results.iter().map(|result| copied(&result.region.pattern)).sum::<usize>();
            }
        } else {
            self.go_on(&item, &args, results.iter().cloned());
        }
        Poll::Ready(Ok(()))
    }

    /// Goes on with an item in each of some regions. An uncertain one is possible, but proves nothing.
    fn go_on(&mut self, item: &Item, args: &[Term], results: impl IntoIterator<Item = QualifiedRegion>) {
        for (uncertainty, item) in
            results.into_iter().filter_map(|result| Some((result.uncertainty, item.within(args, &result.region)?)))
        {
            self.uncertainty =
                self.uncertainty.max(Some(uncertainty).filter(|uncertainty| *uncertainty != Uncertainty::None));
            if uncertainty == Uncertainty::None || self.phase != Phase::Lower {
                self.items.push_back(item);
            }
        }
    }

    /// Takes in the answers of a finished item. `best` says which its table keeps, with the place of its clause.
    fn answer(&mut self, item: &Item, head: &Vec<Term>, best: Option<(Best, Span)>) -> Result<(), Fault> {
        for region in Region::all(head, &item.state.constraints) {
            if let Some((best, span)) = best
                && region.fault().is_none()
            {
                if !region.is_point() {
                    return Err(Fault { cause: Cause::NotGround, span });
                }
                if !self.tables[item.table].improves(best, &region.pattern) {
                    continue;
                }
            }
            self.add(item.table, region)?;
        }
        Ok(())
    }

    fn add(&mut self, table: usize, region: Region) -> Result<(), Fault> {
        if let Some(fault) = region.fault() {
            return Err(fault);
        }
        let table = &mut self.tables[table];
        let is_lower = self.phase == Phase::Lower;
        let regions = if is_lower { &mut table.proved } else { &mut table.found };
        if regions.insert(&region) {
            self.is_stale |= is_lower;
            self.nodes += ANSWER_NODES + region.nodes().min(MOST_ANSWER_NODES).max(copied(&region.pattern));
            self.work += table.consumers.len() * copied(&region.pattern);
            self.items.extend(table.consumers.iter().filter_map(|(item, args)| item.within(args, &region)));
        }
        Ok(())
    }

    fn next_phase(&mut self, tables: &Tables, pred: PredId) {
        let loops_are_undefined =
            tables.executable.program[pred].tabling.is_some_and(|tabling| tabling.loops_are_undefined);
        let open = self.finished..self.tables.len();
        if let Phase::Narrowing(index) = self.phase {
            let table = &mut self.tables[index];
            let found = std::mem::take(&mut table.found);
            let is_lost = |region: &Region| RegionSet::remainder(region, &[&found], []).next().is_some();
            if table.possible.as_ref().is_none_or(|old| old.iter().any(is_lost)) {
                self.to_narrow.extend(&table.readers);
                table.possible = Some(found);
            }
        } else {
            for table in self.tables.values_mut().skip(self.finished) {
                table.consumers.clear();
                if self.phase == Phase::Upper {
                    table.possible = Some(std::mem::take(&mut table.found));
                }
            }
        }
        if self.phase == Phase::Lower {
            let keeps_best = self.tables.values().skip(self.finished).any(|table| !table.best.is_empty())
                || tables.executable.program[pred].best.is_some();
            if !self.is_stale || keeps_best || (self.uncertainty.is_none() && !loops_are_undefined) {
                return self.finish(tables);
            }
            self.is_stale = false;
            self.to_narrow.extend(open.clone().filter(|_| loops_are_undefined));
        }
        self.phase = match self.to_narrow.pop() {
            Some(table) => Phase::Narrowing(table),
            None if self.phase == Phase::Lower => Phase::Upper,
            None => Phase::Lower,
        };
        match self.phase {
            Phase::Narrowing(table) => self.start(tables, table),
            _ => open.for_each(|table| self.start(tables, table)),
        }
    }

    fn finish(&mut self, tables: &Tables) {
        let doubt = self.uncertainty.take();
        let uncertainty = doubt.unwrap_or(Uncertainty::Undefined);
        for ((pred, call), table) in self.tables.iter_mut().skip(self.finished) {
            let (found, best) = (std::mem::take(table), tables.executable.program[*pred].best);
            if best.is_some() {
                // An answer that is in doubt could be better than any that is proved.
                let current = found.proved.iter().filter(|region| found.is_current(best, &region.pattern)).map(proved);
                let doubtful =
                    |uncertainty| [QualifiedRegion { region: Region::instances(call.clone()), uncertainty }].into();
                table.answers = Some(doubt.map_or_else(|| current.collect(), doubtful));
                continue;
            }
            let SubgoalTable { proved: sure, possible, .. } = found;
            let rest =
                possible.iter().flat_map(RegionSet::iter).flat_map(|region| RegionSet::remainder(region, &[&sure], []));
            let uncertain =
                rest.map(|piece| QualifiedRegion { uncertainty: piece.uncertainty.max(uncertainty), ..piece });
            table.answers = Some(sure.iter().map(proved).chain(uncertain).collect());
        }
        self.finished = self.tables.len();
    }
}
