//! The wording of syntax errors.

use super::chars::{atom_text, is_symbol};
use super::error::{AspConstruct, BadDeclaration, ErrorKind, Gap, SyntaxError};
use super::number::MAX_DIGITS;
use super::operators::Operator;
use super::token::MAX_DEPTH;
use crate::front::diagnostic::Diagnostic;
use crate::ir::{Span, Symbol};

impl From<SyntaxError> for Diagnostic {
    fn from(SyntaxError { span, kind }: SyntaxError) -> Diagnostic {
        let error = |message: &str, label: &str| Diagnostic::error(message).label(span, label);
        match kind {
            ErrorKind::TooLong => error("this file is too long", "the limit is 4 GiB"),
            ErrorKind::Character(c) => {
                error(&format!("unexpected character U+{:04X}", u32::from(c)), "this may only stand inside quotes")
            }
            ErrorKind::CurlyQuote(c) => error(&format!("`{c}` is a curly quote"), "this does not quote anything")
                .with_note("text pasted from a paper or a word processor often has these")
                .with_help(format!("write a straight `{}`", if c < '\u{201c}' { '\'' } else { '"' })),
            ErrorKind::UnclosedQuote(quote) => error("unclosed quote", "this is not closed on its line")
                .with_help(format!("add the closing {quote}; inside quoted text, write the quote itself as \\{quote}")),
            ErrorKind::UnclosedComment => error("unclosed comment", "no `*/` follows"),
            ErrorKind::UnknownEscape(c) => error(&format!("unknown escape `\\{c}`"), "this stands for no character")
                .with_help("write a backslash as `\\\\`"),
            ErrorKind::CharacterCode => error("invalid character code", "this stands for no Unicode character")
                .with_help("codes are written `\\x41\\`, `\\101\\`, `\\u0041` or `\\U00000041`"),
            ErrorKind::Number => error("malformed number", "this is neither a number nor a name")
                .with_help("a name that begins with a digit needs quotes, as in `'2nd'`; a product needs `*`"),
            ErrorKind::TooManyDigits => error("this integer is too long", &format!("the limit is {MAX_DIGITS} digits")),
            ErrorKind::Rational => {
                error("this rational has no value", "its denominator is zero, or it has over 2^20 bits")
            }
            ErrorKind::InfiniteFloat => error("this float is not finite", "floats reach only to about 1.8e308"),
            ErrorKind::Unclosed(bracket, end) => error(&format!("unclosed `{}`", bracket.opening()), "opened here")
                .label(end, format!("expected `{}` before the end", bracket.closing())),
            ErrorKind::Unopened(bracket) => {
                error(&format!("unmatched `{}`", bracket.closing()), "no bracket is open here")
            }
            ErrorKind::Mismatched { open: (open, opened), close } => {
                let message = format!("expected `{}`, found `{}`", open.closing(), close.closing());
                error(&message, "the wrong kind of bracket").label(opened, "this is still open")
            }
            ErrorKind::TooDeep => {
                error("this term is nested too deeply", &format!("the limit is {MAX_DEPTH} brackets"))
            }
            ErrorKind::MissingFullStop(None) => error("missing full stop", "expected `.` before the end of the file"),
            ErrorKind::MissingFullStop(Some(next)) => error("missing full stop", "expected `.` here")
                .label(next, "this seems to begin a new clause")
                .with_help("if the clause goes on, end the line with a comma instead"),
            ErrorKind::CrampedFullStop => error("unexpected `.`", "this does not end the clause")
                .with_help("a full stop needs a space or a new line after it; a name with a dot in it needs quotes"),
            ErrorKind::MissingOperator(last, gap) => missing_operator(span, last, gap),
            ErrorKind::UnknownOperator(name) => unknown_operator(span, name),
            ErrorKind::MissingTerm { found, after } => missing_term(span, found, after),
            ErrorKind::MissingLeftOperand(name) => {
                error(&format!("expected a term before `{name}`"), "this operator needs a term on its left")
            }
            ErrorKind::NoArguments(name) => error("empty argument list", "expected an argument")
                .with_help(format!("write `{}` without brackets", atom_text(name))),
            ErrorKind::SpaceBeforeArguments(name) => {
                error("space between a name and its arguments", "the `(` must touch the name")
                    .with_help(format!("write `{}(...)`", atom_text(name)))
            }
            ErrorKind::VariableFunctor(name) => error("a variable cannot take arguments", "this is a variable")
                .with_note("a name that begins with a capital letter or `_` is a variable")
                .with_help(format!("to call the goal it holds, write `call({name}, ...)`; as a name, `'{name}'(...)`")),
            ErrorKind::ListTail => error("a list has only one tail", "expected `]`")
                .with_help("put the items before the bar, as in `[A, B | Tail]`"),
            ErrorKind::Clash { first, second } => clash(span, first, second),
            ErrorKind::Asp(construct) => asp(span, construct),
            ErrorKind::Dict => error("dicts are not supported", "this is SWI-Prolog's syntax for one")
                .with_help("use a list of pairs; a full stop that ends a clause needs a space after it"),
            ErrorKind::Declaration(problem) => declaration(span, problem),
            ErrorKind::AfterGoal => error("text after the end of the goal", "this follows the full stop")
                .with_help("join goals with a comma"),
        }
    }
}

