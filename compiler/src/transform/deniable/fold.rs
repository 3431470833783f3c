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
//! Folds of *inherited* atoms, which the definition started with, are allowed too, if the size-change
//! principle shows that no ground call can take only those for ever. [`Provenance`] tells the two apart.

use itertools::Itertools;

use super::selection::Unfolding;
use super::{Defined, Deniabilizer};
use crate::analysis::termination::{Change, terminates};
use crate::ir::clause::{general_fact, is_inherited, with_provenance};
use crate::ir::{Atom, Clause, Goal, Literal, PredId, Provenance, Region, Span, Symbol, Terms};
use crate::transform::dual::alternatives::alternatives;
use crate::transform::dual::negate::conjunction;
use crate::transform::reason::Failure;
use crate::transform::rules::independent::{Compounds, Definition, Subgoal, determined, folded, subgoals};
use crate::transform::rules::subsume::without_subsumed;
use crate::transform::rules::undefined;
use crate::transform::rules::unfold::{solve_all, unfold};
use crate::transform::trace::Rule;

/// How many of the latest definitions are searched for a predicate's, so that the search takes constant time.
const MOST_SEARCHED: usize = 200;
/// The most unfolding steps on the way to one clause. An atom that takes a term apart could be unfolded for ever.
const MOST_STEPS: usize = 8;
/// The most clauses of a negated atom, and the most ways in which it can fail. Those are a product, so exponential.
const MOST_ALTERNATIVES: usize = 12;

/// How large the result of one attempt may be.
#[derive(Clone, Copy)]
struct Bounds {
    /// Its definitions.
    members: usize,
    /// The clauses that one of them unfolds to.
    clauses: usize,
    /// The nodes and the literals that a new definition may have beyond those of the first. Definitions that keep
    /// growing never fold into an earlier one.
    extra_nodes: usize,
    extra_literals: usize,
}

/// For a result that reads better than a witness or a continuation would.
const SMALL: Bounds = Bounds { members: 6, clauses: 48, extra_nodes: 8, extra_literals: 1 };
/// Four times as much, for when those have failed.
const LARGE: Bounds = Bounds { members: 24, clauses: 192, extra_nodes: 32, extra_literals: 4 };

/// The deniable clauses of a predicate.
#[derive(Clone)]
struct Replacement {
    clauses: Vec<Clause>,
    /// What their atoms count as, where they replace a call. They are derived only if they are all decided at an
    /// earlier stage of the completion than the call.
    provenance: Provenance,
}

struct Member {
    pred: PredId,
    definition: Definition,
    is_started: bool,
    result: Option<Replacement>,
}

/// One attempt: a set of definitions that refer only to each other, and to closed ones.
struct Folding<'a, 'b> {
    state: &'a mut Deniabilizer<'b>,
    /// The first is the one that the attempt is for.
    members: Vec<Member>,
    /// The folds of inherited atoms, which must not be able to repeat for ever.
    risky: Vec<Change>,
    unfolding: Unfolding,
    bounds: Bounds,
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
    pub fn small_fold(&mut self, pred: PredId, definition: &Definition) -> Result<(), Failure> {
        self.unfold_and_fold(pred, definition, SMALL)
    }

    pub fn large_fold(&mut self, pred: PredId, definition: &Definition) -> Result<(), Failure> {
        self.unfold_and_fold(pred, definition, LARGE)
    }

    fn unfold_and_fold(&mut self, pred: PredId, definition: &Definition, bounds: Bounds) -> Result<(), Failure> {
        let mut attempt = |unfolding: Unfolding| {
            let members = vec![Member { pred, definition: definition.clone(), is_started: false, result: None }];
            self.attempt(|state| Folding { state, members, risky: Vec::new(), unfolding, bounds }.run())
        };
        match attempt(Unfolding::Determinate) {
            // The first failure is reported, as the second may only be for want of the effort that the first used.
            Err(first) if definition.0.atoms().count() > 1 => attempt(Unfolding::Synchronous).map_err(|_| first),
            outcome => outcome,
        }
    }
}

impl Folding<'_, '_> {
    fn run(mut self) -> Result<(), Failure> {
        while let Some(index) = self.members.iter().position(|member| !member.is_started) {
            self.finish(index)?;
        }
        if !terminates(&self.risky) {
            return Err(Failure::MayLoop);
        }
        for Member { pred, definition, result, .. } in self.members {
            self.state
                .definitions
                .entry(definition.variant())
                .and_modify(|known| known.is_closed |= known.pred == pred)
                .or_insert(Defined { pred, is_closed: true });
            self.state.settle(pred, result.ok_or(Failure::Subgoal)?.clauses);
        }
        Ok(())
    }

