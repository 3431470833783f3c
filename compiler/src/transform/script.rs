//! The rules applied by hand, one step at a time, each with its side conditions checked.
//!
//! A predicate keeps its meaning through every step. Where a step changes its clauses, these are
//! the ones that the result shows.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::check::{self, require};
use super::dual::add_duals;
use super::rules::independent::{determined, folded};
use super::rules::simplify::{fully, simplify_predicate};
use super::rules::unfold::unfold;
use super::tabling::{choose_tables, keep_loops_untabled};
use super::trace::{Rule, Trace, Tracing};
use crate::analysis::dependency::{Components, reachable};
use crate::analysis::termination::{Change, terminates};
use crate::ir::clause::{Solution, THOROUGH, embed, is_inherited, with_provenance};
use crate::ir::invariant::{self, Violation};
use crate::ir::{
    Atom, Clause, Command, Functor, Goal, Literal, Matcher, Origin, PredId, Program, Provenance, Semantics, Span,
    Symbol, Term, Terms, Var, VarSet, is_general,
};

/// Why a step is refused.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// There is no such predicate, or the script has not defined it yet.
    NoPredicate(Functor),
    /// The predicate has only this many clauses.
    NoClause(Functor, usize),
    /// The clause has only this many literals.
    NoLiteral(usize),
    /// The literal at this place is not a positive atom with clauses.
    NotAnAtom(Span),
    /// The result would be too large.
    TooLarge,
    /// A definition must be one clause for a new predicate, with distinct variables as its arguments.
    BadDefinition(Functor),
    /// The predicate is not one that `define` introduced.
    NotDefined(Functor),
    /// The clause holds no instance of the definition's body.
    NoMatch(Span),
    /// It holds one, but this variable of the definition's own would not stay local.
    Escapes(Symbol),
    /// The fold could make a loop where there was a verdict.
    Circular,
    /// The clause at this place has this local variable.
    Local(Span, Symbol),
    /// The predicate has a dual already.
    Framed(Functor),
    /// It is tabled, and a frame would make its loops undefined.
    Tabled(Functor),
    /// The clause at this place has a goal with no logical reading.
    Impure(Span),
}

/// A program under transformation.
#[derive(Clone)]
pub struct Derivation {
    /// The program so far. The predicates that the script has yet to define are in it too.
    pub program: Program,
    /// The steps so far.
    pub trace: Trace,
    not_yet_defined: Vec<PredId>,
    /// Each definition as it was made.
    definitions: FxHashMap<PredId, Clause>,
    /// The folds of inherited atoms, which must not be able to repeat for ever.
    risky: Vec<Change>,
}

impl Derivation {
    /// Starts on a program, in which these predicates are the ones that `define` steps will introduce.
    pub fn new(mut program: Program, later: &[Functor]) -> Derivation {
        require("before a script", || check::program(&program));
        choose_tables(&mut program);
        let not_yet_defined = later.iter().filter_map(|functor| program.find(*functor)).collect();
        Derivation {
            program,
            trace: Trace::new(Tracing::On),
            not_yet_defined,
            definitions: FxHashMap::default(),
            risky: Vec::new(),
        }
    }

    /// The program as it stands, and the predicates that belong in its text.
    pub fn result(&self) -> (Program, Vec<PredId>) {
        let mut program = self.program.clone();
        for pred in self.definitions.keys() {
            program[*pred].define(
                self.program[*pred].clauses.iter().map(|clause| with_provenance(clause, Provenance::Derived)).collect(),
            );
        }
        keep_loops_untabled(&mut program);
        let is_root = |pred: &PredId| {
            matches!(program[*pred].origin, Origin::Source | Origin::Query | Origin::Dual(_))
                && !self.not_yet_defined.contains(pred)
        };
        let shown = reachable(&program, program.ids().filter(is_root));
        require("after a script", || check::program(&program));
        (program, shown)
    }

    /// Takes a step, or refuses it and changes nothing.
    pub fn apply(&mut self, command: &Command) -> Result<(), Refusal> {
        self.step(command)?;
        require(format_args!("after {command:?}"), || self.invariant());
        Ok(())
    }

    /// Between steps, only the clauses of definitions may have inherited literals.
    fn invariant(&self) -> Result<(), Violation> {
        invariant::well_formed(&self.program)?;
        let mut others = self.program.ids().filter(|pred| !self.definitions.contains_key(pred));
        others.try_for_each(|pred| invariant::none_inherited(pred, &self.program[pred].clauses))
    }