fn missing_operator(span: Span, last: Span, gap: Gap) -> Diagnostic {
    let (message, help) = match gap {
        Gap::Arguments => ("expected a comma between these terms", "a name of several words needs quotes".to_owned()),
        Gap::Lines => (
            "expected a comma or a full stop between these lines",
            "end the earlier line with `,` if the clause goes on, or with `.` if it ends there".to_owned(),
        ),
        Gap::Directive(word) => (
            "expected an operator between these terms",
            format!(
                "`{word}` is not an operator: write `{word}(...)`, or delete the directive if it is for another Prolog"
            ),
        ),
        Gap::Goals => ("expected an operator between these terms", "goals are joined by commas".to_owned()),
    };
    Diagnostic::error(message).label(span, "another term begins here").label(last, "one term ends here").with_help(help)
}

fn missing_term(span: Span, found: Option<char>, after: Option<(Symbol, Span)>) -> Diagnostic {
    let message = match found {
        Some(found) => format!("expected a term, found `{found}`"),
        None => "expected a term before the end".to_owned(),
    };
    let error = Diagnostic::error(message).label(span, "a term is missing before this");
    match after {
        Some((name, comma)) if name.as_str() == "," => {
            error.label(comma, "nothing follows this comma").with_help("remove the comma, or add the term")
        }
        Some((name, operator)) => error.label(operator, format!("`{name}` needs a term on its right")),
        None => error,
    }
}

fn unknown_operator(span: Span, name: Symbol) -> Diagnostic {
    let text = name.as_str();
    let help = if let Some(usual) = usual_spelling(text) {
        format!("write `{usual}`")
    } else if text == "==>" {
        "a rule is written `Head :- Body`, and an implication `forall(If, Then)`".to_owned()
    } else if text.starts_with('#') || matches!(text, "in" | "ins") {
        "there is no finite-domain solver; use `is`, the comparisons and `between/3`".to_owned()
    } else if let Some(first) = ["\\+", "-", "+"].into_iter().find_map(|last| text.strip_suffix(last))
        && matches!(first, ":-" | "?-" | "->" | "=" | "\\=" | "==" | "<" | ">" | "=<" | ">=" | "+" | "-" | "*" | "/")
    {
        format!("symbols that touch make one name; write `{first} {}`", &text[first.len()..])
    } else if text.starts_with(is_symbol) {
        format!("to make it one, declare it first, as in `:- op(700, xfx, {}).`", atom_text(name))
    } else {
        format!("add the missing commas, or declare it first, as in `:- op(700, xfx, {}).`", atom_text(name))
    };
    Diagnostic::error(format!("`{name}` is not an operator")).label(span, "used as an operator here").with_help(help)
}

