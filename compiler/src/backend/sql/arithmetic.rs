//! Arithmetic, with Prolog's results in each engine.
//!
//! Integers have 64 bits and floats are doubles. Where `run` would raise an error, or use a larger integer, the
//! engine raises one: it is never left to give `NULL`, which a negation would take for false.

use itertools::Itertools;

use super::block::{Block, Value};
use super::compare::as_wanted;
use super::dialect::Dialect;
use super::expression::{Expression, Operator};
use super::goal::{Blocks, Outcome, Translator, survivors};
use super::refusal::Cause;
use super::scalar::{Kind, Scalar};
use crate::ir::{Comparison, Condition, Functor, Number, Ranges, Term, Test, deep, evaluate};

/// A power of an integer is written as a product.
const HIGHEST_POWER: i64 = 63;

fn computed(expression: Expression, kind: Kind) -> Scalar {
    Scalar { is_computed: true, ..Scalar::new(expression, kind) }
}

/// The kind of the sum of some numbers.
fn widest(operands: &[&Scalar]) -> Kind {
    [Kind::Number, Kind::Any]
        .into_iter()
        .find(|kind| operands.iter().any(|each| each.kind == *kind))
        .unwrap_or(Kind::Integer)
}

impl Translator<'_> {
    pub fn arithmetic(&mut self, mut block: Block, Condition { test, left, right, .. }: &Condition) -> Blocks {
        let is_free = |term: &Term| matches!(block.value(term), Value::Free(..));
        let holds = match *test {
            Test::Is => return self.assigned(block, left, right, *test),
            Test::Clp(_, Comparison::Equal) if is_free(left) => return self.assigned(block, left, right, *test),
            Test::Clp(_, Comparison::Equal) if is_free(right) => return self.assigned(block, right, left, *test),
            Test::Compare(comparison) | Test::Clp(_, comparison) => {
                self.comparison(&block, comparison, [left, right], *test)?
            }
            _ => as_wanted(self.is_in(&block, left, right)?, *test == Test::In(true)),
        };
        block.require(&holds);
        Ok(survivors(block))
    }

    fn assigned(&mut self, mut block: Block, result: &Term, expression: &Term, test: Test) -> Blocks {
        let value = match self.ground_value(expression, test)? {
            Some(value) => value,
            None => {
                let value = self.number(&block, expression, test)?;
                block.term(value)
            }
        };
        self.unified(block, std::slice::from_ref(result), &[value])
    }

    pub fn comparison(
        &mut self,
        block: &Block,
        comparison: Comparison,
        sides: [&Term; 2],
        test: Test,
    ) -> Outcome<Expression> {
        let (left, right) = (self.number(block, sides[0], test)?, self.number(block, sides[1], test)?);
        let [one, other] = [&left, &right].map(|side| side.expression.as_constant().and_then(Number::of));
        Ok(match one.zip(other) {
            Some((one, other)) => comparison.admits(one.compare(&other)).into(),
            None => left.expression.compare(comparison, &right.expression),
        })
    }

    fn is_in(&mut self, block: &Block, term: &Term, domain: &Term) -> Outcome<Expression> {
        let Ok(Some(Ranges(ranges))) = Ranges::of(domain) else { return self.refuse(Cause::Faulty) };
        let value = self.integer(block, term, Test::Is)?.expression;
        let mut tests = Vec::new();
        for range in ranges {
            let bounds = range
                .iter()
                .zip([Comparison::AtLeast, Comparison::AtMost])
                .filter_map(|(bound, side)| Some((bound.as_ref()?, side)));
            let each =
                bounds.map(|(bound, side)| Ok(value.compare(side, &self.number(block, bound, Test::Is)?.expression)));
            tests.push(Expression::all(each.collect::<Outcome<Vec<_>>>()?));
        }
        Ok(Expression::any(tests))
    }

    fn ground_value(&self, expression: &Term, test: Test) -> Outcome<Option<Term>> {
        let value = test.arithmetic().evaluate(expression).and_then(|value| value.map(Number::into_term).transpose());
        value.or_else(|_| self.refuse(Cause::Faulty))
    }

    /// The value of a whole expression.
    pub fn number(&mut self, block: &Block, expression: &Term, test: Test) -> Outcome<Scalar> {
        self.await_all(block, std::slice::from_ref(expression))?;
        let value = self.operand(block, &block.resolved(expression), test)?;
        self.require_small(value.expression.size())?;
        Ok(self.within_64_bits(value))
    }

    /// SQLite goes over to floats where the others raise an error.
    fn within_64_bits(&mut self, value: Scalar) -> Scalar {
        if self.dialect != Dialect::Sqlite || value.kind != Kind::Integer || !value.is_computed || self.is_filter {
            return value;
        }
        let fits = value
            .expression
            .apply("typeof({0})")
            .compare(Comparison::Unequal, &Expression::constant(Term::atom("real")));
        Scalar::new(self.checked(&Block::default(), fits, &value.expression, "integer overflow"), Kind::Integer)
    }

    /// The same where it has to be an integer.
    pub fn integer(&mut self, block: &Block, expression: &Term, test: Test) -> Outcome<Scalar> {
        let value = self.number(block, expression, test)?;
        match value.kind {
            Kind::Number if value.is_constant() => self.refuse(Cause::Faulty),
            _ => Ok(self.whole(block, value, "a number is no integer")),
        }
    }

    /// A number as an integer, or else an error.
    pub fn whole(&mut self, block: &Block, value: Scalar, complaint: &'static str) -> Scalar {
        if value.kind == Kind::Integer {
            return value;
        }
        let integer = value.expression.apply(self.dialect.cast(Kind::Integer));
        let is_whole = Expression::any([value.is_null(), integer.compare(Comparison::Equal, &value.expression)]);
        Scalar {
            kind: Kind::Integer,
            expression: self.checked(block, is_whole, &integer, complaint),
            is_computed: false,
            ..value
        }
    }

    /// The value of a part of an expression. A rational becomes the nearest float.
    pub fn operand(&mut self, block: &Block, expression: &Term, test: Test) -> Outcome<Scalar> {
        if let Some(value) = self.ground_value(expression, test)? {
            let nearest = || {
                evaluate(&Term::apply("float", [value.clone()]))
                    .ok()??
                    .into_term()
                    .ok()
                    .as_ref()
                    .and_then(Scalar::constant)
            };
            return Scalar::constant(&value).or_else(nearest).map_or_else(|| self.refuse(Cause::Constant), Ok);
        }
        let Some(functor) = expression.functor() else {
            let value = self.scalar(block, expression)?;
            return self.not_null(block, value);
        };
        let is_inexact =
            |arg: &Term| matches!(self.ground_value(arg, test), Ok(Some(Term::Big(_) | Term::Rational(_))));
        if !self.is_filter && expression.args().iter().any(is_inexact) {
            return self.refuse(Cause::Constant);
        }
        let value = deep(|| self.function(block, functor, expression.args(), test))?;
        if test.numbers().is_some() && value.kind == Kind::Number && !self.is_filter {
            self.refuse(Cause::Exact)
        } else {
            Ok(value)
        }
    }

    /// A cell as a number, or else an error.
    pub fn not_null(&mut self, block: &Block, value: Scalar) -> Outcome<Scalar> {
        let is_there = value.is_null().negated();
        if !value.kind.or(Kind::Number).is_numeric() {
            self.refuse(Cause::NotANumber(value.kind))
        } else if self.is_filter || block.knows(&is_there) {
            Ok(Scalar { is_optional: false, ..value })
        } else {
            Ok(Scalar {
                expression: self.checked(block, is_there, &value.expression, "null is not a number"),
                is_optional: false,
                ..value
            })
        }
    }

    fn function(&mut self, block: &Block, functor: Functor, args: &[Term], test: Test) -> Outcome<Scalar> {
        let name = functor.name.as_str();
        if let ("//" | "rem" | "mod" | "div", [left, right]) = (name, args) {
            let (left, right) = (self.integer(block, left, test)?, self.integer(block, right, test)?);
            return self.integer_division(block, name, &left, &right);
        }
        let operands: Vec<Scalar> = args.iter().map(|arg| self.operand(block, arg, test)).try_collect()?;
        let is_sqlite = self.dialect == Dialect::Sqlite;
        Ok(match (name, &operands[..]) {
            ("+", [only]) => only.clone(),
            ("-", [only]) => computed(self.widened(only, only.kind).apply("(-({0}))"), only.kind),
            ("abs", [only]) => computed(self.widened(only, only.kind).apply("abs({0})"), only.kind),
            ("sign", [only]) => Scalar::new(
                only.expression.apply("CASE WHEN {0} > 0 THEN 1 WHEN {0} < 0 THEN -1 ELSE 0 END"),
                only.kind,
            ),
            ("succ", [only]) => self.infix("+", only, &Scalar::new(1.into(), Kind::Integer)),
            ("+" | "-" | "*", [left, right]) => self.infix(name, left, right),
            ("/", [left, right]) => computed(self.real(left).infix("/", &self.divisor(block, right)?), Kind::Number),
            ("min" | "max", [left, right]) => {
                let template = match (name, is_sqlite) {
                    ("min", true) => "min({0}, {1})",
                    ("min", false) => "LEAST({0}, {1})",
                    (_, true) => "max({0}, {1})",
                    (_, false) => "GREATEST({0}, {1})",
                };
                let [one, other] = [left, right].map(|each| self.within_64_bits(each.clone()).typed(self.dialect));
                Scalar::new(Expression::template(template, [&one, &other]), widest(&[left, right]))
            }
            ("**" | "^", [base, exponent]) => self.power(functor, base, exponent)?,
            ("float", [only]) => computed(self.real(only), Kind::Number),
            ("sqrt", [only]) => {
                let has_root = only.expression.compare(Comparison::AtLeast, &0.into());
                let operand = self.checked(block, has_root, &self.real(only), "a negative number has no root");
                computed(operand.apply("sqrt({0})"), Kind::Number)
            }
            ("truncate" | "trunc" | "floor" | "ceiling" | "round" | "integer", [only]) => self.rounded(name, only),
            _ => return self.refuse(Cause::Function(functor)),
        })
    }

    /// A number in the type that arithmetic on a kind is done in.
    pub fn widened(&self, value: &Scalar, kind: Kind) -> Expression {
        let is_wide = self.dialect == Dialect::Sqlite || value.is_computed && value.kind == kind;
        if is_wide { value.expression.clone() } else { value.expression.apply(self.dialect.cast(kind)) }
    }

    /// A number as a double.
    fn real(&self, value: &Scalar) -> Expression {
        if self.dialect == Dialect::Sqlite {
            value.expression.apply(self.dialect.cast(Kind::Number))
        } else {
            self.widened(value, Kind::Number)
        }
    }

    /// One wide operand makes the operation wide.
    fn infix(&self, sign: &'static str, left: &Scalar, right: &Scalar) -> Scalar {
        let kind = widest(&[left, right]);
        let value = match left.is_constant() || right.is_computed && right.kind == kind {
            true => left.expression.infix(sign, &self.widened(right, kind)),
            false => self.widened(left, kind).infix(sign, &right.expression),
        };
        computed(value, kind)
    }

    fn divisor(&mut self, block: &Block, divisor: &Scalar) -> Outcome<Expression> {
        let (value, zero) = (&divisor.expression, Expression::from(0));
        let is_known = |side: Comparison| block.knows(&value.compare(side, &zero));
        match value.as_constant().and_then(Number::of) {
            Some(number) if number.compare(&Number::Int(0)).is_eq() => self.refuse(Cause::Faulty),
            Some(_) => Ok(value.clone()),
            None if self.is_filter
                || [Comparison::Less, Comparison::Greater, Comparison::Unequal].into_iter().any(is_known) =>
            {
                Ok(value.apply("NULLIF({0}, 0)"))
            }
            None => Ok(self.checked(block, value.compare(Comparison::Unequal, &zero), value, "division by zero")),
        }
    }

    /// In every engine the remainder has the sign of the dividend. `mod` has that of the divisor.
    fn integer_division(&mut self, block: &Block, name: &str, left: &Scalar, right: &Scalar) -> Outcome<Scalar> {
        let (dividend, divisor) = (self.widened(left, Kind::Integer), self.divisor(block, right)?);
        let (quotient, remainder) = (dividend.infix(self.dialect.quotient(), &divisor), dividend.infix("%", &divisor));
        let sum = computed(remainder.infix("+", &divisor), Kind::Integer);
        let is_small = matches!(divisor.as_constant(), Some(Term::Int(value)) if i32::try_from(*value).is_ok());
        let sum = if is_small || matches!(name, "//" | "rem") { sum } else { self.within_64_bits(sum) };
        let modulus = sum.expression.infix("%", &divisor);
        let value = match name {
            "//" => quotient,
            "rem" => remainder,
            "mod" => modulus,
            _ => dividend.infix("-", &modulus).infix(self.dialect.quotient(), &divisor),
        };
        Ok(Scalar { is_computed: self.dialect != Dialect::Sqlite, ..Scalar::new(value, Kind::Integer) })
    }

    /// A product of floats is rounded at each step, and `**` only once.
    fn power(&self, functor: Functor, base: &Scalar, exponent: &Scalar) -> Outcome<Scalar> {
        match exponent.expression.as_constant() {
            Some(&Term::Int(times @ 1..=HIGHEST_POWER)) if base.kind == Kind::Integer || times <= 2 => {
                Ok((1..times).fold(base.clone(), |product, _| self.infix("*", &product, base)))
            }
            _ => self.refuse(Cause::Function(functor)),
        }
    }

    /// All by truncation, since the engines round a half each in its own way.
    fn rounded(&mut self, name: &str, value: &Scalar) -> Scalar {
        if value.kind == Kind::Integer {
            return value.clone();
        }
        let (mut real, truncation) = (self.widened(value, Kind::Number), self.dialect.truncation());
        if self.dialect == Dialect::Sqlite {
            let fits = real.apply("abs({0})").compare(Comparison::Less, &i64::MAX.into());
            real = self.checked(&Block::default(), Expression::any([real.is_null(), fits]), &real, "integer overflow");
        }
        let whole = real.apply(truncation);
        let step = |side: Comparison| Expression::new(Operator::Case, [real.compare(side, &whole), 1.into(), 0.into()]);
        let value = match name {
            "floor" => whole.infix("-", &step(Comparison::Less)),
            "ceiling" => whole.infix("+", &step(Comparison::Greater)),
            "round" | "integer" => whole.infix("+", &real.infix("-", &whole).infix("*", &2.into()).apply(truncation)),
            _ => whole,
        };
        Scalar::new(value, Kind::Integer)
    }
}
