//! Giving the predicates of all modules their final names, once every file is read.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Modules, Visibility, qualified, user};
use crate::front::load::{Definition, Loader, Problem, Unit};
use crate::front::syntax::{Layout, Sentence, Variable};
use crate::ir::{Functor, Shape, Span, Symbol, Term, Terms, deep};

/// A predicate, by its module and its plain name.
type Home = (Symbol, Functor);

impl Unit {
    fn defines(&self, (module, functor): Home) -> bool {
        self.definitions.contains_key(&if module == user() { functor } else { qualified(module, functor) })
    }

    /// The predicate that a module defines or imports under a name. `via` holds the imports being followed.
    fn home(&self, seen: Home, via: &mut Vec<Home>) -> Option<Home> {
        if self.defines(seen) || via.contains(&seen) {
            return self.defines(seen).then_some(seen);
        }
        via.push(seen);
        let imported = self.modules.all.get(&seen.0).into_iter().flat_map(|module| &module.imports);
        let homes = imported.filter_map(|import| {
            let source = (*self.modules.declared.get(&import.file)?, import.selection.exported_as(seen.1)?);
            let is_offered =
                import.selection.listed().contains(&seen.1) || self.modules.exports(source.0, 0).contains(&source.1);
            is_offered.then(|| deep(|| self.home(source, via)))?
        });
        let home = homes.unique().exactly_one().ok();
        via.pop();
        home
    }
}

impl Modules {
    /// What a module exports, with what it passes on from others.
    fn exports(&self, module: Symbol, depth: usize) -> Vec<Functor> {
        let Some(found) = self.all.get(&module).filter(|_| depth <= self.all.len()) else { return Vec::new() };
        let passed_on = found.imports.iter().filter(|import| import.visibility == Visibility::Reexported);
        found.exports.iter().copied().chain(passed_on.flat_map(|import| self.offered(import, depth + 1))).collect()
    }

    /// The names that an import brings in.
    fn offered(&self, import: &crate::front::load::module::Import, depth: usize) -> Vec<Functor> {
        let Some(&source) = self.declared.get(&import.file) else { return Vec::new() };
        let mut names = self.exports(source, depth);
        names.retain(|name| import.selection.exported_as(*name) == Some(*name));
        names.into_iter().chain(import.selection.listed()).sorted().dedup().collect()
    }
}

impl Loader<'_> {
    /// Ends the reading of files. `is_taken` says whether a name means something without the program.
    pub fn link(&mut self, is_taken: impl Fn(Functor) -> bool) {
        self.declare_assumable();
        self.unit.keep_constraints();
        if self.unit.modules.plain.is_empty() {
            return;
        }
        let imports = self.unit.imports();
        let renamed = self.unit.choose_plain_names(is_taken);
        let unit = &mut self.unit;
        let name = |functor: Functor| renamed.get(&functor).copied().unwrap_or(functor);
        unit.definitions = std::mem::take(&mut unit.definitions).into_iter().map(|(f, each)| (name(f), each)).collect();
        for (positive, negative, _) in &mut unit.frames {
            (*positive, *negative) = (name(*positive), name(*negative));
        }
        let goal_arguments = std::mem::take(&mut unit.modules.goal_arguments);
        unit.modules.goal_arguments = goal_arguments.into_iter().map(|(f, places)| (name(f), places)).collect();
        for place in self.places.iter_mut().flat_map(|places| &mut places.facts) {
            if let Some(plain) = place.fact.functor().and_then(|functor| renamed.get(&functor)) {
                place.fact = Term::apply(plain.name, place.fact.args().iter().cloned());
            }
        }
        for (seen, home, span) in imports {
            let target = name(if home.0 == user() { home.1 } else { qualified(home.0, home.1) });
            unit.modules.imported.insert(seen);
            if target != seen.1 {
                unit.add_alias(seen, home, target, span);
            }
        }
        // Facts from the command line are for each predicate of their name.
        let given = unit.modules.plain.iter().filter(|(name, (_, plain))| {
            unit.modules.given.contains(&plain.name)
                && unit.defines((user(), *plain))
                && unit.definitions.contains_key(*name)
        });
        for (name, seen) in given.map(|(name, seen)| (*name, *seen)).collect_vec() {
            unit.add_alias(seen, (user(), seen.1), seen.1, unit.definitions[&name].span);
        }
        unit.qualify_types();
        unit.qualify_presented();
        if let Some(span) = unit.extension_among_clashes() {
            self.report(Problem::ClashUnderExtension { span });
        }
    }
}

