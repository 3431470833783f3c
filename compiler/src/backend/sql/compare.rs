//! Unification, the standard order, and the constraints that are not arithmetic.

use std::cmp::Ordering;

use itertools::Itertools;

use super::block::{Block, Value};
use super::dialect::Dialect;
use super::expression::{Expression, Operator};
use super::goal::{Blocks, Outcome, Translator, survivors};
use super::refusal::{Cause, Refusal};
use super::scalar::{Kind, Scalar};
use crate::ir::{
    Comparison, Condition, Constraint, Decision, Disequation, Goal, Literal, Shape, Sort, Term, Terms, Test, Type, deep,
};

/// The place of a kind in the standard order.
fn rank(kind: Kind) -> u8 {
    match kind {
        Kind::Integer | Kind::Number | Kind::Any => 0,
        Kind::String => 1,
        Kind::Atom | Kind::Null => 2,
        Kind::Date => 3,
    }
}

/// The test that two cells hold the same term.
pub fn same(one: &Scalar, other: &Scalar) -> Expression {
    let is_float = |scalar: &Scalar| matches!(scalar.expression.as_constant(), Some(Term::Float(_)));
    let has = |kind: Kind| one.kind == kind || other.kind == kind;
    if has(Kind::Null)
        || one.kind.join(other.kind).is_none()
        || has(Kind::Integer) && (is_float(one) || is_float(other))
    {
        return Expression::all([one.is_null(), other.is_null()]);
    }
    let (first, second) = if other.is_optional && !one.is_optional { (other, one) } else { (one, other) };
    if one.expression == other.expression {
        true.into()
    } else if !first.is_optional || has(Kind::Atom) && !second.is_constant() {
        first.spelt().compare(Comparison::Equal, &second.spelt())
    } else {
        let operator = Operator::Same { wanted: true, are_both_optional: second.is_optional };
        Expression::new(operator, [first.expression.clone(), second.expression.clone()])
    }
}

