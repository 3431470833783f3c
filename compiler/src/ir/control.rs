//! The control of sequential clauses: reading it, writing it, and linking it as calls.
//!
//! ```text
//! p(X) :- ( a(X) -> b, ! ; c ).        p(X) :- '$level'(L), p(X, L).
//!                                      p(X, L) :- choice(X, L).
//!                                      choice(X, L) :- '$level'(M), choice(X, L, M).
//!                                      choice(X, L, M) :- a(X), '$cut'(M), b, '$cut'(L).
//!                                      choice(_, _, _) :- c.
//! ```

use std::sync::Arc;

use itertools::Itertools;

use super::{
    Atom, Clause, Control, Functor, Goal, Literal, PredId, Primitive, Procedure, Span, Symbol, Term, Terms, Var, deep,
};

/// The part of the control that a goal is, if it is one.
pub fn of(goal: &Goal) -> Option<Control> {
    if let Goal::Control(control) = goal { Some(*control) } else { None }
}

/// Whether some clauses drop answers by a cut or by `->`.
pub fn commits(clauses: &[Clause]) -> bool {
    clauses.iter().flat_map(Clause::goals).any(|goal| matches!(of(goal), Some(Control::Cut | Control::Then)))
}

/// A goal as text, or a part of the control between goals.
pub enum Text {
    /// A goal.
    Goal(String),
    /// A part of the control.
    Control(Control),
}

/// The text of each conjunct of a body.
pub fn conjuncts(parts: impl IntoIterator<Item = Text>) -> Vec<String> {
    // For each open bracket, the goals before it and the text so far within it.
    let (mut goals, mut open): (Vec<String>, Vec<(Vec<String>, String)>) = Default::default();
    for part in parts {
        match part {
            Text::Goal(text) => goals.push(text),
            Text::Control(Control::Cut) => goals.push("!".to_owned()),
            Text::Control(Control::Fail) => goals.push("fail".to_owned()),
            Text::Control(Control::Open) => open.push((std::mem::take(&mut goals), "(".to_owned())),
            Text::Control(control) => {
                let Some((before, mut text)) = open.pop() else { continue };
                let branch = if goals.is_empty() { "true".to_owned() } else { goals.drain(..).join(", ") };
                text = format!("{text} {branch} ");
                match control {
                    Control::Then => open.push((before, text + "->")),
                    Control::Else => open.push((before, text + ";")),
                    _ => goals = [before, vec![text + ")"]].concat(),
                }
            }
        }
    }
    goals
}

/// The stretches of some literals that a mark separates, outside any brackets.
pub fn split(literals: &[Literal], mark: Control) -> impl Iterator<Item = &[Literal]> {
    let mut depth = 0;
    literals.split(move |literal| {
        depth += nesting(literal);
        depth == 0 && of(&literal.goal) == Some(mark)
    })
}

/// The goals of a conjunction. One in brackets is all the literals from its `(` to its `)`.
pub fn goals(literals: &[Literal]) -> impl Iterator<Item = &[Literal]> {
    let mut depth = 0;
    literals.split_inclusive(move |literal| {
        depth += nesting(literal);
        depth == 0
    })
}

fn nesting(literal: &Literal) -> isize {
    match of(&literal.goal) {
        Some(Control::Open) => 1,
        Some(Control::Close) => -1,
        _ => 0,
    }
}

fn has_cut(literals: &[Literal]) -> bool {
    literals.iter().any(|literal| of(&literal.goal) == Some(Control::Cut))
}

/// Replaces the control in some procedures by calls. What those need is added after them.
pub(super) fn link(procedures: &mut Vec<Procedure>) {
    let has_control =
        |procedure: &Procedure| procedure.clauses.iter().flat_map(Clause::goals).any(|goal| of(goal).is_some());
    let wanted = procedures.iter().positions(has_control).collect_vec();
    if wanted.is_empty() {
        return;
    }
    let [level, cut] = [("$level", Primitive::Level), ("$cut", Primitive::Cut)].map(|(name, primitive)| {
        procedures
            .push(Procedure { primitive: Some(primitive), ..Procedure::new(Functor::new(name, 1), Arc::default()) });
        PredId(procedures.len() as u32 - 1)
    });
    for place in wanted {
        let Procedure { functor, clauses, .. } = procedures[place].clone();
        let mut linker = Linker { procedures, name: functor.name, level, cut };
        let is_cut = clauses.iter().any(|clause| has_cut(&clause.body));
        let linked = |clause: &Clause| {
            let own = own_level(clause);
            let head = clause.head.iter().cloned().chain(is_cut.then_some(own)).collect();
            part(clause, &head, linker.conjunction(clause, &clause.body))
        };
        let linked: Vec<Clause> = clauses.iter().map(linked).collect();
        let linked = if is_cut { vec![linker.with_level(linked)] } else { linked };
        procedures[place].clauses = linked.into();
    }
}

