//! The code of one clause: the order of its parts, and where each of its variables is.
//!
//! Between two calls every value gets a register of its own, above the arguments. So the arguments
//! stay as they came until the first call, and no register is ever allocated twice.

use rustc_hash::{FxHashMap, FxHashSet};

use super::assembler::Assembler;
use super::exclusion::guards;
use super::flow::Flow;
use super::instruction::{BATCH, Instruction, Label, Reg, Slot};
use super::select::Seen;
use super::variants::{Step, VariantId};
use crate::ir::{Clause, Goal, Mode};
use crate::solver::Constraint;
use crate::solver::fault::{Cause, Fault};
use crate::term::{Term, Terms, Var};

/// Registers and slots are numbered in 16 bits; this leaves room for a batch beyond the last.
const MOST_REGISTERS: usize = 65_000;

/// How a clause begins, which depends on the clauses around it.
pub(super) struct Opening<'a> {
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
pub(super) struct Home {
    pub reg: Option<Reg>,
    pub slot: Option<Slot>,
    /// Whether the code so far has given it a value.
    pub defined: bool,
    /// The last step that uses it.
    pub last_use: Option<usize>,
}

pub(super) struct ClauseCompiler<'a, 'b> {
    pub assembler: &'b mut Assembler<'a>,
    pub variant: VariantId,
    pub clause: &'a Clause,
    pub plan: &'a [Step],
    pub modes: &'a [Mode],
    pub wary: bool,
    pub flow: Flow,
    pub homes: Vec<Home>,
    pub occurrences: Vec<u32>,
    /// The variables that got a register since the last call.
    pub in_registers: Vec<Var>,
    /// Terms that a register is known to hold, and the universal variables of the current goal.
    pub held: FxHashMap<Term, Reg>,
    /// Where to go on failure.
    pub fail: Label,
    pub registers: usize,
    /// The `Allocate` instruction and the slots used so far, once there is a frame.
    pub frame: Option<(Label, usize)>,
    pub budget: Option<Slot>,
    too_large: bool,
}

impl<'a, 'b> ClauseCompiler<'a, 'b> {
    pub fn new(assembler: &'b mut Assembler<'a>, variant: VariantId, number: usize) -> ClauseCompiler<'a, 'b> {
        let key = assembler.variants.key(variant);
        let (clause, plan) =
            (&assembler.program[key.pred].clauses[number], &assembler.variants.all[variant].plans[number]);
        let mut homes = vec![Home::default(); clause.names.len()];
        for (index, step) in plan.iter().enumerate() {
            clause.body[step.literal].for_each_var(|var| homes[var.index()].last_use = Some(index));
        }
        ClauseCompiler {
            assembler,
            variant,
            clause,
            plan,
            modes: &key.modes,
            wary: key.wary,
            flow: Flow::enter(clause, &key.modes, key.wary),
            homes,
            occurrences: clause.occurrences(),
            in_registers: Vec::new(),
            held: FxHashMap::default(),
            fail: Label::FAIL,
            registers: clause.atoms().map(|atom| atom.args.len()).fold(clause.head.len(), usize::max),
            frame: None,
            budget: None,
            too_large: false,
        }
    }