impl Translator<'_> {
    pub fn unify(&mut self, block: &mut Block, left: &Term, right: &Term) -> Outcome<()> {
        match (block.value(left), block.value(right)) {
            _ if block.is_empty() => {}
            (Value::Free(one, _), Value::Free(other, _)) if one == other => {}
            (Value::Free(var, _), value) | (value, Value::Free(var, _)) => match value {
                Value::Term(term) if block.resolved(&term).mentions(var) => block.require(&false.into()),
                Value::Term(term) => {
                    self.require_small(block.resolved(&term).size())?;
                    block.bind(var, Value::Term(term));
                }
                value => block.bind(var, value),
            },
            (Value::First(span), _) | (_, Value::First(span)) => return Err(Refusal { cause: Cause::Order, span }),
            (Value::List(list), Value::Term(nil)) | (Value::Term(nil), Value::List(list)) if nil.is_nil() => {
                let length = self.length(block, &list)?;
                block.require(&length.expression.compare(Comparison::Equal, &0.into()));
            }
            (Value::List(_), _) | (_, Value::List(_)) => return self.refuse(Cause::List),
            (Value::Term(one), Value::Term(other)) if Shape::of(&one) == Shape::of(&other) => {
                return one
                    .args()
                    .iter()
                    .zip(other.args())
                    .try_for_each(|(one, other)| deep(|| self.unify(block, one, other)));
            }
            (Value::Term(_), Value::Term(_)) => block.require(&false.into()),
            (Value::Scalar(one), Value::Scalar(other)) => self.equate(block, &one, &other),
            (Value::Scalar(scalar), Value::Term(term)) | (Value::Term(term), Value::Scalar(scalar)) => {
                return self.match_term(block, &scalar, &block.resolved(&term));
            }
        }
        Ok(())
    }

    fn equate(&mut self, block: &mut Block, one: &Scalar, other: &Scalar) {
        let is_fraction = |scalar: &Scalar| matches!(scalar.expression.as_constant(), Some(Term::Float(value)) if value.fract() != 0.0);
        let test = same(one, other);
        let are_numbers =
            one.kind.is_numeric() && other.kind.is_numeric() && one.kind.join(other.kind) == Some(Kind::Number);
        if are_numbers && test.truth().is_none() && !is_fraction(one) && !is_fraction(other) {
            self.by_value.insert(self.span);
        }
        block.require(&test);
    }

    fn match_term(&mut self, block: &mut Block, scalar: &Scalar, term: &Term) -> Outcome<()> {
        match (Scalar::constant(term), term.parts()) {
            (Some(constant), _) => self.equate(block, scalar, &constant),
            (_, Some(("date", [_, _, _]))) if scalar.kind.or(Kind::Date) == Kind::Date && !term.is_ground() => {
                block.require(&scalar.is_null().negated());
                let date = self.date_term(block, scalar);
                return self.unify(block, &date, term);
            }
            _ if term.is_number() && scalar.kind.or(Kind::Number).is_numeric() => {
                if !self.is_filter {
                    return self.refuse(Cause::Constant);
                }
                let nearest = self.operand(block, term, Test::Is)?;
                self.equate(block, scalar, &nearest);
            }
            _ => block.require(&false.into()),
        }
        Ok(())
    }

    /// The `date/3` for a cell that is not `null`.
    fn date_term(&self, block: &mut Block, date: &Scalar) -> Term {
        let part =
            |template: &'static str| block.term(Scalar::new(date.typed(self.dialect).apply(template), Kind::Integer));
        Term::apply("date", self.dialect.date_parts().map(part))
    }

    /// The date with these parts, and the test that there is such a day.
    pub fn calendar_day(&mut self, block: &Block, parts: &[Term]) -> Outcome<(Expression, Expression)> {
        let integer = |part: &Term| self.integer(block, part, Test::Is).map(|scalar| scalar.expression);
        let parts: Vec<Expression> = parts.iter().map(integer).try_collect()?;
        let bounds = |(part, most): (&Expression, i64)| {
            [part.compare(Comparison::AtLeast, &1.into()), part.compare(Comparison::AtMost, &most.into())]
        };
        let fits = Expression::all(parts.iter().zip([9999, 12, 31]).flat_map(bounds));
        let date = Expression::new(Operator::Case, [fits, Expression::template(self.dialect.date(), &parts)]);
        let day = date.apply(self.dialect.date_parts()[2]);
        Ok((date, Expression::new(Operator::Same { wanted: true, are_both_optional: false }, [day, parts[2].clone()])))
    }

    pub fn date(&mut self, block: &Block, parts: &[Term]) -> Outcome<Scalar> {
        let (date, is_valid) = self.calendar_day(block, parts)?;
        Ok(Scalar::new(self.checked(block, is_valid, &date, "no such date"), Kind::Date))
    }

    pub fn constrained(&mut self, mut block: Block, constraint: &Constraint) -> Blocks {
        let test = match constraint {
            _ if constraint.is_assured() => true.into(),
            Constraint::Differ(disequation) => self.differ(&block, disequation)?,
            Constraint::Sorted(term, sort) => self.of_sort(&block, term, *sort)?,
            Constraint::Condition(condition) => {
                let condition = condition.map_terms(&mut |term| block.resolved(term));
                let Condition { test, left, right, .. } = &condition;
                match *test {
                    _ if let Ok(Decision::Known(truth)) = condition.decide() => truth.into(),
                    Test::Is | Test::Compare(_) | Test::Clp(..) | Test::In(_) => {
                        return self.arithmetic(block, &condition);
                    }
                    Test::Order(comparison) => self.order(&mut block, comparison, left, right)?,
                    Test::Affix(affix, wanted) => as_wanted(self.has_affix(&block, affix, left, right)?, wanted),
                    Test::Type(of, wanted) => as_wanted(self.of_type(&block, left, of)?, wanted),
                    Test::Sort(sort, wanted) => as_wanted(self.of_sort(&block, left, sort)?, wanted),
                }
            }
        };
        block.require(&test);
        Ok(survivors(block))
    }

    /// The test that two terms unify, where that binds none of the block's variables.
    fn equal(&mut self, mut inner: Block, left: &Term, right: &Term) -> Outcome<Expression> {
        self.unify(&mut inner, left, right)?;
        Ok(Expression::all(inner.tests))
    }

    fn differ(&mut self, block: &Block, disequation: &Disequation) -> Outcome<Expression> {
        let (mut inner, mut universals) = (block.inner(), 0);
        disequation.for_each_term(&mut |term| {
            term.walk(&mut |var| universals = universals.max(if var.is_universal() { var.index() + 1 } else { 0 }))
        });
        let fresh = inner.fresh(universals);
        let side = |term: &Term| {
            term.rewrite(&mut |var| if var.is_universal() { fresh[var.index()].clone() } else { Term::Var(var) })
        };
        let equal = self.equal(inner, &side(&disequation.left), &side(&disequation.right))?;
        if equal.truth() != Some(false) {
            self.await_all(block, &disequation.vars().into_iter().map(Term::Var).collect_vec())?;
        }
        Ok(equal.negated())
    }

    fn of_type(&mut self, block: &Block, term: &Term, of: Type) -> Outcome<Expression> {
        let scalar = match block.value(term) {
            Value::Term(term) => return Ok(of.holds(&term).into()),
            _ => self.scalar(block, term)?,
        };
        let (value, is_null) = (&scalar.expression, scalar.is_null());
        let equals = |other: Expression| {
            Expression::new(Operator::Same { wanted: true, are_both_optional: true }, [other, value.clone()])
        };
        let otherwise = match (of, scalar.kind) {
            (Type::Unforeseen, _) => return self.refuse(Cause::TypeTest(Kind::Any)),
            (Type::Atom | Type::Atomic, Kind::Atom | Kind::Null) => return Ok(true.into()),
            (Type::Integer | Type::Rational | Type::Number | Type::Atomic, Kind::Integer)
            | (Type::Number | Type::Atomic, Kind::Number)
            | (Type::String | Type::Atomic, Kind::String) => true.into(),
            (Type::Integer, Kind::Any) => equals(value.apply("round({0})")),
            (Type::Number, Kind::Any) => equals(value.infix("+", &0.into())),
            (Type::Integer | Type::Rational | Type::Float, Kind::Number) | (_, Kind::Any) => {
                return self.refuse(Cause::TypeTest(scalar.kind));
            }
            _ => false.into(),
        };
        Ok(match of {
            Type::Atom | Type::Atomic => Expression::any([is_null, otherwise]),
            _ => Expression::all([is_null.negated(), otherwise]),
        })
    }

    fn of_sort(&mut self, block: &Block, term: &Term, sort: Sort) -> Outcome<Expression> {
        if let Value::Term(term) = block.value(term) {
            let Some(sorts) = Shape::of(&term).and_then(|shape| sort.arguments(&shape)) else {
                return Ok(sort.constants().is_some_and(|of| of.holds(&term)).into());
            };
            let each = term.args().iter().zip(sorts).map(|(arg, sort)| deep(|| self.of_sort(block, arg, *sort)));
            return Ok(Expression::all(each.collect::<Outcome<Vec<_>>>()?));
        }
        let scalar = self.scalar(block, term)?;
        let mut tests = match sort.constants() {
            Some(_) if scalar.kind == Kind::Any => vec![scalar.is_null().negated()],
            Some(of) => vec![self.of_type(block, term, of)?],
            None => Vec::new(),
        };
        for (shape, _) in sort.constructors() {
            tests.push(match shape {
                Shape::Constant(constant) => self.equal(block.inner(), term, constant)?,
                Shape::Compound(functor)
                    if functor.parts() == ("date", 3) && scalar.kind.or(Kind::Date) == Kind::Date =>
                {
                    scalar.is_null().negated()
                }
                Shape::Compound(_) => false.into(),
            });
        }
        Ok(Expression::any(tests))
    }

    /// Where every goal waits, and this one gives a variable a type that is only constants: tries each.
    pub fn enumerated(&mut self, block: &Block, goal: &[Literal], rest: &[&[Literal]]) -> Option<Blocks> {
        let [Literal { goal: Goal::Constraint(Constraint::Sorted(term, sort)), .. }] = goal else { return None };
        let row = |(shape, _): (&Shape, _)| {
            if let Shape::Constant(own) = shape { Some(vec![Scalar::constant(own)?]) } else { None }
        };
        let rows = sort
            .constructors()
            .map(row)
            .collect::<Option<Vec<Vec<Scalar>>>>()
            .filter(|_| sort.constants().is_none())?;
        let (table, columns) = self.constants(&rows)?;
        Some(
            self.joined(block.clone(), table, columns, std::slice::from_ref(term))
                .and_then(|blocks| self.each(blocks, rest)),
        )
    }

    fn order(&mut self, block: &mut Block, comparison: Comparison, left: &Term, right: &Term) -> Outcome<Expression> {
        self.await_all(block, &[left.clone(), right.clone()])?;
        if matches!(comparison, Comparison::Equal | Comparison::Unequal) {
            return Ok(as_wanted(self.equal(block.inner(), left, right)?, comparison == Comparison::Equal));
        }
        let is_cell = |term: &Term| term.args().is_empty() || Scalar::constant(term).is_some();
        let (left, right) = (block.resolved(left), block.resolved(right));
        if is_cell(&left) && is_cell(&right) {
            let (one, other) = (self.scalar(block, &left)?, self.scalar(block, &right)?);
            return Ok(self.order_of_cells(comparison, &one, &other));
        }
        let mut opened = |term: Term| match block.value(&term) {
            Value::Scalar(date) if date.kind == Kind::Date && !date.is_optional => Ok(self.date_term(block, &date)),
            Value::Term(term) if !term.args().is_empty() => Ok(term),
            _ => self.refuse(Cause::Compound),
        };
        let (left, right) = (opened(left)?, opened(right)?);
        let key = |term: &Term| (term.args().len(), term.name().map(|name| name.as_str()));
        if key(&left) != key(&right) {
            return Ok(comparison.admits(key(&left).cmp(&key(&right))).into());
        }
        let strict = if comparison.admits(Ordering::Less) { Comparison::Less } else { Comparison::Greater };
        left.args().iter().zip(right.args()).try_rfold(
            comparison.admits(Ordering::Equal).into(),
            |later: Expression, (one, other)| {
                let is_tied = Expression::all([self.equal(block.inner(), one, other)?, later]);
                Ok(Expression::any([deep(|| self.order(block, strict, one, other))?, is_tied]))
            },
        )
    }

    fn order_of_cells(&mut self, comparison: Comparison, one: &Scalar, other: &Scalar) -> Expression {
        let kinds = [one.kind.or(other.kind), other.kind.or(one.kind)];
        let as_atoms = kinds.map(rank) == [rank(Kind::Atom); 2];
        if kinds == [Kind::Any; 2] && (one.is_optional || other.is_optional) {
            // Where `null` comes depends on the type, so a row with one is in no order.
            let [one, other] = [one, other].map(|side| Scalar { is_optional: false, ..side.clone() });
            let are_there = [&one, &other].map(|side| side.expression.is_null().negated());
            return Expression::all(are_there.into_iter().chain([self.order_of_cells(comparison, &one, &other)]));
        } else if !as_atoms && one.is_optional && one.kind != Kind::Null {
            let (null, value) =
                (Scalar { kind: Kind::Null, ..one.clone() }, Scalar { is_optional: false, ..one.clone() });
            let [if_null, otherwise] = [null, value].map(|each| self.order_of_cells(comparison, &each, other));
            return Expression::any([
                Expression::all([one.is_null(), if_null]),
                Expression::all([one.is_null().negated(), otherwise]),
            ]);
        } else if !as_atoms && other.is_optional && other.kind != Kind::Null {
            return self.order_of_cells(comparison.mirrored(), other, one);
        } else if rank(kinds[0]) != rank(kinds[1]) {
            return comparison.admits(rank(kinds[0]).cmp(&rank(kinds[1]))).into();
        }
        let text = |scalar: &Scalar| {
            if scalar.kind == Kind::Null { Expression::constant(Term::atom("null")) } else { scalar.spelt() }
        };
        let (left, right, binary) = (text(one), text(other), self.dialect.in_binary_order());
        match kinds[0] {
            Kind::Atom | Kind::String | Kind::Null => left.apply(binary).compare(comparison, &right),
            // Only text has a collation there, and the rules do not say whether this is text.
            Kind::Any if self.dialect == Dialect::Postgres => {
                let is_text = left
                    .apply("CAST(pg_typeof({0}) AS TEXT)")
                    .apply("strpos('text character varying', {0})")
                    .compare(Comparison::Greater, &0.into());
                let [as_text, other_as_text] = [&left, &right].map(|side| side.apply(self.dialect.cast(Kind::Atom)));
                let in_order = as_text.apply(binary).compare(comparison, &other_as_text);
                Expression::any([
                    Expression::all([is_text.negated(), left.compare(comparison, &right)]),
                    Expression::all([is_text, in_order]),
                ])
            }
            _ => {
                if kinds.contains(&Kind::Number) {
                    self.by_value.insert(self.span);
                }
                left.compare(comparison, &right)
            }
        }
    }
}

pub fn as_wanted(test: Expression, wanted: bool) -> Expression {
    if wanted { test } else { test.negated() }
}
