//! obvert compiles negation out of logic programs.
