//! Unfold, define and fold (after Proietti and Pettorossi's elimination of unnecessary variables).
//!
//! ```text
//! overlap(A, B) :- member(X, A), member(X, B).        overlap([X|_], B) :- member(X, B).
//!                                                     overlap([_|L], B) :- overlap(L, B).
//! ```
//!
//! A definition is unfolded, and each independent subgoal of the results is folded into an earlier
//! definition or gets a new one. This succeeds if the definitions run out before the budget does.
//!
//! A fold can make a loop where the source had a verdict. It cannot if all the folded atoms came out
//! of unfolding (Seki's condition), since these are decided at an earlier stage of the completion.
//! Folds of *inherited* atoms are allowed too, if the size-change principle shows that no ground call
//! can take only those for ever.

use itertools::Itertools;

use super::inherited::{is_inherited, marked};
use super::{Defined, Deniabilizer};
use crate::analysis::termination::{Change, terminates};
use crate::ir::clause::general_fact;
use crate::ir::{Atom, Bindings, Clause, Goal, Literal, PredId, Region, Span, Symbol, Term, Terms};
use crate::transform::dual::alternatives::alternatives;
use crate::transform::dual::negate::conjunction;
use crate::transform::rules::independent::{Definition, Subgoal, determined, folded, subgoals};
use crate::transform::rules::subsume::without_subsumed;
use crate::transform::rules::undefined;
use crate::transform::rules::unfold::{solve_all, unfold};
use crate::transform::trace::Rule;

/// How many of the latest definitions are searched for a predicate's.
const NEAR: usize = 200;

/// How large a result may be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ambition {
    /// One that reads better than a witness or a continuation would.
    Modest,
    /// Any that is better than none.
    Thorough,
}

struct Member {
    pred: PredId,
    definition: Definition,
    is_started: bool,
    /// Its deniable clauses, and whether all their atoms came out of unfolding.
    result: Option<(Vec<Clause>, bool)>,
}

/// One attempt: a set of definitions that refer only to each other, and to closed ones.
struct Folding<'a, 'b> {
    state: &'a mut Deniabilizer<'b>,
    members: Vec<Member>,
    /// The folds of inherited atoms.
    risky: Vec<Change>,
    /// Whether to unfold every atom of a definition, or one and those that it instantiates.
    in_step: bool,
    most_members: usize,
    most_clauses: usize,
    largest: usize,
    longest: usize,
}

/// A body of constraints on local variables of closed sorts, with those variables projected out.
fn by_cases(clause: &Clause) -> Option<Vec<Clause>> {
    let regions = Region::all(&clause.head, &clause.goals().filter_map(Goal::constraint).cloned().collect());
    let case = |region: Region| {
        let Region { pattern: head, constraints } = region.without_assured_sorts();
        let body: Vec<Literal> =
            constraints.into_iter().map(|each| Literal::new(Goal::Constraint(each), clause.span)).collect();
        let names = vec![Symbol::new("_"); head.var_limit() as usize];
        (body.var_limit() <= head.var_limit()).then_some(Clause { head, body, names, span: clause.span })
    };
    regions.into_iter().map(case).collect()
}

impl Deniabilizer<'_> {
    pub fn unfold_and_fold(&mut self, pred: PredId, definition: &Definition, ambition: Ambition) -> Option<()> {
        let (atoms, scale) = (definition.0.atoms().count(), if ambition == Ambition::Modest { 1 } else { 4 });
        let policies = if atoms > 1 { &[false, true][..] } else { &[false] };
        policies.iter().find_map(|&in_step| {
            self.attempt(|state| {
                let members = vec![Member { pred, definition: definition.clone(), is_started: false, result: None }];
                let (largest, longest) = (definition.0.nodes() + 8 * scale, definition.0.body.len() + scale);
                Folding {
                    state,
                    members,
                    risky: Vec::new(),
                    in_step,
                    most_members: 6 * scale,
                    most_clauses: 48 * scale,
                    largest,
                    longest,
                }
                .run()
            })
        })
    }
}

impl Folding<'_, '_> {
    fn run(mut self) -> Option<()> {
        while let Some(index) = self.members.iter().position(|member| !member.is_started) {
            self.finish(index)?;
        }
        terminates(&self.risky).then_some(())?;
        for Member { pred, definition, result, .. } in self.members {
            self.state
                .definitions
                .entry(definition.variant())
                .and_modify(|known| known.is_closed |= known.pred == pred)
                .or_insert(Defined { pred, is_closed: true });
            self.state.settle(pred, result?.0);
        }
        Some(())
    }

    fn finish(&mut self, index: usize) -> Option<()> {
        self.members[index].is_started = true;
        self.members[index].result = Some(self.member(index)?);
        Some(())
    }

