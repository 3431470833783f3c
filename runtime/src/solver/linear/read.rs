//! From conditions to a formula over unknowns.

use dashu_base::Abs;
use dashu_int::IBig;
use dashu_ratio::RBig;
use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;

use super::effort::{Effort, Undecided};
use super::form::{Atom, Form, Predicate, Unknown};
use super::formula::Formula;
use super::kinds::Kinds;

use super::system::System;
use crate::solver::arithmetic::{Comparison, evaluate};
use crate::solver::finite::Ranges;
use crate::solver::{Condition, Constraint, Disequation, Test};
use crate::term::{Term, Terms, VarSet, deep};

/// The operations that reading a node of a constraint takes about as long as.
const OPERATIONS_PER_NODE: usize = 6;

/// The value of an expression, `form / scale`, where some guards hold. The scale is positive.
#[derive(Clone)]
struct Piece {
    guards: System,
    form: Form,
    scale: IBig,
}

impl Piece {
    fn of(form: Form) -> Piece {
        Piece { guards: Vec::new(), form, scale: IBig::ONE }
    }

    /// `self + sign * other`
    fn sum(&self, sign: i8, other: &Piece) -> Piece {
        let form = self.form.combined(&other.scale, &other.form, &(&self.scale * sign));
        Piece { guards: [&self.guards[..], &other.guards].concat(), form, scale: &self.scale * &other.scale }
    }

    fn times(self, factor: &RBig) -> Piece {
        Piece { form: self.form.times(factor.numerator()), scale: self.scale * factor.denominator(), ..self }
    }

    fn guarded(mut self, guards: impl IntoIterator<Item = Atom>) -> Piece {
        self.guards.extend(guards);
        self
    }
}

