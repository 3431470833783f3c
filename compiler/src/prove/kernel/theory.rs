//! What the rules may assume of a program.

use std::sync::Arc;

use obvert_runtime::unstable::Function;
use rustc_hash::FxHashMap;

use super::library;
use super::typing::{Erased, typed};
use crate::analysis::dependency::{Components, closure};
use crate::ir::types::{Types, built_in};
use crate::ir::{
    Atom, Bindings, Clause, Condition, Constraint, Goal, Origin, PredId, Program, Region, Term, Terms, Test, Type, Var,
    deep, solve_as_set, solve_for_floats,
};

/// A predicate with more clauses or rows than this is not unfolded.
const MOST_CLAUSES: usize = 1000;

/// What is known of one predicate.
#[derive(Clone, Default)]
pub struct Traits {
    /// Its clauses, if it can be unfolded.
    pub clauses: Option<Arc<Vec<Clause>>>,
    /// One for each clause, if there are types.
    pub(super) erased: Vec<Erased>,
    pub is_recursive: bool,
    /// Whether each of its atoms that is not false has a finite derivation. A loop in a frame is undefined instead.
    pub is_inductive: bool,
    /// Whether none of its atoms is undefined.
    pub is_two_valued: bool,
    has_arithmetic: bool,
}

pub struct Theory {
    pub program: Program,
    /// The predicates that the claims depend on, callees first.
    pub preds: Vec<PredId>,
    traits: Vec<Traits>,
    types: Option<Types>,
    /// Whether a float may be computed, so that rounding may decide a comparison.
    has_floats: bool,
    /// Whether arithmetic can be given a value where it raises an error, with no harm to what the solver concludes. A
    /// term that is no number then counts as a real that no other term is equal to.
    errors_have_values: bool,
}

pub fn is_subterm(part: &Term, whole: &Term) -> bool {
    part == whole || (part.size() < whole.size() && deep(|| whole.args().iter().any(|arg| is_subterm(part, arg))))
}

/// Whether an expression has a value for all numbers, or for all integers.
fn is_total(expression: &Term, of_integers: bool) -> bool {
    let all = |operands: &[Term]| deep(|| operands.iter().all(|operand| is_total(operand, of_integers)));
    match expression.parts() {
        Some(("+" | "-" | "*" | "min" | "max", operands @ [_, _]) | ("-" | "abs", operands @ [_])) => all(operands),
        Some(("mod" | "rem" | "//" | "div", operands @ [_, Term::Int(by)])) => of_integers && *by != 0 && all(operands),
        _ => {
            expression.as_var().is_some()
                || matches!(expression, Term::Int(_))
                || (!of_integers && expression.is_number())
        }
    }
}

fn is_total_test(condition: &Condition, of_integers: bool) -> bool {
    match condition.test {
        Test::Is => is_total(&condition.right, of_integers),
        Test::Compare(_) => is_total(&condition.left, of_integers) && is_total(&condition.right, of_integers),
        _ => false,
    }
}

/// Without types, an expression such as `1/10` can be held as data, and evaluated later.
fn has_float(term: &Term, is_typed: bool) -> bool {
    let is_exact = |name: &str| matches!(name, "+" | "-" | "*" | "min" | "max" | "abs" | "mod" | "rem" | "//" | "div");
    let is_inexact = |(name, args): (&str, &[Term])| !is_exact(name) && Function::named((name, args.len())).is_some();
    matches!(term, Term::Float(_))
        || (!is_typed && term.parts().is_some_and(is_inexact))
        || deep(|| term.args().iter().any(|arg| has_float(arg, is_typed)))
}

/// Whether one argument of a predicate gets smaller in each of its calls of itself.
fn descends(pred: PredId, clauses: &[Clause], arity: usize) -> bool {
    (0..arity).any(|column| {
        clauses.iter().all(|clause| {
            let (whole, mut calls) = (&clause.head[column], clause.atoms().filter(|atom| atom.pred == pred));
            calls.all(|call| call.args[column] != *whole && is_subterm(&call.args[column], whole))
        })
    })
}

