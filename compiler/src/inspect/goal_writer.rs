//! Goals as text. A generated predicate is written as the formula that it stands for.

use std::cell::{Cell, RefCell};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::instance::fresh_constant_name;
use super::view::{PredicateKind, ProgramView};
use crate::front::syntax::Printer;
use crate::ir::control::{self, Text};
use crate::ir::notation::aggregate;
use crate::ir::notation::clause::{constraint_text, underscored};
use crate::ir::{
    Aggregate, Atom, Bindings, Clause, Constraint, Fold, Goal, Literal, Origin, Symbol, Term, Terms, Var, deep,
};

/// The most compound terms shown of one argument. A term that shares subterms can be exponentially long as text.
const LARGEST: usize = 60;

/// `text where c1, c2`
pub fn with_constraints(text: String, constraints: &[String]) -> String {
    if constraints.is_empty() { text } else { format!("{text} where {}", constraints.join(", ")) }
}

/// Writes one line of text, in which different variables have different names.
pub(super) struct GoalWriter<'a> {
    view: &'a ProgramView<'a>,
    names: RefCell<FxHashMap<Var, Symbol>>,
    /// The variables that print in place of fresh constants, and of what is left out.
    stand_ins: RefCell<FxHashMap<Symbol, Var>>,
    has_fresh_constant: Cell<bool>,
}

