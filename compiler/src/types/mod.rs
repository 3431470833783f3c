//! Closed signatures and types.
//!
//! Both come down to giving each variable a [`Sort`] where it is created: in a query, or as a local
//! variable of a clause. Unification carries the sort to wherever the variable goes, and the solver
//! takes it into account. So nothing else needs to know, and polymorphic predicates need no copies.

mod check;
mod declare;
mod problem;

use std::cell::RefCell;
use std::rc::Rc;

use indexmap::IndexMap;
use obvert_runtime::unstable::{
    Clause, Constraint, Constructors, Functor, Goal, Literal, PredId, Shape, Sort, Span, Terms, Type, deep,
};
use obvert_runtime::{Term, Var};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::diagnostic::Diagnostic;
use crate::program::{Origin, Program};
use crate::syntax::Sentence;

/// A type that grows as it recurses, such as `t(T) ---> c(t(f(T)))`, has no sort past this size.
const LARGEST_TYPE: usize = 24;

/// A `:- type` declaration.
#[derive(Clone, Debug)]
pub struct Definition {
    /// Its constructors, with types as their arguments. Its parameters are the first variables.
    pub constructors: Vec<Term>,
    span: Span,
}

/// What a program says of the terms that its variables range over. A type is a term.
#[derive(Debug, Default)]
pub struct Types {
    /// All the terms, where the signature is closed.
    pub universe: Option<Sort>,
    /// The declared types.
    pub definitions: IndexMap<Functor, Definition, FxBuildHasher>,
    /// The types of the arguments of the predicates with a `:- pred`.
    pub declared: IndexMap<PredId, Vec<Term>, FxBuildHasher>,
    /// Those of the others, as far as the declared ones that they call decide them.
    inferred: FxHashMap<PredId, Vec<Term>>,
    /// Whether every term in the program has been checked against a type.
    pub is_tight: bool,
    sorts: RefCell<FxHashMap<Term, Option<Sort>>>,
}

/// The constants of a built-in type.
fn built_in(functor: Functor) -> Option<Type> {
    Some(match functor.parts() {
        ("int" | "integer", 0) => Type::Integer,
        ("float", 0) => Type::Float,
        ("number", 0) => Type::Number,
        ("atom", 0) => Type::Atom,
        ("string", 0) => Type::String,
        _ => return None,
    })
}

impl Types {
    /// The sort of a type. One that holds a variable or `any` has none.
    pub fn sort(&self, name: &Term) -> Option<Sort> {
        if let Some(known) = self.sorts.borrow().get(name) {
            return *known;
        }
        let (functor, mut open) = (name.functor()?, vec![name.clone()]);
        let mut met: Vec<Term> = Vec::new();
        while let Some(each) = open.pop() {
            let is_sorted = each.size() <= LARGEST_TYPE
                && each.functor().is_some_and(|each| self.definitions.contains_key(&each) || built_in(each).is_some());
            if !is_sorted {
                return *self.sorts.borrow_mut().entry(name.clone()).or_default();
            }
            if !met.contains(&each) {
                open.extend(self.constructors(&each).iter().flat_map(|constructor| constructor.args().to_vec()));
                met.push(each);
            }
        }
        let sort = Sort::declare(name.clone(), built_in(functor).filter(|_| !self.definitions.contains_key(&functor)));
        self.sorts.borrow_mut().insert(name.clone(), Some(sort));
        let entry = |constructor: &Term| {
            Some((
                Shape::of(constructor)?,
                constructor.args().iter().map(|arg| deep(|| self.sort(arg))).collect::<Option<_>>()?,
            ))
        };
        sort.define(self.constructors(name).iter().filter_map(entry).collect::<Constructors>());
        if self.is_tight {
            sort.assure();
        }
        Some(sort)
    }

    /// The constructors of an instance of a declared type.
    fn constructors(&self, name: &Term) -> Vec<Term> {
        let definition = name.functor().and_then(|functor| self.definitions.get(&functor));
        definition.map_or_else(Vec::new, |definition| {
            definition.constructors.substitute(|var| name.args()[var.index()].clone())
        })
    }

    /// Whether a type is made of declared types and variables alone.
    pub fn is_declared(&self, name: &Term) -> bool {
        name.functor().is_none_or(|functor| self.definitions.contains_key(&functor))
            && name.args().iter().all(|arg| deep(|| self.is_declared(arg)))
    }

    /// The declared types that have a constructor of this shape.
    pub fn owners(&self, shape: &Shape) -> impl Iterator<Item = (Functor, &Definition)> {
        let has = |definition: &Definition| {
            definition.constructors.iter().any(|constructor| Shape::of(constructor).as_ref() == Some(shape))
        };
        self.definitions
            .iter()
            .filter(move |(_, definition)| has(definition))
            .map(|(functor, definition)| (*functor, definition))
    }

    /// The sort of each variable of a clause, where the clause decides it.
    pub fn sorts_of(&self, program: &Program, pred: PredId, clause: &Clause) -> Vec<Option<Sort>> {
        check::types_of(self, program, pred, clause).iter().map(|name| self.sort(name).or(self.universe)).collect()
    }
}

/// Reads the declarations, checks the program against them, and gives its variables their sorts.
pub fn apply(program: &mut Program, directives: &[Sentence], is_closed: bool) -> Vec<Diagnostic> {
    let (mut types, mut problems) = declare::read(program, directives, is_closed);
    if types.universe.is_none() && types.definitions.is_empty() && types.declared.is_empty() || !problems.is_empty() {
        return problems.into_iter().map(Diagnostic::from).collect();
    }
    let mut typed = check::check(&mut types, program, &mut problems);
    for pred in program.ids().filter(|pred| program[*pred].origin != Origin::Meta).collect::<Vec<_>>() {
        let mut clauses = program[pred].clauses.to_vec();
        for (number, clause) in clauses.iter_mut().enumerate() {
            let names = typed.remove(&(pred, number)).unwrap_or_default();
            let given = if program[pred].origin == Origin::Query { Default::default() } else { clause.head.vars() };
            let sort = |var: Var| names.get(var.index()).and_then(|name| types.sort(name)).or(types.universe);
            let created = clause.vars().into_iter().filter(|var| !given.contains(var));
            let goals =
                created.filter_map(|var| Some(Goal::Constraint(Constraint::Sorted(Term::Var(var), sort(var)?))));
            let literals: Vec<Literal> = goals.map(|goal| Literal { goal, span: clause.span }).collect();
            clause.body.retain(|literal| !declare::is_annotation(program, &literal.goal));
            clause.body.splice(0..0, literals);
        }
        program[pred].define(clauses);
    }
    program.types = Some(Rc::new(types));
    problems.into_iter().map(Diagnostic::from).collect()
}
