//! Spark lets a subquery read only the query right around it. So a query between the two joins a copy of what is read.
//!
//! ```text
//! ... FROM a WHERE EXISTS (SELECT 1 FROM b WHERE EXISTS (... a.x ...))
//! ... FROM a WHERE EXISTS (SELECT 1 FROM b, (SELECT DISTINCT x FROM a) AS c WHERE c.x = a.x AND EXISTS (... c.x ...))
//! ```

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};

use super::expression::{Expression, Operator};
use super::select::{Select, Source, Table};

/// The query, with subqueries that read no table but its own. `None` if they read one that cannot be copied.
pub fn localised(select: Select) -> Option<Select> {
    let mut wanted: IndexMap<Table, IndexSet<Rc<str>>> = IndexMap::new();
    for expression in select.expressions() {
        expression.for_each_column(&mut |table, _, is_nested| {
            if is_nested && !select.tables().any(|own| own == table) {
                wanted.entry(table.clone()).or_default();
            }
        });
    }
    select.for_each_outer_column(&mut |table, name| {
        wanted.entry(table.clone()).and_modify(|names| _ = names.insert(name.clone()));
    });
    wanted.into_iter().try_fold(select, |select, (table, names)| with_copy(select, &table, names))
}

fn with_copy(select: Select, table: &Table, names: IndexSet<Rc<str>>) -> Option<Select> {
    if matches!(table.source(), Source::Series(bounds) if bounds.iter().any(|bound| !bound.tables().is_empty())) {
        return None;
    }
    let copy = Table::from(Source::Distinct(table.clone(), names.iter().cloned().collect()));
    let each = |all: &[Expression]| all.iter().map(|expression| expression.redirected(table, &copy)).collect();
    let mut select = Select { columns: each(&select.columns), tests: each(&select.tests), ..select };
    let same = Operator::Same { wanted: true, are_both_optional: true };
    let link = |name: Rc<str>| Expression::new(same.clone(), [copy.column(name.clone()), table.column(name)]);
    select.tests.extend(names.into_iter().map(link));
    select.joins.push(copy.into());
    Some(select)
}
