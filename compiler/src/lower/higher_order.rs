//! Making `call/N` first-order.
//!
//! A call whose goal is known gets its own copy of the predicate, which calls that goal directly:
//!
//! ```text
//! ok(L) :- maplist(small, L).        ok(L) :- maplist_small(L).
//!                                    maplist_small([X|Xs]) :- small(X), maplist_small(Xs).
//! ```
//!
//! For the others, `call/N` gets a clause for each functor in the program that names a predicate.
//! Nothing can build a term with any other functor, so these are all the goals that it can meet.

use indexmap::IndexSet;
use obvert_runtime::unstable::{
    Atom, Bindings, Clause, Condition, Constraint, Functor, Goal, Literal, PredId, Shape, Span, Terms, Test, Type,
    VarSet,
};
use obvert_runtime::{Symbol, Term};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::body::{BodyReader, extended, terminals};
use super::lloyd_topor::Normaliser;
use super::{Lowerer, Namespace, builtin};
use crate::program::{Origin, Program};
use crate::syntax::Layout;

/// A recursion can build ever larger goals, so copying stops at these sizes.
const LARGEST_CLOSURE: usize = 12;
const MOST_COPIES: usize = 2000;
/// A `call` in data makes each `call/N` need a wider one, so those stop here.
const WIDEST_CALL: usize = 8;

/// The arguments that a predicate calls, or passes on to be called.
type GoalPlaces = FxHashSet<(PredId, usize)>;

impl Lowerer<'_> {
    pub(super) fn resolve_higher_order(&mut self) {
        let mut copies: FxHashMap<Atom, PredId> = FxHashMap::default();
        let mut dispatched: FxHashSet<(PredId, Functor)> = FxHashSet::default();
        let mut done = 0;
        // Both steps can bring in more of the library, which may call goals in turn.
        while done < self.program.len() && self.program.ids().any(|pred| self.program[pred].origin == Origin::Meta) {
            let places = goal_places(&self.program);
            for pred in self.program.ids().skip(std::mem::replace(&mut done, self.program.len())) {
                let clauses = self.program[pred].clauses.clone();
                if clauses.iter().flat_map(Clause::atoms).any(|atom| self.known_goal(atom, &places).is_some()) {
                    let clauses =
                        clauses.iter().map(|clause| self.specialise(pred, clause, &places, &mut copies)).collect();
                    self.program[pred].define(clauses);
                }
            }
            if done == self.program.len() {
                self.dispatch(&mut dispatched);
            }
        }
    }

    /// The place of an argument that is going to be called, and is known.
    fn known_goal(&self, atom: &Atom, places: &GoalPlaces) -> Option<usize> {
        let is_known = |goal: &Term| goal.size() <= LARGEST_CLOSURE && goal.name().is_some() && !holds_quantifier(goal);
        let is_open = !self.program.is_framed_by_user(atom.pred);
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
        let is_meta = self.program[general.pred].origin == Origin::Meta;
        let goal = extended(&general.args[0], &general.args[1..]).filter(|_| is_meta);
        let is_user = |functor: &Functor| self.defines(Namespace::User, *functor);
        if let Some(functor) = goal.as_ref().filter(|goal| goal.args() == head).and_then(Term::functor).filter(is_user)
        {
            return self.resolve(Namespace::User, functor, span);
        }
        let word = general.args[place].name().map(Symbol::as_str).filter(|name| name.starts_with(char::is_alphabetic));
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
        let clauses = match goal {
            Some(goal) => self.goal_clauses(pred, &head, &goal, span),
            None => self.program[general.pred].clauses.iter().filter_map(instance).collect(),
        };
        self.program[pred].define(clauses);
        pred
    }

    /// The clauses of `head :- goal`, where the head holds all the variables of the goal.
    fn goal_clauses(&mut self, pred: PredId, head: &Vec<Term>, goal: &Term, span: Span) -> Vec<Clause> {
        let names = vec![Symbol::new("_"); head.var_limit() as usize];
        let read = |reader: &mut BodyReader| ((), reader.body(goal, &Layout::from(span)));
        let ((), body, mut scope) = self.read(Namespace::User, names, read);
        let formula = scope.resolve(&head.vars(), &body);
        Normaliser { lowerer: self, namespace: Namespace::User, pred, names: scope.names, span }.clauses(head, formula)
    }

    fn dispatch(&mut self, dispatched: &mut FxHashSet<(PredId, Functor)>) {
        let (closures, strings) = data(&self.program);
        // A string is a grammar body too.
        if let Some(&phrase) = self.borrowed.get(&Functor::new("phrase", 3)) {
            let span = self.program[phrase].span;
            let fact = |text: Symbol| Clause {
                head: vec![Term::Str(text), terminals(text, Term::var(0)), Term::var(0)],
                body: Vec::new(),
                names: vec![Symbol::new("S")],
                span,
            };
            let new = strings.into_iter().filter(|text| dispatched.insert((phrase, Functor::new(*text, 0))));
            let clauses = self.program[phrase].clauses.iter().cloned().chain(new.map(fact)).collect();
            self.program[phrase].define(clauses);
        }
        for meta in self.program.ids().filter(|pred| self.program[*pred].origin == Origin::Meta).collect::<Vec<_>>() {
            let (extra, span) = (self.program[meta].functor.arity - 1, self.program[meta].span);
            let mut clauses: Vec<Clause> = self.program[meta].clauses.to_vec();
            let with_goal = |head: Vec<Term>, goal: Goal| Clause {
                names: vec![Symbol::new("_"); head.var_limit() as usize],
                head,
                body: vec![Literal { goal, span }],
                span,
            };
            if clauses.is_empty() {
                let unbound = Condition {
                    test: Test::Type(Type::Unforeseen, true),
                    left: Term::var(0),
                    right: Term::nil(),
                    span,
                };
                clauses.push(with_goal(
                    (0..=extra as u32).map(Term::var).collect(),
                    Goal::Constraint(Constraint::Condition(unbound)),
                ));
            }
            for closure in closures.iter().copied().filter(|closure| dispatched.insert((meta, *closure))) {
                let functor = Functor { arity: closure.arity + extra, ..closure };
                let goal = Shape::Compound(functor).filled(Term::var);
                let more = goal.args()[closure.arity..].iter().cloned();
                let head: Vec<Term> = [Shape::Compound(closure).filled(Term::var)].into_iter().chain(more).collect();
                let is_own = self.defines(Namespace::User, functor);
                if !is_own && closure.parts() == (":", 2) {
                    clauses.push(with_goal(head, Goal::Call(Atom { pred: meta, args: goal.args()[1..].to_vec() })));
                } else if (!is_own && builtin::common_impurity(functor).is_some())
                    || matches!(functor.parts(), ("call", arity) if arity > WIDEST_CALL)
                {
                    clauses.push(with_goal(head, Goal::Impure(functor)));
                } else if is_own || builtin::is_builtin(functor) {
                    clauses.extend(self.goal_clauses(meta, &head, &goal, span));
                }
            }
            self.program[meta].define(clauses);
        }
    }
}

