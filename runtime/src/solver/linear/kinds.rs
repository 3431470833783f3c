//! How each variable must hold its number. `is` ties that together: `5 is X + 2` holds of `3`, and not of `3.0`.

use rustc_hash::FxHashMap;

use crate::solver::arithmetic::{Number, Numbers, evaluate};

use crate::solver::{Condition, Constraint, Test, Type, meter};
use crate::term::{Term, Terms, Var, VarSet, deep};

/// How a number is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Integer,
    /// As an integer or a rational, so that its value tells which term it is.
    Exact,
    Float,
}

impl Kind {
    /// The kind of the numbers that are of both.
    fn meet(self, other: Kind) -> Option<Kind> {
        match (self, other) {
            (Kind::Integer, Kind::Exact) | (Kind::Exact, Kind::Integer) => Some(Kind::Integer),
            _ => (self == other).then_some(self),
        }
    }

    pub fn to_type(self) -> Type {
        match self {
            Kind::Integer => Type::Integer,
            Kind::Exact => Type::Rational,
            Kind::Float => Type::Float,
        }
    }
}

#[derive(Default)]
pub struct Kinds {
    known: FxHashMap<Var, Kind>,
    /// The variables of CLP(Q). They are exact unless something else makes them floats.
    rationals: VarSet,
    /// Whether `known` has changed.
    has_grown: bool,
}

/// A variable, and the numbers that a type test or a sort confines it to.
pub fn numeric_type(constraint: &Constraint) -> Option<(Var, Type)> {
    let (term, test) = match constraint {
        Constraint::Sorted(term, sort) if let Test::Type(kind, _) = sort.opposite() => (term, Test::Type(kind, true)),
        Constraint::Condition(condition) => (&condition.left, condition.test),
        _ => return None,
    };
    match test {
        Test::Type(kind @ (Type::Integer | Type::Rational | Type::Float | Type::Number), true) => {
            Some((term.as_var()?, kind))
        }
        _ => None,
    }
}

/// Whether a function takes only integers, and gives one.
fn is_integer_division(name: &str) -> bool {
    matches!(name, "mod" | "rem" | "div" | "//")
}

/// The operands of a function whose result is a float if any of them is.
pub fn contagious_operands(term: &Term) -> Option<&[Term]> {
    match term.parts()? {
        ("+" | "-" | "*" | "/" | "plus", operands @ [_, _]) | ("+" | "-" | "abs", operands @ [_]) => Some(operands),
        _ => None,
    }
}

impl Kinds {
    /// What some constraints imply, or `None` if some variable would be of two kinds. An operand of `mod` or of CLP(FD)
    /// counts as an integer, since any other is an error.
    pub fn of(constraints: &[Constraint]) -> Option<Kinds> {
        let mut kinds = Kinds::default();
        for (var, stated) in constraints.iter().filter_map(numeric_type) {
            if let Some(kind) =
                [Kind::Integer, Kind::Exact, Kind::Float].into_iter().find(|kind| kind.to_type() == stated)
            {
                kinds.assign(var, kind)?;
            }
        }
        let conditions = || constraints.iter().filter_map(Constraint::condition).filter(|each| each.is_arithmetic());
        for condition in conditions() {
            match condition.test.numbers() {
                Some(Numbers::Integers) => condition.for_each_var(|var| _ = kinds.assign(var, Kind::Integer)),
                Some(Numbers::Rationals) => kinds.rationals.extend(condition.vars()),
                None => {}
            }
        }
        let mut dividends: Vec<&Term> = Vec::new();
        let mut open: Vec<&Term> = conditions()
            .filter(|each| each.test.numbers() != Some(Numbers::Integers))
            .flat_map(|each| [&each.left, &each.right])
            .collect();
        while let Some(term) = open.pop() {
            if let Some((name, [dividend, Term::Int(_)])) = term.parts()
                && is_integer_division(name)
            {
                dividends.push(dividend);
            }
            open.extend(term.args().iter().filter(|arg| !arg.is_ground()));
        }
        let results: Vec<&Condition> = conditions().filter(|condition| condition.test == Test::Is).collect();
        loop {
            kinds.has_grown = false;
            for dividend in &dividends {
                // A float there is an error, and no contradiction.
                if kinds.kind(dividend) != Some(Kind::Float) {
                    kinds.require(dividend, Kind::Integer);
                }
            }
            for Condition { left, right, .. } in results.iter().chain(results.iter().rev()) {
                let own = kinds.kind(left);
                match (kinds.kind(right), left.as_var()) {
                    (Some(kind), Some(var)) => kinds.assign(var, kind)?,
                    (Some(kind), None) => _ = own?.meet(kind)?,
                    (None, _) => {}
                }
                if let Some(kind @ (Kind::Integer | Kind::Exact)) = own {
                    kinds.require(right, kind)?;
                }
            }
            if !kinds.has_grown {
                return Some(kinds);
            }
        }
    }

