//! Conjecturing equations between small terms, as QuickSpec and HipSpec do (Claessen, Johansson, Rosén and Smallbone).
//!
//! Terms over the total functions are listed by size, and evaluated on the same random values. One that has the values
//! of an earlier one gives a conjecture, and is not built on.

use std::rc::Rc;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Prover;
use crate::ir::{Atom, Constraint, Disequation, Goal, PredId, Shape, Term, Terms, VarSet};

/// The symbols in a term, the variables of each type, and the values that each is tried with.
const LARGEST: usize = 5;
const VARIABLES: usize = 3;
const SAMPLES: usize = 20;
/// The terms that are evaluated, and the types that they have.
const MOST_TERMS: usize = 3000;
const MOST_TYPES: usize = 6;
/// What one value of a term counts as, if it is known.
const STEPS_PER_VALUE: usize = 10;

#[derive(Clone)]
enum Head {
    Variable(u32),
    Constructor(Shape),
    Function(PredId),
}

/// A head, with the types of its arguments and of its result.
struct Signature {
    head: Head,
    args: Vec<Term>,
    result: Term,
}

struct Expression {
    head: Head,
    args: Vec<Rc<Expression>>,
    name: Term,
    size: usize,
    /// `None` where it takes too long to compute.
    values: Vec<Option<Term>>,
}

impl Expression {
    fn variables(&self) -> Vec<u32> {
        match self.head {
            Head::Variable(number) => vec![number],
            _ => self.args.iter().flat_map(|arg| arg.variables()).collect(),
        }
    }
}

/// The ways to choose terms of some types whose sizes add up to this.
fn arguments(terms: &[Rc<Expression>], names: &[Term], size: usize) -> Vec<Vec<Rc<Expression>>> {
    let Some((last, earlier)) = names.split_last() else { return vec![Vec::new(); usize::from(size == 0)] };
    let fits =
        |term: &&Rc<Expression>| term.name == *last && (term.size == size || (!earlier.is_empty() && term.size < size));
    let with = |term: &Rc<Expression>| {
        arguments(terms, earlier, size - term.size).into_iter().update(|args| args.push(term.clone())).collect_vec()
    };
    terms.iter().filter(fits).flat_map(with).take(MOST_TERMS).collect()
}

impl Prover {
    /// The total functions with one output, and the constructors and variables of their types. A type variable stands
    /// for the type that the program has most to do with in its place.
    fn signatures(&self) -> Vec<Signature> {
        let Some(types) = self.theory.types() else { return Vec::new() };
        let all = self.theory.preds.iter().filter_map(|pred| types.signature(*pred)).flatten();
        let parameters = all.flat_map(Term::args).filter(|name| name.as_var().is_none() && name.args().is_empty());
        let element = parameters.last().cloned().unwrap_or(Term::atom("int"));
        let function = |pred: &PredId| {
            let own = self.functions.get(pred).filter(|own| own.total.is_some())?;
            let atom = Atom { pred: *pred, args: types.signature(*pred)?.substitute(|_| element.clone()) };
            Some(Signature {
                head: Head::Function(*pred),
                args: own.inputs(&atom),
                result: own.outputs(&atom).into_iter().exactly_one().ok()?,
            })
        };
        let functions = self.theory.preds.iter().filter_map(function).collect_vec();
        let mut names: IndexSet<Term, FxBuildHasher> =
            functions.iter().flat_map(|each| each.args.iter().chain([&each.result])).cloned().collect();
        let (mut signatures, mut done) = (Vec::new(), 0);
        while let Some(name) = names.get_index(done).cloned().filter(|_| done < MOST_TYPES) {
            let numbers = (done * VARIABLES..).take(VARIABLES);
            signatures.extend(numbers.map(|number| Signature {
                head: Head::Variable(number as u32),
                args: Vec::new(),
                result: name.clone(),
            }));
            // Nothing is computed from the constructors of a mere element.
            for constructor in types.constructors(&name).iter().filter(|_| {
                functions.iter().any(|each| each.result == name || name != element && each.args.contains(&name))
            }) {
                names.extend(constructor.args().iter().cloned());
                let signature = |shape| Signature {
                    head: Head::Constructor(shape),
                    args: constructor.args().to_vec(),
                    result: name.clone(),
                };
                signatures.extend(Shape::of(constructor).map(signature));
            }
            done += 1;
        }
        signatures.extend(functions);
        signatures
    }

