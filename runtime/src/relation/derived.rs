//! A relation that rules derive, whose rows need not all be true.

use std::cell::RefCell;
use std::rc::Rc;

use super::Relation;

/// The truth value of a ground atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    True,
    Undefined,
    False,
}

/// Rows that may hold, and what became of each.
#[derive(Debug)]
pub struct Derived {
    pub rows: Relation,
    /// By row. It is empty where the rules make every row true.
    pub verdicts: Vec<Verdict>,
}

/// A derived relation that its rules add to while others read it.
pub type Shared = Rc<RefCell<Derived>>;

impl Derived {
    pub fn shared(width: usize) -> Shared {
        Rc::new(RefCell::new(Derived { rows: Relation::new(width), verdicts: Vec::new() }))
    }

    #[inline]
    pub fn verdict(&self, row: u32) -> Verdict {
        self.verdicts.get(row as usize).copied().unwrap_or(Verdict::True)
    }
}
