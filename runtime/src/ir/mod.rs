//! Normal programs: what the compiler's passes rewrite and the machine runs.

mod primitive;

use std::sync::Arc;

use crate::relation::{Numbering, Relation};
use crate::solver::graph::Components;
use crate::solver::{Constraint, Disequation, Type, numeric_type};
use crate::term::span::Span;
use crate::term::{Functor, Symbol, Term, Terms, Var, VarSet, is_general};

pub use primitive::{Aggregate, Best, Control, Extreme, Fold, Primitive};

/// A predicate, by its place in its program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PredId(pub u32);

impl PredId {
    /// Its place, as an index.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A predicate with its arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    /// The predicate.
    pub pred: PredId,
    /// One term for each of its places.
    pub args: Vec<Term>,
}

/// One conjunct of a clause's body.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    /// An atom.
    Call(Atom),
    /// The negation of an atom. Its variables belong to the clause.
    Not(Atom),
    /// An equation.
    Equal(Term, Term),
    /// A disequation, arithmetic, a type test or a sort.
    Constraint(Constraint),
    /// The third truth value.
    Undefined,
    /// A Prolog goal with no logical reading. Reaching it is an error.
    Impure(Functor),
    /// Only in a sequential clause, and only until it is linked.
    Control(Control),
}

impl Goal {
    /// Whether it says that a variable is an integer.
    pub fn says_integer(&self) -> bool {
        self.constraint().and_then(numeric_type).is_some_and(|(_, kind)| kind == Type::Integer)
    }

    /// Whether it says that this variable is a float.
    pub fn says_float(&self, var: Var) -> bool {
        self.constraint().and_then(numeric_type) == Some((var, Type::Float))
    }

    /// Whether it is a constraint of CLP.
    pub fn is_clp(&self) -> bool {
        self.constraint().and_then(Constraint::condition).is_some_and(|condition| condition.test.numbers().is_some())
    }

    /// The atom, negated or not.
    pub fn atom(&self) -> Option<&Atom> {
        match self {
            Goal::Call(atom) | Goal::Not(atom) => Some(atom),
            _ => None,
        }
    }

    /// The atom, negated or not, to change.
    pub fn atom_mut(&mut self) -> Option<&mut Atom> {
        match self {
            Goal::Call(atom) | Goal::Not(atom) => Some(atom),
            _ => None,
        }
    }

    /// Whether it only gives a term its sort.
    pub fn is_sort(&self) -> bool {
        matches!(self, Goal::Constraint(Constraint::Sorted(..)))
    }

    /// Whether it only states a sort that every term in its place is known to have.
    pub fn is_assured(&self) -> bool {
        self.constraint().is_some_and(Constraint::is_assured)
    }

    /// The constraint, if it is one.
    pub fn constraint(&self) -> Option<&Constraint> {
        match self {
            Goal::Constraint(constraint) => Some(constraint),
            _ => None,
        }
    }

    /// The disequation, if it is one.
    pub fn disequation(&self) -> Option<&Disequation> {
        self.constraint()?.disequation()
    }
}

/// A goal, and the source text that it came from.
#[derive(Clone, Debug)]
pub struct Literal {
    /// The goal.
    pub goal: Goal,
    /// Its source.
    pub span: Span,
    /// Whether the compiler may fold it. The runtime does not look.
    pub provenance: Provenance,
}

/// How a literal came to be in a clause that is being unfolded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Provenance {
    /// The definition started with it. Folding such literals alone can make a loop.
    Inherited,
    /// An unfolding brought it, or the clause is not being unfolded.
    Derived,
}

impl Literal {
    /// A literal that is not inherited.
    pub fn new(goal: Goal, span: Span) -> Literal {
        Literal { goal, span, provenance: Provenance::Derived }
    }
}

