//! `obvert compile --target swi`, with its output run in the real `swipl`.
#![cfg(test)]

mod aggregates;
mod arithmetic;
mod calls;
mod case;
mod constraints;
mod dynamic;
mod library;
mod names;
mod solving;
mod tables;
mod types;
