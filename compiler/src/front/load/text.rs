//! Bytes to text.

use std::ops::Range;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Spans count bytes in 32 bits.
pub const LARGEST_FILE: usize = 1 << 31;

/// The letters beyond ASCII that can meet in one word of a language that Windows-1252 serves.
const ALPHABETS: [&str; 6] = [
    "äöüßåæøéè",         // German, Danish, Norwegian, Swedish
    "äöüõåšž",           // Finnish, Estonian
    "àâæçéèêëîïôöœùûüÿ", // French, Dutch
    "áàâãçéêíñóôõúü",    // Spanish, Portuguese
    "àçéèíìïóòúùü",      // Italian, Catalan
    "áæðéíóöøúýþ",       // Icelandic, Faroese
];

/// The signs that Western text puts between letters. The others, such as `³`, are letters in other code pages.
const JOINERS: &str = "\u{a0}\u{ad}‘’‚“”„«»‹›–—…•·´×÷±°²µªºƒ§€™®©";

/// The text of a file.
pub struct Decoded {
    pub text: String,
    /// If it was taken for Windows-1252, the first word that tells of another code page.
    pub foreign_word: Option<Range<usize>>,
    /// The encoding that was declared, if the file is UTF-8 instead.
    pub overruled: Option<&'static Encoding>,
}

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

/// The encoding with a name from the WHATWG standard, from Windows or from SWI-Prolog.
pub fn encoding(label: &str) -> Option<&'static Encoding> {
    let label = match label {
        "cp874" => "windows-874",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "iso_latin_1" => "latin1",
        "utf16le" => "utf-16le",
        "utf16be" => "utf-16be",
        other => other,
    };
    let find = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    find(label).or_else(|| find(&label.replace('_', "-")))
}

/// Decodes what a byte-order mark says, or else what is declared, or else UTF-8, UTF-16 or Windows-1252.
///
/// Text is taken for Windows-1252 only if none of it is UTF-8 beyond ASCII. A mixture of the two has
/// no right reading.
pub fn decode(bytes: Vec<u8>, declared: Option<&'static Encoding>) -> Result<Decoded, NotText> {
    if bytes.len() >= LARGEST_FILE {
        return Err(NotText::TooLarge);
    }
    let unmarked = match bytes[..] {
        [1..=255, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=255, ..] => Some((UTF_16BE, 0)),
        _ => None,
    };
    let marked = Encoding::for_bom(&bytes);
    // Text in a code page is hardly ever valid UTF-8, so such a file has been saved again since the declaration.
    let is_code_page = |encoding: &'static Encoding| encoding != UTF_8 && encoding.is_ascii_compatible();
    let is_utf8 = || marked.is_none() && !bytes.is_ascii() && str::from_utf8(&bytes).is_ok();
    let overruled = declared.filter(|encoding| is_code_page(encoding) && is_utf8());
    let declared = declared.filter(|_| overruled.is_none()).map(|encoding| (encoding, 0));
    let mut foreign_word = None;
    let text = match marked.or(declared).or(unmarked) {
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
                let text = WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned();
                foreign_word = first_foreign_word(&text);
                return Ok(text);
            }
            Err(NotText::Malformed("UTF-8", line_of(char::REPLACEMENT_CHARACTER, &String::from_utf8_lossy(bytes))))
        })?,
    };
    if text.contains('\0') {
        Err(NotText::Binary(line_of('\0', &text)))
    } else {
        Ok(Decoded { text, foreign_word, overruled })
    }
}

/// Another code page gives words such as `Èâàí` and `Wa³êsa`. A statistical detector errs both ways on a few names.
fn first_foreign_word(text: &str) -> Option<Range<usize>> {
    let is_in_word = |c: char| if c.is_ascii() { c.is_ascii_alphabetic() } else { !JOINERS.contains(c) };
    let mut at = 0;
    while let Some(high) = text[at..].find(|c: char| !c.is_ascii() && is_in_word(c)) {
        let start = text[..at + high].trim_end_matches(is_in_word).len();
        at = text.len() - text[at + high..].trim_start_matches(is_in_word).len();
        if !is_western(&text[start..at]) {
            return Some(start..at);
        }
    }
    None
}

fn is_western(word: &str) -> bool {
    // A sign may lead or follow, as in `¿Qué` and `m³`. The bytes that Windows-1252 leaves out give control characters.
    let letters = word.trim_matches(|c: char| !c.is_alphabetic() && !c.is_control());
    let accented = letters.chars().filter(|c| !c.is_ascii()).flat_map(char::to_lowercase);
    ALPHABETS.iter().any(|alphabet| accented.clone().all(|c| alphabet.contains(c)))
}

fn line_of(first: char, text: &str) -> usize {
    1 + text.chars().take_while(|c| *c != first).filter(|c| *c == '\n').count()
}