    pub fn compile(mut self, opening: &Opening) {
        let start = self.assembler.here();
        let done = self.open(opening);
        let mut returned = false;
        let after_condition =
            opening.condition.and_then(|goals| self.plan.iter().rposition(|step| step.literal < goals));
        let after_condition = after_condition.filter(|last| opening.commit.is_none() && last + 1 < self.plan.len());
        let mut armed = after_condition.map(|last| (last, self.arm()));
        for (index, step) in self.plan.iter().enumerate().filter(|(_, step)| !done.contains(&step.literal)) {
            armed
                .take_if(|(last, _)| index > *last)
                .into_iter()
                .for_each(|(_, slot)| self.emit(Instruction::Disarm { slot }));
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
    fn open(&mut self, opening: &Opening) -> FxHashSet<usize> {
        let mut done: FxHashSet<usize> = opening.decided.iter().copied().collect();
        let mut unmatched: Vec<usize> = (0..self.modes.len()).collect();
        let modes = self.modes;
        self.fail = opening.next;
        self.match_head(&mut unmatched, opening, |column| modes[column] == Mode::Ground);
        opening.pure.iter().filter(|place| done.insert(**place)).for_each(|place| self.inline_goal(*place));
        self.fail = Label::FAIL;

        if let Some(next) = opening.rival {
            self.emit(Instruction::Try { arity: modes.len() as u16, next });
        }
        if let Some(columns) = &opening.commit {
            self.match_head(&mut unmatched, opening, |column| columns.contains(&column));
            // A guard on an argument that is not matched yet would take its variable for a new one.
            let clause = self.clause;
            let needed =
                |column: usize| guards(clause).any(|(_, guard)| guard.any_var(|var| clause.head[column].mentions(var)));
            self.match_head(&mut unmatched, opening, |column| modes[column] == Mode::Any && needed(column));
            self.match_head(&mut unmatched, opening, needed);
            guards(clause).filter(|(place, _)| done.insert(*place)).for_each(|(place, _)| self.inline_goal(place));
            self.emit(Instruction::Commit);
        }
        self.match_head(&mut unmatched, opening, |column| modes[column] == Mode::Any);
        self.match_head(&mut unmatched, opening, |_| true);
        done
    }

    fn match_head(&mut self, unmatched: &mut Vec<usize>, opening: &Opening, chosen: impl Fn(usize) -> bool) {
        for column in unmatched.extract_if(.., |column| chosen(*column)) {
            let (term, reg) = (&self.clause.head[column], Reg(column as u16));
            let switched = opening.seen[column] == Seen::Functor && crate::machine::code::select::is_key(term);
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
                self.emit(Instruction::Restrict { reg, sort, fail: self.fail });
            }
            Goal::Undefined => self.emit(Instruction::Undefined),
            Goal::Impure(functor) => {
                let fault = self.fault(Fault { cause: Cause::Impure(*functor), span: literal.span });
                self.emit(Instruction::Raise { fault });
            }
            Goal::Call(_) | Goal::Not(_) => {}
        }
        self.flow.pass(&literal.goal, &[]);
    }

    pub fn proceed(&mut self) {
        self.emit(if self.frame.is_some() { Instruction::Return } else { Instruction::Proceed });
    }

    pub fn emit(&mut self, instruction: Instruction) {
        self.assembler.emit(instruction);
    }

    /// A register that nothing else uses.
    pub fn temporary(&mut self) -> Reg {
        self.too_large |= self.registers >= MOST_REGISTERS - BATCH;
        self.registers += 1;
        Reg(self.registers.min(MOST_REGISTERS - BATCH) as u16 - 1)
    }

    /// The register that an undefined variable is about to get its value in.
    pub fn define(&mut self, var: Var) -> Reg {
        let reg = self.homes[var.index()].reg.unwrap_or_else(|| self.temporary());
        self.define_as(var, reg);
        reg
    }

    pub fn define_as(&mut self, var: Var, reg: Reg) {
        self.in_registers.push(var);
        self.homes[var.index()] = Home { reg: Some(reg), defined: true, ..self.homes[var.index()] };
    }

    /// The register of a variable, if it has a value.
    pub fn register(&self, var: Var) -> Option<Reg> {
        let home = &self.homes[var.index()];
        home.reg.filter(|_| home.defined)
    }

    /// The variable that a term is, if the code so far has not met it.
    pub fn as_new(&self, term: &Term) -> Option<Var> {
        term.as_var().filter(|var| !var.is_universal() && !self.homes[var.index()].defined)
    }

    fn fault(&mut self, fault: Fault) -> u32 {
        self.assembler.code.faults.push(fault);
        self.assembler.code.faults.len() as u32 - 1
    }
}
