//! Eliminating an existential unknown from a system, exactly.
//!
//! An equation gives its value. Otherwise each of its lower bounds is compared with each of its upper bounds
//! (Fourier-Motzkin). That *real shadow* may hold no integer. As in Pugh's Omega test, the *dark shadow* is where the
//! bounds are far enough apart to hold one, and the rest is covered by *splinters*, in which the unknown is at one of a
//! few distances from a bound. Divisibility constraints, as in Cooper's method, say what is left of an equation.

use dashu_base::{Abs, DivEuclid, ExtendedGcd};
use dashu_int::IBig;
use itertools::{Itertools, iproduct};

use super::effort::Undecided;
use super::form::{Atom, Form, Predicate, Unknown};
use super::system::{Solver, System};
use crate::term::deep;

/// Takes one case, and says whether that is enough.
pub type Visit<'v> = &'v mut dyn FnMut(&mut Solver, System) -> Result<bool, Undecided>;

/// A bound on an unknown, with the size of its coefficient there.
type Bound<'a> = (&'a Atom, IBig);

fn bounds(system: &System, unknown: Unknown) -> (Vec<Bound<'_>>, Vec<Bound<'_>>) {
    let all = system
        .iter()
        .filter(|atom| atom.is_inequality())
        .filter_map(|atom| Some((atom, atom.form.coefficient(unknown)?)));
    all.partition_map(|(atom, factor)| match *factor > IBig::ZERO {
        true => itertools::Either::Left((atom, factor.clone())),
        false => itertools::Either::Right((atom, -factor)),
    })
}

/// The atoms with this unknown and such a predicate.
fn about(system: &System, unknown: Unknown, test: fn(&Predicate) -> bool) -> impl Iterator<Item = (usize, &Atom)> {
    system.iter().enumerate().filter(move |(_, atom)| test(&atom.predicate) && atom.form.coefficient(unknown).is_some())
}

fn all_but(system: &System, place: usize) -> impl Iterator<Item = &Atom> {
    system[..place].iter().chain(&system[place + 1..])
}

