//! The modules depend on each other in the order that `docs/architecture.md` lists them.

use std::path::Path;

use crate::command::{files_under, read};

#[test]
fn a_module_uses_only_those_before_it() {
    let map = read(Path::new("docs/architecture.md"));
    for package in ["compiler", "runtime"] {
        let section = map.split("\n## ").find(|section| section.starts_with(&format!("`{package}`"))).unwrap();
        let cells = section.lines().filter_map(|row| row.strip_prefix("| ")?.split(" | ").next());
        let order: Vec<&str> = cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
        for path in files_under(&format!("{package}/src")) {
            let module = path.iter().nth(2).and_then(|name| name.to_str()).unwrap().trim_end_matches(".rs");
            if matches!(module, "lib" | "unstable" | "bin") {
                continue;
            }
            let place = order.iter().position(|each| *each == module);
            let text = read(&path);
            for later in &order[place.unwrap_or_else(|| panic!("{module} is not on the map")) + 1..] {
                let uses = |end: &str| text.contains(&format!("crate::{later}{end}"));
                assert!(!uses("::") && !uses(";"), "{} uses {later}", path.display());
            }
        }
    }
}
