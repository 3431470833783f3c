//! The machine's instructions.
//!
//! Names follow the WAM's where there is a counterpart, but all operands are registers.
//! A frame's slots are only saved to and loaded from, around calls. An
//! instruction that can fail names where to go then: the next clause if nothing has been bound yet,
//! and otherwise [`Label::FAIL`].

use rustc_hash::FxHashMap;

use crate::ir::{PredId, Primitive};
use crate::machine::heap::Cell;
use crate::relation::Columns;
use crate::solver::arithmetic::Comparison;
use crate::term::span::Span;
use crate::term::{Shape, Term, Var};

/// A register. A procedure finds its arguments in the first ones.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Reg(pub u16);

/// A place in the current frame.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Slot(pub u16);

/// The address of an instruction.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Label(pub u32);

impl Label {
    /// Every program starts with these, in this order.
    pub const PROLOGUE: [Instruction; 4] =
        [Instruction::Backtrack, Instruction::ExitScope, Instruction::FailScope, Instruction::RetryRegion];
    /// Backtracks.
    pub const FAIL: Label = Label(0);
    /// Where the goal of a scope returns to.
    pub const EXIT_SCOPE: Label = Label(1);
    /// Where a scope goes when its goal has no more results.
    pub const FAIL_SCOPE: Label = Label(2);
    /// Tries the next region of a complement, or of a table's answers.
    pub const RETRY_REGION: Label = Label(3);

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub fn next(self) -> Label {
        Label(self.0 + 1)
    }
}

/// The registers or slots that one instruction moves: as many as fit in its 16 bytes. It moves them all; spare ones
/// repeat.
pub const BATCH: usize = 5;
/// The same for the arguments that `GetArguments` loads.
pub const FIELDS: usize = 4;

/// An operation on small integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IntOp {
    Quotient,
    Remainder,
    FloorQuotient,
    Modulo,
    Min,
    Max,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    Abs,
}

/// When a recursive call uses up some of the search's bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Charged {
    Always,
    /// When nothing that it recurses on is bound, so that it makes up terms as it goes.
    IfUnbound,
    /// Only in a round that charges all recursive calls.
    IfChargingAll,
}

/// Where to go for each principal functor of a term.
#[derive(Clone, Debug)]
pub struct Switch {
    pub on_var: Label,
    pub on_list: Label,
    /// By constant or header.
    pub cases: FxHashMap<Cell, Label>,
    pub default: Label,
}

impl Switch {
    /// The shape of a term that a switch can look up: any but a variable or a boxed number.
    pub(super) fn key_of(term: &Term) -> Option<Shape> {
        match term {
            Term::Big(_) | Term::Rational(_) | Term::Float(_) => None,
            Term::Int(value) if Cell::try_int(*value).is_none() => None,
            _ => Shape::of(term),
        }
    }
}

/// A call of a primitive.
pub(crate) struct PrimitiveCall {
    pub pred: PredId,
    pub primitive: Primitive,
    pub arity: usize,
    pub span: Span,
    /// The arguments that are variables which nothing else uses.
    pub voids: Columns,
}

/// A term, and the registers of the variables that it shares with the rest of its clause.
pub(crate) struct Template {
    pub term: Term,
    /// Those that have a value already.
    pub given: Vec<(Var, Reg)>,
    /// Those that it creates.
    pub created: Vec<(Var, Reg)>,
}

#[derive(Clone, Copy, Debug)]
pub enum Instruction {
    // Matching. `on_var` is code that builds the pattern instead.
    GetConstant {
        reg: Reg,
        constant: Cell,
        fail: Label,
    },
    GetList {
        reg: Reg,
        head: Reg,
        tail: Reg,
        on_var: Label,
        fail: Label,
    },
    GetStruct {
        reg: Reg,
        functor: u32,
        on_var: Label,
        fail: Label,
    },
    /// Loads `count` arguments of the structure that `GetStruct` has just left in `reg`.
    GetArguments {
        reg: Reg,
        first: u16,
        count: u8,
        into: [Reg; FIELDS],
    },
    Unify {
        left: Reg,
        right: Reg,
        occurs_check: bool,
        fail: Label,
    },
    SwitchOnTerm {
        reg: Reg,
        table: u32,
    },

    // Building. `SetValue` and its like append the arguments of the last `PutList` or `PutStruct`.
    Move {
        from: Reg,
        into: Reg,
    },
    PutConstant {
        constant: Cell,
        into: Reg,
    },
    PutVariable {
        into: Reg,
    },
    PutUniversal {
        into: Reg,
    },
    /// Builds a term that is too large for an instruction and a register at each node.
    PutTemplate {
        template: u32,
        into: Reg,
    },
    PutList {
        into: Reg,
    },
    PutStruct {
        header: Cell,
        into: Reg,
    },
    SetValue {
        reg: Reg,
    },
    SetConstant {
        constant: Cell,
    },
    SetVariable {
        into: Reg,
    },
    Cons {
        head: Reg,
        tail: Reg,
        into: Reg,
    },
    /// Binds a variable of mode `Fresh`, which needs no test and wakes nothing.
    Bind {
        var: Reg,
        value: Reg,
    },
    /// Binds one to a list cell with a new tail.
    BindCons {
        var: Reg,
        head: Reg,
        tail: Reg,
    },

