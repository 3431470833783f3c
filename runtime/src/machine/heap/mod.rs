//! Terms as tagged words in one flat array. Nothing here recurses with the depth of a term.

mod cell;
mod transfer;
mod walk;

use std::ops::{Index, IndexMut, Range};

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use num_bigint::{BigInt, BigUint, Sign};

pub use cell::{Cell, Tag, kind};
pub use transfer::{TermReader, TermWriter};

use crate::solver::arithmetic::Number;

/// The heap cell that lists the conditions of the current scope, some of which still wait.
pub const WAITING: usize = 0;
/// The heap cell that lists the goals put off to the end of the current scope.
pub const DEFERRED: usize = 1;
/// The number of such cells.
pub const ROOTS: usize = 2;

/// The cell after a variable that a disequation quantifies. Nothing can wait on one of those.
const UNIVERSAL: Cell = Cell::int(0);

/// Cells, oldest first. Every pointer in a live cell is below the length.
#[derive(Clone, Debug, Default)]
pub struct Heap {
    pub cells: Vec<Cell>,
}

impl Index<usize> for Heap {
    type Output = Cell;

    #[inline(always)]
    fn index(&self, address: usize) -> &Cell {
        &self.cells[address]
    }
}

impl IndexMut<usize> for Heap {
    #[inline(always)]
    fn index_mut(&mut self, address: usize) -> &mut Cell {
        &mut self.cells[address]
    }
}

impl Heap {
    /// The address of the next cell.
    #[inline(always)]
    pub fn top(&self) -> usize {
        self.cells.len()
    }

    /// Appends cells, and points at the first.
    #[inline(always)]
    pub fn push<const N: usize>(&mut self, tag: Tag, cells: [Cell; N]) -> Cell {
        let pointer = Cell::pointer(tag, self.top());
        self.cells.extend_from_slice(&cells);
        pointer
    }

    #[inline(always)]
    pub fn variable(&mut self) -> Cell {
        self.push(Tag::Ref, [Cell::pointer(Tag::Ref, self.top())])
    }

    /// A new variable with a list of constraints that wait on it.
    pub fn watched(&mut self, waiting: Cell) -> Cell {
        self.push(Tag::Watched, [Cell::pointer(Tag::Watched, self.top()), waiting])
    }

    /// A new variable for a disequation to quantify.
    pub fn universal(&mut self) -> Cell {
        self.watched(UNIVERSAL)
    }

    /// Whether a disequation quantifies this variable.
    #[inline]
    pub fn is_universal(&self, var: Cell) -> bool {
        var.is(Tag::Watched) && self[var.address() + 1] == UNIVERSAL
    }

    /// A structure for the machine's own use.
    pub fn record(&mut self, fields: &[Cell]) -> Cell {
        let record = self.push(Tag::Struct, [Cell::header(kind::RECORD, fields.len())]);
        self.cells.extend_from_slice(fields);
        record
    }

    /// Follows bindings to a term that is not a variable, or to an unbound one.
    #[inline(always)]
    pub fn deref(&self, mut cell: Cell) -> Cell {
        while cell.is_var() {
            let next = self[cell.address()];
            if next == cell {
                break;
            }
            cell = next;
        }
        cell
    }

    /// The addresses of the arguments of a list cell or a structure; none for anything else.
    #[inline(always)]
    pub fn args(&self, cell: Cell) -> Range<usize> {
        let address = cell.address();
        match cell.tag() {
            Tag::List => address..address + 2,
            Tag::Struct => address + 1..address + 1 + self[address].length(),
            _ => 0..0,
        }
    }

    /// The items of a proper list.
    pub fn items(&self, mut list: Cell) -> impl Iterator<Item = Cell> {
        std::iter::from_fn(move || {
            if !list.is(Tag::List) {
                return None;
            }
            let address = list.address();
            list = self[address + 1];
            Some(self[address])
        })
    }

    /// The header and the words of a box.
    pub fn words(&self, boxed: Cell) -> &[Cell] {
        &self.cells[boxed.address()..=boxed.address() + self[boxed.address()].length()]
    }

    /// The cell for a number, in a box if it must be.
    pub fn put_number(&mut self, number: &Number) -> Cell {
        let big = match number {
            Number::Int(value) if let Some(cell) = Cell::try_int(*value) => return cell,
            Number::Float(value) => {
                return self.push(Tag::Boxed, [Cell::header(kind::FLOAT, 1), Cell((value + 0.0).to_bits())]);
            }
            Number::Rational(value) => return self.put_rational(value),
            Number::Int(value) => &BigInt::from(*value),
            Number::Big(value) => value,
        };
        let sign = if big.sign() == Sign::Minus { kind::NEGATIVE } else { kind::POSITIVE };
        let boxed = self.push(Tag::Boxed, [Cell::header(sign, big.iter_u64_digits().len())]);
        self.cells.extend(big.iter_u64_digits().map(Cell));
        boxed
    }

    #[cold]
    fn put_rational(&mut self, value: &RBig) -> Cell {
        let (numerator, denominator) = (value.numerator().to_le_bytes(), value.denominator().to_le_bytes());
        let lengths = Cell((numerator.len() as u64) << 32 | denominator.len() as u64);
        let bytes = [numerator, denominator].concat();
        let boxed = self.push(Tag::Boxed, [Cell::header(kind::RATIONAL, 1 + bytes.len().div_ceil(8)), lengths]);
        let word = |bytes: &[u8]| Cell(bytes.iter().rfold(0, |word, byte| word << 8 | u64::from(*byte)));
        self.cells.extend(bytes.chunks(8).map(word));
        boxed
    }

    /// The number that a dereferenced cell is, if it is one.
    #[inline]
    pub fn number(&self, cell: Cell) -> Option<Number> {
        if cell.is(Tag::Int) {
            return Some(Number::Int(cell.as_int()));
        }
        if !cell.is(Tag::Boxed) {
            return None;
        }
        let (header, words) = self.words(cell).split_first()?;
        let sign = match header.functor() {
            kind::FLOAT => return Some(Number::Float(f64::from_bits(words[0].0))),
            kind::RATIONAL => return Some(rational(words)),
            kind::POSITIVE => Sign::Plus,
            _ => Sign::Minus,
        };
        let digits: Vec<u32> = words.iter().flat_map(|word| [word.0 as u32, (word.0 >> 32) as u32]).collect();
        Some(Number::integer(BigInt::from_biguint(sign, BigUint::new(digits))))
    }
}

/// The number in a box of the kind [`kind::RATIONAL`].
#[cold]
fn rational(words: &[Cell]) -> Number {
    let bytes: Vec<u8> = words[1..].iter().flat_map(|word| word.0.to_le_bytes()).collect();
    let (numerator, rest) = bytes.split_at((words[0].0 >> 32) as usize);
    let denominator = &rest[..words[0].0 as u32 as usize];
    Number::rational(RBig::from_parts(IBig::from_le_bytes(numerator), UBig::from_le_bytes(denominator)))
}
