//! Jump threading: a clause that fails need not have the next one take the same list cell apart again.
//!
//! ```text
//! 0 GetList x1 x2 x3 else @3        0 GetList x1 x2 x3 else @3
//! 1 Unify x2 x0 else @3             1 Unify x2 x0 else @4
//! 2 Proceed                         2 Proceed
//! 3 GetList x1 x2 x3 else fail      3 GetList x1 x2 x3 else fail
//! ```

use std::cell::Cell;

use super::Code;
use super::instruction::{Instruction, Label, Reg};

/// The registers that a `GetList` reads and fills, unless it overwrites the one that it reads.
fn list_registers(instruction: &Instruction) -> Option<[Reg; 3]> {
    let Instruction::GetList { reg, head, tail, .. } = *instruction else { return None };
    (reg != head && reg != tail).then_some([reg, head, tail])
}

/// For each address, whether anything but the instruction before leads to it.
fn targets(code: &mut Code) -> Vec<bool> {
    let is_target = vec![Cell::new(false); code.instructions.len()];
    let note = |label: Label| {
        is_target[label.index()].set(true);
        label
    };
    note(code.entry);
    code.instructions.iter_mut().for_each(|instruction| instruction.relabel(note));
    for switch in &code.switches {
        [switch.on_var, switch.on_list, switch.default]
            .iter()
            .chain(switch.cases.values())
            .for_each(|label| _ = note(*label));
    }
    is_target.into_iter().map(Cell::into_inner).collect()
}

pub fn thread(code: &mut Code) {
    use Instruction as I;
    let is_target = targets(code);
    let lists: Vec<Option<[Reg; 3]>> = code.instructions.iter().map(list_registers).collect();
    // The registers that still hold what the last `GetList` left in them.
    let mut known: Option<[Reg; 3]> = None;
    for (address, instruction) in code.instructions.iter_mut().enumerate() {
        known = known.filter(|_| !is_target[address]);
        match instruction {
            I::Unify { fail, .. }
            | I::GetConstant { fail, .. }
            | I::Compare { fail, .. }
            | I::CompareInt { fail, .. } => {
                if known.is_some() && lists[fail.index()] == known {
                    *fail = fail.next();
                }
            }
            I::Add { into, .. }
            | I::Subtract { into, .. }
            | I::Multiply { into, .. }
            | I::AddInt { into, .. }
            | I::Integer { into, .. } => {
                known = known.filter(|registers| !registers.contains(into));
            }
            _ => known = lists[address],
        }
    }
}
