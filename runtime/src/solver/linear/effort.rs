//! The limit on one question to a solver of arithmetic, whose worst case is exponential.

use dashu_base::BitTest;
use dashu_int::IBig;

use crate::solver::meter;

/// The operations on coefficients that one question may take, and all the questions about one region together. They
/// cannot be paused, so this keeps them to under a second.
const MOST_OPERATIONS: usize = 4_000_000;

/// A question that the solver does not answer: it takes too much work, or mixes integers and reals in a way that no
/// linear formula describes.
#[derive(Debug)]
pub struct Undecided;

/// What one question has left to spend.
pub struct Effort(usize);

impl Default for Effort {
    fn default() -> Effort {
        Effort(MOST_OPERATIONS)
    }
}

impl Effort {
    pub fn up_to(operations: usize) -> Effort {
        Effort(operations)
    }

    pub fn spend(&mut self, operations: usize) -> Result<(), Undecided> {
        meter::charge(operations);
        self.deduct(operations)
    }

    /// Does some work that charges the meter itself.
    pub fn watch<T>(&mut self, work: impl FnOnce() -> T) -> Result<T, Undecided> {
        let (result, operations) = meter::metered(work);
        self.deduct(operations).map(|()| result)
    }

    fn deduct(&mut self, operations: usize) -> Result<(), Undecided> {
        self.0 = self.0.saturating_sub(operations);
        if self.0 == 0 || meter::unreported() > MOST_OPERATIONS { Err(Undecided) } else { Ok(()) }
    }

    /// How many operations one on this number counts as.
    pub fn weight(number: &IBig) -> usize {
        1 + number.bit_len() / 64
    }
}
