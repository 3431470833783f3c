//! Whether a program keeps to its types, so that ill-typed instances can be left out of account.
//!
//! Its clauses fit the types, but nothing tests a variable that has no sort. So each such variable has to get its value
//! from well-typed ones, through calls. That is found as groundness is, by assuming the best of a recursion until it holds.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use std::slice::from_ref;

use crate::front::types::infer;
use crate::ir::types::Types;
use crate::ir::{
    Atom, Clause, Constraint, Goal, Matcher, Origin, PredId, Program, Term, Terms, Test, Var, VarSet, deep,
};

/// A predicate, the arguments that are well typed in a call, and whether its type variables stand for all terms there.
type Call = (PredId, Vec<bool>, bool);

type Definitions = FxHashMap<PredId, (Arc<Vec<Clause>>, Vec<Erased>)>;

/// What a clause says of its variables' types, and its body without the sorts does not.
#[derive(Clone)]
pub struct Erased {
    pub sorts: Vec<Goal>,
    /// The variables whose type is narrower than a call that has them asks for.
    pub narrow: VarSet,
    /// Those of them to which each such call gives their type, if its other variables have theirs.
    pub implied: VarSet,
}

struct Flow<'a> {
    program: &'a Program,
    types: &'a Types,
    /// The clauses of each predicate, with the types of their variables.
    clauses: FxHashMap<PredId, Vec<(Clause, Vec<Term>)>>,
    /// The arguments that are well typed in each answer to a call.
    answers: FxHashMap<Call, Vec<bool>>,
}

/// The types of some predicates, and their clauses without the sorts that then go without saying. `None` unless every
/// answer to a query is well typed, and so is every derivation of a well-typed atom.
pub fn typed(program: &Program, preds: &[PredId]) -> Option<(Types, Definitions)> {
    let types = infer(program, preds)?;
    let with_types = |pred: PredId, clause: &Clause| {
        let head = Goal::Call(Atom { pred, args: clause.head.clone() });
        Some((clause.clone(), types.typing(program, &clause.goals().cloned().chain([head]).collect::<Vec<Goal>>())?))
    };
    let own = |pred: &PredId| {
        Some((*pred, program.all_clauses(*pred).iter().map(|clause| with_types(*pred, clause)).collect::<Option<_>>()?))
    };
    let mut flow = Flow {
        program,
        types: &types,
        clauses: preds.iter().map(own).collect::<Option<_>>()?,
        answers: FxHashMap::default(),
    };
    loop {
        let before = flow.answers.clone();
        let are_typed = preds.iter().all(|pred| flow.keeps_types(*pred));
        let mut erased: FxHashMap<PredId, Vec<Erased>> = FxHashMap::default();
        for pred in preds {
            let own = flow.clauses[pred].clone();
            erased.insert(*pred, own.iter().map(|(clause, names)| flow.erased(clause, names)).collect());
        }
        for call in before.keys() {
            let answer = flow.answer(call);
            flow.answers.insert(call.clone(), answer);
        }
        if flow.answers == before {
            let without_sorts = |(clause, names): &(Clause, Vec<Term>)| {
                let body =
                    clause.body.iter().filter(|literal| flow.sorted(&literal.goal, names).is_none()).cloned().collect();
                Clause { body, ..clause.clone() }
            };
            let plain = flow.clauses.iter().map(|(pred, all)| {
                (*pred, (Arc::new(all.iter().map(without_sorts).collect()), erased.remove(pred).unwrap_or_default()))
            });
            let plain = plain.collect();
            return are_typed.then_some((types, plain));
        }
    }
}