    fn finish(&mut self, index: usize) -> Result<(), Failure> {
        self.members[index].is_started = true;
        self.members[index].result = Some(self.member(index)?);
        Ok(())
    }

    /// Unfolds a member's definition, and folds the results.
    fn member(&mut self, index: usize) -> Result<Replacement, Failure> {
        let (pred, start) = (self.members[index].pred, self.members[index].definition.0.clone());
        let unfolded = without_subsumed(self.unfolded(&with_provenance(&start, Provenance::Inherited))?);
        let is_all_unfolded = !unfolded.iter().flat_map(|clause| &clause.body).any(is_inherited);
        let plain: Vec<Clause> = unfolded.iter().map(|clause| with_provenance(clause, Provenance::Derived)).collect();
        self.state.trace.record(Rule::Unfold, (pred, &[start]), (pred, &plain));
        if is_all_unfolded && let Some(clause) = undefined::rule(self.state.program, pred, &plain) {
            self.state.trace.record(Rule::Undefined, (pred, &plain), (pred, std::slice::from_ref(&clause)));
            return Ok(Replacement { clauses: vec![clause], provenance: Provenance::Inherited });
        }
        let clauses: Vec<Clause> =
            unfolded.iter().map(|clause| self.fold(clause, Some(index))).collect::<Result<_, _>>()?;
        self.state.trace.record(Rule::Fold, (pred, &plain), (pred, &clauses));
        let provenance = if is_all_unfolded { Provenance::Derived } else { Provenance::Inherited };
        Ok(Replacement { clauses, provenance })
    }

    /// Folds each independent subgoal of a clause, which belongs to the member `from` if to any.
    fn fold(&mut self, clause: &Clause, from: Option<usize>) -> Result<Clause, Failure> {
        let (plain, head) = (with_provenance(clause, Provenance::Derived), clause.head.vars());
        let parts = subgoals(&plain, &determined(&plain, head.clone()), Compounds::Generalise);
        let calls: Vec<(&Subgoal, PredId)> =
            parts.iter().map(|part| Ok((part, self.predicate(&part.definition)?))).collect::<Result<_, _>>()?;
        let risky_folds =
            calls.iter().filter(|(part, _)| part.places.iter().any(|place| is_inherited(&clause.body[*place])));
        let inherited_atoms =
            clause.body.iter().filter(|literal| is_inherited(literal)).filter_map(|literal| literal.goal.atom());
        for (pred, args) in risky_folds
            .map(|(part, pred)| (*pred, &part.args))
            .chain(inherited_atoms.map(|atom| (atom.pred, &atom.args)))
        {
            if let Some((from, to)) = from.zip(self.members.iter().position(|member| member.pred == pred)) {
                let (before, after) = (clause.head.iter().collect_vec(), args.iter().collect_vec());
                self.risky.push(Change::new(from, &before, to, &after, &[]));
            }
        }
        Ok(folded(&plain, &head, calls))
    }

    /// The predicate for a definition, which joins the attempt if it is new.
    fn predicate(&mut self, definition: &Definition) -> Result<PredId, Failure> {
        let variant = definition.variant();
        if let Some(defined) = self.state.definitions.get(&variant).filter(|defined| defined.is_closed) {
            return Ok(defined.pred);
        }
        if let Some(member) = self.members.iter().find(|member| member.definition.variant() == variant) {
            return Ok(member.pred);
        }
        if self.members.len() >= self.bounds.members {
            return Err(Failure::TooManyDefinitions);
        }
        let (Definition(new), Definition(first)) = (definition, &self.members[0].definition);
        if new.nodes() > first.nodes() + self.bounds.extra_nodes
            || new.body.len() > first.body.len() + self.bounds.extra_literals
        {
            return Err(Failure::TooLarge);
        }
        let pred = self.state.define(self.members[0].pred, definition);
        self.members.push(Member { pred, definition: definition.clone(), is_started: false, result: None });
        Ok(pred)
    }