    fn member(&mut self, index: usize) -> Option<(Vec<Clause>, bool)> {
        let (pred, start) = (self.members[index].pred, self.members[index].definition.0.clone());
        let unfolded = without_subsumed(self.unfolded(&marked(&start, true))?);
        let is_strict = !unfolded.iter().flat_map(|clause| &clause.body).any(is_inherited);
        let plain: Vec<Clause> = unfolded.iter().map(|clause| marked(clause, false)).collect();
        self.state.trace.record(Rule::Unfold, (pred, &[start]), (pred, &plain));
        if let Some(clause) = undefined::rule(self.state.program, pred, &plain).filter(|_| is_strict) {
            self.state.trace.record(Rule::Undefined, (pred, &plain), (pred, std::slice::from_ref(&clause)));
            return Some((vec![clause], false));
        }
        let result: Vec<Clause> =
            unfolded.iter().map(|clause| self.fold(clause, Some(index))).collect::<Option<_>>()?;
        self.state.trace.record(Rule::Fold, (pred, &plain), (pred, &result));
        Some((result, is_strict))
    }

    /// Folds each independent subgoal of a clause, which belongs to the member `from` if to any.
    fn fold(&mut self, clause: &Clause, from: Option<usize>) -> Option<Clause> {
        let (plain, head) = (marked(clause, false), clause.head.vars());
        let parts = subgoals(&plain, &determined(&plain, head.clone()), true);
        let calls: Vec<(&Subgoal, PredId)> =
            parts.iter().map(|part| Some((part, self.predicate(&part.definition)?))).collect::<Option<_>>()?;
        let risky_folds =
            calls.iter().filter(|(part, _)| part.places.iter().any(|place| is_inherited(&clause.body[*place])));
        let inherited_atoms =
            clause.body.iter().filter(|literal| is_inherited(literal)).filter_map(|literal| literal.goal.atom());
        for (pred, args) in risky_folds
            .map(|(part, pred)| (*pred, &part.args))
            .chain(inherited_atoms.map(|atom| (atom.pred, &atom.args)))
        {
            if let Some((from, to)) = from.zip(self.members.iter().position(|member| member.pred == pred)) {
                self.risky.push(Change::new(
                    from,
                    &clause.head.iter().collect_vec(),
                    to,
                    &args.iter().collect_vec(),
                    &[],
                ));
            }
        }
        Some(folded(&plain, &head, calls))
    }

    /// The predicate for a definition, which joins the attempt if it is new.
    fn predicate(&mut self, definition: &Definition) -> Option<PredId> {
        let variant = definition.variant();
        let closed =
            self.state.definitions.get(&variant).filter(|defined| defined.is_closed).map(|defined| defined.pred);
        if let Some(pred) = closed.or_else(|| {
            self.members.iter().find(|member| member.definition.variant() == variant).map(|member| member.pred)
        }) {
            return Some(pred);
        }
        let fits = self.members.len() < self.most_members
            && definition.0.nodes() <= self.largest
            && definition.0.body.len() <= self.longest;
        let pred = fits.then(|| self.state.define(self.members[0].pred, definition))?;
        self.members.push(Member { pred, definition: definition.clone(), is_started: false, result: None });
        Some(pred)
    }

    /// Unfolds a definition's leading atom, and then each that is worth it in the results.
    fn unfolded(&mut self, start: &Clause) -> Option<Vec<Clause>> {
        const MOST_STEPS: usize = 8;
        if start.goals().any(Goal::is_sort) && start.goals().all(|goal| goal.constraint().is_some()) {
            return by_cases(&marked(start, false)).filter(|cases| cases.len() <= self.most_clauses);
        }
        let mut done: Vec<Clause> = Vec::new();
        let mut open: Vec<(Clause, usize)> =
            self.unfold_at(start, self.leader(start)?)?.into_iter().rev().map(|clause| (clause, 1)).collect();
        while let Some((clause, steps)) = open.pop() {
            match self.follower(&clause).filter(|_| steps < MOST_STEPS) {
                Some(place) => {
                    open.extend(self.unfold_at(&clause, place)?.into_iter().rev().map(|clause| (clause, steps + 1)))
                }
                None => done.push(clause),
            }
            (done.len() + open.len() <= self.most_clauses).then_some(())?;
        }
        Some(done)
    }

    /// The first atom that the parameters can drive, or else the first of all. Negations come last.
    fn leader(&self, clause: &Clause) -> Option<usize> {
        let head = clause.head.vars();
        let rank = |(place, goal): (usize, &Goal)| {
            let atom = goal.atom().filter(|atom| !self.state.is_opaque(atom.pred))?;
            let clauses = &self.state.program[atom.pred].clauses;
            let drives = |(column, arg): (usize, &Term)| {
                arg.all_vars(|var| head.contains(&var))
                    && clauses.iter().any(|other| !other.head[column].args().is_empty())
            };
            let is_driven =
                !self.state.modes.components().is_recursive(atom.pred) || atom.args.iter().enumerate().any(drives);
            Some((matches!(goal, Goal::Not(_)), !is_driven, place))
        };
        clause.goals().enumerate().filter_map(rank).min().map(|(.., place)| place)
    }

