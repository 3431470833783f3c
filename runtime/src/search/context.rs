//! What a search needs of the session that it runs in.

use std::rc::Rc;
use std::sync::Arc;

use crate::ir::{LinkedProgram, Mode, PredId};
use crate::machine::code::{Code, Style};
use crate::machine::{Machine, TabledCalls};
use crate::relation::Constants;

/// The program, its code and its tables, which the searches of one session share.
pub(crate) trait SearchContext: TabledCalls {
    fn program(&self) -> &LinkedProgram;

    /// The numbers of the terms in rows.
    fn constants(&self) -> &Rc<Constants>;

    /// The code for calls of a predicate in these modes. It is compiled once.
    fn code(&self, goal: PredId, modes: &[Mode], style: Style) -> Arc<Code>;

    /// A machine for some code: the one that the last search left, if that will do.
    fn machine(&self, code: Arc<Code>) -> Box<Machine>;

    /// Keeps a machine for the next search.
    fn keep(&self, machine: Box<Machine>);

    /// An estimate of the bytes that the tables hold.
    fn memory(&self) -> usize;
}
