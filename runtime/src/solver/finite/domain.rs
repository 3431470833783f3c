//! Sets of integers, as intervals.

use itertools::Itertools;
use smallvec::SmallVec;

use crate::term::Term;

/// The size of the largest integer that is told apart from infinity. The product of two fits.
pub const LARGEST: i128 = 1 << 62;
/// So far beyond it that no sum with such an integer comes back.
const INFINITY: i128 = 1 << 64;

/// The integers from one to another. An end beyond [`LARGEST`] is no end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Interval {
    pub low: i128,
    pub high: i128,
}

impl Interval {
    pub const ALL: Interval = Interval { low: -INFINITY, high: INFINITY };

    /// The least interval that holds these ends, and has its own in range or at infinity.
    pub fn around(low: i128, high: i128) -> Interval {
        Interval {
            low: if low < -LARGEST { -INFINITY } else { low.min(LARGEST) },
            high: if high > LARGEST { INFINITY } else { high.max(-LARGEST) },
        }
    }

    pub fn point(value: i128) -> Interval {
        Interval::around(value, value)
    }

    /// The integer that a term is, if it and its neighbours are in range.
    pub fn small(term: &Term) -> Option<i128> {
        if let Term::Int(value) = term { Some(i128::from(*value)).filter(|value| value.abs() < LARGEST) } else { None }
    }

    pub fn is_finite(self) -> bool {
        -LARGEST <= self.low && self.high <= LARGEST
    }

    pub fn value(self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn contains(self, value: i128) -> bool {
        self.low <= value && value <= self.high
    }
}

/// Intervals in ascending order, of which none is empty and no two touch.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Domain(SmallVec<[Interval; 2]>);

impl From<Interval> for Domain {
    fn from(interval: Interval) -> Domain {
        [interval].into_iter().collect()
    }
}

impl FromIterator<Interval> for Domain {
    fn from_iter<I: IntoIterator<Item = Interval>>(intervals: I) -> Domain {
        let joined = intervals.into_iter().filter(|each| each.low <= each.high).sorted().coalesce(|one, next| {
            if next.low <= one.high + 1 {
                Ok(Interval { low: one.low, high: one.high.max(next.high) })
            } else {
                Err((one, next))
            }
        });
        Domain(joined.collect())
    }
}

impl Domain {
    pub fn intervals(&self) -> &[Interval] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// From its least member to its greatest.
    #[inline]
    pub fn hull(&self) -> Interval {
        match (self.0.first(), self.0.last()) {
            (Some(first), Some(last)) => Interval { low: first.low, high: last.high },
            _ => Interval { low: 1, high: 0 },
        }
    }

    /// How many members it has, or more than [`LARGEST`].
    pub fn size(&self) -> i128 {
        self.0.iter().map(|each| each.high - each.low + 1).sum()
    }

    pub fn values(&self) -> impl Iterator<Item = i128> {
        self.0.iter().flat_map(|each| each.low..=each.high)
    }

    /// Keeps the members in an interval, and says whether any went.
    #[inline]
    pub fn restrict(&mut self, Interval { low, high }: Interval) -> bool {
        let hull = self.hull();
        if low <= hull.low && hull.high <= high {
            return false;
        }
        self.0.retain(|each| {
            *each = Interval { low: each.low.max(low), high: each.high.min(high) };
            each.low <= each.high
        });
        true
    }

    /// Takes a value out, and says whether it was in.
    #[inline]
    pub fn remove(&mut self, value: i128) -> bool {
        let place = self.0.partition_point(|each| each.high < value);
        let Some(&Interval { low, high }) = self.0.get(place).filter(|each| each.low <= value && value.abs() < LARGEST)
        else {
            return false;
        };
        match (low == value, high == value) {
            (true, true) => _ = self.0.remove(place),
            (true, false) => self.0[place].low += 1,
            (false, true) => self.0[place].high -= 1,
            (false, false) => {
                self.0[place].high = value - 1;
                self.0.insert(place + 1, Interval { low: value + 1, high });
            }
        }
        true
    }

    pub fn complement(&self) -> Domain {
        let lows = [-INFINITY].into_iter().chain(self.0.iter().map(|each| each.high + 1));
        let highs = self.0.iter().map(|each| each.low - 1).chain([INFINITY]);
        lows.zip(highs).map(|(low, high)| Interval { low, high }).collect()
    }

    pub fn intersection(&self, other: &Domain) -> Domain {
        self.complement().0.into_iter().chain(other.complement().0).collect::<Domain>().complement()
    }
}
