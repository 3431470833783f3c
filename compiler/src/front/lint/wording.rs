//! The words for each finding: the two readings, and how to write each.

use super::finding::{Construct, Date, Finding, Quote};
use crate::front::diagnostic::Diagnostic;
use crate::front::syntax::{Operators, Printer};
use crate::ir::notation::quoted;
use crate::ir::{Span, Symbol, Term, Var, evaluate};

/// The priority of an argument.
const ARGUMENT: u16 = 999;
/// The nodes of the largest term that a message quotes. A larger one would not fit a line or two.
const LARGEST_QUOTE: usize = 64;

impl Quote<'_> {
    fn print(&self, term: &Term, operators: &Operators) -> String {
        let name = |var: Var| self.variables.get(var.index()).map_or(Symbol::new("_"), |variable| variable.name);
        if term.size() > LARGEST_QUOTE { "...".to_owned() } else { Printer::new(operators, &name).term(term, ARGUMENT) }
    }

    /// A name for a new variable.
    fn unused_name(&self) -> &'static str {
        let is_unused = |name: &&str| self.variables.iter().all(|variable| variable.name.as_str() != *name);
        ["V", "W", "Value"].into_iter().find(is_unused).unwrap_or("NewValue")
    }
}

impl Finding<'_> {
    pub fn diagnostic(self, operators: &Operators) -> Diagnostic {
        match self {
            Finding::SeveralAnswers { condition, variable, call } => several_answers(condition, variable, call),
            Finding::SharedOutput { condition, variable } => Diagnostic::warning(format!(
                "the else branch also runs for the other values of `{variable}`"
            ))
            .label(condition, format!("this gives `{variable}` a value, and is false of any other"))
            .with_help(format!(
                "for a default, as in Prolog, use a new variable here and unify `{variable}` with it after the `->`"
            )),
            Finding::UnevaluatedArgument { expression, predicate } => {
                let (text, new) = (expression.print(&expression.term, operators), expression.unused_name());
                Diagnostic::warning(format!("`{text}` is a term here, not a number"))
                    .label(expression.span, format!("{} does not evaluate this argument", quoted(predicate)))
                    .with_help(format!("for its value, write `{new}` here, and `{new} is {text}` in the body"))
                    .with_help(TERM_MEANT)
            }
            Finding::UnevaluatedSide { expression, is_negated } => {
                let text = expression.print(&expression.term, operators);
                let (label, goal) = match is_negated {
                    true => ("so it differs from every number", "`=:=` or `=\\=`"),
                    false => ("so it equals no number", "`is` or `=:=`"),
                };
                Diagnostic::warning(format!("`{text}` is a term here, not a number"))
                    .label(expression.span, label)
                    .with_help(format!("for its value, use {goal}"))
                    .with_help(TERM_MEANT)
            }
            Finding::EvaluatedDate { date, span, by } => evaluated_date(date, span, by),
            Finding::UnquotedDate { date, span } => Diagnostic::warning(format!(
                "`{}` is a term here, and the dates that it meets are atoms",
                written(date)
            ))
            .label(span, "so it matches none of them")
            .with_help(format!("for the atom, write `'{}'`", written(date)))
            .with_help("for the term, write the other dates without quotes too"),
            Finding::Clingo { construct, text } => clingo(construct, &text, operators),
            Finding::ReadInComment { code, opening } => Diagnostic::warning("`%* ... *%` is no block comment here")
                .label(code, "this is read, and clingo skips it")
                .label(opening, "this comments out one line")
                .with_help("to comment it out, start each line with `%`, or write `/* ... */`")
                .with_help("to keep it, write `% *` for `%*`"),
            Finding::LostAfterComment { code } => Diagnostic::warning("`*%` does not end a comment here")
                .label(code, "this is skipped, and clingo reads it")
                .with_help("to keep it, move it to the next line, or write the comment as `/* ... */`")
                .with_help("to comment it out, put a `%` before it"),
        }
    }
}

const TERM_MEANT: &str = "if a term is meant, give it a functor that is no arithmetic, such as `pair(A, B)`";

fn several_answers(condition: Span, variable: Option<Symbol>, call: Option<Span>) -> Diagnostic {
    let label = match variable {
        Some(name) => format!("`{name}` can take several values"),
        None => "this can take several lengths of text".to_owned(),
    };
    let mut warning =
        Diagnostic::warning("the condition of this `->` can have several answers").label(condition, label);
    if let Some(call) = call {
        warning = warning.label(call, "this call leaves it unbound");
    }
    warning
        .with_note("Prolog commits to the first answer; here the branch is taken for each")
        .with_help("for every answer, write `( If, Then ; \\+ If, Else )`")
        .with_help("for one, add a test that only it passes, as in `p(X), \\+ (p(Y), Y < X)`")
}

