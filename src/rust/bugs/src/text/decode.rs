//! Bytes in any common encoding to text with plain line ends.

use crate::diagnostic::{Diagnostic, ErrorKind};

/// How files begin that people mistake for text, with what each is and what to do.
const OTHER_FORMATS: [(&[u8], &str, &str); 8] = [
    (b"CDOo", "a WinBUGS .odc document", SAVE_AS_TEXT),
    (b"{\\rtf", "a rich text document", SAVE_AS_TEXT),
    (b"%PDF-", "a PDF document", SAVE_AS_TEXT),
    (
        b"PK\x03\x04",
        "a zip archive or an Office document",
        SAVE_AS_TEXT,
    ),
    (b"\xd0\xcf\x11\xe0", "an Office document", SAVE_AS_TEXT),
    (
        b"\x1f\x8b",
        "compressed, as .rds and .RData files are",
        LOAD_IN_R,
    ),
    (
        b"BZh9",
        "compressed, as .rds and .RData files are",
        LOAD_IN_R,
    ),
    (
        b"\xfd7zXZ",
        "compressed, as .rds and .RData files are",
        LOAD_IN_R,
    ),
];
const SAVE_AS_TEXT: &str = "Save its contents as plain text.";
const LOAD_IN_R: &str = "Read it with readRDS(), load() or gzfile(), and pass what that gives.";

/// The characters of Windows-1252 from 0x80 to 0x9f. It agrees with Latin-1 elsewhere.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// Decodes UTF-8, UTF-16, UTF-32 or Windows-1252. The text has no byte-order mark, and its lines
/// end in `\n`.
pub fn decode(bytes: &[u8]) -> Result<String, Diagnostic> {
    let mut formats = OTHER_FORMATS.iter();
    if let Some((_, format, help)) = formats.find(|(start, ..)| bytes.starts_with(start)) {
        return Err(Diagnostic::new(
            ErrorKind::File,
            format!("The file is {format}, not plain text."),
        )
        .help(*help));
    }
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
        _ => utf8_or_windows(bytes),
    };
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\0');
    if text.contains('\0') {
        return Err(Diagnostic::new(
            ErrorKind::File,
            "The file holds binary data, not plain text.",
        )
        .help(SAVE_AS_TEXT));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    units
        .map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units)
}

/// Decides byte by byte, because a file that several people edited can mix the two.
fn utf8_or_windows(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| {
            let special = WINDOWS_1252
                .chars()
                .nth(usize::from(byte.wrapping_sub(0x80)));
            special.unwrap_or(char::from(byte))
        }));
    }
    text
}