    fn step(&mut self, command: &Command) -> Result<(), Refusal> {
        match *command {
            Command::Unfold(functor, clause, literal) => self.unfold(self.find(functor)?, clause, literal),
            Command::Define(functor) => self.define(functor),
            Command::Fold(functor, clause, definition) => {
                self.fold(self.find(functor)?, clause, self.find(definition)?)
            }
            Command::Simplify => {
                let is_changeable =
                    |pred: &PredId| self.program[*pred].origin != Origin::Query && !self.not_yet_defined.contains(pred);
                for pred in self.program.ids().filter(is_changeable).collect_vec() {
                    simplify_predicate(&mut self.program, pred, &mut self.trace);
                }
                Ok(())
            }
            Command::Negate(functor) => self.negate(self.find(functor)?),
        }
    }

    fn find(&self, functor: Functor) -> Result<PredId, Refusal> {
        self.program
            .find(functor)
            .filter(|pred| !self.not_yet_defined.contains(pred))
            .ok_or(Refusal::NoPredicate(functor))
    }

    fn clause(&self, pred: PredId, number: usize) -> Result<Clause, Refusal> {
        let clauses = &self.program[pred].clauses;
        clauses.get(number.wrapping_sub(1)).cloned().ok_or(Refusal::NoClause(self.program[pred].functor, clauses.len()))
    }

    fn replace(&mut self, rule: Rule, pred: PredId, number: usize, after: Vec<Clause>) {
        let mut clauses = self.program[pred].clauses.to_vec();
        let before: Vec<Clause> = clauses.splice(number - 1..number, after.iter().cloned()).collect();
        self.trace.record(rule, (pred, &before), (pred, &after));
        self.program[pred].define(clauses);
    }

    fn define(&mut self, functor: Functor) -> Result<(), Refusal> {
        let pred = self
            .program
            .find(functor)
            .filter(|pred| self.not_yet_defined.contains(pred))
            .ok_or(Refusal::BadDefinition(functor))?;
        let [clause] = &self.program[pred].clauses[..] else { return Err(Refusal::BadDefinition(functor)) };
        if let Some(unknown) = reachable(&self.program, self.program[pred].callees())
            .into_iter()
            .find(|other| self.not_yet_defined.contains(other))
        {
            return Err(if unknown == pred {
                Refusal::BadDefinition(functor)
            } else {
                Refusal::NoPredicate(self.program[unknown].functor)
            });
        }
        if !is_general(&clause.head) {
            return Err(Refusal::BadDefinition(functor));
        }
        let clause = clause.clone();
        self.not_yet_defined.retain(|other| *other != pred);
        self.trace.record(Rule::Define, (pred, &[]), (pred, std::slice::from_ref(&clause)));
        self.program[pred].define(vec![with_provenance(&clause, Provenance::Inherited)]);
        self.definitions.insert(pred, clause);
        Ok(())
    }

    fn unfold(&mut self, pred: PredId, number: usize, literal: usize) -> Result<(), Refusal> {
        let clause = self.clause(pred, number)?;
        let Literal { goal, span, .. } =
            clause.body.get(literal.wrapping_sub(1)).ok_or(Refusal::NoLiteral(clause.body.len()))?;
        let callee = match goal {
            Goal::Call(atom)
                if self.program[atom.pred].origin != Origin::Meta && self.program[atom.pred].primitive.is_none() =>
            {
                atom.pred
            }
            _ => return Err(Refusal::NotAnAtom(*span)),
        };
        // A definition is decided at the same stage of the completion as its body. So where an inherited atom calls
        // one, the atoms that are inherited there stay so here.
        let keeps_provenance = self.definitions.contains_key(&pred) && is_inherited(&clause.body[literal - 1]);
        let definition: Vec<Clause> = self
            .program
            .all_clauses(callee)
            .iter()
            .map(|other| if keeps_provenance { other.clone() } else { with_provenance(other, Provenance::Derived) })
            .collect();
        self.replace(Rule::Unfold, pred, number, unfold(&clause, literal - 1, &definition).ok_or(Refusal::TooLarge)?);
        Ok(())
    }

