//! Which predicates depend on which.

use obvert_runtime::unstable as runtime;

use crate::ir::{PredId, Program};

/// The predicates that `next` leads to from the roots, the roots included, in order of age.
pub fn closure<I: IntoIterator<Item = PredId>>(
    program: &Program,
    roots: impl IntoIterator<Item = PredId>,
    mut next: impl FnMut(PredId) -> I,
) -> Vec<PredId> {
    let mut reached = vec![false; program.len()];
    let mut open: Vec<PredId> = roots.into_iter().collect();
    while let Some(pred) = open.pop() {
        if !std::mem::replace(&mut reached[pred.index()], true) {
            open.extend(next(pred));
        }
    }
    program.ids().filter(|pred| reached[pred.index()]).collect()
}

/// What running the roots can call. A predicate that the user framed comes with its dual.
pub fn reachable(program: &Program, roots: impl IntoIterator<Item = PredId>) -> Vec<PredId> {
    closure(program, roots, |pred| {
        program[pred].callees().chain(program[pred].dual.filter(|_| program.is_framed_by_user(pred)))
    })
}

/// How often the clauses of some callers mention each predicate, by its index.
pub fn uses(program: &Program, callers: impl Iterator<Item = PredId>) -> Vec<usize> {
    let mut uses = vec![0; program.len()];
    callers.flat_map(|pred| program[pred].callees()).for_each(|callee| uses[callee.index()] += 1);
    uses
}

/// The strongly connected components of the dependency graph.
pub struct Components(runtime::Components);

impl Components {
    /// Those of a program as it is now. A predicate added later is taken to be alone in its own.
    pub fn of(program: &Program) -> Components {
        Components::among(program, |_| true)
    }

    /// The same, with only the calls that some predicates make.
    pub fn among(program: &Program, is_read: impl Fn(PredId) -> bool) -> Components {
        let edges = program
            .ids()
            .filter(|pred| is_read(*pred))
            .flat_map(|pred| program[pred].callees().map(move |callee| (pred.0, callee.0)));
        Components(runtime::Components::new(program.len(), edges))
    }

    /// The number of a predicate's component. What it depends on has no higher number.
    pub fn number(&self, pred: PredId) -> usize {
        self.0.numbers.get(pred.index()).copied().unwrap_or(pred.index())
    }

    /// The members of each component, callees first.
    pub fn lowest_first(&self) -> Vec<Vec<PredId>> {
        let mut members: Vec<Vec<PredId>> = vec![Vec::new(); self.0.numbers.len()];
        self.0.numbers.iter().zip(0..).for_each(|(number, pred)| members[*number].push(PredId(pred)));
        members.retain(|members| !members.is_empty());
        members
    }

    /// Whether a predicate depends on itself.
    pub fn is_recursive(&self, pred: PredId) -> bool {
        self.0.is_cyclic(pred.index())
    }
}
