//! The instruction loop.

use std::ops::ControlFlow;

use super::code::{BATCH, Charged, Instruction, LIST_FUNCTOR, Label, Reg, Slot, Switch};
use super::conditions::small_integers;
use super::heap::{Cell, Tag};
use super::{Machine, Oracle, Outcome};
use crate::solver::Doubt;

/// `next` if a test holds, and otherwise `fail`.
#[inline(always)]
fn branch(holds: bool, next: Label, fail: Label) -> Label {
    if holds { next } else { fail }
}

impl Machine {
    /// Runs until the fuel is spent at a call, or the query's scope has something to report.
    pub(super) fn interpret(&mut self, oracle: &dyn Oracle) -> Outcome {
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
                        branch(self.unify(self.get(reg), constant, false), next, fail)
                    }
                    I::GetList { reg, head, tail, on_var, fail } => {
                        self.get_list(reg, [head, tail], [next, on_var, fail])
                    }
                    I::GetStruct { reg, functor, on_var, fail } => self.get_struct(reg, functor, [next, on_var, fail]),
                    I::Fields { reg, first, count, ref into } => self.fields(reg, first, count, into, next),
                    I::Unify { left, right, occurs_check, fail } => {
                        branch(self.unify(self.get(left), self.get(right), occurs_check), next, fail)
                    }
                    I::Switch { reg, table } => self.switch(reg, &code.switches[table as usize]),

                    I::Move { from, into } => self.put(into, self.get(from), next),
                    I::PutConstant { constant, into } => self.put(into, constant, next),
                    I::PutVariable { into } | I::PushVariable { into } => self.make(into, next, |m| m.heap.variable()),
                    I::PutUniversal { into } => self.make(into, next, |m| m.heap.universal()),
                    I::PutTemplate { template, into } => {
                        self.make(into, next, |m| m.instantiate(&code.templates[template as usize]))
                    }
                    I::PutList { into } => self.put(into, Cell::pointer(Tag::List, self.heap.top()), next),
                    I::PutStruct { header, into } => self.make(into, next, |m| m.heap.push(Tag::Struct, [header])),
                    I::Push { reg } => self.then(next, |m| m.heap.push(Tag::Ref, [m.get(reg)])),
                    I::PushConstant { constant } => self.then(next, |m| m.heap.push(Tag::Ref, [constant])),
                    I::Cons { head, tail, into } => {
                        self.make(into, next, |m| m.heap.push(Tag::List, [m.get(head), m.get(tail)]))
                    }
                    I::Bind { var, value } => self.then(next, |m| m.bind(m.get(var), m.get(value))),
                    I::BindCons { var, head, tail } => self.make(tail, next, |m| m.bind_cons(var, head)),

