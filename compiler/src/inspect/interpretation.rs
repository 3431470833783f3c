//! Asking where an atom holds: in the program, or in what the program was meant to say.

use std::rc::Rc;

use obvert_runtime::Truth;

use crate::ir::{Atom, Region};

/// What is known of a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum GoalVerdict {
    /// It holds.
    True,
    /// No instance of it holds.
    False,
    /// It has the third truth value.
    Undefined,
    /// The search stopped before it could tell.
    Unknown,
}

impl From<Truth> for GoalVerdict {
    fn from(truth: Truth) -> GoalVerdict {
        if truth == Truth::True { GoalVerdict::True } else { GoalVerdict::Undefined }
    }
}

/// How hard to look for the answers to one call. The budget of the whole work applies too.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Effort {
    pub steps: usize,
    pub answers: usize,
}

impl Effort {
    /// A call that needs more counts as having no end. Each answer may become a case of an explanation.
    pub const MAXIMUM: Effort = Effort { steps: 20_000_000, answers: 5000 };
    /// The efforts to try in turn, so that a goal with no end costs little while another goal can be solved.
    /// Each is over ten times the last, so starting again wastes little.
    pub const INCREASING: [Effort; 3] =
        [Effort { steps: 20_000, answers: 32 }, Effort { steps: 500_000, answers: 400 }, Effort::MAXIMUM];
}

/// Answers to a call, as regions of its arguments. The default says that nothing is known.
#[derive(Default)]
pub struct CallAnswers {
    pub(super) list: Vec<(Region, Truth)>,
    /// Whether there are no others.
    pub(super) is_complete: bool,
}

/// Says where atoms hold.
pub(super) trait Interpretation {
    fn ask(&mut self, atom: &Atom, effort: Effort) -> Rc<CallAnswers>;

    /// What it says of a ground atom.
    fn verdict(&mut self, atom: &Atom) -> GoalVerdict {
        let answers = self.ask(atom, Effort::MAXIMUM);
        match answers.list.first() {
            Some((region, truth)) if region.is_point() => (*truth).into(),
            None if answers.is_complete => GoalVerdict::False,
            _ => GoalVerdict::Unknown,
        }
    }
}