    /// Unfolds one atom of a definition, and then each that is worth it in the results.
    fn unfolded(&mut self, start: &Clause) -> Result<Vec<Clause>, Failure> {
        let most = self.bounds.clauses;
        if start.goals().any(Goal::is_sort) && start.goals().all(|goal| goal.constraint().is_some()) {
            let cases = by_cases(start).ok_or(Failure::Subgoal)?;
            return if cases.len() <= most { Ok(cases) } else { Err(Failure::TooManyClauses) };
        }
        let Some(first) = self.state.first_to_unfold(start) else {
            return Err(start.atoms().next().map_or(Failure::Subgoal, |atom| Failure::Opaque(atom.pred)));
        };
        let mut done: Vec<Clause> = Vec::new();
        let mut open: Vec<(Clause, usize)> =
            self.unfold_at(start, first)?.into_iter().rev().map(|clause| (clause, 1)).collect();
        while let Some((clause, steps)) = open.pop() {
            match self.state.next_to_unfold(&clause, self.unfolding, most).filter(|_| steps < MOST_STEPS) {
                Some(place) => {
                    open.extend(self.unfold_at(&clause, place)?.into_iter().rev().map(|clause| (clause, steps + 1)))
                }
                None => done.push(clause),
            }
            if done.len() + open.len() > most {
                return Err(Failure::TooManyClauses);
            }
        }
        Ok(done)
    }

    fn unfold_at(&mut self, clause: &Clause, place: usize) -> Result<Vec<Clause>, Failure> {
        let definition = match &clause.body[place].goal {
            Goal::Not(atom) => self.negated(atom, clause.span)?.into(),
            Goal::Call(Atom { pred, .. }) => {
                if self.state.program[*pred].facts.as_ref().is_some_and(|facts| facts.len() > self.bounds.clauses) {
                    return Err(Failure::TooManyClauses);
                }
                self.state.program.all_clauses(*pred)
            }
            _ => return Err(Failure::NotApplicable),
        };
        self.state.spend(definition.len())?;
        unfold(clause, place, &definition).ok_or(Failure::TooLarge)
    }

    /// Deniable clauses for a predicate. The atoms in those of the source are decided a stage before their head. A
    /// definition is decided at the same stage as its body, until all of that is unfolded.
    fn deniable(&mut self, pred: PredId) -> Result<Replacement, Failure> {
        let member = self.members.iter().position(|member| member.pred == pred);
        if let Some(index) = member.filter(|index| !self.members[*index].is_started) {
            self.finish(index)?;
        }
        if let Some(result) = member.and_then(|index| self.members[index].result.clone()) {
            return Ok(result);
        }
        let source = self.state.program.all_clauses(pred);
        let is_definition = source.len() == 1 && (member.is_some() || self.state.deniable.contains(&pred));
        let provenance = if is_definition { Provenance::Inherited } else { Provenance::Derived };
        let mut latest = self.state.definitions.values().rev().take(MOST_SEARCHED);
        if is_definition && latest.any(|defined| defined.pred == pred && defined.is_closed) {
            let own = self.state.clauses.iter().filter(|(owner, _)| *owner == pred);
            return Ok(Replacement { clauses: own.map(|(_, clause)| clause.clone()).collect(), provenance });
        }
        if source.len() > MOST_ALTERNATIVES {
            return Err(Failure::TooManyClauses);
        }
        let source = solve_all(source.to_vec()).ok_or(Failure::TooLarge)?;
        let clauses = source.iter().map(|clause| self.fold(clause, None)).collect::<Result<_, _>>()?;
        Ok(Replacement { clauses, provenance })
    }

    /// Clauses for the ways in which an atom can be false: the product of its clauses' alternatives.
    fn negated(&mut self, atom: &Atom, span: Span) -> Result<Vec<Clause>, Failure> {
        let Replacement { clauses, provenance } = self.deniable(atom.pred)?;
        let call = general_fact(vec![Symbol::new("_"); atom.var_limit() as usize], span);
        let mut product = vec![Clause { head: atom.args.clone(), ..call }.tidied()];
        for clause in &clauses {
            let ways = alternatives(self.state.program, clause);
            self.state.spend(product.len() * ways.len())?;
            product = without_subsumed(
                product.iter().cartesian_product(&ways).filter_map(|(so_far, way)| conjunction(so_far, way)).collect(),
            );
            if product.len() > MOST_ALTERNATIVES {
                return Err(Failure::TooManyClauses);
            }
        }
        Ok(product.iter().map(|clause| with_provenance(clause, provenance)).collect())
    }
}
