use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::headerless::sdriq;
use super::wav::{chunk, data, data_said_to_be, fmt, kiwi, riff};
use super::*;
use crate::source::recording::Recording;

const RAW: &str = "--format cs16 --rate 8k --center 27.2M";

fn with_a_pipe() -> Folder {
    let folder = Folder::new();
    assert!(std::process::Command::new("mkfifo").arg(folder.path("pipe")).status().unwrap().success());
    folder
}

/// Sends `content` in pieces that cut through headers and samples.
fn piped(content: &[u8], flags: &str) -> Heard {
    let folder = with_a_pipe();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let mut pipe = std::fs::File::create(folder.path("pipe")).unwrap();
            // A reader that has all that it wants hangs up.
            let _ = content.chunks(7).try_for_each(|piece| pipe.write_all(piece));
        });
        folder.read("pipe", flags)
    })
}

#[test]
fn bare_samples_and_sdriq_come_through_a_pipe() {
    let heard = piped(&stored("ci16"), RAW);
    assert_eq!((heard.is_whole(None).info.end_s, &heard.info.fingerprint), (None, &None));
    piped(&sdriq(16, 0, &stored("ci16")), "").is_whole(None);
    assert_eq!(piped(&stored("ci16"), &format!("{RAW} --start 0.1 --duration 0.2")).pairs, pairs()[800..2400]);
}

#[test]
fn a_wav_on_a_pipe_ends_with_the_pipe_or_at_a_trailing_chunk() {
    let trailed = riff(&[fmt(), data(), chunk("LIST", b"INFO")]);
    let lying = [0, 4000, 4001, u32::MAX].map(|size| riff(&[fmt(), data_said_to_be(size)]));
    for content in lying.into_iter().chain([trailed, kiwi()]) {
        piped(&content, "--center 27.2M").is_whole(None);
    }
}

#[test]
fn a_start_beyond_the_end_of_a_pipe_is_not_taken_for_a_quiet_band() {
    let heard = piped(&stored("ci16"), &format!("{RAW} --start 10"));
    assert!(heard.pairs.is_empty() && heard.notices[0].contains("before --start"));
}

#[test]
fn a_silent_pipe_can_be_given_up_and_says_that_it_is_idle() {
    let folder = with_a_pipe();
    let stopped = Arc::new(AtomicBool::new(true));
    let mut source = Recording::at(&folder.path("pipe")).open(&args(RAW), &stopped).unwrap();
    let mut pipe = std::fs::File::create(folder.path("pipe")).unwrap();
    pipe.write_all(&stored("ci16")[..3]).unwrap();
    assert!(matches!(source.read().unwrap(), Input::Idle));
    pipe.write_all(&stored("ci16")[3..40]).unwrap();
    drop(pipe);
    assert_eq!(Heard::from(source.as_mut()).pairs, pairs()[..10]);
}
