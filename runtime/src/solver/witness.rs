//! Showing that waiting conditions can be met, by linear arithmetic or by finding values that meet them.

use itertools::Itertools;

use super::arithmetic::{Function, Number, evaluate};
use super::closed::is_inhabited;
use super::constraint::sorts_in;
use super::type_test::specimens;
use super::{Bindings, Condition, Constraint, Region, Test, affix, finite, meter, solve};
use crate::term::{Term, Terms, Var};

// The search may have no end. These limits end it; past one, a region that has members is reported as unknown.
/// How many constraints may be tried, beyond this many passes over all of them.
const EFFORT: usize = 20_000;
const PASSES: usize = 8;
/// The variables that may be given values. The search recurses for each.
const DEEPEST: usize = 200;
/// The height and the number of the terms that are tried for a variable with a sort.
const HIGHEST_EXAMPLE: usize = 4;
const MOST_EXAMPLES: usize = 64;
/// The conditions whose constants and roots are tried for a variable.
const MOST_ROOTS: usize = 64;
/// The last resort is each integer up to about this size.
const SMALL_INTEGERS: i64 = 64;

/// The steps that trying one constraint counts as: a rough weight.
const STEPS_PER_CONSTRAINT: usize = 4;

/// Whether constraints in solved form are linear and have a solution, or else a bounded search finds one. `false` does
/// not show that there is none.
pub fn has_witness(constraints: &[Constraint]) -> bool {
    let mut effort = EFFORT + PASSES * constraints.len();
    !constraints.iter().filter_map(Constraint::condition).any(Condition::always_faults)
        && groups(constraints)
            .iter()
            .all(|group| finite::is_satisfiable(group).unwrap_or_else(|| search(group, &mut effort, 0)))
}

impl Condition {
    /// Whether it raises an error for all values of its variables.
    pub(super) fn always_faults(&self) -> bool {
        let mut open: Vec<&Term> = match self.test {
            Test::Compare(_) | Test::Clp(..) => vec![&self.left, &self.right],
            Test::Is => vec![&self.right],
            Test::In(_) | Test::Affix(..) => return self.decide().is_err(),
            Test::Order(_) | Test::Type(..) | Test::Sort(..) => Vec::new(),
        };
        let mut parts = std::iter::from_fn(|| {
            open.pop().inspect(|term| open.extend(term.args().iter().filter(|_| !term.is_ground())))
        });
        parts.any(|term| match term.functor() {
            _ if term.is_ground() => self.test.arithmetic().evaluate(term).is_err(),
            functor => functor.is_some_and(|functor| Function::of(functor).is_none()),
        })
    }
}

impl Region {
    /// A tuple of an answer to a query, whose arguments and their sorts this is.
    pub fn example_in(&self, answer: &Region) -> Option<Vec<Term>> {
        let sorts = super::Matcher::of(&self.pattern, &answer.pattern)?.apply(&self.constraints)?;
        let mut bindings = Bindings::default();
        let constraints = solve(&[&answer.constraints[..], &sorts].concat(), &mut bindings)?;
        Region { pattern: bindings.apply(&answer.pattern), constraints }.example()
    }

    /// One of its tuples, with a small value for each variable in turn, if it finds one.
    fn example(&self) -> Option<Vec<Term>> {
        /// The values that are tried for one variable.
        const MOST_TRIES: usize = 400;
        let (mut pattern, mut constraints) = (self.pattern.clone(), self.constraints.clone());
        while let Some(var) = pattern.vars().first().copied() {
            let mut own = groups(&constraints).into_iter().find(|group| group.mentions(var)).unwrap_or_default();
            let others: Vec<Constraint> = constraints.iter().filter(|each| !own.contains(each)).cloned().collect();
            let fits = |value: Term| {
                let mut bindings = Bindings::unifier(&[Term::Var(var)], &[value])?;
                Some((solve(&own, &mut bindings).filter(|left| has_witness(left))?, bindings))
            };
            let bindings;
            (own, bindings) = small_values(var, &own).take(MOST_TRIES).find_map(fits)?;
            (pattern, constraints) = (bindings.apply(&pattern), [others, own].concat());
        }
        Some(pattern)
    }
}

