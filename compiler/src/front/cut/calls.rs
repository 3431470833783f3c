//! Which arguments Prolog would find bound at each call. A call is taken to bind all its variables.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::callees::Callees;
use super::clause::{FlatClause, Inputs, fails};
use crate::front::lower::aggregate::{is_aggregate, is_committed};
use crate::front::syntax::Variable;
use crate::front::written::{Control, Placed, grammar_body, is_test};
use crate::ir::{Comparison, Functor, Span, Term, Terms, Var, VarSet, deep};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Given {
    Ground,
    /// A variable that nothing has touched.
    Free,
    Partial,
    /// Unbound under a negation that does not keep it, which so asks about each of its values.
    Asked,
}

/// The ways in which each predicate is called, each with the first such call.
pub type Calls = IndexMap<Functor, IndexMap<Vec<Given>, Span>>;

/// Past this many ways to call one predicate, a further one counts as all `Partial`.
const MOST_PATTERNS: usize = 32;

/// What is known of a clause's variables at some goal.
#[derive(Clone, Default)]
struct State {
    ground: FxHashSet<Var>,
    touched: FxHashSet<Var>,
    /// Those that a negation asks about.
    asked: FxHashSet<Var>,
    /// How often the clause has each, and those that its query shows.
    counts: Rc<FxHashMap<Var, usize>>,
    answers: Rc<VarSet>,
    /// Those that a test met before they were ground.
    tested: FxHashSet<Var>,
    /// The equations with no ground side yet.
    equations: Vec<[Term; 2]>,
}

impl State {
    fn at(head: &[Term], pattern: &[Given]) -> State {
        let vars = |wanted: Given| {
            head.iter().zip(pattern).filter(move |(_, given)| **given == wanted).flat_map(|(arg, _)| arg.vars())
        };
        State {
            ground: vars(Given::Ground).collect(),
            touched: vars(Given::Partial).collect(),
            asked: vars(Given::Asked).collect(),
            ..State::default()
        }
    }

    /// The same, in a clause of these terms.
    fn within<'t>(self, terms: impl IntoIterator<Item = &'t Term>) -> State {
        let mut counts: FxHashMap<Var, usize> = FxHashMap::default();
        terms.into_iter().for_each(|term| term.for_each_var(|var| *counts.entry(var).or_default() += 1));
        State { counts: Rc::new(counts), ..self }
    }

    /// The variables of a goal that the rest of its clause has too, or that its query shows.
    fn shared(&self, goal: &Term) -> VarSet {
        let inside = State::default().within([goal]).counts;
        let is_shown = |var: &Var| self.answers.contains(var) && !matches!(goal.parts(), Some(("forall", _)));
        goal.vars().into_iter().filter(|var| self.counts.get(var) > inside.get(var) || is_shown(var)).collect()
    }

    fn is_ground(&self, term: &Term) -> bool {
        term.all_vars(|var| self.ground.contains(&var))
    }

    fn bind(&mut self, term: &Term) {
        self.ground.extend(term.vars());
        while let Some(place) = self.equations.iter().position(|sides| sides.iter().any(|side| self.is_ground(side))) {
            self.ground.extend(self.equations.swap_remove(place).to_vec().vars());
        }
    }

    fn equate(&mut self, left: &Term, right: &Term) {
        // A variable that is put into a term is still free.
        let free = [left, right].into_iter().filter_map(Term::as_var).filter(|var| !self.touched.contains(var));
        let free: VarSet = free.collect();
        self.touched.extend(if free.is_empty() { vec![left.clone(), right.clone()].vars() } else { free });
        self.equations.push([left.clone(), right.clone()]);
        self.bind(&Term::nil());
    }

    fn test(&mut self, term: &Term) {
        self.tested.extend(term.vars().into_iter().filter(|var| !self.ground.contains(var)));
    }

    fn join(&mut self, other: State) {
        self.touched.extend(self.ground.symmetric_difference(&other.ground).copied().chain(other.touched));
        self.ground.retain(|var| other.ground.contains(var));
        self.tested.extend(other.tested);
        self.equations.retain(|each| other.equations.contains(each));
    }

    fn pattern(&self, args: &[Term]) -> Vec<Given> {
        let is_alone = |var: Var| args.iter().filter(|arg| arg.mentions(var)).count() == 1;
        let given = |arg: &Term| match arg.as_var() {
            _ if self.is_ground(arg) => Given::Ground,
            _ if arg.all_vars(|var| self.ground.contains(&var) || self.asked.contains(&var)) => Given::Asked,
            Some(var) if !self.touched.contains(&var) && is_alone(var) => Given::Free,
            _ => Given::Partial,
        };
        args.iter().map(given).collect()
    }
}

