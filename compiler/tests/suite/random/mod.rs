//! Seeded random programs, against evaluators that share no code with the product.

mod coverage;
mod engines;
mod function_free;
mod generate;
mod instantiation;
mod logic;
mod models;
mod splitting;
mod terms;