impl Flow<'_> {
    /// The variable that a goal gives the sort of its own type.
    fn sorted(&self, goal: &Goal, names: &[Term]) -> Option<Var> {
        let (term, sort) = goal.constraint()?.sorted().filter(|_| self.program.types.is_some())?;
        term.as_var().filter(|var| names[var.index()] == *sort.name())
    }

    fn erased(&mut self, clause: &Clause, names: &[Term]) -> Erased {
        let (mut narrow, mut loose) = (VarSet::default(), VarSet::default());
        for atom in clause.atoms() {
            let places = atom.args.iter().zip(self.types.signature(atom.pred).into_iter().flatten());
            let own: VarSet = places
                .filter(|(arg, name)| !self.is_general(arg, name, names))
                .flat_map(|(arg, _)| arg.vars())
                .collect();
            for var in own {
                narrow.insert(var);
                let given = atom.args.iter().map(|arg| !arg.mentions(var)).collect();
                let is_called = clause.goals().all(|goal| !matches!(goal, Goal::Not(other) if other == atom));
                if !is_called || self.typed_in_answers(atom.pred, given, false).contains(&false) {
                    loose.insert(var);
                }
            }
        }
        let sorts = clause.goals().filter(|goal| self.sorted(goal, names).is_some());
        let implied = narrow.iter().copied().filter(|var| !loose.contains(var)).collect();
        Erased { sorts: sorts.cloned().collect(), narrow, implied }
    }

    /// The arguments that are well typed in each answer to a call, as far as is known yet.
    fn typed_in_answers(&mut self, pred: PredId, given: Vec<bool>, is_general: bool) -> Vec<bool> {
        let arity = given.len();
        if !self.clauses.contains_key(&pred) || self.program.is_framed_by_user(pred) {
            return vec![false; arity];
        }
        self.answers.entry((pred, given, is_general)).or_insert_with(|| vec![true; arity]).clone()
    }

    /// Whether each parameter in the types of a call's predicate is only ever a type variable of the caller.
    fn stays_general(&self, atom: &Atom, names: &[Term]) -> bool {
        let mut expected = self.types.signature(atom.pred).into_iter().flatten().zip(&atom.args);
        expected.all(|(name, arg)| self.is_general(arg, name, names))
    }

    fn is_general(&self, term: &Term, name: &Term, names: &[Term]) -> bool {
        match term.as_var() {
            _ if name.is_ground() => true,
            Some(var) => Matcher::of(from_ref(name), from_ref(&names[var.index()])).is_some_and(|instance| {
                name.all_vars(|own| instance.get(own).is_some_and(|value| value.as_var().is_some()))
            }),
            None => self.types.constructors(name).iter().filter(|each| each.functor() == term.functor()).any(
                |constructor| {
                    term.args()
                        .iter()
                        .zip(constructor.args())
                        .all(|(arg, name)| deep(|| self.is_general(arg, name, names)))
                },
            ),
        }
    }

    fn keeps_types(&mut self, pred: PredId) -> bool {
        let is_query = self.program[pred].origin == Origin::Query;
        let call = (pred, vec![!is_query; self.program[pred].functor.arity], is_query);
        self.clauses[&pred].clone().iter().all(|(clause, names)| {
            let known = self.known(&call, clause, names);
            clause.all_vars(|var| known.contains(&var))
        })
    }

    fn answer(&mut self, call: &Call) -> Vec<bool> {
        let mut are_typed = self.answers[call].clone();
        for (clause, names) in self.clauses[&call.0].clone() {
            let known = self.known(call, &clause, &names);
            are_typed
                .iter_mut()
                .zip(&clause.head)
                .for_each(|(is_typed, arg)| *is_typed &= arg.all_vars(|var| known.contains(&var)));
        }
        are_typed
    }

    /// The variables that are well typed wherever a clause answers a call.
    fn known(&mut self, (_, given, is_general): &Call, clause: &Clause, names: &[Term]) -> VarSet {
        let in_head = clause.head.iter().zip(given).filter(|(_, is_given)| **is_given).flat_map(|(arg, _)| arg.vars());
        let of_any_type = clause.vars().into_iter().filter(|var| *is_general && names[var.index()].as_var().is_some());
        let mut known: VarSet =
            in_head.chain(of_any_type).chain(clause.goals().filter_map(|goal| self.sorted(goal, names))).collect();
        loop {
            let before = known.len();
            for goal in clause.goals() {
                let is_known = |term: &Term| term.all_vars(|var| known.contains(&var));
                let typed = match goal {
                    Goal::Call(atom) => {
                        let is_general = *is_general && self.stays_general(atom, names);
                        let answer =
                            self.typed_in_answers(atom.pred, atom.args.iter().map(is_known).collect(), is_general);
                        atom.args
                            .iter()
                            .zip(answer)
                            .filter(|(_, is_typed)| *is_typed)
                            .map(|(arg, _)| arg.clone())
                            .collect()
                    }
                    Goal::Equal(left, right) if is_known(left) || is_known(right) => goal.terms(),
                    Goal::Constraint(Constraint::Condition(own)) if own.test == Test::Is && is_known(&own.right) => {
                        goal.terms()
                    }
                    _ => Vec::new(),
                };
                known.extend(typed.vars());
            }
            if known.len() == before {
                return known;
            }
        }
    }
}
