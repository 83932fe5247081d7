//! The plain characters that typeset look-alikes stand for.

use std::borrow::Cow;

/// Some PDFs give this for every hyphen, and others for a place where a word may break.
pub const SOFT_HYPHEN: char = '\u{ad}';

/// Characters that take no room and mean nothing.
pub fn is_invisible(c: char) -> bool {
    matches!(c, '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2064}' | '\u{feff}')
}

pub fn plain(c: char) -> char {
    let offset = |first: char, by: u32| char::from(first as u8 + by as u8);
    match c {
        // DOS ends a file with this.
        '\u{1a}' => ' ',
        _ if c.is_ascii() => c,
        '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{2043}' | '\u{2d7}' => '-',
        '\u{fe58}' | '\u{fe63}' | SOFT_HYPHEN => '-',
        '\u{223c}' | '\u{2dc}' | '\u{303}' | '\u{2053}' | '\u{301c}' => '~',
        '\u{d7}' | '\u{2217}' | '\u{22c5}' | '\u{204e}' => '*',
        '\u{f7}' | '\u{2215}' | '\u{2044}' => '/',
        '\u{2c6}' | '\u{302}' => '^',
        '\u{2236}' => ':',
        '\u{2223}' => '|',
        '\u{2018}' | '\u{2019}' => '\'',
        '\u{201c}' | '\u{201d}' | '\u{201e}' => '"',
        '\u{85}' | '\u{2028}' | '\u{2029}' => '\n',
        '\u{27f5}' => '\u{2190}',
        '\u{2a7d}' => '\u{2264}',
        '\u{2a7e}' => '\u{2265}',
        // Full-width forms, and the bold and italic alphabets of mathematics.
        '\u{ff01}'..='\u{ff5e}' => offset('!', c as u32 - 0xff01),
        '\u{210e}' => 'h',
        '\u{1d400}'..='\u{1d6a3}' => match (c as u32 - 0x1d400) % 52 {
            letter @ 0..26 => offset('A', letter),
            letter => offset('a', letter - 26),
        },
        '\u{1d7ce}'..='\u{1d7ff}' => offset('0', (c as u32 - 0x1d7ce) % 10),
        _ => c,
    }
}

/// A name or a number as it would have been typed.
pub fn plain_text(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let mut typed = String::new();
    for c in text.chars().filter(|&c| !is_invisible(c)) {
        match c {
            '\u{fb00}'..='\u{fb04}' => {
                typed.push_str(["ff", "fi", "fl", "ffi", "ffl"][c as usize - 0xfb00]);
            }
            _ => typed.push(plain(c)),
        }
    }
    typed.into()
}
