//! Modules, and how their names become those of one flat program.
//!
//! While files are read, a predicate `p` of the module `m` is named `'m:p'`. Afterwards `link` gives the plain name
//! back to the one `p` that a query would mean by it. One rule then resolves every goal: in `m`, the name `p` means
//! `'m:p'` if there is such a predicate, and otherwise `p`. A printed program needs no modules to keep to that.

mod directive;
mod link;
mod solvers;

pub use solvers::{SolverImports, Solvers};

use std::path::PathBuf;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::ir::classical::{complement, positive};
use crate::ir::{Functor, Span, Symbol};

/// The module of the files that declare none, and of queries.
pub fn user() -> Symbol {
    Symbol::new("user")
}

/// The name of a module's predicate, where the plain one would not tell it from another.
pub fn qualified(module: Symbol, functor: Functor) -> Functor {
    match positive(functor.name) {
        Some(name) => complement(qualified(module, Functor { name, ..functor })),
        None => Functor::new(format!("{module}:{}", functor.name).as_str(), functor.arity),
    }
}

/// Which of a file's exports a directive imports.
#[derive(Clone, Debug)]
pub enum Selection {
    /// Those listed, each with the name that it gets.
    Only(Vec<(Functor, Functor)>),
    /// All but those listed. One that has a new name is imported under that.
    Except(Vec<(Functor, Option<Functor>)>),
}

impl Selection {
    /// The exporter's name for what the importer calls `functor`, unless that is left out.
    pub fn exported_as(&self, functor: Functor) -> Option<Functor> {
        match self {
            Selection::Only(listed) => listed.iter().find(|(_, new)| *new == functor).map(|(old, _)| *old),
            Selection::Except(listed) => match listed.iter().find(|(_, new)| *new == Some(functor)) {
                Some((old, _)) => Some(*old),
                None => listed.iter().all(|(old, _)| *old != functor).then_some(functor),
            },
        }
    }

    /// The importer's names for what it lists.
    pub fn listed(&self) -> Vec<Functor> {
        match self {
            Selection::Only(listed) => listed.iter().map(|(_, new)| *new).collect(),
            Selection::Except(listed) => listed.iter().filter_map(|(_, new)| *new).collect(),
        }
    }
}

/// Whether a module passes on what it imports.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Visibility {
    Private,
    Reexported,
}

/// A directive that loads a file of the program.
struct Import {
    /// The file's identity.
    file: PathBuf,
    selection: Selection,
    visibility: Visibility,
    span: Span,
}

/// A directive that loads what is not there to be read: one of SWI-Prolog's libraries, or a missing file.
pub struct External {
    /// What it names, such as `library(dcg/basics)`.
    pub name: Symbol,
    /// What it takes from there.
    pub selection: Selection,
}

#[derive(Default)]
struct Module {
    exports: FxHashSet<Functor>,
    imports: Vec<Import>,
    /// Its `:- module` directive, if it has one.
    header: Option<Span>,
}

/// What the directives say of modules.
#[derive(Default)]
pub struct Modules {
    all: IndexMap<Symbol, Module, FxBuildHasher>,
    /// The module that each source file declares, by the file's identity.
    declared: FxHashMap<PathBuf, Symbol>,
    /// The module that each source file was read into, unless that is `user`.
    of_file: FxHashMap<u32, Symbol>,
    /// Until they are linked: the module and the plain name of each qualified one.
    plain: IndexMap<Functor, (Symbol, Functor), FxBuildHasher>,
    /// The module of each predicate that has its plain name, and whether it exports it.
    pub owners: FxHashMap<Functor, (Symbol, bool)>,
    /// The names that each module imports.
    pub imported: FxHashSet<(Symbol, Functor)>,
    /// The names that stand for no one predicate, each with the modules that define it.
    pub ambiguous: FxHashMap<Functor, Vec<Symbol>>,
    /// The arguments that `:- meta_predicate` says are goals.
    pub goal_arguments: FxHashMap<Functor, Vec<usize>>,
    /// The predicates that get facts from the command line.
    pub given: FxHashSet<Symbol>,
    /// What the program loads from outside itself.
    pub externals: Vec<External>,
    /// The libraries of constraints among that.
    pub solvers: SolverImports,
}

impl Modules {
    /// The module whose names the text at this place sees.
    pub fn at(&self, span: Span) -> Symbol {
        self.of_file.get(&span.file).copied().unwrap_or_else(user)
    }

    /// Whether the program has this module.
    pub fn has(&self, module: Symbol) -> bool {
        self.all.contains_key(&module) || module == user()
    }

    /// The name under which a predicate of a module is kept while files are read.
    pub(super) fn name_in(&mut self, module: Option<Symbol>, functor: Functor) -> Functor {
        let Some(module) = module.filter(|module| *module != user()) else { return functor };
        let name = qualified(module, functor);
        self.all.entry(module).or_default();
        self.plain.insert(name, (module, functor));
        name
    }

    /// Notes that a file is read into a module.
    pub(super) fn enter(&mut self, file: u32, module: Option<Symbol>) {
        self.of_file.extend(module.map(|module| (file, module)));
    }
}
