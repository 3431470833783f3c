//! Code that matches and builds terms.

use super::ClauseCompiler;
use super::template::is_large;
use crate::ir::Mode;
use crate::machine::code::instruction::{FIELDS, Instruction, LIST_FUNCTOR, Label, Reg};
use crate::machine::heap::Cell;
use crate::solver::Disequation;
use crate::term::{Shape, Term, Terms, Var, deep};

/// The nodes of the largest pattern that is matched in place. Each level has its own code to build the rest, which is
/// quadratic, so a larger one is built and unified.
const LARGEST_PATTERN: usize = 48;

impl ClauseCompiler<'_, '_> {
    /// Unifies what a register holds, in some mode, with a term.
    pub fn unify(&mut self, reg: Reg, mode: Mode, term: &Term) {
        let fail = self.fail;
        if let Some(var) = self.as_new(term) {
            return self.define_as(var, reg);
        }
        if mode == Mode::Fresh {
            return self.bind(reg, term);
        }
        if term.is_ground() {
            let constant = self.assembler.constant(term);
            if !constant.is_pointer() {
                return self.emit(Instruction::GetConstant { reg, constant, fail });
            }
        }
        if term.is_ground() || term.as_var().is_some() || term.size() > LARGEST_PATTERN {
            let occurs_check = mode != Mode::Ground && !self.known.is_ground(term);
            let right = self.build(term);
            return self.emit(Instruction::Unify { left: reg, right, occurs_check, fail });
        }
        if mode == Mode::Ground {
            return self.take_apart(reg, mode, term, Label::FAIL);
        }

        let (old, new): (Vec<Var>, Vec<Var>) =
            term.vars().into_iter().partition(|var| self.locations[var.index()].defined);
        let on_var = self.assembler.label();
        self.take_apart(reg, mode, term, on_var);
        self.assembler.begin_cold(on_var);
        new.iter().for_each(|var| self.locations[var.index()].defined = false);
        let held = std::mem::take(&mut self.held);
        let right = self.build(term);
        self.held = held;
        let occurs_check = old.iter().any(|var| self.known.mode(*var) != Mode::Ground);
        self.emit(Instruction::Unify { left: reg, right, occurs_check, fail });
        self.assembler.end_cold();
    }

    /// Matches a compound term against a register that is not an unbound variable.
    fn take_apart(&mut self, reg: Reg, mode: Mode, term: &Term, on_var: Label) {
        let fail = self.fail;
        let mut nested: Vec<(Reg, &Term)> = Vec::new();
        let mut fields: Vec<Reg> = Vec::new();
        for arg in term.args() {
            fields.push(match self.as_new(arg) {
                Some(var) => self.define(var),
                None => nested.push_mut((self.temporary(), arg)).0,
            });
        }
        match self.functor_number(term) {
            LIST_FUNCTOR => self.emit(Instruction::GetList { reg, head: fields[0], tail: fields[1], on_var, fail }),
            functor => {
                self.emit(Instruction::GetStruct { reg, functor, on_var, fail });
                let is_used = |arg: &Term| arg.as_var().is_none_or(|var| self.occurrences[var.index()] > 1);
                let used: Vec<bool> = term.args().iter().map(is_used).collect();
                let mut first = 0;
                while let Some(skipped) = used[first..].iter().position(|used| *used) {
                    first += skipped;
                    let count = used[first..].iter().take(FIELDS).rposition(|used| *used).map_or(1, |last| last + 1);
                    let into = std::array::from_fn(|index| fields[first + index.min(count - 1)]);
                    self.emit(Instruction::GetArguments { reg, first: first as u16, count: count as u8, into });
                    first += count;
                }
            }
        }
        nested.into_iter().for_each(|(field, arg)| self.unify(field, mode, arg));
    }

    /// Binds a fresh variable.
    fn bind(&mut self, var: Reg, term: &Term) {
        if let Some((head, tail)) = term.as_cons().filter(|_| !self.held.contains_key(term))
            && let Some(tail) = self.as_new(tail).filter(|tail| !head.mentions(*tail))
        {
            let (head, tail) = (self.build(head), self.define(tail));
            return self.emit(Instruction::BindCons { var, head, tail });
        }
        let value = self.build(term);
        self.emit(Instruction::Bind { var, value });
    }

