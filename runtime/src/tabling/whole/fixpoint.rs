//! The semi-naive evaluation of one component.
//!
//! Each atom of a rule has a mark in its table, and every combination of rows before the marks has been joined. A *pass*
//! joins the rows after one atom's mark with those before the others', and moves that mark to the end.
//!
//! A pass goes in *waves*. A fixed number of workers each do a fixed amount of work, and then their rows are added in
//! turn. So the order of the rows does not depend on the threads.

use std::ops::Range;
use std::rc::Rc;

use itertools::Itertools;

use super::job::Component;
use super::plan::{Plan, Planner, Step, Testing};
use super::rules::Rule;
use super::store::{Rows, Store};
use super::worker::{Pass, Worker, select};
use crate::ir::PredId;
use crate::parallel::for_each_in_parallel;
use crate::relation::{Constants, Keys, Relation};

const WORKERS: usize = 16;
/// The rows that the steps of one worker handle in a wave, which takes about a tenth of a millisecond.
const WORK_PER_WAVE: usize = 1 << 16;
/// The rows of the first atom that a worker gets, until it is known how much work each is.
const FIRST_SHARE: usize = 256;
/// A plan is made again when one of its tables has grown to this many times its size.
const GROWTH: usize = 2;

/// A constraint has raised an error, which the demand-driven engine has to judge.
pub struct Faulty;

struct Progress {
    pred: PredId,
    rules: Rc<[Rule]>,
    number: usize,
    /// `None` before its first pass.
    marks: Option<Vec<usize>>,
    /// For each atom, the plan that starts there. The last is for the first pass.
    plans: Vec<Option<Rc<Plan>>>,
    testing: Testing,
    /// The rows of the first atom that make one wave's work for a worker.
    share: usize,
}

/// A pass that has begun.
struct Running {
    plan: Rc<Plan>,
    rows: Range<usize>,
    /// The marks of the rule once it has ended.
    ends: Vec<usize>,
}

pub struct Fixpoint {
    rules: Vec<Progress>,
    /// The rule whose turn it is, and for how many turns none has had work.
    turn: usize,
    idle: usize,
    running: Option<Running>,
    workers: Vec<Worker>,
    /// About how many rows its tables will have.
    expected: usize,
    flags: Vec<u64>,
    places: Vec<u32>,
    columns: Vec<usize>,
}

impl Fixpoint {
    pub fn new(component: &Component, expected: usize) -> Fixpoint {
        let progress = |(pred, rules): &(PredId, Rc<[Rule]>)| {
            let (pred, rules, testing) = (*pred, rules.clone(), Testing::Early);
            (0..rules.len()).map(move |number| {
                let plans = vec![None; rules[number].atoms.len() + 1];
                Progress { pred, rules: rules.clone(), number, marks: None, plans, testing, share: FIRST_SHARE }
            })
        };
        let (rules, columns) = (component.iter().flat_map(progress).collect(), (0..u32::BITS as usize).collect());
        let (turn, idle, running, workers, flags, places) = Default::default();
        Fixpoint { rules, turn, idle, running, workers, expected, flags, places, columns }
    }

    pub fn is_finished(&self) -> bool {
        self.running.is_none() && self.idle >= self.rules.len()
    }

    /// Does one wave, or else looks at one rule. Gives the rows that it has handled.
    pub fn advance(&mut self, store: &mut Store, constants: &Constants) -> Result<usize, Faulty> {
        let Some(mut running) = self.running.take().or_else(|| self.begin(store, constants)) else {
            (self.turn, self.idle) = ((self.turn + 1) % self.rules.len(), self.idle + 1);
            return Ok(1);
        };
        let work = self.wave(&mut running, store, constants);
        let progress = &mut self.rules[self.turn];
        if self.workers.iter().any(|worker| worker.has_failed) {
            self.workers.clear();
            progress.plans.fill(None);
            if std::mem::replace(&mut progress.testing, Testing::Last) == Testing::Last {
                return Err(Faulty);
            }
        } else if running.rows.is_empty() && !self.workers.iter().any(Worker::is_busy) {
            progress.marks = Some(running.ends);
            (self.turn, self.idle) = ((self.turn + 1) % self.rules.len(), 0);
        } else {
            self.running = Some(running);
        }
        Ok(work)
    }