    /// The conjectures, the smallest and then the most general first.
    pub(super) async fn equations(&mut self) -> Vec<usize> {
        let signatures = self.signatures();
        let mut classes: FxHashMap<(Term, Vec<Option<Term>>), Rc<Expression>> = FxHashMap::default();
        let (mut terms, mut pairs, mut count) = (Vec::new(), Vec::new(), 0);
        for (size, Signature { head, args, result }) in (1..=LARGEST).cartesian_product(&signatures) {
            // A large term is only worth having for what its function does.
            let is_wanted = size < LARGEST || matches!(head, Head::Function(_)) || args.len() == 1;
            for args in arguments(&terms, args, size - 1).into_iter().take(if is_wanted {
                MOST_TERMS.saturating_sub(count)
            } else {
                0
            }) {
                let values = (0..SAMPLES).map(|sample| self.value(head, &args, result, sample)).collect_vec();
                count += 1;
                self.pace.rest().await;
                if values.iter().flatten().count() < SAMPLES / 2 {
                    continue;
                }
                let term = Rc::new(Expression {
                    head: head.clone(),
                    args,
                    name: result.clone(),
                    size,
                    values: values.clone(),
                });
                match classes.entry((result.clone(), values)).or_insert_with(|| term.clone()) {
                    earlier if Rc::ptr_eq(earlier, &term) => terms.push(term),
                    earlier => pairs.push([term, earlier.clone()]),
                }
            }
        }
        pairs.retain(|sides| sides.iter().any(|side| side.variables().iter().all_unique()));
        pairs.sort_by_key(|[one, other]| {
            (one.size, std::cmp::Reverse(one.variables().iter().unique().count()), other.size)
        });
        let goals = pairs.iter().map(|sides| self.equation(sides)).collect_vec();
        goals.into_iter().map(|goals| self.number(goals)).unique().collect()
    }

    fn value(&mut self, head: &Head, args: &[Rc<Expression>], name: &Term, sample: usize) -> Option<Term> {
        self.pace.charge(STEPS_PER_VALUE);
        let args: Vec<Term> = args.iter().map(|arg| arg.values[sample].clone()).collect::<Option<_>>()?;
        match head {
            // Each size meets each other one.
            Head::Variable(number) => Some(
                self.tester.draw(Some(name), (sample * (1 + *number as usize % 3) + sample / 4 * *number as usize) % 4),
            ),
            Head::Constructor(shape) => Some(shape.filled(|place| args[place as usize].clone())),
            Head::Function(pred) => {
                let function = &self.functions[pred];
                let reply = self.tester.ask(&function.atom(*pred, args, [Term::var(0)]), false);
                let answer = reply.answers.first().filter(|answer| answer.is_point())?;
                Some(answer.pattern[function.is_output.iter().position(|is| *is)?].clone())
            }
        }
    }

    /// The goals that say that two terms differ.
    fn equation(&self, sides: &[Rc<Expression>; 2]) -> Vec<Goal> {
        let mut goals: Vec<Goal> = Vec::new();
        let [left, right] = sides.each_ref().map(|side| self.flattened(side, &mut goals));
        goals.push(Goal::Constraint(Constraint::Differ(Disequation { left, right })));
        goals.renumbered(&mut VarSet::default())
    }

    fn flattened(&self, expression: &Expression, goals: &mut Vec<Goal>) -> Term {
        let args = expression.args.iter().map(|arg| self.flattened(arg, goals)).collect_vec();
        match &expression.head {
            Head::Variable(number) => Term::var(*number),
            Head::Constructor(shape) => shape.filled(|place| args[place as usize].clone()),
            Head::Function(pred) => {
                let result = Term::var((MOST_TYPES * VARIABLES + goals.len()) as u32);
                goals.push(Goal::Call(self.functions[pred].atom(*pred, args, [result.clone()])));
                result
            }
        }
    }
}
