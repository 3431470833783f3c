//! Solving the body of a clause a goal at a time, in some interpretation of its atoms.

use itertools::Itertools;
use obvert_runtime::Truth;

use super::interpretation::{CallAnswers, Effort, Interpretation};
use super::view::{MatchedClause, ProgramView, satisfiable};
use crate::ir::{
    Atom, Bindings, Complement, Constraint, Decision, Goal, Literal, QualifiedRegion, Region, Term, Terms, Uncertainty,
};

/// The most goals that are solved for one body. The answers of its goals multiply, so they need a bound together.
const MOST_GOALS: usize = 50_000;

/// An instance of a clause, of whose goals some are solved.
#[derive(Clone)]
pub(super) struct Conjunction {
    pub head: Atom,
    pub body: Vec<Literal>,
    /// The truth value of each goal that is solved.
    pub truths: Vec<Option<Truth>>,
    pub constraints: Vec<Constraint>,
}

/// The instances in which some goals are not false.
pub(super) struct Cases {
    pub list: Vec<Conjunction>,
    pub is_complete: bool,
}

impl Terms for Conjunction {
    fn for_each_term(&self, visit: &mut impl FnMut(&Term)) {
        self.head.for_each_term(visit);
        self.body.for_each_term(visit);
        self.constraints.for_each_term(visit);
    }

    fn map_terms(&self, replace: &mut impl FnMut(&Term) -> Term) -> Conjunction {
        let (head, body) = (self.head.map_terms(replace), self.body.map_terms(replace));
        Conjunction { head, body, truths: self.truths.clone(), constraints: self.constraints.map_terms(replace) }
    }
}

impl Conjunction {
    pub fn new(call: &Atom, MatchedClause { bindings, body, constraints, .. }: &MatchedClause) -> Conjunction {
        let truths = vec![None; body.len()];
        Conjunction { head: bindings.apply(call), body: body.clone(), truths, constraints: constraints.clone() }
    }

    /// The places of the goals that are not solved yet.
    pub fn unsolved(&self) -> impl Iterator<Item = usize> {
        self.truths.iter().positions(Option::is_none)
    }

    /// Whether solving a goal now would only add to the constraints.
    pub fn waits(&self, place: usize) -> bool {
        match &self.body[place].goal {
            goal if goal.all_vars(|_| false) => false,
            _ if self.is_early(place) => true,
            Goal::Constraint(constraint) => {
                !constraint.condition().is_some_and(|each| matches!(each.decide(), Ok(Decision::Assigns(..))))
            }
            _ => false,
        }
    }

    /// Whether a goal is a constraint of CLP whose variables an unsolved goal before it may bind.
    fn is_early(&self, place: usize) -> bool {
        let goal = &self.body[place].goal;
        let binds = |earlier: &Goal| earlier.constraint().is_none() && earlier.any_var(|var| goal.mentions(var));
        goal.is_clp()
            && self.unsolved().take_while(|earlier| *earlier < place).any(|earlier| binds(&self.body[earlier].goal))
    }

    /// The answers to one goal.
    pub fn cases(
        &self,
        place: usize,
        view: &ProgramView,
        interpretation: &mut dyn Interpretation,
        effort: Effort,
    ) -> Cases {
        let case = |(bindings, constraints): (Bindings, Vec<Constraint>), truth: Truth| {
            let mut case = Conjunction { constraints, ..bindings.apply(self) };
            case.truths[place] = Some(truth);
            case
        };
        let builtin = |unifier: Option<Bindings>, more: &[Constraint], truth: Truth| {
            let solved = unifier.and_then(|mut bindings| {
                let constraints = satisfiable(&[&self.constraints, more].concat(), &mut bindings)?;
                Some(case((bindings, constraints), truth))
            });
            Cases { list: solved.into_iter().collect(), is_complete: true }
        };
        let within = |atom: &Atom, answers: &CallAnswers| {
            let confined = |(region, truth): &(Region, Truth)| {
                Some(case(view.confine(&atom.args, region, &self.constraints)?, *truth))
            };
            Cases { list: answers.list.iter().filter_map(confined).collect(), is_complete: answers.is_complete }
        };
        if self.is_early(place) {
            return Cases { list: Vec::new(), is_complete: false };
        }
        let identity = Some(Bindings::default());
        match &self.body[place].goal {
            Goal::Call(atom) => within(atom, &interpretation.ask(atom, effort)),
            Goal::Not(atom) => within(atom, &complement(atom, &interpretation.ask(atom, effort), effort)),
            Goal::Equal(left, right) => {
                builtin(Bindings::unifier(std::slice::from_ref(left), std::slice::from_ref(right)), &[], Truth::True)
            }
            Goal::Constraint(constraint) => builtin(identity, std::slice::from_ref(constraint), Truth::True),
            Goal::Undefined => builtin(identity, &[], Truth::Undefined),
            Goal::Impure(_) | Goal::Control(_) => Cases { list: Vec::new(), is_complete: false },
        }
    }

