//! A set of rows, with a hash index for each set of columns that it is asked by.

use std::cell::RefCell;

use super::Value;

/// A set of columns, one bit each. Columns past the 32nd are never indexed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Columns(pub u32);

impl Columns {
    /// The most columns that a set can hold.
    pub const WIDTH: usize = 32;

    /// Whether a column is among these.
    #[inline]
    pub fn has(self, column: usize) -> bool {
        column < Columns::WIDTH && self.0 >> column & 1 == 1
    }

    pub(crate) fn contains(self, other: Columns) -> bool {
        self.0 & other.0 == other.0
    }

    pub(crate) fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// Whether they are all the columns of a row this wide.
    #[inline]
    fn are_all(self, width: usize) -> bool {
        u64::from(self.0) + 1 == 1 << width.min(63)
    }

    /// The cells of a row that lie in these columns.
    #[inline]
    pub(crate) fn pick<T>(self, row: &[T]) -> impl Iterator<Item = &T> {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let column = (rest != 0).then(|| rest.trailing_zeros())?;
            rest &= rest - 1;
            row.get(column as usize)
        })
    }
}

const END: u32 = u32::MAX;

/// Numbers, found by hash with linear probing. A slot keeps the hash beside the number, so a miss and a
/// rehash never touch the rows: on large relations that saves two cache misses in three over a general table.
#[derive(Debug, Default)]
struct Slots {
    /// The hash, and the number plus one. The length is a power of two.
    slots: Vec<(u32, u32)>,
    len: usize,
}

#[inline(always)]
fn hash<'a>(values: impl IntoIterator<Item = &'a Value>) -> u32 {
    const SCRAMBLE: u64 = 0x9e37_79b9_7f4a_7c15;
    let mut state = 0_u64;
    for value in values {
        state = (state.rotate_left(29) ^ u64::from(value.0)).wrapping_mul(SCRAMBLE);
    }
    ((state ^ state >> 32).wrapping_mul(SCRAMBLE) >> 32) as u32
}

#[inline(always)]
fn same(left: &[Value], right: &[Value]) -> bool {
    match (left, right) {
        ([a, b], [c, d]) => a == c && b == d,
        _ => left == right,
    }
}

impl Slots {
    /// The number that passes the test, or else the empty slot where it would be. A hash's high bits
    /// choose its slot, so growing moves the slots in order.
    #[inline(always)]
    fn find(&self, hash: u32, is_it: impl Fn(u32) -> bool) -> Result<u32, usize> {
        let mut place = ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize;
        while let Some(&(other, number @ 1..)) = self.slots.get(place) {
            if other == hash && is_it(number - 1) {
                return Ok(number - 1);
            }
            place = (place + 1) & (self.slots.len() - 1);
        }
        Err(place)
    }

    /// The number that passes the test. If there is none, `new` is added.
    #[inline(always)]
    fn find_or_add(&mut self, hash: u32, new: u32, is_it: impl Fn(u32) -> bool) -> Option<u32> {
        if 10 * self.len >= 7 * self.slots.len() {
            self.grow();
        }
        let found = self.find(hash, is_it);
        if let Err(place) = found {
            self.slots[place] = (hash, new + 1);
            self.len += 1;
        }
        found.ok()
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![(0, 0); (2 * self.slots.len()).max(8)];
        for slot in std::mem::replace(&mut self.slots, larger).into_iter().filter(|slot| slot.1 != 0) {
            if let Err(place) = self.find(slot.0, |_| false) {
                self.slots[place] = slot;
            }
        }
    }

    fn memory(&self) -> usize {
        self.slots.len() * 8
    }
}

/// Rows that agree on some columns, chained in the order of their arrival.
#[derive(Debug, Default)]
struct Index {
    columns: Columns,
    numbers: Slots,
    /// The first and the last row of each chain.
    chains: Vec<(u32, u32)>,
    next: Vec<u32>,
}

/// Distinct rows of one width, numbered in the order of their arrival.
#[derive(Debug)]
pub struct Relation {
    width: usize,
    len: usize,
    cells: Vec<Value>,
    rows: Slots,
    indexes: RefCell<Vec<Index>>,
}

