//! The justification of a goal that the runtime evaluates. An aggregate's premises are the answers that it read.

use itertools::Itertools;

use super::claim::{Inference, Justification, Subject};
use super::explore::Explorer;
use crate::analysis::purity;
use crate::inspect::GoalVerdict;
use crate::inspect::interpretation::{Effort, Interpretation};
use crate::ir::{Aggregate, Atom, Bindings, Clause, Goal, Literal, Primitive, Span, Term, Terms, control};

/// The answers of one aggregate that become claims. Far fewer are shown.
const MOST_LISTED: usize = 1000;

fn evaluated() -> Justification {
    Justification { inference: Inference::Builtin, premises: Vec::new() }
}

impl Explorer<'_> {
    pub(super) fn evaluation(&mut self, atom: &Atom, verdict: GoalVerdict) -> Justification {
        let found = match self.view.program[atom.pred].primitive {
            Some(Primitive::Distinct { tabled, .. }) if verdict == GoalVerdict::True => {
                let premise = self.atom(&Atom { pred: tabled, args: atom.args.clone() }, &[], verdict);
                Some(Justification { inference: Inference::Sequence, premises: vec![premise] })
            }
            Some(Primitive::Distinct { tabled, .. }) => {
                let column = self.view.program[tabled].best.map(|best| best.column);
                self.other_result(atom, |place| Some(place) == column).or_else(|| {
                    let premise = self.atom(&Atom { pred: tabled, args: atom.args.clone() }, &[], verdict);
                    Some(Justification { inference: Inference::Sequence, premises: vec![premise] })
                })
            }
            Some(Primitive::Aggregate(aggregate)) if verdict == GoalVerdict::False => {
                self.other_result(atom, |place| place >= aggregate.inputs).or_else(|| self.count(atom))
            }
            _ => self.count(atom),
        };
        found.unwrap_or_else(evaluated)
    }

    /// That a function has another result for the same inputs, if it has one.
    fn other_result(&mut self, atom: &Atom, is_result: impl Fn(usize) -> bool) -> Option<Justification> {
        let freed = |(place, arg): (usize, &Term)| match is_result(place) {
            true => Some(Term::Var(self.view.fresh("_".into()))),
            false => arg.is_ground().then(|| arg.clone()),
        };
        let call = Atom { pred: atom.pred, args: atom.args.iter().enumerate().map(freed).collect::<Option<_>>()? };
        let answers = self.evaluator.ask(&call, Effort::MAXIMUM);
        let (only, _) = answers.list.first().filter(|(region, _)| region.is_point())?;
        let premise = self.atom(&Atom { pred: atom.pred, args: only.pattern.clone() }, &[], GoalVerdict::True);
        Some(Justification { inference: Inference::Result, premises: vec![premise] })
    }

    /// What an aggregate with ground inputs read.
    pub(super) fn count(&mut self, atom: &Atom) -> Option<Justification> {
        let (aggregate, goal) = self.view.aggregate_goal(atom)?;
        let inputs = Some(&atom.args[..aggregate.inputs]).filter(|inputs| inputs.iter().all(Term::is_ground))?;
        let mut answers = self.evaluator.counted(atom.pred, aggregate, inputs)?;
        if aggregate.has_key {
            answers = answers.into_iter().unique_by(|answer| answer[..=aggregate.values].to_vec()).collect();
        }
        let premises =
            answers.iter().take(MOST_LISTED).filter_map(|answer| self.answer(aggregate, &goal, answer)).collect();
        Some(Justification { inference: Inference::Counted(answers.len()), premises })
    }

    /// The claim that the goal has an answer.
    fn answer(&mut self, aggregate: Aggregate, goal: &Clause, values: &Vec<Term>) -> Option<usize> {
        let fresh: Vec<Term> = (0..values.var_limit()).map(|_| Term::Var(self.view.fresh("_".into()))).collect();
        let values = values.substitute(|var| fresh[var.index()].clone());
        let Clause { head, body, .. } = Bindings::unifier(&goal.head[aggregate.inputs..], &values)?.apply(goal);
        // Which branch was taken is not known.
        let is_plain = body.iter().all(|literal| control::of(&literal.goal).is_none());
        let premises: Vec<usize> = body.iter().filter(|_| is_plain).map(|literal| self.part(literal)).collect();
        if let [only] = premises[..] {
            return Some(only);
        }
        let whole = Literal::new(Goal::Call(Atom { pred: aggregate.goal, args: head }), Span::default());
        Some(self.add(
            Subject::Goal(whole, Vec::new()),
            GoalVerdict::True,
            Some(Justification { inference: Inference::Case, premises }),
        ))
    }

    /// The claim about one goal of an answer. That of a ground call rests on the logical reading, where there is one.
    fn part(&mut self, literal: &Literal) -> usize {
        let program = self.view.program;
        if let Goal::Call(atom) = &literal.goal {
            let atom = program.uncopied(atom);
            if atom.all_vars(|_| false)
                && !program[atom.pred].is_sequential()
                && purity::reached(program, atom.pred).is_empty()
            {
                return self.atom(&atom, &[], GoalVerdict::True);
            }
        }
        self.add(Subject::Goal(literal.clone(), Vec::new()), GoalVerdict::True, Some(evaluated()))
    }
}
