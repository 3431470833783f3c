//! The values of a variable that no goal binds: those of a finite type, or, under abduction, the
//! terms that the program mentions.

use indexmap::IndexSet;
use itertools::Itertools;
use obvert_runtime::Stop;
use obvert_runtime::unstable::Budget;
use rustc_hash::FxBuildHasher;

use crate::ir::{
    Atom, Clause, Goal, Literal, Origin, PredId, Program, Region, Shape, Sort, Span, Symbol, Term, Terms, deep,
};

pub type Universe = IndexSet<Term, FxBuildHasher>;

/// The ground terms in the user's clauses, facts and queries.
pub fn written_terms(program: &Program) -> Universe {
    let mut universe = Universe::default();
    let is_written = |pred: &PredId| matches!(program[program.source_of(*pred)].origin, Origin::Source | Origin::Query);
    for pred in program.ids().filter(is_written) {
        program.all_clauses(pred).for_each_term(&mut |term| add_subterms(&mut universe, term));
    }
    universe
}

pub fn add_subterms(universe: &mut Universe, term: &Term) {
    let mut open = vec![term];
    while let Some(term) = open.pop() {
        if !term.is_ground() || universe.insert(term.clone()) {
            open.extend(term.args());
        }
    }
}

/// The sorts of the `count` variables of some atoms, as a clause of `goal` would give them.
pub fn sorts<'t>(
    program: &Program,
    goal: PredId,
    atoms: impl Iterator<Item = &'t Term>,
    count: usize,
) -> Vec<Option<Sort>> {
    let Some(types) = &program.types else { return vec![None; count] };
    let span = Span::default();
    let call =
        |atom: &Term| Some(Goal::Call(Atom { pred: program.find(atom.functor()?)?, args: atom.args().to_vec() }));
    let body = atoms.filter_map(call).map(|goal| Literal::new(goal, span)).collect();
    types.sorts_of(program, goal, &Clause { head: Vec::new(), body, names: vec![Symbol::new("_"); count], span })
}

/// The terms of a finite sort.
pub fn members(sort: Sort) -> Vec<Term> {
    let of_shape = |(shape, sorts): (&'static Shape, &[Sort])| {
        let tuples = sorts.iter().map(|sort| deep(|| members(*sort))).multi_cartesian_product();
        tuples.map(|args| shape.filled(|place| args[place as usize].clone()))
    };
    sort.constructors().flat_map(of_shape).collect()
}

/// Whether a ground term is of a sort.
pub fn belongs(term: &Term, sort: Sort) -> bool {
    let sorts = Shape::of(term).and_then(|shape| sort.arguments(&shape));
    sorts.is_some_and(|sorts| term.args().iter().zip(sorts).all(|(arg, sort)| deep(|| belongs(arg, *sort))))
}

/// The tuples of a region whose variables lie in these ranges. [`Stop::Unknown`] if arithmetic leaves one open.
pub fn instances(region: &Region, ranges: &[Vec<Term>], budget: &mut Budget) -> Result<Vec<Vec<Term>>, Stop> {
    let (vars, mut found) = (region.pattern.vars(), Vec::new());
    for values in ranges.iter().multi_cartesian_product() {
        budget.check()?;
        let value = |var| vars.get_index_of(&var).map_or(Term::Var(var), |place| values[place].clone());
        match Region::new(&region.pattern.substitute(value), &region.constraints.substitute(value)) {
            Some(point) if point.is_point() => found.push(point.pattern),
            // Arithmetic stays unsolved on ground terms only where they are not numbers.
            Some(rest) if !rest.constraints.iter().any(|each| each.vars().is_empty()) => return Err(Stop::Unknown),
            _ => {}
        }
    }
    Ok(found)
}
