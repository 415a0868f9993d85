//! Text in the place of samples or among them, and samples that were treated as text on their way.

/// Enough to tell text from noise beyond doubt.
pub const HEAD_BYTES: usize = 4096;
const SHORTEST_TEXT: usize = 32;
/// A line is looked for only where a word of eight bytes has no high bit, at this stride.
const STRIDE: usize = 16;
const SHORTEST_LINE: usize = 20;
/// Where it begins a file, a shorter one is believed.
const SHORTEST_FIRST_LINE: usize = 8;
/// Half of any prose, and an eighth of the printable characters.
const COMMONEST: &[u8] = b" etaoinsrlcd";
const LONGEST_QUOTE: usize = 40;
/// So many line feeds that all follow a carriage return are no chance.
const FEWEST_LINE_ENDS: usize = 4;
const AGAIN: &str = "Copy it again, in binary mode";

fn is_printable(byte: &u8) -> bool {
    matches!(byte, b' '..=b'~' | b'\t' | b'\r' | b'\n' | 0x1b)
}

fn count<'a>(bytes: impl IntoIterator<Item = &'a u8>, test: impl Fn(u8) -> bool) -> usize {
    bytes.into_iter().filter(|byte| test(**byte)).count()
}

fn quote(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(bytes);
    text.trim().chars().take_while(|character| !character.is_control()).take(LONGEST_QUOTE).collect()
}

/// Why these bytes cannot be samples in any format, and the cure.
pub fn garbled(bytes: &[u8]) -> Option<String> {
    let length = bytes.len();
    if length < SHORTEST_TEXT {
        return None;
    }
    let high = count(bytes, |byte| byte >= 0x80);
    let is_utf8 = str::from_utf8(bytes).map_or_else(|error| error.error_len().is_none(), |_| true);
    let odd = || bytes.iter().skip(1).step_by(2);
    // Signed samples have 0xff there whenever they are a little below zero.
    let is_utf16 = bytes.starts_with(b"\xff\xfe")
        && count(odd(), |byte| byte == 0xff) == 0
        && 8 * count(odd(), |byte| byte == 0) > length;
    let controls = count(bytes, |byte| byte < 0x80 && !is_printable(&byte));
    let seven_bits = high == 0 && 10 * count(bytes, |byte| byte < 8).min(count(bytes, |byte| byte >= 120)) > length;
    let what = if is_utf16 {
        "UTF-16 text, as PowerShell's `>` makes of samples. Let the recorder write the file itself".into()
    } else if controls == 0 && (is_utf8 || 10 * high < length) && reads_like_text(bytes) {
        let page = bytes.to_ascii_lowercase().windows(5).any(|word| word == b"<html" || word == b"<!doc");
        let kind = if page { "a web page (HTML)" } else { "text" };
        format!(
            "{kind} that begins \"{}\". If it was downloaded, fetch the raw file and not the page or the link to it",
            quote(bytes)
        )
    } else if is_utf8 && 20 * high > length {
        format!("what is left of samples that were converted to UTF-8 text. {AGAIN}")
    } else if seven_bits {
        format!("what is left of samples that lost their top bit, as 7-bit text. {AGAIN}")
    } else {
        return None;
    };
    Some(format!("this is not IQ, but {what}"))
}

/// A strong carrier near 0 Hz can keep to printable values too, but to two narrow groups of them.
fn reads_like_text(bytes: &[u8]) -> bool {
    let mut seen = [[false; 256]; 2];
    bytes.iter().enumerate().for_each(|(index, byte)| seen[index % 2][usize::from(*byte)] = true);
    let in_both = seen[0].iter().zip(seen[1]).filter(|(even, odd)| **even && *odd).count();
    bytes.contains(&b'\n') || in_both >= 56 || reads_like_prose(bytes)
}

fn reads_like_prose(line: &[u8]) -> bool {
    count(line, |byte| byte == b' ') >= 2 && 5 * count(line, |byte| COMMONEST.contains(&byte)) >= 2 * line.len()
}

