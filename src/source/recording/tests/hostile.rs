//! No damage to a file makes a parser panic or point outside it.

use std::path::Path;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::{Folder, args, exercise};
use crate::source::Input;

/// The fuzzer's seeds for one target: a file of each kind, and every input that has ever broken a parser.
fn seeds(target: &str) -> Vec<Vec<u8>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz/seeds").join(target);
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

/// A seed with a few bytes changed, often to the values that break arithmetic, and perhaps cut short.
fn damaged(target: &str) -> impl Strategy<Value = Vec<u8>> + use<> {
    let byte = prop_oneof![any::<u8>(), select(&[0, 0xFF, 0x7F, 0x80, b'0', b'9', b'-', b'e'][..])];
    (select(seeds(target)), vec((any::<Index>(), byte), 0..4), any::<Option<Index>>()).prop_map(
        |(mut bytes, edits, cut)| {
            edits.into_iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = byte);
            bytes.truncate(cut.map_or(bytes.len(), |cut| cut.index(bytes.len())));
            bytes
        },
    )
}

/// Opens a file and reads its beginning. Errors are fine; what is checked is that time stays a number.
fn try_to_read(folder: &Folder, name: &str) {
    let Ok(mut source) = super::super::open(&folder.path(name), &args("")) else { return };
    assert!(source.info().end_s.is_some_and(|end_s| end_s > 0.0 && end_s.is_finite()));
    while let Ok(input) = source.read() {
        match input {
            Input::Gap { seconds, .. } => assert!(seconds > 0.0 && seconds.is_finite()),
            Input::End => break,
            _ => {}
        }
    }
}

#[test]
fn the_seeds_pass() {
    seeds("wav").iter().for_each(|bytes| exercise::wav(bytes));
    seeds("sigmf").iter().for_each(|bytes| exercise::sigmf(bytes));
    seeds("headers").iter().for_each(|bytes| exercise::headers(bytes));
    seeds("text").iter().for_each(|bytes| exercise::text(bytes));
}

proptest! {
    #[test]
    fn damaged_wav_files(bytes in damaged("wav")) {
        exercise::wav(&bytes);
        try_to_read(&Folder::with("27.2M.wav", bytes), "27.2M.wav");
    }

    #[test]
    fn damaged_sigmf_metadata(bytes in damaged("sigmf")) {
        exercise::sigmf(&bytes);
        try_to_read(&Folder::with("x.sigmf-meta", bytes).and("x.bin", [7; 5000]), "x.sigmf-meta");
    }

    #[test]
    fn other_damaged_headers(bytes in damaged("headers")) {
        exercise::headers(&bytes);
        try_to_read(&Folder::with("x.dat", bytes), "x.dat");
    }

    #[test]
    fn damaged_names_and_sidecars(bytes in damaged("text")) {
        exercise::text(&bytes);
    }
}
