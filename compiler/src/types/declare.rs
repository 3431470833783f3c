//! Reading `:- signature`, `:- type` and `:- pred`, and closing the signature.

use indexmap::{IndexMap, IndexSet};
use obvert_runtime::unstable::{Constraint, Functor, Goal, Shape, Sort, Span, Terms, Type, VarSet};
use obvert_runtime::{Symbol, Term};
use rustc_hash::FxBuildHasher;

use super::problem::Problem;
use super::{Definition, Types, built_in};
use crate::clause::is_general;
use crate::program::{Origin, Program};
use crate::syntax::Sentence;

type Symbols = IndexSet<Shape, FxBuildHasher>;

/// Whether a goal is `'$type'(X, Type)`, which compiled output has where nothing else gives a type.
pub(super) fn is_annotation(program: &Program, goal: &Goal) -> bool {
    matches!(goal, Goal::Call(atom) if program[atom.pred].functor.parts() == ("$type", 2))
}

pub(super) fn read(program: &mut Program, directives: &[Sentence], is_closed: bool) -> (Types, Vec<Problem>) {
    let (mut types, mut problems): (Types, Vec<Problem>) = Default::default();
    let mut signature: Option<(Symbols, Span)> = None;
    let mut mentions: Vec<(Term, Span)> = Vec::new();
    for Sentence { term, layout, .. } in directives {
        let span = layout.span;
        let outcome = match term.parts() {
            Some(("signature", [list])) => {
                symbols(list, span).map(|symbols| signature.get_or_insert((Symbols::default(), span)).0.extend(symbols))
            }
            Some(("type", [declaration])) => definition(declaration, span).and_then(|(name, definition)| {
                mentions.extend(
                    definition
                        .constructors
                        .iter()
                        .flat_map(|constructor| constructor.args())
                        .map(|name| (name.clone(), span)),
                );
                types
                    .definitions
                    .insert(name, definition)
                    .map_or(Ok(()), |_| Err(Problem::Twice { functor: name, span }))
            }),
            Some(("pred", [head])) => head.functor().ok_or(Problem::BadPred { span }).and_then(|functor| {
                mentions.extend(head.args().iter().map(|name| (name.clone(), span)));
                let pred = program
                    .find(functor)
                    .filter(|pred| matches!(program[*pred].origin, Origin::Source | Origin::Library));
                let pred = pred.unwrap_or_else(|| program.add(functor, Origin::Source, span));
                types
                    .declared
                    .insert(pred, head.args().to_vec().renumbered(&mut VarSet::default()))
                    .map_or(Ok(()), |_| Err(Problem::Twice { functor, span }))
            }),
            _ => Ok(()),
        };
        problems.extend(outcome.err());
    }
    while let Some((name, span)) = mentions.pop() {
        let is_known = |functor: Functor| {
            types.definitions.contains_key(&functor) || built_in(functor).is_some() || functor.parts() == ("any", 0)
        };
        if name.as_var().is_none() && !name.functor().is_some_and(is_known) {
            problems.push(Problem::UnknownType { name, span });
        } else {
            mentions.extend(name.args().iter().map(|arg| (arg.clone(), span)));
        }
    }
    problems.extend(empty_type(&types.definitions));
    if is_closed || signature.is_some() {
        types.universe = Some(universe(program, &types, signature, &mut problems));
    }
    (types, problems)
}

fn symbols(list: &Term, span: Span) -> Result<Vec<Shape>, Problem> {
    let symbol = |item: &Term| match item.parts()? {
        ("/", [constant, Term::Int(0)]) if constant.is_ground() && constant.args().is_empty() => {
            Some(Shape::Constant(constant.clone()))
        }
        ("/", [Term::Atom(name), Term::Int(arity @ 1..=1024)]) => {
            Some(Shape::Compound(Functor::new(*name, *arity as usize)))
        }
        _ => None,
    };
    let (items, tail) = list.list_items();
    items.into_iter().map(symbol).collect::<Option<_>>().filter(|_| tail.is_nil()).ok_or(Problem::BadSignature { span })
}

