//! What the `obvert` command and the tests use. It is not part of the API, and any release may change it.

pub mod bcn {
    pub use crate::bcn::search;
}

pub mod diagnostic {
    pub use crate::diagnostic::{Diagnostic, MOST_SHOWN, Severity, Sources};
}

pub mod emit {
    pub use crate::emit::{
        completion, edit, explanation, extension, graph, html, picture, schemes, source, swi, trace, tree,
    };
}

pub mod extension {
    pub use crate::extension::{Reading, constraint, engine, stable, transaction};
}

pub mod inspect {
    pub use crate::inspect::{Source, diagnose, explain, oracle, sldnf};
}

pub mod load {
    pub use crate::load::{Files, Input, LARGEST_FILE, Loader, NoFiles};
}

pub mod notation {
    pub use crate::notation::{answer, clause};
}

pub mod nwi {
    pub use crate::nwi::{Inquiry, Verdict};
}

pub mod pipeline {
    pub use crate::pipeline::{Compiled, Loaded, library_predicates};
}

pub mod program {
    pub use crate::program::{Command, Origin, Program, Query, Semantics};
}

pub mod report {
    pub use crate::report::{check, diagnosis, extension, nwi, purity, residue, run, script, transaction};
}

pub mod runnable {
    pub use crate::runnable::Runnable;
}

pub mod syntax {
    pub use crate::syntax::{Dialect, Operators, atom_text, push_full_stop, read_goal, sentence_length};
}

pub mod transform {
    pub use crate::transform::{Dynamic, Pass, script};
}
