//! The solver against brute force.
//!
//! A region is read the slow way, by trying it on each ground tuple of a small universe. That
//! universe has constants that no generated term holds, which stand for the infinitely many others.

use itertools::Itertools;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::arithmetic::Comparison;
use super::*;
use crate::term::span::Span;
use crate::term::{Term, Terms, Var};

fn config() -> Config {
    Config { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn universe() -> Vec<Term> {
    let constants = ["a", "b", "other1", "other2"].map(Term::atom);
    let wrapped = constants.iter().map(|c| Term::apply("f", [c.clone()]));
    let pairs =
        constants[..3].iter().cartesian_product(&constants[..3]).map(|(x, y)| Term::apply("g", [x.clone(), y.clone()]));
    let twice = Term::apply("f", [Term::apply("f", [Term::atom("a")])]);
    constants.iter().cloned().chain(wrapped).chain(pairs).chain([twice]).collect()
}

fn points(universe: &[Term]) -> Vec<Vec<Term>> {
    universe.iter().cartesian_product(universe).map(|(x, y)| vec![x.clone(), y.clone()]).collect()
}

fn term(vars: Vec<Var>) -> impl Strategy<Value = Term> {
    let leaves: Vec<Term> = vars.into_iter().map(Term::Var).chain(["a", "b"].map(Term::atom)).collect();
    proptest::sample::select(leaves).prop_recursive(2, 4, 2, |inner| {
        prop_oneof![
            inner.clone().prop_map(|x| Term::apply("f", [x])),
            (inner.clone(), inner).prop_map(|(x, y)| Term::apply("g", [x, y])),
        ]
    })
}

fn disequation() -> impl Strategy<Value = Disequation> {
    let side = || term(vec![Var(0), Var(1), Var(0), Var(1), Var::universal(0), Var::universal(1)]);
    (side(), side()).prop_map(|(left, right)| Disequation { left, right })
}

/// A pattern, and disequations on its variables. They are not solved.
fn raw_region() -> impl Strategy<Value = Region> {
    let pattern = proptest::collection::vec(term(vec![Var(0), Var(1), Var(0), Var(1)]), 2);
    (pattern, proptest::collection::vec(disequation(), 0..3)).prop_map(|(pattern, disequations)| {
        let shown = |d: &Disequation| d.all_vars(|var| pattern.mentions(var));
        Region { constraints: disequations.into_iter().filter(shown).map(Constraint::Differ).collect(), pattern }
    })
}

fn region() -> impl Strategy<Value = Region> {
    raw_region().prop_filter_map("unsatisfiable", |raw| Region::new(&raw.pattern, &raw.constraints))
}

/// Membership, for a region whose hidden variables are computed in order.
fn contains(region: &Region, point: &[Term]) -> bool {
    let Some(mut values) = Bindings::unifier(&region.pattern, point) else { return false };
    region.constraints.iter().all(|constraint| match values.apply(constraint) {
        Constraint::Differ(Disequation { left, right }) => Bindings::unifier(&[left], &[right]).is_none(),
        Constraint::Sorted(..) => true,
        Constraint::Condition(condition) => match condition.decide().unwrap() {
            Decision::Known(holds) => holds,
            Decision::Assigns(_, value) => values.unify(&condition.left, &value),
            Decision::Waits => panic!("{condition:?} waits"),
        },
    })
}

fn condition() -> impl Strategy<Value = Constraint> {
    let operand = || {
        let simple = prop_oneof![(0..2u32).prop_map(Term::var), (0..4i64).prop_map(Term::Int)];
        (simple, 0..4).prop_map(|(x, kind)| if kind == 0 { Term::apply("+", [x, Term::Int(1)]) } else { x })
    };
    let tests = ["<", "=<", ">", ">=", "=:=", "=\\=", "is"].map(|name| Test::named(name, 2).unwrap());
    (proptest::sample::select(tests.to_vec()), operand(), operand())
        .prop_map(|(test, left, right)| Constraint::Condition(Condition { test, left, right, span: Span::default() }))
}

fn numeric_region() -> impl Strategy<Value = Region> {
    proptest::collection::vec(condition(), 1..4).prop_map(|constraints| Region { constraints, ..Region::everything(2) })
}

fn numbers() -> Vec<Term> {
    (-1..6).map(Term::Int).chain([0.5, 2.0, 2.5].map(Term::float)).collect()
}

fn assert_cut_exactly(base: &Region, results: &[QualifiedRegion], points: &[Vec<Term>]) {
    let pieces: Vec<QualifiedRegion> = Complement::new(base, results.to_vec()).collect();
    for point in points {
        let over: Vec<Uncertainty> =
            results.iter().filter(|l| contains(&l.region, point)).map(|l| l.uncertainty).collect();
        let outside = contains(base, point) && !over.contains(&Uncertainty::None);
        let expected = Vec::from_iter(outside.then(|| over.into_iter().max().unwrap_or(Uncertainty::None)));
        let inside = |piece: &&QualifiedRegion| contains(&piece.region.with_functional_order().unwrap(), point);
        assert_eq!(pieces.iter().filter(inside).map(|l| l.uncertainty).collect_vec(), expected, "at {point:?}");
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_unifier_unifies_and_is_most_general(left in term(vec![Var(0), Var(1)]), right in term(vec![Var(0), Var(1)])) {
        let unifier = Bindings::unifier(std::slice::from_ref(&left), std::slice::from_ref(&right));
        let solved = unifier.map(|unifier| unifier.apply(&Region::everything(2).pattern));
        for point in points(&universe()) {
            let at = |term: &Term| term.substitute(|var| point[var.index()].clone());
            let is_instance = solved.as_ref().is_some_and(|pattern| Matcher::of(pattern, &point).is_some());
            prop_assert_eq!(at(&left) == at(&right), is_instance);
        }
    }

    #[test]
    fn simplifying_keeps_the_set(raw in raw_region()) {
        let simplified = Region::new(&raw.pattern, &raw.constraints);
        for point in points(&universe()) {
            prop_assert_eq!(contains(&raw, &point), simplified.as_ref().is_some_and(|region| contains(region, &point)));
        }
    }

    #[test]
    fn a_simplified_region_is_satisfiable(region in region()) {
        let point = region.pattern.substitute(|var| Term::Int(var.0.into()));
        prop_assert!(contains(&region, &point));
    }

    #[test]
    fn projection_keeps_what_some_value_allows(disequations in proptest::collection::vec(disequation(), 1..3)) {
        let constraints = disequations.into_iter().map(Constraint::Differ).collect();
        let both = Region { constraints, ..Region::everything(2) };
        let first = Region::new(&vec![Term::var(0)], &both.constraints);
        let others: Vec<Term> = universe().into_iter().chain([Term::atom("other3")]).collect();
        for x in universe() {
            let allowed = others.iter().any(|y| contains(&both, &[x.clone(), y.clone()]));
            prop_assert_eq!(allowed, first.as_ref().is_some_and(|region| contains(region, std::slice::from_ref(&x))));
        }
    }

    #[test]
    fn subsumption_is_inclusion(general in region(), specific in region()) {
        let outside = Complement::new(&specific, [QualifiedRegion::proved(general.clone())]).next();
        prop_assert_eq!(general.covers(&specific), outside.is_none());
        let mut set = RegionSet::default();
        set.insert(&general);
        prop_assert_eq!(set.covers(&specific), outside.is_none());
        if outside.is_none() {
            let is_kept = |point: &Vec<Term>| !contains(&specific, point) || contains(&general, point);
            prop_assert!(points(&universe()).iter().all(is_kept));
        }
    }

    #[test]
    fn the_complement_is_exact_and_disjoint(
        base in prop_oneof![Just(Region::everything(2)), region()],
        results in proptest::collection::vec((region(), 0..4usize), 0..5),
    ) {
        let uncertainties = [Uncertainty::None, Uncertainty::None, Uncertainty::Undefined, Uncertainty::Truncated];
        let qualified = |(region, at): (Region, usize)| QualifiedRegion { region, uncertainty: uncertainties[at] };
        let results = results.into_iter().map(qualified).collect_vec();
        assert_cut_exactly(&base, &results, &points(&universe()));
    }

    #[test]
    fn simplifying_arithmetic_keeps_the_set(raw in numeric_region()) {
        let simplified = Region::new(&raw.pattern, &raw.constraints);
        for point in points(&numbers()) {
            prop_assert_eq!(contains(&raw, &point), simplified.as_ref().is_some_and(|region| contains(region, &point)));
        }
    }

    #[test]
    fn the_complement_of_arithmetic_is_exact(raws in proptest::collection::vec(numeric_region(), 1..3)) {
        let regions = raws.iter().filter_map(|raw| Region::new(&raw.pattern, &raw.constraints));
        let results = regions.map(QualifiedRegion::proved).collect_vec();
        assert_cut_exactly(&Region::everything(2), &results, &points(&numbers()));
    }
}

#[test]
fn a_witness_is_found_only_where_there_is_one() {
    let compare = |left: Term, comparison, right: i64| {
        Constraint::Condition(Condition {
            test: Test::Compare(comparison),
            left,
            right: Term::Int(right),
            span: Span::default(),
        })
    };
    let square = || Term::apply("*", [Term::var(0), Term::var(0)]);
    assert!(has_witness(&[compare(square(), Comparison::Equal, 1764)]));
    assert!(!has_witness(&[compare(square(), Comparison::Less, 0)]));
    assert!(has_witness(&[compare(Term::var(0), Comparison::Greater, 1), compare(Term::var(0), Comparison::Less, 2)]));
}
