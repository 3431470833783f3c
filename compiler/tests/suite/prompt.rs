//! The prompt at a terminal, and bytes that are not UTF-8.
#![cfg(unix)]

use std::fs::File;
use std::io::{Read, Write};
use std::process::Child;
use std::sync::mpsc;
use std::sync::mpsc::Receiver;
use std::thread;
use std::time::Duration;

use rustix::fs::{Mode, OFlags};
use rustix::io::{FdFlags, fcntl_setfd};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::command::Folder;

/// Only a test that fails waits this long.
const GIVE_UP: Duration = Duration::from_secs(60);
const TERMINALS: [&str; 2] = ["xterm", "dumb"];
const MORE: &str = "Enter to stop";

/// `obvert repl` on a pseudo-terminal.
struct Screen {
    folder: Folder,
    child: Child,
    keyboard: File,
    output: Receiver<Vec<u8>>,
    unread: String,
}

impl Screen {
    fn new(term: &str) -> Screen {
        let folder = Folder::with_program("answer(Y) :- Y is 6 * 7.\nn(X) :- between(101, 140, X).\np :- q.\nq.\n");
        let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).expect("a pseudo-terminal");
        fcntl_setfd(&master, FdFlags::CLOEXEC)
            .and(grantpt(&master))
            .and(unlockpt(&master))
            .expect("it can be unlocked");
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let slave = rustix::fs::open(ptsname(&master, Vec::new()).expect("its other end opens"), flags, Mode::empty())
            .expect("its other end opens");
        let stream = || slave.try_clone().expect("a second handle");
        let mut command = folder.command("repl test.lp");
        command.env("TERM", term).env("OBVERT_HISTORY", "history").env("NO_COLOR", "1");
        let child = command.stdin(stream()).stdout(stream()).stderr(stream()).spawn().expect("the command starts");
        let (keyboard, (sender, output)) = (File::from(master), mpsc::channel());
        let (mut display, mut buffer) = (keyboard.try_clone().expect("a second handle"), [0; 4096]);
        thread::spawn(move || {
            while let Ok(length @ 1..) = display.read(&mut buffer) {
                let _ = sender.send(buffer[..length].to_vec());
            }
        });
        let mut screen = Screen { folder, child, keyboard, output, unread: String::new() };
        screen.shows(&["?- "]);
        screen
    }

    fn types(&mut self, keys: impl AsRef<[u8]>) -> &mut Screen {
        self.keyboard.write_all(keys.as_ref()).expect("the terminal takes input");
        self
    }

    /// Waits for these texts, in this order.
    #[track_caller]
    fn shows(&mut self, parts: &[&str]) -> &mut Screen {
        for part in parts {
            while !self.unread.contains(part) {
                let Ok(bytes) = self.output.recv_timeout(GIVE_UP) else { panic!("no {part:?} in {:?}", self.unread) };
                self.unread += &String::from_utf8_lossy(&bytes);
            }
            self.unread = self.unread.split_once(part).expect("the part is there").1.to_owned();
        }
        self
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[test]
fn lines_that_arrive_at_once_are_all_read() {
    for term in TERMINALS {
        let lines: String = (0..120).map(|n| format!("X is {n} + 0.\r")).collect();
        let mut screen = Screen::new(term);
        screen.types(lines);
        (0..120).for_each(|n| _ = screen.shows(&[&format!("X = {n}.")]));
        screen.types(":wrong p\rno\ranswer(Z).\r").shows(&["Should q hold?", "test.lp:4", "Z = 42."]);
    }
}

#[test]
fn lines_that_are_typed_while_the_prompt_is_busy_are_read() {
    for term in TERMINALS {
        let mut screen = Screen::new(term);
        screen.folder.bash("mkfifo slow.lp").gives(0, "");
        screen.types(":load slow.lp\r");
        // The pipe opens once the prompt is reading it, and keeps the prompt there until it is closed.
        let pipe = screen.folder.command("").get_current_dir().unwrap().join("slow.lp");
        let pipe = File::options().write(true).open(pipe).unwrap();
        screen.types("n(X).\ranswer(Y).\ranswer(").shows(&["answer(Y).", "answer("]);
        drop(pipe);
        screen.shows(&["X = 101.", "stopped", "Y = 42."]).types("Z).\r").shows(&["Z = 42."]);
    }
}

#[test]
fn an_entry_is_not_taken_for_the_key_that_asks_for_more() {
    for term in TERMINALS {
        let mut screen = Screen::new(term);
        screen.types("n(X).\ranswer(Y).\rnot p.\r").shows(&["X = 101.", "stopped", "Y = 42.", "false.", "?- "]);
        screen.types("n(X).\r").shows(&[MORE]).types("answer(Y).\r").shows(&["stopped", "Y = 42."]);
        screen.types("n(X).\r").shows(&[MORE]).types("ans").shows(&["stopped", "?- "]);
        screen.types("wer(Z).\r").shows(&["Z = 42."]);
    }
}

#[test]
fn keys_ask_for_more_answers() {
    for term in TERMINALS {
        let mut screen = Screen::new(term);
        screen.types("n(X).\r;").shows(&["X = 102.", MORE]).types(" \t").shows(&["X = 104.", MORE]);
        screen.types("p").shows(&["X = 124.", MORE]).types("a").shows(&["X = 140.", "?- "]);
        for stop in ["\r", "q", "\x03"] {
            screen.types("n(X).\r").shows(&["X = 101.", MORE]).types(stop).shows(&["stopped", "?- "]);
        }
        screen.types("answer(Y).\r").shows(&["Y = 42."]);
    }
}

#[test]
fn a_terminal_goes_on_after_a_byte_that_is_not_utf8() {
    for term in TERMINALS {
        let mut screen = Screen::new(term);
        screen.types(b"X = 'caf\xe9'.\r").shows(&["not valid UTF-8", "?- "]);
        screen.types(":wrong p\r").shows(&["Should q hold?"]);
        screen.types(b"n\xf6\r").shows(&["not valid UTF-8", "Should q hold?"]);
        screen.types("no\ranswer(Y).\r").shows(&["test.lp:4", "Y = 42."]);
    }
}

#[test]
fn a_pipe_goes_on_after_a_byte_that_is_not_utf8() {
    let folder = Folder::with_program("p :- q.\nq.\n");
    folder.write_bytes("entries", b"X = 1. 'caf\xe9' =\n'caf\xe8',\nX = 2.\n% caf\xe9\nX = 3.\n");
    folder.bash("obvert repl < entries").gives(0, "X = 1.\nX = 3.\n").says("not valid UTF-8");
    folder.write_bytes("replies", b"n\xf6\nno\n");
    for script in ["obvert diagnose test.lp --wrong p < replies", "echo :wrong p | cat - replies | obvert repl test.lp"]
    {
        let outcome = folder.bash(script).says("not valid UTF-8");
        assert!(outcome.code == Some(0) && outcome.stdout.contains("test.lp:2"), "{outcome:?}");
    }
}
