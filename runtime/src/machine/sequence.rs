//! Sequential code: each proof is an answer, in Prolog's order, and a cut is a cut.
//!
//! Where Prolog would go wrong, this waits: a negation or a disequation until it is decided. A cut cannot wait, so one
//! that comes before such a goal is decided is an error.
//!
//! The call's inputs may hold variables, whose values are its *groups*. A cut that is reached by binding those would
//! drop the other groups. So that group is noted, to be run by itself, and the search goes on as if the cut had failed.

use std::ops::{ControlFlow, Range};

use itertools::Itertools;

use super::code::Label;
use super::constraints::SuspensionKind;
use super::heap::{Cell, DEFERRED, Tag, TermReader, WAITING};
use super::unify::OccursCheck;
use super::{Machine, RunResult, VISITS_PER_COPY};
use crate::solver::fault::{Cause, Fault};
use crate::solver::{Blocked, Uncertainty};
use crate::term::Term;
use crate::term::span::Span;

/// What is wanted of the variables of a call, and what has been found.
#[derive(Default)]
pub(crate) struct Sequence {
    /// How many of them are those of the inputs. They come first.
    pub groups: usize,
    /// How many have to be ground.
    pub ground: usize,
    /// How many are read.
    pub read: usize,
    /// Whether the machine stops after each answer.
    pub is_lazy: bool,
    /// The goal that a fault points at.
    pub span: Span,
    /// What was read of each answer, one after another, and how many answers that is.
    pub values: Vec<Term>,
    pub answers: usize,
    /// The groups that have to be run by themselves.
    pub postponed: Vec<Vec<Term>>,
}

impl Machine {
    /// The addresses of the call's variables.
    fn columns(&self) -> Range<usize> {
        self.scopes.first().map_or(0..0, |query| self.heap.args(self.stack[self.choices[query.choice].args as usize]))
    }

    fn read_columns(&mut self, count: usize) -> impl Iterator<Item = Term> + use<> {
        let mut reader = TermReader::new(&self.heap, &self.constants);
        let terms: smallvec::SmallVec<[Term; 4]> =
            self.columns().take(count).map(|address| reader.read(self.heap[address])).collect();
        let work = reader.work;
        self.spend(VISITS_PER_COPY * work);
        terms.into_iter()
    }

    /// How many of the first variables are ground.
    fn count_ground(&mut self, count: usize) -> usize {
        let mut work = 0;
        let is_ground = |cell: Cell| !cell.is_pointer() || self.heap.is_ground(cell, &mut work);
        let columns = self.columns().take(count).map(|address| self.heap.deref(self.heap[address]));
        let ground = columns.map(is_ground).filter(|is_ground| *is_ground).count();
        self.spend(work);
        ground
    }

    /// Whether a goal has come to wait since the lists of those were these. A sort only restricts later values.
    fn has_new_waiting(&self, [waiting, deferred]: [Cell; 2]) -> bool {
        let newest = self.heap.items(waiting).next();
        let newer = self.heap.items(self.heap[WAITING]).take_while(|record| Some(*record) != newest);
        self.heap[DEFERRED] != deferred
            || newer.filter_map(|record| self.pending(record)).any(|each| !matches!(each.kind, SuspensionKind::Sort(_)))
    }

    fn abort(&mut self, cause: Cause, span: Span) -> Label {
        self.raise(Fault { cause, span });
        Label::FAIL
    }

    /// The call has a proof.
    pub(super) fn exit_in_sequence(&mut self) -> ControlFlow<RunResult, Label> {
        let Sequence { ground, read, span, .. } = self.sequence;
        let fault = match (self.derivation.uncertainty, &self.floundered) {
            (Uncertainty::None, _) => {
                let is_waiting = self.derivation.waiting > 0 && self.has_new_waiting([Cell::NIL; 2]);
                (is_waiting || self.count_ground(ground) < ground).then_some(Fault { cause: Cause::NotGround, span })
            }
            (Uncertainty::Undefined, _) => Some(Fault { cause: Cause::UndefinedAnswer, span }),
            (_, Some(Blocked::Goal(fault))) => Some(fault.clone()),
            _ => Some(Fault { cause: Cause::NotGround, span }),
        };
        // After an error the machine runs on to the next call, and what it finds there is no answer.
        if let Some(fault) = fault.or_else(|| self.halt.is_some().then_some(Fault { cause: Cause::NoResult, span })) {
            return ControlFlow::Break(RunResult::Aborted(fault));
        }
        let values = self.read_columns(read);
        self.sequence.values.extend(values);
        self.sequence.answers += 1;
        if self.sequence.is_lazy {
            ControlFlow::Break(RunResult::Results(Vec::new()))
        } else {
            ControlFlow::Continue(Label::FAIL)
        }
    }

    /// Gives the first argument what a cut needs to know of the present.
    pub(super) fn get_level(&mut self) -> Label {
        let (choices, groups) = (Cell::int(self.choices.len() as i64), self.sequence.groups);
        let known = self.count_ground(groups);
        let level = match known == groups && self.derivation.waiting == 0 {
            true => choices,
            false => self.heap.record(&[choices, Cell::int(known as i64), self.heap[WAITING], self.heap[DEFERRED]]),
        };
        if self.unify(self.registers[0], level, OccursCheck::Off) { self.continuation } else { Label::FAIL }
    }

    /// Cuts back to the level in the first argument.
    pub(super) fn cut_back(&mut self, span: Span) -> Label {
        let (level, groups) = (self.heap.deref(self.registers[0]), self.sequence.groups);
        let [choices, known, waiting, deferred] = match level.tag() {
            Tag::Struct => std::array::from_fn(|field| self.heap[level.address() + 1 + field]),
            _ => [level, Cell::int(groups as i64), Cell::NIL, Cell::NIL],
        };
        if self.derivation.uncertainty == Uncertainty::Undefined {
            return self.abort(Cause::UndefinedAnswer, self.sequence.span);
        }
        if known.as_int() < groups as i64 {
            let ground = self.count_ground(groups);
            if ground == groups {
                let group = self.read_columns(groups).collect();
                self.sequence.postponed.push(group);
                return Label::FAIL;
            }
            let columns = self.columns().take(groups).map(|address| self.heap.deref(self.heap[address]));
            if known.as_int() as usize + columns.filter(|cell| cell.is_var()).unique().count() < groups {
                return self.abort(Cause::Unbound, self.sequence.span);
            }
        }
        let is_waiting = self.derivation.waiting > 0 && self.has_new_waiting([waiting, deferred]);
        if is_waiting || self.derivation.uncertainty != Uncertainty::None {
            return self.abort(Cause::EarlyCut, span);
        }
        self.cut_within_clause(choices.as_int() as usize);
        self.continuation
    }
}
