//! The modes of the terminal that the line editor has no call for.

pub use system::{discard_input, stop_waiting, without_lines};

#[cfg(unix)]
mod system {
    use std::io::{self, stdin};

    use rustix::termios::{
        LocalModes, OptionalActions, QueueSelector, SpecialCodeIndex, tcflush, tcgetattr, tcsetattr,
    };

    /// Makes a read give nothing where it would wait for a key.
    pub fn stop_waiting() -> io::Result<()> {
        let mut mode = tcgetattr(stdin())?;
        mode.special_codes[SpecialCodeIndex::VMIN] = 0;
        Ok(tcsetattr(stdin(), OptionalActions::Now, &mode)?)
    }

    /// Reads with no echo, and no need for Enter.
    pub fn without_lines<T>(read: impl FnOnce() -> T) -> io::Result<T> {
        let before = tcgetattr(stdin())?;
        let mut mode = before.clone();
        mode.local_modes -= LocalModes::ICANON | LocalModes::ECHO | LocalModes::ISIG;
        mode.special_codes[SpecialCodeIndex::VMIN] = 1;
        mode.special_codes[SpecialCodeIndex::VTIME] = 0;
        tcsetattr(stdin(), OptionalActions::Now, &mode)?;
        let result = read();
        tcsetattr(stdin(), OptionalActions::Now, &before)?;
        Ok(result)
    }

    /// Drops what has been typed and not read.
    pub fn discard_input() -> io::Result<()> {
        Ok(tcflush(stdin(), QueueSelector::IFlush)?)
    }
}

#[cfg(not(unix))]
mod system {
    use std::io;

    pub fn stop_waiting() -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn without_lines<T>(read: impl FnOnce() -> T) -> io::Result<T> {
        Ok(read())
    }

    pub fn discard_input() -> io::Result<()> {
        Ok(())
    }
}
