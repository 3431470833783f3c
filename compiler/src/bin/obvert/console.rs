//! The standard streams, output files and the exit status.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::Mutex;

use obvert::unstable::diagnostic::{Diagnostic, MOST_SHOWN, Severity, Sources};

/// Held while a file is being written, so that an interrupt leaves no part of one.
pub static WRITING: Mutex<()> = Mutex::new(());

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Done = 0,
    False = 1,
    Error = 2,
    NoVerdict = 3,
}

/// A command's result: `Err` for any status but 0.
pub type Status<T = ()> = Result<T, Exit>;

/// Writes to standard error. If that is closed, there is nobody to tell.
pub fn say(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Shows diagnostics, in colour on a terminal.
pub fn show(diagnostics: &[Diagnostic], sources: &Sources) {
    let is_plain = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || std::env::var_os("TERM").is_some_and(|term| term == "dumb");
    let colour = io::stderr().is_terminal() && !is_plain;
    let mut counts = [0; 3];
    for diagnostic in diagnostics {
        counts[diagnostic.severity as usize] += 1;
        if counts[diagnostic.severity as usize] <= MOST_SHOWN {
            say(&diagnostic.render(sources, colour));
        }
    }
    for severity in [Severity::Error, Severity::Warning, Severity::Note] {
        if let Some(more @ 1..) = counts[severity as usize].checked_sub(MOST_SHOWN) {
            say(&Diagnostic::note(format!("{more} more {}s are not shown", severity.word())).render(sources, colour));
        }
    }
}

/// Shows a diagnostic that points at no source.
pub fn tell(diagnostic: Diagnostic) {
    show(&[diagnostic], &Sources::default());
}

/// Shows errors, and fails if there are any.
pub fn refuse(errors: &[Diagnostic], sources: &Sources) -> Status {
    show(errors, sources);
    if errors.is_empty() { Ok(()) } else { Err(Exit::Error) }
}

/// A line of standard input. One from a pipe is echoed, so that the dialogue can be read afterwards.
pub fn typed_line(prompt: &str) -> Option<String> {
    say(prompt);
    let line = io::stdin().lines().next().and_then(Result::ok);
    if line.is_none() || !io::stdin().is_terminal() {
        say(&format!("{}\n", line.as_deref().unwrap_or_default()));
    }
    line
}

/// Reports a failed write. A reader that has closed its pipe has all that it wants.
pub fn write_failed(name: &str, error: &io::Error) -> Exit {
    if error.kind() == io::ErrorKind::BrokenPipe {
        return Exit::Done;
    }
    let cause = error.to_string();
    tell(Diagnostic::error(format!("cannot write {name}: {}", cause.split(" (os error").next().unwrap_or(&cause))));
    Exit::Error
}

/// Writes a result to a file, which is replaced whole or not at all, or else to standard output.
pub fn write_result(path: Option<&Path>, bytes: &[u8]) -> Status {
    match path.filter(|path| *path != Path::new("-")) {
        Some(path) => replace(path, bytes).map_err(|error| write_failed(&path.display().to_string(), &error)),
        None => io::stdout()
            .write_all(bytes)
            .and_then(|()| io::stdout().flush())
            .map_err(|error| write_failed("the output", &error)),
    }
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = path.metadata().ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return std::fs::write(path, bytes);
    }
    let _writing = WRITING.lock();
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    // A temporary file would otherwise be private to its owner.
    let create = |name: &Path| std::fs::File::create_new(name);
    let mut draft = tempfile::Builder::new().make_in(path.parent().unwrap_or(&path), create)?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.write_all(bytes)?;
    draft.as_file().sync_all()?;
    draft.persist(&path).map(drop).map_err(|failure| failure.error)
}
