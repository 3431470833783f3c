//! Framed normal programs: the form that every pass reads and writes.
//!
//! The *frame* pairs some predicates with their *duals*, which are true exactly where they are false (section 2 of the
//! paper on framed normal programs). [`invariant`](super::invariant) says what a well-formed one is.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use obvert_runtime::unstable as runtime;
use rustc_hash::{FxHashMap, FxHashSet};

use super::types::Types;
use super::{
    Atom, Best, Clause, Condition, Constraint, Disequation, Functor, Goal, Literal, Mode, Numbering, PredId, Primitive,
    Procedure, Region, Relation, Shortcut, Span, Symbol, Tabling, Term, Terms, Test, Value, Var, VarSet, control, deep,
};

/// Where a predicate came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The user's files define it, declare it or only call it.
    Source,
    /// The library.
    Library,
    /// `call/N`, with a clause for each goal that the program can build.
    Meta,
    /// A query. Its arguments are the answer variables.
    Query,
    /// A pass made it up, while working on this predicate.
    Generated(PredId),
    /// The negation rule made it, as the dual of this predicate.
    Dual(PredId),
}

/// What is true of a loop.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Semantics {
    /// The well-founded model: a positive loop is false.
    #[default]
    WellFounded,
    /// The least three-valued model of Clark's completion: every loop is undefined.
    Completion,
}

/// What a directive asks about tabling.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    /// `:- table`
    Table,
    /// `:- untabled`
    NoTable,
}

/// Why a goal cannot be run, though its predicate exists.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Lack {
    /// SWI-Prolog has it in every program.
    Predefined,
    /// It may come from this library or file, which is not there.
    Imported(Symbol),
    /// It belongs to this module, which the caller does not get it from.
    Hidden(Symbol),
    /// Each of these modules has one.
    Ambiguous(Vec<Symbol>),
    /// Its name is put together as the program runs, and is none that the program has.
    Built,
}

/// Why a cut was not compiled away: its predicate is called in modes that read it differently. These are the directive
/// for each, and the call.
pub type RefusedCut = [(String, Span); 2];

/// Whether a predicate's clauses are run in Prolog's order, where each proof counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sequencing {
    /// They are not.
    Free,
    /// They are, and they are its logical definition too.
    Shared,
    /// They are only run so, and may hold control.
    Sequential,
    /// The same, and they are the one clause of an aggregate's goal.
    Goal,
}

/// A predicate and its definition.
#[derive(Clone, Debug)]
pub struct Predicate {
    /// Its name and arity, which no other predicate has.
    pub functor: Functor,
    /// Where it came from.
    pub origin: Origin,
    /// Whether it is a generated `some_p`, which says that `p` holds for some values of the arguments left out.
    pub is_projection: bool,
    /// The name that a number was put after to make its own, if one was.
    stem: Option<Symbol>,
    /// Its clauses.
    pub clauses: Arc<Vec<Clause>>,
    /// Many ground facts, in place of clauses.
    pub facts: Option<Arc<Relation>>,
    /// Its partner in the frame: the predicate that is its negation.
    pub dual: Option<PredId>,
    /// What a directive asks about tabling it.
    pub request: Option<Request>,
    /// Whether it is declared `:- dynamic`, so that its clauses may change.
    pub is_dynamic: bool,
    /// Whether it is tabled, once the transformation has decided that.
    pub tabling: Option<Tabling>,
    /// Whether tables would give it its meaning too, though they might have no end.
    pub may_be_tabled: bool,
    /// Quicker ways to run it.
    pub shortcuts: Vec<Shortcut>,
    /// What the runtime does in place of its clauses.
    pub primitive: Option<Primitive>,
    /// Whether its clauses are run in Prolog's order.
    pub sequencing: Sequencing,
    /// Which answers its table keeps, if not all.
    pub best: Option<Best>,
    /// Where it is first defined, or else first mentioned.
    pub span: Span,
}

impl Predicate {
    /// The predicates that its clauses mention, with repeats.
    pub fn callees(&self) -> impl Iterator<Item = PredId> {
        self.clauses.iter().flat_map(Clause::atoms).map(|atom| atom.pred)
    }

