//! The rules of the prover, and the checker that replays a derivation by them. Only this part has to be right.
//!
//! A *lemma* is a conjunction of goals, and claims that no ground instance of it is true or undefined in the
//! well-founded model. Where the program keeps to some types, that is said of the well-typed instances. A derivation takes each lemma apart
//! into cases until all are contradictory. It may use any lemma, even the one that it proves, so long as something gets
//! smaller on every cycle of uses. That is the unfold/fold method (Pettorossi and Proietti), where a lemma is a
//! definition and its use a folding, with the condition of cyclic proofs (Brotherston) on the folds.

mod check;
mod descent;
mod library;
mod sequent;
mod theory;
mod typing;

pub use check::Flaw;
pub use check::{Derivation, Lemma, Proof, Proved, check, keeps_types, replay};
pub use descent::{Use, is_well_founded};
pub use sequent::{Case, Fact, Note, Rule, Sequent, Step, opposite};
pub use theory::Theory;