impl<'a> GoalWriter<'a> {
    /// A writer for a line about these things. The oldest variable has the first claim to a name.
    pub fn about(view: &'a ProgramView<'a>, subject: &impl Terms) -> GoalWriter<'a> {
        let writer = GoalWriter {
            view,
            names: RefCell::default(),
            stand_ins: RefCell::default(),
            has_fresh_constant: Cell::new(false),
        };
        let mut vars: Vec<Var> = Vec::new();
        subject.for_each_var(|var| vars.push(var));
        for (count, var) in vars.into_iter().sorted().dedup_with_count() {
            if count > 1 || view.name(var).as_str() != "_" {
                writer.assign_name(var);
            }
        }
        writer
    }

    /// Whether it has written a fresh constant.
    pub fn has_fresh_constant(&self) -> bool {
        self.has_fresh_constant.get()
    }

    fn assign_name(&self, var: Var) -> Symbol {
        let (preferred, mut names) = (self.view.name(var), self.names.borrow_mut());
        let candidate = |serial: usize| match (preferred.as_str(), serial) {
            ("_", _) => underscored(serial),
            (_, 0) => preferred,
            _ => Symbol::new(&format!("{preferred}_{serial}")),
        };
        let name = (0..).map(candidate).find(|name| !names.values().contains(name)).unwrap_or(preferred);
        *names.entry(var).or_insert(name)
    }

    fn name(&self, var: Var) -> Symbol {
        let (known, preferred) = (self.names.borrow().get(&var).copied(), self.view.name(var));
        known.unwrap_or_else(|| if preferred.as_str() == "_" { preferred } else { self.assign_name(var) })
    }

    fn stand_in(&self, text: &str) -> Term {
        let name = Symbol::new(text);
        Term::Var(*self.stand_ins.borrow_mut().entry(name).or_insert_with(|| self.view.fresh(name)))
    }

    fn abridged(&self, term: &Term, room: &mut usize) -> Term {
        match (fresh_constant_name(term), term.name()) {
            (Some(name), _) => {
                self.has_fresh_constant.set(true);
                self.stand_in(&format!("‹{name}›"))
            }
            (_, Some(_)) if !term.args().is_empty() && *room == 0 => self.stand_in("…"),
            (_, Some(name)) if !term.args().is_empty() => {
                *room -= 1;
                Term::apply(name, term.args().iter().map(|arg| self.abridged(arg, room)))
            }
            _ => term.clone(),
        }
    }

    fn shown<T: Terms>(&self, holder: &T) -> T {
        holder.map_terms(&mut |term| self.abridged(term, &mut { LARGEST }))
    }

    fn applied(&self, name: impl Into<Symbol>, args: &Vec<Term>) -> String {
        self.printed(&Term::apply(name, self.shown(args)))
    }

    fn printed(&self, term: &Term) -> String {
        Printer::new(&self.view.loaded.dialect.operators, &|var| self.name(var)).term(term, 999)
    }

    pub fn term(&self, term: &Term) -> String {
        self.printed(&self.shown(term))
    }

    pub fn equation(&self, left: &Term, right: &Term) -> String {
        self.applied("=", &vec![left.clone(), right.clone()])
    }

    pub fn constraint(&self, constraint: &Constraint) -> String {
        let operators = &self.view.loaded.dialect.operators;
        let mut spare = || self.assign_name(self.view.fresh(Symbol::new("_")));
        constraint_text(&self.shown(constraint), (operators, operators), &|var| self.name(var), &mut spare)
    }

    /// Some text, and the constraints that it holds under.
    pub fn provided(&self, text: String, constraints: &[Constraint]) -> String {
        with_constraints(text, &self.constraints(constraints))
    }

    /// The text of each constraint but for the sorts, which go without saying.
    pub fn constraints<'c>(&self, constraints: impl IntoIterator<Item = &'c Constraint>) -> Vec<String> {
        constraints.into_iter().filter(|each| each.sorted().is_none()).map(|each| self.constraint(each)).collect()
    }

    fn aggregate(&self, atom: &Atom, aggregate: Aggregate, mut goal: Clause) -> String {
        let (results, is_first) = (&atom.args[aggregate.inputs..], aggregate.fold == Fold::First);
        if is_first {
            goal = Bindings::unifier(results, &goal.head[aggregate.inputs..]).unwrap_or_default().apply(&goal);
        }
        let term = |term: &Term| self.term(term);
        aggregate::text(aggregate, &goal, &self.conjuncts(&goal.body), results.first().unwrap_or(&Term::nil()), term)
    }

    fn conjuncts(&self, body: &[Literal]) -> Vec<String> {
        control::conjuncts(
            body.iter().map(|literal| {
                control::of(&literal.goal).map_or_else(|| Text::Goal(self.literal(literal)), Text::Control)
            }),
        )
    }

    pub fn atom(&self, atom: &Atom) -> String {
        if let Some((aggregate, goal)) = self.view.aggregate_goal(atom) {
            return self.aggregate(atom, aggregate, goal);
        }
        if self.view.kind(atom.pred) != PredicateKind::Formula {
            let Atom { pred, args } = self.view.program.uncopied(atom);
            return self.applied(self.view.program[pred].functor.name, &args);
        }
        match &self.branches(atom)[..] {
            [] => "fail".to_owned(),
            [only] if self.view.program[atom.pred].origin == Origin::Query => self.body(only),
            [only] => self.operand(only),
            several => format!("({})", several.iter().map(|branch| self.body(branch)).join(" ; ")),
        }
    }

    /// `head :- body`
    pub fn clause(&self, head: &Atom, body: &[Literal]) -> String {
        if body.is_empty() { self.atom(head) } else { format!("{} :- {}", self.atom(head), self.body(body)) }
    }

    pub fn body(&self, body: &[Literal]) -> String {
        if body.is_empty() { "true".to_owned() } else { self.conjuncts(body).join(", ") }
    }

    pub fn literal(&self, literal: &Literal) -> String {
        deep(|| match &literal.goal {
            Goal::Call(atom) => self.atom(atom),
            Goal::Not(atom) => self.negation(atom, self.view.loaded.sources.snippet(literal.span)),
            Goal::Equal(left, right) => self.equation(left, right),
            Goal::Constraint(constraint) => self.constraint(constraint),
            Goal::Undefined => "undefined".to_owned(),
            Goal::Control(control) => control::conjuncts([Text::Control(*control)]).concat(),
            Goal::Impure(functor) => self.applied(functor.name, &vec![self.stand_in("…"); functor.arity]),
        })
    }

    fn operand(&self, body: &[Literal]) -> String {
        if body.len() > 1 { format!("({})", self.body(body)) } else { self.body(body) }
    }

    pub fn branches(&self, atom: &Atom) -> Vec<Vec<Literal>> {
        self.view.matching_clauses(atom, &[], "").map(|matched| matched.body).collect()
    }

    /// The condition and the action of a negation with these branches, if its text is a `forall` or an `all`.
    pub fn implication<'b>(&self, branches: &'b [Vec<Literal>], written: &str) -> Option<(&'b [Literal], Literal)> {
        let is_universal = ["forall(", "all("].iter().any(|word| written.starts_with(word));
        if let [body] = branches
            && let [condition @ .., last] = &body[..]
            && is_universal
            && !condition.is_empty()
            && let [goal] = &self.view.program.negated(&last.goal, last.span, |name| self.view.fresh(name.into()))[..]
        {
            return Some((condition, Literal::new(goal.clone(), Default::default())));
        }
        None
    }

    /// A negation, with the connective that its text has if that says the same.
    fn negation(&self, atom: &Atom, written: &str) -> String {
        let branches =
            if self.view.kind(atom.pred) == PredicateKind::Formula { self.branches(atom) } else { Vec::new() };
        if let Some((condition, action)) = self.implication(&branches, written) {
            let action = self.literal(&action);
            return format!("forall({}, {action})", self.operand(condition));
        }
        let inner = if let [only] = &branches[..] { self.operand(only) } else { self.atom(atom) };
        let is_named_local = |var: &Var| !atom.mentions(*var) && !self.view.name(*var).as_str().starts_with('_');
        let locals = branches.vars().into_iter().filter(is_named_local).map(|var| self.name(var)).join(",");
        // Out of its clause, `\+` would not show which variables are its own.
        match (written.starts_with("\\+") && atom.all_vars(|_| false), locals.is_empty()) {
            (true, _) => format!("\\+ {inner}"),
            (false, true) => format!("not {inner}"),
            (false, false) => format!("not some([{locals}], {inner})"),
        }
    }
}
