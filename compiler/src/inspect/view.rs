//! The normal program as its author sees it, and resolution with its clauses.

use std::cell::RefCell;

use itertools::Itertools;

use super::citation::{Citation, RowPlaces};
use crate::analysis::dependency::Components;
use crate::front::Loaded;
use crate::ir::resolution::{matching_rows, resolve};
use crate::ir::{
    Aggregate, Atom, Bindings, Clause, Constraint, Goal, Literal, Origin, PredId, Primitive, Program, Query, Region,
    Semantics, Span, Symbol, Term, Terms, Test, Type, Var, solve,
};

/// What a predicate is to a reader.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PredicateKind {
    /// It has clauses in a file or in the library.
    Written,
    /// `call/N`, whose clauses are generated.
    Dispatch,
    /// A query, a disjunction or the inside of a negation. It shows as its body.
    Formula,
    /// An aggregate, a committed goal or a built-in relation, which the runtime computes.
    Primitive,
}

/// A clause whose head is unified with a call.
pub(super) struct MatchedClause {
    pub bindings: Bindings,
    pub body: Vec<Literal>,
    pub constraints: Vec<Constraint>,
    pub citation: Citation,
}

/// A program with its text, and the names of the variables that resolution has introduced.
pub struct ProgramView<'a> {
    pub(super) program: &'a Program,
    pub(super) loaded: &'a Loaded,
    components: Components,
    /// All variables are numbered apart. A unifier keeps the older of two, and so the caller's name.
    names: RefCell<Vec<Symbol>>,
    row_places: RowPlaces,
}

