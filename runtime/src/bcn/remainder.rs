//! The failure rule (C2 in definition 4, section 4.1, of "The BCN Prototype"): a constraint is restricted to what the
//! answers of some tables leave out, and has failed when nothing is left.

use super::answer_table::{AnswerStore, IndexedTable, TableReader, WORK_PER_CANDIDATE, WORK_PER_REGION};
use super::conjunction::{collapsed, instantiate, meet, simplified};
use crate::solver::{Advance, Complement, NODE_BYTES, QualifiedRegion, Region, Uncertainty};
use crate::term::{Term, Terms};

/// An estimate of the bytes for a piece, without its terms.
const PIECE_BYTES: usize = 80;

/// What a step came to.
#[derive(PartialEq, Eq)]
pub(super) enum Progress {
    Working,
    /// A batch of answers is dealt with, and took something away.
    Shrunk,
    /// There are no new answers.
    Idle,
}

/// A region, less the answers read so far. They are taken away a batch at a time.
#[derive(Default)]
pub(super) struct Remainder {
    /// The tuple that the readers' arguments take their variables from.
    tuple: Vec<Term>,
    /// Each with the place at which this batch ends.
    readers: Vec<(TableReader, usize)>,
    /// Regions to take away with the next batch, besides the answers.
    pub extra: Vec<Region>,
    batch: IndexedTable,
    /// A batch stops at an answer larger than this, which grows with each. One deep answer cuts many pieces.
    largest: usize,
    /// The pieces that this batch has yet to be taken from.
    unvisited: Vec<Region>,
    cut: Option<Complement>,
    has_shrunk: bool,
    /// The pieces that it has been taken from: between batches, all of them.
    pub pieces: Vec<Region>,
}

impl Remainder {
    pub fn new(whole: Region, readers: Vec<TableReader>) -> Remainder {
        Remainder {
            tuple: whole.pattern.clone(),
            readers: readers.into_iter().map(|reader| (reader, 0)).collect(),
            pieces: simplified(whole).into_iter().collect(),
            ..Remainder::default()
        }
    }

    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty() && self.unvisited.is_empty() && self.cut.is_none()
    }

    pub fn step(&mut self, store: &mut AnswerStore) -> Progress {
        if let Some((reader, _)) = self.readers.iter_mut().find(|(reader, end)| reader.position < *end) {
            let answer = reader.next(store);
            let result =
                answer.and_then(|answer| instantiate(&Region::instances(self.tuple.clone()), &reader.args, &answer));
            if let Some(result) = result.and_then(simplified) {
                self.batch.insert(&result);
            }
        } else if let Some(cut) = &mut self.cut {
            match advance(cut, store) {
                Advance::Piece(piece) => {
                    self.pieces.extend(collapsed(piece.region).into_iter().inspect(|part| store.charge(part)))
                }
                Advance::Working => {}
                Advance::Done => self.cut = None,
            }
        } else if self.batch.table.regions.is_empty() && !self.unvisited.is_empty() {
            std::mem::swap(&mut self.pieces, &mut self.unvisited);
        } else if let Some(piece) = self.unvisited.pop() {
            self.visit(piece, store);
        } else if std::mem::take(&mut self.has_shrunk) {
            return Progress::Shrunk;
        } else {
            return self.begin_batch(store);
        }
        Progress::Working
    }

    fn begin_batch(&mut self, store: &AnswerStore) -> Progress {
        let smallest = self.readers.iter().filter_map(|(reader, _)| Some(reader.peek(store)?.pattern.nodes())).min();
        if (smallest.is_none() && self.extra.is_empty()) || self.pieces.is_empty() {
            return Progress::Idle;
        }
        self.largest = smallest.unwrap_or(0).max(self.largest + 1);
        for (reader, end) in &mut self.readers {
            let unread = &store.tables[reader.table].regions[reader.position..];
            *end = reader.position + unread.iter().take_while(|answer| answer.pattern.nodes() <= self.largest).count();
        }
        self.batch = IndexedTable::default();
        self.extra.drain(..).for_each(|region| _ = self.batch.insert(&region));
        std::mem::swap(&mut self.pieces, &mut self.unvisited);
        self.unvisited.reverse();
        Progress::Working
    }

    fn visit(&mut self, piece: Region, store: &mut AnswerStore) {
        store.charge(&piece);
        if self.batch.table.covers(&piece) {
            self.has_shrunk = true;
            return;
        }
        let candidates = self.batch.candidates(&piece);
        store.work += WORK_PER_CANDIDATE * candidates.len();
        let result = |number: usize| {
            let region = &self.batch.table.regions[number];
            meet(&piece, region)?;
            // The piece may give arithmetic the operands without which it has no complement.
            let region = match region.conditions().next() {
                Some(_) => simplified(meet(&Region::instances(piece.pattern.clone()), region)?)?,
                None => region.clone(),
            };
            Some(QualifiedRegion::proved(region))
        };
        let results: Vec<QualifiedRegion> = candidates.into_iter().filter_map(result).collect();
        if results.is_empty() {
            self.pieces.push(piece);
        } else {
            results.iter().for_each(|result| store.charge(&result.region));
            (self.cut, self.has_shrunk) = (Some(Complement::new(&piece, results)), true);
        }
    }

    /// An estimate that takes the newest piece to be typical.
    pub fn memory(&self) -> usize {
        let typical = self.pieces.last().or(self.unvisited.last()).map_or(0, Terms::nodes);
        self.batch.table.memory() + (self.pieces.len() + self.unvisited.len()) * (PIECE_BYTES + NODE_BYTES * typical)
    }
}

/// Makes one cut, counts it, and notes a piece that is uncertain.
pub(super) fn advance(complement: &mut Complement, store: &mut AnswerStore) -> Advance {
    let advance = complement.advance();
    store.work += WORK_PER_REGION + std::mem::take(&mut complement.work);
    store.is_inexact |= matches!(&advance, Advance::Piece(piece) if piece.uncertainty != Uncertainty::None);
    advance
}
