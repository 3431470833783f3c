//! What the `obvert` command and the tests use beyond the API. Any release may change it.

pub mod backend {
    pub use crate::backend::{bcn, completion, edit, machine, source, swi};
}

pub mod extension {
    pub use crate::extension::{Reading, constraint, stable, transaction};
}

pub mod front {
    pub use crate::front::Loaded;
    pub use crate::front::diagnostic::{Diagnostic, MOST_SHOWN, Severity, Sources};
    pub use crate::front::load::{Files, Input, LARGEST_FILE, Loader, NoFiles};
    pub use crate::front::lower::library_predicates;
    pub use crate::front::syntax::{Dialect, Operators, atom_text, push_full_stop, read_goal, sentence_length};
}

pub mod inspect {
    pub use crate::inspect::{GoalVerdict, ProgramView, diagnose, explain, nwi, sldnf};
}

pub mod ir {
    pub use crate::ir::notation::{answer, clause};
    pub use crate::ir::{Command, Origin, Program, Query, Semantics};
}

pub mod render {
    pub use crate::render::{explanation, extension, findings, graph, html, picture, schemes, trace, tree};
}

pub mod transform {
    pub use crate::transform::{Compiled, Dynamic, Pass, Roots, Tracing, script};
}