/// The variable for the level that a clause's cuts go back to.
fn own_level(clause: &Clause) -> Term {
    Term::var(clause.names.len() as u32)
}

/// The one for the level that a `->` in it goes back to.
fn choice_level(clause: &Clause) -> Term {
    Term::var(clause.names.len() as u32 + 1)
}

fn part(whole: &Clause, head: &Vec<Term>, body: Vec<Literal>) -> Clause {
    Clause::tidy(head, &body, &[&whole.names[..], &[Symbol::new("Level"); 2]].concat(), whole.span)
}

fn call(pred: PredId, args: Vec<Term>, span: Span) -> Literal {
    Literal::new(Goal::Call(Atom { pred, args }), span)
}

struct Linker<'a> {
    procedures: &'a mut Vec<Procedure>,
    name: Symbol,
    level: PredId,
    cut: PredId,
}

impl Linker<'_> {
    fn add(&mut self, clauses: Vec<Clause>) -> PredId {
        self.procedures.push(Procedure::new(Functor::new(self.name, clauses[0].head.len()), clauses.into()));
        PredId(self.procedures.len() as u32 - 1)
    }

    /// The clause that calls these with the present level for their last argument.
    fn with_level(&mut self, clauses: Vec<Clause>) -> Clause {
        let (width, span) = (clauses[0].head.len(), clauses[0].span);
        let args: Vec<Term> = (0..width as u32).map(Term::var).collect();
        let body =
            vec![call(self.level, args[width - 1..].to_vec(), span), call(self.add(clauses), args.clone(), span)];
        Clause { head: args[..width - 1].to_vec(), body, names: vec![Symbol::new("_"); width], span }
    }

    fn conjunction(&mut self, clause: &Clause, literals: &[Literal]) -> Vec<Literal> {
        let linked = |goal: &[Literal]| match of(&goal[0].goal) {
            Some(Control::Open) => deep(|| self.choice(clause, &goal[1..goal.len() - 1], goal[0].span)),
            Some(Control::Cut) => call(self.cut, vec![own_level(clause)], goal[0].span),
            Some(_) => Literal::new(Goal::Equal(Term::Int(0), Term::Int(1)), goal[0].span),
            None => goal[0].clone(),
        };
        goals(literals).map(linked).collect()
    }

    /// The variables that some of a clause's literals share with the rest of it.
    fn shared(clause: &Clause, literals: &[Literal]) -> Vec<Term> {
        let (literals, mut counts) = (literals.to_vec(), clause.occurrences());
        literals.for_each_var(|var| counts[var.index()] -= 1);
        literals.vars().into_iter().filter(|var: &Var| counts[var.index()] > 0).map(Term::Var).collect()
    }

    /// The call for what stands between two brackets.
    fn choice(&mut self, clause: &Clause, inside: &[Literal], span: Span) -> Literal {
        let branches =
            split(inside, Control::Else).map(|branch| split(branch, Control::Then).collect_vec()).collect_vec();
        let is_cut = branches.iter().any(|parts| parts.last().is_some_and(|body| has_cut(body)));
        let args: Vec<Term> =
            Linker::shared(clause, inside).into_iter().chain(is_cut.then(|| own_level(clause))).collect();
        let commits = branches.iter().any(|parts| parts.len() > 1);
        let head: Vec<Term> = args.iter().cloned().chain(commits.then(|| choice_level(clause))).collect();
        let branch = |parts: &Vec<&[Literal]>| {
            let body = match parts[..] {
                [condition, then] => {
                    let commit = call(self.cut, vec![choice_level(clause)], span);
                    [self.condition(clause, condition, span), vec![commit], self.conjunction(clause, then)].concat()
                }
                _ => self.conjunction(clause, parts[0]),
            };
            part(clause, &head, body)
        };
        let clauses: Vec<Clause> = branches.iter().map(branch).collect();
        let clauses = if commits { vec![self.with_level(clauses)] } else { clauses };
        call(self.add(clauses), args, span)
    }

    /// A cut in a condition only drops the choices of that.
    fn condition(&mut self, clause: &Clause, literals: &[Literal], span: Span) -> Vec<Literal> {
        let body = self.conjunction(clause, literals);
        if !has_cut(literals) {
            return body;
        }
        let args = Linker::shared(clause, literals);
        let entry = self.with_level(vec![part(clause, &[&args[..], &[own_level(clause)]].concat(), body)]);
        vec![call(self.add(vec![entry]), args, span)]
    }
}
