//! The search for a derivation. It may be wrong in any way, since the checker has the last word.
//!
//! A case is first *saturated*: what leaves no choice is unfolded, and the lemmas are applied to it. If that does not
//! end it, it is generalised to a new lemma, or else one of its atoms is unfolded. The bounds on both grow in turns.

mod equations;
mod functions;
mod generalise;
mod invariants;
mod moves;
mod negation;
mod node;
mod pattern;

use std::rc::Rc;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

pub use functions::Functions;

use super::kernel::{Derivation, Lemma, Proof, Rule, Sequent, Theory, Use};
use super::pace::Pace;
use super::testing::Tester;
use crate::ir::Goal;
use node::Node;
use pattern::Pattern;

/// The steps that one try at a claim may take in the first round. Each later round has four times as many.
const FIRST_ALLOWANCE: usize = 1_500_000;
const ROUNDS: u32 = 4;
/// The random trials that a conjecture has to pass.
const TRIALS: usize = 120;

/// How far one try may go.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Bounds {
    /// The unfoldings with a choice, on one branch of one lemma.
    splits: u8,
    /// The depth of new lemmas within lemmas.
    nesting: u8,
}

const fn bounds(splits: u8, nesting: u8) -> Bounds {
    Bounds { splits, nesting }
}

/// The tries before any lemma is conjectured from small terms, and those after. The deepest is for searching the states
/// of a protocol backwards.
const QUICK: [Bounds; 4] = [bounds(1, 1), bounds(3, 1), bounds(1, 2), bounds(2, 2)];
const THOROUGH: [Bounds; 6] = [bounds(1, 1), bounds(2, 2), bounds(1, 4), bounds(2, 3), bounds(4, 2), bounds(1, 24)];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    /// No try has worked. The last was within these bounds, and had so many lemmas.
    Unproved(Option<(Bounds, usize)>),
    /// Its proof is being looked for.
    Open,
    /// Its proof uses one that is open.
    Tentative,
    Proved,
    False,
}

struct Entry {
    status: Status,
    proof: Proof,
    /// How it is matched, from when it was last opened.
    pattern: Rc<Pattern>,
    is_tested: bool,
}

/// Which steps have their types checked as they are taken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Care {
    /// Those that add calls. Few others are ill typed, and the check costs as much as a step.
    Usual,
    Typed,
}

pub struct Prover {
    theory: Rc<Theory>,
    pace: Pace,
    care: Care,
    tester: Tester,
    functions: Functions,
    lemmas: IndexMap<Rc<Vec<Goal>>, Entry, FxBuildHasher>,
    /// The proved lemmas that saturation applies.
    usable: Vec<usize>,
    /// The open lemmas from the outermost in, the tentative ones, and the uses among them.
    open: Vec<usize>,
    tentative: Vec<usize>,
    uses: Vec<Use>,
    /// The splits that a new lemma gets, and the step at which the present try ends.
    splits: u8,
    deadline: usize,
    /// Whether the innermost open lemma has a case that cannot be contradictory.
    is_hopeless: bool,
}

impl Prover {
    pub fn new(theory: Rc<Theory>, pace: Pace, care: Care) -> Prover {
        let (functions, lemmas, usable, open, tentative, uses) = Default::default();
        let tester = Tester::new(theory.clone(), pace.clone());
        Prover {
            theory,
            pace,
            care,
            tester,
            functions,
            lemmas,
            usable,
            open,
            tentative,
            uses,
            splits: 0,
            deadline: 0,
            is_hopeless: false,
        }
    }

    /// A derivation of all the claims, unless one is false or the search gives up.
    pub async fn derive(&mut self, claims: &[Vec<Goal>]) -> Option<Derivation> {
        let claims: Vec<usize> = claims.iter().map(|claim| self.number(claim.clone())).collect();
        self.find_functions().await;
        let mut is_proved = self.try_claims(&claims, &QUICK, FIRST_ALLOWANCE).await?;
        let mut conjectures =
            if is_proved { Vec::new() } else { [self.invariants().await, self.equations().await].concat() };
        let allowances = (0..ROUNDS).map(|round| FIRST_ALLOWANCE << (2 * round));
        let stages = [(bounds(1, 0), &THOROUGH[..2]), (bounds(2, 1), &THOROUGH[..])];
        for (allowance, (within, tries)) in allowances.cartesian_product(stages) {
            if !is_proved {
                self.explore(&mut conjectures, within, allowance).await;
                is_proved = self.try_claims(&claims, tries, allowance).await?;
            }
        }
        is_proved.then(|| self.derivation(&claims))
    }

    /// Whether the claims are now proved. `None` if one is false.
    async fn try_claims(&mut self, claims: &[usize], tries: &[Bounds], allowance: usize) -> Option<bool> {
        for &claim in claims {
            for &within in tries {
                (self.splits, self.deadline) = (within.splits, self.pace.steps() + allowance);
                // Its own atom is not recursive, so the induction is in the lemmas that its cases become.
                if self.prove(claim, Bounds { splits: 0, ..within }).await {
                    break;
                } else if self.lemmas[claim].status == Status::False {
                    return None;
                }
                self.lemmas[claim].status = Status::Unproved(None);
            }
        }
        Some(claims.iter().all(|claim| self.lemmas[*claim].status == Status::Proved))
    }

