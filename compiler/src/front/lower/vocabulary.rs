//! Which names have a meaning. Any other atom is mere data, so no part of a compiled program depends on it.

use rustc_hash::FxHashSet;

use super::dispatch::Shapes;
use super::names::Names;
use super::{Lowerer, builtin, library, reif, swi};
use crate::ir::{Functor, Shape, Symbol, Term, TextKind, interned, is_named_constant};

/// The names that mean something in a program, as goals or as modules.
pub struct Vocabulary {
    names: FxHashSet<Symbol>,
    /// Whether it loads a file that is not there, which might define any name.
    is_open: bool,
}

impl Vocabulary {
    fn of(Names { own, modules, distinct, declared, .. }: &Names) -> Vocabulary {
        let listed = modules.externals.iter().flat_map(|external| external.selection.listed());
        let predicates = own.keys().chain(declared).chain(modules.ambiguous.keys());
        let mut names: FxHashSet<Symbol> = distinct.clone();
        for name in predicates.copied().chain(listed).map(|functor| functor.name) {
            // A goal calls `'-m:p'` by the name `p`.
            let text = name.as_str().trim_start_matches('-');
            let plain = text.match_indices(':').map(|(at, _)| &text[at + 1..]).chain([text]);
            names.extend(plain.map(Symbol::new).chain([name]));
        }
        let unlisted = Functor::new("$unlisted", 0);
        Vocabulary { names, is_open: modules.externals.iter().any(|external| swi::may_import(external, unlisted)) }
    }

    /// Whether an atom with this name can be called or evaluated, or calling it is an error.
    pub fn has(&self, name: &str) -> bool {
        self.is_open
            || interned(name).is_some_and(|name| self.names.contains(&name))
            || builtin::has_name(name)
            || library::has_name(name)
            || reif::is_reified((name, 3))
            || swi::has_name(name)
            || is_named_constant(name)
    }

    /// The same for any term.
    pub fn has_atom(&self, term: &Term) -> bool {
        matches!(term.text(), Some((TextKind::Atom, name)) if self.has(name))
    }
}

/// The terms that a finished program's `call/N` and `phrase/3` have clauses for.
pub struct Callable {
    pub(super) shapes: Shapes,
    /// The names of the goals that were lifted, which no data may have.
    pub(super) lifted: Vec<Symbol>,
    /// Whether it has `phrase/3`.
    pub has_grammar: bool,
}

impl Callable {
    /// Whether the program would have the same clauses for them, if it held this ground term too.
    pub fn covers(&self, term: &Term, vocabulary: &Vocabulary) -> bool {
        let mut open = vec![term];
        while let Some(term) = open.pop() {
            let may_be_called = match term {
                Term::Compound(_) => term.as_cons().is_none() || self.has_grammar,
                _ => vocabulary.has_atom(term) || (self.has_grammar && (term.is_nil() || term.as_string().is_some())),
            };
            let is_taken = term.name().is_some_and(|name| self.lifted.contains(&name));
            if is_taken || may_be_called && !Shape::of(term).is_some_and(|shape| self.shapes.contains(&shape)) {
                return false;
            }
            open.extend(term.args());
        }
        true
    }
}

impl Lowerer {
    /// The names that mean something so far.
    pub fn vocabulary(&self) -> &Vocabulary {
        self.vocabulary.get_or_init(|| Vocabulary::of(&self.names))
    }
}
