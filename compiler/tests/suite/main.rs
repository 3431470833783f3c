//! The tests that see obvert from outside. They are one crate so that they are linked once.

mod api;
mod bcn;
mod cli;
mod command;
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
mod nwi;
mod random;
mod scale;
mod search;
mod snapshot;
mod structure;
mod tables;
mod types;
