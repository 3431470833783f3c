//! Mutants of the examples are refused with a place, or compile to a program that reads back and agrees.
//!
//! `OBVERT_SEEDS` makes the run longer, and `OBVERT_CORPUS` names another folder of programs to start from.

use std::io;
use std::path::Path;

use fastrand::Rng;
use itertools::Itertools;
use obvert::unstable::backend::machine::Runnable;
use obvert::unstable::backend::{completion, listing, source, swi};
use obvert::unstable::front::{Colour, Loaded, Loader};
use obvert::unstable::render::findings::{check, purity, residue};
use obvert::unstable::render::{html, schemes};
use obvert::unstable::transform::{Compiled, Roots, Tracing};
use obvert::{Files, NoFiles};

use super::terms::{announce, seeds};
use crate::command::{files_under, root};
use crate::search::{Allowance, Found, load, printed, search};

const FRAGMENTS: &str = r#"( ) [ ] { } , | . ' " ` \ 0' 0x 16' 1.0e /* */ % :- ?- - # .. ‘ é _ \x \u op( ; sep=;"#;
const VALUES: &str = r#"_ X Y _Z 0 -1 1.5 9223372036854775807 [] [X|Y] f(X) f(_,_) "s" X+1 X/0 call(X) (X,Y) {X} m:X"#;
const PREFIXES: &str = r"not \+ true; X=Y-> -";
const SENTENCES: [&str; 8] = [
    ":- table @/1.",
    ":- table @/2.",
    ":- dual(@/1, not_@/1).",
    ":- semantics(completion).",
    ":- pred @(t, list(t)).\n:- type t ---> 0 ; s(t).\n:- type list(T) ---> [] ; [T|list(T)].",
    "@(X, Y) :- (@(Y, X) -> X \\= Y ; forall(@(X), X > Y)).",
    "@(X) :- all([Y], (@(X, Y) ; not @(Y))), undefined.",
    "@ --> [a], \\+ @, {@(_)}.",
];

fn corpus() -> Vec<Vec<u8>> {
    let paths = files_under(&std::env::var("OBVERT_CORPUS").unwrap_or("examples".to_owned()));
    paths
        .iter()
        .filter(|path| !path.starts_with("examples/sql"))
        .map(|path| std::fs::read(root().join(path)).expect("the file can be read"))
        .collect()
}

fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

fn word(rng: &mut Rng, words: &'static str) -> &'static str {
    pick(rng, &words.split(' ').collect_vec())
}

/// Changes bytes with no regard to their meaning.
fn damaged(rng: &mut Rng, corpus: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = pick(rng, corpus);
    for _ in 0..rng.usize(1..8) {
        let (at, other) = (rng.usize(..=bytes.len()), pick(rng, corpus));
        let piece: Vec<u8> = match rng.u8(..8) {
            0 => vec![rng.u8(..)],
            1 => other.iter().copied().skip(rng.usize(..=other.len())).take(rng.usize(..80)).collect(),
            2 => word(rng, FRAGMENTS).repeat(rng.usize(..2000)).into(),
            3 => vec![pick(rng, b"\n\r\t ")],
            _ => word(rng, FRAGMENTS).into(),
        };
        bytes.splice(at..bytes.len().min(at + rng.usize(..6)), piece);
    }
    bytes.truncate(rng.usize(..=4 * bytes.len()));
    bytes
}

/// Changes names, arguments and goals, so that the result mostly still reads.
fn rewritten(rng: &mut Rng, corpus: &[Vec<u8>]) -> String {
    let text = String::from_utf8_lossy(&pick(rng, corpus)).lines().filter(|line| !line.starts_with('%')).join("\n");
    let is_word = |c: &char| c.is_alphanumeric() || *c == '_';
    let chars = text.chars().collect_vec();
    let mut tokens = chars.chunk_by(|a, b| is_word(a) && is_word(b)).map(String::from_iter).collect_vec();
    let is_call = |at: &usize| tokens.get(at + 1).is_some_and(|next| next == "(");
    let (calls, leaves): (Vec<usize>, Vec<usize>) =
        tokens.iter().positions(|token| token.starts_with(|c| is_word(&c))).partition(is_call);
    let original = tokens.clone();
    for _ in 0..rng.usize(1..6) * usize::from(!calls.is_empty() && !leaves.is_empty()) {
        let [call, other_call, leaf, other_leaf] = [&calls, &calls, &leaves, &leaves].map(|places| pick(rng, places));
        let is_in_body = original[..call].concat().trim_end().ends_with([',', '-']);
        match rng.u8(..8) {
            0 => tokens[call] = original[other_call].clone(),
            1..=3 => tokens[leaf] = original[other_leaf].clone(),
            4 => tokens[leaf] = word(rng, VALUES).to_owned(),
            5 if is_in_body => tokens[call] = format!("{} {}", word(rng, PREFIXES), original[call]),
            _ => tokens.push(format!("\n{}", pick(rng, &SENTENCES).replace('@', &original[call]))),
        }
    }
    tokens.concat()
}

/// A file system in which one name has these bytes.
struct Mutant(Vec<u8>);

impl Files for Mutant {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        if path == Path::new("mutant") { Ok(self.0.clone()) } else { NoFiles.read(path) }
    }
}

