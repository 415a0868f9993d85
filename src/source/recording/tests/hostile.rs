//! No damage to a file makes a parser panic or point outside it.

use proptest::prelude::*;

use super::{Folder, args, exercise};
use crate::seeds::{damaged, seeds};
use crate::source::Input;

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
