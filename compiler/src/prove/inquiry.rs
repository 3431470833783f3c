//! A query's search, with the prover and the enumeration beside it once it has gone on for a while with no answer.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::task::Poll;

use obvert_runtime::unstable::{Budget, Outcome, Search};

use super::enumeration::{Findings, enumeration};
use super::kernel::Proved;
use super::pace::Task;
use super::{claim, induction};
use crate::ir::{Clause, Constraint, Goal, PredId, Program, Region, Semantics, Sort, Term};

/// The steps without an answer after which the helpers start: some milliseconds, as many again as the answers so far
/// took, and so many for each predicate, since starting reads the whole program.
const QUIET_STEPS: usize = 200_000;
const QUIET_STEPS_PER_PREDICATE: usize = 2_000;
/// Each helper gets as many steps as the search up to this many, which is a second or two, and then one in so many.
const EQUAL_STEPS: usize = 50_000_000;
const LATER_ONE_IN: usize = 8;
/// With more answers than this, what they leave is too long to prove anything of.
const MOST_ANSWERS: usize = 32;

/// A goal of a normal program that no pass has changed.
#[derive(Clone)]
pub struct Subject {
    pub program: Arc<Program>,
    pub goal: PredId,
    /// Its arguments, which are values or variables, with their sorts.
    pub domain: Region,
}

struct Helpers {
    /// The proofs that it has no other answer, and that all its instances are answers.
    emptiness: Option<Task<Proved>>,
    validity: Option<Task<Proved>>,
    enumeration: Option<Task<()>>,
    findings: Rc<RefCell<Findings>>,
    /// The steps of the search when they started.
    start: usize,
}

pub struct Inquiry {
    pub search: Search,
    /// The steps of the search at its last answer, or when it was last found to need no help.
    quiet_since: usize,
    helpers: Option<Box<Helpers>>,
}

/// Gives a helper a turn if it is behind its share, and charges that to the budget.
pub(super) fn turn<T>(task: Option<&mut Task<T>>, share: usize, budget: &mut Budget) -> Option<T> {
    let task = task.filter(|task| task.is_running() && task.steps() < share)?;
    let (before, result) = (task.steps(), task.advance());
    // The search will find out if that was the last of it.
    let _ = budget.spend(task.steps() - before);
    result
}

impl Inquiry {
    pub fn new(search: Search) -> Inquiry {
        Inquiry { search, quiet_since: 0, helpers: None }
    }

    /// As [`Search::poll`]. `subject` is only asked for once the helpers start.
    #[inline]
    pub fn poll(
        &mut self,
        budget: &mut Budget,
        program: &Program,
        subject: impl FnOnce() -> Subject,
    ) -> Poll<Option<Outcome>> {
        let outcome = self.search.poll(budget);
        if outcome.is_ready() {
            (self.quiet_since, self.helpers) = (self.search.steps(), None);
        } else if self.helpers.is_some() {
            self.help(budget);
        } else if self.is_quiet(program) {
            self.start(program, &subject());
        }
        outcome
    }

    fn is_quiet(&self, program: &Program) -> bool {
        self.search.steps() > 2 * self.quiet_since + QUIET_STEPS + QUIET_STEPS_PER_PREDICATE * program.len()
            && program.semantics == Semantics::WellFounded
    }

    /// Starts the helpers if they may be of use, and otherwise waits for as long again.
    #[cold]
    fn start(&mut self, compiled: &Program, subject @ Subject { program, goal, domain }: &Subject) {
        let (findings, has_answer) = (Rc::<RefCell<Findings>>::default(), self.search.has_answer());
        let is_in_endless_table =
            self.search.current().is_some_and(|pred| compiled[pred].tabling.is_some_and(|own| !own.is_finite));
        let is_open_ended = self.search.is_open_ended() || is_in_endless_table;
        let has_variables = !domain.pattern.iter().all(Term::is_ground);
        // The types show that there is no end of values to try, though the search may be busy with the first few.
        let is_recursive = |sort: Sort| sort.is_closed() && sort.size() == u64::MAX;
        let has_no_end =
            !has_answer && domain.constraints.iter().filter_map(Constraint::sorted).any(|(_, sort)| is_recursive(sort));
        if !is_open_ended && !has_no_end {
            self.quiet_since = self.search.steps();
            return;
        }
        let without_sorts = |part: Region| claim(Goal::Call, *goal, part.without_assured_sorts());
        let rest = self.search.rest(MOST_ANSWERS).map(|parts| parts.into_iter().map(without_sorts).collect());
        let is_negative =
            program[*goal].clauses.iter().flat_map(Clause::goals).all(|goal| !matches!(goal, Goal::Call(_)));
        let everywhere = || vec![claim(Goal::Not, *goal, Region::instances(domain.pattern.clone()))];
        self.helpers = Some(Box::new(Helpers {
            emptiness: rest.map(|claims| induction(program, claims)),
            validity: is_negative.then(|| induction(program, everywhere())),
            enumeration: (!has_answer && has_variables).then(|| enumeration(subject, findings.clone())),
            findings,
            start: self.search.steps(),
        }));
    }

    fn help(&mut self, budget: &mut Budget) {
        let Some(helpers) = &mut self.helpers else { return };
        let steps = self.search.steps() - helpers.start;
        let share = steps.min(EQUAL_STEPS + steps / LATER_ONE_IN);
        if turn(helpers.emptiness.as_mut(), share, budget).is_some() {
            return self.search.conclude();
        } else if let Some(proved) = turn(helpers.validity.as_mut(), share, budget) {
            let (_, lemmas, claims) = proved.parts();
            let call = claims.first().and_then(|claim| lemmas[claim].goals.first()?.atom());
            return call.into_iter().for_each(|call| self.search.offer(Region::instances(call.args.clone())));
        }
        turn(helpers.enumeration.as_mut(), share, budget);
        let found = helpers.findings.borrow_mut().smallest.take();
        if let Some(answer) = found {
            helpers.enumeration = None;
            self.search.offer(Region::instances(answer));
        }
    }
}
