//! Transactions, integrity constraints, stable models, ordered logic and abduction.

mod commands;
mod km;
mod ordered;
mod perpetual;
mod stable;
mod updates;

use std::collections::BTreeSet;

use crate::command::Folder;

type Set = BTreeSet<String>;

/// The sets that `models` or `abduce` prints for a program, sorted, with any repeats.
fn solutions(text: &str, arguments: &str) -> Vec<Set> {
    let outcome = Folder::with_program(text).obvert(&format!("{arguments} test.lp"));
    assert_eq!(outcome.code, Some(i32::from(outcome.stdout.is_empty())), "{text}\n{}", outcome.stderr);
    let set = |line: &str| line.trim_matches(['{', '}']).split_terminator(", ").map(str::to_owned).collect();
    let mut sets: Vec<Set> = outcome.stdout.lines().map(set).collect();
    sets.sort();
    sets
}

fn pick<T: Copy>(random: &mut fastrand::Rng, items: &[T]) -> T {
    items[random.usize(..items.len())]
}