impl Relation {
    /// An empty relation with this many columns.
    pub fn new(width: usize) -> Relation {
        Relation { width, len: 0, cells: Vec::new(), rows: Slots::default(), indexes: RefCell::default() }
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The row with this number.
    #[inline]
    pub fn row(&self, number: u32) -> &[Value] {
        &self.cells[number as usize * self.width..][..self.width]
    }

    /// The rows, in order.
    pub fn iter(&self) -> impl Iterator<Item = &[Value]> {
        (0..self.len as u32).map(|number| self.row(number))
    }

    /// Adds a row unless it is there. Returns its number, and whether it is new.
    #[inline]
    pub fn insert(&mut self, row: &[Value]) -> (u32, bool) {
        let (cells, width, new) = (&self.cells, self.width, self.len as u32);
        let old = self.rows.find_or_add(hash(row), new, |number| same(&cells[number as usize * width..][..width], row));
        if old.is_none() {
            row.iter().for_each(|value| self.cells.push(*value));
            self.len += 1;
        }
        (old.unwrap_or(new), old.is_none())
    }

    /// The number of a row, if it is there.
    #[inline]
    pub fn find(&self, row: &[Value]) -> Option<u32> {
        self.rows.find(hash(row), |number| same(self.row(number), row)).ok()
    }

    /// The first row that agrees with `key`, a whole row, in these columns.
    #[inline]
    pub fn first(&self, columns: Columns, key: &[Value]) -> Option<u32> {
        match columns.0 {
            0 => (!self.is_empty()).then_some(0),
            _ if columns.are_all(self.width) => self.find(key),
            _ => self.with_index(columns, |index| {
                let agrees = |chain: u32| agree(columns, self.row(index.chains[chain as usize].0), key);
                index.numbers.find(hash(columns.pick(key)), agrees).ok().map(|chain| index.chains[chain as usize].0)
            }),
        }
    }

    /// The next row that agrees with this one in these columns.
    #[inline]
    pub fn next(&self, columns: Columns, number: u32) -> Option<u32> {
        match columns.0 {
            0 => Some(number + 1).filter(|&next| (next as usize) < self.len),
            _ if columns.are_all(self.width) => None,
            _ => self.with_index(columns, |index| Some(index.next[number as usize]).filter(|&next| next != END)),
        }
    }

    /// The bytes that it holds.
    pub fn memory(&self) -> usize {
        let of_index = |index: &Index| index.numbers.memory() + index.chains.capacity() * 8 + index.next.capacity() * 4;
        self.cells.capacity() * 4 + self.rows.memory() + self.indexes.borrow().iter().map(of_index).sum::<usize>()
    }

    /// Reads an index, which is first made or brought up to date.
    #[inline(always)]
    fn with_index<T>(&self, columns: Columns, read: impl FnOnce(&Index) -> T) -> T {
        let mut indexes = self.indexes.borrow_mut();
        match indexes.iter().find(|index| index.columns == columns && index.next.len() == self.len) {
            Some(index) => read(index),
            None => read(self.catch_up(&mut indexes, columns)),
        }
    }

    #[inline(never)]
    fn catch_up<'a>(&self, indexes: &'a mut Vec<Index>, columns: Columns) -> &'a Index {
        let place = indexes.iter().position(|index| index.columns == columns).unwrap_or(indexes.len());
        indexes.extend((place == indexes.len()).then(|| Index { columns, ..Index::default() }));
        let Index { numbers, chains, next, .. } = &mut indexes[place];
        for (number, row) in (next.len() as u32..self.len as u32).map(|number| (number, self.row(number))) {
            next.push(END);
            let agrees = |chain: u32| agree(columns, self.row(chains[chain as usize].0), row);
            match numbers.find_or_add(hash(columns.pick(row)), chains.len() as u32, agrees) {
                Some(chain) => next[std::mem::replace(&mut chains[chain as usize].1, number) as usize] = number,
                None => chains.push((number, number)),
            }
        }
        &indexes[place]
    }
}

#[inline(always)]
fn agree(columns: Columns, left: &[Value], right: &[Value]) -> bool {
    let mut rest = columns.0;
    while rest != 0 && left[rest.trailing_zeros() as usize] == right[rest.trailing_zeros() as usize] {
        rest &= rest - 1;
    }
    rest == 0
}
