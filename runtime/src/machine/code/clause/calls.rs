//! Code for calls: arguments, the frame, the search's bound, and dropping needless choice points.

use itertools::Itertools;

use super::ClauseCompiler;
use crate::ir::{Atom, Mode};
use crate::machine::code::instruction::{BATCH, Charged, Instruction, Label, Reg, Slot};
use crate::machine::code::recursion::CallKind;
use crate::machine::code::variants::Target;
use crate::term::{Term, Terms, Var, VarSet};

/// What to do about a call that may succeed more than once without binding anything that matters.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Once {
    /// It has an output, or is deterministic.
    Never,
    /// It is ground but for variables that nothing else uses.
    Surely,
    /// Only the trail can tell.
    Perhaps,
}

fn batch<T: Copy + Default>(items: &[T]) -> [T; BATCH] {
    std::array::from_fn(|index| items.get(index).or(items.last()).copied().unwrap_or_default())
}

impl ClauseCompiler<'_, '_> {
    /// Compiles the step at `index`, and says whether it ended the clause.
    pub fn call(&mut self, index: usize, target: Target) -> bool {
        let step = self.plan[index];
        let goal = &self.clause.body[step.literal].goal;
        let Some(atom) = goal.atom() else { return false };
        let entry = self.assembler.entry(target);
        let is_last = index + 1 == self.plan.len();
        if is_last {
            self.last_call(index, atom, entry);
        } else {
            self.inner_call(index, atom, target, entry);
            self.known.pass(goal, self.assembler.variants.grounds(step));
            self.reload(index);
        }
        is_last
    }

    fn last_call(&mut self, index: usize, atom: &Atom, target: Label) {
        let args: Vec<Reg> = atom.args.iter().map(|arg| self.build(arg)).collect();
        let skip = self.charge(index);
        let args = self.pass(args);
        self.emit(if self.frame.is_some() {
            Instruction::DeallocateExecute { args, target }
        } else {
            Instruction::Execute { args, target }
        });
        if let Some(skip) = skip {
            self.assembler.place(skip);
            self.proceed();
        }
    }

    /// Notes the clause's own choice point, which is still the newest, for `SoftCut`.
    pub fn keep_choice(&mut self) -> Slot {
        self.allocate();
        let slot = self.slot();
        self.emit(Instruction::GetChoice { slot });
        slot
    }

    fn allocate(&mut self) {
        if self.frame.is_none() {
            self.frame = Some((self.assembler.here(), 0));
            self.emit(Instruction::Allocate { slots: 0 });
            self.saved_bound = self.is_skipping.then(|| self.slot());
            if let Some(slot) = self.saved_bound {
                self.emit(Instruction::SaveBound { slot });
            }
        }
    }

    fn inner_call(&mut self, index: usize, atom: &Atom, target: Target, entry: Label) {
        self.allocate();
        let once = self.once(index, atom, target);
        let slot = if once == Once::Never { Slot::default() } else { self.slot() };
        match once {
            Once::Surely => self.emit(Instruction::GetLevel { slot }),
            Once::Perhaps => {
                // A variable that is used later must be older than the barrier for its binding to count.
                let used_later = |var: &Var| self.locations[var.index()].last_use > Some(index);
                let kept: Vec<Var> = atom.vars().into_iter().filter(used_later).collect();
                for var in kept {
                    self.build(&Term::Var(var));
                }
                self.emit(Instruction::PushBarrier { slot });
            }
            Once::Never => {}
        }
        let args: Vec<Reg> = atom.args.iter().map(|arg| self.build(arg)).collect();
        self.save(index);
        let skip = self.charge(index);
        let args = self.pass(args);
        self.emit(Instruction::Call { args, target: entry });
        self.assembler.code.live_slots.insert(self.assembler.here(), self.frame.map_or(0, |(_, slots)| slots));
        if let Some(skip) = skip {
            self.assembler.place(skip);
        }
        match once {
            Once::Surely => self.emit(Instruction::Cut { slot }),
            Once::Perhaps => self.emit(Instruction::CutIfUnconstrained { slot }),
            Once::Never => {}
        }
        if let Some(slot) = self.saved_bound {
            self.emit(Instruction::RestoreBound { slot });
        }
    }

    fn once(&self, index: usize, atom: &Atom, target: Target) -> Once {
        let is_void =
            |var: Var| !self.locations[var.index()].defined && self.locations[var.index()].last_use <= Some(index);
        let is_output = |(arg, mode): (&Term, Mode)| mode == Mode::Fresh && !arg.all_vars(is_void);
        match target {
            Target::NegateGround(_) | Target::Negate { .. } => Once::Never,
            _ if self.assembler.variants.is_sequential() => Once::Never,
            _ if atom.all_vars(|var| self.known.mode(var) == Mode::Ground || is_void(var)) => Once::Surely,
            _ if atom.args.iter().zip(self.known.modes(&atom.args)).any(is_output) && !self.is_negation(atom) => {
                Once::Never
            }
            _ => Once::Perhaps,
        }
    }

