//! Text files in the encodings that editors save.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Over a hundred times a plan that lists 80 channels one by one.
const LARGEST_BYTES: usize = 1 << 20;

/// Reads a small text file that a person may have saved. Its lines end in `\n` whatever they ended in.
pub fn read_text(path: &Path) -> Result<String> {
    Ok(SavedText::read(path)?.text)
}

/// Reads a file of measurements. Only its ASCII matters, so it may be in any code page, or hold binary messages too.
pub fn read_data(path: &Path, largest_bytes: usize) -> Result<String> {
    let too_large = || format!("it is larger than {} MiB, the limit for such a file; split it", largest_bytes >> 20);
    let (file, mut bytes) = (File::open(path)?, Vec::new());
    ensure!(file.metadata()?.len() <= largest_bytes as u64, too_large());
    ensure!(file.take(largest_bytes as u64 + 1).read_to_end(&mut bytes)? <= largest_bytes, too_large());
    ensure!(
        !bytes.starts_with(b"PK\x03\x04"),
        "it is a workbook or another zipped file; unpack it, or save it as text"
    );
    let usual = if str::from_utf8(&bytes).is_ok() { UTF_8 } else { WINDOWS_1252 };
    Ok(wide_encoding(&bytes).unwrap_or(usual).decode(&bytes).0.trim_end_matches('\u{1a}').into())
}

/// A file's text, and what is needed to save it again without harm.
#[derive(Debug, Default)]
pub struct SavedText {
    pub text: String,
    crlf: bool,
    /// Its comments are in some code page. Windows-1252 stands in for all, since it gives every byte back.
    code_page: bool,
}

impl SavedText {
    pub fn read(path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        let read = File::open(path).and_then(|file| file.take(LARGEST_BYTES as u64 + 1).read_to_end(&mut bytes));
        read.map_err(Into::into)
            .and_then(|_| Self::decode(&bytes))
            .with_context(|| format!("cannot read {}", path.display()))
    }

    pub fn decode(bytes: &[u8]) -> Result<Self> {
        ensure!(bytes.len() <= LARGEST_BYTES, "it is larger than 1 MiB, the limit for a file of settings");
        let (text, code_page) = match wide_encoding(bytes) {
            Some(encoding) => {
                let (text, _, broken) = encoding.decode(bytes);
                ensure!(!broken, "its UTF-16 text is damaged; save it again as UTF-8");
                (text, false)
            }
            None => {
                let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
                match str::from_utf8(bytes) {
                    Ok(text) => (text.into(), false),
                    Err(_) => (WINDOWS_1252.decode_without_bom_handling(bytes).0, true),
                }
            }
        };
        if text.contains('\0') {
            bail!("it is not text, or it is UTF-32; save it as UTF-8");
        }
        let crlf = text.contains("\r\n");
        // DOS editors end a file with Ctrl-Z.
        let text = text.trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n");
        if code_page {
            refuse_ambiguous_letters(&text)?;
        }
        Ok(Self { text, crlf, code_page })
    }

    /// `text` with this file's line ends, in UTF-8 unless that would garble its comments.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        let text = if self.crlf { text.replace('\n', "\r\n") } else { text.to_owned() };
        if self.code_page { WINDOWS_1252.encode(&text).0.into_owned() } else { text.into_bytes() }
    }
}

/// UTF-16 shows by its mark or, since settings begin with an ASCII character, by a zero beside that.
fn wide_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Nothing says which code page a file is in, so its letters beyond ASCII may stand only where they mean nothing.
fn refuse_ambiguous_letters(text: &str) -> Result<()> {
    text.lines().zip(1..).find(|(line, _)| !before_comment(line).is_ascii()).map_or(Ok(()), |(_, number)| {
        Err(anyhow!(
            "line {number} has letters in a legacy code page, and nothing says which; save the file with the encoding UTF-8"
        ))
    })
}

/// A line up to its first `#` outside quotation marks.
pub fn before_comment(line: &str) -> &str {
    let (mut quote, mut escaped) = (None, false);
    for (index, character) in line.char_indices() {
        match (quote, character) {
            (None, '#') => return &line[..index],
            (None, '"' | '\'') => quote = Some(character),
            (Some(open), _) if open == character && !escaped => quote = None,
            _ => {}
        }
        escaped = quote == Some('"') && character == '\\' && !escaped;
    }
    line
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "name = \"Łódź\"\nppm = 1.5\n";

    fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(bytes_of).collect()
    }

    #[test]
    fn every_marked_or_evident_encoding_gives_the_same_text() {
        let windows = format!("\u{feff}{}", TEXT.replace('\n', "\r\n"));
        let forms = [
            windows.clone().into_bytes(),
            format!("{}\u{1a}", TEXT.replace('\n', "\r")).into_bytes(),
            utf16(&windows, u16::to_le_bytes),
            utf16(&windows, u16::to_be_bytes),
            utf16(TEXT, u16::to_le_bytes),
            utf16(TEXT, u16::to_be_bytes),
        ];
        for bytes in forms {
            assert_eq!(SavedText::decode(&bytes).unwrap().text, TEXT);
        }
    }

    #[test]
    fn comments_in_a_code_page_are_read_and_saved_again_byte_for_byte() {
        let bytes = b"ppm = 1.5 # \xa3\xf3d\x9f \x81\r\n";
        let saved = SavedText::decode(bytes).unwrap();
        assert_eq!(saved.encode(&saved.text), bytes);
    }

    #[test]
    fn what_cannot_be_read_for_sure_is_refused_with_its_cause() {
        let cases: [(&[u8], &str); 4] = [
            (b"ppm = 1\nname = \"\\\"Post\\\" #3 \xa3\xf3d\x9f\"\n", "line 2 has letters in a legacy code page"),
            (b"\xff\xfe\0\0p\0\0\0", "UTF-32"),
            (b"\xff\xfep\0p", "damaged"),
            (&vec![b' '; LARGEST_BYTES + 1], "1 MiB"),
        ];
        for (bytes, cause) in cases {
            assert!(SavedText::decode(bytes).unwrap_err().to_string().contains(cause), "{cause}");
        }
    }
}
