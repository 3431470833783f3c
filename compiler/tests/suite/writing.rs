//! What writing a file keeps, and updates that run at once.
#![cfg(unix)]

use std::fs;
use std::fs::Permissions;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Stdio;

use itertools::Itertools;

use crate::command::{Folder, Outcome, feed};

const NOBODY: u32 = 65534;

fn path(folder: &Folder, name: &str) -> PathBuf {
    folder.command("").get_current_dir().expect("the command has a folder").join(name)
}

fn listing(folder: &Folder) -> String {
    let entries = fs::read_dir(path(folder, "")).expect("the folder can be listed");
    entries.map(|entry| entry.expect("the entry can be read").file_name().display().to_string()).sorted().join(" ")
}

fn owner_and_mode(folder: &Folder, name: &str) -> (u32, u32, u32) {
    let metadata = path(folder, name).metadata().expect("the file is there");
    (metadata.uid(), metadata.gid(), metadata.mode() & 0o7777)
}

fn set_mode(folder: &Folder, name: &str, mode: u32) {
    fs::set_permissions(path(folder, name), Permissions::from_mode(mode)).expect("the mode can be set");
}

#[test]
fn updates_that_run_at_once_lose_nothing() {
    let folder = Folder::with_program(
        ":- include('data.lp').\n:- transaction visit/1.\n\
         visit(Who) :- count(N), M is N + 1, -count(N), +count(M), +seen(Who).\n",
    );
    folder.write("data.lp", ":- dynamic seen/1.\ncount(0).\n");
    symlink("data.lp", path(&folder, "link.lp")).unwrap();
    let start = |who: usize| {
        let output = ["data.lp", "link.lp", "./data.lp"][who % 3];
        let mut command = folder.command(&format!("update test.lp -q 'visit({who})' -o {output}"));
        command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    };
    for update in (0..24).map(start).collect_vec() {
        let outcome = Outcome::from(update.wait_with_output().unwrap());
        assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    }
    folder.obvert("run test.lp -q 'count(N)'").gives(0, "N = 24.\n");
    folder.obvert("run test.lp -q 'seen(Who)' --format count").gives(0, "24\n");
    assert_eq!(listing(&folder), "data.lp link.lp test.lp");
    assert!(path(&folder, "link.lp").is_symlink());
}

#[test]
fn a_file_keeps_its_owner_group_and_mode() {
    let folder = Folder::with_program("p(a).\n");
    // Only root may give a file away. For anyone else the mode is still tested.
    let _ = chown(path(&folder, "test.lp"), Some(NOBODY), Some(NOBODY - 1));
    set_mode(&folder, "test.lp", 0o2750);
    let before = owner_and_mode(&folder, "test.lp");
    folder.obvert("update test.lp -q '+p(b)' -o test.lp").gives(0, "+p(b).\n");
    assert_eq!(owner_and_mode(&folder, "test.lp"), before);
}

#[test]
fn a_shared_file_stays_its_owners_when_another_user_writes_it() {
    let folder = Folder::with_program("p(a).\np(longer).\n");
    if owner_and_mode(&folder, "test.lp").0 != 0 {
        return eprintln!("skipped: only root can be another user");
    }
    set_mode(&folder, "", 0o777);
    set_mode(&folder, "test.lp", 0o666);
    let before = owner_and_mode(&folder, "test.lp");
    // That user may have no way into the build folder.
    folder.bash("cp \"$0\" obvert && chmod 755 obvert").gives(0, "");
    let mut command = folder.program(path(&folder, "obvert").to_str().unwrap());
    command.args(["update", "test.lp", "-q", "-p(longer)", "-o", "test.lp"]).uid(NOBODY).gid(NOBODY);
    feed(command, "").gives(0, "-p(longer).\n");
    assert_eq!(folder.read("test.lp").unwrap(), "p(a).\n");
    assert_eq!((owner_and_mode(&folder, "test.lp"), listing(&folder).as_str()), (before, "obvert test.lp"));
}

#[test]
fn a_read_only_file_is_not_written() {
    let folder = Folder::with_program("p(a).\n");
    folder.write("out.lp", "old");
    for (arguments, name) in [("update test.lp -q '+p(b)'", "test.lp"), ("compile test.lp", "out.lp")] {
        let before = folder.read(name);
        set_mode(&folder, name, 0o444);
        folder.obvert(&format!("{arguments} -o {name}")).gives(2, "").says(name).says("read-only");
        assert_eq!(folder.read(name), before);
    }
    assert_eq!(listing(&folder), "out.lp test.lp");
}

#[test]
fn a_dangling_link_is_written_through() {
    let folder = Folder::with_program("p(a).\n");
    fs::create_dir(path(&folder, "sub")).unwrap();
    for (link, target) in [("out", "sub/next"), ("sub/next", "new.lp"), ("loop", "loop"), ("lost", "none/new.lp")] {
        symlink(target, path(&folder, link)).unwrap();
    }
    folder.obvert("update test.lp -q '+p(b)' -o out").gives(0, "+p(b).\n");
    assert_eq!(folder.read("sub/new.lp").unwrap(), "p(a).\np(b).\n");
    assert_eq!(owner_and_mode(&folder, "sub/new.lp"), owner_and_mode(&folder, "test.lp"));
    folder.obvert("compile test.lp -o loop").gives(2, "").says("cannot write loop");
    folder.obvert("compile test.lp -o lost").gives(2, "").says("cannot write lost");
    assert!(["out", "sub/next", "loop", "lost"].iter().all(|link| path(&folder, link).is_symlink()));
}
