//! Sets of keys, and numbers for keys, that take a batch at a time. A tight loop lets its cache misses overlap.
//!
//! Each addresses by the packed key where that is dense, hashes it where it is not, and hashes the values where they
//! do not pack.

use rustc_hash::{FxHashMap, FxHashSet};

use super::packing::{ABSENT, Extent, Packing};
use super::{Columns, Relation, Value};

/// A set takes a bit for each possible key if that is at most this many, or this many for each key that it has.
const FREE_BITS: u64 = 1 << 20;
const BITS_PER_KEY: u64 = 512;
/// The same for the numbers that may go unused.
const FREE_NUMBERS: u64 = 1 << 14;
const NUMBERS_PER_ROW: u64 = 4;

/// A batch of keys.
#[derive(Clone, Copy)]
pub enum Keys<'a> {
    /// So many, whose values are in these of some columns.
    InColumns(usize, &'a [Vec<Value>], &'a [usize]),
    /// So many rows of some width, and the places of the key in a row.
    InRows(usize, &'a [Value], usize, &'a [usize]),
}

impl Keys<'_> {
    #[inline]
    pub fn pack(self, packing: &Packing, numbers: &mut Vec<u64>) {
        match self {
            Keys::InColumns(count, columns, key) => packing.numbers(count, |place| columns[key[place]].iter(), numbers),
            Keys::InRows(count, cells, width, key) => {
                packing.numbers(count, |place| cells.chunks_exact(width).map(move |row| &row[key[place]]), numbers)
            }
        }
    }

    /// Puts what a function gives for each key in `numbers`.
    fn map(self, numbers: &mut Vec<u64>, mut function: impl FnMut(&[Value]) -> u64) {
        let (Keys::InColumns(count, _, key) | Keys::InRows(count, _, _, key), mut values) = (self, Vec::new());
        numbers.clear();
        numbers.extend((0..count).map(|row| {
            values.clear();
            values.extend(key.iter().map(|place| match self {
                Keys::InColumns(_, columns, _) => columns[*place][row],
                Keys::InRows(_, cells, width, _) => cells[row * width + place],
            }));
            function(&values)
        }));
    }
}

impl Columns {
    /// Their places in a row.
    pub(crate) fn places(self) -> Vec<usize> {
        (0..Columns::WIDTH).filter(|column| self.has(*column)).collect()
    }
}

#[inline(always)]
pub fn has_bit(words: &[u64], number: u64) -> bool {
    usize::try_from(number / 64)
        .ok()
        .and_then(|place| words.get(place))
        .is_some_and(|word| word >> (number % 64) & 1 == 1)
}

pub enum KeySet {
    Bits(Packing, Vec<u64>),
    Hashed(Packing, FxHashSet<u64>),
    Wide(Relation),
}

impl KeySet {
    /// An empty one, for about so many keys within these extents.
    pub fn new(extents: &[Extent], expected: usize) -> KeySet {
        let Some(packing) = Packing::new(extents.iter().copied()) else {
            return KeySet::Wide(Relation::new(extents.len()));
        };
        let mut set = KeySet::Hashed(packing, FxHashSet::default());
        set.make_room(expected);
        set
    }

    /// Goes over to bits once they are not too many for so many more keys.
    fn make_room(&mut self, more: usize) {
        if let KeySet::Hashed(packing, numbers) = self
            && packing.size <= FREE_BITS.max(BITS_PER_KEY * (numbers.len() + more) as u64)
        {
            let mut words = vec![0; packing.size.div_ceil(64) as usize];
            numbers.iter().for_each(|number| words[(number / 64) as usize] |= 1 << (number % 64));
            *self = KeySet::Bits(packing.clone(), words);
        }
    }

    /// Adds keys that lie within its extents. `flags` then has 1 for each that is new, and 0 for each other.
    pub fn insert(&mut self, keys: Keys, flags: &mut Vec<u64>) {
        self.make_room(0);
        match self {
            KeySet::Bits(packing, words) => {
                keys.pack(packing, flags);
                for number in flags {
                    let (word, bit) = (&mut words[(*number / 64) as usize], *number % 64);
                    (*number, *word) = (!*word >> bit & 1, *word | 1 << bit);
                }
            }
            KeySet::Hashed(packing, numbers) => {
                keys.pack(packing, flags);
                flags.iter_mut().for_each(|number| *number = numbers.insert(*number).into());
            }
            KeySet::Wide(rows) => keys.map(flags, |key| rows.insert(key).1.into()),
        }
    }

