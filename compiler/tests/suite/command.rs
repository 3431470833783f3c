//! Runs the `obvert` binary.

use std::fs;
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;

/// The top of the repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the package is in a workspace")
}

/// The files at any depth under a folder of the repository, relative to its top and sorted.
pub fn files_under(folder: &str) -> Vec<PathBuf> {
    let (mut files, mut folders) = (Vec::new(), vec![PathBuf::from(folder)]);
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(root().join(&folder)).into_iter().flatten() {
            let path = folder.join(entry.expect("the folder can be listed").file_name());
            if root().join(&path).is_dir() { folders.push(path) } else { files.push(path) }
        }
    }
    files.sort();
    files
}

/// The text of a file of the repository.
pub fn read(path: &Path) -> String {
    fs::read_to_string(root().join(path)).expect("the file is text")
}

/// What a process left behind.
#[derive(Debug)]
pub struct Outcome {
    /// `None` if a signal ended it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Outcome {
        let text = |bytes| String::from_utf8(bytes).expect("the output is UTF-8");
        Outcome { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Outcome {
    /// Asserts the exit status and the whole of standard output.
    #[track_caller]
    pub fn gives(self, code: i32, stdout: &str) -> Outcome {
        assert_eq!((self.code, self.stdout.as_str()), (Some(code), stdout), "{}", self.stderr);
        self
    }

    /// Asserts a part of standard error.
    #[track_caller]
    pub fn says(self, part: &str) -> Outcome {
        assert!(self.stderr.contains(part), "{part:?} is not in {:?}", self.stderr);
        self
    }
}

/// Runs a command to its end, with this text for its standard input.
pub fn feed(mut command: Command, input: &str) -> Outcome {
    // Unlike a pipe, a file takes any amount whether or not the process reads it.
    let mut file = tempfile::tempfile().expect("a temporary file");
    file.write_all(input.as_bytes()).and_then(|()| file.rewind()).expect("the input is written");
    command.stdin(file).output().expect("the command starts").into()
}

/// A scratch folder to run commands in.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(TempDir::new().expect("a temporary folder"))
    }

    /// A folder that holds this program as `test.lp`.
    pub fn with_program(text: &str) -> Folder {
        let folder = Folder::new();
        folder.write("test.lp", text);
        folder
    }

    /// A folder that holds a copy of `examples/`.
    pub fn with_examples() -> Folder {
        let folder = Folder::new();
        files_under("examples").iter().for_each(|path| folder.write(path, &read(path)));
        folder
    }

    pub fn write(&self, name: impl AsRef<Path>, text: &str) {
        self.write_bytes(name, text.as_bytes());
    }

    pub fn write_bytes(&self, name: impl AsRef<Path>, bytes: &[u8]) {
        let path = self.0.path().join(name);
        path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(&path, bytes)).expect("a new file");
    }

    pub fn read(&self, name: &str) -> Option<String> {
        fs::read_to_string(self.0.path().join(name)).ok()
    }

    /// `obvert` with these arguments, quoted as for a shell.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_obvert"));
        command.args(shlex::split(arguments).expect("the quotes match")).current_dir(self.0.path());
        command
    }

    pub fn obvert(&self, arguments: &str) -> Outcome {
        feed(self.command(arguments), "")
    }

    /// Another program, to be run here.
    pub fn program(&self, name: &str) -> Command {
        let mut command = Command::new(name);
        command.current_dir(self.0.path());
        command
    }

    /// Runs a script, in which `obvert` is the binary under test.
    #[cfg(unix)]
    pub fn bash(&self, script: &str) -> Outcome {
        let mut command = self.program("bash");
        command.args(["-c", &format!("obvert() {{ \"$0\" \"$@\"; }}\n{script}"), env!("CARGO_BIN_EXE_obvert")]);
        feed(command, "")
    }
}

/// Whether another system is there to compare with. Continuous integration must have it.
pub fn has_peer(name: &str) -> bool {
    let is_there = Command::new(name).arg("--version").output().is_ok();
    if !is_there {
        assert!(std::env::var_os("CI").is_none(), "{name} is not installed");
        // The test harness would swallow `eprintln!`.
        writeln!(std::io::stderr(), "skipped: {name} is not installed").expect("standard error is open");
    }
    is_there
}
