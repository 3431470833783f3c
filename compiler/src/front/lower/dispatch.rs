//! The clauses of `call/N` and `phrase/3`, for the goals that are not known until the program runs.
//!
//! Each gets a clause for each functor that it can meet, and the body of that clause is the goal as it would be read
//! in place. So a goal has one definition, whether it is written or passed:
//!
//! ```text
//! call((C -> T ; E)) :- ( call(C) -> call(T) ; call(E) ).
//! phrase(\+ A, S0, S) :- \+ phrase(A, S0, _), S0 = S.
//! ```
//!
//! Only `=..` and the predicates on text can build a term with a functor that is not in the program. Where it has
//! those, each of its predicates and each name in its data can be called, and any other goal is an error.

use std::sync::Arc;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::body::extended;
use super::names::{Callee, Namespace};
use super::{Lowerer, builtin, grammar, library};
use crate::analysis::purity;
use crate::front::load::module::user;
use crate::ir::{
    Atom, Clause, Condition, Constraint, Disequation, Functor, Goal, Lack, Literal, Origin, PredId, Program, Shape,
    Span, Symbol, Term, Terms, Test, Type,
};

/// A `call` in data makes each `call/N` need a wider one, so those stop at this arity. It is the widest that
/// ISO Prolog requires.
pub const WIDEST_CALL: usize = 8;

/// How a term is run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// As a goal, with this many more arguments.
    Goal(usize),
    /// As the body of a grammar rule.
    Grammar,
}

impl Role {
    /// The arguments that are added to the term.
    pub fn added(self) -> usize {
        match self {
            Role::Goal(added) => added,
            Role::Grammar => 2,
        }
    }
}

/// The shapes of the terms in the arguments of all clauses and facts.
pub type Shapes = IndexSet<Shape, FxBuildHasher>;

impl Lowerer {
    /// How a predicate runs its first argument, if it is `call/N` or the library's `phrase/3`.
    pub(super) fn role_of(&self, pred: PredId) -> Option<Role> {
        match self.program[pred].origin {
            Origin::Meta => Some(Role::Goal(self.program[pred].functor.arity - 1)),
            _ => {
                let phrase = self.from_library.get(&Functor::new("phrase", 3))?;
                (*phrase == pred || self.copies.get(phrase) == Some(&pred)).then_some(Role::Grammar)
            }
        }
    }

    /// Gives `call/N` and `phrase/3` the clauses that they lack.
    pub(super) fn dispatch(&mut self) {
        let shapes = self.shapes();
        for (pred, role) in self.program.ids().filter_map(|pred| Some((pred, self.role_of(pred)?))).collect::<Vec<_>>()
        {
            let mut clauses = self.program[pred].clauses.to_vec();
            match role {
                Role::Goal(added) => self.dispatch_goals(pred, added, &shapes, &mut clauses),
                Role::Grammar => self.dispatch_grammar(pred, &shapes, &mut clauses),
            }
            self.program[pred].define(clauses);
        }
    }

    fn dispatch_goals(&mut self, call: PredId, added: usize, shapes: &Shapes, clauses: &mut Vec<Clause>) {
        let span = self.program[call].span;
        if clauses.is_empty() {
            let test = Test::Type(Type::Unforeseen, true);
            let unbound = Condition { test, left: Term::var(0), right: Term::nil(), span };
            let head = (0..=added as u32).map(Term::var).collect();
            clauses.push(clause(head, vec![Goal::Constraint(Constraint::Condition(unbound))], span));
        }
        let (modules, built) = (self.modules_among(shapes), self.buildable(shapes, added));
        for module in [None].into_iter().chain(modules.iter().copied().map(Some)) {
            for closure in shapes.iter().chain(&built).filter(|shape| shape.filled(Term::var).name().is_some()) {
                if !self.dispatched.insert((call, module, closure.clone())) {
                    continue;
                }
                let closure = closure.filled(Term::var);
                let more: Vec<Term> = (closure.var_limit()..).take(added).map(Term::var).collect();
                let head: Vec<Term> = [qualify(module, closure.clone())].into_iter().chain(more.clone()).collect();
                let namespace = Namespace::Query(module.unwrap_or_else(user));
                if matches!(closure.parts(), Some((":", [_, _]))) && self.names.find(namespace, colon(added)).is_none()
                {
                    clauses.push(unqualifying(call, head, &closure, module.map_or(&modules[..], |_| &[]), span));
                } else if let Some(goal) = extended(&closure, &more) {
                    clauses.extend(self.goal_cases(call, namespace, head, &goal, shapes));
                }
            }
        }
    }

    fn builds_names(&self) -> bool {
        self.from_library.values().any(|pred| self.makes_symbols(*pred))
    }