fn assert_located(Loaded { diagnostics, sources, .. }: &Loaded) {
    for text in diagnostics.iter().take(20).map(|diagnostic| diagnostic.render(sources, Colour::Off)) {
        assert!(text.contains("mutant") || text.contains("library:"), "{text}");
        assert!(text.lines().all(|line| line.len() < 10_000), "{text}");
    }
}

#[test]
fn the_reader_takes_any_bytes() {
    let corpus = corpus();
    for seed in seeds(0..600) {
        announce(seed, "");
        let (mutant, path) = (Mutant(damaged(&mut Rng::with_seed(seed), &corpus)), Path::new("mutant"));
        let [mut as_source, mut as_rows] = [(); 2].map(|()| Loader::new(&mutant));
        as_source.file(path, None);
        match (seed % 2, seed % 3 == 0) {
            (0, has_header) => as_rows.text("mutant.lp", &format!(":- input(row/2, mutant, [header({has_header})]).")),
            (_, has_header) => as_rows.given_facts("row".into(), path, has_header),
        }
        [as_source, as_rows].into_iter().for_each(|loader| assert_located(&loader.into()));
    }
}

#[test]
fn named_columns_take_any_bytes() {
    let table =
        "Title\nname,n,x,day\n\"Zoë \"\"Z\"\"\",1.0,-1 234.5e1,2021-04-05 00:00\n\"a\nb\",2,,31/01/2021\nTotal,3,,\n";
    let corpus = [",", ";", "\t"].map(|separator| table.replace(',', separator).into_bytes());
    let directive = ":- input(row(name: atom, n: int, x: optional(number), day: optional(date)), mutant).";
    for seed in seeds(0..2000) {
        announce(seed, "");
        let mutant = Mutant(damaged(&mut Rng::with_seed(seed), &corpus));
        let mut loader = Loader::new(&mutant);
        loader.text("mutant.lp", directive);
        assert_located(&loader.into());
    }
}

/// Whether a query has an answer, if the search could tell.
fn verdict(Found { answers, end, .. }: &Found) -> Option<bool> {
    if answers.is_empty() { (*end == Some(Ok(()))).then_some(false) } else { Some(true) }
}

#[test]
fn the_pipeline_takes_any_program() {
    let (corpus, allowance, mut compared) = (corpus(), Allowance { steps: 20_000, answers: 1 }, 0);
    for seed in seeds(0..150) {
        let text = rewritten(&mut Rng::with_seed(seed), &corpus);
        announce(seed, &text);
        let mut loader = Loader::new(&NoFiles);
        loader.unit.is_closed = seed % 5 == 0;
        loader.text("mutant", &text);
        let mut loaded = Loaded::from(loader);
        assert_located(&loaded);
        let Some(program) = loaded.program.take() else { continue };

        let (compiled, operators) = (
            Compiled::new(program.clone(), Roots::All, if seed % 4 == 0 { Tracing::On } else { Tracing::Off }),
            &loaded.dialect.operators,
        );
        let shown = compiled.shown(&compiled.normal);
        for stage in [source::program, completion::completion, schemes::schemes] {
            stage(&compiled.normal, &shown, operators);
        }
        let _ =
            (listing::listing(&compiled), swi::module(&compiled, "mutant"), html::report::report(&compiled, &loaded));
        let _ = (residue::residues(&compiled, &loaded.sources), check::summary(&program, &loaded.sources));

        let (again, _) = load(&printed(&compiled, operators), &[]);
        // A mutant's frame need not be consistent.
        if purity::impure_goals(&program).is_empty() && !text.contains("dual(") {
            let [before, after] = [program, again].map(Runnable::new);
            for (number, (old, new)) in before.program.queries.iter().zip_eq(&after.program.queries).enumerate() {
                let verdicts = [search(&before, old, allowance), search(&after, new, allowance)];
                if let [Some(old), Some(new)] = verdicts.each_ref().map(verdict) {
                    assert_eq!(old, new, "seed {seed}, query {number}");
                    compared += 1;
                }
            }
        }
    }
    assert!(compared > 0);
}
