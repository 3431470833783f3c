//! Seeded random programs, against evaluators that share no code with the product.

mod agreement;
mod coverage;
mod cuts;
mod engines;
mod finite;
mod function_free;
mod generate;
mod inspection;
mod instantiation;
mod linear;
mod logic;
mod mixed;
mod models;
mod mutation;
mod proofs;
mod relations;
mod splitting;
mod terms;