    /// Whether it has no clauses and no facts.
    pub fn is_empty(&self) -> bool {
        self.clauses.is_empty() && self.facts.is_none()
    }

    /// Whether its clauses have no logical reading, and are only run in Prolog's order.
    pub fn is_sequential(&self) -> bool {
        matches!(self.sequencing, Sequencing::Sequential | Sequencing::Goal)
    }

    /// Whether the rules may rewrite its clauses: each proof does not count, and they are no stand-in.
    pub fn may_be_rewritten(&self) -> bool {
        self.sequencing == Sequencing::Free && self.primitive.is_none() && !self.is_dynamic
    }

    /// Replaces its clauses.
    pub fn define(&mut self, clauses: Vec<Clause>) {
        self.clauses = Arc::new(clauses);
    }
}

/// A goal to answer.
#[derive(Clone, Debug)]
pub struct Query {
    /// A predicate with one clause, whose head is the parameters and then the answer variables.
    pub pred: PredId,
    /// Their names.
    pub variables: Vec<Symbol>,
    /// How many of them are parameters, which get ground values each time that it is asked.
    pub parameters: usize,
    /// Its text.
    pub span: Span,
}

/// Predicates, their frame, and the queries on them. Cloning one shares the clauses.
#[derive(Clone, Debug, Default)]
pub struct Program {
    predicates: Vec<Predicate>,
    by_name: FxHashMap<Functor, PredId>,
    /// The names that `call/N` may be given. In a printed program, it would find a generated predicate by one.
    reserved: Arc<FxHashSet<Symbol>>,
    /// For each stem, the number that its next generated name tries first.
    serials: FxHashMap<Symbol, usize>,
    /// The `some_p` predicates, by their arity and their goal.
    projections: FxHashMap<(usize, Goal), PredId>,
    /// For each copy of a predicate, the call that it stands for, over its own arguments. A copy is made for a known goal,
    /// for Prolog's order, or for a table of best answers.
    pub copied: FxHashMap<PredId, Atom>,
    /// For each goal that is passed as a call of a predicate of its own, the term that was written. The arguments of
    /// the call are its first variables.
    pub lifted: FxHashMap<Functor, Term>,
    /// For each `Goal::Impure` that is not impure, why it cannot be run.
    pub lacking: FxHashMap<Functor, Lack>,
    /// Why each cut is still there, if more is known than that it is a cut.
    pub refused_cuts: Arc<FxHashMap<Span, RefusedCut>>,
    /// The queries, in order.
    pub queries: Vec<Query>,
    /// The numbering of terms that the tables of facts use.
    pub constants: Arc<Numbering>,
    /// Its closed signature and its types, if it has any.
    pub types: Option<Arc<Types>>,
    /// What its loops mean.
    pub semantics: Semantics,
    /// Whether it imports `library(reif)`, which gives `call/N` more goals.
    pub has_reif: bool,
}

impl Program {
    /// The number of predicates.
    pub fn len(&self) -> usize {
        self.predicates.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.predicates.is_empty()
    }

