//! Every function on a grid of awkward operands, held to SWI-Prolog.

use itertools::{Itertools, iproduct};
use obvert::unstable::front::{Dialect, read_goal};
use obvert_runtime::unstable::{Number, Term, evaluate};

use crate::command::{Folder, feed, has_peer};

const OPERANDS: &str = "0 1 -1 2 -2 3 -7 63 64 -64 2**53+1 2**63-1 -(2**63) 2**63 2**64+2**11+1 -(2**64) 10**308 \
    2**1024-1 10**309 10**400 -(10**400) 0.0 -(0.0) 0.5 -0.5 1.0 -1.0 2.0 2.5 -2.5 2.0**53 2.0**63 1.0e308 -1.0e308 \
    5.0e-324";
const UNARY: &str = r"+ - abs sign succ \ msb float sqrt sin cos tan asin acos atan sinh cosh tanh exp log log10
    float_integer_part float_fractional_part integer round truncate trunc floor ceiling";
const BINARY: &str = r"+ plus - * / // rem div mod min max gcd lcm /\ \/ xor << >> ** ^ atan atan2 log copysign";

/// Prints the value of each expression. Not every release has the functions that are spelt out here.
const PEER: &str = "
main :- read(E), ( E == end_of_file -> true ; catch(value(E), _, write(error)), nl, main ).
value(E) :- ( spelt(E, S) -> V is S ; V is E ), write(V).
spelt(succ(X), X // 1 + 1).
spelt(trunc(X), truncate(X)).
spelt(plus(X, Y), X + Y).
spelt(log(B, X), log(X) / log(B)).
";

fn term(text: &str) -> Term {
    read_goal(0, text, &Dialect::default()).expect("the text is a term").term
}

/// `None` for an error.
fn value(expression: &Term) -> Option<Term> {
    evaluate(expression).ok()??.into_term().ok()
}

fn holds(goal: &str) {
    Folder::new().obvert(&format!("run -q '{goal}'")).gives(0, "true.\n");
}

/// Whether a float is the quotient of two integers, but for its last digit.
fn is_quotient(quotient: &Term, x: &Term, y: &Term) -> bool {
    let (Term::Float(quotient), Some(Term::Big(digits))) = (quotient, value(&scaled(x, y))) else { return false };
    let expected: f64 = format!("{digits}e-500").parse().expect("a float");
    (expected.next_down()..=expected.next_up()).contains(&quotient.0)
}

/// The quotient to 500 decimal places, in integers.
fn scaled(x: &Term, y: &Term) -> Term {
    Term::apply("//", [Term::apply("*", [x.clone(), term("10**500")]), y.clone()])
}

/// Whether `docs/library.md` tells of this difference.
fn is_documented(expression: &Term, ours: &Term, theirs: Option<&Term>) -> bool {
    let (name, operands) = expression.parts().expect("a compound term");
    let operands = operands.iter().map(|operand| value(operand).expect("an operand has a value")).collect_vec();
    let is_float = |term: &Term| matches!(term, Term::Float(_));
    let as_float = |term: &Term| value(&Term::apply("float", [term.clone()]));
    let is_same_as_float = theirs.and_then(as_float).is_some_and(|theirs| Some(theirs) == as_float(ours));
    let compare = |x: &Term, y: &Term| Number::of(x).expect("a number").compare(&Number::of(y).expect("a number"));
    let is_negative = |term: &Term| compare(term, &Term::Int(0)).is_lt();
    let is_huge = |x: &Term, y: &Term| as_float(x).is_none() || as_float(y).is_none();
    match (name, &operands[..]) {
        ("**" | "^", _) if operands.iter().any(is_float) => is_float(ours) && is_same_as_float,
        ("copysign" | "float_integer_part" | "float_fractional_part", _) => is_float(ours) && is_same_as_float,
        ("min" | "max", [x, y]) if is_same_as_float => {
            let is_second = if name == "min" { compare(y, x).is_lt() } else { compare(y, x).is_gt() };
            ours == if is_second { y } else { x }
        }
        ("/", [x, y]) => theirs.is_none() && is_huge(x, y) && is_quotient(ours, x, y),
        ("**" | "^", [_, y @ Term::Big(_)]) => theirs.is_none() && is_negative(y) && *ours == Term::float(0.0),
        ("integer" | "round", [x]) => *x == Term::float(2_f64.powi(63)) && compare(ours, x).is_eq(),
        ("<<" | ">>", [x, Term::Big(_) | Term::Int(i64::MIN)]) => *ours == Term::Int(-i64::from(is_negative(x))),
        _ => false,
    }
}

#[test]
fn each_function_gives_the_value_of_swi_prolog_or_an_error() {
    if !has_peer("swipl") {
        return;
    }
    let words = str::split_whitespace;
    let call = |name: &str, operands: String| format!("'{}'({operands})", name.replace('\\', r"\\"));
    let unary = iproduct!(words(UNARY), words(OPERANDS)).map(|(name, x)| call(name, x.to_owned()));
    let binary = iproduct!(words(BINARY), words(OPERANDS), words(OPERANDS));
    let expressions = unary.chain(binary.map(|(name, x, y)| call(name, format!("{x}, {y}")))).collect_vec();
    // Only a value of ours needs checking, and some of the errors would fill the peer's memory.
    let (cases, errors): (Vec<_>, Vec<_>) = expressions.iter().partition(|text| value(&term(text)).is_some());
    assert!(cases.len() > errors.len(), "{} errors", errors.len());

    let folder = Folder::with_program(PEER);
    let mut swipl = folder.program("swipl");
    swipl.args(["-q", "-g", "prompt(_, ''), consult('test.lp'), main", "-t", "halt"]);
    let outcome = feed(swipl, &cases.iter().map(|text| format!("{text}.\n")).join(""));
    let differences = cases.iter().zip_eq(outcome.stdout.lines()).filter_map(|(text, line)| {
        let (expression, theirs) = (term(text), read_goal(0, line, &Dialect::default()).ok());
        let (ours, theirs) = (value(&expression)?, theirs.and_then(|theirs| value(&theirs.term)));
        let agrees = Some(&ours) == theirs.as_ref() || is_documented(&expression, &ours, theirs.as_ref());
        (!agrees).then(|| format!("{text} is {:.40}, not {line:.40}", format!("{ours:?}")))
    });
    let differences = differences.collect_vec();
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

#[test]
fn an_integer_beyond_the_floats_is_not_infinity() {
    let expressions = "1.0e308/10**309 10**400*0.0 log(10**400) log(10**400,2) atan(10**400,10**401) (10**309)**(-1) \
                       0.5**(10**400) (-1.0)**(10**400+1) log(0,2) log(0.0,2) log(1,2) log(2,0) 0**(-1) 0.0/0";
    for expression in expressions.split(' ') {
        Folder::new().obvert(&format!("run -q '{expression} > 0.05'")).gives(2, "").says("error");
    }
    holds("10**400 > 1.0e308, 10**400 < inf, 0.1 is 10**400 / 10**401, 1.0 is min(10**400, 1.0)");
    holds("0.0 is 1 / inf, atan(inf) =:= pi / 2, -0.1 is 10**400 / -(10**401)");
}

#[test]
fn log2_of_a_power_of_two_is_exact() {
    holds("29 is ceiling(log2(536870912)), forall(between(-1022, 1023, _N), log2(2.0 ** _N) =:= _N)");
}
