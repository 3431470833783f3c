//! The goals that the language gives a meaning to, and those of Prolog that it refuses.

use super::aggregate::{is_aggregate, is_committed};
use crate::ir::{Functor, Term, Test};
use obvert_runtime::unstable::Comparison;

/// Whether a program may not define this. The library's names, the standard order and the type tests are not among these.
pub fn is_reserved(functor: Functor) -> bool {
    is_control(functor.parts())
        || matches!(functor.parts(), ("=" | "==" | "\\=" | "\\==" | "!=" | "dif", 2) | ("not" | "\\+", 1))
        || matches!(
            functor.parts(),
            ("true" | "fail" | "false" | "undefined" | "!", 0) | ("call", 1..) | ("[|]" | ":-" | "-->", 2)
        )
        || (functor.arity == 2 && Test::named(functor.name.as_str(), 2).is_some_and(Test::is_arithmetic))
}

/// Whether the language defines this, if the program does not.
pub fn is_builtin(functor: Functor) -> bool {
    is_defined(functor.parts())
}

/// Whether the language has or refuses a predicate with this name, of any arity.
pub fn has_name(name: &str) -> bool {
    // Each name below has some arity in this range.
    (0..=5).any(|arity| is_defined((name, arity)) || refusal((name, arity)).is_some())
}

fn is_defined(parts @ (name, arity): (&str, usize)) -> bool {
    is_control(parts)
        || is_aggregate(parts)
        || is_committed(parts)
        || Test::named(name, arity).is_some()
        || (arity == 2 && Comparison::named_in_clp(name).is_some())
        || matches!(
            parts,
            ("true" | "fail" | "false" | "undefined", 0)
                | ("not" | "\\+" | "tnot" | "not_exists" | "sk_not", 1)
                | ("=" | "==" | "\\=" | "\\==" | "!=" | "dif" | "some" | "all" | "forall", 2)
                | ("call", 1..)
        )
}

fn is_control(parts: (&str, usize)) -> bool {
    matches!(parts, ("," | ";" | "|" | "->" | "*->", 2))
}

/// Whether a term compares braces with a bound, as ASP's `{ p(X) : q(X) } = 1` does.
pub fn is_cardinality(term: &Term) -> bool {
    let is_set = |side: &Term| matches!(side.parts(), Some(("{}", [_])));
    match term.parts() {
        Some(("=" | "!=", [set, Term::Int(_)] | [Term::Int(_), set])) if is_set(set) => true,
        Some(("<" | ">" | "<=" | ">=", sides @ [_, _])) => sides.iter().any(is_set),
        _ => false,
    }
}

/// Why Prolog's predicate of this name has no place here, and what to write instead.
pub fn impurity(functor: Functor) -> Option<(&'static str, &'static str)> {
    refusal(functor.parts())
}

