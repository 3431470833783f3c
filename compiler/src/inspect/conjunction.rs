//! Solving the body of a clause a goal at a time, with somebody else to judge its atoms.

use std::rc::Rc;

use itertools::Itertools;
use obvert_runtime::Truth;
use obvert_runtime::unstable::End;

use super::source::{Resolvent, Source, satisfiable};
use crate::ir::{
    Atom, Bindings, Complement, Constraint, Decision, Goal, Literal, QualifiedRegion, Region, Term, Terms, Uncertainty,
};

/// The most goals that are solved for one body.
const MOST_GOALS: usize = 50_000;

/// How hard to look for the answers to a call.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Effort {
    pub steps: usize,
    pub answers: usize,
}

impl Effort {
    pub const UTMOST: Effort = Effort { steps: 20_000_000, answers: 5000 };
    /// A goal that has no end should cost little while another goal of the body can be solved.
    pub const RISING: [Effort; 3] =
        [Effort { steps: 20_000, answers: 32 }, Effort { steps: 500_000, answers: 400 }, Effort::UTMOST];
}

/// Answers to a call, as regions of its arguments.
pub(super) struct Answers {
    pub list: Vec<(Region, Truth)>,
    /// `None` if the effort ran out first.
    pub end: Option<End>,
}

impl Answers {
    pub fn is_complete(&self) -> bool {
        self.end == Some(End::Complete)
    }
}

/// Says where atoms hold: in the program, or in what it was meant to say.
pub(super) trait Judge {
    fn ask(&mut self, atom: &Atom, effort: Effort) -> Rc<Answers>;
}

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
    pub fn new(call: &Atom, Resolvent { bindings, body, constraints, .. }: &Resolvent) -> Conjunction {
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
            Goal::Constraint(constraint) => {
                !constraint.condition().is_some_and(|each| matches!(each.decide(), Ok(Decision::Assigns(_))))
            }
            _ => false,
        }
    }

    /// The answers to one goal.
    pub fn cases(&self, place: usize, source: &Source, judge: &mut dyn Judge, effort: Effort) -> Cases {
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
        let within = |atom: &Atom, answers: &Answers| {
            let confined = |(region, truth): &(Region, Truth)| {
                Some(case(source.confine(&atom.args, region, &self.constraints)?, *truth))
            };
            Cases { list: answers.list.iter().filter_map(confined).collect(), is_complete: answers.is_complete() }
        };
        let identity = Some(Bindings::default());
        match &self.body[place].goal {
            Goal::Call(atom) => within(atom, &judge.ask(atom, effort)),
            Goal::Not(atom) => within(atom, &complement(atom, &judge.ask(atom, effort), effort)),
            Goal::Equal(left, right) => {
                builtin(Bindings::unifier(std::slice::from_ref(left), std::slice::from_ref(right)), &[], Truth::True)
            }
            Goal::Constraint(constraint) => builtin(identity, std::slice::from_ref(constraint), Truth::True),
            Goal::Undefined => builtin(identity, &[], Truth::Undefined),
            Goal::Impure(_) => Cases { list: Vec::new(), is_complete: false },
        }
    }

    /// The same with its equations and constraints solved, unless they are false.
    pub fn past_guards(self, source: &Source, judge: &mut dyn Judge) -> Option<Conjunction> {
        let is_guard = |literal: &Literal| matches!(literal.goal, Goal::Equal(..) | Goal::Constraint(_));
        let guards = self.body.iter().positions(is_guard).collect_vec();
        guards.into_iter().try_fold(self, |rest, place| rest.cases(place, source, judge, Effort::UTMOST).list.pop())
    }

    /// Up to `most` ways to solve all its goals, none with an undefined goal unless `weakest` allows it.
    pub fn solutions(self, source: &Source, judge: &mut dyn Judge, weakest: Truth, most: usize) -> Cases {
        let mut found = Cases { list: Vec::new(), is_complete: true };
        let mut open: Vec<Conjunction> = vec![self];
        for _ in 0..MOST_GOALS {
            let Some(next) = open.pop_if(|_| found.list.len() < most) else { break };
            if next.unsolved().next().is_none() {
                found.list.push(next);
                continue;
            }
            let Cases { list, is_complete } = next.easiest(source, judge);
            found.is_complete &= is_complete;
            let is_allowed =
                |case: &Self| weakest == Truth::Undefined || !case.truths.contains(&Some(Truth::Undefined));
            open.extend(list.into_iter().rev().filter(is_allowed));
        }
        found.is_complete &= open.is_empty();
        found
    }

    /// The answers to the first goal that has an end, with tests before the goals that make up values.
    fn easiest(&self, source: &Source, judge: &mut dyn Judge) -> Cases {
        let rank = |place: &usize| match &self.body[*place].goal {
            goal if goal.atom().is_none() => 0,
            goal if goal.all_vars(|_| false) => 1,
            Goal::Call(_) => 2,
            _ => 3,
        };
        let mut partial: Option<Cases> = None;
        for effort in Effort::RISING {
            let mut first: Option<Cases> = None;
            for place in self.unsolved().sorted_by_key(rank) {
                let cases = self.cases(place, source, judge, effort);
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
fn complement(call: &Atom, answers: &Answers, effort: Effort) -> Answers {
    let Some(base) = Region::new(&call.args, &Vec::new()).filter(|_| answers.is_complete()) else {
        return Answers { list: Vec::new(), end: None };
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
    Answers { list: pieces.into_iter().filter_map(answer).collect(), end: is_complete.then_some(End::Complete) }
}