    fn fold(&mut self, pred: PredId, number: usize, by: PredId) -> Result<(), Refusal> {
        let mut clause = self.clause(pred, number)?;
        let definition = self.definitions.get(&by).ok_or(Refusal::NotDefined(self.program[by].functor))?;
        let (places, args) = instance(definition, &clause)?;
        let is_risky = places.iter().all(|place| clause.body[*place].goal.atom().is_none())
            || places.iter().any(|place| is_inherited(&clause.body[*place]));
        let is_risky = is_risky && self.definitions.contains_key(&pred);
        let mut risky = self.risky.clone();
        if is_risky {
            let (before, after) = (clause.head.iter().collect_vec(), args.iter().collect_vec());
            risky.push(Change::new(pred.index(), &before, by.index(), &after, &[]));
        }
        if !terminates(&risky) {
            return Err(Refusal::Circular);
        }
        let first = places.iter().copied().min().unwrap_or(0);
        let span = clause.body.get(first).map_or(clause.span, |literal| literal.span);
        let provenance = if is_risky { Provenance::Inherited } else { Provenance::Derived };
        clause.body = clause
            .body
            .into_iter()
            .enumerate()
            .filter(|(place, _)| !places.contains(place))
            .map(|(_, literal)| literal)
            .collect();
        clause.body.insert(first, Literal { goal: Goal::Call(Atom { pred: by, args }), span, provenance });
        self.risky = risky;
        self.replace(Rule::Fold, pred, number, vec![clause.tidied()]);
        Ok(())
    }

    fn negate(&mut self, pred: PredId) -> Result<(), Refusal> {
        let functor = self.program[pred].functor;
        if self.program[pred].dual.is_some() {
            return Err(Refusal::Framed(functor));
        }
        if self.program[pred].tabling.is_some()
            && self.program.semantics == Semantics::WellFounded
            && Components::of(&self.program).is_recursive(pred)
        {
            return Err(Refusal::Tabled(functor));
        }
        let mut clauses: Vec<Clause> = Vec::new();
        for clause in self.program.all_clauses(pred).iter() {
            let clause = match fully(&with_provenance(clause, Provenance::Derived)) {
                Solution::Solved(clause) => clause,
                Solution::False => continue,
                Solution::TooLarge => return Err(Refusal::TooLarge),
            };
            let known = determined(&clause, clause.head.vars());
            if let Some(local) = clause.vars().into_iter().find(|var| !known.contains(var)) {
                return Err(Refusal::Local(clause.span, clause.names[local.index()]));
            }
            if self.program[pred].origin == Origin::Meta || clause.goals().any(|goal| matches!(goal, Goal::Impure(_))) {
                return Err(Refusal::Impure(clause.span));
            }
            clauses.push(folded(&clause, &clause.head.vars(), Vec::new()));
        }
        require("before negating", || invariant::deniable(&self.program, pred, &clauses));
        add_duals(&mut self.program, vec![(pred, clauses)], &FxHashSet::default(), &mut self.trace);
        require("after negating", || invariant::duals_are_called(&self.program));
        Ok(())
    }
}

/// The places in a clause of an instance of a definition's body, and the arguments for its head. The
/// definition's local variables must stand for distinct variables that occur nowhere else.
fn instance(definition: &Clause, clause: &Clause) -> Result<(Vec<usize>, Vec<Term>), Refusal> {
    let parameters = definition.head.vars();
    let mut outcome = Err(Refusal::NoMatch(clause.span));
    embed(
        &definition.goals().collect_vec(),
        &clause.goals().collect_vec(),
        &Matcher::default(),
        THOROUGH,
        &mut |matcher, places| {
            let Some(args) = matcher.apply(&definition.head).filter(|_| places.iter().all_unique()) else {
                return false;
            };
            let others = clause
                .goals()
                .enumerate()
                .filter(|(place, _)| !places.contains(place))
                .flat_map(|(_, goal)| goal.vars());
            let mut taken: VarSet = clause.head.vars().into_iter().chain(args.vars()).chain(others).collect();
            let mut stays_local =
                |local: &Var| matcher.get(*local).and_then(Term::as_var).is_some_and(|var| taken.insert(var));
            outcome = match definition.vars().into_iter().find(|var| !parameters.contains(var) && !stays_local(var)) {
                Some(escaped) => Err(Refusal::Escapes(definition.names[escaped.index()])),
                None => Ok((places.to_vec(), args)),
            };
            outcome.is_ok()
        },
    );
    outcome
}
