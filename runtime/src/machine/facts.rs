//! Calls to a table of facts.

use smallvec::{SmallVec, smallvec};

use super::Machine;
use crate::code::Label;
use crate::heap::{Cell, Loader};
use crate::table::{Columns, Relation, Value};

impl Machine {
    /// Finds the rows that agree with the ground arguments, and returns with the first.
    #[inline(never)]
    pub(super) fn scan(&mut self, relation: &Relation, again: Label) -> Label {
        let mut key: SmallVec<[Value; 8]> = smallvec![Value::default(); relation.width()];
        let mut columns = Columns::default();
        for (column, value) in key.iter_mut().enumerate().take(Columns::WIDTH) {
            let cell = self.heap.deref(self.registers[column]);
            *value = match cell.to_value() {
                Some(value) => value,
                None if cell.is_var() || !self.heap.is_ground(cell, &mut 0) => continue,
                None => match self.code.constants.find(&self.term(cell)) {
                    Some(value) => value,
                    None => return Label::FAIL,
                },
            };
            columns.0 |= 1 << column;
        }
        relation.first(columns, &key).map_or(Label::FAIL, |row| self.take_row(relation, columns, row, again))
    }

    /// Returns with the next row. Where that is, stands in the register after the arguments.
    #[inline(never)]
    pub(super) fn rescan(&mut self, relation: &Relation, again: Label) -> Label {
        let cursor = [0, 1].map(|index| self.registers[relation.width() + index].as_int() as u32);
        self.fuel -= 1;
        self.take_row(relation, Columns(cursor[0]), cursor[1], again)
    }

    #[inline(always)]
    fn take_row(&mut self, relation: &Relation, columns: Columns, row: u32, again: Label) -> Label {
        let width = relation.width();
        if let Some(next) = relation.next(columns, row) {
            self.registers[width] = Cell::int(columns.0.into());
            self.registers[width + 1] = Cell::int(next.into());
            self.push_choice(again, width + 2);
        }
        for (column, value) in relation.row(row).iter().enumerate() {
            if column < Columns::WIDTH && columns.0 >> column & 1 == 1 {
                continue;
            }
            let constants = &self.code.constants;
            let cell = Cell::of_value(*value)
                .unwrap_or_else(|| Loader::new(constants).load(&mut self.heap, &constants.term(*value)));
            if !self.unify(self.registers[column], cell, false) {
                return Label::FAIL;
            }
        }
        self.proceed()
    }
}
