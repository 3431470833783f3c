//! The limit on one question to the linear solver, whose worst case is exponential.

use dashu_base::BitTest;
use dashu_int::IBig;

use crate::solver::meter;

/// The operations on coefficients that one question may take, and all the questions about one region together. They
/// cannot be paused, so this keeps them to under a second.
const MOST_OPERATIONS: usize = 2_000_000;

/// A question that the solver does not answer: it takes too much work, or mixes integers and reals in a way that no
/// linear formula describes.
#[derive(Debug)]
pub struct Undecided;

/// What one question has spent.
#[derive(Default)]
pub struct Effort(usize);

impl Effort {
    pub fn spend(&mut self, operations: usize) -> Result<(), Undecided> {
        meter::charge(operations);
        self.0 = self.0.saturating_add(operations);
        if self.0.max(meter::unreported()) > MOST_OPERATIONS { Err(Undecided) } else { Ok(()) }
    }

    /// How many operations one on this number counts as.
    pub fn weight(number: &IBig) -> usize {
        1 + number.bit_len() / 64
    }
}
