//! The tests that see obvert from outside. They are one crate so that they are linked once.
#![cfg(test)]

mod api;
mod arithmetic;
mod bcn;
mod cli;
mod clp;
mod columns;
mod command;
mod cuts;
mod diagnostics;
mod docs;
mod examples;
mod extensions;
mod facts;
mod foreign;
mod inspect;
mod language;
mod layers;
mod library;
mod lint;
mod meaning;
mod modules;
mod numbers;
mod nwi;
mod order;
mod prepared;
mod prompt;
mod random;
mod residue;
mod scale;
mod search;
mod snapshot;
mod structure;
mod tables;
mod types;
mod writing;
