//! Finding the predicates that are functions. Two calls with the same inputs are then one, and in a typed program a call
//! can be assumed for any inputs, so that the cases can be rewritten as terms would be.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{FIRST_ALLOWANCE, Prover, bounds};
use crate::ir::{Atom, Constraint, Disequation, Goal, PredId, Term, Var};

/// The most outputs that are tried.
const MOST_OUTPUTS: usize = 2;

#[derive(Clone)]
pub struct Function {
    pub is_output: Vec<bool>,
    /// The lemma that it has at most one answer. Its variables are the arguments, and then the outputs again.
    pub(super) unique: usize,
    /// The lemma that it has at least one. Its variables are the inputs.
    pub(super) total: Option<usize>,
}

pub type Functions = FxHashMap<PredId, Function>;

impl Function {
    fn columns(&self, atom: &Atom, wanted: bool) -> Vec<Term> {
        atom.args.iter().zip(&self.is_output).filter(|(_, is)| **is == wanted).map(|(arg, _)| arg.clone()).collect()
    }

    pub fn inputs(&self, atom: &Atom) -> Vec<Term> {
        self.columns(atom, false)
    }

    pub fn outputs(&self, atom: &Atom) -> Vec<Term> {
        self.columns(atom, true)
    }

    /// Whether two of its atoms have the same inputs.
    pub(super) fn agree(&self, one: &Atom, other: &Atom) -> bool {
        one.pred == other.pred
            && itertools::izip!(&one.args, &other.args, &self.is_output).all(|(a, b, is_output)| *is_output || a == b)
    }

    /// Its atom with these inputs and outputs.
    pub(super) fn atom(
        &self,
        pred: PredId,
        inputs: impl IntoIterator<Item = Term>,
        outputs: impl IntoIterator<Item = Term>,
    ) -> Atom {
        let (mut inputs, mut outputs) = (inputs.into_iter(), outputs.into_iter());
        Atom {
            pred,
            args: self.is_output.iter().filter_map(|is| if *is { outputs.next() } else { inputs.next() }).collect(),
        }
    }
}

impl Prover {
    /// Tries the last arguments of each recursive predicate as its outputs, and then the first.
    pub(super) async fn find_functions(&mut self) {
        let theory = self.theory.clone();
        for &pred in
            theory.preds.iter().filter(|pred| theory.traits(**pred).is_recursive && !theory.clauses(**pred).is_empty())
        {
            let arity = theory.program[pred].functor.arity;
            let last = (1..arity.min(MOST_OUTPUTS + 1))
                .rev()
                .map(|count| (0..arity).map(|column| column + count >= arity).collect_vec());
            for is_output in last.chain((arity > 1).then(|| (0..arity).map(|column| column == 0).collect())) {
                if self.try_function(pred, is_output).await {
                    break;
                }
            }
        }
        // They have moves of their own.
        let own = self
            .functions
            .values()
            .flat_map(|function| [Some(function.unique), function.total])
            .flatten()
            .collect_vec();
        self.usable.retain(|lemma| !own.contains(lemma));
    }

    async fn try_function(&mut self, pred: PredId, is_output: Vec<bool>) -> bool {
        let (mut function, arity) =
            (Function { is_output, unique: 0, total: None }, self.theory.program[pred].functor.arity as u32);
        let one = Atom { pred, args: (0..arity).map(Term::var).collect() };
        let other = function.atom(pred, function.inputs(&one), (arity..).map(Term::var));
        let differ =
            Disequation { left: Term::tuple(function.outputs(&one)), right: Term::tuple(function.outputs(&other)) };
        function.unique =
            self.number(vec![Goal::Call(one), Goal::Call(other), Goal::Constraint(Constraint::Differ(differ))]);
        let none = function.atom(pred, (0..).map(Term::var), (0..).map(|number| Term::Var(Var::universal(number))));
        let total = self.number(vec![Goal::Not(none)]);
        (self.splits, self.deadline) = (2, self.pace.steps() + FIRST_ALLOWANCE / 2);
        // While a lemma is open, its moves are the induction hypothesis.
        self.functions.insert(pred, function.clone());
        if !self.prove(function.unique, bounds(2, 0)).await {
            self.functions.remove(&pred);
            return false;
        }
        self.functions.insert(pred, Function { total: Some(total), ..function.clone() });
        if self.theory.types().is_none() || !self.prove(total, bounds(4, 0)).await {
            self.functions.insert(pred, function);
        }
        true
    }
}
