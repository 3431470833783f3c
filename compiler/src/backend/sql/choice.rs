//! Alternatives: the clauses of a predicate that is unfolded, and the branches of a disjunction or an if-then-else.
//!
//! Each gives blocks of its own. Where they only test, they are put together again with `OR`, and where they exclude
//! each other with `CASE`. Otherwise the query splits into a union.

use itertools::Itertools;

use super::block::{Block, Value};
use super::expression::{Expression, Operator};
use super::goal::{Blocks, Definition, MOST_BLOCKS, Outcome, Translator, variables};
use super::refusal::Cause;
use super::scalar::Scalar;
use super::select::{Source, Table};
use crate::ir::{Atom, Clause, Control, Goal, Literal, PredId, Primitive, Term, Terms, control};

/// Every two cases are compared, so more than these are left as a union.
const MOST_CASES: usize = 64;

/// The goals up to a cut or a `->`, if there is one, and the others.
pub type Alternative<'l> = (Option<&'l [Literal]>, &'l [Literal]);

/// Splits a body at its first such mark.
fn alternative(body: &[Literal], mark: Control) -> Alternative<'_> {
    let guard = control::split(body, mark).next().unwrap_or_default();
    body.get(guard.len() + 1..).map_or((None, body), |rest| (Some(guard), rest))
}

fn is_fact(clause: &Clause) -> bool {
    clause.body.is_empty() && !clause.head.is_empty() && clause.head.iter().all(Term::is_ground)
}

fn exclude_each_other(one: &Block, other: &Block) -> bool {
    let denies = |test: &Expression| test.negated().conjuncts().iter().all(|part| other.tests.contains(part));
    let is_rival = |test: &Expression| {
        let Some((value, constant)) = test.as_choice(true) else { return false };
        let is_exact = |constant: &Expression| !matches!(constant.as_constant(), Some(Term::Float(_)));
        let mut choices = other.tests.iter().filter_map(|test| test.as_choice(true));
        choices.any(|(same, rival)| same == value && rival != constant && is_exact(rival) && is_exact(constant))
    };
    one.tests.iter().any(|test| denies(test) || is_rival(test)) || denies(&Expression::all(one.tests.clone()))
}

/// The test of each block, without what the failure of those before it implies.
fn in_turn(blocks: &[Block]) -> Vec<Expression> {
    let mut failed: Vec<Expression> = Vec::new();
    let test = |block: &Block| {
        let test = Expression::all(block.tests.iter().filter(|test| !failed.contains(test)).cloned());
        failed.extend_from_slice(test.negated().conjuncts());
        test
    };
    blocks.iter().map(test).collect()
}