    /// The same with its equations and constraints solved, unless they are false.
    pub fn past_guards(self, view: &ProgramView, interpretation: &mut dyn Interpretation) -> Option<Conjunction> {
        let is_guard = |literal: &Literal| matches!(literal.goal, Goal::Equal(..) | Goal::Constraint(_));
        let guards = self.body.iter().positions(is_guard).filter(|place| !self.is_early(*place)).collect_vec();
        guards
            .into_iter()
            .try_fold(self, |rest, place| rest.cases(place, view, interpretation, Effort::MAXIMUM).list.pop())
    }

    /// Up to `most` ways to solve all its goals, none with an undefined goal unless `weakest` allows it.
    pub fn solutions(
        self,
        view: &ProgramView,
        interpretation: &mut dyn Interpretation,
        weakest: Truth,
        most: usize,
    ) -> Cases {
        let mut found = Cases { list: Vec::new(), is_complete: true };
        let mut open: Vec<Conjunction> = vec![self];
        for _ in 0..MOST_GOALS {
            let Some(next) = open.pop_if(|_| found.list.len() < most) else { break };
            if next.unsolved().next().is_none() {
                found.list.push(next);
                continue;
            }
            let Cases { list, is_complete } = next.easiest(view, interpretation);
            found.is_complete &= is_complete;
            let is_allowed =
                |case: &Self| weakest == Truth::Undefined || !case.truths.contains(&Some(Truth::Undefined));
            open.extend(list.into_iter().rev().filter(is_allowed));
        }
        found.is_complete &= open.is_empty();
        found
    }

    /// The answers to the first goal that has an end, with tests before the goals that generate values.
    fn easiest(&self, view: &ProgramView, interpretation: &mut dyn Interpretation) -> Cases {
        let rank = |place: &usize| match &self.body[*place].goal {
            _ if self.is_early(*place) => 4,
            goal if goal.atom().is_none() => 0,
            goal if goal.all_vars(|_| false) => 1,
            Goal::Call(_) => 2,
            _ => 3,
        };
        let mut partial: Option<Cases> = None;
        for effort in Effort::INCREASING {
            let mut first: Option<Cases> = None;
            for place in self.unsolved().sorted_by_key(rank) {
                let cases = self.cases(place, view, interpretation, effort);
                if cases.is_complete {
                    return cases;
                }
                first = first.or(Some(cases).filter(|cases| !cases.list.is_empty()));
            }
            // A goal that gave answers at two efforts in a row is unlikely to end at a third.
            match (first, &partial) {
                (Some(cases), Some(_)) => return cases,
                (first, _) => partial = first,
            }
        }
        partial.unwrap_or(Cases { list: Vec::new(), is_complete: false })
    }
}

/// The answers to the negation of a call.
pub(super) fn complement(call: &Atom, answers: &CallAnswers, effort: Effort) -> CallAnswers {
    let Some(base) = Region::new(&call.args, &Vec::new()).filter(|_| answers.is_complete) else {
        return CallAnswers::default();
    };
    let layer = |(region, truth): &(Region, Truth)| QualifiedRegion {
        region: region.clone(),
        uncertainty: if *truth == Truth::True { Uncertainty::None } else { Uncertainty::Undefined },
    };
    let pieces: Vec<QualifiedRegion> =
        Complement::new(&base, answers.list.iter().map(layer)).take(effort.answers + 1).collect();
    let is_complete =
        pieces.len() <= effort.answers && pieces.iter().all(|piece| piece.uncertainty <= Uncertainty::Undefined);
    let answer = |QualifiedRegion { region, uncertainty }: QualifiedRegion| match uncertainty {
        Uncertainty::None => Some((region, Truth::True)),
        Uncertainty::Undefined => Some((region, Truth::Undefined)),
        _ => None,
    };
    CallAnswers { list: pieces.into_iter().filter_map(answer).collect(), is_complete }
}