                    I::Differ { left, right, fail } => branch(self.differ(self.get(left), self.get(right)), next, fail),
                    I::Unlike { reg, functor, slow, fail } => self.unlike(reg, functor, [next, slow, fail]),
                    I::Require { test, left, right, fail } => {
                        branch(self.require(test as usize, self.get(left), self.get(right)), next, fail)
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
                    I::Restrict { reg, sort, fail } => {
                        branch(self.restrict(self.get(reg), self.sorts[sort as usize]), next, fail)
                    }
                    I::Undefined => self.then(next, |m| m.doubt(Doubt::Undefined)),
                    I::Raise { fault } => branch(self.raise(code.faults[fault as usize].clone()), next, Label::FAIL),

                    I::Allocate { slots } => self.then(next, |m| m.allocate(slots.into())),
                    I::Save { first, count, ref regs } => self.then(next, |m| m.save(first, count, regs)),
                    I::Load { first, ref slots } => self.then(next, |m| m.load(first, slots)),
                    I::Call { ref args, target } => {
                        self.continuation = next;
                        break 'step self.pass(args, target);
                    }
                    I::Execute { ref args, target } => break 'step self.pass(args, target),
                    I::Depart { ref args, target } => {
                        self.deallocate();
                        break 'step self.pass(args, target);
                    }
                    I::Proceed => self.proceed(),
                    I::Return => {
                        self.deallocate();
                        break 'step self.proceed();
                    }
                    I::Jump { target } => target,

                    I::Try { arity, next: other } => self.then(next, |m| m.push_choice(other, arity.into())),
                    I::Commit => self.then(next, |m| m.settle(m.choices.len() - 1)),
                    I::Mark { slot } => self.then(next, |m| *m.slot(slot) = m.mark()),
                    I::Cut { slot } => self.then(next, |m| {
                        let mark = *m.slot(slot);
                        m.cut_to_mark(mark);
                    }),
                    I::Arm { slot } => self.then(next, |m| *m.slot(slot) = Cell::int(m.choices.len() as i64 - 1)),
                    I::Disarm { slot } => self.then(next, |m| m.disarm(slot)),
                    I::Barrier { slot } => self.then(next, |m| m.barrier(slot)),
                    I::Settle { slot } => self.then(next, |m| m.settle_barrier(slot)),
                    I::Backtrack => self.backtrack(),
                    I::Scan { relation } => self.scan(&code.relations[relation as usize], next),
                    I::Rescan { relation } => break 'step self.rescan(&code.relations[relation as usize], pc),
                    I::Consult { pred, arity } => break 'step self.consult(oracle, pred, arity.into(), pc),
                    I::Reconsult { arity } => break 'step self.reconsult(arity.into(), pc),

                    I::Charge { when, watch, skip } => self.charge(when, watch, [next, skip]),
                    I::KeepBudget { slot } => self.then(next, |m| *m.slot(slot) = Cell::int(m.status.budget.into())),
                    I::RestoreBudget { slot } => self.then(next, |m| m.restore_budget(slot)),

                    I::Deny { goal } => self.then(goal, Machine::deny),
                    I::Negate { arity, if_ground, goal } => branch(self.negate(pc, arity.into()), if_ground, goal),
                    I::Exit | I::Leave => match if pc == Label::EXIT { self.exit() } else { self.leave() } {
                        ControlFlow::Continue(label) => label,
                        ControlFlow::Break(outcome) => {
                            self.pc = Label::FAIL;
                            return outcome;
                        }
                    },
                    I::NextPiece => break 'step self.next_piece(),
                };
                continue 'run;
            };
            pc = call;
            self.fuel -= 1;
            if self.fuel < 0 {
                self.pc = pc;
                return Outcome::Paused;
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
    fn fields(&mut self, reg: Reg, first: u16, count: u8, into: &[Reg; 4], next: Label) -> Label {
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
    fn unlike(&self, reg: Reg, functor: u32, [next, slow, fail]: [Label; 3]) -> Label {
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
    fn settle_barrier(&mut self, slot: Slot) {
        let barrier = self.slot(slot).as_int() as usize;
        if barrier + 1 == self.choices.len() {
            self.cut(barrier);
        } else {
            self.settle(barrier);
        }
    }

    #[inline(always)]
    fn charge(&mut self, when: Charged, watch: [Reg; 3], [next, skip]: [Label; 2]) -> Label {
        let is_charged = self.policy.strict
            || match when {
                Charged::Always => true,
                Charged::IfUnbound => watch.iter().all(|reg| self.heap.deref(self.get(*reg)).is_var()),
                Charged::IfStrict => false,
            };
        match self.status.budget.checked_sub(is_charged.into()) {
            Some(budget) => self.then(next, |m| m.status.budget = budget),
            None => branch(self.doubt(Doubt::Open), skip, Label::FAIL),
        }
    }

    #[inline(always)]
    fn restore_budget(&mut self, slot: Slot) {
        if self.policy.style.is_wary() {
            self.status.budget = self.slot(slot).as_int() as u32;
        }
    }
}