/// A function whose graph is made of linear pieces, with its operands that are not constant.
enum Operation<'t> {
    Constant(RBig),
    Sum(&'t Term, i8, &'t Term),
    Times(&'t Term, RBig),
    /// The greater operand if the sign is positive, and otherwise the lesser.
    Extreme(&'t Term, i8, &'t Term),
    Abs(&'t Term),
    Division(&'t str, &'t Term, IBig),
    /// `floor` if the sign is positive, and otherwise `ceiling`.
    Rounding(&'t Term, RBig),
}

impl<'t> Operation<'t> {
    fn of(term: &'t Term, kinds: &Kinds) -> Option<Operation<'t>> {
        let value = |term: &Term| evaluate(term).ok()??.exact();
        if term.is_ground() {
            return value(term).map(Operation::Constant);
        }
        Some(match term.parts()? {
            ("+" | "plus", [left, right]) => Operation::Sum(left, 1, right),
            ("-", [left, right]) => Operation::Sum(left, -1, right),
            ("+", [operand]) => Operation::Times(operand, RBig::ONE),
            ("-", [operand]) => Operation::Times(operand, RBig::NEG_ONE),
            ("*", [factor, operand] | [operand, factor]) if factor.is_ground() => {
                Operation::Times(operand, value(factor)?)
            }
            ("/" | "rdiv", [operand, divisor]) => {
                Operation::Times(operand, RBig::ONE / value(divisor).filter(|each| !each.is_zero())?)
            }
            ("max", [left, right]) => Operation::Extreme(left, 1, right),
            ("min", [left, right]) => Operation::Extreme(left, -1, right),
            ("abs", [operand]) => Operation::Abs(operand),
            ("floor" | "ceiling", [operand]) if kinds.is_integer(operand) => Operation::Times(operand, RBig::ONE),
            ("floor", [operand]) => Operation::Rounding(operand, RBig::ONE),
            ("ceiling", [operand]) => Operation::Rounding(operand, RBig::NEG_ONE),
            (name @ ("mod" | "rem" | "div" | "//"), [dividend, divisor])
                if kinds.is_integer(dividend) && kinds.is_integer(divisor) =>
            {
                Operation::Division(name, dividend, value(divisor).filter(|each| !each.is_zero())?.floor())
            }
            _ => return None,
        })
    }
}

/// The parts of a condition's operands that are not linear.
pub fn nonlinear_parts(condition: &Condition, kinds: &Kinds) -> Vec<Term> {
    if let Test::In(_) = condition.test {
        let is_plain = condition.left.is_flat()
            && condition.decide().is_ok()
            && Ranges::of(&condition.right).is_ok_and(|each| each.is_some());
        return if is_plain { Vec::new() } else { vec![condition.to_term()] };
    }
    let sides = condition.sides();
    let (mut open, mut found): (Vec<&Term>, Vec<Term>) = (sides.iter().collect(), Vec::new());
    while let Some(term) = open.pop() {
        match Operation::of(term, kinds) {
            Some(Operation::Constant(_)) => {}
            Some(_) => open.extend(term.args()),
            None => found.extend(term.as_var().is_none().then(|| term.clone())),
        }
    }
    found
}

/// The sides of a disequation between two exact numbers, which is then one between their values.
pub fn exact_sides<'d>(Disequation { left, right }: &'d Disequation, kinds: &Kinds) -> Option<(&'d Term, &'d Term)> {
    (kinds.is_its_value(left) && kinds.is_its_value(right)).then_some((left, right))
}

/// A formula, and what its unknowns stand for.
#[derive(Default)]
pub struct Problem {
    pub formula: Formula,
    pub integers: Vec<bool>,
    /// For each unknown, its variable or the expression that it hides. The quotient of a division has none.
    pub meanings: Vec<Option<Term>>,
    pub unknowns: FxHashMap<Term, Unknown>,
}

/// Makes a problem of constraints. Each expression that is not linear is one more unknown.
pub struct Reader<'a> {
    pub problem: Problem,
    pub kinds: &'a Kinds,
    /// If it is given, a call of `min`, `mod` and their like that has none of these variables is an unknown too.
    pub wanted: Option<&'a VarSet>,
    pub effort: &'a mut Effort,
}

impl Reader<'_> {
    /// Adds what a constraint says of values.
    pub fn constraint(&mut self, constraint: &Constraint) -> Result<(), Undecided> {
        self.effort.spend(OPERATIONS_PER_NODE * constraint.nodes())?;
        let ([left, right], comparison) = match constraint {
            Constraint::Condition(condition) => match condition.test {
                Test::Is => (condition.sides(), Comparison::Equal),
                Test::Compare(comparison) | Test::Clp(_, comparison) => (condition.sides(), comparison),
                Test::In(wanted) if let Ok(Some(ranges)) = Ranges::of(&condition.right) => {
                    return self.within(&condition.left, ranges, wanted);
                }
                Test::In(_) | Test::Order(_) | Test::Affix(..) | Test::Type(..) | Test::Sort(..) => return Ok(()),
            },
            Constraint::Differ(disequation) if let Some((left, right)) = exact_sides(disequation, self.kinds) => {
                ([left.clone(), right.clone()], Comparison::Unequal)
            }
            _ => return Ok(()),
        };
        let cases = self.cases(&left, comparison, &right)?;
        self.problem.formula.require(cases);
        Ok(())
    }

    /// Adds that a value is in one of some ranges, or else that it is in none.
    fn within(&mut self, value: &Term, Ranges(ranges): Ranges, is_wanted: bool) -> Result<(), Undecided> {
        let mut inside: Vec<System> = Vec::new();
        for [low, high] in ranges {
            let mut bounds = System::new();
            for (bound, comparison) in
                low.iter().zip([Comparison::AtLeast]).chain(high.iter().zip([Comparison::AtMost]))
            {
                bounds.extend(self.cases(value, comparison, bound)?.into_iter().exactly_one().map_err(|_| Undecided)?);
            }
            inside.push(bounds);
        }
        if is_wanted {
            self.problem.formula.require(inside);
        } else {
            for bounds in inside {
                self.problem.formula.require(bounds.iter().map(|atom| vec![atom.reversed()]).collect());
            }
        }
        Ok(())
    }

    /// The systems that a comparison is the union of.
    fn cases(&mut self, left: &Term, comparison: Comparison, right: &Term) -> Result<Vec<System>, Undecided> {
        let case = |Piece { mut guards, form, .. }: Piece| {
            guards.push(match comparison {
                Comparison::Equal => Predicate::Zero.of(form),
                Comparison::Unequal => Predicate::NonZero.of(form),
                Comparison::AtLeast => Predicate::NonNegative.of(form),
                Comparison::Greater => Predicate::Positive.of(form),
                Comparison::AtMost => Predicate::NonNegative.of(form.negated()),
                Comparison::Less => Predicate::Positive.of(form.negated()),
            });
            guards
        };
        Ok(self.pairs(left, right, |left, right| vec![left.sum(-1, right)])?.into_iter().map(case).collect())
    }

    fn unknown(&mut self, meaning: Option<&Term>) -> Form {
        let Problem { integers, meanings, unknowns, .. } = &mut self.problem;
        let unknown = meaning.map_or(meanings.len(), |term| *unknowns.entry(term.clone()).or_insert(meanings.len()));
        if unknown == meanings.len() {
            meanings.push(meaning.cloned());
            integers.push(meaning.is_none_or(|term| self.kinds.is_integer(term)));
        }
        Form::unknown(unknown)
    }

    fn pairs(
        &mut self,
        left: &Term,
        right: &Term,
        combine: impl Fn(&Piece, &Piece) -> Vec<Piece>,
    ) -> Result<Vec<Piece>, Undecided> {
        let (left, right) = (self.pieces(left)?, self.pieces(right)?);
        let size = |pieces: &[Piece]| {
            pieces.iter().map(|piece| Effort::weight(&piece.scale) + piece.guards.len()).sum::<usize>()
        };
        self.effort.spend(size(&left).saturating_mul(size(&right)))?;
        Ok(iproduct!(&left, &right).flat_map(|(left, right)| combine(left, right)).collect())
    }

    fn pieces(&mut self, term: &Term) -> Result<Vec<Piece>, Undecided> {
        let is_kept_whole = self.wanted.is_some_and(|wanted| !term.any_var(|var| wanted.contains(&var)));
        deep(|| match Operation::of(term, self.kinds) {
            Some(Operation::Constant(value)) => Ok(vec![Piece::of(Form::constant(IBig::ONE)).times(&value)]),
            Some(Operation::Sum(left, sign, right)) => {
                self.pairs(left, right, |left, right| vec![left.sum(sign, right)])
            }
            Some(Operation::Times(operand, factor)) => {
                Ok(self.pieces(operand)?.into_iter().map(|piece| piece.times(&factor)).collect())
            }
            Some(Operation::Extreme(left, sign, right)) if !is_kept_whole => self.pairs(left, right, |left, right| {
                let is_left = Predicate::NonNegative.of(left.sum(-1, right).form.times(&sign.into()));
                let chosen = |piece: &Piece, other: &Piece, why: Atom| {
                    piece.clone().guarded(other.guards.clone()).guarded([why])
                };
                vec![chosen(left, right, is_left.clone()), chosen(right, left, is_left.reversed())]
            }),
            Some(Operation::Abs(operand)) if !is_kept_whole => {
                Ok(self.pieces(operand)?.into_iter().flat_map(by_sign).map(|(_, size)| size).collect())
            }
            Some(Operation::Division(name, dividend, divisor)) if !is_kept_whole => {
                Ok(self.pieces(dividend)?.into_iter().flat_map(|piece| self.division(name, piece, &divisor)).collect())
            }
            Some(Operation::Rounding(operand, sign)) if !is_kept_whole => {
                let pieces = self.pieces(operand)?.into_iter();
                let floors = pieces.flat_map(|piece| self.division("div", piece.times(&sign), &IBig::ONE));
                Ok(floors.map(|floor| floor.times(&sign)).collect())
            }
            _ => Ok(vec![Piece::of(self.unknown(Some(term)))]),
        })
    }

    fn division(&mut self, name: &str, dividend: Piece, divisor: &IBig) -> Vec<Piece> {
        let (size, sign) = (divisor.abs(), RBig::from(divisor.signum()));
        // `div` and `mod` round down. `//` and `rem` round towards zero, so they work on the size of the dividend.
        let cases = match name {
            "div" | "mod" => vec![(sign.clone(), dividend.times(&sign))],
            _ => by_sign(dividend).into(),
        };
        let divide = |(own_sign, dividend): (RBig, Piece)| {
            let quotient = Piece::of(self.unknown(None));
            let rest = dividend.sum(-1, &quotient.clone().times(&size.clone().into()));
            let below_size = Predicate::Positive.of(rest.form.negated().plus(&size * &rest.scale));
            let rest = rest.clone().guarded([Predicate::NonNegative.of(rest.form), below_size]);
            match name {
                "div" => quotient.guarded(rest.guards),
                "//" => quotient.guarded(rest.guards).times(&(own_sign * &sign)),
                _ => rest.times(&own_sign),
            }
        };
        cases.into_iter().map(divide).collect()
    }
}

/// The size of a value where it is not negative and where it is, each with that sign.
fn by_sign(piece: Piece) -> [(RBig, Piece); 2] {
    let is_natural = Predicate::NonNegative.of(piece.form.clone());
    let negative = piece.clone().guarded([is_natural.reversed()]).times(&RBig::NEG_ONE);
    [(RBig::ONE, piece.guarded([is_natural])), (RBig::NEG_ONE, negative)]
}
