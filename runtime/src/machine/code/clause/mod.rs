//! The code of one clause: the order of its parts, and where each of its variables is.
//!
//! Between two calls every value gets a register of its own, above the arguments. So the arguments
//! stay as they came until the first call, and no register is ever allocated twice.

mod arithmetic;
mod calls;
mod template;
mod terms;

use rustc_hash::{FxHashMap, FxHashSet};

use super::assembler::Assembler;
use super::exclusion::guards;
use super::instruction::{BATCH, Instruction, Label, Reg, Slot, Switch};
use super::modes::ModeState;
use super::variants::{BodyStep, VariantId};
use crate::ir::{Clause, Goal, Mode};
use crate::solver::Constraint;
use crate::solver::fault::{Cause, Fault};
use crate::term::{Term, Terms, Var};

/// Registers and slots are numbered in 16 bits; this leaves room for a batch beyond the last.
const MOST_REGISTERS: usize = 65_000;

/// What the switches so far have shown of an argument.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Seen {
    Nothing,
    /// It has the principal functor of each remaining clause that has one there.
    Functor,
    /// It is unbound, or matches no clause's functor.
    Other,
}

/// How a clause begins, which depends on the clauses around it.
pub(super) struct Prelude<'a> {
    pub seen: &'a [Seen],
    /// The guards that a switch has shown to hold.
    pub decided: &'a [usize],
    /// The guards that bind nothing.
    pub pure: Vec<usize>,
    /// Where to go if a pure test fails.
    pub next: Label,
    /// The first later clause that the pure tests do not rule out.
    pub rival: Option<Label>,
    /// The arguments that, with the guards, rule out all of them.
    pub commit: Option<Vec<usize>>,
    /// Or else the number of first goals that do.
    pub condition: Option<usize>,
}

/// Where a variable is.
#[derive(Clone, Copy, Default)]
struct Location {
    reg: Option<Reg>,
    slot: Option<Slot>,
    /// Whether the code so far has given it a value.
    defined: bool,
    /// The last step that uses it.
    last_use: Option<usize>,
}

pub(super) struct ClauseCompiler<'a, 'b> {
    assembler: &'b mut Assembler<'a>,
    variant: VariantId,
    clause: &'a Clause,
    plan: &'a [BodyStep],
    modes: &'a [Mode],
    is_skipping: bool,
    known: ModeState,
    locations: Vec<Location>,
    occurrences: Vec<u32>,
    /// The variables that got a register since the last call.
    in_registers: Vec<Var>,
    /// Terms that a register is known to hold, and the universal variables of the current goal.
    held: FxHashMap<Term, Reg>,
    /// Where to go on failure.
    fail: Label,
    registers: usize,
    /// The `Allocate` instruction and the slots used so far, once there is a frame.
    frame: Option<(Label, usize)>,
    /// Where skipping code keeps what was left of the bound on entry.
    saved_bound: Option<Slot>,
    too_large: bool,
}

impl<'a, 'b> ClauseCompiler<'a, 'b> {
    pub fn new(assembler: &'b mut Assembler<'a>, variant: VariantId, number: usize) -> ClauseCompiler<'a, 'b> {
        let key = assembler.variants.key(variant);
        let (clause, plan) =
            (&assembler.program[key.pred].clauses[number], &assembler.variants.all[variant].plans[number]);
        let mut locations = vec![Location::default(); clause.names.len()];
        for (index, step) in plan.iter().enumerate() {
            clause.body[step.literal].for_each_var(|var| locations[var.index()].last_use = Some(index));
        }
        ClauseCompiler {
            assembler,
            variant,
            clause,
            plan,
            modes: &key.modes,
            is_skipping: key.is_skipping,
            known: ModeState::enter(clause, &key.modes, key.is_skipping),
            locations,
            occurrences: clause.occurrences(),
            in_registers: Vec::new(),
            held: FxHashMap::default(),
            fail: Label::FAIL,
            registers: clause.atoms().map(|atom| atom.args.len()).fold(clause.head.len(), usize::max),
            frame: None,
            saved_bound: None,
            too_large: false,
        }
    }

    pub fn compile(mut self, prelude: &Prelude) {
        let start = self.assembler.here();
        let done = self.open(prelude);
        let mut returned = false;
        let after_condition =
            prelude.condition.and_then(|goals| self.plan.iter().rposition(|step| step.literal < goals));
        let after_condition = after_condition.filter(|last| prelude.commit.is_none() && last + 1 < self.plan.len());
        let mut soft_cut = after_condition.map(|last| (last, self.keep_choice()));
        for (index, step) in self.plan.iter().enumerate().filter(|(_, step)| !done.contains(&step.literal)) {
            if let Some((_, slot)) = soft_cut.take_if(|(last, _)| index > *last) {
                self.emit(Instruction::SoftCut { slot });
            }
            match step.target {
                Some(target) => returned = self.call(index, target),
                None => self.inline_goal(step.literal),
            }
        }
        if !returned {
            self.proceed();
        }
        if let Some((allocate, slots)) = self.frame {
            self.too_large |= slots > MOST_REGISTERS;
            self.assembler.code.instructions[allocate.index()] = Instruction::Allocate { slots: slots as u16 };
        }
        if self.too_large {
            let fault = self.fault(Fault { cause: Cause::ClauseTooLarge, span: self.clause.span });
            self.assembler.code.instructions[start.index()..][..2]
                .copy_from_slice(&[Instruction::Raise { fault }, Instruction::Proceed]);
        }
    }