impl Unit {
    /// Each name that a module imports, with what it stands for and the directive.
    fn imports(&self) -> Vec<(Home, Home, Span)> {
        let imports =
            self.modules.all.iter().flat_map(|(name, module)| module.imports.iter().map(move |each| (*name, each)));
        let offered = imports.flat_map(|(module, import)| {
            self.modules.offered(import, 0).into_iter().map(move |functor| ((module, functor), import.span))
        });
        offered
            .unique_by(|(seen, _)| *seen)
            .filter_map(|(seen, span)| {
                Some((seen, self.home(seen, &mut Vec::new()).filter(|home| *home != seen)?, span))
            })
            .collect()
    }

    /// The qualified names that give way to plain ones: the one that `user` sees, or else the only one exported, or
    /// else the only one.
    fn choose_plain_names(&mut self, is_taken: impl Fn(Functor) -> bool) -> FxHashMap<Functor, Functor> {
        let mut rivals: IndexMap<Functor, Vec<Symbol>, FxBuildHasher> = IndexMap::default();
        for (_, (module, plain)) in self.modules.plain.iter().filter(|(name, _)| self.definitions.contains_key(*name)) {
            rivals.entry(*plain).or_default().push(*module);
        }
        let mut renamed: FxHashMap<Functor, Functor> = FxHashMap::default();
        for (plain, modules) in rivals {
            let exports = |module: &Symbol| self.modules.all[module].exports.contains(&plain);
            let chosen = match self.home((user(), plain), &mut Vec::new()) {
                Some((module, functor)) => (functor == plain && module != user()).then_some(module),
                None if is_taken(plain) && !modules.iter().any(exports) => None,
                None => {
                    let exporter = modules.iter().copied().filter(exports).exactly_one().ok();
                    let only = exporter.or(modules.iter().copied().exactly_one().ok()).filter(|_| !is_taken(plain));
                    if only.is_none() && modules.len() > 1 {
                        self.modules.ambiguous.insert(plain, modules);
                    }
                    only
                }
            };
            if let Some(module) = chosen {
                let is_exported = self.modules.all[&module].exports.contains(&plain);
                self.modules.owners.insert(plain, (module, is_exported));
                renamed.insert(qualified(module, plain), plain);
            }
        }
        renamed
    }

    /// Adds `'m:p'(X) :- home:q(X)`, for an import whose plain name means something else.
    fn add_alias(&mut self, (module, functor): Home, home: Home, target: Functor, span: Span) {
        let name = if module == user() { functor } else { qualified(module, functor) };
        let general = |functor: Functor| Shape::Compound(functor).filled(Term::var);
        let body = Term::apply(":", [Term::Atom(home.0), general(home.1)]);
        let variables = vec![Variable { name: Symbol::new("_"), spans: Default::default() }; name.arity];
        let rule = Sentence { term: Term::apply(":-", [general(name), body]), layout: Layout::from(span), variables };
        self.definitions.entry(name).or_insert_with(|| Definition::at(span)).rules.push(rule);
        if let Some(places) = self.modules.goal_arguments.get(&target).cloned() {
            self.modules.goal_arguments.insert(name, places);
        }
    }

