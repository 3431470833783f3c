//! Bytes to text.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Spans count bytes in 32 bits.
pub const LARGEST_FILE: usize = 1 << 31;

/// Why some bytes cannot be read as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NotText {
    /// There are two gibibytes of them or more.
    TooLarge,
    /// They hold a NUL, on this line.
    Binary(usize),
    /// They start as this encoding, and break its rules on this line.
    Malformed(&'static str, usize),
}

/// Decodes UTF-8, UTF-16 with or without a byte-order mark, and Windows-1252.
///
/// Text is taken for Windows-1252 only if none of it is UTF-8 beyond ASCII. A mixture of the two has
/// no right reading.
pub fn decode(bytes: Vec<u8>) -> Result<String, NotText> {
    if bytes.len() >= LARGEST_FILE {
        return Err(NotText::TooLarge);
    }
    let unmarked = match bytes[..] {
        [1..=255, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=255, ..] => Some((UTF_16BE, 0)),
        _ => None,
    };
    let text = match Encoding::for_bom(&bytes).or(unmarked) {
        Some((encoding, mark)) => {
            let (text, is_malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
            if is_malformed {
                return Err(NotText::Malformed(encoding.name(), line_of(char::REPLACEMENT_CHARACTER, &text)));
            }
            text.into_owned()
        }
        None => String::from_utf8(bytes).or_else(|error| {
            let bytes = error.as_bytes();
            if bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii()) || bytes.contains(&0) {
                return Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned());
            }
            Err(NotText::Malformed("UTF-8", line_of(char::REPLACEMENT_CHARACTER, &String::from_utf8_lossy(bytes))))
        })?,
    };
    if text.contains('\0') { Err(NotText::Binary(line_of('\0', &text))) } else { Ok(text) }
}

fn line_of(first: char, text: &str) -> usize {
    1 + text.chars().take_while(|c| *c != first).filter(|c| *c == '\n').count()
}
