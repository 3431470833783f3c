//! A program that is ready to run. It never changes, so threads can share it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::code::{Code, Style};
use crate::ir::{LinkedProgram, Mode, PredId};
use crate::relation::Constants;
use crate::solver::graph::Components;

/// A predicate that is asked from outside, with the modes of its arguments.
pub type Entry = (PredId, Vec<Mode>);

/// A program, with the code of its entries.
pub struct Executable {
    pub(crate) program: LinkedProgram,
    /// Those of its graph of calls, if it has any tables.
    pub(crate) components: Components,
    /// Only the code that every query needs. A session compiles the rest when it first needs it.
    code: FxHashMap<PredId, (Vec<Mode>, Arc<Code>)>,
}

impl Executable {
    /// Compiles what these entries reach.
    pub fn new(mut program: LinkedProgram, entries: &[Entry]) -> Executable {
        let has_tables = program
            .procedures
            .iter()
            .any(|procedure| procedure.tabling.is_some() || procedure.may_be_tabled || procedure.facts.is_some());
        let components = if has_tables { program.components() } else { Components::default() };
        let constants = Constants::over(&program.constants);
        let compile = |entry: &Entry| {
            let code = Code::new(&program, &constants, std::slice::from_ref(entry), Style::Plain);
            (entry.0, (entry.1.clone(), Arc::new(code)))
        };
        let code = entries.iter().map(compile).collect();
        program.constants = constants.freeze();
        Executable { program, components, code }
    }

    pub(crate) fn code(&self, goal: PredId, modes: &[Mode], style: Style) -> Option<Arc<Code>> {
        let (_, code) = self.code.get(&goal).filter(|(own, _)| style == Style::Plain && own == modes)?;
        Some(code.clone())
    }
}
