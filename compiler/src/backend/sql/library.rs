//! The library's predicates that are recursive there and have a direct form in SQL. The others are unfolded.

use super::block::{Block, Value};
use super::expression::Expression;
use super::goal::{Blocks, Translator, survivors};
use super::refusal::Cause;
use super::scalar::{Kind, Scalar};
use super::select::{Source, Table};
use crate::ir::{Aggregate, Atom, Comparison, Condition, Constraint, Extreme, Fold, Origin, PredId, Term, Test, Type};

impl Translator<'_> {
    /// The name of a predicate of the library's, or of the one that it is the sequential copy of.
    pub fn library_name(&self, pred: PredId) -> Option<&'static str> {
        let copied = self.program.copied.get(&pred).filter(|_| self.program[pred].is_sequential());
        let original = &self.program[copied.map_or(pred, |general| general.pred)];
        (original.origin == Origin::Library).then(|| original.functor.name.as_str())
    }

    pub fn library_goal(&mut self, block: &Block, atom: &Atom) -> Option<Blocks> {
        Some(match (self.library_name(atom.pred)?, &atom.args[..]) {
            ("between", [low, high, value]) => self.between(block.clone(), [low, high], value),
            ("date_days", [date, days]) => self.date_days(block.clone(), date, days),
            (name, [list, result]) if let Value::List(list) = block.value(list) => {
                let fold = match name {
                    "length" => Fold::Count,
                    "sum_list" | "sumlist" => Fold::Sum,
                    "max_list" => Fold::Extreme(Extreme::Max),
                    "min_list" => Fold::Extreme(Extreme::Min),
                    _ => return Some(self.refuse(Cause::List)),
                };
                let has_key = list.0.has_key || list.0.fold == Fold::Set;
                let args = [&list.1[..], std::slice::from_ref(result)].concat();
                self.folded(block.clone(), Aggregate { fold, needs_answer: false, ..list.0 }, has_key, &args)
            }
            _ => return None,
        })
    }

    fn between(&mut self, block: Block, bounds: [&Term; 2], value: &Term) -> Blocks {
        let is_endless = matches!(block.resolved(bounds[1]).parts(), Some(("inf" | "infinite", [])));
        if matches!(block.value(value), Value::Free(..)) && !is_endless {
            let [low, high] = [self.integer(&block, bounds[0], Test::Is)?, self.integer(&block, bounds[1], Test::Is)?];
            let table = Table::from(Source::Series([low, high].map(|bound| self.widened(&bound, Kind::Integer))));
            let column = Scalar::new(table.column("value".into()), Kind::Integer);
            return self.joined(block, table, vec![column], std::slice::from_ref(value));
        }
        let is_integer = Condition {
            test: Test::Type(Type::Integer, true),
            left: value.clone(),
            right: Term::nil(),
            span: self.span,
        };
        let Some(mut block) = self.constrained(block, &Constraint::Condition(is_integer))?.pop() else {
            return Ok(Vec::new());
        };
        block.require(&self.comparison(&block, Comparison::AtLeast, [value, bounds[0]], Test::Is)?);
        if !is_endless {
            block.require(&self.comparison(&block, Comparison::AtMost, [value, bounds[1]], Test::Is)?);
        }
        Ok(survivors(block))
    }

    fn date_days(&mut self, mut block: Block, date: &Term, days: &Term) -> Blocks {
        let [to_days, to_date] = self.dialect.day_numbers();
        if !block.free(std::slice::from_ref(date)).is_empty() {
            let days = self.integer(&block, days, Test::Is)?;
            return self.gives(block, date, Scalar::new(days.expression.apply(to_date), Kind::Date));
        }
        let written = block.resolved(date);
        let (date, is_date): (Expression, Expression) = match written.parts() {
            Some(("date", parts @ [_, _, _])) if Scalar::constant(&written).is_none() => {
                self.calendar_day(&block, parts)?
            }
            _ => match self.scalar(&block, date)? {
                date if date.kind.or(Kind::Date) == Kind::Date => (date.typed(self.dialect), date.is_null().negated()),
                _ => return Ok(Vec::new()),
            },
        };
        block.require(&is_date);
        self.gives(block, days, Scalar::new(date.apply(to_days), Kind::Integer))
    }
}
