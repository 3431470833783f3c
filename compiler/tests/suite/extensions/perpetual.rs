//! `obvert stream`

use itertools::Itertools;

use crate::command::{Folder, Outcome};

fn stream(text: &str, goal: &str, depth: usize) -> Outcome {
    Folder::with_program(text).obvert(&format!("stream test.lp -q '{goal}' --depth {depth} --timeout 100"))
}

#[test]
fn the_processes_of_the_book_give_their_sequences() {
    let is_smooth = |number: &u64| 30_u128.pow(20).is_multiple_of(u128::from(*number));
    let is_prime = |number: &u64| (2..*number).all(|divisor| !number.is_multiple_of(divisor));
    let fibonacci = std::iter::successors(Some((1_u64, 2_u64)), |(a, b)| Some((*b, a + b))).map(|(a, _)| a);
    let sequences = [
        ("hamming", (2..).filter(is_smooth).take(60).join(",")),
        ("primes", (2..).filter(is_prime).take(60).join(",")),
        ("fibonacci", fibonacci.take(60).join(",")),
    ];
    for (name, items) in sequences {
        let arguments = format!("stream examples/extensions/hamming.lp -q '{name}(L)' --depth 60 --timeout 100");
        Folder::with_examples().obvert(&arguments).gives(0, &format!("L = [{items}|_].\n"));
    }
}

#[test]
fn a_derivation_that_fails_gives_no_answer() {
    let from = "from(N, [N|L]) :- M is N + 1, from(M, L).\nsmall([X|L]) :- X < 9, small(L).\nq(a, _). q(b, _). r(c, _). r(d, _).";
    stream(from, "from(1, L), small(L)", 3).gives(1, "false.\n");
    stream(from, "from(1, L), q(_X, L), r(_X, L)", 3).gives(1, "false.\n");
}

#[test]
fn a_choice_is_taken_back() {
    let text = "bits([B|L]) :- member(B, [0, 1]), bits(L).\nmixed([X, Y|L]) :- X \\= Y, mixed([Y|L]).";
    stream(text, "bits(L), mixed(L)", 4).gives(0, "L = [0,1,0,1|_].\n");
    stream("p(L) :- q(L).\np([a|L]) :- r(L).\nq(L) :- q(L).\nr([b|L]) :- r(L).", "p(L)", 2).gives(0, "L = [a,b|_].\n");
}

#[test]
fn negation_and_text_wait_for_their_input() {
    let text = "odd([X|L], M) :- member(X, [2, 4]), odd(L, M).\nodd([X|L], [A|M]) :- not member(X, [2, 4]), \
        atom_concat(n, X, A), odd(L, M).\nfrom(N, [N|L]) :- M is N + 1, from(M, L).";
    stream(text, "odd(_L, M), from(1, _L)", 4).gives(0, "M = [n1,n3,n5,n6|_].\n");
}

#[test]
fn a_term_is_cut_at_the_depth_and_a_finite_answer_ends() {
    stream("p(f(X)) :- p(X).", "p(X)", 3).gives(0, "X = f(f(f(_))).\n");
    stream("p([a, b]).", "p(X)", 3).gives(0, "X = [a,b].\n");
    stream("p([X|L]) :- X is 1 // 0, p(L).", "p(X)", 3).gives(2, "").says("zero");
}

#[test]
fn a_long_process_runs_in_little_memory() {
    let text = "from(N, [N|L]) :- M is N + 1, from(M, L).\nkeep([X|L], M) :- X mod 20000 =\\= 0, keep(L, M).\n\
        keep([X|L], [X|M]) :- X mod 20000 =:= 0, keep(L, M).";
    let arguments = "stream test.lp -q 'from(1, _L), keep(_L, M)' --depth 2 --max-memory 200K --timeout 100";
    Folder::with_program(text).obvert(arguments).gives(0, "M = [20000,40000|_].\n");
}
