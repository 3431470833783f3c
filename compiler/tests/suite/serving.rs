//! Values from outside: `--bind`, answers as JSON data, and `obvert serve`.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use crate::command::{Folder, feed};

const RULES: &str = ":- dynamic suspended/1.\n:- input(ban(id: int)).\nstaff(ann). staff('Bo').
allowed(U) :- staff(U), not suspended(U).\nnat(0).\nnat(s(N)) :- nat(N).\nup(N) :- M is N + 1, up(M).\n";

fn replies(flags: &str, requests: &[&str]) -> Vec<Value> {
    let folder = Folder::with_program(RULES);
    let outcome = feed(folder.command(&format!("serve test.lp {flags}")), &requests.join("\n"));
    assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    outcome.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_bound_value_is_data() {
    let folder = Folder::with_program(RULES);
    for (value, code) in [("Bo", 0), ("Mallory", 1), ("x) ; true ; staff(x", 1), ("_", 1)] {
        assert_eq!(folder.obvert(&format!("run test.lp -q 'staff(U)' --bind 'U={value}'")).code, Some(code), "{value}");
    }
    folder.obvert("run -q 'Y is X + 1, atom(Z)' --bind X=2.5 --bind Z=007").gives(0, "Y = 3.5.\n");
    folder.obvert("run test.lp -q 'staff(U)' --bind V=ann").gives(2, "").says("no variable `V`");
}

#[test]
fn values_come_back_as_they_were_given() {
    let value = r#"["Ann","a\"b",-2,2.5,1e+300,123456789012345678901234567890,[],{"string":"s"},{"functor":"f","args":[{"functor":"rdiv","args":[1,3]}]}]"#;
    let folder = Folder::new();
    let printed = feed(folder.command("serve"), &format!(r#"{{"query":"Y = X","bind":{{"X":{value}}}}}"#)).stdout;
    assert!(printed.contains(&format!(r#""values":{{"Y":{}}}"#, value.replace("e+", "e"))), "{printed}");
    let open = folder.obvert("run -q 'L = [_A, _A|T]' --format json").stdout;
    let cell = |head: Value, tail: Value| json!({"functor": "[|]", "args": [head, tail]});
    let expected = cell(json!({"variable": "_A"}), cell(json!({"variable": "_A"}), json!({"variable": "T"})));
    assert_eq!(serde_json::from_str::<Value>(open.lines().next().unwrap()).unwrap()["values"], json!({"L": expected}));
}

#[test]
fn facts_hold_for_one_request() {
    let ends = replies(
        "",
        &[
            r#"{"id":1,"query":"allowed(U)","bind":{"U":"ann"},"facts":{"suspended":[["ann"]]}}"#,
            r#"{"id":2,"query":"allowed(U)","bind":{"U":"ann"}}"#,
            r#"{"id":3,"query":"not ban(101)","facts":{"ban":[[101.0]]}}"#,
        ],
    );
    let counts: Vec<_> =
        ends.iter().filter(|line| line["type"] == "end").map(|end| (&end["id"], &end["answers"])).collect();
    assert_eq!(counts, [(&json!(1), &json!(0)), (&json!(2), &json!(1)), (&json!(3), &json!(0))]);
}

#[test]
fn a_bad_huge_or_endless_request_gets_its_error_and_the_next_is_served() {
    let (deep, huge) =
        (format!(r#"{{"query":"X = X","bind":{{"X":{}{}}}}}"#, "[".repeat(3000), "]".repeat(3000)), "x".repeat(20_000));
    for (request, status, cause) in [
        ("not json", "error", "one JSON object"),
        ("{}", "error", "no `query`"),
        (r#"{"query":"allowed("}"#, "error", "query:1"),
        (r#"{"query":"true","fact":{}}"#, "error", "no key `fact`"),
        (r#"{"query":"true","facts":{"staff":[["eve"]]}}"#, "error", "not declared"),
        (r#"{"query":"true","facts":{"ban":[["x"]]}}"#, "error", "not a number"),
        (r#"{"query":"true","bind":{"U":1}}"#, "error", "no variable `U`"),
        (r#"{"query":"X is 1 / 0"}"#, "error", "zero"),
        (r#"{"query":"up(0), 1 > 0","timeout":0.01}"#, "timeout", "time limit"),
        (&deep, "error", "nests"),
        (&huge, "error", "longer than"),
    ] {
        let lines = replies("--max-request 10KB", &[request, r#"{"id":"next","query":"nat(N)","limit":1}"#]);
        assert_eq!(lines[0]["status"], status, "{}", lines[0]);
        assert!(lines[0]["message"].as_str().unwrap().contains(cause), "{}", lines[0]);
        assert_eq!(
            (&lines[1]["values"], &lines[2]["id"], &lines[2]["status"]),
            (&json!({"N": 0}), &json!("next"), &json!("limit"))
        );
    }
}

#[test]
fn a_name_that_is_probably_a_mistake_is_warned_of_each_time() {
    let lines = replies("", &[r#"{"query":"suspnded(ann)"}"#; 2]);
    assert!(lines.iter().all(|end| end["warnings"][0].as_str().unwrap().contains("suspnded")), "{lines:?}");
}

/// A server, and a function that sends it a request and waits for the end of the reply.
fn conversation(folder: &Folder) -> (Child, impl FnMut(String) -> String + use<>) {
    let mut child = folder.command("serve test.lp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut lines) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let ask = move |request: String| {
        input.write_all((request + "\n").as_bytes()).unwrap();
        lines.by_ref().map(Result::unwrap).find(|line| line.contains(r#""type":"end""#)).unwrap()
    };
    (child, ask)
}

#[cfg(target_os = "linux")]
#[test]
fn new_atoms_do_not_grow_the_process() {
    let folder = Folder::with_program(RULES);
    let (mut child, mut ask) = conversation(&folder);
    let mut pages_after = |numbers: std::ops::Range<usize>| {
        for name in numbers.map(|number| format!("u{number}{}", "x".repeat(20_000))) {
            let request = match name.len() % 2 {
                0 => json!({"query": "not allowed(U)", "bind": {"U": name}}),
                _ => json!({"query": format!("suspended({name})"), "facts": {"suspended": [[name]]}}),
            };
            assert!(ask(request.to_string()).contains(r#""answers":1"#));
        }
        let status = std::fs::read_to_string(format!("/proc/{}/statm", child.id())).unwrap();
        status.split(' ').nth(1).unwrap().parse::<usize>().unwrap()
    };
    // Each kind of request brings 18 MB of new atoms, or more.
    let (before, after) = (pages_after(0..100), pages_after(100..2000));
    assert!(after < before + 2500, "{before} pages, and then {after}");
    drop(ask);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_bound_variable_keeps_its_value_in_a_lambda() {
    let folder = Folder::with_program("member_of(ann, dev).");
    for (user, code) in [("ann", 0), ("zed", 1)] {
        let outcome = folder.obvert(&format!("run test.lp -q 'maplist([G]>>member_of(U, G), [dev])' --bind U={user}"));
        assert_eq!(outcome.code, Some(code), "{user}");
    }
}

#[test]
fn a_key_that_comes_twice_is_refused() {
    let inner = r#"{"query":"allowed(ann)","facts":{"suspended":[["ann"]],"suspended":[["bo"]]}}"#;
    let outer = r#"{"query":"allowed(ann)","facts":{"suspended":[["ann"]]},"facts":{}}"#;
    let statuses: Vec<Value> = replies("", &[inner, outer]).iter().map(|reply| reply["status"].clone()).collect();
    assert_eq!(statuses, ["error", "error"]);
}

#[test]
fn a_large_rational_is_a_number() {
    let request =
        r#"{"query":"X is 10**30 rdiv 7","bind":{"X":{"functor":"rdiv","args":[1000000000000000000000000000000,7]}}}"#;
    assert_eq!(replies("", &[request])[0]["truth"], "true");
}
