//! The checker. Nothing else can make a [`Proved`].

use std::collections::BTreeMap;
use std::rc::Rc;

use super::descent::{Use, is_well_founded};
use super::sequent::{Case, Rule, Sequent, Step};
use super::theory::Theory;
use crate::ir::{Atom, Goal, Semantics, Term, Terms, VarSet, deep};

/// Steps that each leave one case, but for the last. That leaves those that `cases` prove.
#[derive(Clone, Debug, Default)]
pub struct Proof {
    pub steps: Vec<Step>,
    pub cases: Vec<Proof>,
}

#[derive(Clone, Debug)]
pub struct Lemma {
    pub goals: Vec<Goal>,
    pub proof: Proof,
}

/// Lemmas by their numbers.
pub type Derivation = BTreeMap<usize, Lemma>;

/// A derivation that has passed.
pub struct Proved {
    theory: Rc<Theory>,
    derivation: Derivation,
    claims: Vec<usize>,
}

impl Proved {
    /// What it is in, its lemmas, and the numbers of those that were claimed.
    pub fn parts(&self) -> (&Rc<Theory>, &Derivation, &[usize]) {
        (&self.theory, &self.derivation, &self.claims)
    }
}

/// Why a derivation does not pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// The completion does not make a loop false.
    Semantics,
    /// A claim or a step names a lemma that is not there.
    MissingLemma,
    /// A rule does not apply.
    Inapplicable,
    /// A step leaves other cases than are proved.
    Cases,
    /// An instance is not well typed wherever its case is.
    IllTyped,
    /// Nothing gets smaller on some cycle.
    Circular,
}

/// Checks that a derivation shows each claim to have no instance that is true or undefined.
pub fn check(theory: &Rc<Theory>, claims: &[Vec<Goal>], derivation: Derivation) -> Result<Proved, Flaw> {
    if theory.program.semantics != Semantics::WellFounded {
        return Err(Flaw::Semantics);
    }
    let number =
        |claim: &Vec<Goal>| derivation.iter().find(|(_, lemma)| lemma.goals == *claim).map(|(number, _)| *number);
    let claims: Vec<usize> = claims.iter().map(number).collect::<Option<_>>().ok_or(Flaw::MissingLemma)?;
    let (mut uses, mut are_typed) = (Vec::new(), true);
    for (&from, Lemma { goals, proof }) in &derivation {
        let Some(start) = Sequent::of(theory, goals) else { continue };
        replay(theory, &derivation, start, proof, &mut |sequent, step, _| {
            let lemma = if let Rule::Apply { lemma, .. } = step.rule { &derivation[&lemma].goals[..] } else { &[] };
            are_typed &= keeps_types(theory, sequent, &step.rule, lemma);
            if let Rule::Apply { lemma: to, values } = &step.rule {
                uses.push(Use { from, to: *to, descent: sequent.descent(lemma, values) });
            }
        })?;
    }
    match (are_typed, is_well_founded(&uses)) {
        (false, _) => Err(Flaw::IllTyped),
        (_, false) => Err(Flaw::Circular),
        _ => Ok(Proved { theory: theory.clone(), derivation, claims }),
    }
}

/// Takes the steps of a proof, and shows each to `visit` with the cases that it leaves.
pub fn replay(
    theory: &Theory,
    lemmas: &Derivation,
    mut sequent: Sequent,
    proof: &Proof,
    visit: &mut dyn FnMut(&Sequent, &Step, &[Case]),
) -> Result<(), Flaw> {
    for (place, step) in proof.steps.iter().enumerate() {
        let lemma = match step.rule {
            Rule::Apply { lemma, .. } => &lemmas.get(&lemma).ok_or(Flaw::MissingLemma)?.goals[..],
            _ => &[],
        };
        let mut cases = sequent.cases(theory, step, lemma).ok_or(Flaw::Inapplicable)?;
        let is_last = place + 1 == proof.steps.len();
        if cases.len() != if is_last { proof.cases.len() } else { 1 } {
            return Err(Flaw::Cases);
        }
        visit(&sequent, step, &cases);
        if is_last {
            let mut each = cases.into_iter().zip(&proof.cases);
            return each.try_for_each(|(case, proof)| deep(|| replay(theory, lemmas, case.sequent, proof, visit)));
        }
        sequent = cases.remove(0).sequent;
    }
    Err(Flaw::Cases)
}

/// Whether the instance that a rule brings in asks no more of the types of a case's variables than the case does.
pub fn keeps_types(theory: &Theory, sequent: &Sequent, rule: &Rule, lemma: &[Goal]) -> bool {
    let Some(types) = theory.types().filter(|_| matches!(rule, Rule::Apply { .. } | Rule::Deny { .. })) else {
        return true;
    };
    let own: Vec<Goal> =
        sequent.goals().cloned().chain(sequent.constraints.iter().cloned().map(Goal::Constraint)).collect();
    let (vars, instance) = (own.vars(), sequent.instance(theory, rule, lemma).unwrap_or_default());
    let typing = |goals: &[Goal]| {
        let names = types.typing(&theory.program, goals)?;
        Some(
            vars.iter().map(|var| names[var.index()].clone()).collect::<Vec<Term>>().renumbered(&mut VarSet::default()),
        )
    };
    let is_trivial = |goal: &Goal| matches!(goal, Goal::Equal(left, right) if left == right);
    let brought = instance.into_iter().filter(|goal| !is_trivial(goal)).chain(erased_goals(theory, rule));
    let all: Vec<Goal> = own.iter().cloned().chain(brought).collect();
    typing(&all).is_some_and(|after| typing(&own) == Some(after))
}

/// The head and the sorts of a denied instance. They give its values types that the body may not ask for.
fn erased_goals(theory: &Theory, rule: &Rule) -> Vec<Goal> {
    let Rule::Deny { atom, clause, values } = rule else { return Vec::new() };
    let own = theory.clauses(atom.pred).get(*clause).filter(|own| own.names.len() == values.len());
    let Some((own, erased)) = own.zip(theory.traits(atom.pred).erased.get(*clause)) else { return Vec::new() };
    let head = Goal::Call(Atom { pred: atom.pred, args: own.head.clone() });
    erased.sorts.iter().chain([&head]).map(|goal| goal.substitute(|var| values[var.index()].clone())).collect()
}
