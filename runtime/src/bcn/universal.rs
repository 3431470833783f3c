//! Solving `all V: F(body)`, which is `not some V: not F(body)`.
//!
//! What has not failed yet only shrinks, so it is kept from one iteration to the next. Each time it does
//! shrink, it is projected on the free variables, and the complement of that has failed for every V.

use super::answer_table::{AnswerStore, AnswerTable};
use super::conjunction::collapsed;
use super::remainder::{Progress, Remainder, advance};
use crate::solver::{Advance, Complement, QualifiedRegion, Region, Uncertainty};

enum Phase {
    Shrinking,
    /// The number of pieces projected, and what they gave.
    Projecting(usize, Box<AnswerTable>),
    Complementing(Complement),
}

pub(super) struct Universal {
    /// The free variables, which are the first columns of the remainder, and what is known of them.
    free: Region,
    remainder: Remainder,
    phase: Phase,
}

impl Universal {
    pub fn new(free: Region, remainder: Remainder) -> Universal {
        Universal { free, remainder, phase: Phase::Projecting(0, Box::default()) }
    }

    /// Does a little, and says whether there was anything to do.
    pub fn step(&mut self, store: &mut AnswerStore, output: usize) -> bool {
        match &mut self.phase {
            Phase::Shrinking => match self.remainder.step(store) {
                Progress::Working => {}
                Progress::Shrunk => self.phase = Phase::Projecting(0, Box::default()),
                Progress::Idle => return false,
            },
            Phase::Projecting(done, projections) => match self.remainder.pieces.get(*done) {
                Some(piece) => {
                    store.charge(piece);
                    let pattern = piece.pattern[..self.free.pattern.len()].to_vec();
                    Region::all(&pattern, &piece.constraints)
                        .into_iter()
                        .for_each(|projection| projections.admit(projection));
                    *done += 1;
                }
                None => {
                    let results = projections.regions.drain(..).map(QualifiedRegion::proved);
                    let complement = Complement::new(&self.free, results);
                    self.phase = Phase::Complementing(complement);
                }
            },
            Phase::Complementing(complement) => match advance(complement, store) {
                Advance::Piece(QualifiedRegion { region, uncertainty: Uncertainty::None }) => {
                    let known = store.tables[output].covers(&region);
                    for answer in if known { Vec::new() } else { collapsed(region) } {
                        store.charge(&answer);
                        store.tables[output].admit(answer);
                    }
                }
                Advance::Piece(_) | Advance::Working => {}
                Advance::Done => self.phase = Phase::Shrinking,
            },
        }
        true
    }

    /// The projections take about as much again as the pieces.
    pub fn memory(&self) -> usize {
        2 * self.remainder.memory()
    }
}