    /// A dual often succeeds without binding even a fresh argument.
    fn is_negation(&self, atom: &Atom) -> bool {
        self.assembler.program[atom.pred].negates.is_some()
    }

    fn slot(&mut self) -> Slot {
        let Some((_, slots)) = &mut self.frame else { return Slot::default() };
        *slots += 1;
        Slot((*slots - 1) as u16)
    }

    /// Puts the variables that are needed after this step into the frame.
    fn save(&mut self, index: usize) {
        let unsaved = |var: &Var| {
            let location = &self.locations[var.index()];
            location.defined && location.slot.is_none() && location.last_use > Some(index)
        };
        let vars: Vec<Var> = self.in_registers.iter().copied().unique().filter(unsaved).collect();
        for group in vars.chunks(BATCH) {
            let regs: Vec<Reg> = group.iter().filter_map(|var| self.register(*var)).collect();
            let slots: Vec<Slot> = group.iter().map(|_| self.slot()).collect();
            group.iter().zip(&slots).for_each(|(var, slot)| self.locations[var.index()].slot = Some(*slot));
            self.emit(Instruction::Save { first: slots[0], count: group.len() as u8, regs: batch(&regs) });
        }
    }

    /// After a call, fetches the variables that the goals up to the next one use.
    fn reload(&mut self, index: usize) {
        std::mem::take(&mut self.in_registers).into_iter().for_each(|var| self.locations[var.index()].reg = None);
        self.held.clear();
        let chunk = self.plan[index + 1..].iter().take_while_inclusive(|step| step.target.is_none());
        let goals = chunk.map(|step| &self.clause.body[step.literal].goal);
        self.registers = goals.clone().filter_map(|goal| goal.atom()).map(|atom| atom.args.len()).max().unwrap_or(0);
        let used: VarSet = goals.flat_map(Terms::vars).collect();
        let saved: Vec<(Var, Slot)> =
            used.into_iter().filter_map(|var| Some((var, self.locations[var.index()].slot?))).collect();
        for group in saved.chunks(BATCH) {
            let regs: Vec<Reg> = group.iter().map(|(var, _)| self.define(*var)).collect();
            let slots: Vec<Slot> = group.iter().map(|(_, slot)| *slot).collect();
            self.emit(Instruction::Load { first: regs[0], slots: batch(&slots) });
        }
    }

    /// Moves the arguments that the call instruction has no room for, and returns the others.
    fn pass(&mut self, mut args: Vec<Reg>) -> [Reg; BATCH] {
        let overwritten = |reg: Reg, args: &[Reg]| {
            (BATCH..args.len()).contains(&usize::from(reg.0)) && args[usize::from(reg.0)] != reg
        };
        let endangered: Vec<usize> = (0..args.len()).filter(|&place| overwritten(args[place], &args)).collect();
        for place in endangered {
            let into = self.temporary();
            self.emit(Instruction::Move { from: std::mem::replace(&mut args[place], into), into });
        }
        for (place, from) in
            args.iter().copied().enumerate().skip(BATCH).filter(|(place, from)| *place != usize::from(from.0))
        {
            self.emit(Instruction::Move { from, into: Reg(place as u16) });
        }
        batch(&args)
    }

    /// Charges a recursive call to the bound. Returns the label that skips it, which skipping code needs.
    fn charge(&mut self, index: usize) -> Option<Label> {
        if self.assembler.variants.is_sequential() {
            return None;
        }
        let (when, watched) = match self.assembler.recursion.kind(self.variant, self.clause, self.plan[index]) {
            CallKind::NotRecursive => return None,
            CallKind::Passing => (Charged::IfChargingAll, Vec::new()),
            CallKind::Idle => (Charged::Always, Vec::new()),
            CallKind::Progressing(vars) if vars.iter().any(|var| self.known.mode(*var) == Mode::Ground) => {
                (Charged::IfChargingAll, Vec::new())
            }
            CallKind::Progressing(vars) => {
                let maybe_bound = vars.into_iter().filter(|var| self.known.mode(*var) == Mode::Any);
                let regs: Vec<Reg> = maybe_bound.filter_map(|var| self.register(var)).collect();
                (if regs.is_empty() { Charged::Always } else { Charged::IfUnbound }, regs)
            }
        };
        self.assembler.code.may_loop = true;
        let skip = self.is_skipping.then(|| self.assembler.label());
        if self.is_skipping || when != Charged::IfChargingAll {
            let [first, second, third, ..] = batch(&watched);
            self.emit(Instruction::Charge { when, watch: [first, second, third], skip: skip.unwrap_or(Label::FAIL) });
        }
        skip
    }
}
