//! The checker refuses a derivation with any one step spoiled, and the prover a claim with one variable changed.

use obvert_runtime::Limits;
use obvert_runtime::unstable::Budget;
use std::rc::Rc;

use super::kernel::{Derivation, Flaw, Lemma, Proof, Rule, Step, Theory, check};
use super::{claim, induction, trimmed};
use crate::backend::machine::Runnable;
use crate::front::Loaded;
use crate::front::load::{Loader, NoFiles};
use crate::ir::{Goal, Program, Region, Semantics, Term, Terms};

const REVERSAL: &str = ":- type list(T) ---> [] ; [T|list(T)].\n:- pred rev(list(int), list(int)).
    rev([], []).\nrev([X|Xs], R) :- rev(Xs, S), append(S, [X], R).\n?- rev(L, R), rev(R, S), S \\= L.";
const PARITY: &str = "even(0).\neven(s(s(N))) :- even(N).\nodd(s(0)).\nodd(s(s(N))) :- odd(N).\n?- even(X), odd(X).";

fn load(text: &str) -> (Program, Vec<Vec<Goal>>) {
    let mut loader = Loader::new(&NoFiles);
    loader.text("test.lp", text);
    let program = Loaded::from(loader).program.expect("the program has no errors");
    let claims = program
        .queries
        .iter()
        .map(|query| claim(Goal::Call, query.pred, Region::everything(query.variables.len())))
        .collect();
    (program, claims)
}

fn derive(text: &str) -> (Rc<Theory>, Vec<Vec<Goal>>, Derivation) {
    let (program, claims) = load(text);
    let mut task = induction(&program, claims.clone());
    let proved = std::iter::from_fn(|| task.is_running().then(|| task.advance())).flatten().next();
    let proved = trimmed(proved.expect("the claim is proved"));
    (proved.parts().0.clone(), claims, proved.parts().1.clone())
}

/// Each proof that differs from this one in one step or one case.
fn spoiled(proof: &Proof) -> Vec<Proof> {
    let mut all = Vec::new();
    for (place, step) in proof.steps.iter().enumerate() {
        let ground = |terms: &Vec<Term>| terms.substitute(|_| Term::atom("spoiled"));
        let mut other = step.rule.clone();
        match &mut other {
            Rule::Unfold(atom) => atom.args[0] = Term::atom("spoiled"),
            Rule::Deny { values, .. } | Rule::Apply { values, .. } => *values = ground(values),
            Rule::Split { shapes, .. } => _ = shapes.pop(),
        }
        for replacement in [None, Some(Step { rule: other, ..step.clone() }), Some(Step { first: 0, ..step.clone() })] {
            all.push(proof.clone());
            all.last_mut().into_iter().for_each(|changed| _ = changed.steps.splice(place..=place, replacement.clone()));
        }
    }
    for (place, case) in proof.cases.iter().enumerate() {
        for replacement in spoiled(case).into_iter().map(Some).chain([None]) {
            all.push(proof.clone());
            all.last_mut().into_iter().for_each(|changed| _ = changed.cases.splice(place..=place, replacement.clone()));
        }
    }
    all
}

#[test]
fn a_derivation_with_one_step_spoiled_is_refused() {
    for text in [PARITY, REVERSAL] {
        let (theory, claims, derivation) = derive(text);
        assert!(check(&theory, &claims, derivation.clone()).is_ok());
        let mut count = 0;
        for (number, lemma) in &derivation {
            for proof in
                spoiled(&lemma.proof).into_iter().filter(|proof| format!("{proof:?}") != format!("{:?}", lemma.proof))
            {
                let mut changed = derivation.clone();
                changed.insert(*number, Lemma { proof: proof.clone(), ..lemma.clone() });
                assert!(check(&theory, &claims, changed).is_err(), "{proof:?}\n{:?}", lemma.proof);
                count += 1;
            }
        }
        assert!(count > 15, "{count}");
    }
}

