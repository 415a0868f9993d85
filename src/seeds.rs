//! The inputs under `fuzz/seeds`, for the tests of the parsers.

use std::path::Path;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

/// The fuzzer's seeds for one target: a file of each kind, and every input that has ever broken a parser.
pub fn seeds(target: &str) -> Vec<Vec<u8>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz/seeds").join(target);
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

/// A seed with a few bytes changed, often to the values that break arithmetic, and perhaps cut short.
pub fn damaged(target: &str) -> impl Strategy<Value = Vec<u8>> + use<> {
    let byte = prop_oneof![any::<u8>(), select(&[0, 0xFF, 0x7F, 0x80, b'0', b'9', b'-', b'e'][..])];
    (select(seeds(target)), vec((any::<Index>(), byte), 0..4), any::<Option<Index>>()).prop_map(
        |(mut bytes, edits, cut)| {
            edits.into_iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = byte);
            bytes.truncate(cut.map_or(bytes.len(), |cut| cut.index(bytes.len())));
            bytes
        },
    )
}
