//! Terms that look like arithmetic.

use crate::ir::Term;

/// A larger term is data: nobody writes it for its value where a term is matched.
const LARGEST_EXPRESSION: usize = 64;

const BINARY: [&str; 16] =
    ["+", "-", "*", "/", "//", "mod", "rem", "div", "**", "^", "min", "max", "gcd", ">>", "<<", "xor"];
const UNARY: [&str; 8] = ["-", "abs", "sqrt", "sign", "round", "truncate", "floor", "ceiling"];

/// A set of functions, one bit each.
pub type Functions = u32;

/// The arithmetic function at the top of a term. `succ/1` is none, since it writes Peano's numbers.
pub fn function(term: &Term) -> Option<Functions> {
    let index = match term.parts()? {
        (name, [_, _]) => BINARY.iter().position(|each| *each == name)?,
        (name, [_]) => BINARY.len() + UNARY.iter().position(|each| *each == name)?,
        _ => return None,
    };
    Some(1 << index)
}

/// Whether a term is made of functions, numbers and variables.
pub fn is_arithmetic(term: &Term) -> bool {
    let is_operand = |arg: &Term| arg.is_number() || arg.as_var().is_some() || is_arithmetic(arg);
    term.size() <= LARGEST_EXPRESSION && function(term).is_some() && term.args().iter().all(is_operand)
}

/// Whether a term is a step from a variable, such as `N+1` or `2*N`. `X+0` and `X*1` are patterns of algebra.
pub fn is_step(term: &Term) -> bool {
    matches!(
        term.parts(),
        Some(
            ("+" | "-", [Term::Var(_), Term::Int(1..)])
                | ("+", [Term::Int(1..), Term::Var(_)])
                | ("*", [Term::Var(_), Term::Int(2..)] | [Term::Int(2..), Term::Var(_)])
        )
    )
}

/// Whether a term has the form of a pair or a sign, such as `Key-Value`, `Name/Arity` or `-Literal`.
pub fn is_pair(term: &Term) -> bool {
    matches!(term.parts(), Some(("-" | "/" | "//" | "^", _)))
        && term.args().iter().all(|arg| function(arg).is_none() || is_pair(arg))
}

pub fn has_number(term: &Term) -> bool {
    term.is_number() || term.args().iter().any(has_number)
}

/// Whether text is a date in figures, with a year of four.
pub fn is_date_text(text: &str) -> bool {
    (8..=10).contains(&text.len())
        && text.bytes().all(|byte| byte.is_ascii_digit() || matches!(byte, b'-' | b'/'))
        && matches!(text.split(['-', '/']).map(str::len).collect::<Vec<_>>()[..], [4, 1 | 2, 1 | 2] | [1 | 2, 1 | 2, 4])
}
