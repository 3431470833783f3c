//! The engine for ground answers: semi-naive evaluation, one new row at a time.
//!
//! Where negation or an undefined atom is involved, the rows are only those that *may* hold, and each
//! derivation is kept as a ground rule. When no row is new, the residue of those rules is solved.

use std::cell::RefCell;
use std::rc::Rc;
use std::task::{Poll, ready};

use smallvec::SmallVec;

use super::delta::DeltaRule;
use super::environment::Environment;
use super::join::{Join, LowerTable};
use super::residue::Residue;
use super::store::{Node, Store};
use super::whole::Attempt;
use crate::machine::Resumable;
use crate::relation::{Columns, Shared, Value};

/// The nodes of demands and of answers for the pattern that a rewritten program was made for.
pub(super) const ROOT: (usize, usize) = (0, 1);

/// Measuring memory visits every node, which could take longer than a small call. So it is done after a call of more
/// steps than this, and otherwise once in so many calls.
const MEASURE_AFTER_STEPS: isize = 64;
const MEASURE_EVERY_SEEDS: usize = 64;
/// The factored rules share no work between calls. They take the first few, and later ones only while they have no
/// more than so many demands for each answer, which keeps their work linear in their output.
const FREE_SEEDS: usize = 4;
const MOST_DEMANDS_PER_ANSWER: usize = 8;

/// A component's rules for a pattern of bound arguments and those that it leads to, and all that they have derived.
pub(super) struct MagicProgram {
    pub is_three_valued: bool,
    store: Store,
    rules: Vec<DeltaRule<Rc<CallPattern>>>,
    /// The node whose row is having its turn, and how many of its delta rules have been started.
    turn: Option<(usize, usize)>,
    join: Join,
    /// The nodes that have had a turn since it last had nothing left to do.
    active: Vec<usize>,
    /// How many of the demands came from outside.
    seeds: usize,
    memory: usize,
}

/// The rewritten programs that answer calls of one predicate with some columns bound.
pub(super) struct CallPattern {
    pub bound: Columns,
    pub plain: Rc<RefCell<MagicProgram>>,
    /// Its nodes of demands and of answers there.
    pub nodes: (usize, usize),
    pub factored: Option<RefCell<MagicProgram>>,
    pub attempt: RefCell<Attempt>,
}

impl MagicProgram {
    pub fn new(nodes: Vec<Node>, rules: Vec<DeltaRule<Rc<CallPattern>>>, is_three_valued: bool) -> MagicProgram {
        let store = Store::new(nodes, is_three_valued.then(Residue::default));
        MagicProgram {
            is_three_valued,
            store,
            rules,
            turn: None,
            join: Join::default(),
            active: Vec::new(),
            seeds: 0,
            memory: 0,
        }
    }

    #[inline]
    fn has_finished(&self, demands: usize, demand: &[Value]) -> bool {
        let node = &self.store.nodes[demands];
        node.table.borrow().rows.find(demand).is_some_and(|row| row < node.finished)
    }

    #[inline]
    fn demand(
        &mut self,
        environment: &Environment,
        (demands, answers): (usize, usize),
        demand: &[Value],
        fuel: &mut isize,
    ) -> Resumable<Shared> {
        if !self.has_finished(demands, demand) {
            let before = self.store.nodes[demands].len();
            self.seeds += usize::from(self.store.add(demands, demand) as usize == before);
            let (fuel_before, outcome) = (*fuel, crate::term::deep(|| self.saturate(environment, fuel)));
            if outcome.is_pending()
                || fuel_before - *fuel > MEASURE_AFTER_STEPS
                || self.seeds.is_multiple_of(MEASURE_EVERY_SEEDS)
            {
                environment.resize(&mut self.memory, self.store.memory());
            }
            ready!(outcome)?;
        }
        Poll::Ready(Ok(self.store.nodes[answers].table.clone()))
    }

    /// Gives each new row its turn, until none is left.
    fn saturate(&mut self, environment: &Environment, fuel: &mut isize) -> Resumable<()> {
        while let Some((index, started)) = self.turn.or_else(|| Some((self.store.queue.pop_front()?, 0))) {
            self.turn = Some((index, started));
            if !self.join.is_idle() {
                let rule = &self.rules[self.store.nodes[index].rules[started - 1]];
                ready!(self.join.run(rule, &mut self.store, environment, fuel))?;
            }
            let node = &mut self.store.nodes[index];
            if let Some(rule) = node.rules.get(started) {
                self.join.start(&self.rules[*rule], node.table.borrow().rows.row(node.done), node.atom(node.done));
                self.turn = Some((index, started + 1));
                continue;
            }
            if node.done == node.finished {
                self.active.push(index);
            }
            node.done = if node.rules.is_empty() { node.len() as u32 } else { node.done + 1 };
            node.is_queued = (node.done as usize) < node.len();
            self.turn = node.is_queued.then_some((index, 0));
            *fuel -= 1;
            if *fuel < 0 && (self.turn.is_some() || !self.store.queue.is_empty()) {
                return Poll::Pending;
            }
        }
        *fuel -= self.store.settle() as isize;
        for index in self.active.drain(..) {
            self.store.nodes[index].finished = self.store.nodes[index].done;
        }
        Poll::Ready(Ok(()))
    }
}

impl LowerTable for Rc<CallPattern> {
    #[inline]
    fn demand(&self, environment: &Environment, row: &[Value], fuel: &mut isize) -> Resumable<Shared> {
        let Environment { constants, relations, .. } = environment;
        if let Some(reply) = self.attempt.borrow_mut().turn(&mut relations.borrow_mut(), constants, self.calls(), fuel)
        {
            return reply.map(Ok);
        }
        let (before, reply) = (*fuel, self.on_demand(environment, row, fuel));
        self.attempt.borrow_mut().other_steps += (before - *fuel).max(0) as usize;
        reply
    }
}

impl CallPattern {
    pub fn is_finished(&self) -> bool {
        let is_idle =
            |magic: &RefCell<MagicProgram>| magic.borrow().turn.is_none() && magic.borrow().store.queue.is_empty();
        self.attempt.borrow().is_finished() || is_idle(&self.plain) && self.factored.as_ref().is_none_or(is_idle)
    }

    /// How many different calls it has had from outside.
    #[inline]
    fn calls(&self) -> usize {
        [&*self.plain].into_iter().chain(&self.factored).map(|magic| magic.borrow().seeds).sum()
    }

    #[inline]
    fn on_demand(&self, environment: &Environment, row: &[Value], fuel: &mut isize) -> Resumable<Shared> {
        let mut demand: SmallVec<[Value; 8]> = self.bound.pick(row).copied().collect();
        if let Some(mut factored) = self.factored.as_ref().map(RefCell::borrow_mut) {
            // Each seed walks the graph by itself there, which pays only while it finds answers as it goes.
            let [demands, answers] = [ROOT.0, ROOT.1].map(|node| factored.store.nodes[node].len());
            let width = demand.len();
            demand.extend(self.bound.pick(row).copied());
            if factored.seeds <= FREE_SEEDS
                || demands <= answers.saturating_mul(MOST_DEMANDS_PER_ANSWER)
                || factored.has_finished(ROOT.0, &demand)
            {
                return factored.demand(environment, ROOT, &demand, fuel);
            }
            demand.truncate(width);
        }
        self.plain.borrow_mut().demand(environment, self.nodes, &demand, fuel)
    }
}
