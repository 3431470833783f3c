//! The workloads of the `relations` suite in Ascent. It prints how many rows `r` has.

use ascent::ascent_run;

fn table(name: &str) -> Vec<(u32, u32)> {
    let text = std::fs::read_to_string(format!("{name}.csv")).unwrap();
    let number = |cell: &str| cell.parse::<u32>().unwrap();
    text.lines().flat_map(|row| row.split_once(',')).map(|(x, y)| (number(x), number(y))).collect()
}

fn main() {
    let rows = match std::env::args().nth(1).unwrap().as_str() {
        "closure" => ascent_run! {
            relation e(u32, u32) = table("e");
            relation r(u32, u32);
            r(x, y) <-- e(x, y);
            r(x, z) <-- r(x, y), e(y, z);
        }.r,
        "points-to" => ascent_run! {
            relation e(u32, u32) = table("e");
            relation f(u32, u32) = table("f");
            relation g(u32, u32) = table("g");
            relation h(u32, u32) = table("h");
            relation r(u32, u32);
            r(p, o) <-- e(p, o);
            r(p, o) <-- f(p, q), r(q, o);
            r(p, o) <-- g(p, q), r(q, cell), r(cell, o);
            r(cell, o) <-- h(p, q), r(p, cell), r(q, o);
        }.r,
        "triangles" => ascent_run! {
            relation e(u32, u32) = table("e");
            relation r(u32, u32);
            r(x, y) <-- e(x, y), e(y, z), e(z, x);
        }.r,
        _ => ascent_run! {
            relation e(u32, u32) = table("e");
            relation f(u32, u32) = table("f");
            relation r(u32, u32);
            r(x, y) <-- e(x, y), !f(y, _);
        }.r,
    };
    println!("{}", rows.len());
}
