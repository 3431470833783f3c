//! Calls of primitives. One that lacks its inputs is put off, and leaves no verdict if it never gets them.

use std::rc::Rc;
use std::task::Poll;

use super::code::{Label, PrimitiveCall};
use super::heap::{Cell, TermReader};
use super::scope::Regions;
use super::unify::OccursCheck;
use super::{Machine, Patience, TabledCalls, VISITS_PER_COPY};
use crate::builtin::{Builtin, Undecided};
use crate::ir::Primitive;
use crate::solver::fault::{Cause, Fault};
use crate::solver::{Bindings, Blocked, Condition, Constraint, QualifiedRegion, Region, Test, Uncertainty};
use crate::term::{Shape, Term, Terms, VarSet};

/// Reading this many bytes of text counts as visiting a node.
const BYTES_PER_VISIT: usize = 8;

/// What a call comes to: regions of the variables of its inputs, and then of its other arguments.
type Reply = Result<Rc<[QualifiedRegion]>, Fault>;

impl Machine {
    /// Runs the call at `here`. While another machine works on it, this one stays there.
    #[inline(never)]
    pub(super) fn call_primitive(&mut self, call: &PrimitiveCall, tabled: &dyn TabledCalls, here: Label) -> Label {
        let inputs = match call.primitive {
            Primitive::Level => return self.get_level(),
            Primitive::Cut => return self.cut_back(call.span),
            Primitive::Builtin(builtin) if let Some(next) = self.in_place(builtin) => return next,
            Primitive::Aggregate(aggregate) => aggregate.inputs,
            Primitive::Builtin(_) | Primitive::Distinct { .. } => call.arity,
        };
        let (terms, vars) = match self.paused_inputs.take() {
            Some(terms) => (terms, None),
            None => {
                let (terms, vars) = self.read_inputs(inputs);
                (terms, Some(vars))
            }
        };
        // A derivation that has skipped a goal may lack the inputs for that reason alone.
        let is_last = self.last_chance && self.derivation.uncertainty < Uncertainty::Faulty;
        let reply = if let Primitive::Builtin(builtin) = call.primitive {
            self.answer(builtin, call, &terms)
        } else {
            let patience = if is_last { Patience::Unlimited } else { Patience::Limited };
            let Poll::Ready(reply) = tabled.evaluate(call.pred, &terms, patience, &mut self.fuel) else {
                (self.paused_inputs, self.fuel) = (Some(terms), self.fuel.min(0));
                return here;
            };
            reply
        };
        let vars = vars.unwrap_or_else(|| self.read_inputs(inputs).1);
        self.go_on(call, reply, &vars, inputs, here)
    }

    fn read_inputs(&mut self, count: usize) -> (Vec<Term>, Vec<Cell>) {
        let mut reader = TermReader::new(&self.heap, &self.constants);
        let terms: Vec<Term> = self.registers[..count].iter().map(|arg| reader.read(*arg)).collect();
        let (vars, work) = (reader.vars.into_iter().collect(), reader.work);
        self.spend(VISITS_PER_COPY * work);
        (terms, vars)
    }

    /// Returns from a call with each answer in turn. `vars` are the variables of its first `inputs` arguments.
    fn go_on(&mut self, call: &PrimitiveCall, reply: Reply, vars: &[Cell], inputs: usize, here: Label) -> Label {
        let may_wait = !std::mem::take(&mut self.last_chance) && !vars.is_empty();
        match reply {
            Ok(answers) if answers.is_empty() => Label::FAIL,
            Ok(answers) => {
                let is_open = answers.last().is_some_and(|last| last.uncertainty == Uncertainty::Floundered);
                let retry =
                    if is_open && may_wait { self.retry_record(here, call.arity, Some(vars)) } else { Cell::NIL };
                let columns = self.heap.record(&[vars, &self.registers[inputs..call.arity]].concat());
                self.try_each_or_retry(columns, retry, Regions::Answers(answers, 0))
            }
            Err(fault)
                if may_wait && (fault.cause.is_undecided() || !matches!(call.primitive, Primitive::Builtin(_))) =>
            {
                let retry = self.retry_record(here, call.arity, Some(vars));
                self.defer(retry);
                self.proceed()
            }
            Err(fault) if fault.cause.is_undecided() && !vars.is_empty() => self.flounder(fault),
            Err(fault) => {
                if self.raise(fault) {
                    self.proceed()
                } else {
                    Label::FAIL
                }
            }
        }
    }

    /// Returns from a call that has no verdict.
    pub(super) fn flounder(&mut self, fault: Fault) -> Label {
        if self.derivation.uncertainty < Uncertainty::Floundered {
            self.floundered = Some(Blocked::Goal(fault));
        }
        if self.add_uncertainty(Uncertainty::Floundered) { self.proceed() } else { Label::FAIL }
    }

    fn answer(&mut self, builtin: Builtin, call: &PrimitiveCall, args: &Vec<Term>) -> Reply {
        let (span, whole) = (call.span, Region::everything(args.var_limit() as usize));
        let answers = match builtin.answers(args) {
            Ok(answers) => answers,
            Err(Undecided::Faults(cause)) => return Err(Fault { cause, span }),
            Err(Undecided::Waits) => {
                let test = builtin.as_affix(args, |place| call.voids.has(place));
                let test = test.filter(|(_, _, part)| args[*part].is_ground());
                let (affix, text, part) = test.ok_or(Fault { cause: Cause::Unbound, span })?;
                let (left, right) = (args[text].clone(), args[part].clone());
                let constraints =
                    vec![Constraint::Condition(Condition { test: Test::Affix(affix, true), left, right, span })];
                return Ok([QualifiedRegion::proved(Region { constraints, ..whole })].into());
            }
        };
        let weight = |term: &Term| 1 + term.text().map_or(0, |(_, text)| text.len() / BYTES_PER_VISIT);
        self.spend(answers.iter().flatten().chain(args).map(weight).sum());
        let region = |answer: &Vec<Term>| {
            let values = Bindings::unifier(args, answer)?.apply(&whole.pattern);
            Some(QualifiedRegion::proved(Region::instances(values.renumbered(&mut VarSet::default()))))
        };
        Ok(answers.iter().filter_map(region).collect())
    }

    /// Runs `arg/3` or `functor/3` on a compound term without copying it, so that a walk over one takes linear time.
    fn in_place(&mut self, builtin: Builtin) -> Option<Label> {
        let [first, second, third] = [0, 1, 2].map(|place| self.registers[place]);
        let holds = match builtin.parts().0 {
            "arg" => {
                let place = usize::try_from(self.heap.deref(first).to_value()?.as_small()? - 1).ok()?;
                let part = self.heap[self.heap.args(self.heap.deref(second)).nth(place)?];
                self.unify(third, part, OccursCheck::On)
            }
            "functor" => {
                let term = Some(self.heap.deref(first)).filter(|term| !self.heap.args(*term).is_empty())?;
                let Shape::Compound(functor) = self.shape(term) else { return None };
                let name = Cell::symbol(self.constants.value(&Term::Atom(functor.name)));
                self.unify(second, name, OccursCheck::Off)
                    && self.unify(third, Cell::int(functor.arity as i64), OccursCheck::Off)
            }
            _ => return None,
        };
        self.last_chance = false;
        Some(if holds { self.proceed() } else { Label::FAIL })
    }
}
