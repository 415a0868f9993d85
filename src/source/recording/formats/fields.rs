//! Numbers and text out of bytes, with no way to read past the end.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub fn array<const N: usize>(bytes: &[u8], offset: usize) -> Option<[u8; N]> {
    bytes.get(offset..)?.first_chunk().copied()
}

pub fn u16_at(bytes: &[u8], offset: usize) -> Option<u16> {
    array(bytes, offset).map(u16::from_le_bytes)
}

pub fn u32_at(bytes: &[u8], offset: usize) -> Option<u32> {
    array(bytes, offset).map(u32::from_le_bytes)
}

pub fn u64_at(bytes: &[u8], offset: usize) -> Option<u64> {
    array(bytes, offset).map(u64::from_le_bytes)
}

/// Recorders write 0 for a rate or a frequency that they do not know.
pub fn known(hz: impl Into<f64>) -> Option<f64> {
    Some(hz.into()).filter(|hz| hz.is_finite() && *hz > 0.0)
}

/// Text up to the first NUL. Only ASCII matters in a sidecar, so a wrong code page does no harm.
pub fn text(bytes: &[u8]) -> String {
    let utf32 = |number: fn([u8; 4]) -> u32| {
        let characters = bytes.as_chunks().0.iter().map(|word| char::from_u32(number(*word)).unwrap_or('\u{fffd}'));
        characters.skip_while(|character| *character == '\u{feff}').take_while(|character| *character != '\0').collect()
    };
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [b'{', 0, 0, 0, ..] => return utf32(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, b'{', ..] => return utf32(u32::from_be_bytes),
        _ => {}
    }
    let (encoding, mark_bytes) = Encoding::for_bom(bytes).unwrap_or_else(|| match bytes {
        [1..=127, 0, ..] => (UTF_16LE, 0),
        [0, 1..=127, ..] => (UTF_16BE, 0),
        _ if str::from_utf8(bytes.split(|byte| *byte == 0).next().unwrap_or_default()).is_ok() => (UTF_8, 0),
        _ => (WINDOWS_1252, 0),
    });
    let text = encoding.decode_without_bom_handling(&bytes[mark_bytes..]).0;
    text.split('\0').next().unwrap_or_default().to_owned()
}

/// The last part of a Windows or Unix path, so that a file cannot point outside its folder.
pub fn bare_name(path: &str) -> Option<String> {
    let name = path.rsplit(['/', '\\']).next()?.trim();
    (!matches!(name, "" | "." | "..")).then(|| name.to_owned())
}
