//! Listing ground atoms and rules, by asking the table engine.

use obvert_runtime::unstable::{Budget, Search};
use obvert_runtime::{Stop, Truth};
use rustc_hash::FxHashMap;

use super::failure::GroundingFailure;
use super::questions::RuleSchema;
use super::range::Universe;
use super::residual::{AtomValue, GroundRule, ResidualProgram};
use super::{blame, range};
use crate::backend::machine::Runnable;
use crate::extension::sentences::general;
use crate::ir::{PredId, Program, Region, Span, Term, Terms};

/// Which atoms of a predicate to list.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    /// The true ones. None may be undefined.
    True,
    Undefined,
    Both,
}

/// What a variable ranges over if no goal binds it and it has no finite type.
#[derive(Clone, Copy, PartialEq, Eq)]
enum DefaultRange {
    /// The universe, if there is one.
    Universe,
    /// All terms, so the grounding is infinite.
    AllTerms,
}

pub struct Grounder<'a> {
    program: &'a Program,
    goal: PredId,
    search: Search,
    budget: &'a mut Budget,
    /// How many more symbols the ground atoms and rules may have.
    pub size_left: usize,
    schemas: &'a [RuleSchema],
    /// With abducibles, the values of a variable that nothing binds.
    pub universe: Option<Universe>,
    /// A clause that had such a variable.
    pub ranged: Option<Span>,
    values: FxHashMap<Term, AtomValue>,
    residual: ResidualProgram,
}

