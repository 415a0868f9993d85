//! The terminal is taken over, driven, and given back.

use portable_pty::PtySize;
use rustix::process::{Pid, Signal, kill_process};

use super::{PseudoTerminal, command};

fn demo(arguments: &[&str]) -> PseudoTerminal {
    let mut terminal = PseudoTerminal::start(command(&[&["demo"], arguments].concat()), 80, 24).unwrap();
    terminal.wait_for("q quit");
    terminal
}

fn signal(terminal: &PseudoTerminal, signal: Signal) {
    kill_process(Pid::from_raw(terminal.child.process_id().unwrap() as i32).unwrap(), signal).unwrap();
}

#[test]
fn the_demo_flags_a_breach_obeys_keys_mouse_and_resizing_and_leaves_a_summary() {
    let mut terminal = demo(&[]);
    terminal.wait_for("excluded channel").wait_for("▀▀▀▀").keys("\x1b[C").wait_for("Excluded 19A");
    terminal.keys("?").wait_for("peak hold").keys("\x1b[<0;20;1M").wait_for("mode · dBFS · busy");

    terminal.display().parser.screen_mut().set_size(55.try_into().unwrap(), 200.try_into().unwrap());
    terminal.master.resize(PtySize { rows: 55, cols: 200, ..PtySize::default() }).unwrap();
    let drawn = terminal.display().pictures;
    terminal.wait_until("picture", |terminal| terminal.display().pictures > drawn).wait_for("27.405");

    assert!(terminal.keys("q").ended().success());
    terminal.wait_until_restored().wait_for("Watched simulated band for").wait_for("violation");
}

#[test]
fn ctrl_c_and_signals_give_the_terminal_back() {
    for ending in [None, Some(Signal::INT), Some(Signal::TERM), Some(Signal::HUP)] {
        let mut terminal = demo(&[]);
        match ending {
            Some(ending) => signal(&terminal, ending),
            None => terminal.press("\x03").unwrap(),
        }
        assert!(terminal.ended().success(), "{ending:?}");
        terminal.wait_until_restored().wait_for("Watched");
    }
}

#[test]
fn ctrl_z_gives_the_terminal_back_until_the_program_goes_on() {
    let mut terminal = demo(&[]);
    terminal.keys("\x1a").wait_until_restored().wait_until("screen", |terminal| {
        signal(terminal, Signal::CONT);
        terminal.contents().contains("q quit")
    });
}

#[test]
fn no_color_and_ascii_reach_the_terminal_and_the_duration_closes_the_screen() {
    let mut command = command(&["demo", "--ascii"]);
    command.env("NO_COLOR", "1");
    let mut terminal = PseudoTerminal::start(command, 80, 24).unwrap();
    assert!(terminal.wait_for("FM").contents().is_ascii());
    let formatted = terminal.display().parser.screen().contents_formatted();
    assert!(!formatted.contains("38;") && !formatted.contains("48;"), "{formatted:?}");

    let mut brief = PseudoTerminal::start(super::command(&["demo", "--duration", "0.3"]), 80, 24).unwrap();
    assert!(brief.ended().success());
    brief.wait_until_restored().wait_for("Watched");
}

#[test]
fn a_terminal_that_states_no_size_is_drawn_on_as_80_by_24() {
    let mut command = PseudoTerminal::command("sh").unwrap();
    command.args(["-c", "stty rows 0 cols 0; unset COLUMNS LINES; exec \"$0\" demo", crate::support::BINARY]);
    let mut terminal = PseudoTerminal::start(command, 80, 24).unwrap();
    assert!(terminal.wait_for("q quit").contents().lines().nth(23).unwrap().contains("q quit"));
    assert!(terminal.keys("q").ended().success());
}
