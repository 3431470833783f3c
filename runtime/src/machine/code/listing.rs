//! The machine's code as text.

use std::fmt;

use itertools::Itertools;

use super::{BATCH, Charged, Code, Instruction, LIST_FUNCTOR, Label, Reg, Slot, Switch};
use crate::machine::heap::{Cell, Tag, TermReader};
use crate::relation::Constants;

/// Code, one instruction a line.
pub(super) struct Listing<'a>(pub &'a Code, pub &'a Constants);

impl fmt::Display for Listing<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Listing(code, constants) = *self;
        let mut headings = code.headings.iter().peekable();
        for (address, instruction) in code.instructions.iter().enumerate() {
            while let Some((_, _, heading)) = headings.next_if(|(start, ..)| start.index() <= address) {
                writeln!(f, "\n{heading}:")?;
            }
            writeln!(f, "{address:5}  {}", instruction.describe(code, constants))?;
        }
        Ok(())
    }
}

impl Instruction {
    /// One line of a listing: the instruction, and what its constants stand for.
    fn describe(&self, code: &Code, constants: &Constants) -> String {
        use Instruction as I;
        let functor = |number: u32| match number {
            LIST_FUNCTOR => "[|]/2".to_owned(),
            _ => constants.functor(number).0.to_string(),
        };
        let term = |cell: Cell| match cell.tag() {
            Tag::Header => functor(cell.functor()),
            _ => format!("{:?}", TermReader::new(&code.statics, constants).read(cell)),
        };
        match *self {
            I::GetConstant { reg, constant, fail } => format!("GetConstant {reg:?} {} else {fail:?}", term(constant)),
            I::GetStruct { reg, functor: number, on_var, fail } => {
                format!("GetStruct {reg:?} {} on_var: {on_var:?} else {fail:?}", functor(number))
            }
            I::NotFunctor { reg, functor: number, slow, fail } => {
                format!("NotFunctor {reg:?} {} slow: {slow:?} else {fail:?}", functor(number))
            }
            I::PutConstant { constant, into } => format!("PutConstant {} into: {into:?}", term(constant)),
            I::PutStruct { header, into } => format!("PutStruct {} into: {into:?}", term(header)),
            I::SetConstant { constant } => format!("SetConstant {}", term(constant)),
            I::TestOrDelay { test, left, right, fail } => {
                format!("TestOrDelay {} {left:?} {right:?} else {fail:?}", code.tests[test as usize].0.name())
            }
            I::SwitchOnTerm { reg, table } => {
                let Switch { on_var, on_list, cases, default } = &code.switches[table as usize];
                let cases = cases
                    .iter()
                    .sorted_by_key(|(_, label)| **label)
                    .map(|(key, to)| format!("{}: {to:?}, ", term(*key)));
                format!(
                    "SwitchOnTerm {reg:?} var: {on_var:?}, list: {on_list:?}, {}other: {default:?}",
                    cases.format("")
                )
            }
            I::Call { args, target } | I::Execute { args, target } | I::DeallocateExecute { args, target } => {
                let (name, arity) = (format!("{self:?}"), code.arities.get(&target).copied().unwrap_or(BATCH));
                format!("{} {target:?} {:?}", name.split(' ').next().unwrap_or_default(), &args[..arity.min(BATCH)])
            }
            I::Save { first, count, regs } => format!("Save {:?} from: {first:?}", &regs[..count.into()]),
            I::Load { first, slots } => format!("Load {:?} from: {first:?}", slots.iter().dedup().collect_vec()),
            I::GetArguments { reg, first, count, into } => {
                format!("GetArguments {reg:?} from: {first} into: {:?}", &into[..count.into()])
            }
            I::Charge { when: Charged::IfUnbound, watch, skip } => {
                format!("Charge IfUnbound {:?} else {skip:?}", watch.iter().dedup().collect_vec())
            }
            I::Charge { when, skip, .. } => format!("Charge {when:?} else {skip:?}"),
            _ => format!("{self:?}").replace(" {", "").replace(" }", "").replace(", fail:", " else"),
        }
    }
}

impl fmt::Debug for Reg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "x{}", self.0)
    }
}

impl fmt::Debug for Slot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "y{}", self.0)
    }
}

impl fmt::Debug for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Label::FAIL { f.write_str("fail") } else { write!(f, "@{}", self.0) }
    }
}