    /// The head and the guards, around the choice point. Returns the goals that it dealt with.
    fn open(&mut self, prelude: &Prelude) -> FxHashSet<usize> {
        let mut done: FxHashSet<usize> = prelude.decided.iter().copied().collect();
        let mut unmatched: Vec<usize> = (0..self.modes.len()).collect();
        let modes = self.modes;
        self.fail = prelude.next;
        self.match_head(&mut unmatched, prelude, |column| modes[column] == Mode::Ground);
        prelude.pure.iter().filter(|place| done.insert(**place)).for_each(|place| self.inline_goal(*place));
        self.fail = Label::FAIL;

        if let Some(next) = prelude.rival {
            self.emit(Instruction::TryMeElse { arity: modes.len() as u16, next });
        }
        if let Some(columns) = &prelude.commit {
            self.match_head(&mut unmatched, prelude, |column| columns.contains(&column));
            // A guard on an argument that is not matched yet would take its variable for a new one.
            let clause = self.clause;
            let needed =
                |column: usize| guards(clause).any(|(_, guard)| guard.any_var(|var| clause.head[column].mentions(var)));
            self.match_head(&mut unmatched, prelude, |column| modes[column] == Mode::Any && needed(column));
            self.match_head(&mut unmatched, prelude, needed);
            guards(clause).filter(|(place, _)| done.insert(*place)).for_each(|(place, _)| self.inline_goal(place));
            self.emit(Instruction::NeckCut);
        }
        self.match_head(&mut unmatched, prelude, |column| modes[column] == Mode::Any);
        self.match_head(&mut unmatched, prelude, |_| true);
        done
    }

    fn match_head(&mut self, unmatched: &mut Vec<usize>, prelude: &Prelude, chosen: impl Fn(usize) -> bool) {
        for column in unmatched.extract_if(.., |column| chosen(*column)) {
            let (term, reg) = (&self.clause.head[column], Reg(column as u16));
            let switched = prelude.seen[column] == Seen::Functor && Switch::key_of(term).is_some();
            if !(switched && term.args().is_empty()) {
                self.unify(reg, self.modes[column], term);
            }
            if !term.is_ground() && term.as_var().is_none() {
                self.held.insert(term.clone(), reg);
            }
        }
    }

    /// A goal that is not a call.
    fn inline_goal(&mut self, place: usize) {
        let literal = &self.clause.body[place];
        match &literal.goal {
            Goal::Equal(left, right) => self.equation(left, right),
            Goal::Constraint(Constraint::Differ(disequation)) => self.disequation(disequation),
            Goal::Constraint(Constraint::Condition(condition)) => self.condition(condition),
            Goal::Constraint(Constraint::Sorted(term, sort)) => {
                let (reg, sort) = (self.build(term), self.assembler.code.sorts.insert_full(*sort).0 as u32);
                self.emit(Instruction::RestrictSort { reg, sort, fail: self.fail });
            }
            Goal::Undefined => self.emit(Instruction::Undefined),
            Goal::Impure(functor) => {
                let fault = self.fault(Fault { cause: Cause::Impure(*functor), span: literal.span });
                self.emit(Instruction::Raise { fault });
            }
            Goal::Call(_) | Goal::Not(_) | Goal::Control(_) => {}
        }
        self.known.pass(&literal.goal, &[]);
    }

    fn proceed(&mut self) {
        self.emit(if self.frame.is_some() { Instruction::DeallocateProceed } else { Instruction::Proceed });
    }

    fn emit(&mut self, instruction: Instruction) {
        self.assembler.emit(instruction);
    }

    /// A register that nothing else uses.
    fn temporary(&mut self) -> Reg {
        self.too_large |= self.registers >= MOST_REGISTERS - BATCH;
        self.registers += 1;
        Reg(self.registers.min(MOST_REGISTERS - BATCH) as u16 - 1)
    }

    /// The register that an undefined variable is about to get its value in.
    fn define(&mut self, var: Var) -> Reg {
        let reg = self.locations[var.index()].reg.unwrap_or_else(|| self.temporary());
        self.define_as(var, reg);
        reg
    }

    fn define_as(&mut self, var: Var, reg: Reg) {
        self.in_registers.push(var);
        self.locations[var.index()] = Location { reg: Some(reg), defined: true, ..self.locations[var.index()] };
    }

    /// The register of a variable, if it has a value.
    fn register(&self, var: Var) -> Option<Reg> {
        let location = &self.locations[var.index()];
        location.reg.filter(|_| location.defined)
    }

    /// The variable that a term is, if the code so far has not met it.
    fn as_new(&self, term: &Term) -> Option<Var> {
        term.as_var().filter(|var| !var.is_universal() && !self.locations[var.index()].defined)
    }

    fn fault(&mut self, fault: Fault) -> u32 {
        self.assembler.code.faults.push(fault);
        self.assembler.code.faults.len() as u32 - 1
    }
}
