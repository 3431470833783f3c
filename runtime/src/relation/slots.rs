//! Finding rows by their hashes.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::Value;
use crate::parallel::{for_each_in_parallel, threads};

/// Numbers, found by hash with linear probing. A slot keeps the hash beside the number, so a miss and a
/// rehash never touch the rows: on large relations that saves two cache misses in three over a general table.
#[derive(Clone, Debug, Default)]
pub struct Slots {
    /// The hash, and the number plus one. The length is a power of two.
    slots: Vec<(u32, u32)>,
    len: usize,
}

#[inline(always)]
pub fn hash<'a>(values: impl IntoIterator<Item = &'a Value>) -> u32 {
    const SCRAMBLE: u64 = 0x9e37_79b9_7f4a_7c15;
    let mut state = 0_u64;
    for value in values {
        state = (state.rotate_left(29) ^ u64::from(value.0)).wrapping_mul(SCRAMBLE);
    }
    ((state ^ state >> 32).wrapping_mul(SCRAMBLE) >> 32) as u32
}

/// The place of a hash among so many. Its high bits choose, so growing moves the slots in order.
#[inline(always)]
fn place(hash: u32, places: usize) -> usize {
    ((u64::from(hash) * places as u64) >> 32) as usize
}

impl Slots {
    /// Slots that take so many numbers without growing.
    pub fn with_room(count: usize) -> Slots {
        Slots {
            slots: if count == 0 { Vec::new() } else { vec![(0, 0); (count * 3 / 2 + 1).next_power_of_two().max(8)] },
            len: 0,
        }
    }

    /// The number that passes the test, or else the empty slot where it would be.
    #[inline(always)]
    pub fn find(&self, hash: u32, is_it: impl Fn(u32) -> bool) -> Result<u32, usize> {
        let mut place = place(hash, self.slots.len());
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
    pub fn find_or_add(&mut self, hash: u32, new: u32, is_it: impl Fn(u32) -> bool) -> Option<u32> {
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

    pub fn memory(&self) -> usize {
        self.slots.len() * 8
    }
}

/// Each row that equals an earlier one, with the first such row, in order. The rows are first dealt into parts by their
/// hashes, so that the slots for one part fit in the processor's cache.
pub fn repeats(cells: &[Value], width: usize) -> Vec<(u32, u32)> {
    const ROWS_PER_PART: usize = 1 << 14;
    const MOST_PARTS: usize = 1 << 10;
    let (count, row) = (cells.len() / width, |number: u32| &cells[number as usize * width..][..width]);
    let parts = (count / ROWS_PER_PART).next_power_of_two().min(MOST_PARTS);
    let share = count.div_ceil(threads().min(parts)).max(1);
    let mut dealt: Vec<_> =
        cells.chunks(share * width).zip((0_u32..).step_by(share)).map(|stretch| (stretch, Vec::new())).collect();
    for_each_in_parallel(&mut dealt, |((cells, first), lists)| {
        lists.resize_with(parts, || Vec::with_capacity(share / parts * 9 / 8));
        for (hash, number) in cells.chunks_exact(width).map(hash).zip(*first..) {
            lists[hash as usize & (parts - 1)].push((hash, number));
        }
    });
    let mut found: Vec<(usize, Vec<(u32, u32)>)> = (0..parts).map(|part| (part, Vec::new())).collect();
    for_each_in_parallel(&mut found, |(part, repeats)| {
        let lists = dealt.iter().map(|(_, lists)| &lists[*part]);
        let mut slots = Slots::with_room(2 * lists.clone().map(Vec::len).sum::<usize>());
        for &(hash, number) in lists.flatten() {
            if let Some(first) = slots.find_or_add(hash, number, |first| row(first) == row(number)) {
                repeats.push((number, first));
            }
        }
    });
    found.into_iter().map(|(_, repeats)| repeats).kmerge().collect()
}

/// About how many different values there are among so many, by linear counting (Whang, Vander-Zanden and Taylor).
pub fn distinct<'a>(values: impl Iterator<Item = &'a Value>, count: usize) -> f64 {
    // With one bit for every two values, the error stays within a few per cent.
    let mut seen = FixedBitSet::with_capacity((count / 2).max(64));
    values.for_each(|value| seen.insert(place(hash([value]), seen.len())));
    let (bits, clear) = (seen.len() as f64, seen.count_zeroes(..).max(1) as f64);
    (bits * (bits / clear).ln()).clamp(1.0, count.max(1) as f64)
}
