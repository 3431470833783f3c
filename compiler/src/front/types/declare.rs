//! Reading `:- signature`, `:- type` and `:- pred`.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::problem::Problem;
use super::universe::{Signature, Symbols, universe};
use crate::front::syntax::Sentence;
use crate::ir::types::{Definition, Types, built_in};
use crate::ir::{Functor, Origin, Program, Shape, Span, Term, Terms, VarSet, deep, is_general};

type Definitions = IndexMap<Functor, Definition, FxBuildHasher>;

pub(super) fn read(program: &mut Program, directives: &[Sentence], is_closed: bool) -> (Types, Vec<Problem>) {
    let (mut types, mut problems): (Types, Vec<Problem>) = Default::default();
    let mut signatures: Vec<Signature> = Vec::new();
    let mut mentions: Vec<(Term, Span)> = Vec::new();
    for Sentence { term, layout, .. } in directives {
        let span = layout.span;
        let outcome = match term.parts() {
            Some(("signature", [list])) => Signature::read(list, span).map(|read| signatures.push(read)),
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
    let signature = signatures.into_iter().reduce(Signature::join);
    if is_closed || signature.is_some() {
        types.universe = Some(universe(program, &types, signature, &mut problems));
    }
    (types, problems)
}

fn definition(declaration: &Term, span: Span) -> Result<(Functor, Definition), Problem> {
    let Some(("--->", [name, alternatives])) = declaration.parts() else { return Err(Problem::BadType { span }) };
    let mut parameters: VarSet = name.vars();
    let alternatives = alternatives.renumbered(&mut parameters);
    let (mut constructors, mut rest): (Vec<Term>, &Term) = (Vec::new(), &alternatives);
    while let Some((";" | "|", [first, others])) = rest.parts() {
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
fn empty_type(definitions: &Definitions) -> Option<Problem> {
    // Whether an instance has a term depends only on which of its arguments have one.
    type Known = IndexMap<(Functor, Vec<bool>), bool, FxBuildHasher>;
    fn has_term(name: &Term, parameters: &[bool], definitions: &Definitions, known: &mut Known) -> bool {
        match name.functor().filter(|functor| definitions.contains_key(functor)) {
            Some(functor) => {
                let args = name.args().iter().map(|arg| deep(|| has_term(arg, parameters, definitions, known)));
                let key = (functor, args.collect());
                *known.entry(key).or_default()
            }
            None => name.as_var().is_none_or(|var| parameters[var.index()]),
        }
    }
    let mut known: Known = definitions.keys().map(|name| ((*name, vec![true; name.arity]), false)).collect();
    loop {
        let (count, mut has_grown) = (known.len(), false);
        for index in 0..count {
            let (name, parameters) = known.keys()[index].clone();
            let is_built =
                |each: &Term| each.args().iter().all(|arg| has_term(arg, &parameters, definitions, &mut known));
            let is_inhabited = definitions[&name].constructors.iter().any(is_built);
            has_grown |= std::mem::replace(&mut known[index], is_inhabited) != is_inhabited;
        }
        if !has_grown && known.len() == count {
            let mut declared = definitions.iter().zip(known.values());
            let ((functor, Definition { span, .. }), _) = declared.find(|(_, is_inhabited)| !**is_inhabited)?;
            return Some(Problem::EmptyType { functor: *functor, span: *span });
        }
    }
}
