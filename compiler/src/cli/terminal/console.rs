//! The standard streams, output files and the exit status.

use std::io;
use std::io::{BufRead, IsTerminal, Write};
use std::path::Path;

use crate::unstable::front::{Colour, Diagnostic, MOST_SHOWN, Severity, Sources};

use crate::cli::files::cause::cause;
use crate::cli::files::replace::replace;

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
    let colour = if io::stderr().is_terminal() && !is_plain { Colour::On } else { Colour::Off };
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

/// A line of standard input, without its ending. If it is not UTF-8, then `Err` has it with those bytes replaced.
pub fn input_line() -> Option<Result<String, String>> {
    let mut bytes: Vec<u8> = Vec::new();
    if io::stdin().lock().read_until(b'\n', &mut bytes).inspect_err(read_failed).ok()? == 0 {
        return None;
    }
    let line = String::from_utf8_lossy(&bytes).trim_end_matches(['\r', '\n']).to_owned();
    Some(if str::from_utf8(&bytes).is_ok() { Ok(line) } else { Err(line) })
}

/// The reply to a question. One from a pipe is echoed, so that the dialogue can be read afterwards.
pub fn typed_line(question: &str) -> Option<String> {
    loop {
        say(question);
        let line = input_line();
        match &line {
            None => say("\n"),
            Some(Ok(text) | Err(text)) if !io::stdin().is_terminal() => say(&format!("{text}\n")),
            Some(_) => {}
        }
        match line? {
            Ok(line) => return Some(line),
            Err(line) => tell(not_utf8(&format!("`{line}`"))),
        }
    }
}

/// The error for some input that is left out.
pub fn not_utf8(what: &str) -> Diagnostic {
    Diagnostic::error(format!("{what} is not valid UTF-8, and is ignored"))
        .with_help("set the terminal, or the program that writes the input, to UTF-8")
}

pub fn read_failed(error: &io::Error) {
    tell(Diagnostic::error(format!("cannot read the input: {}", cause(error))));
}

/// Reports a failed write. A reader that has closed its pipe has all that it wants.
pub fn write_failed(name: &str, error: &io::Error) -> Exit {
    if error.kind() == io::ErrorKind::BrokenPipe {
        return Exit::Done;
    }
    tell(Diagnostic::error(format!("cannot write {name}: {}", cause(error))));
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