    /// The closures that the program may put together, and that are goals with this many more arguments.
    fn buildable(&self, shapes: &Shapes, added: usize) -> Vec<Shape> {
        if !self.builds_names() {
            return Vec::new();
        }
        let atoms = shapes
            .iter()
            .filter_map(|shape| if let Shape::Constant(Term::Atom(name)) = shape { Some(*name) } else { None });
        let named = atoms.flat_map(|name| (0..=WIDEST_CALL).map(move |arity| Functor { name, arity }));
        let given = named.filter(|functor| {
            functor.name.as_str() != "call" && (builtin::is_builtin(*functor) || library::always_has(*functor))
        });
        let closure = |Functor { name, arity }: Functor| {
            Shape::of(&Term::apply(name, (0..arity.checked_sub(added)? as u32).map(Term::var)))
        };
        self.names.own.keys().copied().sorted().chain(given).filter_map(closure).collect()
    }

    /// Makes `call/N` refuse the goals that it has no clause for, if the program can put one together.
    pub(super) fn refuse_built_goals(&mut self) {
        let calls: Vec<PredId> = self.program.ids().filter(|pred| self.program[*pred].origin == Origin::Meta).collect();
        for call in calls.into_iter().filter(|_| self.builds_names()).collect::<Vec<_>>() {
            let (Functor { arity, .. }, span, refused) =
                (self.program[call].functor, self.program[call].span, Functor::new("$built", 0));
            let known = self.dispatched.iter().filter(|(pred, module, _)| *pred == call && module.is_none());
            let unlike =
                known.map(|(.., shape)| Goal::Constraint(Constraint::Differ(Disequation::unlike(Term::var(0), shape))));
            let other = clause(
                (0..arity as u32).map(Term::var).collect(),
                unlike.chain([Goal::Impure(refused)]).collect(),
                span,
            );
            Arc::make_mut(&mut self.program[call].clauses).push(other);
            self.program.lacking.insert(refused, Lack::Built);
        }
    }

    /// The clauses for a goal whose arguments are variables.
    fn goal_cases(
        &mut self,
        call: PredId,
        namespace: Namespace,
        head: Vec<Term>,
        goal: &Term,
        shapes: &Shapes,
    ) -> Vec<Clause> {
        let (span, Some(functor)) = (self.program[call].span, goal.functor()) else { return Vec::new() };
        let callee = self.names.resolve(namespace, functor);
        // Which variables `some` and `all` bind is only known where they are written.
        let is_refused = matches!(functor.parts(), ("call", arity) if arity > WIDEST_CALL)
            || (callee == Callee::Builtin && matches!(functor.parts(), ("some" | "all", 2)));
        match callee {
            _ if is_refused => vec![clause(head, vec![Goal::Impure(functor)], span)],
            // Lists are the commonest data, and are goals only where Prolog loads files.
            Callee::Impure if functor.name == Symbol::cons() => Vec::new(),
            Callee::Missing => Vec::new(),
            // `phrase/3` tries each grammar body as a non-terminal too.
            Callee::Lacking(_) if grammar::connectives().any(|each| each.name == functor.name) => Vec::new(),
            Callee::Lacking(_) if [Symbol::cons(), Symbol::nil()].contains(&functor.name) => Vec::new(),
            _ => self.cases(call, namespace, head, goal, Role::Goal(0), |functor| {
                shapes.contains(&Shape::Compound(functor))
            }),
        }
    }

    /// The clauses of `head :- term`, where the arguments of the term are variables. A disjunction has one more for
    /// each kind of if-then-else that `occurs`.
    fn cases(
        &mut self,
        pred: PredId,
        namespace: Namespace,
        head: Vec<Term>,
        term: &Term,
        role: Role,
        occurs: impl Fn(Functor) -> bool,
    ) -> Vec<Clause> {
        let span = self.program[pred].span;
        let lists = |head: &[Term]| head[head.len() - role.added()..].to_vec();
        let (mut clauses, mut guards): (Vec<Clause>, Vec<Shape>) = (Vec::new(), Vec::new());
        let first = if let Some((";" | "|", [first, _])) = term.parts() { first.as_var() } else { None };
        for arrow in ["->", "*->"]
            .map(|name| Functor::new(name, 2))
            .into_iter()
            .filter(|arrow| first.is_some() && occurs(*arrow))
        {
            let if_then = Shape::Compound(arrow).filled(|place| Term::var(head.var_limit() + place));
            let value = |var| if Some(var) == first { if_then.clone() } else { Term::Var(var) };
            let (head, term) = (head.substitute(value), term.substitute(value));
            clauses.extend(self.passed(pred, namespace, &head, (&term, role, &lists(&head)), &[], span));
            guards.push(Shape::Compound(arrow));
        }
        let guards: Vec<Term> = first
            .into_iter()
            .flat_map(|first| guards.iter().map(move |shape| (first, shape)))
            .map(|(first, shape)| {
                Term::apply("\\=", [Term::Var(first), shape.filled(|place| Term::var(head.var_limit() + place))])
            })
            .collect();
        clauses.extend(self.passed(pred, namespace, &head, (term, role, &lists(&head)), &guards, span));
        clauses
    }

