//! A drawing's text as CAD shows it, without its escapes and formatting.

use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS};

use super::records::Record;
use crate::io::text::encoding;

pub struct Decoder {
    given: Option<&'static Encoding>,
    code_page: Option<&'static Encoding>,
}

impl Decoder {
    pub fn new(given: Option<&'static Encoding>) -> Self {
        Self { given, code_page: None }
    }

    pub fn read_header(&mut self, header: &Record) {
        let value = header.texts().skip_while(|&(_, text)| text != b"$DWGCODEPAGE").nth(1);
        self.code_page = value.and_then(|(_, name)| {
            encoding::named(String::from_utf8_lossy(name).trim_start_matches(|c: char| !c.is_ascii_digit()))
        });
    }

    /// From AutoCAD 2007 on, text is UTF-8 whatever code page the header names.
    pub fn decode(&self, bytes: &[u8]) -> String {
        let text = match (self.given, str::from_utf8(bytes)) {
            (None, Ok(text)) => text.into(),
            (given, _) => {
                let encoding = given.or(self.code_page).unwrap_or_else(|| encoding::guess(bytes));
                encoding.decode_without_bom_handling(bytes).0
            }
        };
        let (mut plain, mut rest) = (String::new(), text.trim());
        while let Some((before, after)) = rest.split_once('\\') {
            let (character, length) = escaped(after).unwrap_or(('\\', 0));
            plain.push_str(before);
            plain.push(character);
            rest = &after[length..];
        }
        plain + rest
    }

    /// Of a TEXT or an attribute.
    pub fn single_line(&self, record: &Record) -> String {
        without_control_codes(&self.decode(record.text(1)))
    }

    /// Of an MTEXT, which comes in pieces.
    pub fn paragraphs(&self, record: &Record) -> String {
        let pieces = |code| record.texts().filter(move |text| text.0 == code).flat_map(|text| text.1);
        let bytes: Vec<u8> = pieces(3).chain(pieces(1)).copied().collect();
        without_control_codes(&without_formatting(&self.decode(&bytes)))
    }
}

/// The character of `U+XXXX`, or of `M+NXXXX` in an Asian code page, and the escape's length.
fn escaped(text: &str) -> Option<(char, usize)> {
    let hexadecimal = |start: usize| u16::from_str_radix(text.get(start..start + 4)?, 16).ok();
    let encoding = match text.as_bytes() {
        [b'U', b'+', ..] => return Some((char::from_u32(hexadecimal(2)?.into())?, 6)),
        [b'M', b'+', b'1', ..] => SHIFT_JIS,
        [b'M', b'+', b'2', ..] => BIG5,
        [b'M', b'+', b'3', ..] => EUC_KR,
        [b'M', b'+', b'5', ..] => GBK,
        _ => return None,
    };
    Some((encoding.decode_without_bom_handling(&hexadecimal(3)?.to_be_bytes()).0.chars().next()?, 7))
}

/// `%%d` is a degree sign, `%%u` underlines, and so on.
fn without_control_codes(text: &str) -> String {
    let mut pieces = text.split("%%");
    let mut plain = String::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let (sign, length) = match piece.bytes().next().map(|letter| letter.to_ascii_lowercase()) {
            Some(b'd') => ("°", 1),
            Some(b'p') => ("±", 1),
            Some(b'c') => ("⌀", 1),
            Some(b'u' | b'o' | b'k') => ("", 1),
            _ => ("%%", 0),
        };
        plain.extend([sign, &piece[length..]]);
    }
    plain
}

fn without_formatting(text: &str) -> String {
    let (mut plain, mut characters) = (String::new(), text.chars());
    while let Some(character) = characters.next() {
        match character {
            '{' | '}' => {}
            '\\' => match characters.next() {
                Some('P' | 'N' | 'X') => plain.push('\n'),
                Some('~') => plain.push(' '),
                Some('L' | 'l' | 'O' | 'o' | 'K' | 'k') | None => {}
                // A stacked fraction is set off, so that its digits do not join the number before it.
                Some('S') => {
                    plain.push('(');
                    plain.extend(characters.by_ref().take_while(|&next| next != ';'));
                    plain.push(')');
                }
                Some(literal @ ('\\' | '{' | '}')) => plain.push(literal),
                Some(_) => _ = characters.find(|&next| next == ';'),
            },
            _ => plain.push(character),
        }
    }
    plain
}
