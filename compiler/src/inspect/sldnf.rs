//! SLDNF trees (Lloyd, "Foundations of Logic Programming", section 15).
//!
//! A selected negation keeps its subsidiary tree inside its goal. If that tree has no verdict, the
//! negation stays where it is, and a fair rule goes on with the other literals, which may yet fail.
//! Disequations go to a constraint store; arithmetic, like negation, waits until it is ground.

use itertools::Itertools;

use super::source::{Citation, Kind, Resolvent, Source, satisfiable};
use super::spelling::Line;
use crate::ir::{Atom, Bindings, Constraint, Decision, Goal, Literal, Query, Term, Terms, VarSet};

/// The most children of one goal.
const WIDEST: usize = 40;
/// A goal is left open if it has more literals to select, or more nodes in its terms.
const MOST_SELECTED: usize = 32;
const LARGEST: usize = 20_000;

/// Which literals of a goal are resolved next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// The first, as in Prolog. A clause's body takes its place.
    Leftmost,
    /// The first that is ready. A clause's body joins the end of the goal.
    Fair,
    /// All that are ready, at once.
    Parallel,
}

/// How a branch ends. A tree has the first of these that any of its branches has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    /// No goal is left.
    Success,
    /// It goes on past a limit.
    Open,
    /// All that is left waits for variables that nothing will bind.
    Floundered,
    /// A selected literal is false.
    Failed,
}

/// What a node holds.
#[derive(Clone, Debug)]
pub enum Content {
    /// A goal, as text.
    Goal(String),
    /// The end of a branch, with its answer or its cause.
    Leaf(Outcome, Option<String>),
}

/// A node with all that is under it.
#[derive(Clone, Debug)]
pub struct Tree {
    /// The clauses and the bindings that lead to it.
    pub step: Vec<String>,
    /// What it holds.
    pub content: Content,
    /// The tree of each negation that is selected in it.
    pub subsidiaries: Vec<Tree>,
    /// Its resolvents.
    pub children: Vec<Tree>,
}

impl Tree {
    fn leaf(outcome: Outcome, remark: Option<String>) -> Tree {
        Tree::of(Content::Leaf(outcome, remark))
    }

    fn of(content: Content) -> Tree {
        Tree { step: Vec::new(), content, subsidiaries: Vec::new(), children: Vec::new() }
    }

    /// The best end that any of its branches has.
    pub fn outcome(&self) -> Outcome {
        match self.content {
            Content::Leaf(outcome, _) => outcome,
            Content::Goal(_) => self.children.iter().map(Tree::outcome).min().unwrap_or(Outcome::Failed),
        }
    }

    fn size(&self) -> usize {
        1 + self.subsidiaries.iter().chain(&self.children).map(Tree::size).sum::<usize>()
    }
}

/// The tree of a query and its depth: `depth`, or less if that is needed to stay within `most` nodes.
pub fn tree(source: &Source, query: &Query, rule: Rule, depth: usize, most: usize) -> (Tree, usize) {
    let call = source.call_of(query);
    let grow = |depth: usize| Builder { source, rule, depth, room: most }.root(&call, 0);
    let fitting = |depth: usize| Some(grow(depth)).filter(|tree| tree.size() <= most).map(|tree| (tree, depth));
    fitting(depth).unwrap_or_else(|| {
        let depths: Vec<usize> = (1..depth).collect();
        let depth = depths.partition_point(|depth| fitting(*depth).is_some());
        (grow(depth), depth)
    })
}

/// A goal, with what has become of the variables that are worth reporting.
#[derive(Clone)]
struct State {
    literals: Vec<Literal>,
    /// For each literal, the outcome that keeps it from being selected again.
    stuck: Vec<Option<Outcome>>,
    constraints: Vec<Constraint>,
    /// The variables of the root, and of the parent, each with its value.
    answer: Vec<(Term, Term)>,
    bound: Vec<(Term, Term)>,
    used: Vec<Citation>,
}

impl State {
    fn under(&self, bindings: &Bindings, constraints: Vec<Constraint>, body: Vec<Literal>) -> State {
        let values = |pairs: &[(Term, Term)]| pairs.iter().map(|(var, to)| (var.clone(), bindings.apply(to))).collect();
        State {
            stuck: self.stuck.iter().copied().chain(body.iter().map(|_| None)).collect(),
            literals: bindings.apply(&self.literals).into_iter().chain(body).collect(),
            constraints,
            answer: values(&self.answer),
            bound: values(&self.bound),
            used: self.used.clone(),
        }
    }