impl Theory {
    /// The theory for claims about these predicates.
    pub fn new(program: Program, roots: &[PredId]) -> Theory {
        let mut theory = Theory::as_it_is(program, roots);
        if library::simplify(&mut theory.program, &theory.preds, theory.has_floats) {
            return Theory::as_it_is(theory.program, roots);
        }
        theory
    }

    fn as_it_is(program: Program, roots: &[PredId]) -> Theory {
        let is_opaque = |pred: PredId| {
            let predicate = &program[pred];
            let size = predicate.clauses.len() + predicate.facts.as_ref().map_or(0, |table| table.len());
            predicate.primitive.is_some() || predicate.origin == Origin::Meta || size > MOST_CLAUSES
        };
        let used =
            closure(&program, roots.iter().copied(), |pred| program[pred].callees().filter(move |_| !is_opaque(pred)));
        let (components, mut traits) = (Components::of(&program), vec![Traits::default(); program.len()]);
        let (types, mut plain) =
            (!used.iter().copied().any(is_opaque)).then(|| typed(&program, &used)).flatten().unzip();
        let mut preds: Vec<PredId> = Vec::new();
        for members in components.lowest_first() {
            let goals = || members.iter().flat_map(|pred| program[*pred].clauses.iter()).flat_map(Clause::goals);
            let below = |goal: &Goal| goal.atom().filter(|atom| !members.contains(&atom.pred)).map(|atom| atom.pred);
            let is_framed = members.iter().any(|pred| program.is_framed_by_user(*pred));
            let has_loop = is_framed || goals().any(|goal| matches!(goal, Goal::Not(_)) && below(goal).is_none());
            let ends =
                matches!(members[..], [only] if descends(only, &program[only].clauses, program[only].functor.arity));
            let common = Traits {
                clauses: None,
                erased: Vec::new(),
                is_recursive: components.is_recursive(members[0]),
                is_inductive: !is_framed,
                is_two_valued: (!has_loop || ends)
                    && goals().all(|goal| {
                        below(goal).map_or(*goal != Goal::Undefined, |pred| traits[pred.index()].is_two_valued)
                    }),
                has_arithmetic: goals().any(|goal| match below(goal) {
                    Some(pred) => traits[pred.index()].has_arithmetic,
                    None => goal.constraint().and_then(Constraint::condition).is_some(),
                }),
            };
            for pred in members {
                let is_used = used.binary_search(&pred).is_ok();
                let own = || {
                    plain
                        .as_mut()
                        .and_then(|all| all.remove(&pred))
                        .unwrap_or_else(|| (program.all_clauses(pred), Vec::new()))
                };
                let (clauses, erased) = (is_used && !is_opaque(pred)).then(own).unzip();
                traits[pred.index()] = Traits { clauses, erased: erased.unwrap_or_default(), ..common.clone() };
                preds.extend(is_used.then_some(pred));
            }
        }
        let mut theory = Theory { program, preds, traits, types, has_floats: false, errors_have_values: false };
        theory.judge_arithmetic();
        theory
    }

    fn judge_arithmetic(&mut self) {
        let (mut has_floats, mut are_plain, mut cannot_fail) = (false, true, true);
        for pred in &self.preds {
            has_floats |= self.traits(*pred).clauses.is_none();
            for clause in self.clauses(*pred) {
                clause.for_each_term(&mut |term| has_floats |= has_float(term, self.types.is_some()));
                let head = Goal::Call(Atom { pred: *pred, args: clause.head.clone() });
                for condition in clause.goals().filter_map(Goal::constraint).filter_map(Constraint::condition) {
                    let types = self.types_in(clause.goals().chain([&head]));
                    let kind = |var: Var| types.get(&var).and_then(Term::functor).and_then(built_in);
                    let has_integers = condition.right.all_vars(|var| kind(var) == Some(Type::Integer))
                        && (condition.test == Test::Is
                            || condition.left.all_vars(|var| kind(var) == Some(Type::Integer)));
                    let is_safe = has_integers && is_total_test(condition, true);
                    has_floats |=
                        matches!(condition.test, Test::Is | Test::Compare(_)) && !is_total_test(condition, true);
                    are_plain &= is_safe || is_total_test(condition, false);
                    cannot_fail &=
                        is_safe || matches!(condition.test, Test::Type(..) | Test::Sort(..) | Test::Order(_));
                }
            }
        }
        (self.has_floats, self.errors_have_values) = (has_floats, are_plain || cannot_fail);
    }