/// Our spelling of an operator from logic or from another language.
fn usual_spelling(operator: &str) -> Option<&'static str> {
    Some(match operator {
        "<-" | "<--" | "<==" | "←" | "⇐" | "if" => ":-",
        "&" | "&&" | "∧" | "and" => ",",
        "∨" | "or" => ";",
        "~" | "¬" | "∼" => "not",
        "<>" | "/=" | "=/=" | "≠" => "\\=",
        "≤" => "=<",
        "≥" => ">=",
        "→" => "->",
        "−" | "–" => "-",
        "×" => "*",
        _ => return None,
    })
}

fn clash(
    span: Span,
    (earlier, outer, place): (Symbol, Operator, Span),
    (later, inner): (Symbol, Operator),
) -> Diagnostic {
    let describe = |operator: Operator| format!("priority {}, {}", operator.priority, operator.specifier.name());
    let help = match (earlier.as_str(), later.as_str()) {
        (":-" | "?-" | "-->", ":-" | "-->") => "is the full stop missing from the clause before?",
        (_, "=>") => "`=>` is not a comparison; for \"at least\" write `>=`",
        ("<" | "=<" | "<=" | ">" | ">=" | "=", "<" | "=<" | "<=" | ">" | ">=" | "=") => {
            "comparisons do not chain: write `A < B, B < C`, or add brackets"
        }
        _ => "add brackets to say which applies first",
    };
    Diagnostic::error(format!("`{later}` cannot follow `{earlier}` without brackets"))
        .label(span, describe(inner))
        .label(place, describe(outer))
        .with_help(help)
}

fn asp(span: Span, construct: AspConstruct) -> Diagnostic {
    let (what, help) = match construct {
        AspConstruct::Choice => (
            "choice rules and cardinality bounds are".to_owned(),
            Some("write a choice as two rules: `a :- not other. other :- not a.`"),
        ),
        AspConstruct::Aggregate(word) => (format!("the aggregate `#{word}` is"), None),
        AspConstruct::Directive(word) => {
            let help = (word.as_str() == "const").then_some("state the value as a fact, such as `size(8).`");
            (format!("the directive `#{word}` is"), help)
        }
        AspConstruct::ScaspDirective(word) => {
            let help = if word.as_str() == "compute" { "write the query as `?- Goal.`" } else { "delete it" };
            (format!("the directive `#{word}` is"), Some(help))
        }
        AspConstruct::WeakConstraint => ("weak constraints are".to_owned(), Some("a hard one is written `:- Body.`")),
        AspConstruct::Interval => ("intervals are".to_owned(), Some("write `between(Low, High, X)` in the body")),
    };
    let system = if matches!(construct, AspConstruct::ScaspDirective(_)) { "s(CASP)" } else { "clingo" };
    let mut error =
        Diagnostic::error(format!("{what} not supported")).label(span, format!("this is {system}'s syntax"));
    error.helps.extend(help.map(String::from));
    error
}

fn declaration(span: Span, problem: BadDeclaration) -> Diagnostic {
    let error = |message: &str, label: &str| Diagnostic::error(message).label(span, label);
    match problem {
        BadDeclaration::Priority => error("invalid operator priority", "expected an integer from 0 to 1200"),
        BadDeclaration::Specifier => error("invalid operator type", "expected xfx, xfy, yfx, fy, fx, xf or yf"),
        BadDeclaration::Name => error("invalid operator name", "expected an atom or a list of atoms"),
        BadDeclaration::Reserved(name) => {
            error(&format!("`{name}` cannot be declared as an operator"), "its meaning is fixed")
        }
        BadDeclaration::DoubleQuotes => {
            error("invalid value for `double_quotes`", "expected codes, chars, atom or string")
        }
    }
}
