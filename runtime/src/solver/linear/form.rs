//! Linear forms with integer coefficients, and the atoms that compare them with zero.

use dashu_base::{Abs, DivEuclid, Gcd, RemEuclid};
use dashu_int::IBig;

/// A variable of a linear problem.
pub type Unknown = usize;

/// `a1*x1 + ... + an*xn + c`
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Form {
    /// In the order of the unknowns. No coefficient is zero.
    pub terms: Vec<(Unknown, IBig)>,
    pub constant: IBig,
}

/// The greatest common divisor, which is zero for two zeros.
pub fn gcd(one: &IBig, other: &IBig) -> IBig {
    if one.is_zero() && other.is_zero() { IBig::ZERO } else { one.gcd(other).into() }
}

impl Form {
    pub fn constant(constant: IBig) -> Form {
        Form { terms: Vec::new(), constant }
    }

    pub fn unknown(unknown: Unknown) -> Form {
        Form { terms: vec![(unknown, IBig::ONE)], constant: IBig::ZERO }
    }

    pub fn coefficient(&self, unknown: Unknown) -> Option<&IBig> {
        self.terms.binary_search_by_key(&unknown, |(each, _)| *each).ok().map(|place| &self.terms[place].1)
    }

    pub fn unknowns(&self) -> impl Iterator<Item = Unknown> {
        self.terms.iter().map(|(unknown, _)| *unknown)
    }

    /// `own * self + theirs * other`
    pub fn combined(&self, own: &IBig, other: &Form, theirs: &IBig) -> Form {
        use itertools::EitherOrBoth::{Both, Left, Right};
        let merged = itertools::merge_join_by(&self.terms, &other.terms, |left, right| left.0.cmp(&right.0));
        let terms = merged.map(|pair| match pair {
            Left((unknown, left)) => (*unknown, own * left),
            Right((unknown, right)) => (*unknown, theirs * right),
            Both((unknown, left), (_, right)) => (*unknown, own * left + theirs * right),
        });
        let constant = own * &self.constant + theirs * &other.constant;
        Form { terms: terms.filter(|(_, coefficient)| !coefficient.is_zero()).collect(), constant }
    }

    pub fn times(&self, factor: &IBig) -> Form {
        self.combined(factor, &Form::default(), factor)
    }

    pub fn negated(&self) -> Form {
        self.times(&IBig::NEG_ONE)
    }

    pub fn plus(&self, constant: impl Into<IBig>) -> Form {
        Form { terms: self.terms.clone(), constant: &self.constant + constant.into() }
    }

    /// The form with a coefficient of zero for an unknown.
    pub fn without(&self, unknown: Unknown) -> Form {
        Form {
            terms: self.terms.iter().filter(|(each, _)| *each != unknown).cloned().collect(),
            constant: self.constant.clone(),
        }
    }

    /// The greatest common divisor of its coefficients.
    pub fn content(&self) -> IBig {
        self.terms
            .iter()
            .fold(IBig::ZERO, |divisor, (_, each)| if divisor.is_one() { divisor } else { gcd(&divisor, each) })
    }

    /// Divides it, and rounds its constant down.
    fn divide(&mut self, divisor: &IBig) {
        if !divisor.is_one() {
            self.terms.iter_mut().for_each(|(_, coefficient)| *coefficient /= divisor);
            self.constant = (&self.constant).div_euclid(divisor);
        }
    }

    /// Whether it has only unknowns that are integers.
    pub fn is_integral(&self, integers: &[bool]) -> bool {
        self.unknowns().all(|unknown| integers[unknown])
    }
}

/// What an atom says of the value of its form.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Predicate {
    Zero,
    NonZero,
    NonNegative,
    Positive,
    /// It is a multiple of this positive number. The form is integral.
    Multiple(IBig),
}

/// One linear constraint.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    pub form: Form,
    pub predicate: Predicate,
}

impl Predicate {
    pub fn of(self, form: Form) -> Atom {
        Atom { form, predicate: self }
    }
}

impl Atom {
    pub fn is_inequality(&self) -> bool {
        matches!(self.predicate, Predicate::NonNegative | Predicate::Positive)
    }

    /// The opposite of an inequality.
    pub fn reversed(&self) -> Atom {
        let is_strict = self.predicate == Predicate::Positive;
        if is_strict { Predicate::NonNegative } else { Predicate::Positive }.of(self.form.negated())
    }

    /// The two strict inequalities that a disequation is the union of.
    pub fn sides(&self) -> [Atom; 2] {
        [self.form.negated(), self.form.clone()].map(|form| Predicate::Positive.of(form))
    }

    /// The same atom where `equation` is zero, without an unknown that the equation has.
    pub fn substituted(&self, unknown: Unknown, equation: &Form) -> Atom {
        let Some((own, theirs)) = self.form.coefficient(unknown).zip(equation.coefficient(unknown)) else {
            return self.clone();
        };
        let scale = theirs.abs();
        let form = self.form.combined(&scale, equation, &(-own * theirs.signum()));
        match &self.predicate {
            Predicate::Multiple(modulus) => Predicate::Multiple(modulus * scale).of(form),
            other => other.clone().of(form),
        }
    }

    /// Its lowest terms, or else its truth value. An inequality over integers is tightened, and is not strict.
    pub fn normal(self, integers: &[bool]) -> Result<Atom, bool> {
        let Atom { mut form, mut predicate } = self;
        if let Predicate::Multiple(modulus) = &predicate {
            return normal_multiple(form, modulus);
        } else if form.terms.is_empty() {
            return Err(match predicate {
                Predicate::Zero => form.constant.is_zero(),
                Predicate::NonNegative => form.constant >= IBig::ZERO,
                Predicate::Positive => form.constant > IBig::ZERO,
                _ => !form.constant.is_zero(),
            });
        }
        let mut divisor = form.content();
        if !form.is_integral(integers) {
            divisor = gcd(&divisor, &form.constant);
        } else if predicate == Predicate::Positive {
            (form.constant, predicate) = (form.constant - IBig::ONE, Predicate::NonNegative);
        } else if predicate != Predicate::NonNegative && !(&form.constant % &divisor).is_zero() {
            return Err(predicate == Predicate::NonZero);
        }
        form.divide(&divisor);
        let has_no_direction = matches!(predicate, Predicate::Zero | Predicate::NonZero);
        Ok(predicate.of(if has_no_direction && form.terms[0].1 < IBig::ZERO { form.negated() } else { form }))
    }
}

fn normal_multiple(mut form: Form, modulus: &IBig) -> Result<Atom, bool> {
    let least = |value: &IBig| {
        let rest = IBig::from(value.rem_euclid(modulus));
        if &rest + &rest > *modulus { rest - modulus } else { rest }
    };
    form.terms.iter_mut().for_each(|(_, coefficient)| *coefficient = least(coefficient));
    form.terms.retain(|(_, coefficient)| !coefficient.is_zero());
    form.constant = least(&form.constant);
    let divisor = gcd(&form.content(), modulus);
    if !(&form.constant % &divisor).is_zero() || form.terms.is_empty() {
        return Err(form.constant.is_zero());
    }
    form.divide(&divisor);
    Ok(Predicate::Multiple(modulus / divisor).of(if form.terms[0].1 < IBig::ZERO { form.negated() } else { form }))
}
