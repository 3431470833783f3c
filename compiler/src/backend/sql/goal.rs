//! From goals to blocks. A goal that needs a value waits for the goals after it, as it does under `run`.

use std::rc::Rc;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::block::{Block, Value};
use super::correlation::localised;
use super::dialect::Dialect;
use super::expression::{Expression, Operator};
use super::refusal::{Cause, Refusal};
use super::scalar::{Kind, Scalar, Type};
use super::select::{Relation, Select, Source, Table};
use crate::ir::{
    Atom, Control, Fold, Goal, Literal, PredId, Predicate, Primitive, Program, Span, Term, Terms, control, deep,
};

/// SQLite takes no more queries in one union.
pub const MOST_BLOCKS: usize = 500;
/// The goals that one predicate's translation may try. They take under a second.
pub const MOST_GOALS: usize = 50_000;

pub type Outcome<T> = Result<T, Refusal>;
pub type Blocks = Outcome<Vec<Block>>;

/// What a predicate is in the database. One that is none of these is unfolded.
#[derive(Clone)]
pub enum Definition {
    /// It may repeat a row.
    Table(Rc<Relation>),
    View(Rc<Relation>),
    /// It has no rows, or none that the recursion has found yet.
    Empty,
    /// It has no view, for this reason.
    Unfolded(Refusal),
    /// No call of it has a translation.
    Refused(Refusal),
}

pub struct Translator<'a> {
    pub program: &'a Program,
    pub dialect: Dialect,
    pub definitions: FxHashMap<PredId, Definition>,
    /// The numbers of the user's files.
    pub files: Vec<u32>,
    /// The last goal of the user's that was entered.
    pub span: Span,
    /// The recursion that is being translated.
    pub component: Vec<PredId>,
    /// The predicates that are being unfolded, from the outermost in.
    pub unfolding: Vec<PredId>,
    /// Whether each proof has to be a row.
    pub counts_proofs: bool,
    /// Whether this is the filter for some answers. It raises no errors, and takes numbers for reals.
    pub is_filter: bool,
    /// How many goals have been tried, how many cuts and `->` met, and how many errors provided for.
    pub goals: usize,
    pub commits: usize,
    pub checks: usize,
    /// The unifications that SQL makes by value.
    pub by_value: IndexSet<Span>,
}

impl<'a> Translator<'a> {
    pub fn new(program: &'a Program, files: Vec<u32>, dialect: Dialect) -> Translator<'a> {
        let (definitions, span, component, unfolding, by_value) = Default::default();
        let (counts_proofs, is_filter, goals, commits, checks) = Default::default();
        Translator {
            program,
            dialect,
            definitions,
            files,
            span,
            component,
            unfolding,
            counts_proofs,
            is_filter,
            goals,
            commits,
            checks,
            by_value,
        }
    }

    pub fn refuse<T>(&self, cause: Cause) -> Outcome<T> {
        Err(Refusal { cause, span: self.span })
    }

    /// Refuses a value of too many nodes. A chain of goals that uses each result twice doubles at each step.
    pub fn require_small(&self, nodes: usize) -> Outcome<()> {
        const MOST_NODES: usize = 200_000;
        if nodes > MOST_NODES { self.refuse(Cause::TooLarge) } else { Ok(()) }
    }

    /// Waits unless these terms stand for something in full.
    pub fn await_all(&self, block: &Block, terms: &[Term]) -> Outcome<()> {
        block.free(terms).first().map_or(Ok(()), |(_, name)| self.refuse(Cause::Unbound(*name)))
    }

    /// Does some work in which each proof counts, or in which only the answers do.
    pub fn counting<T>(&mut self, counts_proofs: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.counts_proofs, counts_proofs);
        let result = work(self);
        self.counts_proofs = before;
        result
    }

    pub fn body(&mut self, block: Block, literals: &[Literal]) -> Blocks {
        self.conjunction(block, &control::goals(literals).collect_vec())
    }

    /// Takes the first goal that does not wait, and then the rest.
    pub fn conjunction(&mut self, block: Block, goals: &[&[Literal]]) -> Blocks {
        if block.is_empty() {
            return Ok(Vec::new());
        }
        let mut first_wait: Option<Refusal> = None;
        for (place, goal) in goals.iter().enumerate() {
            let commits = self.commits;
            let outcome = deep(|| self.goal(block.clone(), goal));
            // What a cut keeps depends on what has been bound before it.
            let is_barrier = self.commits != commits;
            match (outcome, &first_wait) {
                (Err(refusal), _) if is_barrier || !matches!(refusal.cause, Cause::Unbound(_)) => return Err(refusal),
                (Err(wait), _) => _ = first_wait.get_or_insert(wait),
                (Ok(_), Some(wait)) if is_barrier => return Err(wait.clone()),
                (Ok(blocks), _) => return self.each(blocks, &[&goals[..place], &goals[place + 1..]].concat()),
            }
        }
        first_wait.map_or_else(|| Ok(vec![block.clone()]), |wait| self.deadlock(&block, goals).unwrap_or(Err(wait)))
    }

