//! The machine's word.

use crate::relation::Value;

/// What the low three bits of a cell say that it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tag {
    /// The address of a variable. An unbound one holds its own address.
    Ref = 0,
    /// The address of a variable that constraints wait on. The next cell holds their list.
    Watched = 1,
    /// The address of a head and a tail.
    List = 2,
    /// The address of a header and its arguments.
    Struct = 3,
    /// The address of a header and the raw words of a float, a rational or a large integer.
    Boxed = 4,
    /// An integer of 61 bits.
    Int = 5,
    /// An atom or a string, by its [`Value`].
    Symbol = 6,
    /// Stands before arguments or raw words, and holds their number and a functor or a kind of box.
    Header = 7,
}

/// A tagged word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cell(pub u64);

const _: () = assert!(size_of::<Cell>() == 8);

/// What the header of a box holds in place of a functor. Functors are numbered well below these.
pub mod kind {
    /// One word of a float.
    pub const FLOAT: u32 = u32::MAX;
    /// The digits of a positive integer, lowest first.
    pub const POSITIVE: u32 = u32::MAX - 1;
    /// The digits of a negative one.
    pub const NEGATIVE: u32 = u32::MAX - 2;
    /// The lengths in bytes of a rational's two parts, in one word, and then those bytes.
    pub const RATIONAL: u32 = u32::MAX - 3;
    /// Not a box: a structure that only the machine sees.
    pub const RECORD: u32 = u32::MAX - 4;
}

impl Cell {
    /// `[]`
    pub const NIL: Cell = Cell::symbol(Value::NIL);

    #[inline(always)]
    pub const fn pointer(tag: Tag, address: usize) -> Cell {
        Cell((address as u64) << 3 | tag as u64)
    }

    /// An integer that is known to fit.
    #[inline(always)]
    pub const fn int(value: i64) -> Cell {
        Cell((value << 3) as u64 | Tag::Int as u64)
    }

    #[inline(always)]
    pub fn try_int(value: i64) -> Option<Cell> {
        (value << 3 >> 3 == value).then_some(Cell::int(value))
    }

    #[inline(always)]
    pub const fn symbol(value: Value) -> Cell {
        Cell((value.0 as u64) << 3 | Tag::Symbol as u64)
    }

    #[inline(always)]
    pub const fn header(functor: u32, length: usize) -> Cell {
        Cell((functor as u64) << 32 | (length as u64) << 3 | Tag::Header as u64)
    }

    #[inline(always)]
    pub fn tag(self) -> Tag {
        match self.0 & 7 {
            0 => Tag::Ref,
            1 => Tag::Watched,
            2 => Tag::List,
            3 => Tag::Struct,
            4 => Tag::Boxed,
            5 => Tag::Int,
            6 => Tag::Symbol,
            _ => Tag::Header,
        }
    }

    #[inline(always)]
    pub fn is(self, tag: Tag) -> bool {
        self.0 & 7 == tag as u64
    }

    /// Whether it points at a variable, which may be bound.
    #[inline(always)]
    pub fn is_var(self) -> bool {
        self.0 & 6 == 0
    }

    /// Whether it holds an address.
    #[inline(always)]
    pub fn is_pointer(self) -> bool {
        self.0 & 7 <= Tag::Boxed as u64
    }

    #[inline(always)]
    pub fn address(self) -> usize {
        (self.0 >> 3) as usize
    }

    #[inline(always)]
    pub fn as_int(self) -> i64 {
        self.0 as i64 >> 3
    }

    /// The functor or kind in a header.
    #[inline(always)]
    pub fn functor(self) -> u32 {
        (self.0 >> 32) as u32
    }

    /// The number of cells that follow a header.
    #[inline(always)]
    pub fn length(self) -> usize {
        (self.0 as u32 >> 3) as usize
    }

    /// Whether it is the header of raw words.
    pub fn heads_box(self) -> bool {
        self.is(Tag::Header) && self.functor() >= kind::RATIONAL
    }

    /// The cell for a value that needs nothing on the heap.
    #[inline(always)]
    pub fn of_value(value: Value) -> Option<Cell> {
        value.as_small().map(Cell::int).or_else(|| value.is_symbol().then_some(Cell::symbol(value)))
    }

    /// The value for a cell, if no table of constants is needed to find it.
    #[inline(always)]
    pub fn to_value(self) -> Option<Value> {
        match self.tag() {
            Tag::Int => Value::small(self.as_int()),
            Tag::Symbol => Some(Value(self.address() as u32)),
            _ => None,
        }
    }
}
