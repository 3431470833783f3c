//! Collects instructions, moves cold code out of the way, and turns labels into addresses.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::Code;
use super::instruction::{Instruction, Label};
use super::recursion::Recursion;
use super::variants::{Target, Variants};
use crate::ir::LinkedProgram;
use crate::machine::heap::{Cell, Heap, ROOTS, TermWriter};
use crate::relation::Constants;
use crate::term::Term;

/// An instruction, or the place of a label.
enum Line {
    Instruction(Instruction),
    Label(Label),
}

/// Code under construction. Until the end, a label is an index into `addresses`.
pub(super) struct Assembler<'a> {
    pub program: &'a LinkedProgram,
    pub constants: &'a Constants,
    pub variants: &'a Variants<'a>,
    pub recursion: Recursion,
    pub code: Code,
    addresses: Vec<u32>,
    /// Code that is seldom run. It goes after its variant, out of the way.
    cold: Vec<Line>,
    in_cold: bool,
    entries: FxHashMap<Target, Label>,
    wanted: VecDeque<(Target, Label)>,
    statics: FxHashMap<Term, Cell>,
}

impl<'a> Assembler<'a> {
    /// No code yet, for these variants. The first `roots` of them are called from outside.
    pub fn new(
        program: &'a LinkedProgram,
        constants: &'a Constants,
        variants: &'a Variants,
        roots: usize,
    ) -> Assembler<'a> {
        let code = Code {
            instructions: Label::PROLOGUE.to_vec(),
            entry: Label::FAIL,
            statics: Heap { cells: vec![Cell::NIL; ROOTS] },
            switches: Vec::new(),
            tests: IndexSet::default(),
            sorts: IndexSet::default(),
            relations: Vec::new(),
            faults: Vec::new(),
            templates: Vec::new(),
            arities: FxHashMap::default(),
            live_slots: FxHashMap::default(),
            headings: Vec::new(),
            is_skipping: variants.style.is_skipping(),
            primitives: Vec::new(),
            is_sequential: variants.is_sequential(),
            may_defer_calls: variants.is_sequential()
                || variants.all.keys().any(|key| program[key.pred].primitive.is_some()),
            may_loop: false,
            calls_dual: variants.all.keys().any(|key| program[key.pred].negates.is_some()),
            may_be_tabled: variants.all.keys().any(|key| program[key.pred].may_be_tabled),
            is_distinct: roots == 1 && variants.is_distinct(),
        };
        Assembler {
            program,
            constants,
            variants,
            recursion: Recursion::of(program, variants),
            code,
            addresses: (0..Label::PROLOGUE.len() as u32).collect(),
            cold: Vec::new(),
            in_cold: false,
            entries: FxHashMap::default(),
            wanted: VecDeque::new(),
            statics: FxHashMap::default(),
        }
    }

    pub fn label(&mut self) -> Label {
        self.addresses.push(0);
        Label(self.addresses.len() as u32 - 1)
    }

    /// Makes a label stand for the next instruction.
    pub fn place(&mut self, label: Label) {
        if self.in_cold {
            self.cold.push(Line::Label(label));
        } else {
            self.addresses[label.index()] = self.here().0;
        }
    }

    pub fn emit(&mut self, instruction: Instruction) {
        if self.in_cold {
            self.cold.push(Line::Instruction(instruction));
        } else {
            self.code.instructions.push(instruction);
        }
    }

    /// The address of the next instruction that is not cold.
    pub fn here(&self) -> Label {
        Label(self.code.instructions.len() as u32)
    }

    /// Starts cold code at a label.
    pub fn begin_cold(&mut self, label: Label) {
        self.in_cold = true;
        self.place(label);
    }

    /// Ends cold code with a jump back to the next instruction.
    pub fn end_cold(&mut self) {
        let target = self.label();
        self.emit(Instruction::Jump { target });
        self.in_cold = false;
        self.place(target);
    }

    /// The label to call for a target.
    pub fn entry(&mut self, target: Target) -> Label {
        self.entries.get(&target).copied().unwrap_or_else(|| {
            let label = self.label();
            self.entries.insert(target, label);
            self.wanted.push_back((target, label));
            label
        })
    }

    /// The cell for a ground term. A compound one is built once, among the statics.
    pub fn constant(&mut self, term: &Term) -> Cell {
        let (statics, constants) = (&mut self.code.statics, self.constants);
        *self.statics.entry(term.clone()).or_insert_with(|| TermWriter::new(constants).write(statics, term))
    }

    /// A target that is called and has no code yet, with its label.
    pub fn next_wanted(&mut self) -> Option<(Target, Label)> {
        self.wanted.pop_front()
    }

    /// Appends the cold code so far.
    pub fn flush_cold(&mut self) {
        for line in std::mem::take(&mut self.cold) {
            match line {
                Line::Instruction(instruction) => self.emit(instruction),
                Line::Label(label) => self.place(label),
            }
        }
    }

    pub fn finish(self) -> Code {
        let Assembler { mut code, addresses, program, .. } = self;
        let is_endless = |instruction: &Instruction| match instruction {
            Instruction::CallTabled { pred, .. } => program[*pred].tabling.is_some_and(|tabling| !tabling.is_finite),
            _ => false,
        };
        code.may_loop |= code.instructions.iter().any(is_endless);
        // A label may follow a routine's last instruction, and the machine must find one there too.
        code.instructions.push(Instruction::Backtrack);
        let address = |label: Label| Label(addresses[label.index()]);
        code.entry = address(code.entry);
        code.instructions.iter_mut().for_each(|instruction| instruction.relabel(address));
        for switch in &mut code.switches {
            let fixed = [&mut switch.on_var, &mut switch.on_list, &mut switch.default];
            fixed.into_iter().chain(switch.cases.values_mut()).for_each(|label| *label = address(*label));
        }
        super::threading::thread(&mut code);
        code
    }
}
