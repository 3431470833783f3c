//! Making the updates of one file take turns.
//!
//! The lock is on the file itself, so every path to it shares the lock, and nothing is left behind.

use std::fs::{File, Metadata, TryLockError};
use std::io;
use std::io::IsTerminal;
use std::path::Path;

use crate::unstable::front::Diagnostic;

use super::cause::cause;
use super::replace::open_writable;
use crate::cli::terminal::console::tell;

/// Waits until no other update has the file. The lock lasts until the result is dropped.
///
/// There is none for a new file or a device, nor on Windows, where it would keep this process from reading too.
pub fn lock(path: &Path) -> io::Result<Option<File>> {
    while cfg!(unix) && path.is_file() {
        let file = open_writable(path)?;
        if let Err(error) = wait_for(&file, path) {
            let warning = Diagnostic::warning(format!("cannot lock {}: {}", path.display(), cause(&error)));
            tell(warning.with_note("an update that runs at the same time could be lost"));
            break;
        }
        // The last holder may have renamed a new file over this one.
        if is_same_file(&file.metadata()?, &path.metadata()?) {
            return Ok(Some(file));
        }
    }
    Ok(None)
}

fn wait_for(file: &File, path: &Path) -> io::Result<()> {
    if io::stderr().is_terminal() && matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
        tell(Diagnostic::note(format!("waiting for another process to unlock {}", path.display())));
    }
    file.lock()
}

#[cfg(unix)]
fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    (one.dev(), one.ino()) == (other.dev(), other.ino())
}

#[cfg(not(unix))]
fn is_same_file(_: &Metadata, _: &Metadata) -> bool {
    true
}
