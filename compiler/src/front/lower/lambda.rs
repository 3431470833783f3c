//! The lambdas of `library(yall)`: `[X, Y]>>Goal`, and `Free/[X, Y]>>Goal`.
//!
//! A variable that the clause has outside any lambda is shared with it, as are those in `Free`. Any other is new at each
//! call, and so is a parameter that no earlier goal has. `lift` then makes a predicate of the lambda.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::body::{Body, BodyReader, equation};
use super::problem::Problem;
use crate::front::syntax::{Layout, Sentence, Variable};
use crate::ir::{Symbol, Term, Terms, Var, VarSet, deep};

/// The parts of a lambda.
pub struct Lambda<'a> {
    /// What stands before the `/`.
    pub free: Option<&'a Term>,
    pub parameters: Vec<&'a Term>,
    pub body: &'a Term,
}

impl<'a> Lambda<'a> {
    /// The parts of a lambda, which may have the arguments of a call after them.
    pub fn of(term: &'a Term) -> Option<Lambda<'a>> {
        let (">>", [head, body, ..]) = term.parts()? else { return None };
        let (free, list) = if let Some(("/", [free, list])) = head.parts() { (Some(free), list) } else { (None, head) };
        let (parameters, tail) = list.list_items();
        tail.is_nil().then_some(Lambda { free, parameters, body })
    }
}

fn has_lambda(term: &Term) -> bool {
    !term.is_ground() && (Lambda::of(term).is_some() || deep(|| term.args().iter().any(has_lambda)))
}

/// The variables of a term that stand outside its lambdas.
fn outer_variables(term: &Term, found: &mut VarSet) {
    match Lambda::of(term) {
        Some(lambda) => found.extend(lambda.free.into_iter().flat_map(Terms::vars)),
        None if term.is_ground() => {}
        None => {
            found.extend(term.as_var());
            deep(|| term.args().iter().for_each(|arg| outer_variables(arg, found)));
        }
    }
}

/// A sentence in which each lambda has variables of its own, whose names begin with `_`. The `given` ones have
/// values from outside, and so are shared.
pub fn renamed_apart<'a>(sentence: &'a Sentence, given: &[Var]) -> Cow<'a, Sentence> {
    if !has_lambda(&sentence.term) {
        return Cow::Borrowed(sentence);
    }
    let (mut shared, mut variables) = (given.iter().copied().collect::<VarSet>(), sentence.variables.clone());
    outer_variables(&sentence.term, &mut shared);
    let mut part = |term: &Term| renamed(term, &shared, &mut VarSet::default(), &mut variables);
    // A parameter with the name of one in the head is most likely the output there.
    let term = match sentence.term.parts() {
        Some((neck @ (":-" | "-->"), [head, body])) => Term::apply(neck, [part(head), part(body)]),
        _ => part(&sentence.term),
    };
    Cow::Owned(Sentence { term, layout: sentence.layout.clone(), variables })
}

/// `earlier` has the shared variables to the left of the term.
fn renamed(term: &Term, shared: &VarSet, earlier: &mut VarSet, variables: &mut Vec<Variable>) -> Term {
    let Some(name) = term.name().filter(|_| !term.is_ground()) else {
        earlier.extend(term.as_var());
        return term.clone();
    };
    let Some(lambda) = Lambda::of(term) else {
        return deep(|| Term::apply(name, term.args().iter().map(|arg| renamed(arg, shared, earlier, variables))));
    };
    let (parameters, mut own) =
        (lambda.parameters.into_iter().flat_map(Terms::vars).collect::<VarSet>(), VarSet::default());
    term.args().iter().for_each(|arg| outer_variables(arg, &mut own));
    own.retain(|var| !shared.contains(var) || (parameters.contains(var) && !earlier.contains(var)));
    let mut copy = |var: &Var| {
        let name = Symbol::new(&format!("_{}", variables[var.index()].name.as_str().trim_start_matches('_')));
        variables.push(Variable { name, spans: Default::default() });
        (*var, Var(variables.len() as u32 - 1))
    };
    let copies: FxHashMap<Var, Var> = own.iter().map(&mut copy).collect();
    let term = term.substitute(|var| Term::Var(copies.get(&var).copied().unwrap_or(var)));
    let shared: VarSet = shared.iter().chain(copies.values()).copied().collect();
    let mut inside = earlier.clone();
    deep(|| Term::apply(name, term.args().iter().map(|arg| renamed(arg, &shared, &mut inside, variables))))
}

impl BodyReader<'_> {
    /// The body for a call of a lambda. The arguments that it has no parameters for are added to its goal.
    pub(super) fn applied(&mut self, lambda: &Lambda, args: &[Term], layout: &Layout) -> Body {
        let span = layout.span;
        let Some(more) = args.get(lambda.parameters.len()..) else {
            return self.refuse(Problem::TooManyParameters { span });
        };
        let mut parts: Vec<Body> =
            lambda.parameters.iter().zip(args).map(|(parameter, arg)| equation(parameter, arg, span)).collect();
        parts.push(self.opaque(|reader| reader.extended(lambda.body, more, layout)));
        Body::And(parts)
    }
}