    /// Gives `flags` 1 for each key that it has, and 0 for each other.
    pub fn find(&self, keys: Keys, flags: &mut Vec<u64>) {
        match self {
            KeySet::Bits(packing, words) => {
                keys.pack(packing, flags);
                flags.iter_mut().for_each(|number| *number = has_bit(words, *number).into());
            }
            KeySet::Hashed(packing, numbers) => {
                keys.pack(packing, flags);
                flags.iter_mut().for_each(|number| *number = numbers.contains(number).into());
            }
            KeySet::Wide(rows) => keys.map(flags, |key| rows.find(key).is_some().into()),
        }
    }

    pub fn memory(&self) -> usize {
        match self {
            KeySet::Bits(_, words) => 8 * words.len(),
            KeySet::Hashed(_, numbers) => 10 * numbers.capacity(),
            KeySet::Wide(rows) => rows.memory(),
        }
    }
}

/// A small number for each key.
pub enum KeyNumbers {
    Packed(Packing),
    Hashed(Packing, FxHashMap<u64, u32>),
    Wide(Relation),
}

impl KeyNumbers {
    /// For the keys of about so many rows, within these extents.
    pub fn new(extents: &[Extent], rows: usize) -> KeyNumbers {
        match Packing::new(extents.iter().copied()) {
            Some(packing) if packing.size <= FREE_NUMBERS.max(NUMBERS_PER_ROW * rows as u64) => {
                KeyNumbers::Packed(packing)
            }
            Some(packing) => KeyNumbers::Hashed(packing, FxHashMap::default()),
            None => KeyNumbers::Wide(Relation::new(extents.len())),
        }
    }

    /// A number above all that it has given.
    pub fn limit(&self) -> usize {
        match self {
            KeyNumbers::Packed(packing) => packing.size as usize,
            KeyNumbers::Hashed(_, numbers) => numbers.len(),
            KeyNumbers::Wide(rows) => rows.len(),
        }
    }

    /// The numbers for keys that lie within its extents.
    pub fn insert(&mut self, keys: Keys, numbers: &mut Vec<u64>) {
        match self {
            KeyNumbers::Packed(packing) => keys.pack(packing, numbers),
            KeyNumbers::Hashed(packing, known) => {
                keys.pack(packing, numbers);
                for number in numbers {
                    let next = known.len() as u32;
                    *number = (*known.entry(*number).or_insert(next)).into();
                }
            }
            KeyNumbers::Wide(rows) => keys.map(numbers, |key| rows.insert(key).0.into()),
        }
    }

    /// The same for any keys. One that has no number gets [`ABSENT`] or more.
    pub fn find(&self, keys: Keys, numbers: &mut Vec<u64>) {
        match self {
            KeyNumbers::Packed(packing) => keys.pack(packing, numbers),
            KeyNumbers::Hashed(packing, known) => {
                keys.pack(packing, numbers);
                numbers.iter_mut().for_each(|number| *number = known.get(number).map_or(ABSENT, |own| (*own).into()));
            }
            KeyNumbers::Wide(rows) => keys.map(numbers, |key| rows.find(key).map_or(ABSENT, u64::from)),
        }
    }

    pub fn memory(&self) -> usize {
        match self {
            KeyNumbers::Packed(_) => 0,
            KeyNumbers::Hashed(_, known) => 20 * known.capacity(),
            KeyNumbers::Wide(rows) => rows.memory(),
        }
    }
}

impl Relation {
    /// What each of its columns lies within.
    pub(crate) fn extents(&self) -> Vec<Extent> {
        (0..self.width())
            .map(|column| Extent::of(self.cells().chunks_exact(self.width()).map(|row| &row[column])))
            .collect()
    }

    /// The keys of its rows from one on, in batches that fit the processor's cache, each with the number of its first row.
    pub(crate) fn keys<'a>(&'a self, from: usize, key: &'a [usize]) -> impl Iterator<Item = (usize, Keys<'a>)> {
        const BATCH: usize = 2048;
        (from..self.len()).step_by(BATCH).map(move |first| {
            let (count, width) = (BATCH.min(self.len() - first), self.width());
            (first, Keys::InRows(count, &self.cells()[first * width..][..count * width], width, key))
        })
    }
}