impl Solver<'_> {
    /// The unknown to eliminate next, among those that pass a test: reals before integers, and then one that has an
    /// equation, that takes no cases, or that gives the fewest new atoms.
    pub fn cheapest(&self, system: &System, is_wanted: impl Fn(Unknown) -> bool) -> Option<Unknown> {
        let cost = |unknown: &Unknown| {
            let ((lower, upper), is_integer) = (bounds(system, *unknown), self.integers[*unknown]);
            let equations = about(system, *unknown, |predicate| *predicate == Predicate::Zero);
            let divisor = equations.filter_map(|(_, atom)| atom.form.coefficient(*unknown)).map(Abs::abs).min();
            let is_scaled = |side: &[Bound]| side.iter().any(|(_, factor)| !factor.is_one());
            let others =
                about(system, *unknown, |each| matches!(each, Predicate::NonZero | Predicate::Multiple(_))).count();
            let pairs = lower.len() * upper.len();
            let cases = usize::from(is_integer && is_scaled(&lower) && is_scaled(&upper)) + others * pairs.min(1);
            (is_integer, divisor.is_none(), divisor, cases, pairs)
        };
        system.iter().flat_map(|atom| atom.form.unknowns()).filter(|each| is_wanted(*each)).unique().min_by_key(cost)
    }

    /// Visits systems without an unknown, whose union is where a normal system holds for some value of it. Says whether
    /// a visit was enough.
    pub fn eliminate(&mut self, system: &System, unknown: Unknown, visit: Visit) -> Result<bool, Undecided> {
        let is_integer = self.integers[unknown];
        let equations = about(system, unknown, |predicate| *predicate == Predicate::Zero);
        let rank = |(_, atom): &(usize, &Atom)| {
            (!atom.form.is_integral(self.integers), atom.form.coefficient(unknown).map(Abs::abs))
        };
        if let Some((place, Atom { form, .. })) = equations.min_by_key(rank) {
            let mut case: System = all_but(system, place).map(|atom| atom.substituted(unknown, form)).collect();
            if is_integer && !form.is_integral(self.integers) {
                return Err(Undecided);
            } else if let Some(factor) = form.coefficient(unknown).filter(|_| is_integer) {
                case.push(Predicate::Multiple(factor.abs()).of(form.without(unknown)));
            }
            return visit(self, case);
        }
        if let Some((place, _)) = about(system, unknown, |each| matches!(each, Predicate::Multiple(_))).next() {
            return self.again(along_multiples(system, place, unknown), unknown, visit);
        }
        let (lower, upper) = bounds(system, unknown);
        let rest = system.iter().filter(|atom| atom.form.coefficient(unknown).is_none()).cloned();
        if lower.is_empty() || upper.is_empty() {
            return visit(self, rest.collect());
        }
        if let Some((place, disequation)) = about(system, unknown, |each| *each == Predicate::NonZero).next() {
            let [below, above] =
                disequation.sides().map(|side| all_but(system, place).cloned().chain([side]).collect());
            return Ok(self.again(below, unknown, visit)? || self.again(above, unknown, visit)?);
        }
        self.effort.spend(lower.len() * upper.len())?;
        let shadow = rest.chain(iproduct!(&lower, &upper).map(|(low, high)| real_shadow(low, high)));
        let Some(shadow) = self.normal(shadow)? else { return Ok(false) };
        let mut dark: System = Vec::new();
        for (low, high) in iproduct!(&lower, &upper).filter(|_| is_integer) {
            if let Some(atom) = self.dark_shadow(low, high)
                && !self.entails(&shadow, &atom)?
            {
                dark.push(atom);
            }
        }
        if dark.is_empty() {
            return visit(self, shadow);
        } else if !lower.iter().chain(&upper).all(|(atom, _)| atom.form.is_integral(self.integers)) {
            return Err(Undecided);
        } else if visit(self, [shadow, dark].concat())? {
            return Ok(true);
        }
        let sides = [splinters(&lower, &upper), splinters(&upper, &lower)];
        let fewest = sides.into_iter().min_by_key(|side| side.iter().map(|(_, count)| count).sum::<IBig>());
        for (form, count) in fewest.unwrap_or_default() {
            for distance in 0..usize::try_from(count).unwrap_or(usize::MAX) {
                let splinter = Predicate::Zero.of(form.plus(-IBig::from(distance)));
                if self.again(system.iter().cloned().chain([splinter]).collect(), unknown, visit)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// The same for a system that need not be normal.
    fn again(&mut self, atoms: System, unknown: Unknown, visit: Visit) -> Result<bool, Undecided> {
        match self.normal(atoms)? {
            Some(system) if self.relaxed(&system)?.is_some() => deep(|| self.eliminate(&system, unknown, visit)),
            _ => Ok(false),
        }
    }

    /// What is enough for an integer to lie between two bounds, unless their real shadow is.
    fn dark_shadow(&self, low: &Bound, high: &Bound) -> Option<Atom> {
        let is_integral = |(atom, _): &Bound| atom.form.is_integral(self.integers);
        if [low, high].into_iter().any(|bound| is_integral(bound) && bound.1.is_one()) {
            return None;
        }
        let gap = real_shadow(low, high).form;
        Some(if is_integral(low) && is_integral(high) {
            Predicate::NonNegative.of(gap.plus(-(&low.1 - IBig::ONE) * (&high.1 - IBig::ONE)))
        } else {
            let is_open = [low, high].iter().all(|(atom, _)| atom.predicate == Predicate::Positive);
            if is_open { Predicate::Positive } else { Predicate::NonNegative }.of(gap.plus(-(&low.1 * &high.1)))
        })
    }
}

/// That a lower bound is below an upper one.
fn real_shadow((low, rising): &Bound, (high, falling): &Bound) -> Atom {
    let is_strict = low.predicate == Predicate::Positive || high.predicate == Predicate::Positive;
    if is_strict { Predicate::Positive } else { Predicate::NonNegative }
        .of(low.form.combined(falling, &high.form, rising))
}

/// For each bound of one side, how many distances from it a solution outside the dark shadow may have.
fn splinters<'a>(side: &[Bound<'a>], opposite: &[Bound]) -> Vec<(&'a Form, IBig)> {
    let largest = opposite.iter().map(|(_, factor)| factor.clone()).max().unwrap_or(IBig::ONE);
    let count = |factor: &IBig| (&largest * factor - &largest - factor).div_euclid(&largest) + IBig::ONE;
    side.iter().map(|(atom, factor)| (&atom.form, count(factor))).collect()
}

/// The system without its atom `m | a*x + e`. The solutions of that are `x = (m*k - i*e) / g`, where `g = a*i + m*j` is the
/// greatest common divisor and divides `e`. So `k` takes the place of `x`, under its number.
fn along_multiples(system: &System, place: usize, unknown: Unknown) -> System {
    let Atom { form, predicate: Predicate::Multiple(modulus) } = &system[place] else { return system.clone() };
    let (factor, rest) = (form.coefficient(unknown).cloned().unwrap_or_default(), form.without(unknown));
    let (divisor, inverse, _) = factor.gcd_ext(modulus);
    let (divisor, value) = (IBig::from(divisor), Form::unknown(unknown).combined(modulus, &rest, &-inverse));
    let changed = |atom: &Atom| {
        let Some(own) = atom.form.coefficient(unknown) else { return atom.clone() };
        let form = atom.form.without(unknown).combined(&divisor, &value, own);
        match &atom.predicate {
            Predicate::Multiple(other) => Predicate::Multiple(other * &divisor).of(form),
            other => other.clone().of(form),
        }
    };
    all_but(system, place).map(changed).chain([Predicate::Multiple(divisor.clone()).of(rest.clone())]).collect()
}