fn written(Date { fields: [first, second, third], separator }: Date) -> String {
    format!("{first:02}{separator}{second:02}{separator}{third:02}")
}

fn evaluated_date(date: Date, span: Span, by: Option<Span>) -> Diagnostic {
    let ([first, second, third], separator) = (date.fields, date.separator);
    let operation = |left, right| Term::apply(separator, [left, Term::Int(right)]);
    let value = evaluate(&operation(operation(Term::Int(first), second), third)).ok().flatten();
    let label = match value.and_then(|number| number.into_term().ok()) {
        Some(Term::Int(value)) => format!("its value is {value}"),
        _ => "its value is a fraction".to_owned(),
    };
    let kind = if separator == "-" { "subtraction" } else { "division" };
    let mut warning =
        Diagnostic::warning(format!("`{}` is a {kind} here, not a date", written(date))).label(span, label);
    let [year, month, day] = date.calendar().unwrap_or(date.fields);
    if let Some(goal) = by {
        warning = warning.label(goal, "this evaluates it");
    }
    warning
        .with_help(format!("for dates that compare in order, write each as one number: `{year}{month:02}{day:02}`"))
        .with_help(format!("for the {kind}, write `{first} {separator} {second} {separator} {third}`"))
}

/// An expression of clingo's, in the functions that mean the same here.
fn translated(term: &Term) -> Term {
    let name = match term.parts() {
        Some(("/", [_, _])) => "//",
        Some(("^", [_, _])) => "xor",
        Some((name, _)) if term.size() <= LARGEST_QUOTE => name,
        _ => return term.clone(),
    };
    Term::apply(
        name,
        term.args().iter().map(|arg| if term.size() <= LARGEST_QUOTE { translated(arg) } else { arg.clone() }),
    )
}

fn clingo(construct: Construct, quote: &Quote, operators: &Operators) -> Diagnostic {
    let print = |term: &Term| quote.print(term, operators);
    let (text, same) = (print(&quote.term), print(&translated(&quote.term)));
    let (here, there, for_clingo, for_here): (&str, &str, String, &str) = match construct {
        Construct::Pool => (
            "one term",
            "a pool",
            "write the rule once for each alternative".into(),
            "give the term a name, as in `either(a, b)`",
        ),
        Construct::Conjunction => (
            "\"or\"",
            "\"and\"",
            "write `,`".into(),
            "put the disjunction in brackets, or write a rule for each branch",
        ),
        Construct::DoubleNegation => (
            "the atom itself",
            "a test that lets the atom support itself",
            "write `not other`, and add the rule `other :- not Atom.`".into(),
            "leave out `not not`",
        ),
        Construct::ConditionalLiteral => (
            "a call into a module",
            "a conditional literal",
            "write `forall(Condition, Atom)`".into(),
            "leave out the module",
        ),
        Construct::Arithmetic => (
            "a term",
            "arithmetic",
            format!(
                "write `{0}` here, and `{0} is {same}` in the body; or compare with `=:=` or `=\\=`",
                quote.unused_name()
            ),
            "give the term a name, as in `pair(A, B)`",
        ),
        Construct::Division => {
            ("an exact division", "an integer division", format!("write `{same}`"), "compute it with `is`")
        }
        Construct::Xor => ("a power", "an exclusive or", format!("write `{same}`"), "write `**`"),
        Construct::NegativeExponent => ("a fraction", "0", "write 0".into(), "compute it with `is`"),
        Construct::NegatedPower => {
            ("the negative of a power", "the power of a negative", "write `(-X)**N`".into(), "write `-(X**N)`")
        }
        Construct::TermOrder => (
            "evaluated as a number",
            "compared as a term",
            "state the order as facts, or give each term a number".into(),
            "compute the number with `is`",
        ),
        Construct::Tuple(_) => (
            "a pair that can match a longer tuple",
            "a tuple of one length",
            "give the tuples a name, as in `t(a, b, c)`".into(),
            "use lists, as in `[a|Rest]`",
        ),
        Construct::Constant => {
            ("a variable", "a constant", format!("write `'{text}'`"), "write a capital after the `_`")
        }
    };
    let text = if matches!(construct, Construct::Conjunction) { ";" } else { &text };
    let warning = Diagnostic::warning(format!("`{text}` is {here} here, and {there} in clingo"))
        .label(quote.span, "clingo reads this otherwise")
        .with_help(format!("for clingo's reading, {for_clingo}"))
        .with_help(format!("for this one, {for_here}"));
    match construct {
        Construct::Tuple(other) => warning.label(other, "this is longer"),
        _ => warning,
    }
}
