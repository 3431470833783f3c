//! Seeded random programs, against evaluators that share no code with the product.

mod coverage;
mod function_free;
mod generate;
mod inspection;
mod logic;
mod models;
mod proofs;
mod splitting;
mod terms;