pub type Outputs = FxHashMap<(Term, Span), VarSet>;

/// Follows calls from some goals.
pub struct Search<'c> {
    callees: &'c Callees<'c>,
    pub calls: Calls,
    /// Whether some goal is only known when it runs, so that there may be other calls.
    pub calls_unknown: bool,
    /// Whether it follows the goals of aggregates, which run with their cuts as they are written.
    pub enters_aggregates: bool,
    /// The outputs of each `once/1` and its kin, by the goal and its place. One with a partly bound variable is missing.
    pub outputs: Outputs,
    open: IndexSet<(Functor, Vec<Given>)>,
    /// The next number for a variable of a grammar body, far above those of any clause.
    unused: u32,
}

impl<'c> Search<'c> {
    pub fn new(callees: &'c Callees<'c>) -> Search<'c> {
        Search {
            callees,
            calls: Calls::default(),
            calls_unknown: false,
            enters_aggregates: true,
            outputs: Outputs::default(),
            open: IndexSet::default(),
            unused: 1 << 30,
        }
    }

    /// Adds a goal with these variables, of which some are ground.
    pub fn ask(&mut self, goal: &Placed, variables: &[Variable], ground: &[Var]) {
        self.query(goal, variables, ground);
        self.finish();
    }

    /// The same, without following its calls.
    pub fn query(&mut self, goal: &Placed, variables: &[Variable], ground: &[Var]) {
        let named = variables.iter().zip(0..).filter(|(variable, _)| !variable.name.as_str().starts_with('_'));
        let answers = Rc::new(named.map(|(_, number)| Var(number)).collect());
        self.body(
            goal,
            &mut State { ground: ground.iter().copied().collect(), answers, ..State::default() }.within([&goal.term]),
        );
    }

    /// Goes through a clause, for a call with these arguments, without following its calls.
    fn clause(&mut self, clause: &FlatClause, pattern: &[Given]) -> State {
        let terms = clause.goals.iter().chain([&clause.head]).map(|part| &part.term);
        let mut state = State::at(clause.head.term.args(), pattern).within(terms);
        clause.goals.iter().for_each(|goal| self.body(goal, &mut state));
        state
    }

    /// Adds a call.
    pub fn enter(&mut self, functor: Functor, pattern: Vec<Given>, span: Span) {
        self.note(functor, pattern, span);
        self.finish();
    }

    fn note(&mut self, functor: Functor, mut pattern: Vec<Given>, span: Span) {
        let known = self.calls.entry(functor).or_default();
        if known.len() >= MOST_PATTERNS && !known.contains_key(&pattern) {
            pattern.fill(Given::Partial);
        }
        if !known.contains_key(&pattern) {
            known.insert(pattern.clone(), span);
            self.open.insert((functor, pattern));
        }
    }

    fn finish(&mut self) {
        let rules = &self.callees.rules;
        while let Some((functor, pattern)) = self.open.pop() {
            for rule in rules.predicates.get(&functor).into_iter().flat_map(|predicate| rules.clauses(predicate)) {
                if let Some(body) = &rule.body {
                    self.body(
                        body,
                        &mut State::at(rule.head_args(), &pattern).within(rule.head_args().iter().chain([&body.term])),
                    );
                }
            }
        }
    }

    fn body(&mut self, body: &Placed, state: &mut State) {
        if let Some(("phrase", [grammar, text, rest @ ..])) = body.term.parts()
            && grammar.name().is_some()
            && self.callees.of(&body.term).is_empty()
        {
            let goal = grammar_body(&body.arg(0), text, rest.first().unwrap_or(&Term::nil()), &mut self.unused);
            return deep(|| self.body(&goal, state));
        }
        deep(|| match self.callees.rules.goal(body) {
            Control::And(first, rest) | Control::If { condition: first, then: rest, otherwise: None } => {
                self.body(&first, state);
                self.body(&rest, state);
            }
            Control::Or(first, other) => self.either(&[first], &other, state),
            Control::If { condition, then, otherwise: Some(other) } => self.either(&[condition, then], &other, state),
            Control::Not(inner) => {
                let mut inside = state.clone();
                inside.asked.extend(state.shared(&body.term));
                self.body(&inner, &mut inside);
                state.tested = inside.tested;
            }
            Control::Meta(inner) => {
                let parts = body.term.functor().map_or(("", 0), Functor::parts);
                self.note_outputs(body, state);
                if self.enters_aggregates || !is_aggregate(parts) {
                    self.body(&inner, &mut state.clone());
                }
                match (parts.0, body.term.args()) {
                    ("findall", [_, _, results @ ..]) => results.iter().for_each(|result| state.bind(result)),
                    ("aggregate_all", [.., result]) => state.bind(result),
                    _ => state.bind(&body.term),
                }
            }
            Control::Call(call) => self.call(&call, state),
        });
    }

    fn note_outputs(&mut self, goal: &Placed, state: &State) {
        if !goal.term.functor().is_some_and(|functor| is_committed(functor.parts())) {
            return;
        }
        let mut outputs = state.shared(&goal.term);
        // `\+ memberchk(X, L)` asks which values are not in the list.
        let is_test = goal.term.args().len() > 1;
        outputs.retain(|var| !(state.ground.contains(var) || is_test && state.asked.contains(var)));
        if !outputs.iter().any(|var| state.touched.contains(var)) {
            self.outputs.insert((goal.term.clone(), goal.span()), outputs);
        }
    }

    fn either(&mut self, first: &[Placed], other: &Placed, state: &mut State) {
        let mut second = state.clone();
        first.iter().for_each(|goal| self.body(goal, state));
        self.body(other, &mut second);
        state.join(second);
    }

    fn call(&mut self, call: &Placed, state: &mut State) {
        let callees = self.callees.of(&call.term);
        for functor in callees {
            self.note(*functor, state.pattern(call.term.args()), call.span());
        }
        if callees.is_empty() {
            self.note_outputs(call, state);
        }
        match call.term.parts().filter(|_| callees.is_empty()) {
            Some(("=", [left, right])) => return state.equate(left, right),
            Some(("is", [_, expression])) => state.test(expression),
            Some((name, [_, _])) if Comparison::named(name).is_some() => return state.test(&call.term),
            Some(("dif", [_, _])) => return,
            Some(_) if is_test(&call.term) => return state.test(&call.term),
            Some(("length", [list, length])) => {
                state.touched.extend(list.vars());
                return state.bind(length);
            }
            Some(("same_length", [_, _])) => return state.touched.extend(call.term.vars()),
            Some((
                "call" | "phrase" | "maplist" | "foldl" | "include" | "exclude" | "partition" | "convlist",
                [goal, ..],
            )) if goal.name().is_none() => {
                self.calls_unknown = true;
            }
            // A list stands for its items.
            Some(("maplist" | "foldl" | "convlist", [_, lists @ ..])) => self.closure(call, lists, state),
            Some(("include" | "exclude" | "partition", [_, list, ..])) => {
                self.closure(call, std::slice::from_ref(list), state)
            }
            _ => {}
        }
        state.bind(&call.term);
    }

    fn closure(&mut self, call: &Placed, args: &[Term], state: &State) {
        if call.arg(0).term.name().is_some() {
            self.body(&call.arg(0).extended(args), &mut state.clone());
        }
    }
}