fn holds_quantifier(goal: &Term) -> bool {
    goal.functor().is_some_and(builtin::binds_variables) || goal.args().iter().any(holds_quantifier)
}

fn goal_places(program: &Program) -> GoalPlaces {
    let mut places: GoalPlaces =
        program.ids().filter(|pred| program[*pred].origin == Origin::Meta).map(|pred| (pred, 0)).collect();
    // Where each argument comes from, if it is one of the head's.
    let mut sources: FxHashMap<(PredId, usize), Vec<(PredId, usize)>> = FxHashMap::default();
    for pred in program.ids().filter(|pred| program[*pred].origin != Origin::Meta) {
        for clause in program[pred].clauses.iter() {
            for (atom, (place, arg)) in
                clause.atoms().flat_map(|atom| atom.args.iter().enumerate().map(move |arg| (atom, arg)))
            {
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

/// The atoms and functors in the arguments of all clauses and facts, and the strings.
fn data(program: &Program) -> (IndexSet<Functor, FxBuildHasher>, IndexSet<Symbol, FxBuildHasher>) {
    let (mut found, mut strings) = (IndexSet::default(), IndexSet::default());
    for pred in program.ids().filter(|pred| program[*pred].origin != Origin::Meta) {
        for clause in program.all_clauses(pred).iter() {
            let data = clause.goals().filter(|goal| goal.constraint().is_none());
            let mut open: Vec<Term> = clause.head.clone();
            data.for_each(|goal| goal.for_each_term(&mut |term| open.push(term.clone())));
            while let Some(term) = open.pop() {
                found.extend(term.functor());
                strings.extend(if let Term::Str(text) = term { Some(text) } else { None });
                open.extend_from_slice(term.args());
            }
        }
    }
    (found, strings)
}
