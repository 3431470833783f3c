//! What is known of a clause's variables as its goals run, from left to right.

use crate::ir::{Clause, Goal, Mode};
use crate::solver::{Condition, Constraint, Test};
use crate::term::{Term, Terms, Var};

/// The equations that are remembered until a side is ground. Each goal scans them, so a long clause would otherwise
/// take quadratic time. Forgetting one only weakens a mode.
const MOST_PENDING: usize = 32;

/// The mode of each variable at one point of a clause.
#[derive(Clone)]
pub(super) struct ModeState {
    vars: Vec<Mode>,
    /// Pairs whose first term is ground as soon as the second is.
    pending: Vec<(Term, Term)>,
    is_skipping: bool,
}

impl ModeState {
    /// The state once the head is unified with arguments of these modes.
    pub fn enter(clause: &Clause, modes: &[Mode], is_skipping: bool) -> ModeState {
        let mut known = ModeState { vars: vec![Mode::Fresh; clause.names.len()], pending: Vec::new(), is_skipping };
        let mut seen = vec![false; clause.names.len()];
        for (arg, mode) in clause.head.iter().zip(modes) {
            arg.for_each_var(|var| {
                let again = std::mem::replace(&mut seen[var.index()], true);
                if *mode == Mode::Ground {
                    known.vars[var.index()] = Mode::Ground;
                } else if *mode == Mode::Any || again {
                    known.touch_var(var);
                }
            });
        }
        known
    }

    pub fn mode(&self, var: Var) -> Mode {
        self.vars[var.index()]
    }

    pub fn is_ground(&self, holder: &impl Terms) -> bool {
        holder.all_vars(|var| self.mode(var) == Mode::Ground)
    }

    /// The modes in which these arguments would be passed.
    pub fn modes(&self, args: &[Term]) -> Vec<Mode> {
        let alone =
            |place: usize, var: Var| args.iter().enumerate().all(|(other, arg)| other == place || !arg.mentions(var));
        let mode = |(place, arg): (usize, &Term)| match arg.as_var() {
            _ if self.is_ground(arg) => Mode::Ground,
            Some(var) if self.mode(var) == Mode::Fresh && alone(place, var) => Mode::Fresh,
            _ => Mode::Any,
        };
        args.iter().enumerate().map(mode).collect()
    }

    /// Moves past a goal. For a call, `grounds` says which arguments its success makes ground.
    pub fn pass(&mut self, goal: &Goal, grounds: &[bool]) {
        let solved = goal.constraint().and_then(Constraint::condition).and_then(|condition| self.solves(condition));
        goal.for_each_var(|var| self.touch_var(var));
        if let Some(var) = solved {
            self.ground(&Term::Var(var));
        }
        match goal {
            Goal::Call(atom) => {
                atom.args.iter().zip(grounds).filter(|(_, ground)| **ground).for_each(|(arg, _)| self.ground(arg));
            }
            Goal::Equal(left, right) => {
                self.pending.extend([(left.clone(), right.clone()), (right.clone(), left.clone())])
            }
            // Skipping code goes on after an error, with the result unbound.
            Goal::Constraint(Constraint::Condition(Condition { test: Test::Is, left, right, .. }))
                if !self.is_skipping =>
            {
                self.pending.push((left.clone(), right.clone()));
            }
            _ => {}
        }
        while let Some(ready) = self.pending.iter().position(|(_, source)| self.is_ground(source)) {
            let (target, _) = self.pending.swap_remove(ready);
            self.ground(&target);
        }
        self.pending.truncate(MOST_PENDING);
    }

    /// The variable that an equation of CLP is sure to bind. One that may be bound may be an expression.
    pub fn solves(&self, condition: &Condition) -> Option<Var> {
        condition.test.numbers().filter(|_| !self.is_skipping)?;
        condition.computed(|var| self.mode(var) == Mode::Ground).filter(|var| self.mode(*var) == Mode::Fresh)
    }

    fn ground(&mut self, term: &Term) {
        term.for_each_var(|var| self.vars[var.index()] = Mode::Ground);
    }

    fn touch_var(&mut self, var: Var) {
        if self.mode(var) == Mode::Fresh {
            self.vars[var.index()] = Mode::Any;
        }
    }
}
