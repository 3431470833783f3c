//! What an aggregate makes of the answers in one group.

use crate::ir::{Aggregate, Extreme, Fold};
use crate::solver::arithmetic::{Function, Number, evaluate};
use crate::solver::fault::Cause;
use crate::solver::standard;
use crate::term::Term;

/// The nodes of one value that count as memory. Its size is that of a tree, though it may share its subterms.
const MOST_COUNTED_NODES: usize = 1 << 12;

pub(super) enum Accumulator {
    Count(i64),
    Sum(Number),
    /// The best value, and its witness if there is one.
    Best(Option<Vec<Term>>),
    Items(Vec<Term>),
    /// The key and the values of each answer, to be folded once the repeats are gone.
    Keyed(Vec<Term>),
    First,
    /// The result, which later answers do not change.
    Done(Option<Vec<Term>>),
}

fn number(expression: &Term) -> Result<Number, Cause> {
    Number::of(expression).map_or_else(|| evaluate(expression)?.ok_or(Cause::NotGround), Ok)
}

fn apply(name: &str, operands: &[Number; 2]) -> Result<Number, Cause> {
    Function::named((name, 2)).ok_or(Cause::NoResult)?.apply(operands)
}

/// A value as it is compared: a number if it is an expression, and otherwise a term in the standard order.
fn compared(value: &Term) -> Result<Term, Cause> {
    match number(value) {
        Err(Cause::NotANumber(_)) => Ok(value.clone()),
        number => number?.into_term(),
    }
}

/// The better of two answers, or else the earlier. One value that is not a number among numbers is a mistake.
fn better(extreme: Extreme, old: Vec<Term>, new: Vec<Term>) -> Result<Vec<Term>, Cause> {
    let order = match (Number::of(&new[0]), Number::of(&old[0])) {
        (Some(one), Some(other)) if new.len() == 1 => {
            return Ok(vec![apply(extreme.name(), &[other, one])?.into_term()?]);
        }
        (Some(one), Some(other)) => one.compare(&other),
        (None, None) => standard::order(&new[0], &old[0]),
        (None, Some(_)) => return Err(Cause::NotANumber(new[0].clone())),
        (Some(_), None) => return Err(Cause::NotANumber(old[0].clone())),
    };
    Ok(if extreme.prefers(order) { new } else { old })
}

fn sorted(mut terms: Vec<Term>) -> Vec<Term> {
    terms.sort_unstable_by(standard::order);
    terms.dedup();
    terms
}

impl Accumulator {
    pub fn new(aggregate: Aggregate) -> Accumulator {
        if aggregate.has_key { Accumulator::Keyed(Vec::new()) } else { Accumulator::of(aggregate.fold) }
    }

    fn of(fold: Fold) -> Accumulator {
        match fold {
            Fold::Count => Accumulator::Count(0),
            Fold::Sum => Accumulator::Sum(Number::Int(0)),
            Fold::Extreme(_) | Fold::Witnessed(_) => Accumulator::Best(None),
            Fold::Bag | Fold::Set | Fold::Answers => Accumulator::Items(Vec::new()),
            Fold::First => Accumulator::First,
        }
    }

    /// Takes in an answer, and gives the nodes that it now holds for it.
    pub fn add(&mut self, fold: Fold, values: &[Term]) -> Result<usize, Cause> {
        match (&mut *self, fold) {
            (Accumulator::Count(count), _) => *count += 1,
            (Accumulator::Sum(sum), _) => {
                *sum = match (&*sum, &values[0]) {
                    (Number::Int(one), Term::Int(other)) if let Some(both) = one.checked_add(*other) => {
                        Number::Int(both)
                    }
                    (_, value) => apply("+", &[sum.clone(), number(value)?])?,
                }
            }
            (Accumulator::Best(best), Fold::Extreme(extreme) | Fold::Witnessed(extreme)) => {
                let new = [&[compared(&values[0])?], &values[1..]].concat();
                *best = Some(match best.take() {
                    Some(old) => better(extreme, old, new)?,
                    None => new,
                });
            }
            (Accumulator::Items(items), Fold::Bag | Fold::Set) => return Ok(held(items, values[0].clone())),
            (Accumulator::Items(items) | Accumulator::Keyed(items), _) => {
                return Ok(held(items, Term::list(values.to_vec(), Term::nil())));
            }
            (Accumulator::First, _) => *self = Accumulator::Done(Some(values.to_vec())),
            (Accumulator::Best(_) | Accumulator::Done(_), _) => {}
        }
        Ok(0)
    }

    /// The values of the arguments after the inputs, if there are any.
    pub fn result(self, fold: Fold) -> Result<Option<Vec<Term>>, Cause> {
        Ok(Some(vec![match (self, fold) {
            (Accumulator::Count(count), _) => Term::Int(count),
            (Accumulator::Sum(sum), _) => sum.into_term()?,
            (Accumulator::Best(Some(best)), Fold::Witnessed(extreme)) => Term::apply(extreme.name(), best),
            (Accumulator::Best(best) | Accumulator::Done(best), _) => return Ok(best),
            (Accumulator::First, _) => return Ok(None),
            (Accumulator::Items(items), Fold::Set) => Term::list(sorted(items), Term::nil()),
            (Accumulator::Items(items), _) => Term::list(items, Term::nil()),
            (Accumulator::Keyed(answers), _) => {
                let mut distinct = Accumulator::of(fold);
                for answer in sorted(answers) {
                    distinct.add(fold, &answer.list_items().0.into_iter().skip(1).cloned().collect::<Vec<Term>>())?;
                }
                return distinct.result(fold);
            }
        }]))
    }
}

fn held(items: &mut Vec<Term>, item: Term) -> usize {
    let nodes = item.size().min(MOST_COUNTED_NODES);
    items.push(item);
    nodes
}
