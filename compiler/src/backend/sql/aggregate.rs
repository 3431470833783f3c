//! Counts, sums and extremes. One whose goal gives its inputs is a `GROUP BY` that is joined, and any other a subquery.

use std::rc::Rc;

use itertools::Itertools;

use super::block::{Block, Value};
use super::dialect::Dialect;
use super::expression::{Expression, Operator};
use super::goal::{Blocks, Outcome, Translator};
use super::refusal::Cause;
use super::scalar::{Kind, Scalar, Type};
use super::select::{Join, Select, Table, numbered};
use crate::ir::{Aggregate, Atom, Comparison, Extreme, Fold, Functor, Goal, Literal, Term, Test, deep};

/// The parts of a term that are cells, and the structure around them.
fn take_apart(term: &Term, cells: &mut Vec<Term>, structure: &mut Vec<Option<Functor>>) {
    let is_cell = term.args().is_empty() && !term.is_nil() || matches!(term.parts(), Some(("date", [_, _, _])));
    structure.push(term.functor().filter(|_| !is_cell));
    if is_cell {
        cells.push(term.clone());
    } else {
        deep(|| term.args().iter().for_each(|arg| take_apart(arg, cells, structure)));
    }
}

/// A query for each proof of a goal: so many keys, the cells that tell answers apart, and last the value.
pub struct Proofs {
    pub selects: Vec<Select>,
    pub types: Vec<Type>,
    pub keys: usize,
    pub is_distinct: bool,
}

