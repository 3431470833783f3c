//! Files that the caller holds in memory.

use std::io;
use std::path::{Component, Path, PathBuf};

use indexmap::IndexMap;

use crate::front::load::Files;

#[derive(Clone, Debug)]
pub struct Memory(IndexMap<PathBuf, Vec<u8>>);

impl Memory {
    pub fn first(&self) -> Option<&Path> {
        self.0.first().map(|(path, _)| path.as_path())
    }
}

impl FromIterator<(PathBuf, Vec<u8>)> for Memory {
    fn from_iter<I: IntoIterator<Item = (PathBuf, Vec<u8>)>>(files: I) -> Memory {
        Memory(files.into_iter().map(|(path, bytes)| (normal(&path), bytes)).collect())
    }
}

impl Files for Memory {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.0
            .get(&normal(path))
            .cloned()
            .ok_or_else(|| io::Error::new(io::ErrorKind::NotFound, "no such file was given"))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        normal(path)
    }
}

/// The path without `.`, and without each `..` that follows a name.
fn normal(path: &Path) -> PathBuf {
    let mut parts: Vec<Component> = Vec::new();
    for part in path.components().filter(|part| *part != Component::CurDir) {
        if parts.pop_if(|last| part == Component::ParentDir && matches!(last, Component::Normal(_))).is_none() {
            parts.push(part);
        }
    }
    parts.into_iter().collect()
}
