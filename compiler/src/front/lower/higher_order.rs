//! Making `call/N` and `phrase/3` first-order.
//!
//! A call whose goal is known gets its own copy of the predicate, which calls that goal directly:
//!
//! ```text
//! ok(L) :- maplist(small, L).        ok(L) :- maplist_small(L).
//!                                    maplist_small([X|Xs]) :- small(X), maplist_small(Xs).
//! ```
//!
//! `dispatch` serves the others. Before either, `lift` takes the local variables out of the goals that are passed.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use super::aggregate::is_aggregate;
use super::body::{extended, has_open_disjunction, unqualified};
use super::dispatch::{Role, Shapes, refuse_impure_callees};
use super::lambda::Lambda;
use super::names::{Callee, Namespace};
use crate::front::load::module::user;
use crate::ir::{Atom, Bindings, Clause, PredId, Span, Symbol, Term, Terms, VarSet};

/// A recursion can build ever larger goals, so copying stops at a closure of this many nodes, and at this many
/// copies in all. `dispatch` serves the rest, with the same answers.
const LARGEST_CLOSURE: usize = 12;
const MOST_COPIES: usize = 2000;

/// The arguments that a predicate calls, or passes on to be called.
type GoalPlaces = FxHashSet<(PredId, usize)>;

impl Lowerer {
    /// Whether the program has `call/N` or `phrase/3`.
    pub(super) fn is_higher_order(&self) -> bool {
        self.program.ids().any(|pred| self.role_of(pred).is_some())
    }

    /// Gives the shapes of the terms that `call/N` and `phrase/3` are ready for.
    pub(super) fn resolve_higher_order(&mut self) -> Shapes {
        let (mut copies, mut done, mut provisional) = (FxHashMap::default(), 0, Vec::new());
        // Each step can bring in more of the library, which may call goals in turn.
        while done < self.program.len() {
            // A lifted goal may pass a goal in turn.
            let mut lifted = 0;
            while std::mem::replace(&mut lifted, self.program.len()) < lifted {
                self.fill_copies();
                provisional = self.lift();
            }
            let places = self.goal_places();
            for pred in self.program.ids().skip(std::mem::replace(&mut done, self.program.len())) {
                let clauses = self.program[pred].clauses.clone();
                if clauses.iter().flat_map(Clause::atoms).any(|atom| self.known_goal(atom, &places).is_some()) {
                    let clauses =
                        clauses.iter().map(|clause| self.specialise(pred, clause, &places, &mut copies)).collect();
                    self.program[pred].define(clauses);
                }
            }
            if done == self.program.len() {
                self.dispatch();
            }
        }
        self.problems.extend(provisional);
        self.refuse_built_goals();
        refuse_impure_callees(&mut self.program);
        let shapes = self.shapes();
        let data = shapes.iter().filter_map(|shape| shape.filled(Term::var).name());
        self.program.reserve(data.filter(|name| !self.lifted.values().any(|lifted| lifted == name)).collect());
        shapes
    }

    /// The place of an argument that is going to be called, and is known.
    fn known_goal(&self, atom: &Atom, places: &GoalPlaces) -> Option<usize> {
        let is_known = |goal: &Term| {
            goal.size() <= LARGEST_CLOSURE && unqualified(goal).name().is_some() && !is_partly_known(goal)
        };
        let callee = &self.program[atom.pred];
        let is_open = !self.program.is_framed_by_user(atom.pred)
            && !callee.is_dynamic
            && callee.primitive.is_none()
            && callee.best.is_none();
        (0..atom.args.len())
            .find(|&place| is_open && places.contains(&(atom.pred, place)) && is_known(&atom.args[place]))
    }

    fn specialise(
        &mut self,
        pred: PredId,
        clause: &Clause,
        places: &GoalPlaces,
        copies: &mut FxHashMap<Atom, PredId>,
    ) -> Clause {
        let mut clause = clause.clone();
        for literal in &mut clause.body {
            let Some(atom) = literal.goal.atom_mut() else { continue };
            let Some(place) = self.known_goal(atom, places).filter(|_| copies.len() < MOST_COPIES) else { continue };
            // The copy's arguments are the variables of the goal, and then the other arguments.
            let mut order = VarSet::default();
            let closure = atom.args[place].renumbered(&mut order);
            let mut args: Vec<Term> = (order.len() as u32..).take(atom.args.len() - 1).map(Term::var).collect();
            args.insert(place, closure);
            let general = Atom { pred: atom.pred, args };
            atom.args.remove(place);
            atom.args.splice(0..0, order.into_iter().map(Term::Var));
            atom.pred = copies.get(&general).copied().unwrap_or_else(|| self.copy(pred, &general, place, literal.span));
            copies.insert(general, atom.pred);
        }
        clause
    }

