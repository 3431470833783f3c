//! Operations on single clauses that the analyses and the rules share.

use indexmap::IndexSet;
use obvert_runtime::unstable::Decision;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{
    Atom, Bindings, Clause, Constraint, Goal, Literal, Matcher, Provenance, Solved, Span, Symbol, Term, Terms, Test,
    Var, VarSet, solve_for_floats,
};

/// The result of a rule that may show a clause to be false, or be too costly to apply.
pub enum Solution {
    /// The clause, with no equation left and its constraints in solved form.
    Solved(Clause),
    /// The constraints cannot hold together.
    False,
    /// Substituting would make the clause larger than allowed.
    TooLarge,
}

/// The nodes that solving a clause's equations may give, before it is better left as it is.
pub fn room_for(clause: &Clause) -> usize {
    /// `X = f(Y, Y), Y = f(Z, Z), ...` grows exponentially when it is solved. A linear bound stops only such chains.
    const GROWTH_FACTOR: usize = 20;
    /// The nodes that even the smallest clause may grow to.
    const BASE_NODES: usize = 2000;
    GROWTH_FACTOR * clause.nodes() + BASE_NODES
}

/// Solves a clause's equations and constraints, unless that gives more than `most` nodes.
pub fn solved(clause: &Clause, most: usize) -> Solution {
    let mut clause = clause.clone();
    loop {
        let mut bindings = Bindings::default();
        let unified = clause
            .goals()
            .all(|goal| if let Goal::Equal(left, right) = goal { bindings.unify(left, right) } else { true });
        if !unified {
            return Solution::False;
        }
        if !bindings.is_empty() && bindings.applied_size(&clause) > most {
            return Solution::TooLarge;
        }
        clause.body.retain(|literal| !matches!(literal.goal, Goal::Equal(..)));
        let constraints: Vec<Constraint> = clause.goals().filter_map(Goal::constraint).cloned().collect();
        let Some(needed) = solve_for_floats(&constraints, &mut bindings) else { return Solution::False };
        if bindings.is_empty() {
            bind_first_root(&clause, &mut bindings);
        }
        if bindings.is_empty() {
            keep_constraints(&mut clause, needed);
            return Solution::Solved(clause.tidied());
        }
        for var in bindings.domain() {
            // A variable that had no name takes that of one that it replaces.
            let survivor = bindings
                .apply(&Term::Var(var))
                .as_var()
                .filter(|other| clause.names[other.index()].as_str().starts_with('_'));
            if let Some(survivor) = survivor.filter(|_| !clause.names[var.index()].as_str().starts_with('_')) {
                let (old, new) = (clause.names[survivor.index()], clause.names[var.index()]);
                clause.names[survivor.index()] = if old.as_str() == "_" { new } else { old };
            }
        }
        clause = bindings.apply(&clause);
    }
}

/// Solves an equation of CLP whose only variable is new there.
fn bind_first_root(clause: &Clause, bindings: &mut Bindings) {
    for (place, goal) in clause.goals().enumerate() {
        if let Some(equation) =
            goal.constraint().and_then(Constraint::condition).filter(|each| matches!(each.test, Test::Clp(..)))
            && let Ok(Decision::Assigns(var, value)) = equation.decide()
            && !clause.head.mentions(var)
            && is_new(&clause.body, place, var)
        {
            bindings.unify(&Term::Var(var), &value);
            return;
        }
    }
}

/// Puts each constraint into solved form, and keeps the first copy of each needed one and of each atom.
fn keep_constraints(clause: &mut Clause, needed: Vec<Constraint>) {
    let mut needed: IndexSet<Constraint, FxBuildHasher> = needed.into_iter().collect();
    let mut seen: FxHashSet<Goal> = FxHashSet::default();
    let is_short = clause.body.len() < 2;
    clause.body.retain_mut(|literal| match &mut literal.goal {
        Goal::Constraint(constraint) => {
            if let Some(Solved::Depends(solved)) = constraint.disequation().map(|disequation| disequation.solve()) {
                *constraint = Constraint::Differ(solved);
            }
            needed.swap_remove(constraint)
        }
        goal => is_short || seen.insert(goal.clone()),
    });
    // The sort of a compound term has passed to the variables in it. The caller sees to the assured ones of the head.
    let (head, span) = (&clause.head, clause.span);
    let sorts = needed
        .into_iter()
        .filter(|each| each.sorted().is_some() && !(each.is_assured() && each.all_vars(|var| head.mentions(var))));
    clause.body.splice(0..0, sorts.map(|sort| Literal::new(Goal::Constraint(sort), span)));
}

