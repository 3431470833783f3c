//! Intensional negation (Barbuti, Mancarella, Pedreschi and Turini, 1990): where the sorts are closed,
//! disequations give way to constructors, and the result is plain Horn clauses.
//!
//! ```text
//! not_even(X) :- X \= 0, X \= s(s(_)).        not_even(s(0)).
//! not_same(X, Y) :- X \= Y.                   not_same(X, Y) :- differ(X, Y).
//! ```
//!
//! `differ/2` lists the ways in which two terms of a sort can differ.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::simplify::simplify;
use super::subsume::without_subsumed;
use crate::ir::clause::{Solution, general_fact, part, room_for, solved};
use crate::ir::types::Types;
use crate::ir::{
    Atom, Clause, Constraint, Disequation, Goal, Literal, Origin, PredId, Program, Shape, Sort, Span, Symbol, Term,
    Terms, Var, deep,
};
use crate::transform::trace::{Rule, Trace};

/// `differ/2` has a clause for each pair of constructors, so a sort with more keeps its disequations.
const MOST_CONSTRUCTORS: usize = 300;

struct Complementer<'a> {
    program: &'a mut Program,
    types: &'a Types,
    trace: &'a mut Trace,
    /// The `differ` predicate of each sort. That of `None` serves all the declared types at once.
    differ: FxHashMap<Option<Sort>, PredId>,
}

/// Rewrites these predicates. A disequation on a sort with infinitely many constants has to stay.
pub fn to_horn(program: &mut Program, preds: &[PredId], trace: &mut Trace) {
    let Some(types) = program.types.clone() else { return };
    let mut complementer = Complementer { program, types: &types, trace, differ: FxHashMap::default() };
    for &pred in preds {
        if !matches!(complementer.program[pred].origin, Origin::Query | Origin::Meta)
            && complementer.program[pred].tabling.is_none()
        {
            complementer.predicate(pred);
        }
    }
}

fn disequation(literal: &Literal) -> Option<&Disequation> {
    literal.goal.disequation()
}

