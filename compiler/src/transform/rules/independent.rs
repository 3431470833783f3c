//! Give each independent subgoal a definition, and fold it (rule 6 in section 3.2 of the paper on framed normal
//! programs).
//!
//! ```text
//! p(X) :- q(X, Y), r(Y), s(X).        p(X) :- p_1(X), s(X).
//!                                     p_1(X) :- q(X, Y), r(Y).
//! ```

use indexmap::IndexMap;
use itertools::Itertools;
use obvert_runtime::unstable::is_linear;
use petgraph::unionfind::UnionFind;

use crate::ir::clause::{column_name, computed, computed_at};
use crate::ir::{Atom, Clause, Constraint, Goal, Literal, PredId, Symbol, Term, Terms, Test, Var, VarSet, deep};

/// A conjunction that shares local variables, as a clause whose head lists its other variables.
///
/// Atoms come first and variables are numbered as they occur, so that variants are equal.
#[derive(Clone, Debug)]
pub struct Definition(pub Clause);

/// What identifies a definition up to the names of its variables.
pub type Variant = (Vec<Term>, Vec<Goal>);

/// An independent subgoal of some clause.
pub struct Subgoal {
    /// The places of its literals.
    pub places: Vec<usize>,
    /// Its definition.
    pub definition: Definition,
    /// The arguments with which the clause calls that.
    pub args: Vec<Term>,
}

/// What a definition does with a compound term that has no local variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Compounds {
    /// It keeps the term.
    Keep,
    /// It has a parameter in its place, so that conjunctions which differ only in such terms share a definition.
    Generalise,
}

impl Definition {
    /// What identifies it.
    pub fn variant(&self) -> Variant {
        (self.0.head.clone(), self.0.goals().cloned().collect())
    }

    /// Its atom, if that is all it has.
    pub fn only_call(&self) -> Option<&Atom> {
        match self.0.goals().filter(|goal| !goal.is_sort()).collect::<Vec<_>>()[..] {
            [Goal::Call(atom)] => Some(atom),
            _ => None,
        }
    }
}

/// The variables of `known`, and those that `is` computes from them.
pub fn determined(clause: &Clause, mut known: VarSet) -> VarSet {
    loop {
        let before = known.len();
        for place in 0..clause.body.len() {
            known.extend(computed_at(&clause.body, place, &known));
        }
        if known.len() == before {
            return known;
        }
    }
}

/// The independent subgoals of a clause whose other variables than the `known` ones are local.
pub fn subgoals(clause: &Clause, known: &VarSet, compounds: Compounds) -> Vec<Subgoal> {
    let vars = clause.names.len();
    let mut linked: UnionFind<usize> = UnionFind::new(vars + clause.body.len());
    let mut places: Vec<usize> = Vec::new();
    for (place, goal) in clause.goals().enumerate() {
        let locals: Vec<Var> = goal.vars().into_iter().filter(|var| !known.contains(var)).collect();
        if !locals.is_empty() {
            places.push(place);
        }
        for var in locals {
            linked.union(vars + place, var.index());
        }
    }
    let mut groups: IndexMap<usize, Vec<usize>> = IndexMap::new();
    places.into_iter().for_each(|place| groups.entry(linked.find_mut(vars + place)).or_default().push(place));
    groups.into_values().map(|places| subgoal(clause, known, places, compounds)).collect()
}