/// The clause with the literal at `place` replaced by the body of `definition`, and the equations
/// between the literal's arguments and that clause's head. They are not solved. Each literal keeps its provenance.
pub fn spliced(clause: &Clause, place: usize, definition: &Clause) -> Clause {
    let span = clause.body[place].span;
    let args = clause.body[place].goal.atom().map_or(&[][..], |atom| &atom.args);
    let definition = definition.shifted(clause.names.len() as u32);
    let equations = args
        .iter()
        .zip(definition.head)
        .map(|(arg, parameter)| Literal::new(Goal::Equal(arg.clone(), parameter), span));
    let mut result = clause.clone();
    result.body.splice(place..=place, equations.chain(definition.body));
    result.names.extend(definition.names);
    result
}

/// The variable that a goal computes from the `known` ones, by `is` or by an equation of CLP, if it is not among them.
pub fn computed(goal: &Goal, known: &VarSet) -> Option<Var> {
    goal.constraint()?.condition()?.computed(|var| known.contains(&var))
}

/// The same for the literal at a place in a body. An equation of CLP only tests a variable that an earlier goal may give
/// a float or an expression.
pub fn computed_at(body: &[Literal], place: usize, known: &VarSet) -> Option<Var> {
    let goal = &body[place].goal;
    computed(goal, known).filter(|var| !goal.is_clp() || is_new(body, place, *var))
}

/// Whether nothing before a place can give a variable a value, and nothing makes it a float.
fn is_new(body: &[Literal], place: usize, var: Var) -> bool {
    let gives = |goal: &Goal| {
        goal.mentions(var)
            && goal.constraint().is_none_or(|each| each.condition().is_some_and(|each| each.test == Test::Is))
    };
    !body[..place].iter().any(|earlier| gives(&earlier.goal))
        && !body.iter().any(|literal| literal.goal.says_float(var))
}

/// The clause `head :- body` over some of the variables of a larger one.
pub fn part(whole: &Clause, head: &VarSet, body: Vec<Literal>) -> Clause {
    Clause::tidy(&head.iter().copied().map(Term::Var).collect(), &body, &whole.names, whole.span)
}

/// A fact whose arguments are variables with these names.
pub fn general_fact(names: Vec<Symbol>, span: Span) -> Clause {
    Clause { head: (0..names.len() as u32).map(Term::var).collect(), body: Vec::new(), names, span }
}

/// A name for a variable that stands where a clause has this argument.
pub fn column_name(clause: &Clause, arg: &Term) -> Symbol {
    match arg.as_var() {
        Some(var) => clause.names[var.index()],
        None if arg.is_nil() || arg.as_cons().is_some() => Symbol::new("L"),
        None => Symbol::new("_"),
    }
}

/// Whether a literal is an atom that its definition started with. Only atoms can make a loop, so no other counts.
pub fn is_inherited(literal: &Literal) -> bool {
    literal.goal.atom().is_some() && literal.provenance == Provenance::Inherited
}

/// The clause with this provenance for all of its literals.
pub fn with_provenance(clause: &Clause, provenance: Provenance) -> Clause {
    let mut clause = clause.clone();
    for literal in &mut clause.body {
        literal.provenance = provenance;
    }
    clause
}

/// The partial matches that an [`embed`] may try where it runs on few pairs of clauses. The search is exponential.
pub const THOROUGH: usize = 2000;

/// The ways in which a substitution, grown from `matcher`, makes each of `patterns` one of `goals`.
/// `accept` sees each with the places of those goals, until it returns `true`. Gives up after `effort` tries.
pub fn embed(
    patterns: &[&Goal],
    goals: &[&Goal],
    matcher: &Matcher,
    effort: usize,
    accept: &mut impl FnMut(&Matcher, &[usize]) -> bool,
) -> bool {
    let mut open: Vec<(Matcher, Vec<usize>)> = vec![(matcher.clone(), Vec::new())];
    for _ in 0..effort {
        let Some((matcher, places)) = open.pop() else { break };
        let Some(pattern) = patterns.get(places.len()) else {
            if accept(&matcher, &places) {
                return true;
            }
            continue;
        };
        for (place, goal) in goals.iter().enumerate().rev() {
            open.extend(match_goal(pattern, goal, &matcher).map(|matcher| (matcher, [&places[..], &[place]].concat())));
        }
    }
    false
}

fn match_goal(pattern: &Goal, goal: &Goal, matcher: &Matcher) -> Option<Matcher> {
    let is_alike = match (pattern, goal) {
        (Goal::Call(Atom { pred: a, .. }), Goal::Call(Atom { pred: b, .. }))
        | (Goal::Not(Atom { pred: a, .. }), Goal::Not(Atom { pred: b, .. })) => a == b,
        (Goal::Constraint(a), Goal::Constraint(b)) => a.condition().map(|c| c.test) == b.condition().map(|c| c.test),
        (Goal::Equal(..), Goal::Equal(..)) => true,
        _ => pattern == goal,
    };
    if !is_alike {
        return None;
    }
    let mut matcher = matcher.clone();
    // A universal variable matches only itself, which applying the matcher checks.
    (matcher.extend(&pattern.terms(), &goal.terms()) && matcher.apply(pattern).as_ref() == Some(goal))
        .then_some(matcher)
}