    // Constraints. `slow` is code that builds the goal as terms and states it in the general way.
    Differ {
        left: Reg,
        right: Reg,
        fail: Label,
    },
    /// Fails if the term has this functor, and goes to `slow` if it is unbound.
    NotFunctor {
        reg: Reg,
        functor: u32,
        slow: Label,
        fail: Label,
    },
    /// Decides arithmetic or a type test, or delays it until its operands are bound.
    TestOrDelay {
        test: u32,
        left: Reg,
        right: Reg,
        fail: Label,
    },
    Add {
        left: Reg,
        right: Reg,
        into: Reg,
        slow: Label,
    },
    Subtract {
        left: Reg,
        right: Reg,
        into: Reg,
        slow: Label,
    },
    Multiply {
        left: Reg,
        right: Reg,
        into: Reg,
        slow: Label,
    },
    AddInt {
        left: Reg,
        right: i32,
        into: Reg,
        slow: Label,
    },
    Integer {
        op: IntOp,
        left: Reg,
        right: Reg,
        into: Reg,
        slow: Label,
    },
    Compare {
        comparison: Comparison,
        left: Reg,
        right: Reg,
        slow: Label,
        fail: Label,
    },
    CompareInt {
        comparison: Comparison,
        left: Reg,
        right: i32,
        slow: Label,
        fail: Label,
    },
    RestrictSort {
        reg: Reg,
        sort: u32,
        fail: Label,
    },
    Undefined,
    Raise {
        fault: u32,
    },

    // Calls. Each moves `args` into the first registers.
    Allocate {
        slots: u16,
    },
    Save {
        first: Slot,
        count: u8,
        regs: [Reg; BATCH],
    },
    Load {
        first: Reg,
        slots: [Slot; BATCH],
    },
    Call {
        args: [Reg; BATCH],
        target: Label,
    },
    /// A last call, from a clause with no frame.
    Execute {
        args: [Reg; BATCH],
        target: Label,
    },
    /// A last call that first gives up the frame.
    DeallocateExecute {
        args: [Reg; BATCH],
        target: Label,
    },
    Proceed,
    /// Gives up the frame, and proceeds.
    DeallocateProceed,
    Jump {
        target: Label,
    },

    // Choice. A goal that succeeds without constraining anything older has no more answers.
    TryMeElse {
        arity: u16,
        next: Label,
    },
    /// Drops the choice just made, if the tests since then bound nothing.
    NeckCut,
    /// Before a ground call, and after it: once it is proved, its choice points are dropped.
    GetLevel {
        slot: Slot,
    },
    Cut {
        slot: Slot,
    },
    /// Before the condition of an if-then-else, and after it: once that is proved, the else is not tried.
    GetChoice {
        slot: Slot,
    },
    SoftCut {
        slot: Slot,
    },
    /// The same for a call that may bind its arguments: they are dropped only if it has not.
    PushBarrier {
        slot: Slot,
    },
    CutIfUnconstrained {
        slot: Slot,
    },
    Backtrack,
    /// Looks the arguments up in a table of facts. `RetryFacts` follows it.
    CallFacts {
        relation: u32,
    },
    RetryFacts {
        relation: u32,
    },

    /// The same for a tabled predicate, whose table is first finished. `RetryTabled` follows it.
    CallTabled {
        pred: PredId,
        arity: u16,
    },
    RetryTabled {
        arity: u16,
    },

    /// Runs a primitive.
    CallPrimitive {
        call: u32,
    },
    /// Binds the variables of `labeling/2`. The test is only there for its place in the source.
    Labeling {
        test: u32,
    },

    // The bound. Skipping code goes to `skip` when it has run out; plain code has `FAIL` there.
    Charge {
        when: Charged,
        watch: [Reg; 3],
        skip: Label,
    },
    SaveBound {
        slot: Slot,
    },
    RestoreBound {
        slot: Slot,
    },

    // Negation. Each opens a scope, which `ExitScope` and `FailScope` serve.
    /// Negation as failure.
    NegateGround {
        goal: Label,
    },
    /// The same if the arguments turn out ground, and otherwise constructive negation.
    Negate {
        arity: u16,
        if_ground: Label,
        goal: Label,
    },
    /// The goal of the scope has a result.
    ExitScope,
    /// It has no more.
    FailScope,
    RetryRegion,
}

const _: () = assert!(size_of::<Instruction>() == 16);

/// What `NotFunctor` holds for a list cell, which has no header.
pub const LIST_FUNCTOR: u32 = u32::MAX;

impl Instruction {
    /// Replaces each label in it.
    pub(super) fn relabel(&mut self, mut place: impl FnMut(Label) -> Label) {
        use Instruction as I;
        match self {
            I::GetList { on_var: first, fail: second, .. }
            | I::GetStruct { on_var: first, fail: second, .. }
            | I::NotFunctor { slow: first, fail: second, .. }
            | I::Compare { slow: first, fail: second, .. }
            | I::CompareInt { slow: first, fail: second, .. }
            | I::Negate { if_ground: first, goal: second, .. } => (*first, *second) = (place(*first), place(*second)),
            I::GetConstant { fail: label, .. }
            | I::Unify { fail: label, .. }
            | I::Differ { fail: label, .. }
            | I::TestOrDelay { fail: label, .. }
            | I::RestrictSort { fail: label, .. }
            | I::Add { slow: label, .. }
            | I::Subtract { slow: label, .. }
            | I::Multiply { slow: label, .. }
            | I::AddInt { slow: label, .. }
            | I::Integer { slow: label, .. }
            | I::Call { target: label, .. }
            | I::Execute { target: label, .. }
            | I::DeallocateExecute { target: label, .. }
            | I::Jump { target: label }
            | I::TryMeElse { next: label, .. }
            | I::Charge { skip: label, .. }
            | I::NegateGround { goal: label, .. } => *label = place(*label),
            _ => {}
        }
    }
}