    /// Every predicate, oldest first.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = PredId> + Clone + use<> {
        (0..self.predicates.len() as u32).map(PredId)
    }

    /// The predicate with this name and arity.
    pub fn find(&self, functor: Functor) -> Option<PredId> {
        self.by_name.get(&functor).copied()
    }

    /// Adds a predicate without clauses. It keeps a name from the source, which any other holder
    /// gives up; any other name gets a number if it is taken.
    pub fn add(&mut self, functor: Functor, origin: Origin, span: Span) -> PredId {
        if matches!(origin, Origin::Source | Origin::Meta) || self.is_free(functor) {
            self.push(functor, origin, span)
        } else {
            self.add_numbered(functor, origin, span)
        }
    }

    fn add_numbered(&mut self, stem: Functor, origin: Origin, span: Span) -> PredId {
        let functor = self.numbered(stem);
        let pred = self.push(functor, origin, span);
        self[pred].stem = Some(stem.name);
        pred
    }

    fn push(&mut self, functor: Functor, origin: Origin, span: Span) -> PredId {
        let id = PredId(self.predicates.len() as u32);
        self.predicates.push(Predicate {
            functor,
            origin,
            is_projection: false,
            stem: None,
            clauses: Arc::default(),
            facts: None,
            dual: None,
            request: None,
            is_dynamic: false,
            tabling: None,
            may_be_tabled: false,
            shortcuts: Vec::new(),
            primitive: None,
            sequencing: Sequencing::Free,
            best: None,
            span,
        });
        if let Some(holder) = self.by_name.insert(functor, id) {
            self.rename(holder, functor);
        }
        id
    }

    /// Gives a predicate this name with a number after it.
    fn rename(&mut self, pred: PredId, stem: Functor) {
        let functor = self.numbered(stem);
        (self[pred].functor, self[pred].stem) = (functor, Some(stem.name));
        self.by_name.insert(functor, pred);
    }

    /// Adds a predicate that serves another, and is named after it: `p_1`, `p_2` and so on.
    pub fn add_helper(&mut self, parent: PredId, arity: usize, span: Span) -> PredId {
        let stem = Functor { name: self[parent].functor.name, arity };
        let pred = self.add_numbered(stem, Origin::Generated(self.source_of(parent)), span);
        self.inheriting(parent, pred)
    }

    /// What serves a sequential predicate is sequential too.
    fn inheriting(&mut self, parent: PredId, pred: PredId) -> PredId {
        if self[parent].is_sequential() {
            self[pred].sequencing = Sequencing::Sequential;
        }
        pred
    }

    /// Adds the sequential `call/N`. It is written as the other one is, which keeps the name.
    pub fn add_sequential_call(&mut self, call: PredId) -> PredId {
        let pred = PredId(self.predicates.len() as u32);
        self.predicates.push(Predicate {
            clauses: Arc::default(),
            sequencing: Sequencing::Sequential,
            ..self[call].clone()
        });
        pred
    }

    /// Adds a predicate that has a good name of its own, and serves another.
    pub fn add_named(&mut self, parent: PredId, name: &str, arity: usize, span: Span) -> PredId {
        let pred = self.add(Functor::new(name, arity), Origin::Generated(self.source_of(parent)), span);
        self.inheriting(parent, pred)
    }

    /// Adds `some_p`, for the predicate `of`. It serves `parent`.
    pub fn add_projection(&mut self, parent: PredId, of: PredId, arity: usize, span: Span) -> PredId {
        let pred = self.add_named(parent, &format!("some_{}", self[of].functor.name), arity, span);
        self[pred].is_projection = true;
        pred
    }

    /// Keeps these names from the predicates that the compiler makes, now and later.
    pub fn reserve(&mut self, names: FxHashSet<Symbol>) {
        self.reserved = Arc::new(names);
        for pred in self.ids() {
            let Predicate { functor, origin, .. } = self[pred];
            if matches!(origin, Origin::Generated(_)) && self.reserved.contains(&functor.name) {
                self.by_name.remove(&functor);
                self.rename(pred, functor);
            }
        }
    }

    /// Forgets the newest predicates, keeping this many. Their names and numbers can be used again.
    pub fn truncate(&mut self, keep: usize) {
        for predicate in self.predicates.drain(keep..) {
            self.by_name.remove(&predicate.functor);
            if let Some(goal) = predicate.clauses.first().and_then(|clause| clause.goals().next()) {
                let key = (predicate.functor.arity, goal.clone());
                if self.projections.get(&key).is_some_and(|pred| pred.index() >= keep) {
                    self.projections.remove(&key);
                }
            }
            if let Some(serial) = predicate.stem.and_then(|stem| self.serials.get_mut(&stem)) {
                *serial = serial.saturating_sub(1).max(1);
            }
        }
    }

    /// The predicate of the user's, or of the library, that this one is or was made for.
    pub fn source_of(&self, mut pred: PredId) -> PredId {
        while let Origin::Generated(parent) | Origin::Dual(parent) = self[pred].origin {
            pred = parent;
        }
        pred
    }

    /// The duals of these predicates: those that the passes have made, and those that the user has declared.
    pub fn duals_of(&self, preds: &[PredId]) -> Vec<PredId> {
        let wanted: FxHashSet<PredId> = preds.iter().copied().collect();
        let derived = self.ids().filter(|pred| matches!(self[*pred].origin, Origin::Dual(of) if wanted.contains(&of)));
        derived
            .chain(preds.iter().filter(|pred| self.is_framed_by_user(**pred)).filter_map(|pred| self[*pred].dual))
            .collect()
    }

    /// Whether a `:- dual` directive frames it.
    pub fn is_framed_by_user(&self, pred: PredId) -> bool {
        let is_written = |pred: PredId| matches!(self[pred].origin, Origin::Source | Origin::Library);
        is_written(pred) && self[pred].dual.is_some_and(is_written)
    }

    /// The clauses of a predicate, with its table of facts written out.
    pub fn all_clauses(&self, pred: PredId) -> Arc<Vec<Clause>> {
        let Predicate { clauses, facts, span, sequencing, .. } = &self[pred];
        let Some(facts) = facts else { return clauses.clone() };
        let fact = |head: Vec<Term>| Clause { head, body: Vec::new(), names: Vec::new(), span: *span };
        let fact = |row: &[Value]| fact(self.constants.terms(row));
        Arc::new(if *sequencing == Sequencing::Free {
            facts.iter().map(fact).collect()
        } else {
            facts.written().map(fact).collect()
        })
    }

    /// The clause `p(X1..Xn) :- goal(q(X1..Xn))`.
    pub fn relay(&self, pred: PredId, goal: fn(Atom) -> Goal) -> Clause {
        let Predicate { functor, span, .. } = self[pred];
        let head: Vec<Term> = (0..functor.arity as u32).map(Term::var).collect();
        let body = vec![Literal::new(goal(Atom { pred, args: head.clone() }), span)];
        Clause { head, body, names: vec![Symbol::new("_"); functor.arity], span }
    }

    /// Goals that hold exactly where this one is false. `fresh` supplies the variables they need.
    pub fn negated(&self, goal: &Goal, span: Span, mut fresh: impl FnMut(&str) -> Var) -> Vec<Goal> {
        let differ = |left: Term, right: Term| Goal::Constraint(Constraint::Differ(Disequation { left, right }));
        vec![match goal {
            Goal::Call(Atom { pred, args })
                if let Some(Primitive::Aggregate(aggregate)) = self[*pred].primitive
                    && aggregate.is_total() =>
            {
                let value = Term::Var(fresh("V"));
                let computed =
                    Atom { pred: *pred, args: [&args[..aggregate.inputs], std::slice::from_ref(&value)].concat() };
                return vec![Goal::Call(computed), differ(args[aggregate.inputs].clone(), value)];
            }
            Goal::Call(atom) => match self[atom.pred].dual.filter(|_| self.is_framed_by_user(atom.pred)) {
                Some(pred) => Goal::Call(Atom { pred, args: atom.args.clone() }),
                None => Goal::Not(atom.clone()),
            },
            Goal::Not(atom) => Goal::Call(atom.clone()),
            Goal::Equal(left, right) => differ(left.clone(), right.clone()),
            Goal::Constraint(Constraint::Differ(disequation)) => {
                let (left, right) = disequation.opened(|| fresh("_"));
                Goal::Equal(left, right)
            }
            Goal::Constraint(Constraint::Condition(condition)) => match condition.opposite() {
                Some(opposite) => Goal::Constraint(Constraint::Condition(opposite)),
                None => {
                    let value = Term::Var(fresh("V"));
                    let computed = Constraint::Condition(Condition { left: value.clone(), ..condition.clone() });
                    return vec![Goal::Constraint(computed), differ(condition.left.clone(), value)];
                }
            },
            Goal::Constraint(Constraint::Sorted(_, sort)) if sort.is_assured() => return Vec::new(),
            Goal::Constraint(Constraint::Sorted(term, sort)) => {
                let outside = Condition { test: sort.opposite(), left: term.clone(), right: Term::nil(), span };
                Goal::Constraint(Constraint::Condition(outside))
            }
            Goal::Undefined | Goal::Impure(_) | Goal::Control(_) => goal.clone(),
        }]
    }

    /// An atom that says that `atom` holds for some values of its variables outside `kept`. Its
    /// predicate, `some_p`, is made for `parent` unless there is one already.
    pub fn projection(&mut self, parent: PredId, atom: &Atom, kept: &VarSet, names: &[Symbol], span: Span) -> Atom {
        let args: Vec<Term> = atom.vars().into_iter().filter(|var| kept.contains(var)).map(Term::Var).collect();
        let clause = Clause::tidy(&args, &vec![Literal::new(Goal::Call(atom.clone()), span)], names, span);
        let key = (args.len(), clause.body[0].goal.clone());
        let is_alike = |pred: &PredId| self[*pred].is_sequential() == self[parent].is_sequential();
        let pred = self.projections.get(&key).copied().filter(is_alike).unwrap_or_else(|| {
            let pred = self.add_projection(parent, atom.pred, args.len(), span);
            self[pred].define(vec![clause]);
            self.projections.insert(key, pred);
            pred
        });
        Atom { pred, args }
    }

    /// The call that was written, where this one is to a copy.
    pub fn uncopied(&self, atom: &Atom) -> Atom {
        match self.copied.get(&atom.pred) {
            Some(original) => self.uncopied(&original.substitute(|var| atom.args[var.index()].clone())),
            None => atom.clone(),
        }
    }

    /// An answer with its goals as they were written, where they were lifted.
    #[inline]
    pub fn as_written(&self, answer: Region) -> Region {
        if self.lifted.is_empty() {
            return answer;
        }
        let mut unused = answer.var_limit();
        answer.map_terms(&mut |term| self.unlifted(term, &mut unused))
    }

    fn unlifted(&self, term: &Term, unused: &mut u32) -> Term {
        let Some(functor) = term.functor() else { return term.clone() };
        let args: Vec<Term> = term.args().iter().map(|arg| deep(|| self.unlifted(arg, unused))).collect();
        let Some(written) = self.lifted.get(&functor) else { return Term::apply(functor.name, args) };
        let first = std::mem::replace(unused, *unused + written.var_limit());
        written.substitute(|var| args.get(var.index()).cloned().unwrap_or(Term::var(first + var.0)))
    }

    /// The modes in which a predicate is asked from outside: ground for the parameters of a query.
    pub fn entry_modes(&self, pred: PredId) -> Vec<Mode> {
        let query = self.queries.binary_search_by_key(&pred, |query| query.pred).map(|place| &self.queries[place]);
        let mut modes = vec![Mode::Ground; query.map_or(0, |query| query.parameters)];
        modes.resize(self[pred].functor.arity, Mode::Fresh);
        modes
    }

    /// The program as the runtime takes it.
    pub fn linked(&self) -> runtime::LinkedProgram {
        let procedure = |predicate: &Predicate| Procedure {
            functor: predicate.functor,
            clauses: predicate.clauses.clone(),
            facts: predicate.facts.clone(),
            negates: if let Origin::Dual(of) = predicate.origin { Some(of) } else { None },
            tabling: predicate.tabling,
            may_be_tabled: predicate.may_be_tabled,
            shortcuts: predicate.shortcuts.clone(),
            primitive: predicate.primitive,
            best: predicate.best,
        };
        let mut procedures = self.predicates.iter().map(procedure).collect();
        if self.predicates.iter().any(Predicate::is_sequential) {
            control::link(&mut procedures);
        }
        runtime::LinkedProgram { procedures, constants: self.constants.clone() }
    }

    fn is_free(&self, functor: Functor) -> bool {
        !self.by_name.contains_key(&functor)
            && !self.reserved.contains(&functor.name)
            && Test::named(functor.name.as_str(), functor.arity).is_none()
    }

    /// The next of `stem_1`, `stem_2` and so on that is free.
    fn numbered(&mut self, stem: Functor) -> Functor {
        loop {
            let serial = self.serials.entry(stem.name).or_insert(1);
            let functor = Functor::new(format!("{}_{serial}", stem.name).as_str(), stem.arity);
            *serial += 1;
            if self.is_free(functor) {
                return functor;
            }
        }
    }
}

impl Index<PredId> for Program {
    type Output = Predicate;

    fn index(&self, pred: PredId) -> &Predicate {
        &self.predicates[pred.index()]
    }
}

impl IndexMut<PredId> for Program {
    fn index_mut(&mut self, pred: PredId) -> &mut Predicate {
        &mut self.predicates[pred.index()]
    }
}
