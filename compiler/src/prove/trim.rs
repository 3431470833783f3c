//! Leaving out the steps that a derivation does not need, so that a person can follow it.

use super::kernel::{Derivation, Lemma, Proof, Proved, Rule, Sequent, Theory, check, replay};
use super::search::needed;
use crate::ir::{Goal, deep};

/// The steps that may be replayed. Past them, the rest is left as it is.
const MOST_STEPS: usize = 200_000;

struct Trimmer<'a> {
    theory: &'a Theory,
    lemmas: &'a Derivation,
    steps: usize,
}

/// A shorter derivation of the same claims, which has passed the checker too.
pub fn trimmed(proved: Proved) -> Proved {
    let (theory, lemmas, claims) = proved.parts();
    let trimmer = std::cell::RefCell::new(Trimmer { theory, lemmas, steps: 0 });
    let shorter = needed(claims, |number| {
        let Lemma { goals, proof } = lemmas[&number].clone();
        let proof =
            Sequent::of(theory, &goals).map_or_else(Proof::default, |start| trimmer.borrow_mut().proof(&start, proof));
        Lemma { goals, proof }
    });
    let claims: Vec<Vec<Goal>> = claims.iter().map(|claim| lemmas[claim].goals.clone()).collect();
    check(theory, &claims, shorter).unwrap_or(proved)
}

impl Trimmer<'_> {
    fn passes(&mut self, sequent: &Sequent, proof: &Proof) -> bool {
        self.steps < MOST_STEPS
            && replay(self.theory, self.lemmas, sequent.clone(), proof, &mut |_, _, _| self.steps += 1).is_ok()
    }

    fn proof(&mut self, start: &Sequent, Proof { mut steps, cases }: Proof) -> Proof {
        // The case before each step, and then those after the last.
        let (mut before, mut after) = (Vec::new(), vec![start.clone()]);
        for step in &steps {
            let lemma = if let Rule::Apply { lemma, .. } = step.rule { &self.lemmas[&lemma].goals[..] } else { &[] };
            before.extend(after.pop());
            let found = before.last().and_then(|sequent: &Sequent| sequent.cases(self.theory, step, lemma));
            after = found.into_iter().flatten().map(|case| case.sequent).collect();
        }
        let cases: Vec<Proof> = after.iter().zip(cases).map(|(case, proof)| deep(|| self.proof(case, proof))).collect();
        let (Some(last), Some(sequent)) = (steps.pop(), before.pop()) else { return Proof::default() };
        // A split is not needed if the proof of one case does not use what sets it apart.
        let alone = cases.iter().find(|case| self.passes(&sequent, case)).cloned();
        let mut rest = alone.unwrap_or(Proof { steps: vec![last], cases });
        while let Some((step, sequent)) = steps.pop().zip(before.pop()) {
            if !self.passes(&sequent, &rest) {
                rest.steps.insert(0, step);
            }
        }
        rest
    }
}
