//! Pipes, signals and the progress bar.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};

use portable_pty::{CommandBuilder, PtySize, native_pty_system};
use rustix::process::{Pid, Signal as UnixSignal, kill_process};
use tempfile::tempdir;

use super::*;
use crate::scene::write_cf32;
use crate::support::BINARY;

fn reading_a_pipe(flags: &[&str]) -> Child {
    let mut command = cbmon();
    command.args(["analyze", "-", "--format", "cf32", "--rate", "96k", "--center", "27.2M"]).args(flags);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap()
}

fn interrupt(process_id: u32) {
    kill_process(Pid::from_raw(process_id as i32).unwrap(), UnixSignal::INT).unwrap();
}

#[test]
fn rows_come_while_a_pipe_is_open_and_ctrl_c_ends_its_silence_with_all_written() {
    let mut child = reading_a_pipe(&[]);
    let carrier = Station::new(27.175e6, Signal::fm(Audio::speech(2), 1500.0)).during(1.0, 60.0).snr_db(25.0);
    let mut input = child.stdin.take().unwrap();
    input.write_all(bytemuck::cast_slice(&scene().with(carrier).render(8.0))).unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.contains("VIOLATION")));
    interrupt(child.id());
    let rest = lines.collect::<Vec<_>>().join("\n");
    assert!(child.wait().unwrap().success());
    assert!(rest.contains(" 18  27.17") && rest.contains("3 transmissions"), "{rest}");
}

#[test]
fn a_reader_that_leaves_ends_the_run_quietly() {
    let mut child = reading_a_pipe(&["--json"]);
    drop(child.stdout.take());
    let (mut input, samples) = (child.stdin.take().unwrap(), scene().render(DURATION_S));
    while input.write_all(bytemuck::cast_slice(&samples)).is_ok() {}
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[test]
fn a_long_file_shows_progress_that_leaves_no_trace_in_a_table_of_80_columns() {
    let folder = tempdir().unwrap();
    let path = folder.path().join(NAMED);
    write_cf32(&scene(), DURATION_S, &path);
    std::fs::File::options().write(true).open(&path).unwrap().set_len(1 << 38).unwrap();

    let terminal = native_pty_system().openpty(PtySize::default()).unwrap();
    let mut command = CommandBuilder::new(BINARY);
    command.args(["analyze", NAMED]);
    command.cwd(folder.path());
    command.env("TERM", "xterm");
    let mut child = terminal.slave.spawn_command(command).unwrap();
    drop(terminal.slave);
    let (mut output, mut shown) = (terminal.master.try_clone_reader().unwrap(), vt100::Parser::default());
    let (mut bytes, mut has_row, mut interrupted) = ([0; 4096], false, false);
    while let Ok(count @ 1..) = output.read(&mut bytes) {
        shown.process(&bytes[..count]);
        let text = shown.screen().contents();
        has_row |= text.contains("VIOLATION");
        if has_row && text.contains("% of 4 d 3 h") && !std::mem::replace(&mut interrupted, true) {
            interrupt(child.process_id().unwrap());
        }
    }
    let text = shown.screen().contents();
    assert!(interrupted && child.wait().unwrap().success(), "{text}");
    assert!(text.contains("Summary of") && !text.contains("% of 4 d"), "{text}");
    assert!((0..24).all(|row| !shown.screen().row_wrapped(row)), "{text}");
}
