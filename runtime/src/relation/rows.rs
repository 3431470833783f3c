//! A set of rows, with a hash index for each set of columns that it is asked by.

use itertools::Itertools;
use std::sync::{Arc, OnceLock};

use super::Value;
use super::slots::{Slots, hash, repeats};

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

#[inline(always)]
fn same(left: &[Value], right: &[Value]) -> bool {
    match (left, right) {
        ([a, b], [c, d]) => a == c && b == d,
        _ => left == right,
    }
}

/// Rows that agree on some columns, chained in the order of their arrival.
#[derive(Clone, Debug, Default)]
struct Index {
    columns: Columns,
    numbers: Slots,
    /// The first and the last row of each chain.
    chains: Vec<(u32, u32)>,
    next: Vec<u32>,
    /// The index that was asked for after this one.
    later: OnceLock<Box<Index>>,
}

impl Index {
    /// Takes in the next of these rows.
    #[inline]
    fn add(&mut self, cells: &[Value], width: usize) {
        let Index { columns, numbers, chains, next, .. } = self;
        let (row, number) = (|number: u32| &cells[number as usize * width..][..width], next.len() as u32);
        next.push(END);
        let agrees = |chain: u32| agree(*columns, row(chains[chain as usize].0), row(number));
        match numbers.find_or_add(hash(columns.pick(row(number))), chains.len() as u32, agrees) {
            Some(chain) => next[std::mem::replace(&mut chains[chain as usize].1, number) as usize] = number,
            None => chains.push((number, number)),
        }
    }
}

/// Distinct rows of one width, numbered in the order of their arrival.
#[derive(Clone, Debug)]
pub struct Relation {
    width: usize,
    len: usize,
    cells: Vec<Value>,
    /// It is made when a row is first looked for or inserted.
    rows: OnceLock<Slots>,
    /// Each is made when it is first asked for, by whichever thread that is.
    indexes: OnceLock<Box<Index>>,
    repeats: Option<Box<Repeats>>,
}

/// The rows that were written again.
#[derive(Clone, Debug, Default)]
struct Repeats {
    /// For each, how many rows there were at the time, and its number.
    places: Vec<(u32, u32)>,
    numbered: OnceLock<Arc<Relation>>,
}

impl Relation {
    /// An empty relation with this many columns.
    pub fn new(width: usize) -> Relation {
        Relation { width, len: 0, cells: Vec::new(), rows: OnceLock::new(), indexes: OnceLock::new(), repeats: None }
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
        self.slots();
        let (cells, width, new) = (&self.cells, self.width, self.len as u32);
        let is_it = |number: u32| same(&cells[number as usize * width..][..width], row);
        let old = self.rows.get_mut().and_then(|rows| rows.find_or_add(hash(row), new, is_it));
        if old.is_none() {
            row.iter().for_each(|value| self.cells.push(*value));
            self.len += 1;
            let mut later = self.indexes.get_mut();
            while let Some(index) = later {
                index.add(&self.cells, width);
                later = index.later.get_mut();
            }
        }
        (old.unwrap_or(new), old.is_none())
    }

    /// Adds a fact. If it is there already, that is noted, since an aggregate counts it again.
    #[inline]
    pub fn push(&mut self, row: &[Value]) {
        if let (number, false) = self.insert(row) {
            self.repeats.get_or_insert_default().places.push((self.len as u32, number));
        }
        if let Some(repeats) = &mut self.repeats {
            repeats.numbered.take();
        }
    }