/// The values to try for a variable of some constraints, the plainest first.
fn small_values(var: Var, constraints: &[Constraint]) -> impl Iterator<Item = Term> {
    let sort = sorts_in(constraints).get(&var).copied();
    let is_tested = constraints.iter().filter_map(Constraint::condition).any(|each| each.mentions(var));
    let integers = || [0, 1, -1, 2, -2].map(Term::Int).into_iter();
    let is_numeric = is_tested || sort.is_some_and(|sort| sort.contains(&Term::Int(0)));
    let letters = ('a'..='z').map(|letter| Term::atom(&*letter.to_string()));
    let of_sort = sort.into_iter().flat_map(|sort| sort.examples(HIGHEST_EXAMPLE)).sorted_by_key(Term::size);
    // Its own bounds may only show once the other variables are gone.
    let by_bounds = std::iter::once_with(move || {
        let parts = Region::all(&vec![Term::Var(var)], &constraints.to_vec());
        let values = |part: &Region| {
            let conditions: Vec<&Condition> = part.conditions().collect();
            part.pattern
                .iter()
                .filter(|value| value.is_ground())
                .cloned()
                .chain(candidates(Var(0), &conditions, 2))
                .collect_vec()
        };
        parts.iter().flat_map(values).collect_vec()
    });
    let wider = (3..SMALL_INTEGERS).flat_map(|value| [value, -value]).map(Term::Int);
    let is_bounded = is_tested && constraints.len() <= MOST_ROOTS;
    (integers().filter(move |_| is_numeric))
        .chain(letters.filter(move |_| !is_numeric))
        .chain(by_bounds.take(usize::from(is_bounded)).flatten())
        .chain(of_sort)
        .chain(wider)
        .filter(move |value| sort.is_none_or(|sort| sort.contains(value)))
}

/// Splits constraints into groups that share no variable, keeping their order.
pub(super) fn groups(constraints: &[Constraint]) -> Vec<Vec<Constraint>> {
    let vars = constraints.iter().map(Terms::var_limit).max().unwrap_or(0) as usize;
    let mut linked: petgraph::unionfind::UnionFind<usize> =
        petgraph::unionfind::UnionFind::new(vars + constraints.len());
    for (index, constraint) in constraints.iter().enumerate() {
        constraint.for_each_var(|var| {
            linked.union(vars + index, var.index());
        });
    }
    let mut groups: indexmap::IndexMap<usize, Vec<Constraint>> = indexmap::IndexMap::new();
    for (index, constraint) in constraints.iter().enumerate() {
        groups.entry(linked.find_mut(vars + index)).or_default().push(constraint.clone());
    }
    groups.into_values().collect()
}

fn search(constraints: &[Constraint], effort: &mut usize, depth: usize) -> bool {
    let conditions: Vec<&Condition> = constraints.iter().filter_map(Constraint::condition).collect();
    let Some(var) = next_unknown(&conditions) else {
        // A condition without variables is one that faults. Disequations are satisfiable, but for closed sorts.
        return conditions.is_empty()
            && is_inhabited(&Region { pattern: Vec::new(), constraints: constraints.to_vec() });
    };
    let examples = sorts_in(constraints).get(&var).copied().into_iter().flat_map(|sort| sort.examples(HIGHEST_EXAMPLE));
    depth < DEEPEST
        && examples.take(MOST_EXAMPLES).chain(candidates(var, &conditions, constraints.len())).any(|value| {
            let Some(rest) = effort.checked_sub(constraints.len()) else { return false };
            *effort = rest;
            meter::charge(STEPS_PER_CONSTRAINT * constraints.len());
            let mut bindings = Bindings::default();
            bindings.unify(&Term::Var(var), &value);
            solve(constraints, &mut bindings).is_some_and(|left| search(&left, effort, depth + 1))
        })
}

