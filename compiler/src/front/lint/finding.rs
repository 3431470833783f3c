//! What the lints find, as data.

use crate::front::syntax::Variable;
use crate::front::written::{Placed, SourceRule};
use crate::ir::{Functor, Span, Symbol, Term};

/// A term that a warning quotes.
pub struct Quote<'a> {
    pub term: Term,
    pub span: Span,
    pub variables: &'a [Variable],
}

/// Three numbers, in the order of writing.
#[derive(Clone, Copy)]
pub struct Date {
    pub fields: [i64; 3],
    pub separator: &'static str,
}

impl Date {
    /// The year, the month and the day. The day comes before the month, unless only the reverse makes a date.
    pub fn calendar(self) -> Option<[i64; 3]> {
        let [first, second, third] = self.fields;
        let is_valid = |[_, month, day]: &[i64; 3]| (1..=12).contains(month) && (1..=31).contains(day);
        let orders = if first > 31 { vec![self.fields] } else { vec![[third, second, first], [third, first, second]] };
        orders.into_iter().find(is_valid)
    }
}

pub enum Finding<'a> {
    /// A condition with several answers. `variable` differs between them, or else the text that a grammar takes.
    /// `call` is the argument that makes it an output.
    SeveralAnswers { condition: Span, variable: Option<Symbol>, call: Option<Span> },
    /// A condition that gives a value to an output, which the else branch then may give another.
    SharedOutput { condition: Span, variable: Symbol },
    /// Arithmetic in an argument of this predicate, where a number is meant.
    UnevaluatedArgument { expression: Quote<'a>, predicate: Functor },
    /// Arithmetic on one side of an equation or a disequation, where a number is meant.
    UnevaluatedSide { expression: Quote<'a>, is_negated: bool },
    /// A date that is evaluated: in place, or by the goal at `by`.
    EvaluatedDate { date: Date, span: Span, by: Option<Span> },
    /// A date without quotes, on a column of dates that are atoms.
    UnquotedDate { date: Date, span: Span },
    /// Text that clingo reads otherwise.
    Clingo { construct: Construct, text: Quote<'a> },
    /// Code inside what clingo takes for a comment.
    ReadInComment { code: Span, opening: Span },
    /// Code after a `*%`, on a line that is a comment here.
    LostAfterComment { code: Span },
}

/// What clingo has that looks like Prolog.
#[derive(Clone, Copy)]
pub enum Construct {
    Pool,
    Conjunction,
    DoubleNegation,
    ConditionalLiteral,
    /// Arithmetic outside a comparison.
    Arithmetic,
    Division,
    Xor,
    NegativeExponent,
    NegatedPower,
    /// A comparison of this term, which is no number.
    TermOrder,
    /// A tuple that matches the one at this place only here.
    Tuple(Span),
    /// A name such as `_a`.
    Constant,
}

impl Finding<'_> {
    /// The place that it is about.
    pub fn span(&self) -> Span {
        match self {
            Finding::SeveralAnswers { condition: span, .. }
            | Finding::SharedOutput { condition: span, .. }
            | Finding::EvaluatedDate { span, .. }
            | Finding::UnquotedDate { span, .. }
            | Finding::ReadInComment { code: span, .. }
            | Finding::LostAfterComment { code: span } => *span,
            Finding::UnevaluatedArgument { expression: quote, .. }
            | Finding::UnevaluatedSide { expression: quote, .. }
            | Finding::Clingo { text: quote, .. } => quote.span,
        }
    }
}

impl<'a> SourceRule<'a> {
    pub(super) fn quote(&self, part: &Placed) -> Quote<'a> {
        Quote { term: part.term.clone(), span: part.span(), variables: self.variables }
    }
}