    pub fn traits(&self, pred: PredId) -> &Traits {
        &self.traits[pred.index()]
    }

    /// The clauses of a predicate, or none if it cannot be unfolded.
    pub fn clauses(&self, pred: PredId) -> &[Clause] {
        self.traits(pred).clauses.as_deref().map_or(&[], Vec::as_slice)
    }

    /// The types of all predicates, if the program keeps to them.
    pub fn types(&self) -> Option<&Types> {
        self.types.as_ref()
    }

    /// The type of each variable that stands where an atom's signature gives one.
    pub fn types_in<'g>(&self, goals: impl Iterator<Item = &'g Goal>) -> FxHashMap<Var, Term> {
        let mut found: FxHashMap<Var, Term> = FxHashMap::default();
        let Some(types) = self.types() else { return found };
        for atom in goals.filter_map(Goal::atom) {
            for (arg, name) in atom.args.iter().zip(types.signature(atom.pred).into_iter().flatten()) {
                types.visit_places(arg, name, &mut |var, name| {
                    if found.get(&var).is_none_or(|known| !known.is_ground()) {
                        found.insert(var, name.clone());
                    }
                });
            }
        }
        found
    }

    /// Whether a goal has a truth value, and raises no error, wherever some constraints hold.
    pub fn has_value(&self, goal: &Goal, given: &[Constraint]) -> bool {
        let is_number = |var: Var| {
            given.iter().filter_map(Constraint::condition).any(|each| each.is_arithmetic() && each.mentions(var))
        };
        match (goal.atom(), goal.constraint().and_then(Constraint::condition)) {
            (Some(atom), _) => self.errors_have_values || !self.traits(atom.pred).has_arithmetic,
            (_, Some(condition)) if condition.is_arithmetic() => {
                let are_numbers = condition.right.all_vars(is_number)
                    && (condition.test == Test::Is || condition.left.all_vars(is_number));
                is_total_test(condition, false) && (self.errors_have_values || are_numbers)
            }
            (_, Some(condition)) => !matches!(condition.test, Test::Affix(..)),
            (None, None) => matches!(goal, Goal::Equal(..) | Goal::Constraint(_)),
        }
    }

    /// The solved form of the constraints beside some atoms, or `None` if they cannot hold.
    pub fn solved<'g>(
        &self,
        mut constraints: Vec<Constraint>,
        atoms: impl Iterator<Item = &'g Goal>,
        bindings: &mut Bindings,
    ) -> Option<Vec<Constraint>> {
        let rules_out_values = |each: &Constraint| {
            each.disequation()
                .is_none_or(|own| [&own.left, &own.right].iter().any(|side| side.is_ground() || side.has_universal()))
        };
        if let Some(types) = self.types().filter(|_| constraints.iter().any(rules_out_values)) {
            let names = self.types_in(atoms);
            let sorted = |var: Var| Some(Constraint::Sorted(Term::Var(var), types.sort(names.get(&var)?)?));
            constraints.extend(constraints.vars().into_iter().filter_map(sorted));
        }
        let mut left = if self.has_floats { solve_for_floats } else { solve_as_set }(&constraints, bindings)?;
        if left.iter().filter_map(Constraint::sorted).any(|(_, sort)| sort.is_closed()) {
            let about_terms: Vec<Constraint> = left.iter().filter(|each| each.condition().is_none()).cloned().collect();
            Region::new(&Vec::new(), &about_terms)?;
        }
        left.retain(|each| self.types().is_none() || !each.is_assured());
        Some(left)
    }
}