    /// Goes on from each of some blocks.
    pub fn each(&mut self, blocks: Vec<Block>, goals: &[&[Literal]]) -> Blocks {
        let mut all = Vec::new();
        for block in blocks {
            all.extend(deep(|| self.conjunction(block, goals))?);
            if all.len() > MOST_BLOCKS {
                return self.refuse(Cause::TooLarge);
            }
        }
        Ok(all)
    }

    /// Where every goal waits: a call may give some values before it needs others, and a total may have only the
    /// groups that have rows.
    fn deadlock(&mut self, block: &Block, goals: &[&[Literal]]) -> Option<Blocks> {
        goals.iter().enumerate().find_map(|(place, goal)| {
            let rest = [&goals[..place], &goals[place + 1..]].concat();
            let [Literal { goal: Goal::Call(atom), .. }] = goal else { return self.enumerated(block, goal, &rest) };
            match self.program[atom.pred].primitive {
                Some(Primitive::Aggregate(aggregate)) => self.only_groups(block, aggregate, &atom.args, &rest),
                Some(_) => None,
                None => self.spliced(block, atom, &rest),
            }
        })
    }

    fn goal(&mut self, block: Block, goal: &[Literal]) -> Blocks {
        let (outer, literal) = (self.span, &goal[0]);
        if self.files.contains(&literal.span.file) {
            self.span = literal.span;
        }
        self.goals += 1;
        let blocks = match &literal.goal {
            _ if self.goals > MOST_GOALS => self.refuse(Cause::TooLarge),
            Goal::Call(atom) => self.call(block, atom),
            Goal::Not(atom) => self.negation(block, atom),
            Goal::Equal(left, right) => self.unified(block, std::slice::from_ref(left), std::slice::from_ref(right)),
            Goal::Constraint(constraint) => self.constrained(block, constraint),
            Goal::Control(Control::Open) => self.choice(block, &goal[1..goal.len() - 1]),
            Goal::Control(Control::Fail) => Ok(Vec::new()),
            Goal::Control(_) => self.refuse(Cause::Order),
            Goal::Undefined => self.refuse(Cause::Undefined),
            Goal::Impure(functor) => self.refuse(Cause::Predicate(*functor)),
        };
        self.span = outer;
        blocks
    }

    pub fn unified(&mut self, mut block: Block, left: &[Term], right: &[Term]) -> Blocks {
        left.iter().zip(right).try_for_each(|(left, right)| self.unify(&mut block, left, right))?;
        Ok(survivors(block))
    }

    pub fn call(&mut self, block: Block, atom: &Atom) -> Blocks {
        // Only a view keeps the best answers, so the clauses of such a table are not unfolded.
        let keeps_best = self.program[atom.pred].best.is_some();
        match self.definitions.get(&atom.pred).cloned() {
            Some(Definition::Empty) => Ok(Vec::new()),
            Some(Definition::Refused(refusal)) => Err(refusal),
            Some(Definition::Table(relation)) => self.named(block, relation, &atom.args),
            Some(Definition::Unfolded(refusal)) if keeps_best => Err(refusal),
            Some(Definition::View(relation)) if keeps_best || !self.counts_proofs || self.has_one_proof(atom.pred) => {
                self.named(block, relation, &atom.args)
            }
            _ if keeps_best => self.refuse(Cause::Predicate(self.program[atom.pred].functor)),
            _ if self.has_one_branch(atom.pred) => self.unfolded(block, atom),
            _ => {
                let branches = self.unfolded(block.inner(), atom)?;
                self.merged(block, branches, &atom.args)
            }
        }
    }

    /// Whether a call has no alternatives of its own to put together again.
    fn has_one_branch(&self, pred: PredId) -> bool {
        let Predicate { primitive, clauses, .. } = &self.program[pred];
        match primitive {
            Some(Primitive::Aggregate(aggregate)) => aggregate.fold != Fold::First,
            _ => {
                clauses.len() == 1
                    && !control::commits(clauses)
                    && clauses[0].atoms().any(|atom| self.program[atom.pred].primitive.is_some())
            }
        }
    }

    /// Whether a predicate is only facts, and none of them twice.
    fn has_one_proof(&self, pred: PredId) -> bool {
        let clauses = self.program.all_clauses(pred);
        clauses.iter().all(|clause| clause.body.is_empty()) && clauses.iter().map(|clause| &clause.head).all_unique()
    }

    pub fn named(&mut self, block: Block, relation: Rc<Relation>, args: &[Term]) -> Blocks {
        let table = Table::from(Source::Named(relation.clone()));
        let scalars = relation.columns.iter().map(|(name, of)| Scalar::new(table.column(name.clone()), *of)).collect();
        self.joined(block, table, scalars, args)
    }

    /// Joins a table, whose columns are to be these arguments.
    pub fn joined(&mut self, mut block: Block, table: Table, columns: Vec<Scalar>, args: &[Term]) -> Blocks {
        block.joins.push(table.into());
        let columns = columns.into_iter().map(|scalar| block.term(scalar)).collect_vec();
        self.unified(block, &columns, args)
    }

