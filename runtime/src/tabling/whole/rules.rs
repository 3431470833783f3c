//! The clauses that give a whole relation from tables: every argument is a variable or a constant, and the positive atoms
//! give every variable its values.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::ir::{Atom, Clause, Goal, LinkedProgram, PredId};
use crate::relation::Columns;
use crate::solver::{Bindings, Constraint, Test};
use crate::term::{Term, Terms, Var, VarSet, deep};

/// A helper that only tests is unfolded into its caller, in so many steps and to so many clauses at most.
const MOST_UNFOLDINGS: usize = 256;

#[derive(Clone)]
pub struct Rule {
    pub head: Vec<Term>,
    pub atoms: Vec<Atom>,
    /// Its negations and constraints, in the order of the clause.
    pub tests: Vec<Goal>,
    /// A number above those of its variables.
    pub variables: usize,
    /// Whether its rows are to come in the order of Prolog, as those of a predicate that is not tabled do.
    pub is_ordered: bool,
}

/// The variable that a goal computes from the known ones.
pub fn result(goal: &Goal, known: &VarSet) -> Option<Var> {
    let condition = goal.constraint()?.condition().filter(|condition| condition.test == Test::Is)?;
    condition.left.as_var().filter(|var| !known.contains(var) && condition.right.all_vars(|var| known.contains(&var)))
}

impl Rule {
    /// All its atoms, each with whether it is negated.
    pub fn calls(&self) -> impl Iterator<Item = (&Atom, bool)> {
        self.atoms
            .iter()
            .map(|atom| (atom, false))
            .chain(self.tests.iter().filter_map(Goal::atom).map(|atom| (atom, true)))
    }

    /// Whether its head has a value that no table need have.
    pub fn computes(&self) -> bool {
        self.head.any_var(|var| !self.atoms.mentions(var))
    }

    /// Whether it has at most one row for each of its first atom's.
    pub fn only_filters(&self) -> bool {
        let Some((first, others)) = self.atoms.split_first() else { return true };
        others.iter().all(|atom| {
            atom.all_vars(|var| {
                first.mentions(var)
                    || !self.head.mentions(var)
                        && !self.tests.mentions(var)
                        && self.atoms.iter().filter(|own| own.mentions(var)).count() == 1
            })
        })
    }

    fn is_range_restricted(&self) -> bool {
        let mut known = self.atoms.vars();
        while let Some(var) = self.tests.iter().find_map(|goal| result(goal, &known)) {
            known.insert(var);
        }
        let is_flat = self.head.iter().chain(self.calls().flat_map(|(atom, _)| &atom.args)).all(Term::is_flat);
        is_flat && self.head.all_vars(|var| known.contains(&var)) && self.tests.all_vars(|var| known.contains(&var))
    }
}

/// The rules of each predicate that has been asked about. One that is only a table of facts has none.
#[derive(Default)]
pub struct Rules(FxHashMap<PredId, Option<Rc<[Rule]>>>);

impl Rules {
    /// `None` unless every clause of the predicate is such a rule.
    pub fn of(
        &mut self,
        program: &LinkedProgram,
        is_cyclic: &impl Fn(PredId) -> bool,
        pred: PredId,
    ) -> Option<Rc<[Rule]>> {
        if let Some(known) = self.0.get(&pred) {
            return known.clone();
        }
        let procedure = &program[pred];
        let has_least_model = !is_cyclic(pred) || procedure.tabling.is_some_and(|tabling| !tabling.loops_are_undefined);
        let is_plain =
            procedure.primitive.is_none() && procedure.best.is_none() && procedure.functor.arity < Columns::WIDTH;
        let mut rules = Vec::new();
        let are_rules = has_least_model
            && is_plain
            && procedure
                .clauses
                .iter()
                .all(|clause| deep(|| self.add(program, is_cyclic, clause, &mut rules)).is_some());
        rules.iter_mut().for_each(|rule| rule.is_ordered = procedure.tabling.is_none());
        self.0.entry(pred).or_insert(are_rules.then(|| rules.into())).clone()
    }

    fn add(
        &mut self,
        program: &LinkedProgram,
        is_cyclic: &impl Fn(PredId) -> bool,
        clause: &Clause,
        rules: &mut Vec<Rule>,
    ) -> Option<()> {
        let mut open = vec![(clause.head.clone(), clause.goals().cloned().collect_vec())];
        for _ in 0..MOST_UNFOLDINGS {
            let Some(own) = open.pop() else { return Some(()) };
            let Some((head, mut goals)) = solved(own) else { continue };
            // A recursive predicate is left for the evaluation to look at, since it cannot be unfolded.
            let mut has_rows = |pred: PredId| is_cyclic(pred) || self.of(program, is_cyclic, pred).is_some();
            for goal in &mut goals {
                if let Goal::Call(atom) = goal
                    && let Some(pred) = program[atom.pred].negates.filter(|pred| has_rows(*pred))
                {
                    *goal = Goal::Not(Atom { pred, args: atom.args.clone() });
                }
            }
            let variables = head.var_limit().max(goals.var_limit());
            match goals.iter().position(|goal| matches!(goal, Goal::Call(atom) if !has_rows(atom.pred))) {
                Some(place) => open.extend(unfolded(program, &head, &goals, place, variables)?.into_iter().rev()),
                None => rules.push(rule(head, goals, variables as usize)?),
            }
        }
        None
    }
}

type Draft = (Vec<Term>, Vec<Goal>);

/// A clause without its equations, unless they fail.
fn solved((head, mut goals): Draft) -> Option<Draft> {
    let mut bindings = Bindings::default();
    let holds = |goal: &Goal| if let Goal::Equal(left, right) = goal { bindings.unify(left, right) } else { true };
    if !goals.iter().all(holds) {
        return None;
    }
    goals.retain(|goal| !matches!(goal, Goal::Equal(..)) && !goal.constraint().is_some_and(Constraint::is_assured));
    Some((bindings.apply(&head), bindings.apply(&goals)))
}

fn unfolded(
    program: &LinkedProgram,
    head: &[Term],
    goals: &[Goal],
    place: usize,
    variables: u32,
) -> Option<Vec<Draft>> {
    let atom = goals[place].atom()?;
    let procedure = &program[atom.pred];
    let draft = |clause: &Clause| {
        let clause = clause.shifted(variables);
        let equations = clause.head.iter().zip(&atom.args).map(|(own, arg)| Goal::Equal(own.clone(), arg.clone()));
        (
            head.to_vec(),
            [&goals[..place], &equations.chain(clause.goals().cloned()).collect_vec(), &goals[place + 1..]].concat(),
        )
    };
    let is_plain = procedure.primitive.is_none() && procedure.best.is_none() && procedure.facts.is_none();
    is_plain.then(|| procedure.clauses.iter().map(draft).collect())
}

fn rule(head: Vec<Term>, goals: Vec<Goal>, variables: usize) -> Option<Rule> {
    let mut rule = Rule { head, atoms: Vec::new(), tests: Vec::new(), variables, is_ordered: false };
    for goal in goals {
        match goal {
            Goal::Call(atom) => rule.atoms.push(atom),
            Goal::Not(_) | Goal::Constraint(_) => rule.tests.push(goal),
            _ => return None,
        }
    }
    Some(rule).filter(Rule::is_range_restricted)
}
