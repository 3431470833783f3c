//! Choosing what to unfold.

use itertools::Itertools;

use super::Prover;
use super::negation::Denial;
use super::node::{Move, Node};
use crate::ir::{Atom, Bindings, Clause, Goal, Shape, Term, Terms, Var, VarSet};
use crate::prove::kernel::{Fact, Note, Rule};

/// An atom that this many unfoldings have led to is only unfolded by choice, since that may go on for ever.
const DEEPEST: u8 = 20;
/// The nodes of the largest atom that is unfolded. A term can double at each step.
const LARGEST_ATOM: usize = 500;
/// The clauses of a predicate that is not recursive, up to which it is always unfolded.
const MOST_FREE_CASES: usize = 40;
/// The splits that are tried at one node.
const MOST_SPLITS: usize = 5;
/// What looking at a clause counts as.
const STEPS_PER_CLAUSE: usize = 6;

pub fn deeper(note: Note) -> Note {
    Note { depth: note.depth.saturating_add(1), ..note }
}

/// How the clauses of a predicate meet an atom.
struct Meeting {
    /// How many may apply.
    clauses: usize,
    /// The variables of its inputs that they give a shape.
    shaped: VarSet,
    /// Whether each recursive one takes a part of an input that has a shape already.
    consumes: bool,
}

impl Prover {
    fn meeting(&self, atom: &Atom, unused: u32) -> Meeting {
        let is_input = |column: usize| self.functions.get(&atom.pred).is_none_or(|own| !own.is_output[column]);
        let mut meeting = Meeting { clauses: 0, shaped: VarSet::default(), consumes: true };
        let may_match = |clause: &&Clause| {
            atom.args
                .iter()
                .zip(&clause.head)
                .all(|(arg, own)| arg.as_var().or(own.as_var()).is_some() || arg.name() == own.name())
        };
        for clause in self.theory.clauses(atom.pred).iter().filter(may_match) {
            self.pace.charge(STEPS_PER_CLAUSE);
            let Some(bindings) = Bindings::unifier(&atom.args, &clause.head.shifted(unused)) else { continue };
            let inputs = || (0..atom.args.len()).filter(|column| is_input(*column));
            let vars = inputs().flat_map(|column| atom.args[column].vars());
            meeting.shaped.extend(vars.filter(|var| bindings.apply(&Term::Var(*var)).as_var().is_none()));
            meeting.clauses += 1;
            let takes_part =
                |column: usize| !clause.head[column].args().is_empty() && !atom.args[column].args().is_empty();
            meeting.consumes &= inputs().any(takes_part)
                || clause.atoms().next().is_none()
                || inputs().all(|column| atom.args[column].is_ground());
        }
        meeting
    }

    fn can_unfold(&self, fact: &Fact) -> bool {
        !fact.note.is_spent
            && fact.goal.nodes() <= LARGEST_ATOM
            && fact.goal.atom().is_some_and(|atom| self.theory.traits(atom.pred).clauses.is_some())
    }

    /// A move that leaves at most one case.
    pub(super) fn forced_move(&mut self, node: &mut Node) -> Option<Move> {
        self.merge(node).or_else(|| self.unfolding(node, false))
    }

    /// A move whose cases differ by tests, or by the clauses of a predicate that is not recursive.
    pub(super) fn guard_move(&mut self, node: &mut Node) -> Option<Move> {
        self.unfolding(node, true)
    }

    fn unfolding(&mut self, node: &mut Node, may_split: bool) -> Option<Move> {
        let mut best: Option<(usize, usize)> = None;
        for place in 0..node.sequent.facts.len() {
            let fact = &node.sequent.facts[place];
            if !self.can_unfold(fact) || fact.note.depth > DEEPEST {
                continue;
            }
            let Goal::Call(atom) = &fact.goal else {
                match self.denial(node, place, may_split) {
                    Denial::Ready(denial) => return Some(denial),
                    Denial::Blocked(var, shape) if may_split && !self.is_recursive(&node.sequent.facts[place]) => {
                        return Some(self.split_on(node, var, shape));
                    }
                    _ => continue,
                }
            };
            let Meeting { clauses, shaped, consumes } = self.meeting(atom, node.sequent.unused);
            let is_guard =
                if self.is_recursive(fact) { shaped.is_empty() && consumes } else { clauses <= MOST_FREE_CASES };
            if (clauses < 2 || (may_split && is_guard)) && best.is_none_or(|(_, fewest)| clauses < fewest) {
                best = Some((place, clauses));
            }
            if clauses < 2 {
                break;
            }
        }
        let fact = &mut node.sequent.facts[best?.0];
        fact.note.is_spent = true;
        Some(Move::of(Rule::Unfold(fact.goal.atom()?.clone()), deeper(fact.note)))
    }

