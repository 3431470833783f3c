//! Solving one disjunct of a scheme incrementally: each new answer of a factor is conjoined with the
//! answers that the other factors have had so far, so no combination is tried twice.

use super::answer_table::{AnswerStore, IndexedTable, TableReader, WORK_PER_CANDIDATE};
use super::conjunction::{instantiate, meet, simplified};
use crate::solver::Region;
use crate::term::{Term, Terms};

/// A conjunction so far, and the answers of the next factor that it has still to meet.
struct Frame {
    region: Region,
    factor: usize,
    candidates: std::vec::IntoIter<usize>,
}

pub(super) struct DisjunctSolver {
    head: Vec<Term>,
    /// The tuple of the disjunct's variables, under its constraints. All regions here are parts of it.
    base: Region,
    /// Each with the number of the factor that it is an alternative of.
    readers: Vec<(usize, TableReader)>,
    pools: Vec<IndexedTable>,
    /// The factor whose new answer the frames started from.
    origin: usize,
    frames: Vec<Frame>,
}

impl DisjunctSolver {
    pub fn new(head: &Region, factors: Vec<Vec<TableReader>>) -> DisjunctSolver {
        let limits = factors.iter().flatten().map(|reader| reader.args.var_limit());
        let width = limits.fold(head.var_limit(), u32::max) as usize;
        let pools = factors.iter().map(|_| IndexedTable::default()).collect();
        let numbered = factors.into_iter().enumerate();
        DisjunctSolver {
            head: head.pattern.clone(),
            base: Region { constraints: head.constraints.clone(), ..Region::everything(width) },
            readers: numbered.flat_map(|(factor, readers)| readers.into_iter().map(move |r| (factor, r))).collect(),
            pools,
            origin: 0,
            frames: Vec::new(),
        }
    }

    /// Makes one conjunction or reads one answer, and says whether there was any to do.
    pub fn step(&mut self, store: &mut AnswerStore, output: usize) -> bool {
        let Some(frame) = self.frames.last_mut() else { return self.read(store, output).is_some() };
        store.work += WORK_PER_CANDIDATE;
        match frame.candidates.next() {
            Some(number) => {
                let factor = frame.factor;
                if let Some(region) = meet(&frame.region, &self.pools[factor].table.regions[number]) {
                    self.extend(region, factor + 1, store, output);
                }
            }
            None => drop(self.frames.pop()),
        }
        true
    }

    /// Takes a small answer first. A reader's price rises as it goes on, so none waits for ever.
    fn read(&mut self, store: &mut AnswerStore, output: usize) -> Option<()> {
        let priced = self.readers.iter_mut().filter_map(|(factor, reader)| {
            Some((reader.peek(store)?.pattern.nodes() + reader.position.isqrt(), *factor, reader))
        });
        let (_, factor, reader) = priced.min_by_key(|(price, ..)| *price)?;
        let answer = reader.next(store)?;
        let Some(region) = instantiate(&self.base, &reader.args, &answer) else { return Some(()) };
        self.origin = factor;
        if self.pools.len() == 1 {
            self.extend(region, 0, store, output);
        } else if let Some(region) = simplified(region)
            && self.pools[factor].insert(&region)
            && self.pools.iter().all(|pool| !pool.table.regions.is_empty())
        {
            self.extend(region, 0, store, output);
        }
        Some(())
    }

    /// Goes on from a region that the factors before `from` hold in.
    fn extend(&mut self, region: Region, from: usize, store: &mut AnswerStore, output: usize) {
        store.charge(&region);
        let is_open = |factor: &usize| *factor != self.origin && !self.pools[*factor].table.covers(&region);
        match (from..self.pools.len()).find(is_open) {
            Some(factor) => {
                let candidates = self.pools[factor].candidates(&region).into_iter();
                self.frames.push(Frame { region, factor, candidates });
            }
            None => {
                let head = self.head.substitute(|var| region.pattern[var.index()].clone());
                for answer in Region::all(&head, &region.constraints) {
                    store.charge(&answer);
                    store.tables[output].admit(answer);
                }
            }
        }
    }

    pub fn memory(&self) -> usize {
        self.pools.iter().map(|pool| pool.table.memory()).sum()
    }
}
