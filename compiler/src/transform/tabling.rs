//! Recording which predicates are tabled, and keeping that so in what is printed.

use crate::analysis::dependency::Components;
use crate::analysis::tabling::{TablingChoice, tabling};
use crate::ir::{Program, Request, Semantics};

/// Decides which predicates are tabled, as `run` does on reading a program.
pub fn choose_tables(program: &mut Program) {
    for (pred, choice) in program.ids().zip(tabling(program)) {
        program[pred].tabling = choice.tabling();
        program[pred].may_be_tabled = choice == TablingChoice::Optional;
    }
}

/// The rules can leave a loop that builds no terms where the source had one that did. Tables would call
/// it undefined, now that it is framed, or false, and the source's well-founded model may say otherwise.
pub fn keep_loops_untabled(program: &mut Program) {
    let components = Components::of(program);
    for (pred, tabling) in program.ids().zip(tabling(program)).filter(|(pred, _)| components.is_recursive(*pred)) {
        if tabling.tabling().is_some() && program[pred].tabling.is_none() && program.semantics == Semantics::WellFounded
        {
            program[pred].request = Some(Request::NoTable);
        }
    }
}
