//! Terms as source text that reads back as the same term.

use super::chars::{atom_text, is_symbol, is_symbolic, is_word, name_text, push_quoted};
use super::operators::{ARGUMENT, DEFAULT, Fixity, MAX_PRIORITY, Operator, Operators};
use crate::ir::{Symbol, Term, TextKind, Var, deep};

/// Writes terms in the manner of `writeq/1`.
#[derive(Clone, Copy)]
pub struct Printer<'a> {
    operators: &'a Operators,
    /// The table that will be in force when the text is read.
    reader: &'a Operators,
    names: &'a dyn Fn(Var) -> Symbol,
    arithmetic: bool,
}

/// A compound term that is written with an operator.
#[derive(Clone, Copy)]
struct Operation<'t> {
    name: Symbol,
    operator: Operator,
    left: Option<&'t Term>,
    right: Option<&'t Term>,
}

impl<'a> Printer<'a> {
    /// A printer that uses these operators, and these names for variables.
    pub fn new(operators: &'a Operators, names: &'a dyn Fn(Var) -> Symbol) -> Self {
        Printer { operators, reader: operators, names, arithmetic: false }
    }

    /// Puts spaces round `+`, `-`, `*` and `/`, which are otherwise written as in the pair `a-1`.
    #[must_use]
    pub fn arithmetic(self) -> Self {
        Printer { arithmetic: true, ..self }
    }

    /// Makes the text safe to read under another table as well: atoms that are operators there get brackets, and
    /// operators that differ there are not used. The default table's atoms get brackets in any case.
    #[must_use]
    pub fn read_by(self, reader: &'a Operators) -> Self {
        Printer { reader, ..self }
    }

    /// The text of a term, in brackets if its priority is above the one given.
    pub fn term(&self, term: &Term, priority: u16) -> String {
        let mut out = String::new();
        self.write(&mut out, term, priority);
        out
    }

    /// Appends the text of a term, in brackets if its priority is above the one given.
    pub fn write(&self, out: &mut String, term: &Term, priority: u16) {
        match term {
            Term::Atom(name) if priority >= ARGUMENT && self.atom_priority(*name) <= Some(priority) => {
                push_token(out, &atom_text(*name));
            }
            _ => self.operand(out, term, priority),
        }
    }

    /// Writes a term that stands next to an operator, where an atom that is itself an operator needs brackets.
    fn operand(&self, out: &mut String, term: &Term, priority: u16) {
        let operation = self.operation(term);
        if self.is_operator_atom(term) || operation.is_some_and(|operation| operation.operator.priority > priority) {
            self.bracketed(out, term);
        } else {
            self.bare(out, term, operation);
        }
    }

    fn bracketed(&self, out: &mut String, term: &Term) {
        out.push('(');
        self.bare(out, term, self.operation(term));
        out.push(')');
    }

    fn bare(&self, out: &mut String, term: &Term, operation: Option<Operation>) {
        match term {
            Term::Var(var) => out.push_str((self.names)(*var).as_str()),
            Term::Atom(name) => push_token(out, &atom_text(*name)),
            Term::Int(value) => push_token(out, itoa::Buffer::new().format(*value)),
            Term::Big(value) => push_token(out, &value.to_string()),
            Term::Rational(_) => push_token(out, &format!("{term:?}")),
            Term::Float(value) => push_token(out, &float_text(value.0)),
            Term::Str(text) => push_quoted(out, text.as_str(), '"'),
            Term::Transient(transient) => match transient.kind() {
                TextKind::Atom => push_token(out, &name_text(transient.text())),
                TextKind::String => push_quoted(out, transient.text(), '"'),
            },
            Term::Compound(compound) => deep(|| match (operation, compound.name().as_str(), compound.args()) {
                (Some(operation), ..) => self.with_operator(out, operation),
                (None, "[|]", [head, tail]) => self.list(out, head, tail),
                (None, "{}", [inner]) => {
                    push_token(out, "{");
                    self.operand(out, inner, MAX_PRIORITY);
                    out.push('}');
                }
                (None, _, args) => self.canonical(out, compound.name(), args),
            }),
        }
    }

    fn argument(&self, out: &mut String, term: &Term) {
        match term {
            Term::Atom(name) => out.push_str(&atom_text(*name)),
            _ => self.operand(out, term, ARGUMENT),
        }
    }

    fn canonical(&self, out: &mut String, name: Symbol, args: &[Term]) {
        match name.as_str() {
            brackets @ ("[]" | "{}") => push_quoted(out, brackets, '\''),
            _ => push_token(out, &atom_text(name)),
        }
        for (index, arg) in args.iter().enumerate() {
            out.push(if index == 0 { '(' } else { ',' });
            self.argument(out, arg);
        }
        out.push(')');
    }

