//! Running a plan on some rows of its first atom. Each step takes a batch, which is kept a column for each register.

use std::ops::Range;

use indexmap::map::Slice;

use super::plan::{Plan, Sieve, Step};
use crate::ir::PredId;
use crate::relation::{Columns, Groups, KeySet, Keys, Value, has_bit};
use crate::solver::Constraint;
use crate::tabling::registers::{Lookup, Registers};

/// The rows of a batch: enough to pay for choosing a step, and few enough to stay in the fastest cache.
const BATCH: usize = 1024;
/// A constraint costs about as much as this many other steps.
const WORK_PER_TEST: usize = 4;

/// A join reads about so many values of entries in that time, and stops for a look at its work after so many.
const VALUES_PER_WORK: usize = 4;
const MOST_SIEVED: usize = 1 << 15;

/// What the workers of one pass read.
pub struct Pass<'a> {
    pub plan: &'a Plan,
    /// The rows of the first atom, and their width.
    pub cells: &'a [Value],
    pub width: usize,
    pub indexes: &'a Slice<(PredId, Columns), Groups>,
    pub sets: &'a Slice<(PredId, Columns), (KeySet, usize)>,
    /// For each atom, the first row that is not to be joined.
    pub ends: &'a [usize],
}

#[derive(Default)]
struct Batch {
    columns: Vec<Vec<Value>>,
    len: usize,
    /// The join that it waits at, and the group of each row there.
    step: usize,
    groups: Vec<u64>,
    /// If that has a sieve, the number of the key of each row, but for the value from the entry.
    starts: Vec<u64>,

    /// The row that is being joined, and how many values of its entries have been.
    row: usize,
    taken: usize,
}

#[derive(Default)]
pub struct Worker {
    /// The rows of the first atom that it has yet to read.
    pub rows: Range<usize>,
    /// The batches that wait at a join are the first `depth`.
    batches: Vec<Batch>,
    depth: usize,
    /// The rows that it has derived and the table did not have, and how many.
    pub found: Vec<Value>,
    pub count: usize,
    /// The rows that its steps have handled.
    pub work: usize,
    pub has_failed: bool,
    flags: Vec<u64>,
    places: Vec<u32>,
    values: Vec<Value>,
}

/// The places of the flags that are as wanted.
pub fn select(flags: &[u64], wanted: bool, places: &mut Vec<u32>) {
    let mut count = 0;
    places.resize(flags.len() + 1, 0);
    for (flag, place) in flags.iter().zip(0..) {
        places[count] = place;
        count += (*flag ^ u64::from(!wanted)) as usize;
    }
    places.truncate(count);
}

impl Batch {
    fn keys<'a>(&'a self, registers: &'a [usize]) -> Keys<'a> {
        Keys::InColumns(self.len, &self.columns, registers)
    }

    fn fill(&mut self, register: usize, value: Value) {
        self.columns[register].clear();
        self.columns[register].resize(self.len, value);
    }

    /// Fills a register with one column of some rows.
    fn read(&mut self, register: usize, cells: &[Value], width: usize, column: usize) {
        self.columns[register].clear();
        match width {
            1 => self.columns[register].extend_from_slice(cells),
            _ => self.columns[register].extend(cells.chunks_exact(width).map(|row| row[column])),
        }
    }

    /// Keeps the rows at these places.
    fn keep(&mut self, places: &[u32], live: &[usize]) {
        for register in live.iter().filter(|_| places.len() < self.len) {
            let column = &mut self.columns[*register];
            places.iter().enumerate().for_each(|(new, old)| column[new] = column[*old as usize]);
            column.truncate(places.len());
        }
        self.len = places.len();
    }
}

impl Worker {
    /// Whether it has rows to read, or has found some that its table is yet to get.
    pub fn is_busy(&self) -> bool {
        !self.is_idle() || self.count > 0
    }

    pub fn is_idle(&self) -> bool {
        self.depth == 0 && self.rows.is_empty()
    }

    /// Works until it has no rows left, or has handled about so many.
    pub fn run(&mut self, pass: &Pass, constants: &impl Lookup, most: usize) {
        while !self.is_idle() && self.work < most && !self.has_failed {
            if self.batches.len() == self.depth {
                self.batches.push(Batch::default());
            }
            let mut batch = std::mem::take(&mut self.batches[self.depth]);
            batch.columns.resize_with(batch.columns.len().max(pass.plan.registers), Vec::new);
            let step = if self.depth == 0 { self.scan(pass, &mut batch) } else { self.join(pass, &mut batch) };
            let waits = self.advance(pass, constants, &mut batch, step);
            self.batches[self.depth] = batch;
            self.depth += usize::from(waits);
            while self.batches[..self.depth].last().is_some_and(|batch| batch.row == batch.len) {
                self.depth -= 1;
            }
        }
    }

    /// Fills a batch from the first atom, and gives its next step.
    fn scan(&mut self, pass: &Pass, batch: &mut Batch) -> usize {
        batch.len = self.rows.len().min(BATCH);
        let cells = &pass.cells[self.rows.start * pass.width..][..batch.len * pass.width];
        pass.plan.reads.iter().for_each(|(column, register)| batch.read(*register, cells, pass.width, *column));
        self.rows.start += batch.len;
        0
    }

