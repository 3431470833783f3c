//! Data that goes into a query, and comes out of one.

use std::fmt;
use std::sync::LazyLock;

use obvert_runtime::Var;
use obvert_runtime::unstable::evaluate;
use obvert_runtime::unstable::{from_public, to_public};

use crate::front::syntax::{MAX_PRIORITY, Operators, Printer, name_text};
use crate::ir::{Symbol, Term, TextKind};

/// An atom, a number, a string, a list or a compound term; in an answer, also a variable. It is never read as source
/// text, it can cross threads, and its atoms are freed with it. It displays as source text.
///
/// ```
/// use obvert::Value;
///
/// let value = Value::compound("owes", ["Ann".into(), Value::list([1.into(), Value::string("a")])]);
/// assert_eq!(value.to_string(), r#"owes('Ann',[1,"a"])"#);
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Value(pub(super) Term);

impl Value {
    /// The atom with this name. `Value::from` does the same.
    pub fn atom(name: &str) -> Value {
        Value(Term::transient(TextKind::Atom, name))
    }

    /// The string with this text, which a program writes in double quotes.
    pub fn string(text: &str) -> Value {
        Value(Term::transient(TextKind::String, text))
    }

    /// A floating-point number, if it is finite.
    pub fn float(value: f64) -> Option<Value> {
        value.is_finite().then(|| Value(Term::float(value)))
    }

    /// The rational, or the integer, that is this quotient, unless the denominator is zero.
    pub fn rational(numerator: i64, denominator: i64) -> Option<Value> {
        let quotient = Term::apply("rdiv", [numerator, denominator].map(Term::Int));
        evaluate(&quotient).ok()??.into_term().ok().map(Value)
    }

    /// A list.
    pub fn list(items: impl IntoIterator<Item = Value>) -> Value {
        Value(Term::list(items.into_iter().map(|item| item.0).collect::<Vec<Term>>(), Term::nil()))
    }

    /// `name(args...)`, or the atom if there are no arguments. The name of a compound term is never freed.
    pub fn compound(name: &str, args: impl IntoIterator<Item = Value>) -> Value {
        let args: Vec<Term> = args.into_iter().map(|arg| arg.0).collect();
        if args.is_empty() { Value::atom(name) } else { Value(Term::apply(name, args)) }
    }

    /// The name of an atom.
    pub fn as_atom(&self) -> Option<&str> {
        self.0.text().and_then(|(kind, name)| (kind == TextKind::Atom).then_some(name))
    }

    /// The text of a string.
    pub fn as_string(&self) -> Option<&str> {
        self.0.as_string()
    }

    /// An integer that fits. [`Value::to_term`] gives any other.
    pub fn as_i64(&self) -> Option<i64> {
        if let Term::Int(value) = self.0 { Some(value) } else { None }
    }

    /// A floating-point number.
    pub fn as_f64(&self) -> Option<f64> {
        if let Term::Float(value) = self.0 { Some(value.0) } else { None }
    }

    /// The numerator and the denominator of a rational that is no integer.
    pub fn as_rational(&self) -> Option<[Value; 2]> {
        self.0.as_fraction().map(|parts| parts.map(Value))
    }

    /// Whether it is a number of any kind.
    pub fn is_number(&self) -> bool {
        self.0.is_number()
    }

    /// The items of a list that ends in `[]`.
    pub fn as_list(&self) -> Option<Vec<Value>> {
        let (items, tail) = self.0.list_items();
        tail.is_nil().then(|| items.into_iter().cloned().map(Value).collect())
    }

    /// The name and the arguments of a compound term. A list cell is named `[|]`.
    pub fn as_compound(&self) -> Option<(&str, Vec<Value>)> {
        let (name, args) = self.0.parts().filter(|(_, args)| !args.is_empty())?;
        Some((name, args.iter().cloned().map(Value).collect()))
    }

    /// A variable of an answer.
    pub fn as_variable(&self) -> Option<Var> {
        self.0.as_var()
    }

    /// The same as a [`Term`](crate::Term), whose atoms are never freed. That has `rdiv(N, D)` for a rational.
    pub fn to_term(&self) -> crate::Term {
        to_public(&self.0)
    }
}

impl From<&str> for Value {
    fn from(name: &str) -> Value {
        Value::atom(name)
    }
}

impl From<String> for Value {
    fn from(name: String) -> Value {
        Value::atom(&name)
    }
}

impl From<i64> for Value {
    fn from(value: i64) -> Value {
        Value(Term::Int(value))
    }
}

impl From<&crate::Term> for Value {
    fn from(term: &crate::Term) -> Value {
        Value(from_public(term))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        static OPERATORS: LazyLock<Operators> = LazyLock::new(Operators::portable);
        let name = |var: Var| Symbol::new(&format!("_{}{}", if var.is_universal() { "U" } else { "" }, var.index()));
        f.write_str(&Printer::new(&OPERATORS, &name).term(&self.0, MAX_PRIORITY))
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Value({self})")
    }
}

/// Source text for the atom with this name, which can stand for any argument or operand in a goal. A parameter of a
/// [prepared](crate::Program::prepare) goal needs no text.
///
/// ```
/// assert_eq!(obvert::quote("ann"), "(ann)");
/// assert_eq!(obvert::quote("Ann Lee"), "('Ann Lee')");
/// ```
pub fn quote(name: &str) -> String {
    // The brackets keep it an operand, whatever operators the program declares.
    format!("({})", name_text(name))
}