fn refusal(parts: (&str, usize)) -> Option<(&'static str, &'static str)> {
    Some(match parts {
        ("!", 0 | 2) => (
            "a cut is not read in a dynamic predicate, in a component, or in a goal that is passed as a term",
            "give the later clauses the opposite test, or write `( Test -> Then ; Else )`",
        ),
        ("distinct", 1) | ("limit" | "distinct" | "call_nth", 2) => (
            "it picks answers by the order that the search finds them in",
            "collect them with `findall/3` or `setof/3`, and pick from the list",
        ),
        (
            "assert" | "asserta" | "assertz" | "retract" | "retractall" | "abolish" | "consult" | "recorda" | "recordz"
            | "erase",
            1..=3,
        )
        | ("recorded" | "ensure_loaded" | "use_module" | "dynamic", 1 | 2)
        | ("abolish_all_tables", 0)
        | ("set_prolog_flag" | "current_prolog_flag" | "gensym" | "g_assign" | "g_read" | "[|]", 2)
        | ("nb_setval" | "b_setval" | "nb_getval" | "b_getval", 2)
        | ("flag" | "setarg" | "nb_setarg" | "recorded" | "op", 3) => {
            ("it reads or changes state while the program runs", "pass the state along in an argument")
        }
        ("var" | "nonvar" | "ground" | "callable" | "attvar" | "cyclic_term" | "acyclic_term", 1)
        | ("copy_term" | "term_variables" | "subsumes_term" | "=@=" | "\\=@=" | "?=", 2)
        | ("numbervars" | "copy_term" | "get_attr" | "put_attr" | "unifiable", 3) => (
            "it asks how far the search has got, not what is true",
            "leave the test out: `dif/2`, arithmetic and the type tests wait for their arguments by themselves",
        ),
        ("freeze" | "when", 2) => {
            ("it only changes the order of goals", "call the goal itself: the order of goals does not matter here")
        }
        ("aggregate_all" | "aggregate", 3 | 4) => (
            "what it is to make of the answers is not known until the program runs",
            "write `count`, `sum(X)`, `max(X)`, `min(X)`, `bag(X)` or `set(X)` in its place",
        ),
        ("^", 2) => ("it only means something in the goal of `bagof/3` and its kin", "call the goal itself"),
        (
            "write" | "writeln" | "print" | "writeq" | "write_canonical" | "write_term" | "display" | "nl" | "tab"
            | "put" | "put_char" | "format" | "read" | "read_term" | "get" | "get0" | "get_char" | "get_code"
            | "peek_char" | "open" | "close" | "see" | "seen" | "tell" | "told" | "flush_output" | "ttyflush"
            | "portray_clause" | "print_message" | "listing" | "halt" | "shell",
            0..=4,
        )
        | ("put_code" | "put_byte" | "get_byte" | "peek_code", 1 | 2)
        | ("set_input" | "set_output" | "current_input" | "current_output", 1)
        | ("with_output_to", 2)
        | ("ttynl", 0) => {
            ("input and output are effects, not facts", "return the value in an argument: `run` prints the answers")
        }
        ("catch" | "setup_call_cleanup", 3)
        | ("throw" | "assertion" | "instantiation_error", 1)
        | ("must_be" | "type_error" | "domain_error" | "existence_error" | "call_cleanup", 2)
        | ("abort", 0) => {
            ("an exception depends on the order of goals", "let the goal fail, or return a term such as `error(Why)`")
        }
        ("repeat" | "trace" | "notrace" | "garbage_collect", 0)
        | ("time" | "random" | "get_time" | "cpu_time" | "user_time", 1)
        | ("statistics", 0..=2)
        | ("random_between", 3) => {
            ("it depends on the run, not on the program", "leave it out, or pass the value in as an argument")
        }
        ("clause" | "current_op", 3)
        | ("clause" | "current_predicate" | "predicate_property", 2)
        | ("current_predicate", 1) => (
            "it asks about the program's text, not about what is true",
            "state the rules that are to be looked at as facts, such as `rule(Head, Body)`",
        ),
        (">>", 2..) => (
            "this lambda is taken apart, compared or built as the program runs, so nothing says which variables are its own",
            "give the goal a predicate of its own, and pass that",
        ),
        ("some" | "all", 2) => (
            "in a goal that is built while the program runs, nothing says which variables are local to it",
            "give the goal a predicate of its own, and pass that",
        ),
        ("{}", 1) => (
            "braces hold a constraint only where `library(clpq)` is imported, and the aggregates of ASP are not supported",
            "add `:- use_module(library(clpq)).`, or say what holds of all answers with `forall/2`",
        ),
        (":", 2) => (
            "conditional literals of ASP are not supported, and a module's name must be an atom",
            "write `p(X) : q(X)` as `forall(q(X), p(X))`",
        ),
        ("fd_domain" | "fd_labeling" | "fd_all_different", 1..=3) => (
            "GNU Prolog's names for finite domains are not supported",
            "import `library(clpfd)`, and use `ins`, `all_different/1` and `label/1`",
        ),
        _ => return None,
    })
}
