//! Who may not read the payroll? Run it with `cargo run --example policy`.

use std::time::Duration;

use obvert::{Limits, Program};

const POLICY: &str = "
    staff(ann). staff(bob).
    suspended(bob).
    may_read(User, payroll) :- staff(User), not suspended(User).
";

fn main() -> Result<(), obvert::Error> {
    let program = Program::parse(POLICY)?;
    let limits = Limits::default().with_time(Duration::from_secs(10));

    let mut denied: Vec<String> = Vec::new();
    for answer in program.query("not may_read(User, payroll)", limits)? {
        denied.push(answer?.to_string());
    }
    println!("{denied:#?}");
    assert_eq!(denied, [r"User \= ann, User \= bob", "User = bob"]);

    let compiled = program.compile()?;
    assert!(compiled.is_positive());
    print!("{compiled}");
    Ok(())
}
