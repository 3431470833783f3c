//! The README and the manual print what they say that they print.
//!
//! A `prolog` block that starts with `% name.lp`, and a `csv name.csv` block, are saved as files.
//! A `prolog examples/name.lp` block is an excerpt, whose lines must be in that file in order.
//! In a `console` block each `$` line is run, and must print the lines under it: standard output,
//! then standard error. A line `...` stands for any number of lines. At the prompt of `obvert repl`
//! or of `swipl`, each `?-` line is typed, and for `obvert serve` each `<` line.

use std::path::{Path, PathBuf};

use crate::command::{Folder, feed, files_under, has_peer, read, root};

const INVOCATIONS: [&str; 2] = ["obvert ", "cargo run --release -q -- "];

/// The info string and the lines of each fenced block, without the fence's indentation.
fn blocks(page: &str) -> Vec<(&str, Vec<&str>)> {
    let (mut lines, mut blocks) = (page.lines(), Vec::new());
    while let Some(line) = lines.next() {
        if let Some((indent, info)) = line.split_once("```").filter(|(indent, _)| indent.trim().is_empty()) {
            let body = lines.by_ref().take_while(|line| line.trim() != "```");
            blocks.push((info, body.map(|line| line.strip_prefix(indent).unwrap_or(line)).collect()));
        }
    }
    blocks
}

fn file_name<'a>(info: &'a str, lines: &[&'a str]) -> Option<&'a str> {
    match info {
        "prolog" => lines.first()?.strip_prefix("% ").filter(|name| name.ends_with(".lp") && !name.contains(' ')),
        _ => info.strip_prefix("csv "),
    }
}

/// Editors strip the spaces at the end of a line, so those do not count.
fn matches(expected: &[&str], printed: &[&str]) -> bool {
    match (expected, printed) {
        (["...", rest @ ..], _) => (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..])),
        ([line, rest @ ..], [first, others @ ..]) => line.trim_end() == first.trim_end() && matches(rest, others),
        _ => expected.is_empty() && printed.is_empty(),
    }
}

/// Runs a `$` line, and compares what it prints with the lines under it.
fn exchange(folder: &Folder, line: &str, below: &[&str]) -> Result<(), String> {
    let words = line.strip_prefix("$ ").unwrap_or_default();
    let (command, has_prompt) = match INVOCATIONS.iter().find_map(|start| words.strip_prefix(start)) {
        Some(arguments) => (folder.command(arguments), arguments.starts_with("repl") || arguments.starts_with("serve")),
        None if let Some(files) = words.strip_prefix("swipl") => {
            if !has_peer("swipl") {
                return Ok(());
            }
            let mut command = folder.program("swipl");
            command.arg("-q").args(files.split_whitespace());
            (command, true)
        }
        None => return Err(format!("{line}\nis no command that can be run")),
    };
    let (typed, expected): (Vec<&str>, Vec<&str>) =
        below.iter().partition(|line| has_prompt && ["?- ", "< "].iter().any(|mark| line.starts_with(mark)));
    let outcome = feed(
        command,
        &typed
            .iter()
            .map(|line| line.split_once(' ').map_or("", |(_, text)| text).to_owned() + "\n")
            .collect::<String>(),
    );
    let (printed, expected) = (outcome.stdout + &outcome.stderr, expected.join("\n"));
    let [wanted, found] = [&expected, &printed].map(|text| text.trim_end().lines().collect::<Vec<_>>());
    if matches(&wanted, &found) { Ok(()) } else { Err(format!("{line}\n{expected}\nbut it prints\n{printed}")) }
}

fn excerpt(folder: &Folder, name: &str, lines: &[&str]) -> Result<(), String> {
    let text = folder.read(name).unwrap_or_default();
    let mut rest = text.lines();
    let missing = lines.iter().find(|line| !line.is_empty() && !rest.any(|each| each == **line));
    missing.map_or(Ok(()), |line| Err(format!("{line}\nis not in {name}")))
}

/// A result for each example of a page.
fn replay(folder: &Folder, page: &str) -> Vec<Result<(), String>> {
    let mut results = Vec::new();
    for (info, lines) in blocks(page) {
        if let Some(name) = file_name(info, &lines) {
            folder.write(name, &(lines.join("\n") + "\n"));
        } else if let Some(name) = info.strip_prefix("prolog ") {
            results.push(excerpt(folder, name, &lines));
        } else if info == "console" {
            let exchanges = lines.chunk_by(|_, next| !next.starts_with("$ "));
            results.extend(exchanges.map(|lines| exchange(folder, lines[0], &lines[1..])));
        } else if let Some(line) = lines.iter().find(|line| line.starts_with("$ ")) {
            results.push(Err(format!("{line}\nis in no `console` block")));
        }
    }
    results
}

#[test]
fn pages_show_what_their_commands_print() {
    let pages = files_under("docs").into_iter().chain([PathBuf::from("README.md")]);
    let mut wrong = Vec::new();
    for path in pages.filter(|path| path.extension().is_some_and(|end| end == "md") && root().join(path).exists()) {
        let errors = replay(&Folder::with_examples(), &read(&path)).into_iter().filter_map(Result::err);
        wrong.extend(errors.map(|error| format!("{}: {error}", path.display())));
    }
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}

#[test]
fn the_picture_of_a_tree_is_what_its_command_draws() {
    let folder = Folder::with_examples();
    replay(&folder, &read(Path::new("docs/tree.md")));
    assert_eq!(folder.read("tree.svg"), Some(read(Path::new("docs/tree.svg"))));
}

const SAMPLE: &str = r#"
```prolog
% pets.lp
pet(cat).
```

```console
$ obvert repl
?- 1 < 2.
true.
$ obvert run pets.lp -q 'not pet(X)'
X \= cat.

$ cargo run --release -q -- run examples/lists.lp -q "member(X, [a])"
X = a.
$ obvert run -q 'between(1, 30, X)'
X = 1.
...
X = 20.
note: stopped after 20 answers; `-n N` shows N, and `-n 0` all
```

```prolog examples/lists.lp
distinct([]).
```
"#;

#[test]
fn a_true_page_passes() {
    assert_eq!(replay(&Folder::with_examples(), SAMPLE), vec![Ok(()); 5]);
}

#[test]
fn a_wrong_missing_or_extra_line_fails() {
    for (from, to) in [("pet(cat)", "pet(dog)"), ("X = a.\n", ""), ("X = a.\n", "X = a.\nX = b.\n"), ("...\n", "")] {
        let results = replay(&Folder::with_examples(), &SAMPLE.replace(from, to));
        assert_eq!(results.iter().filter(|result| result.is_err()).count(), 1, "{from:?} as {to:?}");
    }
}

#[test]
fn an_example_that_cannot_be_checked_fails() {
    for (from, to) in [("$ obvert repl", "$ make"), ("```console", "```text"), ("distinct([]).", "distinct(none).")] {
        let results = replay(&Folder::with_examples(), &SAMPLE.replace(from, to));
        assert_eq!(results.iter().filter(|result| result.is_err()).count(), 1, "{from:?} as {to:?}");
    }
}

#[test]
fn only_named_blocks_are_files() {
    let page = "```csv edges.csv\na,b\n```\n```csv\na,b\n```\n```prolog\n% as in lists.lp\n```\n";
    let names: Vec<_> = blocks(page).iter().map(|(info, lines)| file_name(info, lines)).collect();
    assert_eq!(names, [Some("edges.csv"), None, None]);
}