impl Translator<'_> {
    /// The blocks for a call, by the predicate's definition and not by its view.
    pub fn unfolded(&mut self, block: Block, atom: &Atom) -> Blocks {
        let predicate = &self.program[atom.pred];
        match predicate.primitive {
            Some(Primitive::Builtin(builtin)) => return self.text_goal(block, builtin, &atom.args),
            Some(Primitive::Aggregate(aggregate)) => return self.aggregate(block, aggregate, &atom.args),
            Some(Primitive::Distinct { tabled, .. }) => return self.distinct(block, tabled, &atom.args),
            Some(Primitive::Level | Primitive::Cut) => return self.refuse(Cause::Order),
            None => {}
        }
        if let Some(blocks) = self.library_goal(&block, atom) {
            return blocks;
        } else if self.program.is_framed_by_user(atom.pred) && self.library_name(atom.pred).is_none() {
            return self.refuse(Cause::Framed(predicate.functor));
        } else if self.unfolding.contains(&atom.pred) && !atom.args.iter().any(|arg| is_structure(&block, arg)) {
            return self.endless(&block, atom);
        }
        self.unfolding.push(atom.pred);
        let blocks = self.clauses(block, &self.program.all_clauses(atom.pred), &atom.args);
        self.unfolding.pop();
        blocks
    }

    /// The refusal of a recursion that unfolding would not end, unless a later goal gives it a list.
    fn endless(&self, block: &Block, atom: &Atom) -> Blocks {
        if let Some(Definition::Unfolded(refusal)) = self.definitions.get(&atom.pred) {
            return Err(refusal.clone());
        }
        self.await_all(block, &atom.args)?;
        self.refuse(Cause::Recursion(self.program[self.program.uncopied(atom).pred].functor))
    }

    fn clauses(&mut self, mut block: Block, clauses: &[Clause], args: &[Term]) -> Blocks {
        let facts = if control::commits(clauses) { None } else { self.facts(clauses) };
        let rules = clauses.iter().filter(|clause| facts.is_none() || !is_fact(clause)).collect_vec();
        if rules.len() > MOST_BLOCKS {
            return self.refuse(Cause::TooLarge);
        }
        let mut blocks =
            facts.map_or(Ok(Vec::new()), |(table, columns)| self.joined(block.clone(), table, columns, args))?;
        let bodies = rules.into_iter().map(|clause| self.instance(&mut block, clause, args)).collect_vec();
        blocks.extend(self.alternatives(block, bodies.iter().map(|body| alternative(body, Control::Cut)))?);
        Ok(blocks)
    }

    /// A clause's body for a call, after the equations for its head. Its variables are added to the block.
    fn instance(&self, block: &mut Block, clause: &Clause, args: &[Term]) -> Vec<Literal> {
        let body = self.with_infix_tests(clause);
        let (head, first) = (&clause.head, block.declare(&clause.names));
        let equation =
            |(own, arg): (&Term, &Term)| Literal::new(Goal::Equal(own.shifted(first), arg.clone()), clause.span);
        head.iter().zip(args).map(equation).chain(body.shifted(first)).collect()
    }

    /// The facts among some clauses as a table, if there are several and they fit in one.
    fn facts(&self, clauses: &[Clause]) -> Option<(Table, Vec<Scalar>)> {
        let row = |fact: &Clause| fact.head.iter().map(Scalar::constant).collect::<Option<Vec<Scalar>>>();
        let rows: Vec<Vec<Scalar>> = clauses.iter().filter(|clause| is_fact(clause)).map(row).collect::<Option<_>>()?;
        self.constants(&rows).filter(|_| rows.len() > 1)
    }

    /// A table of these rows, and its columns.
    pub fn constants(&self, rows: &[Vec<Scalar>]) -> Option<(Table, Vec<Scalar>)> {
        let types = self.types(rows.first()?.len(), rows).ok()?;
        let table = Table::from(Source::Rows(rows.iter().map(|row| self.stored(row, &types)).collect()));
        Some((table.clone(), table.scalars(&types)))
    }

    /// Puts the clauses of a call that waits among the other goals. `None` if that cannot help.
    pub fn spliced(&mut self, block: &Block, atom: &Atom, rest: &[&[Literal]]) -> Option<Blocks> {
        let clauses = self.program.all_clauses(atom.pred);
        let is_opaque = self.library_name(atom.pred).is_some()
            || self.program[atom.pred].best.is_some()
            || control::commits(&clauses);
        if is_opaque || rest.is_empty() || self.unfolding.contains(&atom.pred) {
            return None;
        }
        self.unfolding.push(atom.pred);
        let solve = |clause: &Clause| {
            let mut block = block.clone();
            let body = self.instance(&mut block, clause, &atom.args);
            self.conjunction(block, &control::goals(&body).chain(rest.iter().copied()).collect_vec())
        };
        let blocks: Blocks = clauses.iter().map(solve).flatten_ok().collect();
        self.unfolding.pop();
        blocks.ok().map(Ok)
    }

    /// What stands between two brackets.
    pub fn choice(&mut self, block: Block, inside: &[Literal]) -> Blocks {
        let branches = control::split(inside, Control::Else).map(|branch| alternative(branch, Control::Then));
        let branches = self.alternatives(block.inner(), branches)?;
        self.merged(block, branches, &variables(inside))
    }

    /// An alternative is only taken where no guard before it has held.
    pub fn alternatives<'l>(&mut self, mut rest: Block, all: impl IntoIterator<Item = Alternative<'l>>) -> Blocks {
        let mut blocks = Vec::new();
        for (guard, body) in all {
            let Some(guard) = guard else {
                let clause = body.first().map(|literal| literal.span);
                blocks.extend(self.body(rest.clone(), body)?.into_iter().map(|block| block.of_clause(clause)));
                continue;
            };
            self.commits += 1;
            for (test, mut first) in self.first_answers(&rest, guard)? {
                first = rest.then(first);
                first.require(&test);
                blocks.extend(self.body(first, body)?);
                rest.require(&test.negated());
            }
        }
        Ok(blocks)
    }

    /// The ways in which a guard can hold, in order: each with its test, and a block that has only its bindings.
    fn first_answers(&mut self, block: &Block, guard: &[Literal]) -> Outcome<Vec<(Expression, Block)>> {
        let (mut found, span) = (self.counting(false, |own| own.body(block.inner(), guard))?, self.span);
        if found.len() > 1 && found.iter().any(|each| !each.joins.is_empty()) {
            let test = self.exists(found.clone())?;
            let mut first = block.inner();
            let is_bound = |number: usize| found.iter().any(|each| each.has_bound(number)) && !block.has_bound(number);
            first.hide(span, |number, _| is_bound(number));
            return Ok(vec![(test, first)]);
        }
        let answer = |mut first: Block| {
            let (test, whole) = (self.exists(vec![first.clone()])?, first.clone());
            let is_read = |scalar: &Scalar| scalar.expression.tables().iter().any(|table| whole.joins(table));
            first.hide(span, |_, value| matches!(value, Value::Scalar(scalar) if is_read(scalar)));
            Ok((test, first))
        };
        found.drain(..).map(answer).collect()
    }

    /// Goes on from a block by some that were started within it, and that may have bound these terms.
    pub fn merged(&mut self, mut block: Block, branches: Vec<Block>, terms: &[Term]) -> Blocks {
        let outputs = block.free(terms).into_iter().map(|(var, _)| Term::Var(var)).collect_vec();
        let is_recursive = branches.iter().flat_map(|each| &each.joins).any(|join| join.table.is_of(&self.component));
        if branches.len() < 2 || is_recursive {
            return Ok(branches.into_iter().map(|branch| block.then(branch)).collect());
        }
        let is_case = branches.len() <= MOST_CASES
            && branches.iter().all(|each| each.joins.is_empty())
            && branches.iter().array_combinations().all(|[one, other]| exclude_each_other(one, other));
        if is_case
            && let Ok(rows) = branches.iter().map(|each| self.scalars(each, &outputs)).collect::<Outcome<Vec<_>>>()
            && let Ok(types) = self.types(outputs.len(), &rows)
        {
            let (tests, rows) = (in_turn(&branches), rows.iter().map(|row| self.stored(row, &types)).collect_vec());
            for (place, output) in outputs.iter().enumerate() {
                // Where no test holds there is no row, so the last needs none.
                let mut arms =
                    tests.iter().zip(&rows).flat_map(|(test, row)| [test.clone(), row[place].clone()]).collect_vec();
                arms.remove(arms.len() - 2);
                let case = Expression::new(Operator::Case, arms);
                self.require_small(case.size())?;
                let case = block.term(Scalar::new(case, types[place]));
                self.unify(&mut block, output, &case)?;
            }
            block.require(&Expression::any(tests));
        } else if outputs.is_empty() && !self.counts_proofs {
            block.require(&self.exists(branches)?);
        } else {
            return Ok(branches.into_iter().map(|branch| block.then(branch)).collect());
        }
        Ok(vec![block])
    }

    /// Each answer of a tabled predicate once.
    fn distinct(&mut self, mut block: Block, pred: PredId, args: &[Term]) -> Blocks {
        let call = |args: &[Term]| Atom { pred, args: args.to_vec() };
        if !self.counts_proofs || matches!(self.definitions.get(&pred), Some(Definition::View(_))) {
            return self.counting(false, |own| own.call(block, &call(args)));
        } else if block.free(args).is_empty() {
            let proofs = self.counting(false, |own| own.call(block.inner(), &call(args)))?;
            block.require(&self.exists(proofs)?);
            return Ok(vec![block]);
        }
        let mut alone = Block::default();
        let columns = alone.fresh(args.len());
        let answers = self.counting(false, |own| own.call(alone, &call(&columns)))?;
        let rows = self.rows(answers, &columns)?;
        let (selects, types) = self.subqueries(rows)?;
        if selects.is_empty() {
            return Ok(Vec::new());
        }
        let table = Table::union(selects, true);
        self.joined(block, table.clone(), table.scalars(&types), args)
    }
}

/// Whether a recursion may be taking this term apart.
fn is_structure(block: &Block, term: &Term) -> bool {
    matches!(block.value(term), Value::Term(term) if term.is_nil() || !term.args().is_empty())
}