/// The call in which just the outputs are unbound.
pub fn call_for(inputs: &Inputs) -> Vec<Given> {
    inputs.iter().map(|is_input| if *is_input { Given::Ground } else { Given::Free }).collect()
}

/// The outputs of each `once/1` and its kin in a clause, under a mode.
pub fn outputs(callees: &Callees, clause: &FlatClause, inputs: &Inputs) -> Outputs {
    let mut search = Search::new(callees);
    search.clause(clause, &call_for(inputs));
    search.outputs
}

/// What it takes to count an unbound argument as an output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Evidence {
    /// Some clause binds it, since a call is known to leave it unbound.
    Binds,
    /// Every clause makes it ground.
    Computes,
}

/// The inputs of a call: its ground arguments, and those that the clauses do not compute. Earlier ones are inputs first.
pub fn inputs(callees: &Callees, clauses: &[FlatClause], pattern: &[Given], evidence: Evidence) -> Inputs {
    let mut inputs: Inputs = pattern.iter().map(|given| *given == Given::Ground).collect();
    let clauses: Vec<&FlatClause> = clauses.iter().filter(|clause| !clause.goals.iter().any(fails)).collect();
    loop {
        let pattern = call_for(&inputs);
        let ends: Vec<State> = clauses.iter().map(|clause| Search::new(callees).clause(clause, &pattern)).collect();
        let is_computed = |column: usize| {
            let args = || clauses.iter().map(|clause| &clause.head.term.args()[column]).zip(&ends);
            let is_bound = |(arg, end): (&Term, &State)| {
                end.is_ground(arg) || arg.as_var().is_none_or(|var| end.touched.contains(&var))
            };
            args().any(is_bound)
                && args().all(|(arg, end)| {
                    !arg.any_var(|var| end.tested.contains(&var)) && (evidence == Evidence::Binds || end.is_ground(arg))
                })
        };
        match (0..inputs.len()).find(|column| !inputs[*column] && !is_computed(*column)) {
            Some(column) => inputs[column] = true,
            None => return inputs,
        }
    }
}
