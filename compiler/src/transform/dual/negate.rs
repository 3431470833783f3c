//! The negation rule (section 3.1 of the paper on framed normal programs): from a deniable definition to its
//! dual's.
//!
//! ```text
//! member(X, [X|_]).                      not_member(_, L) :- L \= [_|_].
//! member(X, [_|L]) :- member(X, L).      not_member(X, [Y|L]) :- X \= Y, not member(X, L).
//! ```
//!
//! Departure: that rule multiplies the clauses' alternatives out, which is exponential. Here a
//! decision tree first tells the clauses apart by their heads. Where several are left at a leaf, those
//! with more than one alternative get predicates of their own, whose negations are conjoined. So the
//! dual grows about linearly with the definition.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::alternatives::{alternatives, is_repeated, mismatch};
use crate::ir::clause::{column_name, general_fact, part};
use crate::ir::{
    Atom, Clause, Constraint, Disequation, Goal, Literal, Origin, PredId, Program, Shape, Span, Symbol, Term, Terms,
    VarSet, deep, is_general,
};
use crate::transform::rules::simplify::simplify;

/// Up to this many facts are excluded in one clause, by a disequation each. More get a decision tree.
const FEW_FACTS: usize = 6;
/// The levels of a decision tree. It goes on in a helper, since each clause repeats all the levels above it.
const DEEPEST_TREE: usize = 8;
/// The levels that may split on a variable which its head repeats. Such splits could go on for ever.
const DEEPEST_GROWING_SPLIT: usize = 2;
/// The copies of clauses that one tree may make. A clause with a variable in a column is copied into each branch.
const MOST_COPIES: usize = 12;
/// The literals that each alternative may repeat. The rest go to a helper, or the dual would grow quadratically.
const MOST_REPEATED: usize = 5;
/// The nodes of a head that the alternatives of a long body may each repeat.
const LARGEST_REPEATED_HEAD: usize = 40;
/// The other rows that may stand beside a product of two. Each of its clauses repeats their negations.
const MOST_BESIDE_PRODUCT: usize = 2;
/// The rows that are searched for a variable's name, so that naming takes constant time.
const MOST_NAMING_ROWS: usize = 8;

/// Whether some clauses' heads cover all the shapes that an argument can have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Coverage {
    /// They do, so the dual needs no clause for other shapes.
    Exhaustive,
    /// They may not.
    Partial,
}

/// Negates one predicate. The result still says `not q` where it means the dual of `q`.
pub struct Negation<'a> {
    program: &'a mut Program,
    pred: PredId,
    span: Span,
    /// How many more times a clause may be copied into a branch.
    copies: usize,
    /// The new predicates that parts of the definition went to. Their clauses are deniable.
    pub helpers: Vec<PredId>,
}