impl Complementer<'_> {
    fn predicate(&mut self, pred: PredId) {
        let before = self.program[pred].clauses.clone();
        if before.iter().any(|clause| clause.body.iter().any(|literal| disequation(literal).is_some())) {
            let mut after: Vec<Clause> = Vec::new();
            for clause in before.iter() {
                // Below, a sort on a variable of the head is taken for the caller's promise. Here it is a test.
                let is_guard =
                    |goal: &Goal| goal.is_sort() && !goal.is_assured() && goal.any_var(|var| clause.head.mentions(var));
                if clause.goals().any(is_guard) {
                    after.push(clause.clone());
                    continue;
                }
                let sorts = self.types.sorts_of(self.program, pred, clause);
                let clause = self.with_one_branching(pred, clause, &sorts);
                self.all_cases(pred, clause, &mut after);
            }
            let after = without_subsumed(after);
            self.trace.record(Rule::Complement, (pred, &before), (pred, &after));
            self.program[pred].define(after);
        }
    }

    /// The clause with the sorts of its variables stated. The cases of the disequations on one variable,
    /// or of one on several, are written out; the others go to helpers, so that cases do not multiply.
    fn with_one_branching(&mut self, pred: PredId, clause: &Clause, sorts: &[Option<Sort>]) -> Clause {
        let subject = |literal: &Literal| {
            disequation(literal)
                .filter(|each| each.right.as_var().is_none())
                .map(|each| (each.left.clone(), each.left.as_var().is_none().then(|| each.right.clone())))
        };
        let sorted = |vars: &dyn Fn(Var) -> bool| {
            let known = sorts
                .iter()
                .zip(0..)
                .filter_map(|(sort, var)| Some(Constraint::Sorted(Term::var(var), sort.filter(|_| vars(Var(var)))?)));
            known.map(|constraint| Literal::new(Goal::Constraint(constraint), clause.span)).collect_vec()
        };
        let mut result = clause.clone();
        for key in clause.body.iter().filter_map(subject).unique().skip(1) {
            let place = result.body.iter().position(|literal| subject(literal).as_ref() == Some(&key)).unwrap_or(0);
            let group: Vec<Literal> =
                result.body.extract_if(.., |literal| subject(literal).as_ref() == Some(&key)).collect();
            let (vars, span) = (group.vars(), group[0].span);
            let helper = self.program.add_helper(pred, vars.len(), span);
            let mut cases: Vec<Clause> = Vec::new();
            self.all_cases(pred, part(clause, &vars, [sorted(&|var| vars.contains(&var)), group].concat()), &mut cases);
            self.trace.record(Rule::Define, (helper, &[]), (helper, &cases));
            self.program[helper].define(cases);
            result.body.insert(
                place,
                Literal::new(Goal::Call(Atom { pred: helper, args: vars.into_iter().map(Term::Var).collect() }), span),
            );
        }
        result.body.splice(0..0, sorted(&|_| true));
        result
    }

    /// Adds the Horn clauses that together say what this one does.
    fn all_cases(&mut self, pred: PredId, clause: Clause, found: &mut Vec<Clause>) {
        // Each split takes a symbol off a pattern, but for `X \= f(Y), X \= Y`, where they would go on for ever.
        let symbols = |each: &Disequation| each.right.size() - each.right.vars().len();
        let splits = clause.body.iter().filter_map(disequation).map(symbols).sum();
        self.clause(pred, clause, splits, found);
    }

    fn clause(&mut self, pred: PredId, clause: Clause, splits: usize, found: &mut Vec<Clause>) {
        if self.trace.charge(std::slice::from_ref(&clause)).is_err() {
            return;
        }
        let Solution::Solved(mut clause) = solved(&clause, room_for(&clause)) else {
            return found.extend(simplify(&clause));
        };
        let sorts: FxHashMap<Var, Sort> = clause
            .goals()
            .filter_map(|goal| goal.constraint()?.sorted())
            .filter_map(|(term, sort)| Some((term.as_var()?, sort)))
            .collect();
        let pairs = || clause.body.iter().filter_map(disequation).flat_map(Disequation::pairs);
        if let Some((var, shapes)) = pairs()
            .filter(|_| splits > 0)
            .find_map(|(var, value)| Some((var, self.siblings(sorts.get(&var), &Shape::of(value)?)?)))
        {
            for shape in shapes {
                let mut case = clause.clone();
                let goal = Goal::Equal(Term::Var(var), shape.filled(|_| Term::Var(case.fresh("_"))));
                case.body.push(Literal::new(goal, case.span));
                deep(|| self.clause(pred, case, splits - 1, found));
            }
            return;
        }
        for (place, literal) in clause.body.iter().enumerate() {
            let call = |(var, value): (Var, &Term)| {
                let differ =
                    self.differ(pred, sorts.get(&var).or(sorts.get(&value.as_var()?)).copied(), literal.span)?;
                value.as_var().map(|_| Goal::Call(Atom { pred: differ, args: vec![value.clone(), Term::Var(var)] }))
            };
            if let Some(calls) =
                disequation(literal).and_then(|each| each.pairs().map(call).collect::<Option<Vec<Goal>>>())
            {
                for goal in calls {
                    let mut case = clause.clone();
                    case.body[place].goal = goal;
                    deep(|| self.clause(pred, case, splits, found));
                }
                return;
            }
        }
        let head = clause.head.vars();
        clause.body.retain(|literal| !literal.goal.is_sort() || literal.any_var(|var| !head.contains(&var)));
        found.push(clause);
    }

    /// The shapes that a variable may have, given its sort or else one shape that it is compared with.
    fn siblings(&self, sort: Option<&Sort>, shape: &Shape) -> Option<Vec<Shape>> {
        // What is compared with a constructor is of its type, though only the signature gave it a sort.
        let is_typed = self.types.is_tight && self.types.owners(shape).next().is_some();
        let shapes: Vec<Shape> = match sort.filter(|sort| !is_typed || Some(**sort) != self.types.universe) {
            Some(sort) => sort.constructors().map(|(shape, _)| shape.clone()).filter(|_| sort.is_closed()).collect(),
            None if self.types.is_tight && !shape.filled(Term::var).is_number() => self
                .types
                .owners(shape)
                .flat_map(|(_, owner)| &owner.constructors)
                .filter_map(Shape::of)
                .unique()
                .collect(),
            None => Vec::new(),
        };
        (1..=MOST_CONSTRUCTORS).contains(&shapes.len()).then_some(shapes)
    }

    /// The constructors of a sort, or of all the declared types, if there is no more to it than those.
    fn constructors(&self, sort: Option<Sort>) -> Option<Vec<(Shape, Vec<Option<Sort>>)>> {
        let all: Vec<(Shape, Vec<Option<Sort>>)> = match sort {
            Some(sort) if !sort.is_closed() => return None,
            Some(sort) => sort
                .constructors()
                .map(|(shape, sorts)| (shape.clone(), sorts.iter().copied().map(Some).collect()))
                .collect(),
            None => {
                let constructors = || self.types.definitions.values().flat_map(|definition| &definition.constructors);
                let mut names =
                    constructors().flat_map(|each| each.args()).chain(self.types.declared.values().flatten());
                if !self.types.is_tight || !names.all(|name| self.types.is_declared(name)) {
                    return None;
                }
                let shapes = constructors().filter_map(Shape::of).unique();
                shapes.map(|shape| (shape.clone(), vec![None; shape.arity()])).collect()
            }
        };
        (all.len() <= MOST_CONSTRUCTORS).then_some(all)
    }

    /// The predicate that says that two terms of a sort differ.
    fn differ(&mut self, parent: PredId, sort: Option<Sort>, span: Span) -> Option<PredId> {
        if let Some(pred) = self.differ.get(&sort) {
            return Some(*pred);
        }
        let constructors = self.constructors(sort)?;
        let suffix = sort.filter(|sort| Some(*sort) != self.types.universe).and_then(|sort| sort.name().name());
        let pred = self.program.add_named(
            parent,
            &suffix.map_or("differ".to_owned(), |name| format!("differ_{name}")),
            2,
            span,
        );
        self.differ.insert(sort, pred);
        let types = self.types;
        let share_a_type = |left: &Shape, right: &Shape| {
            sort.is_some() || types.owners(left).any(|(one, _)| types.owners(right).any(|(other, _)| one == other))
        };
        let mut clauses: Vec<Clause> = Vec::new();
        for ((left, sorts), (right, _)) in constructors
            .iter()
            .cartesian_product(&constructors)
            .filter(|((left, _), (right, _))| share_a_type(left, right))
        {
            let width = left.arity() as u32;
            let names = [vec![Symbol::new("X"); left.arity()], vec![Symbol::new("Y"); right.arity()]].concat();
            let fact = Clause {
                head: vec![left.filled(Term::var), right.filled(|index| Term::var(width + index))],
                ..general_fact(names, span)
            };
            for (index, sort) in (0..).zip(sorts).filter(|_| left == right) {
                let (left, right) = (Term::var(index), Term::var(width + index));
                let goal = match deep(|| self.differ(parent, *sort, span)) {
                    Some(pred) => Goal::Call(Atom { pred, args: vec![left, right] }),
                    None => Goal::Constraint(Constraint::Differ(Disequation { left, right })),
                };
                clauses.push(Clause { body: vec![Literal::new(goal, span)], ..fact.clone() });
            }
            if left != right {
                clauses.push(fact);
            }
        }
        clauses.sort_by_key(|clause| !clause.body.is_empty());
        self.trace.record(Rule::Define, (pred, &[]), (pred, &clauses));
        self.program[pred].define(clauses);
        Some(pred)
    }
}
