//! A set of rows, with a hash index for each set of columns that it is asked by.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxHasher;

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

    #[inline]
    fn of(self, row: &[Value]) -> impl Iterator<Item = Value> {
        self.pick(row).copied()
    }
}

const END: u32 = u32::MAX;

/// Rows that agree on some columns, chained in the order of their arrival.
#[derive(Debug)]
struct Index {
    columns: Columns,
    /// The first and the last row of each chain.
    chains: HashTable<(u32, u32)>,
    next: Vec<u32>,
}

/// Distinct rows of one width, numbered in the order of their arrival.
#[derive(Debug)]
pub struct Relation {
    width: usize,
    cells: Vec<Value>,
    rows: HashTable<u32>,
    indexes: RefCell<Vec<Index>>,
}

#[inline]
fn hash(values: impl Iterator<Item = Value>) -> u64 {
    let mut hasher = FxHasher::default();
    values.for_each(|value| value.hash(&mut hasher));
    hasher.finish()
}

impl Relation {
    /// An empty relation with this many columns.
    pub fn new(width: usize) -> Relation {
        Relation { width, cells: Vec::new(), rows: HashTable::new(), indexes: RefCell::default() }
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The row with this number.
    #[inline]
    pub fn row(&self, number: u32) -> &[Value] {
        &self.cells[number as usize * self.width..][..self.width]
    }

    /// The rows, in order.
    pub fn iter(&self) -> impl Iterator<Item = &[Value]> {
        (0..self.len() as u32).map(|number| self.row(number))
    }

    /// Adds a row unless it is there. Returns its number, and whether it is new.
    #[inline]
    pub fn insert(&mut self, row: &[Value]) -> (u32, bool) {
        let (cells, width, number) = (&self.cells, self.width, self.rows.len() as u32);
        let stored = |number: &u32| &cells[*number as usize * width..][..width];
        let same = |number: &u32| stored(number).iter().eq(row);
        match self.rows.entry(hash(row.iter().copied()), same, |number| hash(stored(number).iter().copied())) {
            Entry::Occupied(entry) => (*entry.get(), false),
            Entry::Vacant(entry) => {
                entry.insert(number);
                self.cells.extend_from_slice(row);
                (number, true)
            }
        }
    }

    /// The number of a row, if it is there.
    #[inline]
    pub fn find(&self, row: &[Value]) -> Option<u32> {
        self.rows.find(hash(row.iter().copied()), |&number| self.row(number).iter().eq(row)).copied()
    }

    /// The first row that agrees with `key`, a whole row, in these columns.
    #[inline]
    pub fn first(&self, columns: Columns, key: &[Value]) -> Option<u32> {
        match columns.len() {
            0 => (!self.is_empty()).then_some(0),
            count if count == self.width => self.find(key),
            _ => self.with_index(columns, |index| {
                let same = |chain: &(u32, u32)| columns.of(self.row(chain.0)).eq(columns.of(key));
                index.chains.find(hash(columns.of(key)), same).map(|chain| chain.0)
            }),
        }
    }

    /// The next row that agrees with this one in these columns.
    #[inline]
    pub fn next(&self, columns: Columns, number: u32) -> Option<u32> {
        match columns.len() {
            0 => Some(number + 1).filter(|&next| (next as usize) < self.len()),
            count if count == self.width => None,
            _ => self.with_index(columns, |index| Some(index.next[number as usize]).filter(|&next| next != END)),
        }
    }

    /// The bytes that it holds.
    pub fn memory(&self) -> usize {
        let indexes: usize =
            self.indexes.borrow().iter().map(|i| i.chains.capacity() * 10 + i.next.capacity() * 4).sum();
        self.cells.capacity() * 4 + self.rows.capacity() * 6 + indexes
    }

    /// Reads an index, which is first made or brought up to date.
    #[inline]
    fn with_index<T>(&self, columns: Columns, read: impl FnOnce(&Index) -> T) -> T {
        let mut indexes = self.indexes.borrow_mut();
        let place = indexes.iter().position(|index| index.columns == columns).unwrap_or_else(|| {
            indexes.push(Index { columns, chains: HashTable::new(), next: Vec::new() });
            indexes.len() - 1
        });
        let index = &mut indexes[place];
        if index.next.len() < self.len() {
            self.catch_up(index);
        }
        read(index)
    }

    #[inline(never)]
    fn catch_up(&self, index: &mut Index) {
        let columns = index.columns;
        let key = |number: u32| columns.of(self.row(number));
        for number in index.next.len() as u32..self.len() as u32 {
            index.next.push(END);
            match index.chains.entry(
                hash(key(number)),
                |chain| key(chain.0).eq(key(number)),
                |chain| hash(key(chain.0)),
            ) {
                Entry::Occupied(mut entry) => {
                    let last = std::mem::replace(&mut entry.get_mut().1, number);
                    index.next[last as usize] = number;
                }
                Entry::Vacant(entry) => drop(entry.insert((number, number))),
            }
        }
    }
}
