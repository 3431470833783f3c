//! Sorts: which of them the module tests, and the facts that `types.pl` tests them by.
//!
//! ```text
//! :- type nat ---> 0 ; s(nat).          obvert_sort(nat, inf, []).
//!                                       obvert_constructor(nat, 0, 0, []).
//!                                       obvert_constructor(nat, s, 1, [nat]).
//! ```

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use obvert_runtime::unstable::evaluate;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::names::has_dot;
use crate::front::syntax::Printer;
use crate::ir::notation::clause::ClauseWriter;
use crate::ir::{Clause, Constraint, Goal, Origin, PredId, Program, Shape, Sort, Symbol, Term, Terms, Test};

/// A kind of constant, as `types.pl` names it, and a way to make as many of them as are needed.
type ConstantKind = (&'static str, fn(i64) -> Term);

const INTEGERS: ConstantKind = ("integer", Term::Int);
const FRACTIONS: ConstantKind = ("fraction", |number| {
    let quotient = Term::apply("rdiv", [Term::Int(1), Term::Int(number + 2)]);
    evaluate(&quotient).ok().flatten().and_then(|value| value.into_term().ok()).unwrap_or(quotient)
});
const FLOATS: ConstantKind = ("float", |number| Term::float(number as f64));
const ATOMS: ConstantKind = ("atom", |number| Term::atom(number.to_string().as_str()));
const STRINGS: ConstantKind = ("string", |number| Term::Str(number.to_string().as_str().into()));

/// Whether a sort has all the constants of a kind. It has if it has one that is not among its constructors.
fn has_all(sort: Sort, (_, constant): ConstantKind) -> bool {
    let listed: FxHashSet<&Shape> = sort.constructors().map(|(shape, _)| shape).collect();
    let unlisted = (0..).map(|number| Shape::Constant(constant(number))).find(|shape| !listed.contains(shape));
    unlisted.is_some_and(|shape| sort.arguments(&shape).is_some())
}

/// A sort, and those of all the parts of its terms.
fn with_parts(sort: Sort) -> IndexSet<Sort, FxBuildHasher> {
    let mut found: IndexSet<Sort, FxBuildHasher> = IndexSet::from_iter([sort]);
    let mut next = 0;
    while let Some(&sort) = found.get_index(next) {
        found.extend(sort.constructors().flat_map(|(_, sorts)| sorts));
        next += 1;
    }
    found
}

/// The sorts that a module names.
#[derive(Default)]
pub struct SortNames(IndexMap<Sort, Term, FxBuildHasher>);

impl SortNames {
    /// Adds a sort to the module's facts, and returns its name there.
    pub fn register(&mut self, sort: Sort) -> Term {
        if !self.0.contains_key(&sort) {
            for part in with_parts(sort) {
                let is_usable = !has_dot(part.name()) && !self.0.values().contains(part.name());
                let numbered = Term::apply("$sort", [Term::Int(self.0.len() as i64)]);
                self.0.entry(part).or_insert(if is_usable { part.name().clone() } else { numbered });
            }
        }
        self.0[&sort].clone()
    }

    /// The facts and the code that test them.
    pub fn support(&self, writer: ClauseWriter) -> String {
        if self.0.is_empty() {
            return include_str!("untyped.pl").to_owned();
        }
        let text =
            |term: &Term| Printer::new(writer.operators, &|_| Symbol::new("_")).read_by(writer.read_by).term(term, 999);
        let mut sorts = "% obvert_sort(Type, Size, KindsOfConstants)\n".to_owned();
        let mut constructors = "% obvert_constructor(Type, Name, Arity, ArgumentTypes)\n".to_owned();
        for (&sort, name) in &self.0 {
            let name = text(name);
            let size = if sort.size() == u64::MAX { "inf".to_owned() } else { sort.size().to_string() };
            let kinds = [INTEGERS, FRACTIONS, FLOATS, ATOMS, STRINGS].into_iter().filter(|kind| has_all(sort, *kind));
            sorts += &format!("obvert_sort({name}, {size}, [{}]).\n", kinds.map(|(kind, _)| kind).join(","));
            for (shape, parts) in sort.constructors() {
                let symbol = match shape {
                    Shape::Constant(constant) => text(constant),
                    Shape::Compound(functor) => text(&Term::atom(functor.name)),
                };
                let types = parts.iter().map(|part| text(&self.0[part])).join(",");
                constructors += &format!("obvert_constructor({name}, {symbol}, {}, [{types}]).\n", parts.len());
            }
        }
        format!("{sorts}\n{constructors}obvert_constructor(_, _, _, _) :- fail.\n\n{}", include_str!("types.pl"))
    }
}

/// What a module can do to a variable, besides binding it to a term that the type checker has seen.
#[derive(Default)]
struct Hazards {
    /// It has a disequation or a test, which can exhaust a finite sort.
    constrains: bool,
    /// It has an `is`, which can give any number.
    computes: bool,
    /// The symbols in the patterns that it forbids. Those can exhaust an infinite sort, as `X \= s(_)` does.
    forbidden: FxHashSet<Shape>,
    /// It negates a dynamic predicate, whose facts can forbid any pattern.
    forbids_any: bool,
}

impl Hazards {
    fn of(program: &Program, preds: &[PredId]) -> Hazards {
        let calls =
            preds.iter().any(|pred| program[*pred].origin == Origin::Meta || program[*pred].primitive.is_some());
        let mut hazards = Hazards { constrains: calls, computes: calls, ..Hazards::default() };
        for goal in preds.iter().flat_map(|pred| program[*pred].clauses.iter()).flat_map(Clause::goals) {
            match goal {
                Goal::Not(atom) => hazards.forbids_any |= program[atom.pred].is_dynamic,
                Goal::Constraint(Constraint::Differ(disequation)) => {
                    hazards.constrains = true;
                    let mut open = vec![&disequation.left, &disequation.right];
                    while let Some(term) = open.pop() {
                        if term.has_universal() {
                            hazards.forbidden.extend(Shape::of(term));
                            open.extend(term.args());
                        }
                    }
                }
                Goal::Constraint(Constraint::Condition(condition)) => {
                    hazards.constrains = true;
                    hazards.computes |= condition.test.is_equation() || condition.test.numbers().is_some();
                }
                _ => {}
            }
        }
        hazards
    }

    /// Whether testing a sort can change an answer.
    fn needs_test(&self, sort: Sort) -> bool {
        let is_exhaustible = |part: Sort| {
            self.forbids_any
                || (self.constrains && part.size() < u64::MAX)
                || part.constructors().any(|(shape, _)| self.forbidden.contains(shape))
        };
        let has_some_numbers = |part: Sort| match (has_all(part, INTEGERS), has_all(part, FLOATS)) {
            (false, false) => part.constructors().any(|(shape, _)| shape.filled(Term::var).is_number()),
            (integers, floats) => integers != floats,
        };
        let is_at_risk =
            |part| (Sort::is_closed(part) && is_exhaustible(part)) || (self.computes && has_some_numbers(part));
        !sort.is_assured() || with_parts(sort).into_iter().any(is_at_risk)
    }
}

/// Drops the sorts that cannot change an answer. That of the result of an `is` goes after it, where it need not wait.
pub fn place_tests(program: &mut Program, preds: &[PredId]) {
    let hazards = Hazards::of(program, preds);
    let mut needed: FxHashMap<Sort, bool> = FxHashMap::default();
    for &pred in preds {
        if !program[pred].clauses.iter().flat_map(Clause::goals).any(Goal::is_sort) {
            continue;
        }
        let mut clauses = program[pred].clauses.to_vec();
        for clause in &mut clauses {
            clause.body.retain(|literal| {
                let sorted = literal.goal.constraint().and_then(Constraint::sorted);
                sorted.is_none_or(|(_, sort)| *needed.entry(sort).or_insert_with(|| hazards.needs_test(sort)))
            });
            for place in (0..clause.body.len()).rev() {
                if let Some(later) = computed_at(clause, place) {
                    clause.body[place..=later].rotate_left(1);
                }
            }
        }
        program[pred].define(clauses);
    }
}

/// Where the goal at `place` is the sort of a local variable: the place of the `is` that first uses that variable.
fn computed_at(clause: &Clause, place: usize) -> Option<usize> {
    let (term, _) = clause.body[place].goal.constraint()?.sorted()?;
    let var = term.as_var().filter(|var| !clause.head.mentions(*var))?;
    let (first, goal) = clause.goals().find_position(|goal| !goal.is_sort() && goal.mentions(var))?;
    let condition = goal.constraint()?.condition()?;
    (first > place && condition.test == Test::Is && condition.left == *term).then_some(first)
}