/// `head :- body`. Its variables are numbered from zero.
#[derive(Clone, Debug)]
pub struct Clause {
    /// The arguments of the head.
    pub head: Vec<Term>,
    /// A conjunction.
    pub body: Vec<Literal>,
    /// What the source called each variable. Its length is the number of variables.
    pub names: Vec<Symbol>,
    /// The source clause that it came from.
    pub span: Span,
}

impl Clause {
    /// The goals of its body.
    pub fn goals(&self) -> impl DoubleEndedIterator<Item = &Goal> + Clone {
        self.body.iter().map(|literal| &literal.goal)
    }

    /// The atoms of its body, negated or not.
    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.goals().filter_map(Goal::atom)
    }

    /// The same clause with its variables numbered in order of first occurrence, and no others named.
    pub fn tidied(&self) -> Clause {
        Clause::tidy(&self.head, &self.body, &self.names, self.span)
    }

    /// A tidy clause from parts whose variables have these names.
    pub fn tidy(head: &Vec<Term>, body: &Vec<Literal>, names: &[Symbol], span: Span) -> Clause {
        let mut order = VarSet::default();
        let (head, body) = (head.renumbered(&mut order), body.renumbered(&mut order));
        Clause { head, body, names: order.iter().map(|var| names[var.index()]).collect(), span }
    }

    /// A new variable of this clause.
    pub fn fresh(&mut self, name: &str) -> Var {
        self.names.push(Symbol::new(name));
        Var(self.names.len() as u32 - 1)
    }

    /// How often each variable occurs.
    pub fn occurrences(&self) -> Vec<u32> {
        let mut counts = vec![0; self.names.len()];
        self.for_each_var(|var| counts[var.index()] += 1);
        counts
    }
}

/// What is sure of an argument when it is passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    /// It holds no variable.
    Ground,
    /// It is an unbound variable that no other argument holds and no constraint waits on. Binding
    /// it cannot make a cycle, so needs no occurs check.
    Fresh,
    /// Nothing.
    Any,
}

impl Mode {
    /// Its sign in Prolog's documentation.
    pub fn sign(self) -> &'static str {
        match self {
            Mode::Ground => "+",
            Mode::Fresh => "-",
            Mode::Any => "?",
        }
    }
}

/// An equivalent predicate that is quicker for calls of some modes.
#[derive(Clone, Debug)]
pub struct Shortcut {
    /// The mode that each argument must have; [`Mode::Any`] asks nothing.
    pub modes: Vec<Mode>,
    /// What to call in that case.
    pub pred: PredId,
}

/// How a predicate is tabled. All of a recursive component is, in the same way, or none of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tabling {
    /// Whether it builds no terms, so that its tables are sure to be finite.
    pub is_finite: bool,
    /// Whether a positive loop is undefined, as in the completion, and not false.
    pub loops_are_undefined: bool,
}

/// A predicate as the machine needs it.
#[derive(Clone, Debug)]
pub struct Procedure {
    /// Its name and arity.
    pub functor: Functor,
    /// Its clauses.
    pub clauses: Arc<Vec<Clause>>,
    /// Ground facts, in place of clauses.
    pub facts: Option<Arc<Relation>>,
    /// The predicate that this is the compiled dual of. A ground call may ask that one instead.
    pub negates: Option<PredId>,
    /// Whether it is evaluated by tables, and how.
    pub tabling: Option<Tabling>,
    /// Whether tables would give it its meaning too, though they might have no end.
    pub may_be_tabled: bool,
    /// Quicker ways to run it.
    pub shortcuts: Vec<Shortcut>,
    /// What the runtime does in place of its clauses, which then only show what it depends on.
    pub primitive: Option<Primitive>,
    /// Which answers its table keeps, if not all.
    pub best: Option<Best>,
}

