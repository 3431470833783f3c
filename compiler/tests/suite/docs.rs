//! The README and the manual print what they say that they print.
//!
//! A `prolog` block that starts with `% name.lp`, and a `csv name.csv` block, are saved as files.
//! In a `console` block each `$ obvert` line is run, and must print the lines under it: standard
//! output, then standard error. A line `...` stands for any number of lines.

use std::path::PathBuf;

use crate::command::{Folder, files_under, read, root};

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

/// A result for each command of a page that was run.
fn replay(page: &str) -> Vec<Result<(), String>> {
    let (folder, mut results) = (Folder::with_examples(), Vec::new());
    for (info, lines) in blocks(page) {
        if let Some(name) = file_name(info, &lines) {
            folder.write(name, &(lines.join("\n") + "\n"));
        }
        for exchange in lines.chunk_by(|_, next| !next.starts_with("$ ")).filter(|_| info == "console") {
            let (command, expected) = (exchange[0], &exchange[1..]);
            let arguments = INVOCATIONS.iter().find_map(|start| command.strip_prefix("$ ")?.strip_prefix(start));
            let Some(outcome) = arguments.map(|arguments| folder.obvert(arguments)) else { continue };
            let (printed, expected) = (outcome.stdout + &outcome.stderr, expected.join("\n"));
            let [wanted, found] = [&expected, &printed].map(|text| text.trim_end().lines().collect::<Vec<_>>());
            let is_right = matches(&wanted, &found);
            results.push(if is_right {
                Ok(())
            } else {
                Err(format!("{command}\n{expected}\nbut it prints\n{printed}"))
            });
        }
    }
    results
}

#[test]
fn pages_show_what_their_commands_print() {
    let pages = files_under("docs").into_iter().chain([PathBuf::from("README.md")]);
    let mut wrong = Vec::new();
    for path in pages.filter(|path| path.extension().is_some_and(|end| end == "md") && root().join(path).exists()) {
        let errors = replay(&read(&path)).into_iter().filter_map(Result::err);
        wrong.extend(errors.map(|error| format!("{}: {error}", path.display())));
    }
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}

const SAMPLE: &str = r#"
```prolog
% pets.lp
pet(cat).
```

```console
$ cargo install --path compiler
not run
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

```text
$ obvert is not run here
```
"#;

#[test]
fn a_true_page_passes() {
    assert_eq!(replay(SAMPLE), [Ok(()), Ok(()), Ok(())]);
}

#[test]
fn a_wrong_missing_or_extra_line_fails() {
    for (from, to) in [("pet(cat)", "pet(dog)"), ("X = a.\n", ""), ("X = a.\n", "X = a.\nX = b.\n"), ("...\n", "")] {
        let results = replay(&SAMPLE.replace(from, to));
        assert_eq!(results.iter().filter(|result| result.is_err()).count(), 1, "{from:?} as {to:?}");
    }
}

#[test]
fn only_named_blocks_are_files() {
    let page = "```csv edges.csv\na,b\n```\n```csv\na,b\n```\n```prolog\n% as in lists.lp\n```\n";
    let names: Vec<_> = blocks(page).iter().map(|(info, lines)| file_name(info, lines)).collect();
    assert_eq!(names, [Some("edges.csv"), None, None]);
}