/// In samples near full scale, I can keep to letters while Q keeps to spaces. Letters do not come three in a row then.
fn has_words(line: &[u8]) -> bool {
    let words = line.split(|byte| !byte.is_ascii_alphabetic());
    words.filter(|word| word.len() >= 3 && word[1..].iter().all(u8::is_ascii_lowercase)).count() >= 2
}

/// The length of the lines of text with which a file begins, and what to say of them.
pub fn leading_lines(head: &[u8]) -> Option<(usize, String)> {
    let printable = &head[..head.iter().take_while(|byte| is_printable(byte)).count()];
    let lines = &printable[..=printable.iter().rposition(|byte| *byte == b'\n')?];
    let length = lines.len();
    let is_text = length >= SHORTEST_FIRST_LINE && 2 * count(lines, |byte| byte.is_ascii_alphanumeric()) > length;
    is_text.then(|| {
        let sentence = format!(
            "The file begins with {length} bytes of text (\"{}\"), which are skipped. If that count is out, I and Q are \
             out of step and the band is mirrored. Record with the messages kept apart, or cut them off with \
             `tail -c +{}`.",
            quote(lines),
            length + 1
        );
        (length, sentence)
    })
}

/// Looks through every block for bytes that were put among the samples.
#[derive(Default)]
pub struct Intrusions {
    /// Line feeds after a carriage return.
    line_ends: usize,
    /// One without shows that line ends were not converted.
    saw_bare_line_feed: bool,
    saw_block: bool,
}

impl Intrusions {
    pub fn find(&mut self, bytes: &[u8]) -> Option<String> {
        // A file's head was looked at when it was opened, but not a pipe's.
        let head = &bytes[..bytes.len().min(HEAD_BYTES)];
        if let Some(cause) = (!std::mem::replace(&mut self.saw_block, true)).then(|| garbled(head)).flatten() {
            return Some(format!("The samples make no sense: {cause}."));
        }
        // Both signs need a line feed, which 8-bit samples have only near full scale.
        memchr::memchr(b'\n', bytes)?;
        if let Some(line) = line_among(bytes) {
            return Some(format!(
                "There is text among the samples (\"{}\"), which can put I and Q out of step and mirror the band. \
                 Record again, with the recorder's messages kept apart from its samples.",
                quote(line)
            ));
        }
        self.has_converted_line_ends(bytes).then(|| {
            format!("Every line feed among the samples follows a carriage return: the file was sent as text. {AGAIN}.")
        })
    }

    fn has_converted_line_ends(&mut self, bytes: &[u8]) -> bool {
        if self.saw_bare_line_feed {
            return false;
        }
        for at in memchr::memchr_iter(b'\n', bytes).filter(|at| *at > 0) {
            if bytes[at - 1] != b'\r' {
                self.saw_bare_line_feed = true;
                return false;
            }
            self.line_ends += 1;
        }
        self.line_ends >= FEWEST_LINE_ENDS
    }
}

fn line_among(bytes: &[u8]) -> Option<&[u8]> {
    const TOP_BITS: u64 = 0x8080_8080_8080_8080;
    let mut looked_to = 0;
    for (index, piece) in bytes.as_chunks::<STRIDE>().0.iter().enumerate() {
        let word = u128::from_ne_bytes(*piece) as u64;
        // No byte has its top bit set, and adding 0x76 sets it in all: each is from a line feed to 0x7f.
        if word & TOP_BITS != 0 || (word + 0x7676_7676_7676_7676) & TOP_BITS != TOP_BITS || index * STRIDE < looked_to {
            continue;
        }
        let at = index * STRIDE;
        let from = at - bytes[..at].iter().rev().take_while(|byte| is_printable(byte)).count();
        looked_to = at + bytes[at..].iter().take_while(|byte| is_printable(byte)).count();
        let run = &bytes[from..looked_to];
        let line = memchr::memrchr(b'\n', run).map(|end| &run[..end]);
        if let Some(line) = line.filter(|line| line.len() >= SHORTEST_LINE && reads_like_prose(line) && has_words(line))
        {
            return Some(line);
        }
    }
    None
}
