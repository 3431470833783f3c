//! The name and the arguments of a term.

use super::operand::{count, integer, items, known, mistyped, with};
use super::{Answers, Undecided};
use crate::solver::fault::{Cause, Expected};
use crate::term::{Term, Terms, TextKind};

/// The most arguments of a term that `functor/3` makes.
const WIDEST: usize = 1 << 20;

fn name_of(term: &Term) -> Term {
    term.name().map_or_else(|| term.clone(), Term::Atom)
}

fn built(name: &Term, args: Vec<Term>) -> Result<Term, Undecided> {
    match name.text() {
        _ if name.as_var().is_some() || !name.args().is_empty() => Err(mistyped(Expected::Atomic, name)),
        _ if args.is_empty() => Ok(name.clone()),
        Some((TextKind::Atom, name)) => Ok(Term::apply(name, args)),
        _ => Err(mistyped(Expected::Atom, name)),
    }
}

pub fn functor(args: &[Term]) -> Answers {
    if args[0].as_var().is_none() {
        return Ok(vec![vec![args[0].clone(), name_of(&args[0]), integer(args[0].args().len())]]);
    }
    let (arity, first) = (count(&args[2])?, args.to_vec().var_limit());
    if arity > WIDEST {
        return Err(Cause::TooManyArguments.into());
    }
    Ok(with(args, 0, built(&args[1], (first..).take(arity).map(Term::var).collect())?))
}

pub fn arg(args: &[Term]) -> Answers {
    let parts = args[1].args();
    if parts.is_empty() {
        return Err(mistyped(Expected::Compound, &args[1]));
    }
    let wanted = known(count(&args[0]))?;
    let found = parts.iter().zip(1..).filter(|(_, place)| wanted.is_none_or(|wanted| wanted == *place));
    Ok(found.map(|(part, place)| vec![integer(place), args[1].clone(), part.clone()]).collect())
}

/// `=../2`
pub fn univ(args: &[Term]) -> Answers {
    if args[0].as_var().is_none() {
        let parts: Vec<Term> = [name_of(&args[0])].into_iter().chain(args[0].args().iter().cloned()).collect();
        return Ok(with(args, 1, Term::list(parts, Term::nil())));
    }
    match &items(&args[1])?[..] {
        [name, parts @ ..] => Ok(with(args, 0, built(name, parts.iter().copied().cloned().collect())?)),
        [] => Err(mistyped(Expected::NonEmptyList, &args[1])),
    }
}

/// The answers, if their first argument is compound. Here no compound term has zero arguments.
fn of_compound(answers: Vec<Vec<Term>>) -> Answers {
    match answers.iter().find(|answer| answer[0].args().is_empty()) {
        Some(answer) => Err(mistyped(Expected::Compound, &answer[0])),
        None => Ok(answers),
    }
}

pub fn compound_name_arity(args: &[Term]) -> Answers {
    of_compound(functor(args)?)
}

pub fn compound_name_arguments(args: &[Term]) -> Answers {
    of_compound(match &args[0] {
        Term::Var(_) => with(args, 0, built(&args[1], items(&args[2])?.into_iter().cloned().collect())?),
        term => vec![vec![term.clone(), name_of(term), Term::list(term.args().to_vec(), Term::nil())]],
    })
}