    /// The next pass of the rule whose turn it is, if it has new rows to join.
    fn begin(&mut self, store: &mut Store, constants: &Constants) -> Option<Running> {
        let Progress { pred, rules, number, marks, plans, testing, .. } = &mut self.rules[self.turn];
        let rule = &rules[*number];
        let sizes = rule.atoms.iter().map(|atom| store.tables[&atom.pred].len()).collect_vec();
        // The atom that is furthest behind, so that none waits for ever.
        let first = match marks {
            _ if sizes.contains(&0) => return None,
            Some(marks) => Some(
                (0..sizes.len())
                    .filter(|atom| marks[*atom] < sizes[*atom])
                    .max_by_key(|atom| sizes[*atom] - marks[*atom])?,
            ),
            None => None,
        };
        let plan = &mut plans[first.unwrap_or(sizes.len())];
        plan.take_if(|plan| plan.sizes.iter().zip(&sizes).any(|(then, now)| *now >= GROWTH * then));
        let (testing, expected) = (*testing, self.expected);
        let plan = plan
            .get_or_insert_with(|| Rc::new(Planner { rule, store, constants, testing, expected }.plan(*pred, first)))
            .clone();
        for step in &plan.steps {
            match step {
                Step::Join { index, .. } => store.update_index(*index),
                Step::Probe { set, .. } => store.update_set(*set),
                _ => {}
            }
        }
        let (mut rows, mut ends) = (0..plan.first.map_or(1, |atom| sizes[atom]), sizes);
        if let Some((atom, marks)) = first.zip(marks.as_ref()) {
            ends.clone_from(marks);
            rows.start = std::mem::replace(&mut ends[atom], rows.end);
        }
        Some(Running { plan, rows, ends })
    }

    fn wave(&mut self, Running { plan, rows, ends }: &mut Running, store: &mut Store, constants: &Constants) -> usize {
        let progress = &mut self.rules[self.turn];
        self.workers.resize_with(WORKERS, Worker::default);
        // Those that have not finished have the earlier rows, so they go first.
        let mut busy = self.workers.iter().filter(|worker| worker.is_busy()).count();
        if busy > 0 {
            self.workers.sort_by_key(|worker| !worker.is_busy());
        }
        let (left_over, first) = (busy, rows.start);
        while busy < WORKERS && rows.start < rows.end {
            let end = rows.end.min(rows.start + progress.share);
            self.workers[busy].rows = std::mem::replace(&mut rows.start, end)..end;
            busy += 1;
        }
        let (workers, indexes, sets) = (&mut self.workers[..busy], store.indexes.as_slice(), store.sets.as_slice());
        let mut run = |table: &Relation| {
            let pass = Pass { plan, cells: table.cells(), width: table.width(), indexes, sets, ends };
            // A result may need a new number, which only this thread can give.
            if plan.steps.iter().any(|step| matches!(step, Step::Test(.., Some(_)))) {
                workers.iter_mut().for_each(|worker| worker.run(&pass, constants, WORK_PER_WAVE));
            } else {
                let numbering = &*constants.frozen();
                for_each_in_parallel(workers, |worker| worker.run(&pass, numbering, WORK_PER_WAVE));
            }
        };
        match plan.first {
            Some(atom) => store.tables[&progress.rules[progress.number].atoms[atom].pred].read(run),
            None => run(&Relation::new(0)),
        }
        let new = &self.workers[left_over..busy];
        if let Some(fitting) =
            (WORK_PER_WAVE / 2 * (rows.start - first)).checked_div(new.iter().map(|worker| worker.work).sum())
        {
            progress.share = fitting.clamp(1, WORK_PER_WAVE);
        }
        // In Prolog's order, a worker's rows wait until those before it have finished.
        let is_ordered = progress.rules[progress.number].is_ordered;
        let unfinished = self.workers[..busy].iter().position(|worker| is_ordered && !worker.is_idle());
        let has_failed = self.workers.iter().any(|worker| worker.has_failed);
        (0..unfinished.map_or(busy, |place| place + 1))
            .filter(|_| !has_failed)
            .map(|worker| self.collect(worker, plan, store))
            .sum()
    }

    /// Adds the rows that a worker has found to their table, and gives the work that they took.
    fn collect(&mut self, worker: usize, plan: &Plan, store: &mut Store) -> usize {
        let (worker, width) = (&mut self.workers[worker], plan.head.len());
        let (count, (set, taken)) = (std::mem::take(&mut worker.count), &mut store.sets[plan.derived]);
        if let Rows::Derived(table) = &store.tables[&self.rules[self.turn].pred].rows
            && count > 0
        {
            set.insert(Keys::InRows(count, &worker.found, width, &self.columns[..width]), &mut self.flags);
            select(&self.flags, true, &mut self.places);
            if self.places.len() < count {
                for (new, old) in self.places.iter().enumerate() {
                    (0..width).for_each(|column| {
                        worker.found[new * width + column] = worker.found[*old as usize * width + column]
                    });
                }
            }
            table.borrow_mut().rows.append(&worker.found[..self.places.len() * width], self.places.len());
            *taken += self.places.len();
        }
        worker.found.clear();
        count + std::mem::take(&mut worker.work)
    }
}