fn definition(declaration: &Term, span: Span) -> Result<(Functor, Definition), Problem> {
    let Some(("--->", [name, alternatives])) = declaration.parts() else { return Err(Problem::BadType { span }) };
    let mut parameters: VarSet = name.vars();
    let alternatives = alternatives.renumbered(&mut parameters);
    let (mut constructors, mut rest): (Vec<Term>, &Term) = (Vec::new(), &alternatives);
    while let Some((";", [first, others])) = rest.parts() {
        constructors.push(first.clone());
        rest = others;
    }
    constructors.push(rest.clone());
    let shapes: Symbols = constructors.iter().filter_map(Shape::of).collect();
    let is_sound =
        is_general(name.args()) && parameters.len() == name.args().len() && shapes.len() == constructors.len();
    name.functor()
        .filter(|_| is_sound)
        .map(|name| (name, Definition { constructors, span }))
        .ok_or(Problem::BadType { span })
}

/// A type that has no finite term, even if its parameters have.
fn empty_type(definitions: &IndexMap<Functor, Definition, FxBuildHasher>) -> Option<Problem> {
    let mut empty: Vec<Functor> = definitions.keys().copied().collect();
    loop {
        let has_term = |name: &Term| name.functor().is_none_or(|functor| !empty.contains(&functor));
        let still: Vec<Functor> = empty
            .iter()
            .copied()
            .filter(|name| !definitions[name].constructors.iter().any(|each| each.args().iter().all(has_term)))
            .collect();
        if still.len() == empty.len() {
            return empty.first().map(|name| Problem::EmptyType { functor: *name, span: definitions[name].span });
        }
        empty = still;
    }
}

/// The sort of all terms: over the declared symbols, or else over those that the program holds.
fn universe(program: &Program, types: &Types, signature: Option<(Symbols, Span)>, problems: &mut Vec<Problem>) -> Sort {
    let declared_at = signature.as_ref().map(|(_, span)| *span);
    let mut symbols: Symbols = signature.map(|(symbols, _)| symbols).unwrap_or_default();
    symbols.extend(types.definitions.values().flat_map(|definition| &definition.constructors).filter_map(Shape::of));
    let goals = || {
        program
            .ids()
            .filter(|pred| program[*pred].origin != Origin::Meta)
            .flat_map(|pred| program[pred].clauses.iter().flat_map(|clause| clause.goals()))
    };
    let computes = goals()
        .filter_map(Goal::constraint)
        .filter_map(Constraint::condition)
        .any(|condition| condition.to_term().args().len() == 2);
    let mut is_assured = true;
    for (shape, (span, is_own)) in
        used_symbols(program).into_iter().filter(|(shape, _)| !(computes && shape.filled(Term::var).is_number()))
    {
        match declared_at {
            None => drop(symbols.insert(shape)),
            Some(_) if symbols.contains(&shape) => {}
            Some(signature) if is_own => problems.push(Problem::Stranger { shape, span, signature }),
            Some(_) => is_assured = false,
        }
    }
    if !computes && symbols.iter().all(|shape| shape.arity() > 0) {
        problems.extend(declared_at.map(|span| Problem::NoConstant { span }));
        // The Herbrand universe is never empty.
        symbols.insert(Shape::Constant(Term::atom("a")));
    }
    let sort = Sort::declare(Term::Atom(Symbol::new("any")), computes.then_some(Type::Number));
    sort.define(
        symbols
            .into_iter()
            .map(|shape| (vec![sort; shape.arity()], shape))
            .map(|(sorts, shape)| (shape, sorts))
            .collect(),
    );
    if is_assured {
        sort.assure();
    }
    sort
}

/// Each symbol in the program's data, with its first place and whether that is the user's.
fn used_symbols(program: &Program) -> IndexMap<Shape, (Span, bool), FxBuildHasher> {
    let mut found: IndexMap<Shape, (Span, bool), FxBuildHasher> = IndexMap::default();
    let is_own = |pred| program[program.source_of(pred)].origin != Origin::Library;
    let (own, library): (Vec<_>, Vec<_>) =
        program.ids().filter(|pred| program[*pred].origin != Origin::Meta).partition(|pred| is_own(*pred));
    for pred in own.into_iter().chain(library) {
        for clause in program.all_clauses(pred).iter() {
            let in_body =
                clause.body.iter().filter(|literal| !is_annotation(program, &literal.goal)).flat_map(|literal| {
                    let terms: Vec<Term> = match &literal.goal {
                        Goal::Call(atom) | Goal::Not(atom) => atom.args.clone(),
                        goal => super::check::equated(goal).into_iter().flat_map(<[Term; 2]>::from).collect(),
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
                    found.entry(shape).or_insert((span, is_own(pred)));
                }
                open.extend(term.args().iter().rev().map(|arg| (arg.clone(), span)));
            }
        }
    }
    found
}
