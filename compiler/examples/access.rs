//! One program and one prepared goal serve two threads. Run it with `cargo run --example access`.

use obvert::{Limits, Program, Session, Truth};

const POLICY: &str = "
    :- dynamic role/2.
    grant(clerk, read). grant(manager, read). grant(manager, write).
    may(User, Action) :- role(User, Role), grant(Role, Action).
";

fn main() -> Result<(), obvert::Error> {
    let program = Program::parse(POLICY)?.with_facts("role", [["Ann", "manager"], ["Bob", "clerk"]])?;
    let may = program.prepare("may(User, Action)", &["User", "Action"], Limits::default())?;

    let decide = |user: &str| -> Result<bool, obvert::Error> {
        // A thread that has many requests keeps its session.
        let mut session = Session::new();
        let first = session.ask(&may, &[user.into(), "write".into()], Limits::default())?.next().transpose()?;
        Ok(first.is_some_and(|answer| answer.truth() == Truth::True))
    };
    std::thread::scope(|scope| {
        scope.spawn(|| assert_eq!(decide("Ann"), Ok(true)));
        scope.spawn(|| assert_eq!(decide("Bob"), Ok(false)));
    });
    Ok(())
}