    /// Proves what it can of some conjectures, the smallest first, and leaves the others. One that follows from earlier
    /// lemmas with no induction adds nothing.
    async fn explore(&mut self, conjectures: &mut Vec<usize>, within: Bounds, allowance: usize) {
        let end = self.pace.steps() + 4 * allowance;
        for conjecture in std::mem::take(conjectures) {
            (self.splits, self.deadline) = (within.splits, end.min(self.pace.steps() + allowance / 4));
            let known = self.usable.len();
            if self.is_late() {
                conjectures.push(conjecture);
            } else if self.prove(conjecture, bounds(0, 0)).await {
                self.usable.truncate(known);
            } else if (within.nesting == 0 || self.passes_tests(conjecture).await)
                && !self.prove(conjecture, within).await
            {
                conjectures.push(conjecture);
            }
        }
    }

    /// The number of the lemma with these goals.
    fn number(&mut self, goals: Vec<Goal>) -> usize {
        let entry = self.lemmas.entry(Rc::new(goals));
        let number = entry.index();
        entry.or_insert_with(|| Entry {
            status: Status::Unproved(None),
            proof: Proof::default(),
            pattern: Rc::default(),
            is_tested: false,
        });
        number
    }

    fn goals(&self, lemma: usize) -> Rc<Vec<Goal>> {
        self.lemmas.get_index(lemma).map(|(goals, _)| goals.clone()).unwrap_or_default()
    }

    async fn passes_tests(&mut self, lemma: usize) -> bool {
        if !std::mem::replace(&mut self.lemmas[lemma].is_tested, true)
            && self.tester.example(&self.goals(lemma), &self.functions, TRIALS).await.is_some()
        {
            self.lemmas[lemma].status = Status::False;
        }
        self.lemmas[lemma].status != Status::False
    }

    fn is_late(&self) -> bool {
        self.pace.steps() > self.deadline
    }

    /// Whether a lemma may be used, after a try at its proof if it needs one.
    async fn prove(&mut self, lemma: usize, within: Bounds) -> bool {
        match self.lemmas[lemma].status {
            Status::Open | Status::Tentative | Status::Proved => return true,
            Status::Unproved(Some((tried, known)))
                if tried.splits >= within.splits && tried.nesting >= within.nesting && known == self.usable.len() =>
            {
                return false;
            }
            Status::False => return false,
            Status::Unproved(_) => {}
        }
        let (goals, mark) = (self.goals(lemma), self.mark());
        let pattern = Rc::new(Pattern::of(&goals, &self.functions));
        (self.lemmas[lemma].status, self.lemmas[lemma].pattern) = (Status::Open, pattern);
        self.open.push(lemma);

        let start = Sequent::of(&self.theory, &goals).map(Node::new);
        let mut proof = start.is_none().then(Proof::default);
        for splits in within.splits.min(1)..=within.splits {
            if let Some(start) = start.as_ref().filter(|_| proof.is_none() && !self.is_hopeless && !self.is_late()) {
                self.undo(mark);
                proof = Box::pin(self.solve(start.clone(), Bounds { splits, ..within })).await;
            }
        }
        self.open.pop();
        let is_false = std::mem::take(&mut self.is_hopeless);
        let Some(proof) = proof else {
            self.undo(mark);
            let tried = (!self.is_late()).then_some((within, self.usable.len()));
            self.lemmas[lemma].status = if is_false { Status::False } else { Status::Unproved(tried) };
            return false;
        };
        (self.lemmas[lemma].status, self.lemmas[lemma].proof) = (Status::Tentative, proof);
        self.tentative.push(lemma);
        let is_own =
            |each: &Use| self.lemmas[each.to].status == Status::Proved || self.tentative[mark.1..].contains(&each.to);
        if self.uses[mark.0..].iter().all(is_own) {
            self.uses.truncate(mark.0);
            for proved in self.tentative.split_off(mark.1) {
                self.lemmas[proved].status = Status::Proved;
                self.usable.push(proved);
            }
        }
        true
    }

    fn mark(&self) -> (usize, usize) {
        (self.uses.len(), self.tentative.len())
    }

    /// Forgets what has rested on the open lemmas since a mark.
    fn undo(&mut self, (uses, tentative): (usize, usize)) {
        self.uses.truncate(uses);
        for lemma in self.tentative.split_off(tentative) {
            self.lemmas[lemma].status = Status::Unproved(None);
        }
    }

    /// The lemmas that the proofs of some claims lead to.
    fn derivation(&self, claims: &[usize]) -> Derivation {
        let lemma =
            |number: usize| Lemma { goals: self.goals(number).to_vec(), proof: self.lemmas[number].proof.clone() };
        needed(claims, lemma)
    }
}

/// Some lemmas, with all that their proofs use.
pub fn needed(claims: &[usize], lemma: impl Fn(usize) -> Lemma) -> Derivation {
    let (mut derivation, mut open) = (Derivation::new(), claims.to_vec());
    while let Some(number) = open.pop() {
        if let std::collections::btree_map::Entry::Vacant(place) = derivation.entry(number) {
            let mut proofs = vec![&place.insert(lemma(number)).proof];
            while let Some(Proof { steps, cases }) = proofs.pop() {
                open.extend(
                    steps
                        .iter()
                        .filter_map(|step| if let Rule::Apply { lemma, .. } = step.rule { Some(lemma) } else { None }),
                );
                proofs.extend(cases);
            }
        }
    }
    derivation
}
