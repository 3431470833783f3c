//! The steps of a transformation as text.

use std::fmt::Write;

use crate::ir::notation::clause::ClauseWriter;
use crate::transform::{Rule, Step};

/// A step: its rule and predicate, the clauses that it read marked `-`, and those that it gave marked `+`.
pub fn step(writer: &ClauseWriter, Step { rule, before, after }: &Step) -> String {
    let mut text = rule.name().to_owned();
    if let Some((pred, _)) = before.first().or(after.first()) {
        let _ = write!(text, " {}", writer.indicator(*pred));
    }
    text.push('\n');
    // These two rules read clauses without replacing them.
    let read = if matches!(rule, Rule::Negate | Rule::GiveUp) { ' ' } else { '-' };
    for (sign, clauses) in [(read, before), ('+', after)] {
        for line in clauses
            .iter()
            .flat_map(|(pred, clause)| writer.clause(*pred, clause).lines().map(str::to_owned).collect::<Vec<_>>())
        {
            let _ = writeln!(text, "  {sign} {line}");
        }
    }
    text
}