impl Procedure {
    /// Its place, if it is the fact `'$label'(_, _)`. That always holds, and the machine takes it as the moment to try
    /// values for the variables of its second argument, by the options in its first.
    pub(crate) fn labeling(&self) -> Option<Span> {
        let [fact] = &self.clauses[..] else { return None };
        (self.functor.parts() == ("$label", 2) && fact.body.is_empty() && is_general(&fact.head)).then_some(fact.span)
    }

    /// Where its first clause stands.
    pub(crate) fn span(&self) -> Span {
        self.clauses.first().map(|clause| clause.span).unwrap_or_default()
    }

    /// One that is only its clauses.
    pub fn new(functor: Functor, clauses: Arc<Vec<Clause>>) -> Procedure {
        Procedure {
            functor,
            clauses,
            facts: None,
            negates: None,
            tabling: None,
            may_be_tabled: false,
            shortcuts: Vec::new(),
            primitive: None,
            best: None,
        }
    }
}

/// The machine passes arguments in registers.
pub const MOST_ARGUMENTS: usize = 1024;

/// The procedures that a query needs.
#[derive(Debug)]
pub struct LinkedProgram {
    /// Indexed by [`PredId`].
    pub procedures: Vec<Procedure>,
    /// The numbering of terms that their tables of facts use.
    pub constants: Arc<Numbering>,
}

impl LinkedProgram {
    /// The components of its graph of calls.
    pub(crate) fn components(&self) -> Components {
        let calls = self.procedures.iter().zip(0..).flat_map(|(caller, from)| {
            caller.clauses.iter().flat_map(Clause::atoms).map(move |atom| (from, atom.pred.0))
        });
        Components::new(self.procedures.len(), calls)
    }
}

impl std::ops::Index<PredId> for LinkedProgram {
    type Output = Procedure;

    fn index(&self, pred: PredId) -> &Procedure {
        &self.procedures[pred.index()]
    }
}

impl Terms for Atom {
    fn for_each_term(&self, visit: &mut impl FnMut(&Term)) {
        self.args.for_each_term(visit);
    }

    fn map_terms(&self, replace: &mut impl FnMut(&Term) -> Term) -> Atom {
        Atom { pred: self.pred, args: self.args.map_terms(replace) }
    }
}

impl Terms for Goal {
    fn for_each_term(&self, visit: &mut impl FnMut(&Term)) {
        match self {
            Goal::Call(atom) | Goal::Not(atom) => atom.for_each_term(visit),
            Goal::Equal(left, right) => [left, right].into_iter().for_each(visit),
            Goal::Constraint(constraint) => constraint.for_each_term(visit),
            Goal::Undefined | Goal::Impure(_) | Goal::Control(_) => {}
        }
    }

    fn map_terms(&self, replace: &mut impl FnMut(&Term) -> Term) -> Goal {
        match self {
            Goal::Call(atom) => Goal::Call(atom.map_terms(replace)),
            Goal::Not(atom) => Goal::Not(atom.map_terms(replace)),
            Goal::Equal(left, right) => Goal::Equal(replace(left), replace(right)),
            Goal::Constraint(constraint) => Goal::Constraint(constraint.map_terms(replace)),
            Goal::Undefined | Goal::Impure(_) | Goal::Control(_) => self.clone(),
        }
    }
}

impl Terms for Literal {
    fn for_each_term(&self, visit: &mut impl FnMut(&Term)) {
        self.goal.for_each_term(visit);
    }

    fn map_terms(&self, replace: &mut impl FnMut(&Term) -> Term) -> Literal {
        Literal { goal: self.goal.map_terms(replace), ..*self }
    }
}

impl Terms for Clause {
    fn for_each_term(&self, visit: &mut impl FnMut(&Term)) {
        self.head.for_each_term(visit);
        self.body.for_each_term(visit);
    }

    fn map_terms(&self, replace: &mut impl FnMut(&Term) -> Term) -> Clause {
        let (head, body) = (self.head.map_terms(replace), self.body.map_terms(replace));
        Clause { head, body, names: self.names.clone(), span: self.span }
    }
}
