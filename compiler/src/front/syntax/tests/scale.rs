use super::{numbered, read_all};
use crate::front::syntax::error::ErrorKind;
use crate::front::syntax::token::MAX_DEPTH;
use crate::front::syntax::{Dialect, Operators, Printer, read_goal};

#[test]
fn huge_terms_are_read_printed_and_dropped() {
    let operators = Operators::default();
    for text in [
        format!("[{}0]", "0,".repeat(1_000_000)),
        format!("{}_0{}", "s(".repeat(100_000), ")".repeat(100_000)),
        format!("p :- {}q", "q(_0),".repeat(100_000)),
        format!("{}1", "1+".repeat(100_000)),
        format!("{}p", "not ".repeat(100_000)),
    ] {
        let term = crate::front::syntax::tests::term(&text);
        assert!(Printer::new(&operators, &numbered).term(&term, 1200) == text, "{}", &text[..20]);
    }
}

#[test]
fn errors_deep_inside_a_term_are_found() {
    let kind = |text: String| read_goal(0, &text, &Dialect::default()).unwrap_err().kind;
    assert_eq!(kind("[".repeat(MAX_DEPTH + 1)), ErrorKind::TooDeep);
    let missing_comma = format!("{}a b{}", "f(".repeat(10_000), ")".repeat(10_000));
    assert!(matches!(kind(missing_comma), ErrorKind::MissingOperator(..)));
}

#[test]
fn every_missing_full_stop_is_reported() {
    let sentences = read_all(&"edge(1,2)\n".repeat(50_000), &mut Dialect::default());
    assert_eq!(sentences.iter().filter(|sentence| sentence.is_err()).count(), 50_000);
}
