use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::{dialect_after, numbered, read_all};
use crate::front::diagnostic::{Colour, Diagnostic, Sources};
use crate::front::syntax::{Dialect, Operators, Printer, push_full_stop, read_goal};
use crate::ir::{Symbol, Term, Var};

const USER_OPERATORS: &str = ":- op(200, xf, !), op(500, yf, done), op(500, xfy, [++, →]), op(500, fy, ++),
    op(700, xfx, ['a b', likes]), op(300, xf, likes), op(1150, fy, ~), op(1100, xfx, ~), op(400, fx, *), op(0, xfx, is).";

const NAMES: &str = r"a f [] {} [|] , | ; ! != . - - - + * / ^ : ** = is mod :- ?- -> \+ \ not table type dynamic $ @@
    /* done ++ → likes ~ A _ été 日本 'q' % #";

const FRAGMENTS: &str = r#"( ) [ ] { } , | . ' " ` \ 0' 0x 16' 1.0e /* */ % :- - not #show # .. ‘ é X _ != \x \u op("#;

const PROGRAM: &str = r#":- op(200, xfy, ++), op(100, yf, !).
p(X, [a, 'b\n' | T]) :- \+ q(X), (X = -1 ; X is 0'a + 2.5e3 ! ++ T), {"s"}. % comment
/* é */ edge(1, 2).
"#;

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

fn names() -> impl Strategy<Value = Symbol> {
    prop_oneof![
        12 => select(NAMES.split_whitespace().chain(["", "a b"]).collect::<Vec<_>>()).prop_map(Symbol::new),
        1 => prop::collection::vec(any::<char>(), 0..3).prop_map(|chars| Symbol::new(&String::from_iter(chars))),
    ]
}

fn terms() -> impl Strategy<Value = Term> {
    let leaf = prop_oneof![
        6 => names().prop_map(Term::Atom),
        1 => names().prop_map(Term::Str),
        1 => Just(Term::var(0)),
        2 => (-2..3_i64).prop_map(Term::Int),
        1 => prop_oneof![any::<i128>(), Just(i64::MIN.into())].prop_map(|value| Term::integer(value.into())),
        1 => any::<f64>().prop_filter("finite", |value| value.is_finite()).prop_map(Term::float),
    ];
    leaf.prop_recursive(5, 32, 2, |inner| {
        let args = prop_oneof![8 => 1..3_usize, 1 => Just(3)];
        let args = args.prop_flat_map(move |arity| prop::collection::vec(inner.clone(), arity));
        (names(), args).prop_map(|(name, args)| Term::apply(name, args))
    })
}

fn read_back(printer: Printer, term: &Term, dialect: &Dialect) -> Result<(), TestCaseError> {
    let mut text = printer.term(term, 1200);
    push_full_stop(&mut text);
    // The comment keeps a leading `?-` from being dropped.
    let read = read_goal(0, &format!("/**/{text}"), dialect).map(|sentence| sentence.term);
    prop_assert_eq!(read.as_ref(), Ok(term), "{}", text);
    Ok(())
}

#[test]
fn print_then_parse_is_the_identity() {
    let (default, user) = (Dialect::default(), dialect_after(USER_OPERATORS));
    let (swi, portable) = (Operators::swi(), Operators::portable());
    let names: &dyn Fn(Var) -> Symbol = &numbered;
    proptest!(config(4000), |(term in terms())| {
        read_back(Printer::new(&default.operators, names), &term, &default)?;
        read_back(Printer::new(&user.operators, names), &term, &user)?;
        read_back(Printer::new(&user.operators, names).arithmetic(), &term, &user)?;
        read_back(Printer::new(&swi, names).arithmetic(), &term, &default)?;
        read_back(Printer::new(&portable, names), &term, &default)?;
        read_back(Printer::new(&portable, names).read_by(&user.operators), &term, &user)?;
    });
}

#[test]
fn mutated_programs_give_sentences_or_located_errors() {
    let fragments = select(FRAGMENTS.split(' ').chain(["", " ", "\n", "\r", "\0"]).collect::<Vec<_>>());
    let edits = prop::collection::vec((any::<Index>(), 0..6_usize, fragments), 1..8);
    proptest!(config(3000), |(edits in edits, length in any::<Index>())| {
        let mut chars: Vec<char> = PROGRAM.chars().collect();
        for (at, removed, fragment) in edits {
            let at = at.index(chars.len());
            chars.splice(at..chars.len().min(at + removed), fragment.chars());
        }
        chars.truncate(length.index(2 * chars.len()));
        let text = String::from_iter(chars);
        let mut sources = Sources::default();
        sources.add("mutant.lp", text.as_str());
        for error in read_all(&text, &mut Dialect::default()).into_iter().filter_map(Result::err) {
            prop_assert!(text.get(error.span.start as usize..error.span.end as usize).is_some(), "{:?}", error);
            prop_assert!(Diagnostic::from(error).render(&sources, Colour::Off).contains("mutant.lp:"));
        }
    });
}