    /// Fills a batch from the last one that waits, and gives its next step.
    fn join(&mut self, pass: &Pass, batch: &mut Batch) -> usize {
        let (parent, places, values) = (&mut self.batches[self.depth - 1], &mut self.places, &mut self.values);
        let Step::Join { index, atom, reads, sieve, .. } = &pass.plan.steps[parent.step] else { return 0 };
        let (index, end, sieve) =
            (&pass.indexes[*index], pass.ends[*atom], sieve.as_ref().filter(|_| !parent.starts.is_empty()));
        let (stride, mut read) = (index.stride(), 0);
        let sieve = sieve.and_then(|sieve| match &pass.sets[sieve.set].0 {
            KeySet::Bits(packing, words) => Some((sieve.column, sieve.wanted, packing.digit(sieve.place), &words[..])),
            _ => None,
        });
        places.clear();
        values.clear();
        while parent.row < parent.len && places.len() < BATCH && read < MOST_SIEVED {
            let rest = &index.entries(parent.groups[parent.row], end)[parent.taken..];
            let entries = &rest[..rest.len().min(BATCH * stride)];
            if let Some((column, wanted, digit, words)) = &sieve {
                let (start, mut at) = (parent.starts[parent.row], *column);
                while let Some(value) = entries.get(at) {
                    if has_bit(words, start.saturating_add(digit(*value))) == *wanted {
                        entries[at - column..][..stride].iter().for_each(|value| values.push(*value));
                        places.push(parent.row as u32);
                    }
                    at += stride;
                }
            } else {
                values.extend_from_slice(entries);
                places.resize(
                    if stride == 1 { values.len() } else { (values.len() as u32 / stride as u32) as usize },
                    parent.row as u32,
                );
            }
            read += 1 + entries.len();
            (parent.row, parent.taken) = if entries.len() == rest.len() {
                (parent.row + 1, 0)
            } else {
                (parent.row, parent.taken + entries.len())
            };
        }
        self.work += read / VALUES_PER_WORK;
        batch.len = places.len();
        for &register in &pass.plan.live[parent.step] {
            if let Some((column, _)) = reads.iter().find(|(_, own)| *own == register) {
                batch.read(register, values, stride, *column);
            } else {
                let (from, to) = (&parent.columns[register][..], &mut batch.columns[register]);
                to.clear();
                to.extend(places.iter().map(|place| from[*place as usize]));
            }
        }
        parent.step + 1
    }

    /// Takes a batch through the steps from one on, and says whether it now waits at a join.
    fn advance(&mut self, pass: &Pass, constants: &impl Lookup, batch: &mut Batch, first: usize) -> bool {
        for (number, step) in pass.plan.steps.iter().enumerate().skip(first) {
            self.work += batch.len;
            let wanted = match step {
                _ if batch.len == 0 => return false,
                Step::Join { index, key, sieve, .. } => {
                    batch.starts.clear();
                    if let Some(Sieve { set, key, place, .. }) = sieve
                        && let KeySet::Bits(packing, _) = &pass.sets[*set].0
                    {
                        batch.fill(key[*place], packing.least(*place));
                        Keys::InColumns(batch.len, &batch.columns, key).pack(packing, &mut batch.starts);
                    }
                    pass.indexes[*index].find(Keys::InColumns(batch.len, &batch.columns, key), &mut batch.groups);
                    (batch.step, batch.row, batch.taken) = (number, 0, 0);
                    return true;
                }
                Step::Constant(register, value) => {
                    batch.fill(*register, *value);
                    continue;
                }
                Step::Probe { set, key, wanted } => {
                    pass.sets[*set].0.find(batch.keys(key), &mut self.flags);
                    *wanted
                }
                Step::Compare { registers: [one, other], wanted } => {
                    self.flags.clear();
                    self.flags.extend(
                        batch.columns[*one]
                            .iter()
                            .zip(&batch.columns[*other])
                            .map(|(one, other)| u64::from(one == other)),
                    );
                    *wanted
                }
                Step::Test(constraint, operands, result) => {
                    self.test((constraint, operands, *result), constants, batch);
                    true
                }
            };
            select(&self.flags, wanted, &mut self.places);
            batch.keep(&self.places, &pass.plan.live[number]);
        }
        self.derive(pass, batch);
        false
    }

    /// Flags the rows for which a constraint holds.
    fn test(
        &mut self,
        (constraint, operands, result): (&Constraint, &[usize], Option<usize>),
        constants: &impl Lookup,
        batch: &mut Batch,
    ) {
        self.values.resize(batch.columns.len(), Value::default());
        result.iter().for_each(|register| batch.columns[*register].clear());
        self.flags.clear();
        for row in 0..batch.len {
            operands.iter().for_each(|register| self.values[*register] = batch.columns[*register][row]);
            let holds = Registers(&mut self.values).test(constraint, result, constants);
            self.has_failed |= holds.is_err();
            self.flags.push(holds.is_ok_and(|holds| holds).into());
            result.iter().for_each(|register| batch.columns[*register].push(self.values[*register]));
        }
        self.work += WORK_PER_TEST * batch.len;
    }

    fn derive(&mut self, Pass { plan, sets, .. }: &Pass, batch: &Batch) {
        if batch.len == 0 {
            return;
        }
        sets[plan.derived].0.find(batch.keys(&plan.head), &mut self.flags);
        select(&self.flags, false, &mut self.places);
        let (start, width) = (self.found.len(), plan.head.len());
        self.found.resize(start + self.places.len() * width, Value::default());
        for (place, register) in plan.head.iter().enumerate() {
            let (rows, column) = (self.found[start..].chunks_exact_mut(width), &batch.columns[*register]);
            rows.zip(&self.places).for_each(|(row, from)| row[place] = column[*from as usize]);
        }
        (self.count, self.work) = (self.count + self.places.len(), self.work + batch.len);
    }
}