    /// Gives the predicate of each `:- pred` its final name. Modules that declare a type alike share it; where they
    /// differ, each has its own.
    fn qualify_types(&mut self) {
        let declared = |directive: &Sentence| match directive.term.parts()? {
            ("type", [declaration]) => declaration.args().first()?.functor(),
            _ => None,
        };
        let mut versions: IndexMap<Functor, Vec<(Symbol, Term)>, FxBuildHasher> = IndexMap::default();
        for (functor, directive) in self.directives.iter().filter_map(|each| Some((declared(each)?, each))) {
            versions.entry(functor).or_default().push((self.modules.at(directive.layout.span), directive.term.clone()));
        }
        versions.retain(|_, versions| versions.iter().map(|(module, _)| module).all_unique());
        let mut own: IndexSet<(Symbol, Functor)> = IndexSet::new();
        // A type that is built on one that differs, differs too.
        while let Some((functor, _)) = versions.iter().find(|(functor, versions)| {
            !own.contains(&(versions[0].0, **functor))
                && !versions.iter().map(|(module, term)| with_own_types(term, *module, &own)).all_equal()
        }) {
            own.extend(versions[functor].iter().map(|(module, _)| (*module, *functor)));
        }
        let mut directives = std::mem::take(&mut self.directives);
        directives.retain_mut(|directive| {
            let module = self.modules.at(directive.layout.span);
            let shared = declared(directive).filter(|functor| !own.contains(&(module, *functor)));
            directive.term = with_own_types(&directive.term, module, &own);
            if let Some(("pred", [head])) = directive.term.parts()
                && let Some(name) = head.functor().map(|functor| qualified(module, functor))
                && self.definitions.contains_key(&name)
            {
                directive.term = Term::apply("pred", [Term::apply(name.name, head.args().iter().cloned())]);
            }
            shared.and_then(|functor| versions.get(&functor)).is_none_or(|versions| versions[0].0 == module)
        });
        self.directives = directives;
    }

    /// A declaration of an extension in a module with a qualified name. The extensions know predicates only by plain ones.
    fn extension_among_clashes(&self) -> Option<Span> {
        let is_extension = |each: &&Sentence| matches!(each.term.parts(), Some(("transaction" | "abducible", [_])));
        let declarations =
            self.directives.iter().filter(is_extension).chain(self.sections.iter().map(|each| &each.header));
        let has_clash = |module: Symbol| {
            self.modules.plain.iter().any(|(name, (owner, _))| *owner == module && self.definitions.contains_key(name))
        };
        declarations.map(|each| each.layout.span).find(|span| has_clash(self.modules.at(*span)))
    }
}

/// A `:- type` or `:- pred` of a module, with the qualified names of the types that are its own.
fn with_own_types(directive: &Term, module: Symbol, own: &IndexSet<(Symbol, Functor)>) -> Term {
    fn rename(name: &Term, module: Symbol, own: &IndexSet<(Symbol, Functor)>) -> Term {
        let Some(functor) = name.functor() else { return name.clone() };
        let functor = if own.contains(&(module, functor)) { qualified(module, functor) } else { functor };
        Term::apply(functor.name, name.args().iter().map(|arg| deep(|| rename(arg, module, own))))
    }
    fn in_arguments(term: &Term, rename: &impl Fn(&Term) -> Term) -> Term {
        match term.parts() {
            Some((or @ (";" | "|"), both @ [_, _])) => {
                Term::apply(or, both.iter().map(|each| deep(|| in_arguments(each, rename))))
            }
            Some((name, args)) => Term::apply(name, args.to_vec().map_terms(&mut |arg| rename(arg))),
            None => term.clone(),
        }
    }
    let rename = |name: &Term| rename(name, module, own);
    match directive.parts() {
        Some(("pred", [head])) => Term::apply("pred", [in_arguments(head, &rename)]),
        Some(("type", [declaration])) if let Some(("--->", [name, constructors])) = declaration.parts() => {
            Term::apply("type", [Term::apply("--->", [rename(name), in_arguments(constructors, &rename)])])
        }
        _ => directive.clone(),
    }
}