fn subgoal(clause: &Clause, known: &VarSet, places: Vec<usize>, compounds: Compounds) -> Subgoal {
    let with_guards = places.iter().copied().merge(guards(clause, known, &places));
    let mut body: Vec<Literal> = with_guards.map(|place| clause.body[place].clone()).collect();
    if body.iter().any(|literal| literal.goal.says_integer()) {
        // How a local integer is eliminated depends on which of the other variables are integers.
        let shared: VarSet = body.vars().into_iter().filter(|var| known.contains(var)).collect();
        let is_context =
            |literal: &&Literal| literal.goal.says_integer() && literal.all_vars(|var| shared.contains(&var));
        body.extend(clause.body.iter().filter(is_context).cloned());
    }
    // What a constraint of CLP binds, and what `label/1` tries, depends on the goals before it.
    body.sort_by_key(|literal| (literal.goal.atom().is_none() && !literal.goal.is_clp(), literal.goal.is_sort()));
    let mut names: Vec<Symbol> = clause.names.clone();
    let mut values: Vec<Term> = Vec::new();
    if compounds == Compounds::Generalise {
        for atom in body.iter_mut().filter_map(|literal| literal.goal.atom_mut()) {
            *atom = atom.map_terms(&mut |arg| abstracted(arg, known, clause.names.len(), &mut values));
        }
    }
    names.extend(values.iter().map(|value| column_name(clause, value)));

    let mut order = VarSet::default();
    let mut body = body.renumbered(&mut order);
    body.sort_by_key(|literal| literal.goal.is_sort().then(|| literal.var_limit()));
    let value = |var: &Var| match var.index().checked_sub(clause.names.len()) {
        Some(abstraction) => Some(values[abstraction].clone()),
        None => known.contains(var).then_some(Term::Var(*var)),
    };
    let (head, args) = order.iter().zip(0..).filter_map(|(var, number)| Some((Term::var(number), value(var)?))).unzip();
    let names = order.iter().map(|var| names[var.index()]).collect();
    Subgoal { places, definition: Definition(Clause { head, body, names, span: clause.span }), args }
}

/// The places of the tests between a subgoal's literals that may keep a later one from raising an error, as `Y =\= 0`
/// does `Z / Y > 1`. The definition repeats them, since it is called before they are.
fn guards(clause: &Clause, known: &VarSet, places: &[usize]) -> Vec<usize> {
    let may_raise = |place: &usize| {
        let condition = clause.body[*place].goal.constraint().and_then(Constraint::condition);
        condition.is_some_and(|each| each.is_arithmetic() && !is_linear(each))
    };
    let is_guard = |place: &usize| {
        let goal = &clause.body[*place].goal;
        let is_test = goal.constraint().is_some_and(|each| each.condition().is_none_or(|each| each.test != Test::Is));
        let precedes =
            |later: &usize| later > place && may_raise(later) && goal.all_vars(|var| clause.body[*later].mentions(var));
        is_test && !goal.is_sort() && goal.all_vars(|var| known.contains(&var)) && places.iter().any(precedes)
    };
    (places[0]..places[places.len() - 1]).filter(is_guard).collect()
}

/// The term with each largest compound part that has no local variable replaced by a new variable.
fn abstracted(term: &Term, known: &VarSet, first: usize, values: &mut Vec<Term>) -> Term {
    let Term::Compound(compound) = term else { return term.clone() };
    if term.all_vars(|var| known.contains(&var)) {
        values.push(term.clone());
        return Term::var((first + values.len() - 1) as u32);
    }
    deep(|| Term::apply(compound.name(), compound.args().iter().map(|arg| abstracted(arg, known, first, values))))
}

/// The clause with each subgoal replaced by a call of its predicate, and each `is` moved before the
/// literals that use its result. `given` are the variables known before the body.
pub fn folded(clause: &Clause, given: &VarSet, calls: Vec<(&Subgoal, PredId)>) -> Clause {
    let mut body: Vec<Option<Literal>> = clause.body.iter().cloned().map(Some).collect();
    for (subgoal, pred) in calls {
        let goal = Goal::Call(Atom { pred, args: subgoal.args.clone() });
        subgoal.places.iter().for_each(|place| body[*place] = None);
        body[subgoal.places[0]] = Some(Literal { goal, ..clause.body[subgoal.places[0]] });
    }
    let (mut known, mut rest): (VarSet, Vec<Literal>) = (given.clone(), body.into_iter().flatten().collect());
    let mut ordered: Vec<Literal> = Vec::with_capacity(rest.len());
    while !rest.is_empty() {
        let before = ordered.len();
        ordered.extend(rest.extract_if(.., |literal| {
            known.extend(computed(&literal.goal, &known));
            literal.all_vars(|var| known.contains(&var))
        }));
        if ordered.len() == before {
            ordered.append(&mut rest);
        }
    }
    Clause { body: ordered, head: clause.head.clone(), names: clause.names.clone(), span: clause.span }
}
