//! A module uses only those before it in one order, so the modules of a crate form no circle.

use std::path::Path;

use crate::command::{files_under, read};

/// A module stands for all that is inside it, but for the parts that have a place of their own.
const COMPILER: &str = "ir front::diagnostic front::syntax ir::notation analysis front::types front::load front::lower \
    transform backend::machine backend::bcn extension front::written front::lint front::cut front inspect prove backend render api cli";
const RUNTIME: &str = "parallel term solver::fault solver::graph solver::arithmetic solver builtin relation ir machine::heap \
    machine::code machine::executable machine search sequential tabling bcn session api";

/// The place of the innermost module that a path is in.
fn place(order: &[&str], path: &str) -> Option<usize> {
    let holds = |module: &str| path.strip_prefix(module).is_some_and(|rest| rest.is_empty() || rest.starts_with("::"));
    (0..order.len()).filter(|place| holds(order[*place])).max_by_key(|place| order[*place].len())
}

/// The paths that follow `crate::` in a file, and those that `super::` starts.
fn used(text: &str, own: &str) -> Vec<String> {
    let parent = own.rsplit_once("::").map_or(String::new(), |(parent, _)| format!("{parent}::"));
    let path =
        |rest: &str| rest.split(|c: char| !(c.is_alphanumeric() || c == '_' || c == ':')).next().unwrap().to_owned();
    let text = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let absolute = text.split("crate::").skip(1).map(path);
    absolute.chain(text.split("use super::").skip(1).map(|rest| format!("{parent}{}", path(rest)))).collect()
}

#[test]
fn a_module_uses_only_those_before_it() {
    let mut faults = Vec::new();
    for (package, order) in [("compiler", COMPILER), ("runtime", RUNTIME)] {
        let (order, root) = (order.split_whitespace().collect::<Vec<_>>(), format!("{package}/src"));
        for file in files_under(&root) {
            let name = file.strip_prefix(Path::new(&root)).unwrap().to_str().unwrap().replace(['/', '\\'], "::");
            let Some(own) = name.strip_suffix(".rs").map(|name| name.trim_end_matches("::mod")) else { continue };
            if own == "lib" || own.starts_with("bin::") {
                continue;
            }
            assert!(name.contains("::"), "{} stands loose at the root", file.display());
            let here = place(&order, own).unwrap_or_else(|| panic!("{own} has no place in the order"));
            let later = used(&read(&file), own).into_iter().filter(|path| place(&order, path) > Some(here));
            faults.extend(later.map(|path| format!("{own} uses {path}")));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