impl<'a> Grounder<'a> {
    /// `goal` and `schemas` are those of [`add_questions`](super::questions::add_questions).
    pub fn new(
        runnable: &'a Runnable,
        goal: PredId,
        schemas: &'a [RuleSchema],
        size_left: usize,
        budget: &'a mut Budget,
    ) -> Grounder<'a> {
        let (program, search) = (&runnable.program, runnable.search_of(goal, budget.memory()));
        let (universe, ranged, values, residual) = Default::default();
        Grounder { program, goal, search, budget, size_left, schemas, universe, ranged, values, residual }
    }

    /// The atoms of a predicate that cannot be undefined.
    pub fn facts(&mut self, pred: PredId) -> Result<Vec<Term>, GroundingFailure> {
        self.list(pred, Wanted::True)?;
        Ok(std::mem::take(&mut self.residual.facts))
    }

    /// Grounds all of these over the present universe. Of the roots, only the undefined atoms are listed.
    pub fn round(
        &mut self,
        shown: &[PredId],
        roots: &[PredId],
        constraints: &[PredId],
        goal: Option<PredId>,
    ) -> Result<ResidualProgram, GroundingFailure> {
        self.values.clear();
        shown.iter().try_for_each(|pred| self.list(*pred, Wanted::Both))?;
        roots.iter().try_for_each(|pred| self.list(*pred, Wanted::Undefined))?;
        let program = self.program;
        for pred in constraints {
            let value = self.value(&general(program[*pred].functor))?;
            self.residual.constraints.push((value, program[*pred].span));
        }
        if let Some(goal) = goal {
            self.residual.goal = self.value(&general(program[goal].functor))?;
        }
        let mut head = 0;
        while let Some(atom) = self.residual.atoms.get(head).cloned() {
            self.add_rules(head, &atom)?;
            head += 1;
        }
        Ok(std::mem::take(&mut self.residual))
    }

    /// The answers to a question, as regions of the atom and of what was asked about it.
    fn ask(&mut self, question: &str, atom: &Term) -> Result<Vec<(Region, Truth)>, GroundingFailure> {
        let pattern = vec![Term::atom(question), atom.clone(), Term::var(atom.var_limit())];
        self.search.restart(&Region::instances(pattern));
        let (program, mut found) = (self.program, Vec::new());
        let culprit = || blamed(program, atom, blame::growing_clause);
        for outcome in self.search.answers(self.budget) {
            let (region, truth) = outcome.map_err(|stop| GroundingFailure::Stopped(stop, culprit()))?;
            self.size_left = self.size_left.saturating_sub(region.pattern[1].size() + region.pattern[2].size() - 1);
            // With nothing to range over, one answer with a variable makes the grounding infinite.
            let is_infinite = self.universe.is_none() && program.types.is_none() && !region.is_point();
            found.push((region, truth));
            if is_infinite || self.size_left == 0 {
                break;
            }
        }
        if self.size_left == 0 { Err(GroundingFailure::TooLarge(culprit())) } else { Ok(found) }
    }

    /// Notes some of the atoms of a predicate that are not false.
    fn list(&mut self, pred: PredId, wanted: Wanted) -> Result<(), GroundingFailure> {
        let program = self.program;
        for (region, truth) in self.ask("truth", &general(program[pred].functor))? {
            let default = match (truth, wanted) {
                (Truth::True, Wanted::Undefined) => continue,
                (Truth::Undefined, Wanted::True) => return Err(GroundingFailure::ThreeValued(program[pred].span)),
                (Truth::True, _) => DefaultRange::AllTerms,
                (Truth::Undefined, _) => DefaultRange::Universe,
            };
            for mut point in self.points(region, default, || blame::unsafe_clause(program, pred))? {
                let atom = point.swap_remove(1);
                if truth == Truth::True {
                    self.residual.facts.push(atom.clone());
                }
                if wanted != Wanted::True && !self.values.contains_key(&atom) {
                    self.note(atom, Some(truth));
                }
            }
        }
        Ok(())
    }

    fn note(&mut self, atom: Term, truth: Option<Truth>) -> AtomValue {
        let value = match truth {
            None => AtomValue::False,
            Some(Truth::True) => AtomValue::True,
            Some(Truth::Undefined) => {
                self.residual.atoms.push(atom.clone());
                AtomValue::Undefined(self.residual.atoms.len() - 1)
            }
        };
        self.values.insert(atom, value);
        value
    }

    fn value(&mut self, atom: &Term) -> Result<AtomValue, GroundingFailure> {
        if let Some(value) = self.values.get(atom) {
            return Ok(*value);
        }
        match self.ask("truth", atom)?.first() {
            Some((region, _)) if !region.is_point() => {
                Err(GroundingFailure::Stopped(Stop::Unknown, blamed(self.program, atom, blame::unsafe_clause)))
            }
            answer => Ok(self.note(atom.clone(), answer.map(|(_, truth)| *truth))),
        }
    }

    fn add_rules(&mut self, head: usize, atom: &Term) -> Result<(), GroundingFailure> {
        let found = self.ask("rules", atom)?;
        if found.is_empty() {
            return Err(GroundingFailure::ThreeValued(blamed(self.program, atom, blame::growing_clause)));
        }
        for (region, _) in found {
            let Some(&Term::Int(number)) = region.pattern[2].args().first() else { continue };
            let RuleSchema { signs, is_three_valued, span } = &self.schemas[number as usize];
            for point in self.points(region, DefaultRange::Universe, || *span)? {
                let mut rule = GroundRule { head, positive: Vec::new(), negative: Vec::new(), span: *span };
                for (atom, is_positive) in point[2].args()[1..].iter().zip(signs) {
                    // The body is not false, so a literal that has a value is true.
                    let number = self.value(atom)?.number();
                    if *is_positive { &mut rule.positive } else { &mut rule.negative }.extend(number);
                }
                if *is_three_valued || (rule.positive.is_empty() && rule.negative.is_empty()) {
                    return Err(GroundingFailure::ThreeValued(*span));
                }
                self.residual.rules.push(rule);
            }
        }
        Ok(())
    }

    /// The tuples of an answer.
    fn points(
        &mut self,
        region: Region,
        default: DefaultRange,
        clause: impl Fn() -> Span,
    ) -> Result<Vec<Vec<Term>>, GroundingFailure> {
        if region.is_point() {
            return Ok(vec![region.pattern]);
        }
        let span = clause();
        let atoms = [&region.pattern[1]].into_iter().chain(region.pattern[2].args().iter().skip(1));
        let sorts = range::sorts(self.program, self.goal, atoms, region.var_limit() as usize);
        let (mut ranges, mut size) = (Vec::new(), region.pattern.nodes());
        for var in region.pattern.vars() {
            let range = match (sorts[var.index()], self.universe.as_ref().filter(|_| default == DefaultRange::Universe))
            {
                (Some(sort), _) if sort.size() <= self.size_left as u64 => range::members(sort),
                (Some(sort), _) if sort.size() < u64::MAX => return Err(GroundingFailure::TooLarge(span)),
                (_, None) => return Err(GroundingFailure::Infinite(span)),
                (sort, Some(universe)) => {
                    self.ranged = Some(span);
                    self.residual.lacks_numbers |=
                        region.conditions().any(|each| each.is_arithmetic() && each.mentions(var));
                    universe.iter().filter(|term| sort.is_none_or(|sort| range::belongs(term, sort))).cloned().collect()
                }
            };
            size = size.saturating_mul(range.len());
            ranges.push(range);
        }
        self.size_left = self.size_left.checked_sub(size).ok_or(GroundingFailure::TooLarge(span))?;
        range::instances(&region, &ranges, self.budget).map_err(|stop| GroundingFailure::Stopped(stop, span))
    }
}

/// The clause to name for an atom, as `choose` picks it for the atom's predicate.
fn blamed(program: &Program, atom: &Term, choose: fn(&Program, PredId) -> Span) -> Span {
    let pred = atom.functor().and_then(|functor| program.find(functor));
    pred.map(|pred| choose(program, pred)).unwrap_or_default()
}
