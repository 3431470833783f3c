//! The types that a program declares, and their sorts.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use super::{Constructors, Functor, PredId, Shape, Sort, Span, Term, Terms, Type, Var, deep};

/// A type that grows as it recurses, such as `t(T) ---> c(t(f(T)))`, has no sort past this size.
const LARGEST_TYPE: usize = 24;

type Sorts = FxHashMap<Term, Option<Sort>>;

/// All that the sorts of a program depend on: the constructors of its types, `is_tight` and `mixes_numbers`.
type Basis = (Vec<(Functor, Vec<Term>)>, bool, bool);

/// A sort is never freed, so programs with the same types share theirs. Each goal is such a program.
static SHARED: LazyLock<Mutex<FxHashMap<Basis, Sorts>>> = LazyLock::new(Mutex::default);

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A `:- type` declaration.
#[derive(Clone, Debug)]
pub struct Definition {
    /// Its constructors, with types as their arguments. Its parameters are the first variables.
    pub constructors: Vec<Term>,
    /// Where it stands.
    pub span: Span,
}

/// What a program says of the terms that its variables range over. A type is a term.
#[derive(Debug, Default)]
pub struct Types {
    /// All the terms, where the signature is closed.
    pub universe: Option<Sort>,
    /// The declared types.
    pub definitions: IndexMap<Functor, Definition, FxBuildHasher>,
    /// The types of the arguments of the predicates with a `:- pred`.
    pub declared: IndexMap<PredId, Vec<Term>, FxBuildHasher>,
    /// Those of the others, as far as the declared ones that they call decide them.
    pub inferred: FxHashMap<PredId, Vec<Term>>,
    /// Whether every term in the program has been checked against a type.
    pub is_tight: bool,
    /// Whether, even so, a float may stand where an integer is expected, or the reverse.
    pub mixes_numbers: bool,
    /// Whether it is for a part of a program, and so goes on from the sorts of the whole.
    is_part: bool,
    sorts: Mutex<Sorts>,
}

/// The constants of a built-in type.
pub fn built_in(functor: Functor) -> Option<Type> {
    Some(match functor.parts() {
        ("int" | "integer", 0) => Type::Integer,
        ("float", 0) => Type::Float,
        ("number", 0) => Type::Number,
        ("atom", 0) => Type::Atom,
        ("string", 0) => Type::String,
        _ => return None,
    })
}

impl Types {
    /// The sort of a type. One that holds a variable or `any` has none.
    pub fn sort(&self, name: &Term) -> Option<Sort> {
        if let Some(("/\\", [one, other])) = name.parts() {
            return self.sort(one)?.meet(self.sort(other)?);
        }
        let mut own = locked(&self.sorts);
        if self.is_part || own.contains_key(name) || !name.is_ground() {
            return self.build(name, &mut own);
        }
        let types = self.definitions.iter().map(|(name, definition)| (*name, definition.constructors.clone()));
        let basis = (types.collect(), self.is_tight, self.mixes_numbers);
        let sort = self.build(name, locked(&SHARED).entry(basis).or_default());
        let mut open: Vec<Sort> = sort.into_iter().collect();
        while let Some(sort) = open.pop() {
            if own.insert(sort.name().clone(), Some(sort)).is_none() {
                open.extend(sort.constructors().flat_map(|(_, arguments)| arguments));
            }
        }
        *own.entry(name.clone()).or_insert(sort)
    }

    /// Finds a sort among these, or adds it with the sorts of its arguments.
    fn build(&self, name: &Term, sorts: &mut Sorts) -> Option<Sort> {
        if let Some(known) = sorts.get(name) {
            return *known;
        }
        let (functor, mut open) = (name.functor()?, vec![name.clone()]);
        let mut met: Vec<Term> = Vec::new();
        while let Some(each) = open.pop() {
            let is_sorted = each.size() <= LARGEST_TYPE
                && each.functor().is_some_and(|each| self.definitions.contains_key(&each) || built_in(each).is_some());
            if !is_sorted {
                return *sorts.entry(name.clone()).or_default();
            }
            if !met.contains(&each) {
                open.extend(self.constructors(&each).iter().flat_map(|constructor| constructor.args().to_vec()));
                met.push(each);
            }
        }
        let sort = Sort::declare(name.clone(), built_in(functor).filter(|_| !self.definitions.contains_key(&functor)));
        sorts.insert(name.clone(), Some(sort));
        let entry = |constructor: &Term| {
            Some((
                Shape::of(constructor)?,
                constructor.args().iter().map(|arg| deep(|| self.build(arg, sorts))).collect::<Option<_>>()?,
            ))
        };
        sort.define(self.constructors(name).iter().filter_map(entry).collect::<Constructors>());
        let is_narrow = |name: &Term| matches!(name.functor().and_then(built_in), Some(Type::Integer | Type::Float));
        if self.is_tight && !(self.mixes_numbers && met.iter().any(is_narrow)) {
            sort.assure();
        }
        Some(sort)
    }

