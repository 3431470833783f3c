//! What all the tables of a session share.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::whole::Relations;
use crate::relation::Constants;

pub(super) struct Environment {
    /// The numbers of the terms in rows.
    pub constants: Rc<Constants>,
    /// An estimate of the bytes that the tables hold, without the whole relations.
    pub memory: Cell<usize>,
    pub relations: RefCell<Relations>,
}

impl Environment {
    /// Notes that something that held `before` bytes now holds `now`.
    pub fn resize(&self, before: &mut usize, now: usize) {
        self.memory.set((self.memory.get() + now).saturating_sub(std::mem::replace(before, now)));
    }
}
