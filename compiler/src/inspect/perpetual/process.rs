//! The state of a perpetual process between two rounds.

use std::rc::Rc;

use itertools::Itertools;

use crate::ir::resolution::resolve;
use crate::ir::{Atom, Bindings, Clause, Constraint, Goal, Literal, Region, Term, Terms, VarSet, deep, solve};

/// How far below the wanted depth the answer is still filled in, so that the last elements of a list are whole.
const ELEMENT_DEPTH: usize = 256;
/// The variables are numbered afresh once there are this many more than twice those in use.
const SPARE_VARIABLES: usize = 256;

#[derive(Clone)]
pub struct Pending {
    pub literal: Literal,
    /// The round that made it.
    pub born: usize,
    /// Whether it had to wait, and none of its variables has been bound since.
    pub is_idle: bool,
}

#[derive(Clone, Default)]
pub struct Process {
    /// The answer, in layers that no round has to read. The variables of each are the places of the next.
    layers: Vec<Rc<Vec<Term>>>,
    /// The variables for those of the last layer, and the depth of each in the answer.
    holes: Vec<Term>,
    depths: Vec<usize>,
    answer_nodes: usize,
    wanted_depth: usize,
    pub goals: Vec<Pending>,
    pub constraints: Vec<Constraint>,
    pub unused: usize,
    /// The variables that were in use when they were last numbered.
    numbered: usize,
    pub round: usize,
    /// The depth to which the answer is known, and the round in which that last grew.
    pub progress: (usize, usize),
}

impl Process {
    /// One that runs a goal, whose variables are the answer.
    pub fn new(literal: Literal, wanted_depth: usize) -> Process {
        let width = literal.var_limit() as usize;
        let (holes, goals) = (Region::everything(width).pattern, vec![Pending { literal, born: 0, is_idle: false }]);
        Process { holes, depths: vec![0; width], wanted_depth, goals, ..Process::with_unused(width) }
    }

    /// One with no goals, to try a clause in.
    pub fn with_unused(unused: usize) -> Process {
        Process { unused, ..Process::default() }
    }

    /// Adds a clause's body in place of a call, and extends the bindings. Says whether its head and equations unify.
    pub fn resolve(&mut self, call: &Atom, clause: &Clause, bindings: &mut Bindings) -> bool {
        let Some(body) = resolve(call, clause, self.unused, bindings) else { return false };
        self.unused += clause.names.len();
        body.into_iter().all(|literal| {
            match literal.goal {
                Goal::Equal(left, right) => return bindings.unify(&left, &right),
                Goal::Constraint(constraint) => self.constraints.push(constraint),
                _ => self.goals.push(Pending { literal, born: self.round, is_idle: false }),
            }
            true
        })
    }

    /// Ends a round: solves the constraints, and applies the bindings.
    pub fn settled(mut self, mut bindings: Bindings) -> Option<Process> {
        self.constraints = solve(&self.constraints, &mut bindings)?;
        self.round += 1;
        for goal in self.goals.iter_mut().filter(|goal| goal.literal.any_var(|var| bindings.binds(var))) {
            (goal.literal, goal.is_idle) = (bindings.apply(&goal.literal), false);
        }
        if self.holes.any_var(|var| bindings.binds(var)) {
            self.fill(&bindings.apply(&self.holes));
        }
        if self.unused > 2 * self.numbered + SPARE_VARIABLES {
            self.renumber();
        }
        Some(self)
    }

    /// Gives the holes their values.
    fn fill(&mut self, values: &Vec<Term>) {
        let mut order = VarSet::default();
        let layer = values.renumbered(&mut order);
        let mut open =
            layer.iter().zip(std::mem::replace(&mut self.depths, vec![usize::MAX; order.len()])).collect_vec();
        while let Some((term, depth)) = open.pop() {
            match term.as_var() {
                Some(var) => self.depths[var.index()] = depth.min(self.depths[var.index()]),
                None => open.extend(term.args().iter().filter(|arg| !arg.is_ground()).map(|arg| (arg, depth + 1))),
            }
        }
        self.holes = order.into_iter().map(Term::Var).collect();
        // What lies deeper is never shown, so a variable that no goal has takes its place.
        for place in self.depths.iter().positions(|depth| *depth > self.wanted_depth + ELEMENT_DEPTH) {
            self.holes[place] = Term::var(self.unused as u32);
            self.unused += 1;
        }
        self.answer_nodes += layer.nodes();
        self.layers.push(Rc::new(layer));
        if let Some(&known) = self.depths.iter().min().filter(|known| **known > self.progress.0) {
            self.progress = (known, self.round);
        }
    }

    fn renumber(&mut self) {
        let mut order = VarSet::default();
        self.holes = self.holes.renumbered(&mut order);
        self.goals.iter_mut().for_each(|goal| goal.literal = goal.literal.renumbered(&mut order));
        // The sort of a variable that nothing else has can always be met.
        order.extend(self.constraints.iter().filter(|each| !each.is_assured()).flat_map(Terms::vars));
        self.constraints.retain(|each| !each.is_assured() || each.any_var(|var| order.contains(&var)));
        self.constraints = self.constraints.renumbered(&mut order);
        (self.unused, self.numbered) = (order.len(), order.len());
    }

    /// Whether the answer is known to the wanted depth, and is still growing.
    pub fn is_known(&self) -> bool {
        self.progress.0 > self.wanted_depth && !self.holes.is_empty()
    }

    pub fn nodes(&self) -> usize {
        self.answer_nodes + self.constraints.nodes() + self.goals.iter().map(|goal| goal.literal.nodes()).sum::<usize>()
    }

    /// The answer, with a variable for each compound term at the wanted depth.
    pub fn answer(&self) -> Vec<Term> {
        let inner = |values: Vec<Term>, layer: &Rc<Vec<Term>>| layer.substitute(|var| values[var.index()].clone());
        let (whole, mut unused) = (self.layers.iter().rev().fold(self.holes.clone(), inner), self.unused as u32);
        whole.iter().map(|term| truncated(term, self.wanted_depth, &mut unused)).collect()
    }

    /// The same as a region, without the constraints.
    pub fn answer_alone(&self) -> Region {
        Region::instances(self.answer().renumbered(&mut VarSet::default()))
    }
}

/// An element of a list is kept whole if it is ground.
fn truncated(term: &Term, depth: usize, unused: &mut u32) -> Term {
    let Some(name) = term.name().filter(|_| !term.args().is_empty()) else { return term.clone() };
    if depth == 0 {
        *unused += 1;
        return Term::var(*unused - 1);
    }
    let part = |(place, arg): (usize, &Term)| match term.as_cons() {
        Some(_) if place == 0 && arg.is_ground() => arg.clone(),
        _ => truncated(arg, depth - 1, unused),
    };
    deep(|| Term::apply(name, term.args().iter().enumerate().map(part).collect_vec()))
}
