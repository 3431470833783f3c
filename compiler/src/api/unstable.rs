//! What the `obvert` command and the tests use beyond the API. Any release may change it.

/// What lies behind the API's types.
pub mod api {
    use crate::api::Value;
    pub use crate::api::builder::load;
    pub use crate::api::resident::Resident;
    pub use crate::api::sql::{SqlFilter, sql_plan, sql_script, warnings_among};

    /// A builder whose program can cite the line of each fact.
    pub fn with_places(mut builder: crate::Builder) -> crate::Builder {
        builder.keeps_places = true;
        builder
    }

    /// The value that is this term.
    pub fn value_of(term: ir::Term) -> Value {
        Value(term)
    }

    pub fn term_of(value: &Value) -> &ir::Term {
        &value.0
    }

    /// What an answer says of its variables, and their names.
    pub fn region_of(answer: &crate::Answer) -> (&ir::Region, &[ir::Symbol]) {
        answer.parts()
    }

    use crate::api::error::Diagnostics;
    use crate::front::diagnostic::{Diagnostic, Sources};
    use crate::front::{Loaded, Lowered};
    use crate::{Answers, Error, Goal, Program, ir};

    /// What has messages, which the command shows in colour and with advice of its own.
    pub trait Diagnosed {
        /// All of them, as data.
        fn diagnostics(&self) -> (&[Diagnostic], &Sources);
    }

    fn parts(report: &Diagnostics) -> (&[Diagnostic], &Sources) {
        (&report.diagnostics, &report.sources)
    }

    impl Diagnosed for Error {
        fn diagnostics(&self) -> (&[Diagnostic], &Sources) {
            parts(&self.report)
        }
    }

    impl Diagnosed for Program {
        fn diagnostics(&self) -> (&[Diagnostic], &Sources) {
            parts(&self.0.report)
        }
    }

    impl Diagnosed for Goal {
        fn diagnostics(&self) -> (&[Diagnostic], &Sources) {
            parts(self.report())
        }
    }

    /// A program's normal form with its own queries, its text, and its rules for other goals.
    pub fn stages(program: &Program) -> (&ir::Program, &Loaded, &Lowered) {
        (&program.0.normal, &program.0.loaded, &program.0.lowered)
    }

    /// A predicate on an even loop through negation that a goal depends on.
    pub fn even_loop_under(goal: &Goal) -> Option<ir::Functor> {
        let program = &goal.batch.normal;
        let reached = crate::analysis::dependency::reachable(program, [goal.query().pred]);
        let mut loops = crate::analysis::loops::negative_loops(program).into_iter();
        loops.find(|each| !each.is_odd && reached.contains(&each.pred)).map(|each| program[each.pred].functor)
    }

    /// Whether a search stopped for memory because one answer is too large as a tree, whatever the limit.
    pub fn has_overflowed(answers: &Answers) -> bool {
        answers.inquiry.search.has_overflowed()
    }

    /// What [`Answers::take_warnings`] gives, as data.
    pub fn take_warnings(answers: &Answers) -> (Vec<Diagnostic>, &Sources) {
        answers.take_diagnostics()
    }

    /// Passes over at most so many of the true answers that are ready, and counts them.
    pub fn skip_ready(answers: &mut Answers, most: usize) -> usize {
        answers.inquiry.search.skip(most)
    }
}

pub mod analysis {
    pub use crate::analysis::loops;
}

pub mod backend {
    pub use crate::backend::{bcn, completion, edit, listing, machine, source, sql, swi};
}

pub mod extension {
    pub use crate::extension::{Reading, constraint, stable, transaction};
}

pub mod front {
    pub use crate::front::diagnostic::{Colour, Diagnostic, MOST_SHOWN, Severity, Sources};
    pub use crate::front::load::{LARGEST_FILE, Loader, field_term};
    pub use crate::front::lower::library_predicates;
    pub use crate::front::syntax::{Dialect, Operators, atom_text, push_full_stop, read_goal, sentence_length};
    pub use crate::front::{Loaded, Lowered};
}

pub mod inspect {
    pub use crate::inspect::{GoalVerdict, ProgramView, diagnose, explain, km, nwi, perpetual, sldnf};
}

pub mod ir {
    pub use crate::ir::notation::{answer, clause};
    pub use crate::ir::{Command, Origin, Program, Query, Region, Semantics, Span, Term};
}

pub mod render {
    pub use crate::render::{explanation, extension, findings, graph, html, picture, schemes, trace, tree, verdict};
}

pub mod transform {
    pub use crate::transform::{Compiled, Dynamic, Roots, Tracing, script};
}

pub mod prove {
    pub use crate::prove::{difference, verdict};
}
