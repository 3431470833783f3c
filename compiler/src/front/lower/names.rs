//! What a name means where it stands: in a module, in a query or in the library.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::clp::is_constraint;
use super::library::Library;
use super::{builtin, swi};
use crate::front::load::module::{Modules, Solvers, qualified, user};
use crate::ir::{Control, Functor, Lack, PredId, Span, Symbol, Test};

/// Whose names a goal sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Namespace {
    /// A clause of this module. It does not see what another module keeps to itself.
    Module(Symbol),
    /// A goal with this module written before it. It sees no other module's names, unless this one imports them.
    Named(Symbol),
    /// A query, or a goal that is passed as a term, in this module. It also sees a name that only one module has.
    Query(Symbol),
    /// A goal with one of SWI-Prolog's modules before it. It sees the library first.
    System,
    /// A clause of the library. It does not see the program.
    Library,
}

impl Namespace {
    pub fn module(self) -> Symbol {
        match self {
            Namespace::Module(module) | Namespace::Named(module) | Namespace::Query(module) => module,
            Namespace::System | Namespace::Library => user(),
        }
    }
}

/// What a goal calls.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Callee {
    /// A predicate of the program.
    Own(PredId),
    /// One of the library, or `call/N`.
    Library,
    /// An equation, a test, or another goal of the language.
    Builtin,
    /// A constraint of CLP, whose name alone does not tell its test.
    Constraint(Test),
    /// A part of the control of a sequential clause.
    Control(Control),
    /// A predicate of Prolog's with no logical reading.
    Impure,
    /// One that exists, but cannot be called from here.
    Lacking(Lack),
    /// Nothing: it is false.
    Missing,
}

/// The names of a program.
#[derive(Clone)]
pub struct Names {
    /// The predicates that it defines or declares.
    pub own: FxHashMap<Functor, PredId>,
    pub modules: Arc<Modules>,
    pub library: Arc<Library>,
    /// The modules with a qualified name, in which a goal can mean something else than in `user`.
    pub distinct: FxHashSet<Symbol>,
    /// The predicates that only a `:- pred` declares.
    pub declared: FxHashSet<Functor>,
    /// The arguments that `:- meta_predicate` says are goals.
    pub goal_arguments: FxHashMap<PredId, Vec<usize>>,
}

impl Names {
    pub fn new(modules: Modules, library: Library) -> Names {
        let (own, distinct, declared, goal_arguments) = Default::default();
        Names { own, modules: Arc::new(modules), library: Arc::new(library), distinct, declared, goal_arguments }
    }

    /// Adds a predicate of the program.
    pub fn define(&mut self, functor: Functor, pred: PredId) {
        let prefix = functor.name.as_str().trim_start_matches('-').split_once(':').map(|(module, _)| module);
        self.distinct.extend(prefix.filter(|module| !module.is_empty()).map(Symbol::new));
        self.goal_arguments.extend(self.modules.goal_arguments.get(&functor).map(|places| (pred, places.clone())));
        self.own.insert(functor, pred);
    }

    /// The names that the clause at this place sees.
    pub fn at(&self, span: Span) -> Namespace {
        Namespace::Module(self.modules.at(span))
    }

    /// The libraries of constraints that the text at this place sees. A query sees those of every file.
    pub fn solvers(&self, namespace: Namespace, span: Span) -> Solvers {
        match namespace {
            Namespace::Module(_) => self.modules.solvers.of(span.file),
            Namespace::Library => self.library.solvers(span.file),
            Namespace::Named(_) | Namespace::Query(_) | Namespace::System => self.modules.solvers.all,
        }
    }

    /// The names that `Module:Goal` sees.
    pub fn named(&self, module: Symbol) -> Namespace {
        if self.modules.has(module) || self.distinct.contains(&module) {
            Namespace::Named(module)
        } else if swi::has_module(module) || module.as_str() == "clpz" {
            Namespace::System
        } else {
            Namespace::Named(user())
        }
    }

    /// The program's predicate of this name, whether or not its module lets others see it.
    pub fn find(&self, namespace: Namespace, functor: Functor) -> Option<PredId> {
        let module = match namespace {
            Namespace::Library => return None,
            Namespace::System
                if self.is_in_library(functor)
                    || builtin::is_builtin(functor)
                    || is_constraint(functor, self.modules.solvers.all) =>
            {
                return None;
            }
            _ => namespace.module(),
        };
        let own = self.distinct.contains(&module).then(|| self.own.get(&qualified(module, functor))).flatten();
        own.or_else(|| self.own.get(&functor)).copied()
    }

    fn is_in_library(&self, functor: Functor) -> bool {
        self.library.exports(functor)
    }

    pub fn resolve(&self, namespace: Namespace, functor: Functor) -> Callee {
        if let Some(pred) = self.find(namespace, functor) {
            let owner = self.modules.owners.get(&functor).filter(|_| self.own.get(&functor) == Some(&pred));
            return match owner.filter(|owner| !self.sees(namespace, functor, **owner)) {
                Some((module, _)) => Callee::Lacking(Lack::Hidden(*module)),
                None => Callee::Own(pred),
            };
        }
        let is_inside = namespace == Namespace::Library && self.library.unit_of(functor).is_some();
        if let Some(modules) = self.modules.ambiguous.get(&functor).filter(|_| self.is_ambiguous_in(namespace, functor))
        {
            Callee::Lacking(Lack::Ambiguous(modules.clone()))
        } else if is_inside || self.is_in_library(functor) || matches!(functor.parts(), ("call", 1..)) {
            Callee::Library
        } else if builtin::is_builtin(functor) || is_constraint(functor, self.modules.solvers.all) {
            Callee::Builtin
        } else if builtin::impurity(functor).is_some() {
            Callee::Impure
        } else if self.declared.contains(&functor) {
            Callee::Missing
        } else if swi::always_has(functor) {
            Callee::Lacking(Lack::Predefined)
        } else if let Some(external) = self.modules.externals.iter().find(|each| swi::may_import(each, functor)) {
            Callee::Lacking(Lack::Imported(external.name))
        } else {
            Callee::Missing
        }
    }

    fn is_ambiguous_in(&self, namespace: Namespace, functor: Functor) -> bool {
        namespace.module() == user() && !matches!(namespace, Namespace::System | Namespace::Library)
            || !(self.is_in_library(functor) || builtin::is_builtin(functor) || namespace == Namespace::Library)
    }

    fn sees(&self, namespace: Namespace, functor: Functor, (owner, is_exported): (Symbol, bool)) -> bool {
        let module = namespace.module();
        owner == module
            || self.modules.imported.contains(&(module, functor))
            || match namespace {
                Namespace::Query(_) | Namespace::System | Namespace::Library => true,
                Namespace::Module(_) => is_exported,
                Namespace::Named(_) => is_exported && module == user(),
            }
    }
}