    fn list(&self, out: &mut String, head: &Term, mut tail: &Term) {
        out.push('[');
        self.argument(out, head);
        while let Some((item, rest)) = tail.as_cons() {
            out.push(',');
            self.argument(out, item);
            tail = rest;
        }
        if !tail.is_nil() {
            out.push('|');
            self.argument(out, tail);
        }
        out.push(']');
    }

    fn with_operator(&self, out: &mut String, Operation { name, operator, left, right }: Operation) {
        let spaced = match name.as_str() {
            _ if left.is_none() || right.is_none() => true,
            "," | ":" | "^" | ".." => false,
            "+" | "-" | "*" | "/" => self.arithmetic,
            _ => true,
        };
        let space = if spaced { " " } else { "" };
        if let Some(left) = left {
            self.operand(out, left, operator.left());
            out.push_str(space);
        }
        push_token(out, name.as_str());
        let Some(right) = right else { return };
        out.push_str(space);
        // In `a xfy b yfx c` at one priority, the second operator would take all that is on its left.
        let steals = self.operation(right).is_some_and(|inner| inner.operator.left() == operator.priority);
        if steals || left.is_none() && self.could_seem_infix(operator, right) {
            self.bracketed(out, right);
        } else {
            self.operand(out, right, operator.right());
        }
    }

    /// How to write a term with an operator, if it is to be.
    fn operation<'t>(&self, term: &'t Term) -> Option<Operation<'t>> {
        let operation = self.possible_operation(term)?;
        // `-(1)` is not the number `-1`, and `-(a+b)` is clearer than `- (a+b)`.
        let canonical = matches!(operation.name.as_str(), "-" | "+")
            && operation.left.is_none()
            && operation.right.is_some_and(|operand| {
                operand.is_number() || self.is_operator_atom(operand) || self.possible_operation(operand).is_some()
            });
        (!canonical).then_some(operation)
    }

    fn possible_operation<'t>(&self, term: &'t Term) -> Option<Operation<'t>> {
        let Term::Compound(compound) = term else { return None };
        let name = compound.name();
        let ours = self.operators.definitions(name);
        let (fixity, left, right) = match compound.args() {
            [left, right] => (Fixity::Infix, Some(left), Some(right)),
            [right] if ours.has(Fixity::Prefix) => (Fixity::Prefix, None, Some(right)),
            // A reader could take a postfix operator for the infix one of the same name.
            [left] if !self.is_infix(name) => (Fixity::Postfix, Some(left), None),
            _ => return None,
        };
        let operator = ours.get(fixity).filter(|&ours| self.reader.get(name, fixity) == Some(ours))?;
        let text = name.as_str();
        let needs_no_quotes = is_word(text) || is_symbolic(text) || matches!(text, "," | ";" | "!" | "!=");
        needs_no_quotes.then_some(Operation { name, operator, left, right })
    }

    /// Whether the operand of a prefix operator begins with a name that could be taken for an infix operator, with the
    /// prefix one as the atom on its left: `dynamic - a` is a pair, and to some readers so is `- /(a)`.
    fn could_seem_infix(&self, prefix: Operator, mut term: &Term) -> bool {
        while let Some(operation) = self.operation(term) {
            match operation.left {
                Some(left) => term = left,
                None => return prefix.priority > ARGUMENT && self.is_infix(operation.name),
            }
        }
        matches!(term.parts(), Some(("=" | "/", [_, ..])))
    }

    fn is_infix(&self, name: Symbol) -> bool {
        [self.operators, self.reader].iter().any(|table| table.get(name, Fixity::Infix).is_some())
    }

    fn is_operator_atom(&self, term: &Term) -> bool {
        matches!(term, Term::Atom(name) if self.atom_priority(*name).is_some())
    }

    /// The highest priority that a name has as an operator, for anyone who may read it.
    fn atom_priority(&self, name: Symbol) -> Option<u16> {
        [self.operators, self.reader, &DEFAULT].iter().filter_map(|table| table.definitions(name).priority()).max()
    }
}

/// Ends a sentence. The full stop gets a space before it where it would join a name such as `@@`.
pub fn push_full_stop(out: &mut String) {
    push_token(out, ".");
}

/// Appends a token, after a space if it would otherwise join the one before. SWI-Prolog takes `-{` to begin a dict.
fn push_token(out: &mut String, token: &str) {
    if out.ends_with(is_symbol) && token.starts_with(|c| is_symbol(c) || c == '{') {
        out.push(' ');
    }
    out.push_str(token);
}

/// The shortest text that reads back exactly, with the `.` that standard Prolog requires.
fn float_text(value: f64) -> String {
    let text = format!("{value:?}");
    if text.contains('.') { text } else { text.replacen('e', ".0e", 1) }
}
