//! Which values are not in `[a, b]`? Run it with `cargo run --example rules`.

use obvert_runtime::{Limits, Rules, Term, Var};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [x, y, rest] = [0, 1, 2].map(Term::var);
    let member = |item: &Term, list: Term| Term::apply("member", [item.clone(), list]);

    let mut rules = Rules::default();
    rules.add(&member(&x, Term::list([x.clone()], rest.clone())), &[])?;
    rules.add(&member(&x, Term::list([y], rest.clone())), &[member(&x, rest)])?;

    let list = Term::list(["a", "b"].map(Term::atom), Term::nil());
    let goal = Term::apply("not", [member(&x, list)]);
    for answer in rules.solve(&[goal], Limits::default())? {
        let answer = answer?;
        let value = answer.value(Var(0)).ok_or("the goal has this variable")?;
        println!("X = {value:?} where {:?}", answer.constraints());
        let unlike = ["a", "b"].map(|name| Term::apply("\\=", [value.clone(), Term::atom(name)]));
        assert_eq!(answer.constraints(), unlike);
    }
    Ok(())
}