#[test]
fn a_lemma_is_no_proof_of_itself() {
    let (theory, claims, _) = derive(PARITY);
    let circle = Step { rule: Rule::Apply { lemma: 0, values: vec![Term::var(0)] }, first: 1 };
    let lemma = Lemma { goals: claims[0].clone(), proof: Proof { steps: vec![circle], cases: Vec::new() } };
    assert_eq!(check(&theory, &claims, Derivation::from([(0, lemma)])).err(), Some(Flaw::Circular));
}

#[test]
fn a_derivation_holds_only_of_its_own_program_and_semantics() {
    let (_, claims, derivation) = derive(PARITY);
    let flaw = |program: Program| {
        let roots = [program.queries[0].pred];
        check(&Rc::new(Theory::new(program, &roots)), &claims, derivation.clone()).err()
    };
    assert_eq!(flaw(load(&PARITY.replace("odd(s(0))", "odd(0)")).0), Some(Flaw::Cases));
    let mut completed = load(PARITY).0;
    completed.semantics = Semantics::Completion;
    assert_eq!(flaw(completed), Some(Flaw::Semantics));
}

/// Programs with a query that has no answer, though a search for one has no end.
const TRUTHS: [&str; 6] = [
    "rev([], []).\nrev([A|B], C) :- rev(B, D), app(D, [A], C).\napp([], A, A).\napp([A|B], C, [A|D]) :- app(B, C, D).
     ?- rev(A, B), rev(B, C), C \\= A.",
    "add(0, A, A).\nadd(s(A), B, s(C)) :- add(A, B, C).\nle(0, _).\nle(s(A), s(B)) :- le(A, B).\n?- add(A, B, C), not le(A, C).",
    "up([]).\nup([_]).\nup([A,B|C]) :- A =< B, up([B|C]).\nins(A, [], [A]).\nins(A, [B|C], [A,B|C]) :- A =< B.
     ins(A, [B|C], [B|D]) :- A > B, ins(A, C, D).\n?- up(A), ins(B, A, C), not up(C).",
    "at(0, 0).\nat(A, B) :- at(C, D), A is C + 1, B is D + 2.\n?- at(A, B), B < A.",
    ":- type t ---> l ; n(t, t).\n:- pred m(t, t).\nm(l, l).\nm(n(A, B), n(C, D)) :- m(A, D), m(B, C).\n?- m(A, B), not m(B, A).",
    "in(A, [A|_]).\nin(A, [_|B]) :- in(A, B).\nout(_, [], []).\nout(A, [A|B], C) :- out(A, B, C).
     out(A, [B|C], [B|D]) :- A \\= B, out(A, C, D).\n?- out(A, B, C), in(A, C).",
];

#[test]
fn no_mutant_with_an_answer_is_proved_to_have_none() {
    const STEPS: usize = 600_000;
    let (mut proved, mut refuted) = (0, 0);
    for text in TRUTHS {
        let is_variable = |(place, letter): &(usize, char)| {
            ('A'..='D').contains(letter) && !text[place + 1..].starts_with(char::is_alphanumeric)
        };
        let mutant = |(place, letter): (usize, char)| {
            let other = char::from(b'A' + (letter as u8 - b'A' + 1 + place as u8 % 3) % 4);
            format!("{}{other}{}", &text[..place], &text[place + 1..])
        };
        for (number, text) in
            [text.to_owned()].into_iter().chain(text.char_indices().filter(is_variable).map(mutant)).enumerate()
        {
            let (program, claims) = load(&text);
            let mut task = induction(&program, claims);
            let most = if number == 0 { 20 * STEPS } else { STEPS };
            let is_proved = std::iter::from_fn(|| (task.is_running() && task.steps() < most).then(|| task.advance()))
                .flatten()
                .next()
                .is_some();
            let (query, mut budget) =
                (program.queries[0].clone(), Budget::new(Limits::default().with_steps(STEPS / 4)));
            let has_answer = Runnable::new(program)
                .search(&query, 1 << 28)
                .answers(&mut budget)
                .next()
                .is_some_and(|first| first.is_ok());
            assert!(!(is_proved && has_answer) && (is_proved || number > 0), "{text}");
            (proved, refuted) = (proved + usize::from(is_proved), refuted + usize::from(has_answer));
        }
    }
    assert!(proved > 20 && refuted > 40, "{proved} proved, {refuted} refuted");
}
