//! What Ctrl-C does: cancel the budget of the work in progress, or end the process.

use std::sync::LazyLock;
use std::time::Duration;

use crate::Cancellation;
use crate::unstable::front::Diagnostic;

use super::console::{Exit, tell};
use crate::cli::files::replace::WRITING;

static INTERRUPT: LazyLock<Cancellation> = LazyLock::new(Cancellation::default);

/// What Ctrl-C cancels, once it is caught.
pub fn interrupt() -> Cancellation {
    INTERRUPT.clone()
}

/// What Ctrl-C does if the last one has not been forgotten yet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SecondInterrupt {
    Exits,
    Ignored,
}

/// Makes Ctrl-C cancel [`interrupt`].
pub fn catch_interrupts(second: SecondInterrupt) {
    // Without a handler Ctrl-C still ends the process, only less politely.
    let _ = ctrlc::set_handler(move || {
        if is_interrupted() && second == SecondInterrupt::Exits {
            std::process::exit(Exit::NoVerdict as i32);
        }
        INTERRUPT.cancel();
    });
}

pub fn is_interrupted() -> bool {
    INTERRUPT.is_cancelled()
}

pub fn forget_interrupt() {
    INTERRUPT.reset();
}

/// Makes Ctrl-C end the process with no verdict.
pub fn exit_on_interrupt() {
    // Without a handler Ctrl-C still ends the process, only less politely.
    let _ = ctrlc::set_handler(|| {
        let _writing = WRITING.lock();
        tell(Diagnostic::note("interrupted"));
        std::process::exit(Exit::NoVerdict as i32);
    });
}

pub fn timed_out(timeout: Duration) -> String {
    format!("stopped at the timeout of {} s", timeout.as_secs_f64())
}
