//! The compound terms that a program without types looks for at each place.
//!
//! Two places are in one class if some clause has a variable at both. That is type inference with one type for each class.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::analysis::dependency::reachable;
use crate::ir::{Functor, Goal, PredId, Program, Term, Var, deep};

/// A class of places.
pub type Class = usize;

#[derive(Default)]
pub struct Shapes {
    /// The class that each has been merged into, or itself.
    parents: Vec<Class>,
    /// The classes of the arguments of each compound term in a class.
    compounds: Vec<IndexMap<Functor, Vec<Class>, FxBuildHasher>>,
    arguments: FxHashMap<(PredId, usize), Class>,
}

impl Shapes {
    /// Those of all that a predicate calls.
    pub fn of(program: &Program, root: PredId) -> Shapes {
        let mut shapes = Shapes::default();
        for pred in reachable(program, [root]) {
            for clause in program[pred].clauses.iter() {
                let mut vars: FxHashMap<Var, Class> = FxHashMap::default();
                let calls = clause.atoms().map(|atom| (atom.pred, &atom.args));
                for (pred, args) in calls.chain([(pred, &clause.head)]) {
                    for (column, arg) in args.iter().enumerate() {
                        let class = shapes.argument(pred, column);
                        shapes.place(arg, class, &mut vars);
                    }
                }
                for goal in clause.goals() {
                    let sides = match (goal, goal.disequation()) {
                        (Goal::Equal(left, right), _) => [left, right],
                        (_, Some(disequation)) => [&disequation.left, &disequation.right],
                        _ => continue,
                    };
                    let class = shapes.fresh();
                    sides.iter().for_each(|side| shapes.place(side, class, &mut vars));
                }
            }
        }
        shapes
    }

    pub fn argument(&mut self, pred: PredId, column: usize) -> Class {
        let class = self.arguments.get(&(pred, column)).copied().unwrap_or_else(|| self.fresh());
        *self.arguments.entry((pred, column)).or_insert(class)
    }

    /// The compound terms of a class, with the classes of their arguments.
    pub fn compounds(&self, class: Class) -> impl Iterator<Item = (Functor, &[Class])> {
        self.compounds[self.root(class)].iter().map(|(functor, args)| (*functor, &args[..]))
    }

    fn fresh(&mut self) -> Class {
        self.parents.push(self.parents.len());
        self.compounds.push(IndexMap::default());
        self.parents.len() - 1
    }

    fn root(&self, mut class: Class) -> Class {
        while self.parents[class] != class {
            class = self.parents[class];
        }
        class
    }

    fn place(&mut self, term: &Term, class: Class, vars: &mut FxHashMap<Var, Class>) {
        if let Some(var) = term.as_var().filter(|var| !var.is_universal()) {
            self.merge(*vars.entry(var).or_insert(class), class);
        } else if let Some(functor) = term.functor().filter(|functor| functor.arity > 0) {
            let (root, known) = (self.root(class), self.compounds[self.root(class)].get(&functor).cloned());
            let args = known.unwrap_or_else(|| (0..functor.arity).map(|_| self.fresh()).collect());
            self.compounds[root].insert(functor, args.clone());
            term.args().iter().zip(args).for_each(|(arg, class)| deep(|| self.place(arg, class, vars)));
        }
    }

    fn merge(&mut self, one: Class, other: Class) {
        let mut pairs = vec![(one, other)];
        while let Some((one, other)) = pairs.pop() {
            let (one, other) = (self.root(one), self.root(other));
            let (kept, gone) = (one.min(other), one.max(other));
            self.parents[gone] = kept;
            for (functor, args) in
                if kept == gone { IndexMap::default() } else { std::mem::take(&mut self.compounds[gone]) }
            {
                let known = self.compounds[kept].entry(functor).or_insert_with(|| args.clone());
                pairs.extend(known.iter().copied().zip(args));
            }
        }
    }
}
