//! The instruction loop.

use std::ops::ControlFlow;

use super::code::{BATCH, Charged, FIELDS, Instruction, LIST_FUNCTOR, Label, Reg, Slot, Switch};
use super::conditions::small_integers;
use super::heap::{Cell, Tag};
use super::unify::OccursCheck;
use super::{Charging, Machine, Measure, RunResult, TabledCalls};
use crate::solver::Uncertainty;

/// `next` if a test holds, and otherwise `fail`.
#[inline(always)]
fn branch(holds: bool, next: Label, fail: Label) -> Label {
    if holds { next } else { fail }
}

impl Machine {
    /// Runs until the fuel is spent at a call, or the query's scope has something to report.
    pub(super) fn interpret(&mut self, tabled: &dyn TabledCalls) -> RunResult {
        use Instruction as I;
        let code = self.code.clone();
        let instructions: &[Instruction] = &code.instructions;
        let mut pc = self.pc;
        'run: loop {
            let next = pc.next();
            // An arm gives the next address, or leaves this block with it if the instruction counts as a step.
            let call = 'step: {
                pc = match instructions[pc.index()] {
                    I::GetConstant { reg, constant, fail } => {
                        branch(self.unify(self.get(reg), constant, OccursCheck::Off), next, fail)
                    }
                    I::GetList { reg, head, tail, on_var, fail } => {
                        self.get_list(reg, [head, tail], [next, on_var, fail])
                    }
                    I::GetStruct { reg, functor, on_var, fail } => self.get_struct(reg, functor, [next, on_var, fail]),
                    I::GetArguments { reg, first, count, ref into } => self.fields(reg, first, count, into, next),
                    I::Unify { left, right, occurs_check, fail } => {
                        branch(self.unify(self.get(left), self.get(right), OccursCheck::when(occurs_check)), next, fail)
                    }
                    I::SwitchOnTerm { reg, table } => self.switch(reg, &code.switches[table as usize]),

                    I::Move { from, into } => self.put(into, self.get(from), next),
                    I::PutConstant { constant, into } => self.put(into, constant, next),
                    I::PutVariable { into } | I::SetVariable { into } => self.make(into, next, |m| m.heap.variable()),
                    I::PutUniversal { into } => self.make(into, next, |m| m.heap.universal()),
                    I::PutTemplate { template, into } => {
                        self.make(into, next, |m| m.instantiate(&code.templates[template as usize]))
                    }
                    I::PutList { into } => self.put(into, Cell::pointer(Tag::List, self.heap.top()), next),
                    I::PutStruct { header, into } => self.make(into, next, |m| m.heap.push(Tag::Struct, [header])),
                    I::SetValue { reg } => self.then(next, |m| m.heap.push(Tag::Ref, [m.get(reg)])),
                    I::SetConstant { constant } => self.then(next, |m| m.heap.push(Tag::Ref, [constant])),
                    I::Cons { head, tail, into } => {
                        self.make(into, next, |m| m.heap.push(Tag::List, [m.get(head), m.get(tail)]))
                    }
                    I::Bind { var, value } => self.then(next, |m| m.bind(m.get(var), m.get(value))),
                    I::BindCons { var, head, tail } => self.make(tail, next, |m| m.bind_cons(var, head)),

                    I::Differ { left, right, fail } => branch(self.differ(self.get(left), self.get(right)), next, fail),
                    I::NotFunctor { reg, functor, slow, fail } => self.not_functor(reg, functor, [next, slow, fail]),
                    I::TestOrDelay { test, left, right, fail } => {
                        branch(self.test_or_delay(test as usize, self.get(left), self.get(right)), next, fail)
                    }
                    I::Add { left, right, into, slow } => {
                        self.compute(into, [next, slow], |m| Some(m.int(left)? + m.int(right)?))
                    }
                    I::Subtract { left, right, into, slow } => {
                        self.compute(into, [next, slow], |m| Some(m.int(left)? - m.int(right)?))
                    }
                    I::Multiply { left, right, into, slow } => {
                        self.compute(into, [next, slow], |m| m.int(left)?.checked_mul(m.int(right)?))
                    }
                    I::AddInt { left, right, into, slow } => {
                        self.compute(into, [next, slow], |m| Some(m.int(left)? + i64::from(right)))
                    }
                    I::Integer { op, left, right, into, slow } => {
                        self.compute(into, [next, slow], |m| small_integers(op, m.int(left)?, m.int(right)?))
                    }
                    I::Compare { comparison, left, right, slow, fail } => match (self.int(left), self.int(right)) {
                        (Some(left), Some(right)) => branch(comparison.admits(left.cmp(&right)), next, fail),
                        _ => slow,
                    },
                    I::CompareInt { comparison, left, right, slow, fail } => self
                        .int(left)
                        .map_or(slow, |left| branch(comparison.admits(left.cmp(&right.into())), next, fail)),
                    I::RestrictSort { reg, sort, fail } => {
                        branch(self.restrict(self.get(reg), self.sorts[sort as usize]), next, fail)
                    }
                    I::Undefined => self.then(next, |m| m.add_uncertainty(Uncertainty::Undefined)),
                    I::Raise { fault } => branch(self.raise(code.faults[fault as usize].clone()), next, Label::FAIL),

                    I::Allocate { slots } => self.then(next, |m| m.allocate(slots.into())),
                    I::Save { first, count, ref regs } => self.then(next, |m| m.save(first, count, regs)),
                    I::Load { first, ref slots } => self.then(next, |m| m.load(first, slots)),
                    I::Call { ref args, target } => {
                        self.continuation = next;
                        break 'step self.pass(args, target);
                    }
                    I::Execute { ref args, target } => break 'step self.pass(args, target),
                    I::DeallocateExecute { ref args, target } => {
                        self.deallocate();
                        break 'step self.pass(args, target);
                    }
                    I::Proceed => self.proceed(),
                    I::DeallocateProceed => {
                        self.deallocate();
                        break 'step self.proceed();
                    }
                    I::Jump { target } => target,

                    I::TryMeElse { arity, next: other } => self.then(next, |m| m.push_choice(other, arity.into())),
                    I::NeckCut => self.then(next, |m| m.cut_if_unconstrained(m.choices.len() - 1)),
                    I::GetLevel { slot } => self.then(next, |m| *m.slot(slot) = m.level()),
                    I::Cut { slot } => self.then(next, |m| {
                        let level = *m.slot(slot);
                        m.cut_to_level(level);
                    }),
                    I::GetChoice { slot } => self.then(next, |m| *m.slot(slot) = Cell::int(m.choices.len() as i64 - 1)),
                    I::SoftCut { slot } => self.then(next, |m| m.soft_cut(slot)),
                    I::PushBarrier { slot } => self.then(next, |m| m.barrier(slot)),
                    I::CutIfUnconstrained { slot } => self.then(next, |m| m.cut_to_barrier(slot)),
                    I::Backtrack => self.backtrack(),
                    I::CallFacts { relation } => self.call_facts(&code.relations[relation as usize], next),
                    I::RetryFacts { relation } => break 'step self.retry_facts(&code.relations[relation as usize], pc),
                    I::CallTabled { pred, arity } => break 'step self.call_tabled(tabled, pred, arity.into(), pc),
                    I::RetryTabled { arity } => break 'step self.retry_tabled(arity.into(), pc),

                    I::CallPrimitive { call } => {
                        break 'step self.call_primitive(&code.primitives[call as usize], tabled, pc);
                    }
                    I::Labeling { test } => break 'step self.label(self.tests[test as usize].1),
                    I::Charge { when, watch, skip } => self.charge(when, watch, [next, skip]),
                    I::SaveBound { slot } => {
                        self.then(next, |m| *m.slot(slot) = Cell::int(m.derivation.bound_left.into()))
                    }
                    I::RestoreBound { slot } => self.then(next, |m| m.restore_bound(slot)),

                    I::NegateGround { goal } => self.then(goal, Machine::negate_ground),
                    I::Negate { arity, if_ground, goal } => branch(self.negate(pc, arity.into()), if_ground, goal),
                    I::ExitScope | I::FailScope => {
                        match if pc == Label::EXIT_SCOPE { self.exit_scope() } else { self.fail_scope() } {
                            ControlFlow::Continue(label) => label,
                            ControlFlow::Break(outcome) => {
                                self.pc = Label::FAIL;
                                return outcome;
                            }
                        }
                    }
                    I::RetryRegion => break 'step self.retry_region(),
                };
                continue 'run;
            };
            pc = call;
            self.fuel -= 1;
            if self.fuel < 0 {
                self.pc = pc;
                return RunResult::Paused;
            }
        }
    }

    #[inline(always)]
    fn get(&self, reg: Reg) -> Cell {
        self.registers[usize::from(reg.0)]
    }

    #[inline(always)]
    fn put(&mut self, reg: Reg, cell: Cell, next: Label) -> Label {
        self.registers[usize::from(reg.0)] = cell;
        next
    }

    #[inline(always)]
    fn make(&mut self, reg: Reg, next: Label, make: impl FnOnce(&mut Machine) -> Cell) -> Label {
        let cell = make(self);
        self.put(reg, cell, next)
    }

    #[inline(always)]
    fn then<T>(&mut self, next: Label, effect: impl FnOnce(&mut Machine) -> T) -> Label {
        effect(self);
        next
    }

    #[inline(always)]
    fn get_list(&mut self, reg: Reg, [head, tail]: [Reg; 2], [next, on_var, fail]: [Label; 3]) -> Label {
        let cell = self.heap.deref(self.get(reg));
        if !cell.is(Tag::List) {
            return branch(cell.is_var(), on_var, fail);
        }
        self.put(head, self.heap[cell.address()], next);
        self.put(tail, self.heap[cell.address() + 1], next)
    }

    #[inline(always)]
    fn get_struct(&mut self, reg: Reg, functor: u32, [next, on_var, fail]: [Label; 3]) -> Label {
        let cell = self.heap.deref(self.get(reg));
        if cell.is(Tag::Struct) && self.heap[cell.address()].functor() == functor {
            return self.put(reg, cell, next);
        }
        branch(cell.is_var(), on_var, fail)
    }

    #[inline(always)]
    fn fields(&mut self, reg: Reg, first: u16, count: u8, into: &[Reg; FIELDS], next: Label) -> Label {
        let (start, last) = (self.get(reg).address() + 1 + usize::from(first), usize::from(count) - 1);
        for (index, reg) in into.iter().enumerate() {
            self.put(*reg, self.heap[start + index.min(last)], next);
        }
        next
    }

    #[inline(always)]
    fn switch(&self, reg: Reg, table: &Switch) -> Label {
        let cell = self.heap.deref(self.get(reg));
        if cell.is(Tag::List) {
            return table.on_list;
        }
        if cell.is_var() {
            return table.on_var;
        }
        let key = if cell.is(Tag::Struct) { self.heap[cell.address()] } else { cell };
        table.cases.get(&key).copied().unwrap_or(table.default)
    }

    /// Returns the new tail.
    #[inline(always)]
    fn bind_cons(&mut self, var: Reg, head: Reg) -> Cell {
        let tail = Cell::pointer(Tag::Ref, self.heap.top() + 1);
        let list = self.heap.push(Tag::List, [self.get(head), tail]);
        self.bind(self.get(var), list);
        tail
    }

    #[inline(always)]
    fn not_functor(&self, reg: Reg, functor: u32, [next, slow, fail]: [Label; 3]) -> Label {
        let cell = self.heap.deref(self.get(reg));
        match cell.tag() {
            Tag::Ref | Tag::Watched => slow,
            Tag::List => branch(functor != LIST_FUNCTOR, next, fail),
            Tag::Struct => branch(functor != self.heap[cell.address()].functor(), next, fail),
            _ => next,
        }
    }

    #[inline(always)]
    fn int(&self, reg: Reg) -> Option<i64> {
        let cell = self.get(reg);
        let cell =
            if cell.is(Tag::Int) { cell } else { Some(self.heap.deref(cell)).filter(|cell| cell.is(Tag::Int))? };
        Some(cell.as_int())
    }

    #[inline(always)]
    fn compute(&mut self, into: Reg, [next, slow]: [Label; 2], value: impl FnOnce(&Machine) -> Option<i64>) -> Label {
        value(self).and_then(Cell::try_int).map_or(slow, |cell| self.put(into, cell, next))
    }

    #[inline(always)]
    fn save(&mut self, first: Slot, count: u8, regs: &[Reg; BATCH]) {
        for (offset, reg) in (0..count).zip(regs) {
            *self.slot(Slot(first.0 + u16::from(offset))) = self.get(*reg);
        }
    }

    #[inline(always)]
    fn load(&mut self, first: Reg, slots: &[Slot; BATCH]) {
        for (offset, slot) in (0..).zip(slots) {
            self.registers[usize::from(first.0.wrapping_add(offset))] = *self.slot(*slot);
        }
    }

    #[inline(always)]
    fn pass(&mut self, args: &[Reg; BATCH], target: Label) -> Label {
        let cells = [self.get(args[0]), self.get(args[1]), self.get(args[2]), self.get(args[3]), self.get(args[4])];
        self.registers[..BATCH].copy_from_slice(&cells);
        target
    }

    #[inline(always)]
    fn barrier(&mut self, slot: Slot) {
        *self.slot(slot) = Cell::int(self.choices.len() as i64);
        self.push_marker();
    }

    #[inline(always)]
    fn cut_to_barrier(&mut self, slot: Slot) {
        let barrier = self.slot(slot).as_int() as usize;
        if barrier + 1 == self.choices.len() {
            self.cut(barrier);
        } else {
            self.cut_if_unconstrained(barrier);
        }
    }

    #[inline(always)]
    fn charge(&mut self, when: Charged, watch: [Reg; 3], [next, skip]: [Label; 2]) -> Label {
        let is_charged = self.bound.charging == Charging::All
            || match when {
                Charged::Always => true,
                Charged::IfUnbound => watch.iter().all(|reg| self.heap.deref(self.get(*reg)).is_var()),
                Charged::IfChargingAll => false,
            };
        match self.derivation.bound_left.checked_sub(is_charged.into()) {
            Some(bound_left) => self.then(next, |m| m.derivation.bound_left = bound_left),
            None => branch(self.add_uncertainty(Uncertainty::Truncated), skip, Label::FAIL),
        }
    }

    #[inline(always)]
    fn restore_bound(&mut self, slot: Slot) {
        if self.bound.measure == Measure::Height {
            self.derivation.bound_left = self.slot(slot).as_int() as u32;
        }
    }
}
