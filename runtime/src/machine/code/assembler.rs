//! Lays out the variants that are called, and turns labels into addresses.

use std::collections::VecDeque;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::instruction::{Instruction, Label};
use super::recursion::Recursion;
use super::variants::{Target, VariantId, Variants};
use super::{Code, select};
use crate::ir::Program;
use crate::machine::heap::{Cell, Heap, Loader, ROOTS};
use crate::relation::Constants;
use crate::term::Term;

/// An instruction, or the place of a label.
enum Line {
    Instruction(Instruction),
    Label(Label),
}

/// Code under construction. Until the end, a label is an index into `addresses`.
pub(super) struct Assembler<'a> {
    pub program: &'a Program,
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

pub(super) fn assemble(program: &Program, constants: &Constants, variants: &Variants, roots: usize) -> Code {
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
        may_loop: false,
        calls_dual: variants.all.keys().any(|key| program[key.pred].negates.is_some()),
        may_be_tabled: variants.all.keys().any(|key| program[key.pred].may_be_tabled),
        is_distinct: roots == 1 && variants.is_distinct(0, 8),
    };
    let mut assembler = Assembler {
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
    };
    let entries: Vec<Label> =
        (0..roots.min(variants.all.len())).map(|root| assembler.entry(Target::Call(root))).collect();
    assembler.code.entry = entries.first().copied().unwrap_or(Label::FAIL);
    while let Some((target, label)) = assembler.wanted.pop_front() {
        assembler.routine(target, label);
    }
    assembler.finish()
}

impl Assembler<'_> {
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
        *self.statics.entry(term.clone()).or_insert_with(|| Loader::new(constants).load(statics, term))
    }

    fn routine(&mut self, target: Target, label: Label) {
        let variant = target.variants().last().unwrap_or_default();
        let key = self.variants.key(variant);
        let functor = self.program[key.pred].functor;
        let modes = key.modes.iter().map(|mode| mode.sign()).join(",");
        let negated = if matches!(target, Target::Call(_)) { "" } else { "not " };
        let heading = format!("{negated}{}({modes}){}", functor.name, if key.wary { ", wary" } else { "" });
        self.place(label);
        let recurs = self.recursion.is_recursive(variant) || self.variants.is_tabled(key.pred);
        self.code.headings.push((self.here(), recurs.then_some(key.pred), heading));
        self.code.arities.insert(self.here(), functor.arity);
        match target {
            Target::Call(_) => self.variant(variant),
            Target::Deny(_) => {
                let goal = self.entry(Target::Call(variant));
                self.emit(Instruction::Deny { goal });
            }
            Target::Negate { if_ground, open } => {
                let [if_ground, goal] = [if_ground, open].map(|variant| self.entry(Target::Call(variant)));
                self.emit(Instruction::Negate { arity: functor.arity as u16, if_ground, goal });
            }
        }
    }

    fn variant(&mut self, variant: VariantId) {
        if let Some(facts) = &self.program[self.variants.key(variant).pred].facts {
            let relation = self.code.relations.len() as u32;
            self.code.relations.push(facts.clone());
            self.emit(Instruction::Scan { relation });
            self.emit(Instruction::Rescan { relation });
            return;
        }
        let pred = self.variants.key(variant).pred;
        if self.variants.is_tabled(pred) {
            let arity = self.program[pred].functor.arity as u16;
            self.emit(Instruction::Consult { pred, arity });
            return self.emit(Instruction::Reconsult { arity });
        }
        select::clauses(self, variant);
        for line in std::mem::take(&mut self.cold) {
            match line {
                Line::Instruction(instruction) => self.emit(instruction),
                Line::Label(label) => self.place(label),
            }
        }
    }

    fn finish(self) -> Code {
        let Assembler { mut code, addresses, program, .. } = self;
        let is_endless = |instruction: &Instruction| match instruction {
            Instruction::Consult { pred, .. } => program[*pred].tabling.is_some_and(|tabling| !tabling.is_finite),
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
        code
    }
}