    /// Adds many facts, one after the other in `cells`. There is at least one column.
    pub fn push_all(&mut self, mut cells: Vec<Value>) {
        let width = self.width;
        if cells.len() < self.cells.len() {
            return cells.chunks(width).for_each(|row| self.push(row));
        }
        cells.splice(0..0, self.written().flatten().copied().collect_vec());
        let (again, mut len) = (repeats(&cells, width), cells.len() / width);
        let number = |row: u32| row - again.partition_point(|(repeat, _)| *repeat < row) as u32;
        let places = again.iter().zip(0..).map(|((row, first), before)| (row - before, number(*first))).collect_vec();
        let ends = again.iter().skip(1).map(|(row, _)| *row as usize).chain([len]);
        for (((row, _), end), (place, _)) in again.iter().zip(ends).zip(&places) {
            cells.copy_within((*row as usize + 1) * width..end * width, *place as usize * width);
        }
        len -= again.len();
        cells.truncate(len * width);
        let repeats = (!places.is_empty()).then(|| Box::new(Repeats { places, numbered: OnceLock::new() }));
        *self = Relation { len, cells, repeats, ..Relation::new(width) };
    }

    /// Adds so many rows that are known to be new, to a relation that has not been searched.
    #[inline]
    pub(crate) fn append(&mut self, cells: &[Value], count: usize) {
        debug_assert!(self.rows.get().is_none() && self.indexes.get().is_none());
        self.cells.extend_from_slice(cells);
        self.len += count;
    }

    /// The values of its rows, one row after the other.
    pub(crate) fn cells(&self) -> &[Value] {
        &self.cells
    }

    /// The number of each row that was written again, once for each time.
    pub(crate) fn repeated(&self) -> impl Iterator<Item = u32> {
        self.repeats.iter().flat_map(|repeats| &repeats.places).map(|(_, number)| *number)
    }

    #[inline(always)]
    fn slots(&self) -> &Slots {
        self.rows.get_or_init(|| {
            let mut slots = Slots::with_room(self.len);
            self.iter().zip(0..).for_each(|(row, number)| _ = slots.find_or_add(hash(row), number, |_| false));
            slots
        })
    }

    /// The rows as they were pushed, with their repeats.
    pub fn written(&self) -> impl Iterator<Item = &[Value]> {
        let repeats = self.repeats.iter().flat_map(|repeats| repeats.places.iter().copied());
        let firsts = (0..self.len as u32).map(|number| (number, number));
        repeats.merge_by(firsts, |repeat, first| repeat.0 <= first.0).map(|(_, number)| self.row(number))
    }

    /// How many those are.
    pub fn written_len(&self) -> usize {
        self.len + self.repeats.as_ref().map_or(0, |repeats| repeats.places.len())
    }

    /// If a row is repeated, the written rows, with one more column that tells them apart.
    pub(crate) fn numbered(&self) -> Option<Arc<Relation>> {
        let number = || {
            let (mut numbered, mut wider) = (Relation::new(self.width + 1), Vec::new());
            for (row, place) in self.written().zip(0..) {
                wider.clear();
                wider.extend(row.iter().copied().chain(Value::small(place)));
                numbered.insert(&wider);
            }
            Arc::new(numbered)
        };
        Some(self.repeats.as_ref()?.numbered.get_or_init(number).clone())
    }

    /// The number of a row, if it is there.
    #[inline]
    pub fn find(&self, row: &[Value]) -> Option<u32> {
        self.slots().find(hash(row), |number| same(self.row(number), row)).ok()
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
        self.cells.capacity() * 4
            + self.rows.get().map_or(0, Slots::memory)
            + std::iter::successors(self.indexes.get(), |index| index.later.get())
                .map(|index| of_index(index))
                .sum::<usize>()
    }

    /// Reads an index, which is first made if need be.
    #[inline(always)]
    fn with_index<T>(&self, columns: Columns, read: impl FnOnce(&Index) -> T) -> T {
        let mut index = self.indexes.get_or_init(|| self.index(columns));
        while index.columns != columns {
            index = index.later.get_or_init(|| self.index(columns));
        }
        read(index)
    }

    #[cold]
    fn index(&self, columns: Columns) -> Box<Index> {
        let mut index = Box::new(Index { columns, ..Index::default() });
        (0..self.len).for_each(|_| index.add(&self.cells, self.width));
        index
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