/// A variable to choose a value for: by preference one that no `is` will compute.
fn next_unknown(conditions: &[&Condition]) -> Option<Var> {
    let computed: Vec<Term> = conditions.iter().filter(|c| c.test == Test::Is).map(|c| c.left.clone()).collect();
    let computed = computed.vars();
    let mut vars = conditions.iter().flat_map(|condition| condition.vars());
    vars.clone().find(|var| !computed.contains(var)).or_else(|| vars.next())
}

/// Values near the points where the truth of a condition changes, then small ones, then other kinds. Each of the
/// `constraints` may rule one value out.
fn candidates(var: Var, conditions: &[&Condition], constraints: usize) -> impl Iterator<Item = Term> {
    let mut points: Vec<f64> = Vec::new();
    let mut exact: Vec<Term> = Vec::new();
    for condition in conditions.iter().filter(|condition| condition.is_arithmetic()).take(MOST_ROOTS) {
        points.extend(root(var, condition));
        exact.extend([&condition.left, &condition.right].into_iter().filter(|side| side.is_number()).cloned());
    }
    let beside = |constant: &Term, step: i64| Term::apply("+", [constant.clone(), Term::Int(step)]);
    let near: Vec<Term> = exact.iter().cartesian_product([0, 1, -1]).map(|(value, step)| beside(value, step)).collect();
    points.extend(exact.iter().filter_map(Number::of).map(|number| number.to_float()));
    points.sort_by(f64::total_cmp);
    let middles: Vec<f64> = points.iter().tuple_windows().map(|(low, high)| f64::midpoint(*low, *high)).collect();
    let reach = constraints as i64 + 2;
    let rounded = points.clone().into_iter().cartesian_product(-reach..=reach);
    (near.into_iter().filter_map(|expression| evaluate(&expression).ok()??.into_term().ok()))
        .chain(affix::witnesses(var, conditions, constraints))
        .chain(neighbours(conditions))
        .chain([0, 1, 2, -1].map(Term::Int))
        .chain(rounded.map(|(point, step)| Term::Int((point as i64).saturating_add(step))))
        .chain(points.into_iter().chain(middles).filter(|point| point.is_finite()).map(Term::float))
        .chain(specimens())
        .chain((3..SMALL_INTEGERS + reach).flat_map(|value| [value, -value]).map(Term::Int))
        .unique()
}

/// The constants that the standard order compares with, and for each a term just after it.
fn neighbours(conditions: &[&Condition]) -> Vec<Term> {
    let compared = conditions.iter().filter(|each| matches!(each.test, Test::Order(_))).take(MOST_ROOTS);
    let mut open: Vec<&Term> = compared.flat_map(|each| [&each.left, &each.right]).collect();
    let mut found: Vec<Term> = Vec::new();
    while let Some(term) = open.pop().filter(|_| found.len() < MOST_EXAMPLES) {
        open.extend(term.args());
        if term.is_ground() {
            let steps = [1, -1].map(|step| Term::apply("+", [term.clone(), Term::Int(step)]));
            let is_step = |_: &&Term| term.is_number();
            found.extend(steps.iter().filter(is_step).filter_map(|step| evaluate(step).ok()??.into_term().ok()));
            found.extend(term.text().map(|(kind, text)| Term::transient(kind, &format!("{text}\0"))));
            found.extend([term.clone(), Term::apply("z", vec![term.clone(); term.args().len() + 1])]);
        }
    }
    found
}

/// Where the two sides meet, if they are linear in `var` and hold no other variable.
fn root(var: Var, condition: &Condition) -> Option<f64> {
    let gap = |at: i64| {
        let difference = Term::apply("-", [condition.left.clone(), condition.right.clone()]);
        let fixed = difference.substitute(|other| if other == var { Term::Int(at) } else { Term::Var(other) });
        Some(evaluate(&fixed).ok()??.to_float())
    };
    let (first, second) = (gap(1)?, gap(2)?);
    Some(1.0 - first / (second - first)).filter(|root| root.is_finite())
}
