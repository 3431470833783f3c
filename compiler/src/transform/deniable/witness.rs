//! A functional witness (Sato and Tamaki's negation technique).
//!
//! Where `q(X, Y)` ends and has at most one `Y` for each `X`, a conjunction `q(X, Y), r(Y)` fails if
//! there is no such `Y`, or if `r` fails of the one that there is:
//!
//! ```text
//! p(X) :- q(X, Y), r(Y).        not_p(X) :- no_q(X).
//!                               not_p(X) :- q(X, Y), not_r(Y).
//! ```
//!
//! This rule only writes `some_q(X)` before the call. The negation rule does the rest.

use super::Deniabilizer;
use crate::analysis::modes::{Call, Totality};
use crate::ir::{Atom, Clause, Condition, Constraint, Goal, Literal, PredId, Primitive, Term, Terms, Test, is_general};
use crate::transform::reason::Failure;
use crate::transform::rules::independent::Definition;
use crate::transform::trace::Rule;

impl Deniabilizer<'_> {
    pub fn witness(&mut self, pred: PredId, definition @ Definition(source): &Definition) -> Result<(), Failure> {
        let mut known = source.head.vars();
        if let Some(test) = self.as_affix(source) {
            self.trace.record(Rule::Witness, (pred, std::slice::from_ref(source)), (pred, std::slice::from_ref(&test)));
            self.settle(pred, vec![test]);
            return Ok(());
        }
        let function = source.goals().enumerate().find_map(|(place, goal)| {
            let Goal::Call(atom) = goal else { return None };
            let (mut call, primitive) =
                (Call::of(atom, &known, Totality::Total), self.program.computation(atom, &known));
            let is_total = primitive.as_ref().is_some_and(|primitive| primitive.is_total);
            let is_function = match primitive {
                Some(primitive) => {
                    call.inputs = primitive.inputs;
                    true
                }
                None => self.program[atom.pred].primitive.is_none() && self.modes.is_function(self.program, &call),
            };
            // The test that a function has a value is the very thing that would be defined.
            let is_own_test = definition.only_call().is_some()
                && is_general(&call.outputs_of(&atom.args).into_iter().cloned().collect::<Vec<_>>());
            (is_function && (is_total || !is_own_test)).then_some((place, atom, call, is_total))
        });
        let (place, atom, call, is_total) = function.ok_or(Failure::NoFunction)?;

        // Each output becomes a new variable, and a pattern that stood there is matched afterwards.
        let mut rest = source.clone();
        let replaced = rest.body.remove(place);
        let mut matches: Vec<Goal> = Vec::new();
        let (mut args, mut ignored) = (atom.args.clone(), atom.args.clone());
        let mut outputs = known.clone();
        for column in (0..args.len()).filter(|column| !call.inputs[*column]) {
            ignored[column] = Term::Var(rest.fresh("_"));
            if !args[column].as_var().is_some_and(|var| outputs.insert(var)) {
                let value = Term::Var(rest.fresh("V"));
                matches.push(Goal::Equal(value.clone(), std::mem::replace(&mut args[column], value)));
            }
        }
        let literal = |goal: Goal| Literal { goal, ..replaced };
        let mut has_value =
            Clause { body: vec![literal(Goal::Call(Atom { pred: atom.pred, args: ignored }))], ..rest.clone() };
        // With the sorts of its outputs, the test shares its definition with the same subgoal in the source.
        if let Some(types) = &self.program.types {
            let sorts = types.sorts_of(self.program, pred, &has_value);
            let outputs = has_value.body.vars().into_iter().filter(|var| !known.contains(var));
            let sorted = outputs.filter_map(|var| {
                Some(Constraint::Sorted(Term::Var(var), sorts[var.index()].filter(|sort| sort.is_assured())?))
            });
            has_value.body.extend(sorted.map(Goal::Constraint).map(literal));
        }
        let mut clause = match &has_value.body[0].goal {
            _ if is_total => Clause { body: Vec::new(), ..has_value },
            // That it has no value is left for the runtime to find.
            Goal::Call(some) if self.program[some.pred].primitive.is_some() => {
                let test = self.program.projection(pred, some, &known, &has_value.names, replaced.span);
                Clause { body: vec![literal(Goal::Call(test))], ..has_value }
            }
            _ => self.without_locals(pred, &has_value, &known)?,
        };
        clause.body.push(literal(Goal::Call(Atom { pred: atom.pred, args })));
        clause.body.extend(matches.into_iter().map(literal));
        known.extend(clause.body.vars());
        clause.body.extend(self.without_locals(pred, &rest, &known)?.body);
        self.trace.record(Rule::Witness, (pred, std::slice::from_ref(source)), (pred, std::slice::from_ref(&clause)));
        self.settle(pred, vec![clause]);
        Ok(())
    }

    /// `p(T) :- atom_concat(a, _, T)` with a test for its call. A test has an opposite.
    fn as_affix(&self, source: &Clause) -> Option<Clause> {
        let [literal @ Literal { goal: Goal::Call(atom), span, .. }] = &source.body[..] else { return None };
        let Primitive::Builtin(builtin) = self.program[atom.pred].primitive? else { return None };
        let occurrences = source.occurrences();
        let is_void = |place: usize| atom.args[place].as_var().is_some_and(|var| occurrences[var.index()] == 1);
        let (affix, text, part) = builtin.as_affix(&atom.args, is_void)?;
        let (left, right) = (atom.args[text].clone(), atom.args[part].clone());
        let goal = Goal::Constraint(Constraint::Condition(Condition {
            test: Test::Affix(affix, true),
            left,
            right,
            span: *span,
        }));
        let known = source.head.vars();
        goal.all_vars(|var| known.contains(&var))
            .then(|| Clause { body: vec![Literal { goal, ..*literal }], ..source.clone() }.tidied())
    }
}
