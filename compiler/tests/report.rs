//! `obvert compile --report`
#![cfg(test)]

use std::fs;
use std::process::{Command, Output};

use tempfile::TempDir;

/// Compiles one file. Returns how that went, and the text of `report.html` if there is one.
fn compile(name: &str, source: &str, flags: &[&str]) -> (Output, Option<String>) {
    let directory = TempDir::new().unwrap();
    fs::write(directory.path().join(name), source).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_obvert"));
    let done = command.args(["compile", name]).args(flags).current_dir(&directory).output().unwrap();
    assert_eq!(fs::read_to_string(directory.path().join(name)).unwrap(), source);
    (done, fs::read_to_string(directory.path().join("report.html")).ok())
}

const REPORT: &[&str] = &["--report", "report.html"];

#[test]
fn shows_the_result_the_passes_and_the_rules() {
    let source = "p(a).\nq(X) :- not p(X).\n";
    let (done, page) = compile("a.lp", source, REPORT);
    assert_eq!(done, compile("a.lp", source, &[]).0);
    let page = page.unwrap();
    for part in [
        "<b>Positive.</b>",
        "<dt>Duals</dt><dd>2</dd>",
        "<div>not_p(X) :- X \\= a.</div>",
        "<div class=\"removed\">q(X) :- not p(X).</div>",
        "<div class=\"added\">q(X) :- not_p(X).</div>",
        "<b>negate</b> <code>p/1</code>",
    ] {
        assert!(page.contains(part), "no {part} in {page}");
    }
    assert!(!page.contains("http:") && !page.contains("https:") && !page.contains("src="));
}

#[test]
fn points_at_what_stayed_even_when_strict_fails() {
    let (done, page) = compile("a.lp", "p(a).\nlacks(G) :- not call(G).\n", &[REPORT, &["--strict"]].concat());
    assert_eq!(done.status.code(), Some(1));
    let page = page.unwrap();
    assert!(page.contains("<b>Not positive.</b>"));
    assert!(page.contains("<a href=\"#source-0-2\">a.lp:2</a>") && page.contains("id=\"source-0-2\""), "{page}");
}

#[test]
fn text_stays_text() {
    let source = "% </div><script>1</script>\n'<script>'(G) :- not call(G), '<script>x'(\"<script>&lt;\").\n";
    let name = if cfg!(windows) { "a.lp" } else { "<script>.lp" };
    let page = compile(name, source, REPORT).1.unwrap();
    assert!(!page.contains("<script"));
    assert!(page.contains("% &lt;/div&gt;&lt;script&gt;1") && page.contains("&lt;script&gt;&amp;lt;"));
}

#[test]
fn a_large_program_is_cut_with_counts() {
    let rules: String = (0..3000).map(|n| format!("p{n}(X) :- not p{}(f(X)).\n", n + 1)).collect();
    let source = format!("p3000('{}').\n{rules}", "x".repeat(100_000));
    let page = compile("a.lp", &source, REPORT).1.unwrap();
    assert!(page.len() < 600_000, "{} bytes", page.len());
    for count in ["1501 more lines not shown", "99610 more characters", "more changed lines not", "more steps not"] {
        assert!(page.contains(count), "no {count}");
    }
}

#[test]
fn bad_input_leaves_no_report() {
    let (done, page) = compile("a.lp", "p(a.\n", REPORT);
    assert_eq!((done.status.code(), page), (Some(2), None));
}

#[test]
fn overwrites_neither_a_source_nor_the_result() {
    for flags in [&["--report", "./a.lp"][..], &["--report", "report.html", "-o", "./report.html"], &["--report", "-"]]
    {
        let (done, page) = compile("a.lp", "p(a).\n", flags);
        assert_eq!((done.status.code(), page), (Some(2), None), "{flags:?}");
    }
}

#[test]
fn does_not_overwrite_an_included_file() {
    let included = tempfile::NamedTempFile::new().unwrap();
    fs::write(&included, "p(a).\n").unwrap();
    let path = included.path().to_str().unwrap();
    let (done, _) = compile("a.lp", &format!(":- include('{}').\n", path.replace('\\', "/")), &["--report", path]);
    assert!(String::from_utf8_lossy(&done.stderr).contains("would be overwritten"));
    assert_eq!(fs::read_to_string(&included).unwrap(), "p(a).\n");
}