impl<'a> ProgramView<'a> {
    /// The program must be the one that was loaded, before any pass.
    pub fn new(program: &'a Program, loaded: &'a Loaded) -> ProgramView<'a> {
        let components = Components::of(program);
        ProgramView { program, loaded, components, names: RefCell::default(), row_places: RowPlaces::default() }
    }

    pub(super) fn kind(&self, pred: PredId) -> PredicateKind {
        match (self.program.copied.get(&pred), self.program[pred].origin) {
            _ if self.program[pred].primitive.is_some() => PredicateKind::Primitive,
            (Some(original), _) if self.program[original.pred].primitive.is_some() => PredicateKind::Written,
            (Some(original), _) => self.kind(original.pred),
            (_, Origin::Source | Origin::Library) => PredicateKind::Written,
            (_, Origin::Meta) => PredicateKind::Dispatch,
            _ => PredicateKind::Formula,
        }
    }

    /// The call that was written, where this one is to a specialised copy.
    pub(super) fn as_written(&self, atom: &Atom) -> Atom {
        match self.program.copied.get(&atom.pred) {
            Some(original) => self.as_written(&original.substitute(|var| atom.args[var.index()].clone())),
            None => atom.clone(),
        }
    }

    /// The instance of its goal's clause that a call of an aggregate runs, with new variables for those of its own.
    pub(super) fn aggregate_goal(&self, atom: &Atom) -> Option<(Aggregate, Clause)> {
        let Primitive::Aggregate(aggregate) = self.program[atom.pred].primitive? else { return None };
        let clause = self.program[aggregate.goal].clauses.first()?;
        let mut values: Vec<Term> = clause.names.iter().map(|name| Term::Var(self.fresh(*name))).collect();
        for (parameter, arg) in clause.head.iter().zip(&atom.args).take(aggregate.inputs) {
            values[parameter.as_var()?.index()] = arg.clone();
        }
        let mut instance = clause.substitute(|var| values[var.index()].clone());
        instance.body.retain(|literal| !literal.goal.is_sort());
        Some((aggregate, instance))
    }

    /// Whether a goal in a clause of `pred` can lead back to it.
    pub(super) fn leads_back(&self, goal: &Goal, pred: PredId) -> bool {
        goal.atom().is_some_and(|atom| self.components.number(atom.pred) == self.components.number(pred))
    }

    /// Whether a positive loop through this predicate is false.
    pub(super) fn loops_fail(&self, pred: PredId) -> bool {
        self.program.semantics == Semantics::WellFounded && !self.program.is_framed_by_user(pred)
    }

    pub(super) fn fresh(&self, name: Symbol) -> Var {
        let mut names = self.names.borrow_mut();
        names.push(name);
        Var(names.len() as u32 - 1)
    }

    pub(super) fn name(&self, var: Var) -> Symbol {
        self.names.borrow()[var.index()]
    }

    /// A call of a query's predicate on its answer variables.
    pub(super) fn call_of(&self, query: &Query) -> Atom {
        Atom { pred: query.pred, args: query.variables.iter().map(|name| Term::Var(self.fresh(*name))).collect() }
    }

    /// The one goal of a query, if it has no others.
    pub(super) fn only_goal(&self, query: PredId) -> Option<&Goal> {
        self.program[query].clauses.iter().flat_map(Clause::goals).filter(|goal| !goal.is_sort()).exactly_one().ok()
    }

    /// Confines terms to a region, under some constraints.
    pub(super) fn confine(
        &self,
        terms: &[Term],
        region: &Region,
        constraints: &[Constraint],
    ) -> Option<(Bindings, Vec<Constraint>)> {
        let vars: Vec<Var> = (0..region.var_limit()).map(|_| self.fresh(Symbol::new("_"))).collect();
        let region = region.substitute(|var| Term::Var(vars[var.index()]));
        let mut bindings = Bindings::unifier(terms, &region.pattern)?;
        let constraints = satisfiable(&[constraints, &region.constraints].concat(), &mut bindings)?;
        Some((bindings, constraints))
    }

    /// The clauses that match a call, in order. Their variables' names end in `suffix`.
    pub(super) fn matching_clauses(
        &self,
        atom: &Atom,
        constraints: &[Constraint],
        suffix: &str,
    ) -> impl Iterator<Item = MatchedClause> {
        let predicate = &self.program[atom.pred];
        // A predicate with rules and a table keeps the table in another, which its first clause calls.
        let is_holder =
            |pred: &PredId| self.kind(*pred) == PredicateKind::Formula && self.program[*pred].facts.is_some();
        let holder = predicate.clauses.first().and_then(|first| first.atoms().next()).map(|call| call.pred);
        let holder = holder.filter(is_holder).filter(|_| predicate.origin == Origin::Source);
        let facts = matching_rows(self.program, holder.unwrap_or(atom.pred), &atom.args).filter_map(move |fact| {
            let matched = self.matched(&fact, atom, constraints, suffix)?;
            Some(MatchedClause { citation: Citation::Row(Atom { pred: atom.pred, args: fact.head }), ..matched })
        });
        let rules = predicate.clauses.iter().skip(usize::from(holder.is_some()));
        let rules = rules.filter(|clause| !(awaits_goal(clause) && atom.args[0].as_var().is_none()));
        facts.chain(rules.filter_map(move |clause| self.matched(clause, atom, constraints, suffix)))
    }

    fn matched(&self, clause: &Clause, atom: &Atom, constraints: &[Constraint], suffix: &str) -> Option<MatchedClause> {
        let mut bindings = Bindings::default();
        let body = resolve(atom, clause, self.names.borrow().len(), &mut bindings)?;
        // The goals that give variables their sorts are not in the source, so they do not show.
        let (sorts, body): (Vec<Literal>, Vec<Literal>) = body.into_iter().partition(|literal| literal.goal.is_sort());
        let sorts = sorts.iter().filter_map(|literal| literal.goal.constraint());
        let constraints = satisfiable(&constraints.iter().chain(sorts).cloned().collect_vec(), &mut bindings)?;
        let named = |name: &Symbol| match (name.as_str(), suffix) {
            ("_", _) | (_, "") => *name,
            _ => Symbol::new(&format!("{name}{suffix}")),
        };
        self.names.borrow_mut().extend(clause.names.iter().map(named));
        let body = bindings.apply(&body);
        Some(MatchedClause { bindings, body, constraints, citation: Citation::Clause(clause.span) })
    }

    /// The text that a citation means. A row that cannot be found gets the place that declares its table.
    pub(super) fn span(&self, citation: &Citation) -> Span {
        match citation {
            Citation::Clause(span) => *span,
            Citation::Row(Atom { pred, args }) => {
                let predicate = &self.program[*pred];
                self.row_places.find(&self.loaded.places, predicate.functor, args).unwrap_or(predicate.span)
            }
        }
    }
}

/// Solves constraints. Only projection finds that arithmetic, or a closed sort, leaves no values.
pub(super) fn satisfiable(constraints: &[Constraint], bindings: &mut Bindings) -> Option<Vec<Constraint>> {
    let left = solve(constraints, bindings)?;
    let are_independent = left.iter().all(|constraint| constraint.disequation().is_some());
    (are_independent || Region::new(&Vec::new(), &left).is_some()).then_some(left)
}

/// Whether this is the clause of `call/N` for a goal that is still unbound.
fn awaits_goal(clause: &Clause) -> bool {
    let test = clause.goals().next().and_then(Goal::constraint).and_then(Constraint::condition).map(|each| each.test);
    clause.head.first().is_some_and(|goal| goal.as_var().is_some()) && test == Some(Test::Type(Type::Unforeseen, true))
}