    /// The declarations alone.
    pub fn declarations(&self) -> Types {
        Types { definitions: self.definitions.clone(), declared: self.declared.clone(), ..Types::default() }
    }

    /// The same types and sorts, with nothing known of the predicates but the declarations of these.
    pub fn declared_for(&self, preds: &[PredId]) -> Types {
        let mut types = Types {
            universe: self.universe,
            is_part: true,
            sorts: Mutex::new(locked(&self.sorts).clone()),
            ..self.declarations()
        };
        types.declared.retain(|pred, _| preds.contains(pred));
        types
    }

    /// The same with what is known of the predicates of another program that has the same types. `id` gives their numbers.
    pub fn joined(&self, other: &Types, id: &impl Fn(PredId) -> PredId) -> Types {
        let renamed = |(pred, args): (&PredId, &Vec<Term>)| (id(*pred), args.clone());
        let (universe, is_tight, mixes_numbers) = (self.universe, self.is_tight, self.mixes_numbers);
        let mut both =
            Types { universe, is_tight, mixes_numbers, inferred: self.inferred.clone(), ..self.declarations() };
        both.declared.extend(other.declared.iter().map(renamed));
        both.inferred.extend(other.inferred.iter().map(renamed));
        both
    }

    /// A sort with the same terms as one of its own, which is not taken on trust.
    pub fn tested(&self, sort: Sort) -> Option<Sort> {
        match self.universe.filter(|universe| *universe == sort) {
            Some(_) => {
                Some(universe(sort.constructors().map(|(shape, _)| shape.clone()).collect(), sort.constants(), false))
            }
            None => self.declarations().sort(sort.name()),
        }
    }

    /// The constructors of an instance of a declared type.
    pub fn constructors(&self, name: &Term) -> Vec<Term> {
        let definition = name.functor().and_then(|functor| self.definitions.get(&functor));
        definition.map_or_else(Vec::new, |definition| {
            definition.constructors.substitute(|var| name.args()[var.index()].clone())
        })
    }

    /// The types of a predicate's arguments, as far as they are declared or inferred.
    pub fn signature(&self, pred: PredId) -> Option<&Vec<Term>> {
        self.declared.get(&pred).or_else(|| self.inferred.get(&pred))
    }

    /// Visits each variable of a term with the type of its place, where the term has this type.
    pub fn visit_places(&self, term: &Term, name: &Term, visit: &mut impl FnMut(Var, &Term)) {
        if let Some(var) = term.as_var().filter(|_| name.as_var().is_none()) {
            visit(var, name);
        } else if !term.is_ground() {
            for constructor in self.constructors(name).iter().filter(|each| each.functor() == term.functor()) {
                term.args()
                    .iter()
                    .zip(constructor.args())
                    .for_each(|(arg, name)| deep(|| self.visit_places(arg, name, visit)));
            }
        }
    }

    /// Whether a type is made of declared types and variables alone.
    pub fn is_declared(&self, name: &Term) -> bool {
        name.functor().is_none_or(|functor| self.definitions.contains_key(&functor))
            && name.args().iter().all(|arg| deep(|| self.is_declared(arg)))
    }

    /// The declared types that have a constructor of this shape.
    pub fn owners(&self, shape: &Shape) -> impl Iterator<Item = (Functor, &Definition)> {
        let has = |definition: &Definition| {
            definition.constructors.iter().any(|constructor| Shape::of(constructor).as_ref() == Some(shape))
        };
        self.definitions
            .iter()
            .filter(move |(_, definition)| has(definition))
            .map(|(functor, definition)| (*functor, definition))
    }
}

/// The sort of all terms over these symbols, and over all numbers if `numbers` is given.
pub fn universe(symbols: Vec<Shape>, numbers: Option<Type>, is_assured: bool) -> Sort {
    type Signature = (Vec<Shape>, Option<Type>, bool);
    static SHARED: LazyLock<Mutex<FxHashMap<Signature, Sort>>> = LazyLock::new(Mutex::default);
    *locked(&SHARED).entry((symbols, numbers, is_assured)).or_insert_with_key(|(symbols, ..)| {
        let sort = Sort::declare(Term::atom("any"), numbers);
        sort.define(symbols.iter().map(|shape| (shape.clone(), vec![sort; shape.arity()])).collect());
        if is_assured {
            sort.assure();
        }
        sort
    })
}