    /// An atom with local variables that is not recursive, or whose arguments now rule clauses out.
    fn follower(&self, clause: &Clause) -> Option<usize> {
        let known = determined(clause, clause.head.vars());
        clause.body.iter().position(|literal| {
            let Goal::Call(atom) = &literal.goal else { return false };
            let clauses = &self.state.program[atom.pred].clauses;
            if atom.all_vars(|var| known.contains(&var))
                || self.state.is_opaque(atom.pred)
                || self.state.program[atom.pred].facts.is_some()
            {
                return false;
            }
            let fits = |other: &&Clause| {
                Bindings::unifier(&atom.args, &other.head.shifted(clause.names.len() as u32)).is_some()
            };
            let takes_apart = |other: &Clause| {
                let is_taken_apart =
                    |(arg, parameter): (&Term, &Term)| arg.as_var().is_none() && parameter.as_var().is_none();
                atom.args
                    .iter()
                    .zip(&other.head)
                    .any(|pair| is_taken_apart(pair) && pair.0.any_var(|var| !known.contains(&var)))
            };
            let fitting: Vec<&Clause> = clauses.iter().filter(fits).take(self.most_clauses + 1).collect();
            let is_narrowed = fitting.len() < clauses.len() && fitting.len() <= 1;
            fitting.len() <= self.most_clauses
                && (!self.state.modes.components().is_recursive(atom.pred)
                    || fitting.is_empty()
                    || (is_inherited(literal) && (self.in_step || is_narrowed))
                    || fitting.iter().all(|other| takes_apart(other)))
        })
    }

    fn unfold_at(&mut self, clause: &Clause, place: usize) -> Option<Vec<Clause>> {
        let definition = match &clause.body[place].goal {
            Goal::Not(atom) => self.failures(atom, clause.span)?.into(),
            goal => {
                let pred = goal.atom()?.pred;
                let rows = self.state.program[pred].facts.as_ref().map_or(0, |facts| facts.len());
                (rows <= self.most_clauses).then(|| self.state.program.all_clauses(pred))?
            }
        };
        self.state.spend(definition.len())?;
        unfold(clause, place, &definition)
    }

    /// At most so many deniable clauses for a predicate, and whether they lie a stage below it. Those of the
    /// source do; a definition is on the stage of its body until all of that is unfolded.
    fn deniable(&mut self, pred: PredId, most: usize) -> Option<(Vec<Clause>, bool)> {
        let member = self.members.iter().position(|member| member.pred == pred);
        if let Some(index) = member.filter(|index| !self.members[*index].is_started) {
            self.finish(index)?;
        }
        if let Some(result) = member.and_then(|index| self.members[index].result.clone()) {
            return Some(result);
        }
        let source = self.state.program.all_clauses(pred);
        let is_definition = source.len() == 1 && (member.is_some() || self.state.denied.contains(&pred));
        if is_definition
            && self.state.definitions.values().rev().take(NEAR).any(|defined| defined.pred == pred && defined.is_closed)
        {
            let own = self.state.clauses.iter().filter(|(owner, _)| *owner == pred);
            return Some((own.map(|(_, clause)| clause.clone()).collect(), false));
        }
        let source = solve_all((source.len() <= most).then(|| source.to_vec())?)?;
        Some((source.iter().map(|clause| self.fold(clause, None)).collect::<Option<_>>()?, !is_definition))
    }

    /// Clauses for the ways in which an atom can be false: the product of its clauses' alternatives.
    fn failures(&mut self, atom: &Atom, span: Span) -> Option<Vec<Clause>> {
        const MOST_FAILURES: usize = 12;
        let (clauses, is_strict) = self.deniable(atom.pred, MOST_FAILURES)?;
        let call = general_fact(vec![Symbol::new("_"); atom.var_limit() as usize], span);
        let mut product = vec![Clause { head: atom.args.clone(), ..call }.tidied()];
        for clause in &clauses {
            let ways = alternatives(self.state.program, clause);
            self.state.spend(product.len() * ways.len())?;
            product = without_subsumed(
                product.iter().cartesian_product(&ways).filter_map(|(so_far, way)| conjunction(so_far, way)).collect(),
            );
            (product.len() <= MOST_FAILURES).then_some(())?;
        }
        Some(product.iter().map(|clause| marked(clause, !is_strict)).collect())
    }
}
