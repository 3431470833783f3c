//! Replacing the contents of a file, whole or not at all, and nothing else about it.

use std::fs::{File, Metadata};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{fs, io};

use tempfile::NamedTempFile;

use super::cause::cause;

/// Held while a file is being written, so that an interrupt leaves no part of one.
pub static WRITING: Mutex<()> = Mutex::new(());

/// As many symbolic links as Linux follows.
const MOST_LINKS: usize = 40;

/// Writes a temporary file beside the file that a path leads to, and renames it.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = match path.metadata() {
        Ok(device) if !device.is_file() => return fs::write(path, bytes),
        Ok(_) => Some(open_writable(path)?),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let _writing = WRITING.lock();
    let path = link_target(path)?;
    let folder = path.parent().unwrap_or(&path);
    let mut temporary = match existing {
        // Private until it has the file's own permissions.
        Some(_) => NamedTempFile::new_in(folder)?,
        None => tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?,
    };
    temporary.write_all(bytes)?;
    if let Some(existing) = existing {
        let metadata = existing.metadata()?;
        if copy_owner(&metadata, temporary.as_file()).is_err() {
            return overwrite(existing, bytes, temporary);
        }
        // After the owner, since a change of owner clears the set-id bits.
        temporary.as_file().set_permissions(metadata.permissions())?;
    }
    temporary.as_file().sync_all()?;
    temporary.persist(&path).map_err(|failure| failure.error)?;
    sync_folder(folder)
}

/// Opens a file that may be changed. A rename would not ask, and the system lets root write to any file.
pub fn open_writable(path: &Path) -> io::Result<File> {
    if path.metadata()?.permissions().readonly() {
        return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
    }
    File::options().write(true).open(path)
}

/// Where a chain of symbolic links ends, whether or not a file is there.
fn link_target(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..=MOST_LINKS {
        let Ok(target) = path.read_link() else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

#[cfg(unix)]
fn copy_owner(from: &Metadata, to: &File) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    let own = to.metadata()?;
    if (own.uid(), own.gid()) == (from.uid(), from.gid()) {
        return Ok(());
    }
    fchown(to, Some(from.uid()), Some(from.gid()))
}

#[cfg(not(unix))]
fn copy_owner(_: &Metadata, _: &File) -> io::Result<()> {
    Ok(())
}

/// Only root can change a file's owner, so another user's file is written in place. The temporary file is the backup.
fn overwrite(mut file: File, bytes: &[u8], mut temporary: NamedTempFile) -> io::Result<()> {
    temporary.as_file().sync_all()?;
    let written = file.write_all(bytes).and_then(|()| file.set_len(bytes.len() as u64)).and_then(|()| file.sync_all());
    written.map_err(|error| {
        temporary.disable_cleanup(true);
        io::Error::other(format!("{}; its new text is in {}", cause(&error), temporary.path().display()))
    })
}

/// Makes a rename survive a crash, where the system has a way to.
fn sync_folder(folder: &Path) -> io::Result<()> {
    File::open(folder).and_then(|folder| folder.sync_all()).or_else(|error| match error.kind() {
        ErrorKind::PermissionDenied | ErrorKind::InvalidInput | ErrorKind::Unsupported => Ok(()),
        _ => Err(error),
    })
}
