//! A cache in front of the symbol table, which takes a lock for each name. Programs repeat their names closely.

use crate::ir::Symbol;

/// The names that it holds: more than one sentence has, in two kilobytes.
const SLOTS: usize = 256;

pub(super) struct RecentNames([Option<Symbol>; SLOTS]);

impl RecentNames {
    pub fn new() -> RecentNames {
        RecentNames([None; SLOTS])
    }

    #[inline]
    pub fn intern(&mut self, text: &str) -> Symbol {
        let hash = text.bytes().fold(0_usize, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()));
        match &mut self.0[hash % SLOTS] {
            Some(name) if name.as_str() == text => *name,
            slot => *slot.insert(Symbol::new(text)),
        }
    }
}