    fn assign(&mut self, var: Var, kind: Kind) -> Option<()> {
        let both = self.known.get(&var).map_or(Some(kind), |known| known.meet(kind))?;
        self.has_grown |= self.known.insert(var, both) != Some(both);
        Some(())
    }

    /// Notes what follows from an expression being an integer, or exact. A sum of two rationals may be an integer.
    fn require(&mut self, expression: &Term, kind: Kind) -> Option<()> {
        if let Some(var) = expression.as_var() {
            return self.assign(var, kind);
        }
        let (operands, is_product) =
            (contagious_operands(expression).unwrap_or_default(), matches!(expression.parts(), Some(("*" | "/", _))));
        for (place, operand) in operands.iter().enumerate().filter(|(_, operand)| !operand.is_ground()) {
            let is_whole = !is_product && (operands.len() == 1 || self.is_integer(&operands[1 - place]));
            deep(|| self.require(operand, if is_whole { kind } else { Kind::Exact }))?;
        }
        Some(())
    }

    /// The kind of an expression's value, if that is known.
    pub fn kind(&self, expression: &Term) -> Option<Kind> {
        meter::charge(1);
        if let Some(var) = expression.as_var() {
            return self.known.get(&var).copied();
        } else if expression.is_ground() {
            return Some(match evaluate(expression).ok()?? {
                Number::Int(_) | Number::Big(_) => Kind::Integer,
                Number::Rational(_) => Kind::Exact,
                Number::Float(_) => Kind::Float,
            });
        }
        let (name, operands) = expression.parts()?;
        let kinds: Vec<Option<Kind>> = deep(|| operands.iter().map(|operand| self.kind(operand)).collect());
        let wider = |one: Option<Kind>, other: Option<Kind>| match one?.meet(other?)? {
            Kind::Integer if one != other => Some(Kind::Exact),
            kind => Some(kind),
        };
        let shared = kinds.iter().copied().reduce(wider).flatten();
        match (name, operands.len()) {
            _ if contagious_operands(expression).is_some() && kinds.contains(&Some(Kind::Float)) => Some(Kind::Float),
            // The quotient of two integers is one only if it is whole.
            ("/", 2) => None,
            _ if contagious_operands(expression).is_some() => shared,
            ("min" | "max", 2) => shared,
            ("rdiv", 2) => Some(Kind::Exact),
            (_, 2) if is_integer_division(name) => Some(Kind::Integer),
            ("integer" | "round" | "truncate" | "trunc" | "floor" | "ceiling", 1) => Some(Kind::Integer),
            _ => None,
        }
    }

    pub fn is_integer(&self, expression: &Term) -> bool {
        self.kind(expression) == Some(Kind::Integer)
    }

    pub fn is_exact(&self, expression: &Term) -> bool {
        matches!(self.kind(expression), Some(Kind::Integer | Kind::Exact))
    }

    /// Whether a variable or a number is the one term that its value tells.
    pub fn is_its_value(&self, term: &Term) -> bool {
        match term.as_var() {
            Some(var) if !self.known.contains_key(&var) => self.rationals.contains(&var),
            _ => (term.as_var().is_some() || term.is_number()) && self.is_exact(term),
        }
    }
}
