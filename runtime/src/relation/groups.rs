//! An index that keeps the rest of each row beside the others with the same key, so that a join reads memory in order.

use super::keys::{KeyNumbers, Keys};
use super::packing::Extent;
use super::{Columns, Relation, Value};

enum Entries {
    /// All in one list, and where each group starts.
    Fixed(Vec<u32>, Vec<Value>),
    /// A list for each group. Each entry ends with the number of its row.
    Growing(Vec<Vec<Value>>),
}

pub struct Groups {
    key: Vec<usize>,
    /// The columns that an entry has.
    pub rest: Vec<usize>,
    numbers: KeyNumbers,
    entries: Entries,
    /// How many rows it has taken in.
    rows: usize,
}

impl Groups {
    /// An index of no rows yet, for about so many, in columns with these extents.
    pub fn new(columns: Columns, extents: &[Extent], expected: usize) -> Groups {
        let (key, rest) = (0..extents.len()).partition::<Vec<usize>, _>(|column| columns.has(*column));
        let numbers = KeyNumbers::new(&key.iter().map(|column| extents[*column]).collect::<Vec<Extent>>(), expected);
        Groups { key, rest, numbers, entries: Entries::Growing(Vec::new()), rows: 0 }
    }

    /// The index of a relation that gets no more rows, by a counting sort.
    pub fn fixed(columns: Columns, extents: &[Extent], relation: &Relation) -> Groups {
        let (mut index, mut batch, mut groups) =
            (Groups::new(columns, extents, relation.len()), Vec::new(), Vec::new());
        for (_, keys) in relation.keys(0, &index.key) {
            index.numbers.insert(keys, &mut batch);
            groups.extend(batch.iter().map(|number| *number as u32));
        }
        // The count of each group stands two places on. It becomes the group's start one place on, and then its end.
        let (mut starts, width) = (vec![0_u32; index.numbers.limit() + 2], index.rest.len());
        groups.iter().for_each(|group| starts[*group as usize + 2] += 1);
        (1..starts.len()).for_each(|place| starts[place] += starts[place - 1]);
        let mut cells = vec![Value::default(); relation.len() * width];
        for (row, group) in relation.iter().zip(groups) {
            let next = &mut starts[group as usize + 1];
            cells[*next as usize * width..].iter_mut().zip(&index.rest).for_each(|(cell, column)| *cell = row[*column]);
            *next += 1;
        }
        Groups { entries: Entries::Fixed(starts, cells), rows: relation.len(), ..index }
    }

    /// Takes in the rows that a relation has gained.
    pub fn catch_up(&mut self, relation: &Relation, batch: &mut Vec<u64>) {
        let Entries::Growing(groups) = &mut self.entries else { return };
        for (first, keys) in relation.keys(self.rows, &self.key) {
            self.numbers.insert(keys, batch);
            groups.resize_with(self.numbers.limit(), Vec::new);
            for (group, number) in batch.iter().zip(first as u32..) {
                let row = relation.row(number);
                groups[*group as usize].extend(self.rest.iter().map(|column| row[*column]).chain([Value(number)]));
            }
        }
        self.rows = relation.len();
    }

    /// How many values an entry has.
    #[inline]
    pub fn stride(&self) -> usize {
        self.rest.len() + usize::from(matches!(self.entries, Entries::Growing(_)))
    }

    /// The group of each key.
    pub fn find(&self, keys: Keys, groups: &mut Vec<u64>) {
        self.numbers.find(keys, groups);
    }

    /// The entries of a group. Where the relation grows, they are those of the rows before `end`.
    #[inline(always)]
    pub fn entries(&self, group: u64, end: usize) -> &[Value] {
        let (group, stride) = (usize::try_from(group).unwrap_or(usize::MAX), self.stride());
        match &self.entries {
            Entries::Fixed(starts, cells) => match starts.get(group..).and_then(<[u32]>::first_chunk) {
                Some([start, end]) => &cells[*start as usize * stride..*end as usize * stride],
                None => &[],
            },
            Entries::Growing(groups) => {
                let mut entries = groups.get(group).map_or(&[][..], Vec::as_slice);
                while end < self.rows && entries.last().is_some_and(|number| number.0 as usize >= end) {
                    entries = &entries[..entries.len() - stride];
                }
                entries
            }
        }
    }

    pub fn memory(&self) -> usize {
        self.numbers.memory()
            + match &self.entries {
                Entries::Fixed(starts, cells) => 4 * (starts.len() + cells.len()),
                // A list has on average half as much room again as it uses.
                Entries::Growing(groups) => size_of::<Vec<Value>>() * groups.len() + 6 * self.stride() * self.rows,
            }
    }
}
