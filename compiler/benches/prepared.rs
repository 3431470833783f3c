//! Times the API within one process: a prepared goal from one thread and from two, and a goal as text.
//!
//! `cargo bench --bench prepared` runs it.

use std::hint::black_box;
use std::time::Instant;

use itertools::Itertools;
use obvert::{Error, Goal, Limits, Program, Session, Value};

const USERS: usize = 50_000;
const REQUESTS: usize = 500_000;
const TEXT_REQUESTS: usize = 2_000;
const RUNS: usize = 5;

/// Requests in a scattered order. One in eleven is by a user that the program does not have.
fn requests() -> Vec<[String; 3]> {
    let request = |number: usize| {
        let user = format!("u{}", number * 7919 % (USERS + USERS / 10));
        [user, ["read", "write"][number / 7 % 2].to_owned(), ["wiki", "code", "pay"][number % 3].to_owned()]
    };
    (0..REQUESTS).map(request).collect()
}

/// How many requests are allowed. Making their values is part of the work.
fn decide(goal: &Goal, requests: &[[String; 3]]) -> Result<usize, Error> {
    let (mut session, mut allowed) = (Session::new(), 0);
    for request in requests {
        let values = request.each_ref().map(|name| Value::atom(name));
        allowed += session.ask(goal, &values, Limits::default())?.next().transpose()?.map_or(0, |_| 1);
    }
    Ok(allowed)
}

/// Prints the median time of some work, for each of its requests.
fn report(name: &str, requests: usize, work: impl Fn() -> Result<usize, Error>) -> Result<(), Error> {
    let once = |_| {
        let started = Instant::now();
        work().map(|allowed| (started.elapsed(), black_box(allowed)))
    };
    let runs: Vec<_> = (0..RUNS).map(once).try_collect()?;
    let (time, allowed) = runs.into_iter().sorted().nth(RUNS / 2).unwrap_or_default();
    println!("{name:28} {:8.2} µs   {allowed} of {requests} allowed", time.as_secs_f64() * 1e6 / requests as f64);
    Ok(())
}

fn main() -> Result<(), Error> {
    let user = |number: usize| {
        let role = ["admin", "engineer", "analyst", "intern", "guest"][number % 5];
        format!("user(u{number}, {role}, {}).\n", if number % 11 == 3 { "suspended" } else { "active" })
    };
    let program = Program::parse(&format!("{}{}", include_str!("programs/access.lp"), (0..USERS).map(user).join("")))?;
    let (goal, requests) = (program.prepare("allowed(U, A, R)", &["U", "A", "R"], Limits::default())?, requests());

    report("prepared, one thread", REQUESTS, || decide(&goal, &requests))?;
    report("prepared, each of two", REQUESTS, || {
        std::thread::scope(|scope| {
            scope.spawn(|| decide(&goal, &requests));
            decide(&goal, &requests)
        })
    })?;
    report("as text", TEXT_REQUESTS, || {
        let ask = |request: &[String; 3]| program.query(&format!("allowed({})", request.join(", ")), Limits::default());
        requests[..TEXT_REQUESTS].iter().map(|request| Ok(ask(request)?.count())).sum()
    })
}