impl<'a> Negation<'a> {
    /// Prepares to negate a predicate.
    pub fn of(program: &'a mut Program, pred: PredId) -> Negation<'a> {
        Negation { span: program[pred].span, program, pred, copies: MOST_COPIES, helpers: Vec::new() }
    }

    /// The clauses of the dual, base cases first. `coverage` is that of the first argument.
    pub fn dual(&mut self, rows: Vec<Clause>, coverage: Coverage) -> Vec<Clause> {
        let width = self.program[self.pred].functor.arity;
        base_cases_first(match coverage {
            Coverage::Exhaustive => self.split(rows, 0, 0, coverage),
            Coverage::Partial => self.negate(rows, width, 0),
        })
    }

    fn negate(&mut self, rows: Vec<Clause>, width: usize, depth: usize) -> Vec<Clause> {
        let is_fact = |row: &Clause| row.body.is_empty();
        if rows.iter().any(|row| is_fact(row) && is_general(&row.head)) {
            return Vec::new();
        }
        let shaped = |column: usize| rows.iter().filter(|row| row.head[column].as_var().is_none()).count();
        let column = (0..width).rev().max_by_key(|column| shaped(*column)).filter(|column| shaped(*column) > 0);
        let is_few = rows.len() < 2 || (rows.len() <= FEW_FACTS && rows.iter().all(is_fact));
        match column.filter(|_| !is_few) {
            None => self.conjoin(rows, width),
            Some(column) if depth >= DEEPEST_TREE && shaped(column) == rows.len() => vec![self.helper(rows)],
            Some(column) => {
                let shapes = rows.iter().filter_map(|row| Shape::of(&row.head[column])).unique().count();
                // Giving a shape to a variable that the head repeats makes another column deeper, maybe for ever.
                let grows = rows.iter().any(|row| {
                    row.head[column]
                        .as_var()
                        .is_some_and(|var| row.head.iter().filter(|arg| arg.mentions(var)).count() > 1)
                });
                if let Some(left) = self.copies.checked_sub((rows.len() - shaped(column)) * shapes).filter(|_| {
                    !grows || (depth < DEEPEST_GROWING_SPLIT && self.program[self.pred].origin == Origin::Source)
                }) {
                    self.copies = left;
                    return deep(|| self.split(rows, column, depth, Coverage::Partial));
                }
                let (open, shaped): (Vec<Clause>, Vec<Clause>) =
                    rows.into_iter().partition(|row| row.head[column].as_var().is_some());
                let parts = [shaped, open].map(|rows| self.helper(rows));
                conjunction(&parts[0], &parts[1]).into_iter().collect()
            }
        }
    }

    /// One branch for the shapes that no row has in a column, and one for each that some row has.
    fn split(&mut self, rows: Vec<Clause>, column: usize, depth: usize, coverage: Coverage) -> Vec<Clause> {
        let Some(width) = rows.first().map(|row| row.head.len()) else { return Vec::new() };
        let names: Vec<Symbol> = (0..width).map(|column| best_name(&rows, column)).collect();
        let shapes = rows.iter().filter_map(|row| Shape::of(&row.head[column]));
        let mut branches: IndexMap<Shape, Vec<Clause>, FxBuildHasher> =
            shapes.map(|shape| (shape, Vec::new())).collect();
        let mut others: Vec<Clause> = Vec::new();
        for row in rows {
            match Shape::of(&row.head[column]) {
                Some(shape) => branches[&shape].push(opened(row, column)),
                None => {
                    branches.iter_mut().for_each(|(shape, rows)| rows.extend(instance(&row, column, shape)));
                    others.push(row);
                }
            }
        }

        let mut clauses: Vec<Clause> = Vec::new();
        if coverage == Coverage::Partial {
            let mut unlike = general_fact(names.clone(), self.span);
            let differ = |shape: &Shape| {
                Goal::Constraint(Constraint::Differ(Disequation::unlike(Term::var(column as u32), shape)))
            };
            unlike.body = branches.keys().map(|shape| Literal::new(differ(shape), self.span)).collect();
            if others.is_empty() {
                clauses.push(unlike);
            } else {
                let rest = self.negate(others.clone(), width, depth + 1);
                let rest =
                    if rest.len() > 1 && branches.len() > MOST_REPEATED { vec![self.helper(others)] } else { rest };
                clauses.extend(rest.iter().filter_map(|rest| conjunction(&unlike, rest)));
            }
        }
        for (shape, rows) in branches {
            for mut clause in self.negate(rows, width + shape.arity() - 1, depth + 1) {
                let mut args = clause.head.drain(column..column + shape.arity()).collect_vec().into_iter();
                clause.head.insert(column, shape.filled(|_| args.next().unwrap_or_else(Term::nil)));
                clauses.push(clause);
            }
        }
        clauses
    }

    /// Says that all of the rows fail. The alternatives of one of them are written out.
    fn conjoin(&mut self, rows: Vec<Clause>, width: usize) -> Vec<Clause> {
        if let [row] = &rows[..] {
            let row = self.shortened(row.clone());
            return alternatives(self.program, &row);
        }
        let mut all = general_fact((0..width).map(|column| best_name(&rows, column)).collect(), self.span);
        let (mut branching, mut certain): (Vec<Clause>, Vec<Clause>) = (Vec::new(), Vec::new());
        for row in rows {
            if row.body.len() > 1 || (row.body.len() == 1 && !is_general(&row.head)) {
                branching.push(row);
            } else if let Some(only) =
                if row.body.is_empty() { mismatch(&row) } else { alternatives(self.program, &row).pop() }
            {
                certain.push(only);
            } else {
                return Vec::new();
            }
        }
        let mut clauses = match &branching[..] {
            [_] if certain.len() <= MOST_REPEATED => self.conjoin(branching, width),
            [first, second]
                if let Some(product) =
                    self.small_product(first, second).filter(|_| certain.len() <= MOST_BESIDE_PRODUCT) =>
            {
                product
            }
            _ => {
                certain.extend(branching.into_iter().map(|row| self.helper(vec![row])));
                vec![all.clone()]
            }
        };
        certain.iter().for_each(|part| absorb(&mut all, part));
        let all = simplify(&all);
        clauses = clauses.iter().filter_map(|clause| conjunction(all.as_ref()?, clause)).collect();
        clauses
    }

    /// The product of the alternatives of two rows, if their tests exclude each other enough to keep it short.
    fn small_product(&self, first: &Clause, second: &Clause) -> Option<Vec<Clause>> {
        let [firsts, seconds] =
            [first, second].map(|row| (row.body.len() <= MOST_REPEATED).then(|| alternatives(self.program, row)));
        let (firsts, seconds) = (firsts?, seconds?);
        let product: Vec<Clause> =
            firsts.iter().cartesian_product(&seconds).filter_map(|(a, b)| conjunction(a, b)).collect();
        (product.len() < firsts.len() + seconds.len()).then_some(product)
    }

    /// The row with the end of its body in a helper, if its alternatives would repeat too much.
    fn shortened(&mut self, mut row: Clause) -> Clause {
        let (mut known, mut repeated) = (row.head.vars(), 0);
        let has_large_head = row.head.nodes() > LARGEST_REPEATED_HEAD && row.body.len() > MOST_REPEATED;
        let cut = row.goals().position(|goal| {
            let is_full = repeated >= MOST_REPEATED && goal.all_vars(|var| known.contains(&var));
            if !is_full && !has_large_head {
                repeated += usize::from(is_repeated(self.program, goal, &known));
                known.extend(goal.vars());
            }
            is_full || has_large_head
        });
        if let Some(cut) = cut.filter(|cut| row.body.len() > cut + 2 && !(*cut == 0 && is_general(&row.head))) {
            let rest = row.body.split_off(cut);
            let shared: VarSet = rest.vars().into_iter().filter(|var| known.contains(var)).collect();
            let pred = self.define(vec![part(&row, &shared, rest)]);
            row.body.push(Literal::new(
                Goal::Call(Atom { pred, args: shared.into_iter().map(Term::Var).collect() }),
                row.span,
            ));
        }
        row
    }

    /// Says that these rows fail, by negating a new predicate that has them as its clauses.
    fn helper(&mut self, rows: Vec<Clause>) -> Clause {
        let width = rows.first().map_or(0, |row| row.head.len());
        let mut clause = general_fact((0..width).map(|column| best_name(&rows, column)).collect(), self.span);
        let is_used = |column: &usize| {
            rows.iter().any(|row| row.head[*column].as_var().is_none_or(|var| row.occurrences()[var.index()] > 1))
        };
        let used: Vec<usize> = (0..width).filter(is_used).collect();
        let narrowed = |row: &Clause| {
            Clause::tidy(
                &used.iter().map(|column| row.head[*column].clone()).collect(),
                &row.body,
                &row.names,
                row.span,
            )
        };
        let pred = self.define(rows.iter().map(narrowed).collect());
        let args: Vec<Term> = used.iter().map(|column| Term::var(*column as u32)).collect();
        clause.body.push(Literal::new(Goal::Not(Atom { pred, args }), rows[0].span));
        clause
    }

    fn define(&mut self, clauses: Vec<Clause>) -> PredId {
        let pred = self.program.add_helper(self.program.source_of(self.pred), clauses[0].head.len(), clauses[0].span);
        self.program[pred].define(clauses);
        self.helpers.push(pred);
        pred
    }
}

/// Arithmetic stays behind a call that came before it, since the call may fail before the error is raised.
fn base_cases_first(clauses: Vec<Clause>) -> Vec<Clause> {
    let (mut base, mut rest): (Vec<Clause>, Vec<Clause>) = (Vec::new(), Vec::new());
    for clause in clauses {
        let computes = clause.goals().any(|goal| matches!(goal, Goal::Constraint(Constraint::Condition(_))));
        let is_guarded = computes && rest.last().is_some_and(|earlier| earlier.head == clause.head);
        if is_guarded || clause.atoms().next().is_some() { &mut rest } else { &mut base }.push(clause);
    }
    base.extend(rest);
    base
}

/// The row with the arguments of the term in a column as columns of their own.
fn opened(mut row: Clause, column: usize) -> Clause {
    let term = row.head[column].clone();
    row.head.splice(column..=column, term.args().iter().cloned());
    row
}

/// What a row with a variable in a column says where that column has a shape. Its equations are not
/// solved, since some may be witnesses.
fn instance(row: &Clause, column: usize, shape: &Shape) -> Option<Clause> {
    let (var, mut row) = (row.head[column].as_var()?, row.clone());
    let value = shape.filled(|_| Term::Var(row.fresh("_")));
    let row = opened(row.substitute(|other| if other == var { value.clone() } else { Term::Var(other) }), column);
    let has_witness = row.head.vars().len() < row.vars().len();
    if has_witness { simplify(&row).map(|_| row) } else { simplify(&row) }
}

fn best_name(rows: &[Clause], column: usize) -> Symbol {
    let names = || {
        rows.iter()
            .take(MOST_NAMING_ROWS)
            .map(|row| (row.head[column].as_var().is_none(), column_name(row, &row.head[column])))
    };
    let best = names().filter(|(_, name)| !name.as_str().starts_with('_')).min_by_key(|(is_guess, _)| *is_guess);
    best.map_or_else(|| Symbol::new("_"), |(_, name)| name)
}

/// Adds the head and the body of `other` to a clause, as equations and literals.
fn absorb(clause: &mut Clause, other: &Clause) {
    let other = other.shifted(clause.names.len() as u32);
    let equal = |(left, right): (&Term, Term)| Literal::new(Goal::Equal(left.clone(), right), other.span);
    clause.body.extend(clause.head.iter().zip(other.head).map(equal).chain(other.body).collect_vec());
    clause.names.extend(other.names);
}

/// The clause that applies where both do.
pub fn conjunction(first: &Clause, second: &Clause) -> Option<Clause> {
    let mut both = Clause { span: second.span, ..first.clone() };
    absorb(&mut both, second);
    simplify(&both)
}
