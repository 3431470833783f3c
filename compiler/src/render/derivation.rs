//! A derivation as text.
//!
//! ```text
//! lemma 1: never even(A), odd(A)
//!   unfold even(A)
//!   case A = 0
//!     unfold odd(0): no case is left
//!   case A = s(s(B)), even(B)
//!     unfold odd(s(s(B))): odd(B)
//!     fold even(B), odd(B) by lemma 1, the induction hypothesis: no case is left
//! ```

use indexmap::IndexSet;
use itertools::Itertools;

use crate::front::syntax::{Operators, Printer};
use crate::ir::notation::clause::constraint_text;
use crate::ir::{Goal, Symbol, Term, Terms, Var, VarSet, deep};
use crate::prove::kernel::{Case, Derivation, Proof, Proved, Rule, Sequent, Step, Theory};

struct Writer<'a> {
    theory: &'a Theory,
    lemmas: &'a Derivation,
    operators: &'a Operators,
    /// The lemmas, in the order in which they are first used, and the one that is being written.
    order: IndexSet<usize>,
    current: usize,
    /// The variables that have a name on this branch.
    named: VarSet,
    lines: Vec<String>,
}

/// The lines of a derivation. Its claims come first, and each lemma after the one that first uses it.
pub fn derivation(proved: &Proved, operators: &Operators) -> Vec<String> {
    let (theory, lemmas, claims) = proved.parts();
    let order = claims.iter().copied().collect();
    let mut writer =
        Writer { theory, lemmas, operators, order, current: 0, named: VarSet::default(), lines: Vec::new() };
    while let Some(lemma) = writer.order.get_index(writer.current).map(|number| &lemmas[number]) {
        writer.named.clear();
        let goals = writer.goals(&lemma.goals);
        writer.lines.extend((writer.current > 0).then(String::new));
        writer.lines.push(format!("lemma {}: never {goals}", writer.current + 1));
        match Sequent::of(theory, &lemma.goals) {
            Some(start) => writer.proof(start, &lemma.proof, 1),
            None => writer.lines.push("  its goals contradict each other".to_owned()),
        }
        writer.current += 1;
    }
    writer.lines
}

impl Writer<'_> {
    fn goals(&mut self, goals: &[Goal]) -> String {
        self.named.extend(goals.iter().flat_map(Terms::vars));
        let name = |var: Var| match self
            .named
            .get_index_of(&var)
            .map(|place| (char::from(b'A' + (place % 26) as u8), place / 26))
        {
            Some((letter, 0)) => Symbol::new(&letter.to_string()),
            Some((letter, round)) => Symbol::new(&format!("{letter}{round}")),
            None => Symbol::new("_"),
        };
        let printer = Printer::new(self.operators, &name);
        let text = |goal: &Goal| match goal {
            Goal::Call(atom) | Goal::Not(atom) => {
                let sign = if matches!(goal, Goal::Not(_)) { "not " } else { "" };
                sign.to_owned()
                    + &printer.term(&Term::apply(self.theory.program[atom.pred].functor.name, atom.args.clone()), 999)
            }
            Goal::Equal(left, right) => format!("{} = {}", printer.term(left, 699), printer.term(right, 699)),
            Goal::Constraint(constraint) => {
                constraint_text(constraint, (self.operators, self.operators), &name, &mut || Symbol::new("_"))
            }
            Goal::Undefined | Goal::Impure(_) | Goal::Control(_) => "undefined".to_owned(),
        };
        if goals.is_empty() { "true".to_owned() } else { goals.iter().map(text).join(", ") }
    }

    /// What a case has that the one before it lacks.
    fn gain(&mut self, before: &Sequent, Case { sequent, bindings }: &Case) -> String {
        let all = |sequent: &Sequent| {
            sequent.goals().cloned().chain(sequent.constraints.iter().cloned().map(Goal::Constraint)).collect_vec()
        };
        let (old, vars) = (bindings.apply(&all(before)), all(before).vars());
        let equations = vars
            .into_iter()
            .filter(|var| bindings.binds(*var))
            .map(|var| Goal::Equal(Term::Var(var), bindings.apply(&Term::Var(var))));
        let is_old = |goal: &Goal| {
            old.iter().any(|each| {
                each == goal
                    || each.disequation().zip(goal.disequation()).is_some_and(|(one, other)| one.entails(other))
            })
        };
        self.goals(&equations.chain(all(sequent).into_iter().filter(|goal| !is_old(goal))).collect_vec())
    }

    fn rule(&mut self, sequent: &Sequent, rule: &Rule, lemma: &[Goal]) -> String {
        match rule {
            Rule::Unfold(atom) => format!("unfold {}", self.goals(&[Goal::Call(atom.clone())])),
            Rule::Deny { atom, clause, .. } => {
                format!("unfold {} by clause {}", self.goals(&[Goal::Not(atom.clone())]), clause + 1)
            }
            Rule::Split { var, .. } => {
                format!("split {}", self.goals(&[Goal::Equal(Term::Var(*var), Term::nil())]).trim_end_matches(" = []"))
            }
            Rule::Apply { lemma: number, .. } => {
                let (place, _) = self.order.insert_full(*number);
                let why = if place == self.current { ", the induction hypothesis" } else { "" };
                let instance = sequent.instance(self.theory, rule, lemma).unwrap_or_default();
                match instance.into_iter().filter(|goal| sequent.find(goal).is_some()).collect_vec() {
                    known if known.is_empty() => format!("by lemma {}{why}", place + 1),
                    known => format!("fold {} by lemma {}{why}", self.goals(&known), place + 1),
                }
            }
        }
    }

    fn proof(&mut self, mut sequent: Sequent, proof: &Proof, depth: usize) {
        let indent = "  ".repeat(depth);
        for step @ Step { rule, .. } in &proof.steps {
            let lemma = if let Rule::Apply { lemma, .. } = rule { &self.lemmas[lemma].goals[..] } else { &[] };
            let (mut cases, what) =
                (sequent.cases(self.theory, step, lemma).unwrap_or_default(), self.rule(&sequent, rule, lemma));
            let result = match &cases[..] {
                [] => ": no case is left".to_owned(),
                [only] => format!(": {}", self.gain(&sequent, only)),
                _ => String::new(),
            };
            self.lines.push(format!("{indent}{what}{result}"));
            if cases.len() == 1 {
                sequent = cases.remove(0).sequent;
                continue;
            }
            let named = self.named.len();
            for (case, proof) in cases.into_iter().zip(&proof.cases) {
                self.named.truncate(named);
                let gain = self.gain(&sequent, &case);
                self.lines.push(format!("{indent}case {gain}"));
                deep(|| self.proof(case.sequent, proof, depth + 1));
            }
        }
    }
}
