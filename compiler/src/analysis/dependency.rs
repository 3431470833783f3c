//! Which predicates depend on which.

use obvert_runtime::unstable::{PredId, components};

use crate::program::Program;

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

/// The strongly connected components of the dependency graph.
pub struct Components {
    numbers: Vec<usize>,
    is_cyclic: Vec<bool>,
}

impl Components {
    /// Those of a program as it is now. A predicate added later is taken to be alone in its own.
    pub fn of(program: &Program) -> Components {
        let edges = || program.ids().flat_map(|pred| program[pred].callees().map(move |callee| (pred.0, callee.0)));
        let numbers = components(program.len(), edges());
        let mut is_cyclic = vec![false; program.len()];
        for (from, to) in edges().map(|(from, to)| (numbers[from as usize], numbers[to as usize])) {
            is_cyclic[from] |= from == to;
        }
        Components { numbers, is_cyclic }
    }

    /// The number of a predicate's component. What it depends on has no higher number.
    pub fn number(&self, pred: PredId) -> usize {
        self.numbers.get(pred.index()).copied().unwrap_or(pred.index())
    }

    /// The members of each component, callees first.
    pub fn lowest_first(&self) -> Vec<Vec<PredId>> {
        let mut members: Vec<Vec<PredId>> = vec![Vec::new(); self.numbers.len()];
        self.numbers.iter().zip(0..).for_each(|(number, pred)| members[*number].push(PredId(pred)));
        members.retain(|members| !members.is_empty());
        members
    }

    /// Whether a predicate depends on itself.
    pub fn is_recursive(&self, pred: PredId) -> bool {
        self.is_cyclic.get(self.number(pred)).is_some_and(|cyclic| *cyclic)
    }
}