    fn is_ready(&self, place: usize) -> bool {
        self.stuck[place].is_none()
            && match &self.literals[place].goal {
                Goal::Not(atom) => atom.all_vars(|_| false),
                Goal::Constraint(constraint) => {
                    constraint.condition().is_none_or(|each| each.decide().is_ok_and(|does| does != Decision::Waits))
                }
                Goal::Call(_) | Goal::Equal(..) => true,
                Goal::Undefined | Goal::Impure(_) => false,
            }
    }

    fn line<'a>(&self, source: &'a Source<'a>) -> Line<'a> {
        let mut terms: Vec<Term> = self.bound.iter().flat_map(|(var, to)| [var.clone(), to.clone()]).collect();
        self.literals.for_each_term(&mut |term| terms.push(term.clone()));
        self.constraints.for_each_term(&mut |term| terms.push(term.clone()));
        Line::about(source, &terms)
    }
}

fn unbound(vars: VarSet) -> Vec<(Term, Term)> {
    vars.into_iter().map(|var| (Term::Var(var), Term::Var(var))).collect()
}

struct Builder<'a> {
    source: &'a Source<'a>,
    rule: Rule,
    depth: usize,
    /// How many more goals there is room for.
    room: usize,
}

impl Builder<'_> {
    /// The tree of a query, or of the inside of a negation.
    fn root(&mut self, atom: &Atom, depth: usize) -> Tree {
        let is_formula = self.source.kind(atom.pred) == Kind::Formula;
        let opened = is_formula.then(|| self.source.resolvents(atom, &[], "").exactly_one().ok()).flatten();
        let call = || vec![Literal::new(Goal::Call(atom.clone()), Default::default())];
        let (literals, constraints) = opened.map_or_else(|| (call(), Vec::new()), |only| (only.body, only.constraints));
        let (stuck, answer) = (vec![None; literals.len()], unbound(atom.vars()));
        self.node(State { literals, stuck, constraints, answer, bound: Vec::new(), used: Vec::new() }, depth)
    }

    fn node(&mut self, mut state: State, depth: usize) -> Tree {
        self.room = self.room.saturating_sub(1);
        let line = state.line(self.source);
        let places = state.used.iter().map(|used| self.source.loaded.sources.place(self.source.span(used)).to_string());
        let mut step: Vec<String> = places.collect();
        if state.literals.is_empty() {
            return Tree { step, ..self.success(&state) };
        }
        step.extend(state.bound.iter().filter(|(var, to)| var != to).map(|(var, to)| line.equation(var, to)));

        let mut subsidiaries: Vec<Tree> = Vec::new();
        let (selected, children) = self.expand(&mut state, depth, &mut subsidiaries);
        let is_marked = self.rule != Rule::Leftmost && state.literals.len() > 1;
        let mark = |place: usize| if is_marked && selected.contains(&place) { "▸" } else { "" };
        let mut goals =
            state.literals.iter().enumerate().map(|(place, each)| mark(place).to_owned() + &line.literal(each));
        Tree {
            step,
            content: Content::Goal(line.provided(goals.join(", "), &state.constraints)),
            subsidiaries,
            children,
        }
    }

    fn success(&self, state: &State) -> Tree {
        let values: Vec<Term> = state.answer.iter().map(|(_, value)| value.clone()).collect();
        let bound: Vec<&(Term, Term)> = state.answer.iter().filter(|(var, value)| var != value).collect();
        let line = Line::about(self.source, &values);
        let constraints = state.constraints.iter().filter(|each| each.all_vars(|var| values.mentions(var)));
        let parts = bound.iter().map(|(var, to)| line.equation(var, to)).chain(line.constraints(constraints));
        Tree::leaf(Outcome::Success, Some(parts.collect_vec().join(", ")).filter(|answer| !answer.is_empty()))
    }

    fn select(&self, state: &State) -> Vec<usize> {
        let places = 0..state.literals.len();
        match self.rule {
            Rule::Leftmost => places.take(1).filter(|place| state.is_ready(*place)).collect(),
            Rule::Fair => places.filter(|place| state.is_ready(*place)).take(1).collect(),
            Rule::Parallel => places.filter(|place| state.is_ready(*place)).collect(),
        }
    }

    /// The literals that are selected in a goal, and its children.
    fn expand(&mut self, state: &mut State, depth: usize, subsidiaries: &mut Vec<Tree>) -> (Vec<usize>, Vec<Tree>) {
        // Each round but the last leaves one more literal stuck.
        loop {
            let mut selected = self.select(state);
            if selected.is_empty() {
                return (selected, vec![self.impasse(state)]);
            }
            if depth >= self.depth
                || self.room == 0
                || selected.len() > MOST_SELECTED
                || state.literals.nodes() > LARGEST
            {
                return (Vec::new(), vec![Tree::leaf(Outcome::Open, None)]);
            }
            for &place in &selected {
                let Goal::Not(atom) = &state.literals[place].goal else { continue };
                subsidiaries.push(self.root(atom, depth + 1));
                match subsidiaries.last().map(Tree::outcome) {
                    Some(Outcome::Success) => return (vec![place], vec![Tree::leaf(Outcome::Failed, None)]),
                    Some(Outcome::Failed) => {}
                    undecided => state.stuck[place] = undecided,
                }
            }
            selected.retain(|place| state.stuck[*place].is_none());
            if !selected.is_empty() {
                let children = self.children(state, &selected, depth + 1);
                return (selected, children);
            }
        }
    }

    /// The leaf under a goal in which nothing can be selected.
    fn impasse(&self, state: &State) -> Tree {
        let count = if self.rule == Rule::Leftmost { 1 } else { state.literals.len() };
        let line = state.line(self.source);
        let cause = |(literal, stuck): (&Literal, &Option<Outcome>)| match (&literal.goal, stuck) {
            (_, Some(Outcome::Open)) => (Outcome::Open, "has an open subsidiary tree"),
            (_, Some(_)) => (Outcome::Floundered, "has a subsidiary tree that flounders"),
            (Goal::Undefined, _) => (Outcome::Open, "never gets a verdict"),
            (Goal::Impure(_), _) => (Outcome::Floundered, "has no logical reading"),
            (Goal::Constraint(Constraint::Condition(condition)), _) if condition.decide().is_err() => {
                (Outcome::Floundered, "cannot be evaluated")
            }
            _ => (Outcome::Floundered, "is not ground"),
        };
        let causes = state.literals.iter().zip(&state.stuck).take(count).map(|each| (cause(each), each.0));
        causes
            .min_by_key(|((outcome, _), _)| *outcome)
            .map_or(Tree::leaf(Outcome::Open, None), |((outcome, why), goal)| {
                Tree::leaf(outcome, Some(format!("{} {why}", line.literal(goal))))
            })
    }

    fn children(&mut self, state: &State, selected: &[usize], depth: usize) -> Vec<Tree> {
        let mut named = state.literals.vars();
        named.retain(|var| self.source.name(*var).as_str() != "_");
        let mut states = vec![State { bound: unbound(named), used: Vec::new(), ..state.clone() }];
        let mut is_cut = false;
        for (done, &place) in selected.iter().enumerate() {
            // The later literals may rule out most of what the earlier ones give.
            let most = if done + 1 == selected.len() { WIDEST } else { 8 * WIDEST };
            states =
                states.iter().flat_map(|state| self.resolved(state, place, depth, most + 1)).take(most + 1).collect();
            is_cut |= states.len() > most;
            states.truncate(most);
        }
        let mut children: Vec<Tree> = Vec::new();
        for mut child in states {
            for &place in selected.iter().rev() {
                child.literals.remove(place);
                child.stuck.remove(place);
            }
            if self.rule == Rule::Leftmost {
                let added = child.literals.len() + 1 - state.literals.len();
                child.literals.rotate_right(added);
            }
            children.push(self.node(child, depth));
        }
        if is_cut {
            children.push(Tree::leaf(Outcome::Open, Some("more branches are not shown".to_owned())));
        } else if children.is_empty() {
            children.push(Tree::leaf(Outcome::Failed, None));
        }
        children
    }

    /// The results of resolving one literal. It stays in its place, and the body joins the end.
    fn resolved(&self, state: &State, place: usize, depth: usize, most: usize) -> Vec<State> {
        let (mut bindings, mut constraints) = (Bindings::default(), state.constraints.clone());
        match &state.literals[place].goal {
            Goal::Call(atom) => {
                let suffix = depth.to_string();
                let child = |resolvent: Resolvent| {
                    let mut child = state.under(&resolvent.bindings, resolvent.constraints, resolvent.body);
                    child.used.extend((self.source.kind(atom.pred) == Kind::Written).then_some(resolvent.citation));
                    child
                };
                return self.source.resolvents(atom, &state.constraints, &suffix).take(most).map(child).collect();
            }
            Goal::Equal(left, right) if !bindings.unify(left, right) => return Vec::new(),
            Goal::Constraint(constraint) => constraints.push(constraint.clone()),
            _ => {}
        }
        satisfiable(&constraints, &mut bindings)
            .map(|left| state.under(&bindings, left, Vec::new()))
            .into_iter()
            .collect()
    }
}