    fn negation(&mut self, mut block: Block, atom: &Atom) -> Blocks {
        self.await_all(&block, &atom.args)?;
        let commits = self.commits;
        let proofs = self.counting(false, |own| own.call(block.inner(), atom));
        self.commits = commits;
        block.require(&self.exists(proofs?)?.negated());
        Ok(survivors(block))
    }

    /// The test that one of some blocks has a row.
    pub fn exists(&self, blocks: Vec<Block>) -> Outcome<Expression> {
        let test = |block: Block| match block.joins.is_empty() {
            true => Ok(Expression::all(block.tests)),
            false => Ok(Expression::new(Operator::Exists(true, Rc::new(self.subquery(block.select(Vec::new()))?)), [])),
        };
        Ok(Expression::any(blocks.into_iter().map(test).collect::<Outcome<Vec<Expression>>>()?))
    }

    /// A query that is to stand within another, and so needs all the rows of its tables.
    pub fn subquery(&self, select: Select) -> Outcome<Select> {
        if select.tables().any(|table| table.is_of(&self.component)) {
            self.refuse(Cause::Unstratified)
        } else if self.dialect == Dialect::Spark {
            localised(select).map_or_else(|| self.refuse(Cause::Correlated), Ok)
        } else {
            Ok(select)
        }
    }

    /// The cell for a term.
    pub fn scalar(&mut self, block: &Block, term: &Term) -> Outcome<Scalar> {
        match block.value(term) {
            Value::Free(_, name) => self.refuse(Cause::Unbound(name)),
            Value::Scalar(scalar) => Ok(scalar),
            Value::List(_) => self.refuse(Cause::List),
            Value::First(span) => Err(Refusal { cause: Cause::Order, span }),
            Value::Term(term) => match (Scalar::constant(&block.resolved(&term)), term.parts()) {
                (Some(scalar), _) => Ok(scalar),
                (_, Some(("date", parts @ [_, _, _]))) if !block.resolved(&term).is_ground() => self.date(block, parts),
                _ if term.args().is_empty() && !term.is_nil() => self.refuse(Cause::Constant),
                _ => self.refuse(Cause::Compound),
            },
        }
    }

    pub fn scalars(&mut self, block: &Block, terms: &[Term]) -> Outcome<Vec<Scalar>> {
        terms.iter().map(|term| self.scalar(block, term)).collect()
    }

    /// The types of the columns that hold some rows.
    pub fn types<'s>(&self, width: usize, rows: impl IntoIterator<Item = &'s Vec<Scalar>>) -> Outcome<Vec<Type>> {
        let mut types = vec![Type { kind: Kind::Null, is_optional: false }; width];
        for row in rows {
            for (column, scalar) in types.iter_mut().zip(row) {
                let clash = || self.refuse(Cause::TwoKinds(column.kind, scalar.kind));
                *column = column.join(scalar.of()).map_or_else(clash, Ok)?;
            }
        }
        Ok(types)
    }

    pub fn stored(&self, row: &[Scalar], types: &[Type]) -> Vec<Expression> {
        row.iter().zip(types).map(|(scalar, of)| scalar.stored(*of, self.dialect)).collect()
    }

    /// A subquery for each block with its row, and the types of their columns.
    pub fn subqueries(&self, rows: Vec<(Block, Vec<Scalar>)>) -> Outcome<(Vec<Select>, Vec<Type>)> {
        let types = self.types(rows.first().map_or(0, |(_, row)| row.len()), rows.iter().map(|(_, row)| row))?;
        let selects = rows.into_iter().map(|(block, row)| self.subquery(block.select(self.stored(&row, &types))));
        Ok((selects.collect::<Outcome<_>>()?, types))
    }

    /// Each block with the cells for some terms.
    pub fn rows(&mut self, blocks: Vec<Block>, terms: &[Term]) -> Outcome<Vec<(Block, Vec<Scalar>)>> {
        blocks.into_iter().map(|block| self.scalars(&block, terms).map(|row| (block, row))).collect()
    }

    /// A value, which raises an error unless a test holds. The engine may evaluate it on rows that the goals before it
    /// rule out, and there it is `NULL`.
    pub fn checked(
        &mut self,
        block: &Block,
        test: Expression,
        value: &Expression,
        complaint: &'static str,
    ) -> Expression {
        if test.truth() == Some(true) {
            return value.clone();
        }
        let is_moot = self.is_filter || block.knows(&test);
        self.checks += usize::from(!is_moot);
        Expression::new(
            Operator::Checked(complaint),
            [test, value.clone(), if is_moot { false.into() } else { block.context() }],
        )
    }
}

pub fn survivors(block: Block) -> Vec<Block> {
    if block.is_empty() { Vec::new() } else { vec![block] }
}

/// The variables of some literals, as terms.
pub fn variables(literals: &[Literal]) -> Vec<Term> {
    literals.to_vec().vars().into_iter().map(Term::Var).collect()
}
