//! The terms that a cell can hold, and their types.

use super::dialect::Dialect;
use super::expression::{Expression, Operator};
use crate::ir::{Comparison, Term, TextKind};

/// What the values of a column are, apart from `null`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// There are none.
    Null,
    Integer,
    /// Integers and floats. SQL does not tell `1` from `1.0`.
    Number,
    String,
    Atom,
    Date,
    /// It is not declared, and is taken to be what the rules use it as.
    Any,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type {
    pub kind: Kind,
    /// Whether it can be `NULL`, which is the atom `null`. An atom can also be that as text.
    pub is_optional: bool,
}

/// A term that only the database knows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scalar {
    pub expression: Expression,
    pub kind: Kind,
    pub is_optional: bool,
    /// Whether arithmetic gave it, in 64 bits. A column may be narrower, or decimal.
    pub is_computed: bool,
}

impl Kind {
    pub fn is_numeric(self) -> bool {
        matches!(self, Kind::Integer | Kind::Number)
    }

    /// The one that holds both.
    pub fn join(self, other: Kind) -> Option<Kind> {
        match (self, other) {
            (Kind::Null, kind) | (kind, Kind::Null) => Some(kind),
            (Kind::Any, _) | (_, Kind::Any) => Some(Kind::Any),
            _ if self == other => Some(self),
            _ => (self.is_numeric() && other.is_numeric()).then_some(Kind::Number),
        }
    }

    /// This one, or the other if this one is not declared.
    pub fn or(self, other: Kind) -> Kind {
        if self == Kind::Any && other != Kind::Null { other } else { self }
    }

    pub fn plural(self) -> &'static str {
        match self {
            Kind::Integer | Kind::Number => "numbers",
            Kind::String => "strings",
            Kind::Atom | Kind::Null => "atoms",
            Kind::Date => "dates",
            Kind::Any => "values of no declared type",
        }
    }
}

impl From<Kind> for Type {
    fn from(kind: Kind) -> Type {
        Type { kind, is_optional: kind == Kind::Null }
    }
}

impl Type {
    pub fn join(self, other: Type) -> Option<Type> {
        Some(Type { kind: self.kind.join(other.kind)?, is_optional: self.is_optional || other.is_optional })
    }
}

fn is_date(term: &Term) -> bool {
    let Some(("date", &[Term::Int(year @ 1..=9999), Term::Int(month @ 1..=12), Term::Int(day @ 1..=31)])) =
        term.parts()
    else {
        return false;
    };
    jiff::civil::Date::new(year as i16, month as i8, day as i8).is_ok()
}

impl Scalar {
    pub fn new(expression: Expression, of: impl Into<Type>) -> Scalar {
        let Type { kind, is_optional } = of.into();
        Scalar { expression, kind, is_optional, is_computed: false }
    }

    /// The one for a ground term, if SQL has it.
    pub fn constant(term: &Term) -> Option<Scalar> {
        let kind = match (term, term.text()) {
            (_, Some((TextKind::Atom, "null"))) => {
                return Some(Scalar::new(Expression::new(Operator::Null, []), Kind::Null));
            }
            (_, Some((_, text))) if term.is_nil() || text.contains('\0') => return None,
            (_, Some((TextKind::Atom, _))) => Kind::Atom,
            (_, Some(_)) => Kind::String,
            (Term::Int(_), _) => Kind::Integer,
            (Term::Float(_), _) => Kind::Number,
            _ if is_date(term) => Kind::Date,
            _ => return None,
        };
        Some(Scalar::new(Expression::constant(term.clone()), kind))
    }

    pub fn of(&self) -> Type {
        Type { kind: self.kind, is_optional: self.is_optional }
    }

    pub fn is_constant(&self) -> bool {
        self.expression.as_constant().is_some()
    }

    /// Text, with `null` spelt out.
    pub fn spelt(&self) -> Expression {
        if self.is_optional { self.expression.apply("COALESCE({0}, 'null')") } else { self.expression.clone() }
    }

    /// The test for the atom `null`.
    pub fn is_null(&self) -> Expression {
        match self.kind {
            Kind::Null => true.into(),
            Kind::Atom if !self.is_constant() => {
                self.spelt().compare(Comparison::Equal, &Expression::constant(Term::atom("null")))
            }
            _ if self.is_optional => self.expression.is_null(),
            _ => false.into(),
        }
    }

    /// The same where a constant stands with nothing to give it a type.
    pub fn typed(&self, dialect: Dialect) -> Expression {
        match self.kind {
            Kind::Date | Kind::Number if self.is_constant() && dialect != Dialect::Sqlite => {
                self.expression.apply(dialect.cast(self.kind))
            }
            _ => self.expression.clone(),
        }
    }

    /// What a column of some type holds for it. Equal terms are equal there.
    pub fn stored(&self, column: Type, dialect: Dialect) -> Expression {
        match self.kind {
            Kind::Null if dialect == Dialect::Postgres => self.expression.apply(dialect.cast(column.kind)),
            Kind::Atom if column.is_optional && !self.is_constant() => self.expression.apply("NULLIF({0}, 'null')"),
            _ => self.typed(dialect),
        }
    }
}
