//! Which files import the libraries of constraints. That decides what `#=` and braces mean in them.

use rustc_hash::FxHashMap;

/// The libraries that a text has imported.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Solvers {
    /// `library(clpfd)` or `library(clpz)`
    pub has_clpfd: bool,
    /// `library(clpq)` or `library(clpr)`
    pub has_clpq: bool,
    /// `library(reif)`
    pub has_reif: bool,
}

impl Solvers {
    /// What the library or the module of this name gives.
    pub fn named(library: &str) -> Solvers {
        let name = library.trim_start_matches("clp/");
        Solvers {
            has_clpfd: matches!(name, "clpfd" | "clpz"),
            has_clpq: matches!(name, "clpq" | "clpr"),
            has_reif: name == "reif",
        }
    }

    /// Whether these are all that the other has, or more.
    pub fn includes(self, other: Solvers) -> bool {
        let mut both = self;
        both.add(other);
        both == self
    }

    fn add(&mut self, other: Solvers) {
        self.has_clpfd |= other.has_clpfd;
        self.has_clpq |= other.has_clpq;
        self.has_reif |= other.has_reif;
    }
}

/// The imports of each file. One that another includes is a part of that.
#[derive(Default)]
pub struct SolverImports {
    by_file: FxHashMap<u32, Solvers>,
    included_in: FxHashMap<u32, u32>,
    /// Those of any file.
    pub all: Solvers,
}

impl SolverImports {
    fn whole(&self, file: u32) -> u32 {
        self.included_in.get(&file).copied().unwrap_or(file)
    }

    pub(in crate::front::load) fn include(&mut self, file: u32, includer: u32) {
        self.included_in.insert(file, self.whole(includer));
    }

    pub(super) fn import(&mut self, file: u32, solvers: Solvers) {
        self.by_file.entry(self.whole(file)).or_default().add(solvers);
        self.all.add(solvers);
    }

    /// Those of one file.
    pub fn of(&self, file: u32) -> Solvers {
        self.by_file.get(&self.whole(file)).copied().unwrap_or_default()
    }
}
