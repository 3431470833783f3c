//! Tables that keep the best answer.
//!
//! While such a table is filled, its recursion also reads answers that better ones replace. So the recursion gets
//! copies of its own, and everything else asks for the finished table.
//!
//! ```text
//! :- table cost(_, _, min).                  cost(X, Y, C) :- each answer of cost_best(X, Y, C).
//! cost(X, Z, C) :- cost(X, Y, B), ...        cost_best(X, Z, C) :- cost_best(X, Y, B), ...
//! ```

use rustc_hash::FxHashMap;

use super::Lowerer;
use super::problem::Problem;
use crate::analysis::dependency::Components;
use crate::ir::{
    Best, Clause, Comparison, Extreme, Goal, Literal, Number, PredId, Primitive, Span, Term, Terms, Test, VarSet, deep,
    evaluate,
};

impl Lowerer {
    pub(super) fn separate_best_tables(&mut self) {
        if self.program.ids().all(|pred| self.program[pred].best.is_none()) {
            return;
        }
        for members in Components::of(&self.program).lowest_first() {
            let Some(&moded) = members.iter().find(|pred| self.program[**pred].best.is_some()) else { continue };
            let (functor, program) = (self.program[moded].functor, &self.program);
            let needs_all = |literal: &&Literal| {
                literal.goal.atom().is_some_and(|atom| {
                    members.contains(&atom.pred)
                        && (matches!(literal.goal, Goal::Not(_)) || program[atom.pred].primitive.is_some())
                })
            };
            let clauses = || members.iter().flat_map(|pred| program[*pred].clauses.iter());
            if let Some(literal) = clauses().flat_map(|clause| &clause.body).find(needs_all) {
                self.problems.push(Problem::BestNeedsItself { functor, span: literal.span });
                continue;
            }
            let best = |pred: PredId| program[pred].best.filter(|_| members.contains(&pred));
            let doubts = members.iter().flat_map(|pred| {
                program[*pred].clauses.iter().filter_map(|clause| unsafe_use(clause, best(*pred), best))
            });
            self.problems.extend(doubts.map(|span| Problem::BestNotMonotone { functor, span }));
            let copies: FxHashMap<PredId, PredId> =
                members.iter().map(|pred| (*pred, self.copy_of(*pred, "best"))).collect();
            for pred in members {
                let (copy, mut clauses) = (copies[&pred], self.program.all_clauses(pred).to_vec());
                for atom in
                    clauses.iter_mut().flat_map(|clause| &mut clause.body).filter_map(|literal| literal.goal.atom_mut())
                {
                    atom.pred = copies.get(&atom.pred).copied().unwrap_or(atom.pred);
                }
                self.program[copy].define(clauses);
                self.program[copy].best = self.program[pred].best.take();
                if self.program[copy].best.is_some() {
                    let written = self.program[pred].functor;
                    self.program.make_primitive(pred, Primitive::Distinct { tabled: copy, order: None }, written);
                }
            }
        }
    }
}

/// A goal of a clause that may hold of a worse answer of the recursion and not of a better one, or that may make a
/// better result of it. `own` is the mode of its head, and `best` gives that of a callee.
fn unsafe_use(clause: &Clause, own: Option<Best>, best: impl Fn(PredId) -> Option<Best>) -> Option<Span> {
    // The variables that get better as the answers do.
    let (mut improving, mut extreme) = (VarSet::default(), None);
    for literal in &clause.body {
        let depends = |term: &Term| term.any_var(|var| improving.contains(&var));
        let is_safe = match (&literal.goal, literal.goal.constraint().and_then(|each| each.condition())) {
            (Goal::Call(atom), _) if let Some(mode) = best(atom.pred) => {
                let value = &atom.args[mode.column];
                let is_safe = !atom.args.iter().any(depends)
                    && !value.is_ground()
                    && own.is_none_or(|own| own.extreme == mode.extreme);
                // The rest of a pair such as `Cost-Path` only comes along.
                improving.extend(value.args().first().unwrap_or(value).vars());
                extreme = Some(mode.extreme);
                is_safe
            }
            (goal, _) if !goal.any_var(|var| improving.contains(&var)) => true,
            (Goal::Equal(left, right), _) if left.as_var().is_some() || right.as_var().is_some() => {
                improving.extend([left, right].into_iter().filter_map(Term::as_var));
                !left.is_ground() && !right.is_ground()
            }
            (_, Some(condition)) if condition.test == Test::Is => {
                let is_safe = !depends(&condition.left) && rises(&condition.right, &depends);
                improving.extend(condition.left.vars());
                is_safe
            }
            (_, Some(condition)) if let Some(comparison) = condition.test.comparison() => {
                let (side, other, comparison) = match depends(&condition.left) {
                    true => (&condition.left, &condition.right, comparison),
                    false => (&condition.right, &condition.left, comparison.mirrored()),
                };
                let favoured = match comparison {
                    Comparison::Less | Comparison::AtMost => Some(Extreme::Min),
                    Comparison::Greater | Comparison::AtLeast => Some(Extreme::Max),
                    Comparison::Equal | Comparison::Unequal => None,
                };
                favoured == extreme && rises(side, &depends) && !depends(other)
            }
            _ => false,
        };
        if !is_safe {
            return Some(literal.span);
        }
    }
    None
}

/// Whether an expression does not fall as the parts of it that `depend` on an answer rise. A factor that is not known is
/// taken to be positive, as a probability or a rate is.
fn rises(expression: &Term, depends: &impl Fn(&Term) -> bool) -> bool {
    let is_negative =
        |term: &Term| evaluate(term).ok().flatten().is_some_and(|value| value.compare(&Number::Int(0)).is_lt());
    let all_rise = |operands: &[Term]| deep(|| operands.iter().all(|operand| rises(operand, depends)));
    match expression.parts() {
        _ if expression.as_var().is_some() || !depends(expression) => true,
        Some(("+" | "min" | "max", operands)) => all_rise(operands),
        Some(("*", operands)) => all_rise(operands) && !operands.iter().any(is_negative),
        Some(("-", [left, right])) => !depends(right) && rises(left, depends),
        Some(("/" | "//", [left, right])) => !depends(right) && !is_negative(right) && rises(left, depends),
        _ => false,
    }
}