    /// A predicate over the variables of `general`, which has a known goal at this place.
    fn copy(&mut self, parent: PredId, general: &Atom, place: usize, span: Span) -> PredId {
        let head: Vec<Term> = (0..general.var_limit()).map(Term::var).collect();
        let (role, namespace) = (self.role_of(general.pred), Namespace::Query(user()));
        let goal = role.and_then(|_| extended(&general.args[0], &general.args[1..]));
        let (seen_from, goal) = match goal.as_ref().map(|goal| (goal, goal.parts())) {
            Some((_, Some((":", [Term::Atom(module), inner])))) => (self.names.named(*module), Some(inner)),
            other => (namespace, other.map(|(goal, _)| goal)),
        };
        if let Some(functor) = goal.filter(|goal| goal.args() == head).and_then(Term::functor) {
            let callee = match self.names.resolve(seen_from, functor) {
                Callee::Own(pred) if seen_from == namespace || !self.names.goal_arguments.contains_key(&pred) => {
                    Some(pred)
                }
                Callee::Library if seen_from == namespace => Some(self.library_predicate(functor, span)),
                _ => None,
            };
            if let Some(pred) = callee {
                return if self.program[parent].is_sequential() { self.sequential(pred) } else { pred };
            }
        }
        let closure = unqualified(&general.args[place]);
        let word = closure.name().map(Symbol::as_str).filter(|name| name.starts_with(char::is_alphabetic));
        let name = format!("{}_{}", self.program[general.pred].functor.name, word.unwrap_or("goal"));
        let pred = self.program.add_named(parent, &name, head.len(), span);
        self.program.copied.insert(pred, general.clone());
        self.program[pred].request = self.program[general.pred].request;
        let instance = |clause: &Clause| {
            let offset = clause.names.len() as u32;
            let unifier = Bindings::unifier(&clause.head, &general.args.shifted(offset))?;
            let names: Vec<Symbol> =
                clause.names.iter().copied().chain(head.iter().map(|_| Symbol::new("_"))).collect();
            Some(Clause::tidy(&unifier.apply(&head.shifted(offset)), &unifier.apply(&clause.body), &names, clause.span))
        };
        let clauses = match role {
            Some(role) => self.passed(pred, namespace, &head, (&general.args[0], role, &general.args[1..]), &[], span),
            None => self.program[general.pred].clauses.iter().filter_map(instance).collect(),
        };
        self.program[pred].define(clauses);
        pred
    }

    fn goal_places(&self) -> GoalPlaces {
        let (runners, others): (Vec<PredId>, Vec<PredId>) =
            self.program.ids().partition(|pred| self.role_of(*pred).is_some());
        let mut places: GoalPlaces = runners.into_iter().map(|pred| (pred, 0)).collect();
        // Where each argument comes from, if it is one of the head's.
        let mut sources: FxHashMap<(PredId, usize), Vec<(PredId, usize)>> = FxHashMap::default();
        for pred in others {
            for clause in self.program[pred].clauses.iter() {
                for (atom, (place, arg)) in
                    clause.atoms().flat_map(|atom| atom.args.iter().enumerate().map(move |arg| (atom, arg)))
                {
                    let arg = unqualified(arg);
                    let source = clause.head.iter().position(|parameter| arg.as_var().is_some() && parameter == arg);
                    sources.entry((atom.pred, place)).or_default().extend(source.map(|source| (pred, source)));
                }
            }
        }
        let mut open: Vec<(PredId, usize)> = places.iter().copied().collect();
        while let Some(place) = open.pop() {
            open.extend(sources.get(&place).into_iter().flatten().filter(|source| places.insert(**source)));
        }
        places
    }
}

/// Whether the way to read a goal depends on the value of one of its variables.
fn is_partly_known(goal: &Term) -> bool {
    fn has_quantifier(goal: &Term) -> bool {
        matches!(
            goal.parts(),
            Some(("some" | "all" | ":", [Term::Var(_), _]) | ("some" | "all", [Term::Compound(_), _]))
        ) || goal.args().iter().any(has_quantifier)
    }
    fn has_locals(goal: &Term) -> bool {
        let collects = goal
            .functor()
            .is_some_and(|functor| (0..=2).any(|added| is_aggregate((functor.name.as_str(), functor.arity + added))));
        !goal.is_ground() && (collects || Lambda::of(goal).is_some() || goal.args().iter().any(has_locals))
    }
    let is_open_list = goal.as_cons().is_some() && !goal.list_items().1.is_nil();
    has_open_disjunction(goal) || has_quantifier(goal) || has_locals(goal) || is_open_list
}

impl Role {
    /// The role of an argument of a connective that has this one. Other arguments have none.
    pub fn of_argument(self, (name, arity): (&str, usize), place: usize) -> Option<Role> {
        match (self, name, arity) {
            (_, ":", 2) => (place == 1).then_some(self),
            (Role::Goal(0) | Role::Grammar, "," | ";" | "|" | "->" | "*->", 2) => Some(self),
            (Role::Goal(0) | Role::Grammar, "\\+" | "not", 1)
            | (Role::Goal(0), "forall", 2)
            | (Role::Goal(0), "once" | "ignore", 1) => Some(self),
            (Role::Grammar, "{}", 1) => Some(Role::Goal(0)),
            (_, "call", _) => (place == 0).then(|| Role::Goal(arity - 1 + self.added())),
            (_, "phrase", _) => (place == 0).then_some(Role::Grammar),
            _ => None,
        }
    }
}
