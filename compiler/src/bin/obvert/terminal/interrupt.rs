//! What Ctrl-C and a timeout do: stop a search that looks for them, or end the process.

use std::sync::LazyLock;
use std::time::Duration;
use std::{io, thread};

use obvert::Cancellation;
use obvert::unstable::front::Diagnostic;

use super::console::{Exit, WRITING, tell};

static INTERRUPT: LazyLock<Cancellation> = LazyLock::new(Cancellation::default);

/// What Ctrl-C cancels, once it is caught.
pub fn interrupt() -> Cancellation {
    INTERRUPT.clone()
}

/// Makes Ctrl-C stop the search. If `second_exits`, another one ends the process.
pub fn catch_interrupts(second_exits: bool) {
    // Without a handler Ctrl-C still ends the process, only less politely.
    let _ = ctrlc::set_handler(move || {
        if is_interrupted() && second_exits {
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
    let _ = ctrlc::set_handler(|| exit("interrupted"));
}

/// Stops the search after this long, as Ctrl-C would.
pub fn interrupt_after(timeout: Duration) {
    thread::spawn(move || {
        thread::sleep(timeout);
        INTERRUPT.cancel();
        tell(Diagnostic::note(timed_out(timeout)));
    });
}

/// Ends the process with no verdict after this long, and between two lines of its output.
pub fn exit_after(timeout: Duration) {
    thread::spawn(move || {
        thread::sleep(timeout);
        let _output = io::stdout().lock();
        exit(&timed_out(timeout));
    });
}

pub fn timed_out(timeout: Duration) -> String {
    format!("stopped at the timeout of {} s", timeout.as_secs_f64())
}

fn exit(why: &str) {
    let _writing = WRITING.lock();
    tell(Diagnostic::note(why));
    std::process::exit(Exit::NoVerdict as i32);
}