    fn dispatch_grammar(&mut self, phrase: PredId, shapes: &Shapes, clauses: &mut Vec<Clause>) {
        let span = self.program[phrase].span;
        let strings =
            shapes.iter().filter(|shape| matches!(shape, Shape::Constant(term) if term.as_string().is_some())).cloned();
        // A compiled program keeps this `phrase/3` as its own, so it has every connective.
        let forms: Vec<Shape> = grammar::connectives().map(Shape::Compound).chain(strings).collect();
        let modules = self.modules_among(shapes);
        for module in [None].into_iter().chain(modules.iter().copied().map(Some)) {
            let namespace = Namespace::Query(module.unwrap_or_else(user));
            let head = |body: &Term| vec![qualify(module, body.clone()), Term::var(2), Term::var(3)];
            for form in &forms {
                if self.dispatched.insert((phrase, module, form.clone())) {
                    let body = form.filled(Term::var);
                    clauses.extend(self.cases(phrase, namespace, head(&body), &body, Role::Grammar, |_| true));
                }
            }
            if shapes.contains(&Shape::Compound(colon(0)))
                && self.dispatched.insert((phrase, module, Shape::Compound(colon(0))))
            {
                let body = Shape::Compound(colon(0)).filled(Term::var);
                clauses.push(unqualifying(phrase, head(&body), &body, module.map_or(&modules[..], |_| &[]), span));
            }
            // The library has the clauses for terminals, which belong to no module.
            for list in [Term::nil(), Term::list([Term::var(0)], Term::var(1))].iter().filter(|_| module.is_some()) {
                if Shape::of(list).is_some_and(|shape| self.dispatched.insert((phrase, module, shape))) {
                    clauses.push(unqualifying(phrase, head(list), &head(list)[0], &[], span));
                }
            }
        }
    }

    /// The modules that the data name, and that have names of their own.
    fn modules_among(&self, shapes: &Shapes) -> Vec<Symbol> {
        let atom = |shape: &Shape| if let Shape::Constant(Term::Atom(name)) = shape { Some(*name) } else { None };
        let is_qualified = shapes.contains(&Shape::Compound(colon(0)));
        shapes.iter().filter_map(atom).filter(|name| is_qualified && self.names.distinct.contains(name)).collect()
    }

    pub(super) fn shapes(&self) -> Shapes {
        let (program, mut found) = (&self.program, Shapes::default());
        let is_dispatch = |pred: PredId| self.role_of(program.source_of(pred)).is_some();
        for pred in program.ids().filter(|pred| !is_dispatch(*pred)) {
            for clause in program.all_clauses(pred).iter() {
                let mut open: Vec<Term> = clause.head.clone();
                open.extend(clause.goals().filter(|goal| goal.constraint().is_none()).flat_map(Terms::terms));
                while let Some(term) = open.pop() {
                    // A transient atom may have become the name of a predicate since it was made.
                    let term = if term.args().is_empty() { term.with_symbols(&|_| false) } else { term };
                    found.extend(Shape::of(&term).filter(|_| !term.is_number()));
                    open.extend_from_slice(term.args());
                }
            }
        }
        found
    }
}

/// Makes `call/N` refuse a predicate that needs a goal with no logical reading. The passes, which know nothing of
/// Prolog's order, could take that goal out of it.
pub fn refuse_impure_callees(program: &mut Program) {
    let tainted = purity::tainted(program);
    for call in
        program.ids().filter(|pred| !tainted.is_empty() && program[*pred].origin == Origin::Meta).collect::<Vec<_>>()
    {
        let mut clauses = program[call].clauses.to_vec();
        for literal in clauses.iter_mut().flat_map(|clause| &mut clause.body) {
            let callee = literal.goal.atom().filter(|atom| tainted.binary_search(&atom.pred).is_ok());
            if let Some(cause) = callee.and_then(|atom| purity::reached(program, atom.pred).first().copied()) {
                *literal = Literal::new(Goal::Impure(cause.functor), cause.span);
            }
        }
        program[call].define(clauses);
    }
}

/// `:/2`, with some more arguments.
fn colon(added: usize) -> Functor {
    Functor::new(":", 2 + added)
}

fn qualify(module: Option<Symbol>, term: Term) -> Term {
    module.map_or(term.clone(), |module| Term::apply(":", [Term::Atom(module), term]))
}

/// The clause that takes a module off `Module:Goal`. It leaves these modules to clauses of their own, and one that
/// stands before another has no effect.
fn unqualifying(pred: PredId, head: Vec<Term>, goal: &Term, others: &[Symbol], span: Span) -> Clause {
    let inner = if head[0] == *goal { &goal.args()[1] } else { goal };
    let unlike = |module: &Symbol| Disequation { left: goal.args()[0].clone(), right: Term::Atom(*module) };
    let call = Goal::Call(Atom { pred, args: [inner].into_iter().chain(&head[1..]).cloned().collect() });
    let guards = others.iter().map(|module| Goal::Constraint(Constraint::Differ(unlike(module))));
    let goals = guards.chain([call]).collect();
    clause(head, goals, span).tidied()
}

fn clause(head: Vec<Term>, goals: Vec<Goal>, span: Span) -> Clause {
    let body = goals.into_iter().map(|goal| Literal::new(goal, span)).collect();
    Clause { names: vec![Symbol::new("_"); head.var_limit() as usize], head, body, span }
}