    /// A register that holds the term.
    pub fn build(&mut self, term: &Term) -> Reg {
        if let Some(reg) = self.held.get(term) {
            return *reg;
        }
        if let Some(var) = self.as_new(term) {
            let into = self.define(var);
            self.emit(Instruction::PutVariable { into });
            return into;
        }
        if let Some(reg) = term.as_var().filter(|var| !var.is_universal()).and_then(|var| self.register(var)) {
            return reg;
        }
        let into = self.temporary();
        if term.is_ground() {
            let constant = self.assembler.constant(term);
            self.emit(Instruction::PutConstant { constant, into });
        } else if term.as_var().is_some() {
            self.held.insert(term.clone(), into);
            self.emit(Instruction::PutUniversal { into });
        } else if is_large(term) {
            self.copy(term, into);
        } else {
            deep(|| self.build_compound(term, into));
        }
        into
    }

    fn build_compound(&mut self, term: &Term, into: Reg) {
        // The arguments that need cells of their own come first, so that the others can be appended.
        let is_inline = |arg: &Term| arg.is_ground() || arg.as_var().is_some_and(|var| !var.is_universal());
        let inner: Vec<Option<Reg>> =
            term.args().iter().map(|arg| (!is_inline(arg)).then(|| self.build(arg))).collect();
        let known = |this: &Self, index: usize| inner[index].or_else(|| this.register(term.args()[index].as_var()?));
        match self.functor_number(term) {
            LIST_FUNCTOR if let (Some(head), Some(tail)) = (known(self, 0), known(self, 1)) => {
                return self.emit(Instruction::Cons { head, tail, into });
            }
            LIST_FUNCTOR => self.emit(Instruction::PutList { into }),
            functor => self.emit(Instruction::PutStruct { header: Cell::header(functor, inner.len()), into }),
        }
        for (index, arg) in term.args().iter().enumerate() {
            let instruction = match (known(self, index), arg.as_var()) {
                (Some(reg), _) => Instruction::SetValue { reg },
                (None, Some(var)) => Instruction::SetVariable { into: self.define(var) },
                (None, None) => Instruction::SetConstant { constant: self.assembler.constant(arg) },
            };
            self.emit(instruction);
        }
    }

    fn functor_number(&self, compound: &Term) -> u32 {
        let functor = compound.functor().filter(|_| compound.as_cons().is_none());
        functor.map_or(LIST_FUNCTOR, |functor| self.assembler.constants.functor_number(functor))
    }

    pub fn equation(&mut self, left: &Term, right: &Term) {
        let names = |this: &Self, var: &Term, value: &Term| this.as_new(var).filter(|var| !value.mentions(*var));
        for (var, value) in [(left, right), (right, left)] {
            if let Some(var) = names(self, var, value) {
                let reg = self.build(value);
                return self.define_as(var, reg);
            }
        }
        let (subject, pattern) = if left.as_var().is_some() { (left, right) } else { (right, left) };
        let mode = self.known.modes(&[subject.clone(), pattern.clone()])[0];
        let reg = self.build(subject);
        self.unify(reg, mode, pattern);
    }

    pub fn disequation(&mut self, disequation: &Disequation) {
        self.share_universals(disequation);
        let (left, fail) = (self.build(&disequation.left), self.fail);
        let quick = matches!(disequation.as_unlike(), Some((_, Shape::Compound(_))));
        if quick {
            let (functor, slow) = (self.functor_number(&disequation.right), self.assembler.label());
            self.emit(Instruction::NotFunctor { reg: left, functor, slow, fail });
            self.assembler.begin_cold(slow);
        }
        let right = self.build(&disequation.right);
        self.emit(Instruction::Differ { left, right, fail });
        if quick {
            self.assembler.end_cold();
        }
        self.held.retain(|term, _| term.as_var().is_none());
    }
}
