//! JSON as programs really write it.

/// Puts right what a strict parser refuses, wherever it stands: Python's `NaN` and `Infinity` become `null`, and
/// raw control characters and stray backslashes in strings become spaces. Lines keep their numbers where they can.
pub fn mended(text: &str) -> String {
    let (mut mended, mut rest, mut in_string) = (String::with_capacity(text.len()), text, false);
    while let Some(character) = rest.chars().next() {
        let word = ["NaN", "-NaN", "Infinity", "-Infinity", "nan", "-nan", "inf", "-inf"];
        let word = word.into_iter().find(|word| !in_string && rest.starts_with(word));
        let (taken, replacement) = match (character, word) {
            (_, Some(word)) => (word.len(), Some("null")),
            ('\\', _) if in_string => escape_length(rest).map_or((1, Some(" ")), |length| (length, None)),
            ('\0'..' ', _) if in_string => (1, Some(" ")),
            _ => (character.len_utf8(), None),
        };
        in_string ^= character == '"';
        mended += replacement.unwrap_or(&rest[..taken]);
        rest = &rest[taken..];
    }
    mended
}

/// Half a surrogate pair is what Python makes of a byte that it could not decode. No key that we read needs a pair.
fn escape_length(text: &str) -> Option<usize> {
    match text.as_bytes().get(1)? {
        b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't' => Some(2),
        b'u' => {
            let digits = text.get(2..6).filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()))?;
            char::from_u32(u32::from_str_radix(digits, 16).ok()?).map(|_| 6)
        }
        _ => None,
    }
}
