//! The directives that declare a module, and those that load one.

use std::path::Path;

use super::Solvers;
use super::{External, Import, Selection, Visibility, user};
use crate::front::load::directive::indicator;
use crate::front::load::{Loader, Problem};
use crate::ir::{Functor, Span, Symbol, Term};

impl Loader<'_> {
    /// Obeys `:- module(Name, Exports).`
    pub(in crate::front::load) fn begin_module(
        &mut self,
        name: Symbol,
        exports: &Term,
        span: Span,
    ) -> Result<(), Problem> {
        let Some(open) = self.open.last() else { return Ok(()) };
        let modules = &mut self.unit.modules;
        let module = modules.all.entry(name).or_default();
        if let Some(first) = module.header.replace(span).filter(|_| name != user()) {
            return Err(Problem::TwoModules { name, span, first });
        }
        module.exports.extend(exports.list_items().0.into_iter().filter_map(indicator));
        modules.declared.extend(open.identity.clone().map(|identity| (identity, name)));
        modules.enter(open.file, Some(name));
        self.module = Some(name);
        Ok(())
    }

    /// Obeys `:- meta_predicate Heads.`
    pub(in crate::front::load) fn declare_goal_arguments(&mut self, heads: &Term) {
        let mut open = vec![heads];
        while let Some(head) = open.pop() {
            match (head.parts(), head.functor()) {
                (Some(("," | "[|]", [first, rest])), _) => open.extend([first, rest]),
                (Some((_, args @ [_, ..])), Some(functor)) => {
                    let is_goal =
                        |arg: &Term| matches!(arg, Term::Int(_)) || matches!(arg.parts(), Some((":" | "^" | "//", [])));
                    let places = (0..args.len()).filter(|place| is_goal(&args[*place])).collect();
                    let name = self.local(functor);
                    self.unit.modules.goal_arguments.insert(name, places);
                }
                _ => {}
            }
        }
    }

    /// Obeys `use_module`, `ensure_loaded`, `consult` and their kin: notes the imports, and reads the files next.
    pub(in crate::front::load) fn load(&mut self, directive: &Term, folder: &Path, span: Span) {
        let (files, selection) = match directive.parts() {
            Some(("[|]", _)) => (directive, None),
            _ => (&directive.args()[0], directive.args().get(1).and_then(selection)),
        };
        let selection = selection.unwrap_or(Selection::Except(Vec::new()));
        let is_reexport = directive.name().is_some_and(|name| name.as_str() == "reexport");
        let visibility = if is_reexport { Visibility::Reexported } else { Visibility::Private };
        let (listed, tail) = files.list_items();
        let mut found: Vec<_> = Vec::new();
        for file in listed.into_iter().chain((!tail.is_nil()).then_some(tail)) {
            let path = segments(file).and_then(|name| self.find(folder.join(name)));
            if let Some(path) = path {
                self.import(&path, selection.clone(), visibility, span);
                found.push(path);
                continue;
            }
            if let (Some(("library", [name])), Some(open)) = (file.parts(), self.open.last()) {
                let solvers = Solvers::named(&segments(name).unwrap_or_default());
                self.unit.modules.solvers.import(open.file, solvers);
                if solvers.has_clpfd {
                    self.dialect.operators.import_clpfd();
                }
            }
            let name = match file.parts() {
                Some((alias, [inner])) => format!("{alias}({})", segments(inner).unwrap_or_default()),
                _ => {
                    let name = segments(file).unwrap_or_default();
                    self.report(Problem::NotFound { name: name.clone(), span });
                    name
                }
            };
            self.unit.modules.externals.push(External { name: Symbol::new(&name), selection: selection.clone() });
        }
        if let Some(open) = self.open.last_mut() {
            open.to_load.extend(found.into_iter().map(|path| (path, span)));
        }
    }

    /// Lets the current module see what a file exports.
    pub(in crate::front::load) fn import(
        &mut self,
        path: &Path,
        selection: Selection,
        visibility: Visibility,
        span: Span,
    ) {
        let import = Import { file: self.files.identity(path), selection, visibility, span };
        self.unit.modules.all.entry(self.module.unwrap_or_else(user)).or_default().imports.push(import);
    }
}

/// The path that a name such as `'a/b.pl'` or `a/b` stands for.
fn segments(mut term: &Term) -> Option<String> {
    let mut parts: Vec<&str> = Vec::new();
    while let Some(("/", [folder, last])) = term.parts() {
        parts.push(crate::front::load::prolog::file_name(last)?);
        term = folder;
    }
    parts.push(crate::front::load::prolog::file_name(term)?);
    parts.reverse();
    Some(parts.join("/"))
}

fn selection(list: &Term) -> Option<Selection> {
    let entry = |item: &Term| match item.parts() {
        Some(("as", [old, Term::Atom(name)])) => indicator(old).map(|old| (old, Some(Functor { name: *name, ..old }))),
        _ => indicator(item).map(|old| (old, None)),
    };
    let entries = |list: &Term| list.list_items().0.into_iter().filter_map(entry).collect::<Vec<_>>();
    match list.parts()? {
        ("except", [list]) => Some(Selection::Except(entries(list))),
        ("[|]" | "[]", _) => {
            Some(Selection::Only(entries(list).into_iter().map(|(old, new)| (old, new.unwrap_or(old))).collect()))
        }
        _ => None,
    }
}