    fn is_recursive(&self, fact: &Fact) -> bool {
        fact.goal.atom().is_some_and(|atom| self.theory.traits(atom.pred).is_recursive)
    }

    /// The move that makes one of two calls of a function with the same inputs.
    fn merge(&mut self, node: &mut Node) -> Option<Move> {
        let calls = node
            .sequent
            .goals()
            .filter_map(|goal| if let Goal::Call(atom) = goal { Some(atom) } else { None })
            .collect_vec();
        self.pace.charge(calls.len() * calls.len() / 16);
        let (lemma, values) = calls.iter().enumerate().find_map(|(place, one)| {
            let function = self.functions.get(&one.pred)?;
            let others = calls[place + 1..].iter().filter(|other| function.agree(one, other));
            let mut instances =
                others.map(|other| (function.unique, [one.args.clone(), function.outputs(other)].concat()));
            instances.find(|instance| !node.has_tried(instance))
        })?;
        node.is_new((lemma, &values));
        Some(Move::of(Rule::Apply { lemma, values }, Note::default()))
    }

    fn split_on(&self, node: &Node, var: Var, shape: Shape) -> Move {
        let name = self.theory.types_in(node.sequent.goals()).remove(&var);
        let constructors = self.theory.types().zip(name).map_or(Vec::new(), |(types, name)| types.constructors(&name));
        let shapes =
            if constructors.is_empty() { vec![shape] } else { constructors.iter().filter_map(Shape::of).collect() };
        Move::of(Rule::Split { var, shapes }, Note::default())
    }

    /// The splits to try, each with the place of its fact. The best are on variables that no function computes, and that
    /// many atoms wait for.
    pub(super) fn splits_of(&mut self, node: &Node) -> Vec<(usize, Move)> {
        let (mut scratch, facts) = (node.clone(), &node.sequent.facts);
        let mut found: Vec<(usize, Vec<Var>, Move)> = Vec::new();
        for (place, fact) in facts.iter().enumerate().filter(|(_, fact)| self.can_unfold(fact)).collect_vec() {
            if let Goal::Call(atom) = &fact.goal {
                let shaped = self.meeting(atom, node.sequent.unused).shaped.into_iter().sorted().collect();
                found.push((place, shaped, Move::of(Rule::Unfold(atom.clone()), deeper(fact.note))));
            } else if let Denial::Blocked(var, shape) = self.denial(&mut scratch, place, false) {
                found.push((place, vec![var], self.split_on(node, var, shape)));
            }
        }
        let outputs = |fact: &Fact| match &fact.goal {
            Goal::Call(atom) if !fact.note.is_spent && fact.note.round == 0 => {
                self.functions.get(&atom.pred).map(|own| own.outputs(atom))
            }
            _ => None,
        };
        let computed: VarSet =
            facts.iter().filter_map(outputs).flatten().filter_map(|output| output.as_var()).collect();
        let wanted = found.iter().flat_map(|(_, vars, _)| vars.iter().copied()).counts();
        found.sort_by_cached_key(|(place, vars, split)| {
            let (note, demand) = (facts[*place].note, vars.iter().map(|var| wanted[var]).min().unwrap_or(1));
            let is_computed = vars.iter().any(|var| computed.contains(var));
            (
                is_computed,
                note.round,
                matches!(split.rule, Some(Rule::Split { .. })),
                std::cmp::Reverse(demand),
                note.depth,
            )
        });
        // The derivations of a relation are an induction of their own, whatever it gives a shape.
        let is_relation =
            |place: usize| matches!(&facts[place].goal, Goal::Call(atom) if !self.functions.contains_key(&atom.pred));
        let distinct = found
            .into_iter()
            .unique_by(|(place, vars, _)| (vars.clone(), (vars.is_empty() || is_relation(*place)).then_some(*place)));
        distinct.take(MOST_SPLITS).map(|(place, _, split)| (place, split)).collect()
    }
}
