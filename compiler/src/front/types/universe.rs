//! The Herbrand universe of a closed signature, as a sort.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::goals::{equated, is_annotation};
use super::problem::Problem;
use crate::analysis::dependency::closure;
use crate::ir::types::{self, Types};
use crate::ir::{
    Constraint, Fold, Functor, Goal, Origin, PredId, Primitive, Program, Shape, Sort, Span, Symbol, Term, Type,
};

pub(super) type Symbols = IndexSet<Shape, FxBuildHasher>;

/// The largest arity in a signature, whose sort holds a list of that length for the symbol.
const LARGEST_ARITY: i64 = 1024;

/// What the `:- signature` directives list.
#[derive(Default)]
pub(super) struct Signature {
    pub symbols: Symbols,
    pub has_numbers: bool,
    /// The first of them.
    pub span: Span,
}

impl Signature {
    /// The symbols of one directive.
    pub fn read(list: &Term, span: Span) -> Result<Signature, Problem> {
        let ((items, tail), mut read) = (list.list_items(), Signature { span, ..Signature::default() });
        for item in items {
            match item.parts() {
                Some(("number", [])) => read.has_numbers = true,
                Some(("/", [constant, Term::Int(0)])) if constant.is_ground() && constant.args().is_empty() => {
                    read.symbols.insert(Shape::Constant(constant.clone()));
                }
                Some(("/", [Term::Atom(name), Term::Int(arity @ 1..=LARGEST_ARITY)])) => {
                    read.symbols.insert(Shape::Compound(Functor::new(*name, *arity as usize)));
                }
                _ => return Err(Problem::BadSignature { span }),
            }
        }
        tail.is_nil().then_some(read).ok_or(Problem::BadSignature { span })
    }

    pub fn join(mut self, later: Signature) -> Signature {
        self.symbols.extend(later.symbols);
        Signature { has_numbers: self.has_numbers || later.has_numbers, ..self }
    }
}

/// The sort of all terms: over the declared symbols, or else over those that the program holds.
pub(super) fn universe(
    program: &Program,
    types: &Types,
    signature: Option<Signature>,
    problems: &mut Vec<Problem>,
) -> Sort {
    let declared_at = signature.as_ref().map(|signature| signature.span);
    let Signature { mut symbols, has_numbers, .. } = signature.unwrap_or_default();
    symbols.extend(types.definitions.values().flat_map(|definition| &definition.constructors).filter_map(Shape::of));
    let goals = || {
        program
            .ids()
            .filter(|pred| program[*pred].origin != Origin::Meta)
            .flat_map(|pred| program[pred].clauses.iter().flat_map(|clause| clause.goals()))
    };
    let computes = has_numbers
        || program.ids().any(|pred| matches!(fold_of(program, pred), Some(Fold::Count | Fold::Sum | Fold::Extreme(_))))
        || goals()
            .filter_map(Goal::constraint)
            .filter_map(Constraint::condition)
            .any(|condition| condition.to_term().args().len() == 2);
    let mut is_assured = true;
    for (shape, (span, used_by)) in
        used_symbols(program).into_iter().filter(|(shape, _)| !(computes && shape.filled(Term::var).is_number()))
    {
        match declared_at {
            _ if symbols.contains(&shape) => {}
            _ if shape.filled(Term::var).functor().is_some_and(|functor| program.lifted.contains_key(&functor)) => {
                symbols.insert(shape);
            }
            None if used_by != UsedBy::Callable => drop(symbols.insert(shape)),
            Some(signature) if used_by == UsedBy::Program => {
                problems.push(Problem::OutsideSignature { shape, span, signature })
            }
            _ => is_assured = false,
        }
    }
    if !computes && symbols.iter().all(|shape| shape.arity() > 0) {
        problems.extend(declared_at.map(|span| Problem::NoConstant { span }));
        // The Herbrand universe is never empty.
        symbols.insert(Shape::Constant(Term::atom("a")));
    }
    types::universe(symbols.into_iter().collect(), computes.then_some(Type::Number), is_assured)
}

fn fold_of(program: &Program, pred: PredId) -> Option<Fold> {
    if let Some(Primitive::Aggregate(aggregate)) = program[pred].primitive { Some(aggregate.fold) } else { None }
}

/// Where a symbol is used.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum UsedBy {
    Program,
    /// A predicate of the library that the program calls.
    Library,
    /// One that `call/N` could reach only because its name is among the data.
    Callable,
}

/// Each symbol in the program's data, with its first use.
fn used_symbols(program: &Program) -> IndexMap<Shape, (Span, UsedBy), FxBuildHasher> {
    let mut found: IndexMap<Shape, (Span, UsedBy), FxBuildHasher> = IndexMap::default();
    let origin = |pred: PredId| program[program.source_of(pred)].origin;
    let own = program.ids().filter(|pred| matches!(origin(*pred), Origin::Source | Origin::Query));
    let called = closure(program, own, |pred| {
        let shortcuts = program[pred].shortcuts.iter().map(|shortcut| shortcut.pred);
        program[pred].callees().chain(program[pred].dual).chain(shortcuts).filter(move |_| origin(pred) != Origin::Meta)
    });
    let used_by = |pred: PredId| match origin(pred) {
        Origin::Library if called.binary_search(&pred).is_ok() => UsedBy::Library,
        Origin::Library => UsedBy::Callable,
        _ => UsedBy::Program,
    };
    for pred in program.ids().filter(|pred| program[*pred].origin != Origin::Meta).sorted_by_key(|pred| used_by(*pred))
    {
        let built = match fold_of(program, pred) {
            Some(Fold::Bag | Fold::Set) => {
                vec![Shape::Constant(Term::nil()), Shape::Compound(Functor::new(Symbol::cons(), 2))]
            }
            Some(Fold::Witnessed(extreme)) => vec![Shape::Compound(Functor::new(extreme.name(), 2))],
            _ => Vec::new(),
        };
        built.into_iter().for_each(|shape| _ = found.entry(shape).or_insert((program[pred].span, used_by(pred))));
        for clause in program.all_clauses(pred).iter() {
            let in_body =
                clause.body.iter().filter(|literal| !is_annotation(program, &literal.goal)).flat_map(|literal| {
                    let terms: Vec<Term> = match &literal.goal {
                        Goal::Call(atom) | Goal::Not(atom) => atom.args.clone(),
                        goal => equated(goal).into_iter().flat_map(<[Term; 2]>::from).collect(),
                    };
                    terms.into_iter().map(|term| (term, literal.span))
                });
            let mut open: Vec<(Term, Span)> =
                clause.head.iter().map(|arg| (arg.clone(), clause.span)).chain(in_body).collect();
            open.reverse();
            while let Some((term, span)) = open.pop() {
                // Continuations are the compiler's own terms, which no variable ranges over.
                if let Some(shape) =
                    Shape::of(&term).filter(|_| !term.name().is_some_and(|name| name.as_str().starts_with('$')))
                {
                    found.entry(shape).or_insert((span, used_by(pred)));
                }
                open.extend(term.args().iter().rev().map(|arg| (arg.clone(), span)));
            }
        }
    }
    found
}
