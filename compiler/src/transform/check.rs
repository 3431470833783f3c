//! The checks that a debug build makes between passes, and between the steps of a script.

use std::fmt::Display;

use super::trace::Trace;
use crate::analysis::dependency::Components;
use crate::ir::invariant::{self, Violation};
use crate::ir::{PredId, Program};

/// In a debug build, panics if a check fails. That is a fault of the compiler's, and never of its input.
pub fn require(when: impl Display, check: impl FnOnce() -> Result<(), Violation>) {
    if cfg!(debug_assertions)
        && let Err(violation) = check()
    {
        panic!("an invariant is broken {when}: {violation:?}");
    }
}

/// What holds of the input of every pass, and of its output.
pub fn program(program: &Program) -> Result<(), Violation> {
    invariant::well_formed(program)?;
    program.ids().try_for_each(|pred| invariant::none_inherited(pred, &program[pred].clauses))
}

/// All of a component is tabled in the same way, or none of it.
pub fn tabled_by_component(program: &Program) -> Result<(), Violation> {
    for members in Components::of(program).lowest_first() {
        if let Some(odd) = members.iter().find(|pred| program[**pred].tabling != program[members[0]].tabling) {
            return Err(Violation::UnevenTabling(*odd));
        }
    }
    Ok(())
}

/// Each of these predicates that is still tabled has a reason.
pub fn tables_are_explained(program: &Program, preds: &[PredId], trace: &Trace) -> Result<(), Violation> {
    let is_unexplained = |pred: &&PredId| program[**pred].tabling.is_some() && trace.why_no_dual(**pred).is_none();
    preds.iter().find(is_unexplained).map_or(Ok(()), |pred| Err(Violation::Unexplained(*pred)))
}

/// Each of these predicates has a dual, or a reason why not.
pub fn duals_or_reasons(program: &Program, preds: &[PredId], trace: &Trace) -> Result<(), Violation> {
    let is_unexplained = |pred: &&PredId| program[**pred].dual.is_none() && trace.why_no_dual(**pred).is_none();
    preds.iter().find(is_unexplained).map_or(Ok(()), |pred| Err(Violation::Unexplained(*pred)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::{Functor, Goal, Origin, Span, Tabling};
    use crate::transform::reason::NoDual;

    const TABLING: Tabling = Tabling { is_finite: true, loops_are_undefined: false };

    /// `p :- q.  q :- p.`, of which only `p` is tabled.
    fn half_tabled() -> (Program, [PredId; 2]) {
        let mut program = Program::default();
        let [p, q] = ["p", "q"].map(|name| program.add(Functor::new(name, 0), Origin::Source, Span::default()));
        for (caller, callee) in [(p, q), (q, p)] {
            let clause = program.relay(callee, Goal::Call);
            program[caller].define(vec![clause]);
        }
        program[p].tabling = Some(TABLING);
        (program, [p, q])
    }

    #[test]
    fn a_component_is_tabled_whole() {
        let (mut program, [_, q]) = half_tabled();
        assert_eq!(tabled_by_component(&program), Err(Violation::UnevenTabling(q)));
        program[q].tabling = Some(TABLING);
        assert_eq!(tabled_by_component(&program), Ok(()));
    }

    #[test]
    fn giving_up_needs_a_reason() {
        let ((program, [p, q]), mut trace) = (half_tabled(), Trace::default());
        assert_eq!(tables_are_explained(&program, &[p, q], &trace), Err(Violation::Unexplained(p)));
        trace.record_no_dual(p, NoDual::Tabled(TABLING));
        assert_eq!(tables_are_explained(&program, &[p, q], &trace), Ok(()));
        assert_eq!(duals_or_reasons(&program, &[p, q], &trace), Err(Violation::Unexplained(q)));
    }

    #[test]
    #[cfg(debug_assertions)]
    #[should_panic(expected = "before the passes: UnknownPredicate")]
    fn the_driver_checks_its_input() {
        use crate::transform::{Compiled, Roots, Tracing};

        let (mut program, [p, _]) = half_tabled();
        program[p].dual = Some(PredId(9));
        Compiled::new(program, Roots::Queries, Tracing::Off);
    }
}
