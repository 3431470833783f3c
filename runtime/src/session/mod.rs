//! Asking queries of an [`Executable`]: one thread's state between them, one search, and what it may spend.

mod budget;
mod limits;
mod scan;
mod search;

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

pub use budget::{Budget, Cancellation};
pub use limits::{Limits, Stop};
pub use search::{Outcome, Search};

use crate::ir::{Mode, PredId};
use crate::machine::executable::Executable;
use crate::search::SearchContext;
use crate::solver::Region;
use crate::tabling::Tables;
use crate::term::Term;

/// The bytes that many small queries may leave behind, before the session starts afresh. Larger tables fall out of
/// the processor's cache, and then cost a query of `benches/prepared.rs` more than they save it.
const MOST_LEFT_BEHIND: usize = 1 << 19;

/// What one thread keeps from one query to the next: tables, code, a machine, and numbers for the terms it has met.
pub struct Session {
    tables: RefCell<Rc<Tables>>,
    /// The bytes that it held when the last query began, and the most that one query has added.
    held: Cell<usize>,
    largest_gain: Cell<usize>,
}

impl Session {
    /// A session that has had no query.
    pub fn new(executable: Arc<Executable>) -> Session {
        Session {
            tables: RefCell::new(Rc::new(Tables::new(executable))),
            held: Cell::new(0),
            largest_gain: Cell::new(0),
        }
    }

    /// A search for the arguments that `goal` holds of, in about `max_memory` bytes. It starts from what the last
    /// search left in the tables, if that one was complete.
    pub fn search(&self, goal: PredId, max_memory: usize) -> Search {
        let tables = self.tables.borrow().clone();
        let arity = tables.program()[goal].functor.arity;
        Search::new(tables, goal, vec![Mode::Fresh; arity], Region::everything(arity), max_memory)
    }

    /// The same for a query. Each argument is a ground value or a new variable, numbered in order. `domain` has the
    /// sorts of the arguments, if the program has any.
    pub fn query(&self, goal: PredId, args: Vec<Term>, domain: Option<Region>, max_memory: usize) -> Search {
        self.renew_if_need_be();
        let modes = args.iter().map(|arg| if arg.is_ground() { Mode::Ground } else { Mode::Fresh }).collect();
        Search::new(self.tables.borrow().clone(), goal, modes, Region::instances(args), max_memory)
            .opened(goal, domain, max_memory)
    }

    /// Tables that one query needed are worth keeping, however large. Those that grow with each query are not, and
    /// those that another search still holds are left to it.
    fn renew_if_need_be(&self) {
        let mut tables = self.tables.borrow_mut();
        let held = tables.memory();
        self.largest_gain.set(self.largest_gain.get().max(held.saturating_sub(self.held.replace(held))));
        if Rc::strong_count(&tables) > 1 || held > MOST_LEFT_BEHIND + 2 * self.largest_gain.get() {
            *tables = Rc::new(Tables::new(tables.executable.clone()));
            self.held.set(0);
            self.largest_gain.set(0);
        }
    }
}
