//! Feeds any bytes to the parsers and checks what must hold of the answer. `fuzz/` and the
//! property tests both call this.

use std::io::{self, Cursor};

use super::formats::archive::Archive;
use super::formats::sigmf::Metadata;
use super::formats::{self, Bytes, Description, SampleFormat, gnuradio, name, portapack, sdriq};
use crate::text::quantity::{parse_hz, parse_number, parse_seconds};

/// Some bytes, as the beginning of a pipe or of a longer file.
struct Beginning<'a>(&'a [u8], Option<u64>);

impl Bytes for Beginning<'_> {
    fn length(&self) -> Option<u64> {
        self.1
    }

    fn at(&mut self, offset: u64, count: usize) -> io::Result<Vec<u8>> {
        assert!(count <= 1 << 20, "a header must not decide how much memory is taken");
        self.0.at(offset, count)
    }
}

/// Samples lie inside the file and in order, frequencies are real, and no name leads out of the folder.
fn check(described: anyhow::Result<Description>, length: Option<u64>) {
    let Ok(description) = described else { return };
    let mut free_from = 0;
    for segment in description.segments.iter().filter(|segment| segment.bytes > 0 && length.is_some()) {
        assert!(segment.offset >= free_from);
        free_from = segment.offset + description.framing.locate(segment.bytes - 1).0 + 1;
        assert!(Some(free_from) <= length);
    }
    let mut hertz = description.claims.iter().flat_map(|claims| [claims.rate_hz, claims.center_hz]).flatten();
    assert!(hertz.all(|hz| hz.is_finite() && hz > 0.0));
    assert!(description.tuners > 0);
    assert!(description.links.next.iter().all(|name| !name.contains('/') && name != ".."));
}

pub fn wav(bytes: &[u8]) {
    for length in [Some(bytes.len() as u64), Some((5 << 30) + bytes.len() as u64), None] {
        check(formats::wav::describe(&mut Beginning(bytes, length)), length);
    }
}

pub fn sigmf(bytes: &[u8]) {
    let Ok(metadata) = Metadata::parse(bytes) else { return };
    assert!(metadata.dataset().ok().flatten().is_none_or(|name| !name.contains('/')));
    for (data, given) in [(512..10_000, None), (0..1 << 50, Some(SampleFormat::CF64))] {
        check(metadata.describe(data.clone(), given), Some(data.end));
    }
}

/// .sdriq, GNU Radio and tar.
pub fn headers(bytes: &[u8]) {
    let length = bytes.len() as u64;
    check(sdriq::describe(bytes, Some(length)), Some(length));
    if let Some(fields) = bytes.get(..28) {
        let summed = [fields, &crc32fast::hash(fields).to_le_bytes()].concat();
        check(sdriq::describe(&summed, None), None);
    }
    for detached_bytes in [None, Some(1 << 40)] {
        check(gnuradio::describe(&mut Beginning(bytes, Some(length)), detached_bytes), detached_bytes.or(Some(length)));
    }
    if let Ok(archive) = Archive::read(Cursor::new(bytes), length) {
        for place in archive.recordings().map(|path| archive.find(path).unwrap()) {
            assert!(place.start <= place.end && place.end <= length);
        }
    }
}

/// File names, PortaPack's sidecar and typed values.
pub fn text(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let mut description = Description::headerless(0, None);
    portapack::describe(bytes, &mut description);
    description.claims.push(name::claims(&text));
    check(Ok(description), None);
    for parse in [parse_hz, parse_number, parse_seconds] {
        assert!(parse(&text).ok().is_none_or(f64::is_finite));
    }
    if let Ok(format) = text.parse::<SampleFormat>() {
        assert_eq!(format.to_string().parse(), Ok(format));
    }
}
