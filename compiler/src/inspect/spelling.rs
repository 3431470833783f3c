//! Goals as text. A generated predicate is written as the formula that it stands for.

use std::cell::{Cell, RefCell};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::instance::stranger_name;
use super::source::{Kind, Source};
use crate::front::syntax::Printer;
use crate::ir::notation::clause::{constraint_text, underscored};
use crate::ir::{Atom, Constraint, Goal, Literal, Origin, Symbol, Term, Terms, Var, deep};

/// The most compound terms shown of one argument.
const LARGEST: usize = 60;

/// One line of text, in which different variables have different names.
pub(super) struct Line<'a> {
    source: &'a Source<'a>,
    names: RefCell<FxHashMap<Var, Symbol>>,
    /// The variables that print in place of strangers, and of what is left out.
    stand_ins: RefCell<FxHashMap<Symbol, Var>>,
    has_stranger: Cell<bool>,
}

impl<'a> Line<'a> {
    /// A line about these things. The oldest variable has the first claim to a name.
    pub fn about(source: &'a Source<'a>, subject: &impl Terms) -> Line<'a> {
        let line =
            Line { source, names: RefCell::default(), stand_ins: RefCell::default(), has_stranger: Cell::new(false) };
        let mut vars: Vec<Var> = Vec::new();
        subject.for_each_var(|var| vars.push(var));
        for (count, var) in vars.into_iter().sorted().dedup_with_count() {
            if count > 1 || source.name(var).as_str() != "_" {
                line.christen(var);
            }
        }
        line
    }

    /// Whether a stranger has been written on it.
    pub fn has_stranger(&self) -> bool {
        self.has_stranger.get()
    }

    fn christen(&self, var: Var) -> Symbol {
        let (wish, mut names) = (self.source.name(var), self.names.borrow_mut());
        let candidate = |serial: usize| match (wish.as_str(), serial) {
            ("_", _) => underscored(serial),
            (_, 0) => wish,
            _ => Symbol::new(&format!("{wish}_{serial}")),
        };
        let name = (0..).map(candidate).find(|name| !names.values().contains(name)).unwrap_or(wish);
        *names.entry(var).or_insert(name)
    }

    fn name(&self, var: Var) -> Symbol {
        let (known, wish) = (self.names.borrow().get(&var).copied(), self.source.name(var));
        known.unwrap_or_else(|| if wish.as_str() == "_" { wish } else { self.christen(var) })
    }

    fn stand_in(&self, text: &str) -> Term {
        let name = Symbol::new(text);
        Term::Var(*self.stand_ins.borrow_mut().entry(name).or_insert_with(|| self.source.fresh(name)))
    }

    fn abridged(&self, term: &Term, room: &mut usize) -> Term {
        match (stranger_name(term), term.name()) {
            (Some(name), _) => {
                self.has_stranger.set(true);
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
        let term = Term::apply(name, self.shown(args));
        Printer::new(&self.source.loaded.dialect.operators, &|var| self.name(var)).term(&term, 999)
    }

    pub fn equation(&self, left: &Term, right: &Term) -> String {
        self.applied("=", &vec![left.clone(), right.clone()])
    }

    pub fn constraint(&self, constraint: &Constraint) -> String {
        let operators = &self.source.loaded.dialect.operators;
        let mut spare = || self.christen(self.source.fresh(Symbol::new("_")));
        constraint_text(&self.shown(constraint), (operators, operators), &|var| self.name(var), &mut spare)
    }

    /// `text where c1, c2`
    pub fn provided(&self, text: String, constraints: &[Constraint]) -> String {
        let provisos = self.constraints(constraints);
        if provisos.is_empty() { text } else { format!("{text} where {}", provisos.join(", ")) }
    }

    /// The text of each constraint but for the sorts, which go without saying.
    pub fn constraints<'c>(&self, constraints: impl IntoIterator<Item = &'c Constraint>) -> Vec<String> {
        constraints.into_iter().filter(|each| each.sorted().is_none()).map(|each| self.constraint(each)).collect()
    }

    pub fn atom(&self, atom: &Atom) -> String {
        if self.source.kind(atom.pred) != Kind::Formula {
            let Atom { pred, args } = self.source.as_written(atom);
            return self.applied(self.source.program[pred].functor.name, &args);
        }
        match &self.branches(atom)[..] {
            [] => "fail".to_owned(),
            [only] if self.source.program[atom.pred].origin == Origin::Query => self.body(only),
            [only] => self.operand(only),
            several => format!("({})", several.iter().map(|branch| self.body(branch)).join(" ; ")),
        }
    }

    /// `head :- body`
    pub fn clause(&self, head: &Atom, body: &[Literal]) -> String {
        if body.is_empty() { self.atom(head) } else { format!("{} :- {}", self.atom(head), self.body(body)) }
    }

    pub fn body(&self, body: &[Literal]) -> String {
        if body.is_empty() { "true".to_owned() } else { body.iter().map(|literal| self.literal(literal)).join(", ") }
    }

    pub fn literal(&self, literal: &Literal) -> String {
        deep(|| match &literal.goal {
            Goal::Call(atom) => self.atom(atom),
            Goal::Not(atom) => self.negation(atom, self.source.loaded.sources.snippet(literal.span)),
            Goal::Equal(left, right) => self.equation(left, right),
            Goal::Constraint(constraint) => self.constraint(constraint),
            Goal::Undefined => "undefined".to_owned(),
            Goal::Impure(functor) => self.applied(functor.name, &vec![self.stand_in("…"); functor.arity]),
        })
    }

    fn operand(&self, body: &[Literal]) -> String {
        if body.len() > 1 { format!("({})", self.body(body)) } else { self.body(body) }
    }

    fn branches(&self, atom: &Atom) -> Vec<Vec<Literal>> {
        self.source.resolvents(atom, &[], "").map(|resolvent| resolvent.body).collect()
    }

    /// A negation, with the connective that its text has if that says the same.
    fn negation(&self, atom: &Atom, written: &str) -> String {
        let branches = if self.source.kind(atom.pred) == Kind::Formula { self.branches(atom) } else { Vec::new() };
        let is_universal = ["forall(", "all("].iter().any(|word| written.starts_with(word));
        if let [body] = &branches[..]
            && let [condition @ .., last] = &body[..]
            && is_universal
            && !condition.is_empty()
            && let [goal] =
                &self.source.program.negated(&last.goal, last.span, |name| self.source.fresh(name.into()))[..]
        {
            let action = self.literal(&Literal::new(goal.clone(), Default::default()));
            return format!("forall({}, {action})", self.operand(condition));
        }
        let inner = if let [only] = &branches[..] { self.operand(only) } else { self.atom(atom) };
        let is_named_local = |var: &Var| !atom.mentions(*var) && !self.source.name(*var).as_str().starts_with('_');
        let locals = branches.vars().into_iter().filter(is_named_local).map(|var| self.name(var)).join(",");
        // Out of its clause, `\+` would not show which variables are its own.
        match (written.starts_with("\\+") && atom.all_vars(|_| false), locals.is_empty()) {
            (true, _) => format!("\\+ {inner}"),
            (false, true) => format!("not {inner}"),
            (false, false) => format!("not some([{locals}], {inner})"),
        }
    }
}
