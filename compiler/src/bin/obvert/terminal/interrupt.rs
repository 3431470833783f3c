//! What Ctrl-C and a timeout do: stop a search that looks for them, or end the process.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{io, thread};

use obvert::unstable::front::Diagnostic;

use super::console::{Exit, WRITING, tell};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Makes Ctrl-C stop the search. If `second_exits`, another one ends the process.
pub fn catch_interrupts(second_exits: bool) {
    // Without a handler Ctrl-C still ends the process, only less politely.
    let _ = ctrlc::set_handler(move || {
        if INTERRUPTED.swap(true, Ordering::Relaxed) && second_exits {
            std::process::exit(Exit::NoVerdict as i32);
        }
    });
}

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

pub fn forget_interrupt() {
    INTERRUPTED.store(false, Ordering::Relaxed);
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
        INTERRUPTED.store(true, Ordering::Relaxed);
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
