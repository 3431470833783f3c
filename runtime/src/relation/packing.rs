//! Several values as one number. Where the columns have narrow ranges that number is small, and can be an address.

use super::Value;

/// The number for a key that has none.
pub const ABSENT: u64 = 1 << 63;

/// What the values of a column lie within.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    least: i32,
    greatest: i32,
    /// The bits in which two of them may differ. Values of one kind agree in the lowest.
    differing: u32,
}

impl Extent {
    pub const EMPTY: Extent = Extent { least: i32::MAX, greatest: i32::MIN, differing: 0 };
    pub const ALL: Extent = Extent { least: i32::MIN, greatest: i32::MAX, differing: 1 };

    pub fn of<'a>(values: impl IntoIterator<Item = &'a Value>) -> Extent {
        let mut values = values.into_iter().map(|value| value.0 as i32);
        let Some(first) = values.next() else { return Extent::EMPTY };
        values.fold(Extent { least: first, greatest: first, differing: 0 }, |so_far, value| Extent {
            least: so_far.least.min(value),
            greatest: so_far.greatest.max(value),
            differing: so_far.differing | (value ^ first) as u32,
        })
    }

    pub fn union(self, other: Extent) -> Extent {
        match (self, other) {
            (Extent::EMPTY, only) | (only, Extent::EMPTY) => only,
            _ => Extent {
                least: self.least.min(other.least),
                greatest: self.greatest.max(other.greatest),
                differing: self.differing | other.differing | (self.least ^ other.least) as u32,
            },
        }
    }

    /// One that has all the values that both have.
    pub fn meet(self, other: Extent) -> Extent {
        if self.axis().size <= other.axis().size { self } else { other }
    }

    fn axis(self) -> Axis {
        let (shift, span) = (self.differing.trailing_zeros() % 32, i64::from(self.greatest) - i64::from(self.least));
        Axis { least: self.least as u32, shift, size: u64::try_from(span).map_or(0, |span| (span >> shift) + 1) }
    }
}

#[derive(Clone, Copy, Debug)]
struct Axis {
    least: u32,
    shift: u32,
    size: u64,
}

impl Axis {
    /// The number for a key with one more value. A value between two steps has its low bits rotated to the top, and so
    /// is out of range.
    #[inline(always)]
    fn extend(self, number: u64, value: Value) -> u64 {
        let place = u64::from(value.0.wrapping_sub(self.least).rotate_right(self.shift));
        number.wrapping_mul(self.size).wrapping_add(place) | (number & ABSENT) | (u64::from(place >= self.size) << 63)
    }
}

/// Numbers in mixed radix, for the keys that lie within some extents. That of any other key is [`ABSENT`] or more.
#[derive(Clone, Debug)]
pub struct Packing {
    axes: Vec<Axis>,
    /// How many keys there can be.
    pub size: u64,
}

impl Packing {
    /// `None` if there can be too many keys.
    pub fn new(extents: impl IntoIterator<Item = Extent>) -> Option<Packing> {
        let axes: Vec<Axis> = extents.into_iter().map(Extent::axis).collect();
        let size =
            axes.iter().try_fold(1_u64, |size, axis| size.checked_mul(axis.size).filter(|size| *size < ABSENT))?;
        Some(Packing { axes, size })
    }

    /// What the value at one place of a key adds to the number that the key has with [`Packing::least`] there.
    pub fn digit(&self, place: usize) -> impl Fn(Value) -> u64 + use<> {
        let (axis, weight) = (self.axes[place], self.axes[place + 1..].iter().map(|axis| axis.size).product::<u64>());
        move |value: Value| match u64::from(value.0.wrapping_sub(axis.least).rotate_right(axis.shift)) {
            place if place < axis.size => place * weight,
            _ => ABSENT,
        }
    }

    /// The first value that a key can have at a place.
    pub fn least(&self, place: usize) -> Value {
        Value(self.axes[place].least)
    }

    /// The numbers for so many keys, of which `column` gives the values at each place.
    #[inline]
    pub fn numbers<'a, I: Iterator<Item = &'a Value>>(
        &self,
        count: usize,
        column: impl Fn(usize) -> I,
        numbers: &mut Vec<u64>,
    ) {
        numbers.clear();
        numbers.resize(count, 0);
        for (place, axis) in self.axes.iter().copied().enumerate() {
            numbers.iter_mut().zip(column(place)).for_each(|(number, value)| *number = axis.extend(*number, *value));
        }
    }
}