impl Translator<'_> {
    pub fn aggregate(&mut self, mut block: Block, aggregate: Aggregate, args: &[Term]) -> Blocks {
        let (inputs, results) = args.split_at(aggregate.inputs);
        match aggregate.fold {
            Fold::Count | Fold::Sum | Fold::Extreme(_) => self.folded(block, aggregate, aggregate.has_key, args),
            Fold::Witnessed(_) => self.refuse(Cause::Order),
            Fold::Answers => self.refuse(Cause::List),
            Fold::First => {
                self.await_all(&block, inputs)?;
                let (call, commits) = (self.goal_of(&mut block, aggregate, inputs), self.commits);
                let guard = [Literal::new(Goal::Call(call.clone()), self.span)];
                let firsts = self.alternatives(block, [(Some(&guard[..]), &[][..])]);
                self.commits = commits;
                firsts?
                    .into_iter()
                    .map(|first| self.unified(first, &call.args[inputs.len()..], results))
                    .flatten_ok()
                    .collect()
            }
            Fold::Bag | Fold::Set => {
                self.await_all(&block, inputs)?;
                let list = Rc::new((aggregate, inputs.to_vec()));
                if aggregate.needs_answer {
                    block.require(&self.length(&block, &list)?.expression.compare(Comparison::Greater, &0.into()));
                }
                let list = block.holding(Value::List(list));
                self.unified(block, &[list], results)
            }
        }
    }

    /// The number of answers that a list was collected from.
    pub fn length(&mut self, block: &Block, (aggregate, inputs): &(Aggregate, Vec<Term>)) -> Outcome<Scalar> {
        self.correlated(block, Aggregate { fold: Fold::Count, needs_answer: false, ..*aggregate }, false, inputs)
    }

    /// The call of an aggregate's goal, with new variables after its inputs.
    fn goal_of(&self, block: &mut Block, aggregate: Aggregate, inputs: &[Term]) -> Atom {
        let others = block.fresh(self.program[aggregate.goal].functor.arity - inputs.len());
        Atom { pred: aggregate.goal, args: [inputs, &others].concat() }
    }

    /// A count, a sum or an extreme. If `is_distinct`, the answers with one key and one value count once.
    pub fn folded(&mut self, mut block: Block, aggregate: Aggregate, is_distinct: bool, args: &[Term]) -> Blocks {
        let (inputs, result) = (&args[..aggregate.inputs], &args[aggregate.inputs]);
        let wait = self.await_all(&block, inputs);
        // A group that no row asks for must raise no error.
        let checks = self.checks;
        let groups = self.groups(aggregate, is_distinct).filter(|_| wait.is_err() || self.checks == checks);
        let is_own = |input: &Term| match block.value(input) {
            Value::Scalar(scalar) => {
                !block.joins.is_empty() && scalar.expression.tables().iter().all(|table| block.joins(table))
            }
            _ => false,
        };
        match groups {
            Some((table, columns)) if !aggregate.is_total() => self.joined(block, table, columns, args),
            Some((table, mut columns)) if self.dialect != Dialect::Spark && inputs.iter().all(is_own) => {
                let total = columns.remove(inputs.len());
                let links = self.joined(block.inner(), table.clone(), columns, inputs)?;
                let outer = Some(Expression::any(links.into_iter().map(|link| Expression::all(link.tests))));
                block.joins.push(Join { table, outer });
                self.gives(block, result, Scalar::new(total.expression.apply("COALESCE({0}, 0)"), total.kind))
            }
            _ => {
                wait?;
                let value = self.correlated(&block, aggregate, is_distinct, inputs)?;
                if !aggregate.is_total() {
                    let has_answer = match aggregate.fold {
                        Fold::Count => value.expression.compare(Comparison::Greater, &0.into()),
                        _ if value.kind == Kind::Null => false.into(),
                        _ => value.expression.is_null().negated(),
                    };
                    block.require(&has_answer);
                }
                self.gives(block, result, value)
            }
        }
    }

    /// Where every goal waits: the groups that have rows are all, if the other goals fail for a total of 0.
    pub fn only_groups(
        &mut self,
        block: &Block,
        aggregate: Aggregate,
        args: &[Term],
        rest: &[&[Literal]],
    ) -> Option<Blocks> {
        if !matches!(aggregate.fold, Fold::Count | Fold::Sum) {
            return None;
        }
        let empty = self.unified(block.clone(), &args[aggregate.inputs..], &[Term::Int(0)]).ok()?;
        self.each(empty, rest).ok().filter(Vec::is_empty)?;
        let (table, columns) = self.groups(aggregate, aggregate.has_key)?;
        Some(self.joined(block.clone(), table, columns, args).and_then(|blocks| self.each(blocks, rest)))
    }

    /// A table with the inputs and the result of each group that has an answer, if the goal can give its inputs.
    fn groups(&mut self, aggregate: Aggregate, is_distinct: bool) -> Option<(Table, Vec<Scalar>)> {
        if aggregate.inputs == 0 || !aggregate.is_grouped {
            return None;
        }
        let (mut alone, commits) = (Block::default(), self.commits);
        let inputs = alone.fresh(aggregate.inputs);
        let proofs = self.proofs(alone, aggregate, is_distinct, &inputs, inputs.len()).ok();
        // A cut keeps another answer if the inputs are open.
        let has_cut = std::mem::replace(&mut self.commits, commits) != commits;
        let proofs = proofs.filter(|proofs| !has_cut && !proofs.selects.is_empty())?;
        let mut types = proofs.types[..inputs.len()].to_vec();
        let (select, kind) = self.fold(proofs, aggregate.fold);
        types.push(kind.into());
        let table = Table::union(vec![select], false);
        Some((table.clone(), table.scalars(&types)))
    }

    /// The result as a subquery. Where there is none it is `NULL`.
    fn correlated(
        &mut self,
        block: &Block,
        aggregate: Aggregate,
        is_distinct: bool,
        inputs: &[Term],
    ) -> Outcome<Scalar> {
        let commits = self.commits;
        let proofs = self.proofs(block.inner(), aggregate, is_distinct, inputs, 0);
        self.commits = commits;
        let proofs = proofs?;
        let is_total = aggregate.is_total() || aggregate.fold == Fold::Count;
        if proofs.selects.is_empty() {
            return self.scalar(block, &if is_total { Term::Int(0) } else { Term::atom("null") });
        }
        let (select, kind) = self.fold(proofs, aggregate.fold);
        let value = Expression::new(Operator::Query(Rc::new(select)), []);
        Ok(Scalar::new(
            if is_total && aggregate.fold == Fold::Sum { value.apply("COALESCE({0}, 0)") } else { value },
            kind,
        ))
    }

    /// The proofs of an aggregate's goal, with so many of the inputs for their keys.
    fn proofs(
        &mut self,
        mut block: Block,
        aggregate: Aggregate,
        is_distinct: bool,
        inputs: &[Term],
        keys: usize,
    ) -> Outcome<Proofs> {
        let call = self.goal_of(&mut block, aggregate, inputs);
        let template = &call.args[inputs.len()..][..usize::from(aggregate.has_key) + aggregate.values];
        let is_distinct = is_distinct && !matches!(aggregate.fold, Fold::Extreme(_));
        let counts_proofs = !is_distinct && matches!(aggregate.fold, Fold::Count | Fold::Sum);
        let (mut rows, mut structures) = (Vec::new(), Vec::new());
        for proof in self.counting(counts_proofs, |own| own.unfolded(block, &call))? {
            self.await_all(&proof, &call.args)?;
            let (mut cells, mut structure) = (inputs[..keys].to_vec(), Vec::new());
            template
                .iter()
                .filter(|_| is_distinct)
                .for_each(|term| take_apart(&proof.resolved(term), &mut cells, &mut structure));
            let mut row = self.scalars(&proof, &cells)?;
            if let Some(term) = template.last().filter(|_| aggregate.fold != Fold::Count) {
                row.push(self.folded_value(&proof, term, aggregate.fold)?);
            }
            rows.push((proof, row));
            structures.push(structure);
        }
        if !structures.iter().all_equal() {
            return self.refuse(Cause::Compound);
        }
        let (selects, types) = self.subqueries(rows)?;
        Ok(Proofs { selects, types, keys, is_distinct })
    }

    fn folded_value(&mut self, block: &Block, term: &Term, fold: Fold) -> Outcome<Scalar> {
        let term = block.resolved(term);
        if fold == Fold::Sum || !term.args().is_empty() && term.name().is_some_and(|name| name.as_str() != "date") {
            return self.number(block, &term, Test::Is);
        }
        let value = self.scalar(block, &term)?;
        self.comparable(block, value)
    }

    /// A value for `MIN` or `MAX`, which would ignore `NULL`.
    pub fn comparable(&mut self, block: &Block, value: Scalar) -> Outcome<Scalar> {
        Ok(match value.kind {
            Kind::Null => return self.refuse(Cause::NotANumber(Kind::Null)),
            Kind::Atom => Scalar::new(value.spelt(), Kind::Atom),
            kind => Scalar::new(
                self.checked(block, value.is_null().negated(), &value.expression, "null has no place in this order"),
                kind,
            ),
        })
    }

    /// The query for the keys and the result, and the kind of that.
    pub fn fold(&self, Proofs { mut selects, types, keys, is_distinct }: Proofs, fold: Fold) -> (Select, Kind) {
        // An aggregate of outer columns alone would belong to the outer query, and a constant key would be a position.
        let is_plain = |select: &Select| {
            select.columns.iter().all(
                |column| matches!(column.operator(), Operator::Column(table, _) if select.tables().contains(table)),
            )
        };
        let mut select = match &selects[..] {
            [only] if !is_distinct && is_plain(only) && !only.joins.is_empty() => selects.remove(0),
            _ => {
                let table = Table::union(selects, is_distinct);
                Select::of(table.clone(), (0..types.len()).map(|place| table.column(numbered(place))).collect())
            }
        };
        let kind = if fold == Fold::Count { Kind::Integer } else { types[types.len() - 1].kind };
        let value = select.columns.last().cloned().unwrap_or_else(|| 1.into());
        let result = match (fold, kind) {
            (Fold::Count, _) => Expression::template("COUNT(*)", []),
            (Fold::Extreme(extreme), _) => {
                let value = match kind {
                    Kind::Atom | Kind::String => value.apply(self.dialect.in_binary_order()),
                    // Text would be in the order of its locale, and this makes it an error.
                    Kind::Any if self.dialect == Dialect::Postgres => value.infix("+", &0.into()),
                    _ => value,
                };
                value.apply(if extreme == Extreme::Min { "MIN({0})" } else { "MAX({0})" })
            }
            (_, Kind::Integer) if self.dialect != Dialect::Sqlite => {
                value.apply("SUM({0})").apply(self.dialect.cast(kind))
            }
            _ => self.widened(&Scalar::new(value, kind), kind).apply("SUM({0})"),
        };
        select.columns.truncate(keys);
        select.columns.push(result);
        (Select { keys, ..select }, kind)
    }
}
