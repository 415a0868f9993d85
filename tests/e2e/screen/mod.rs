//! The screen in a real pseudo-terminal, and `demo` and `play` without one.

#[cfg(all(feature = "soapysdr", target_os = "linux"))]
mod cost;
#[cfg(all(feature = "soapysdr", target_os = "linux"))]
mod page_cost;
mod plain;
mod playing;
mod pseudo_terminal;
mod review;
#[cfg(all(feature = "sound", target_os = "linux"))]
mod sound;
mod terminal;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use cbmon_sim::{Audio, Scene, Signal, Station};
use portable_pty::{CommandBuilder, ExitStatus};

use crate::scene::write_sigmf;
use crate::support::{BINARY, PATIENCE};
use pseudo_terminal::PseudoTerminal;

fn command(arguments: &[&str]) -> CommandBuilder {
    let mut command = PseudoTerminal::command(BINARY).unwrap();
    command.args(arguments);
    command
}

/// A lawful over on channel 19 at the start, and one on the excluded channel beside it just before the end.
fn recording(folder: &Path, duration_s: f64) -> PathBuf {
    let over = |frequency_hz, start_s| {
        Station::new(frequency_hz, Signal::fm(Audio::speech(0), 1800.0)).during(start_s, 1.2).snr_db(30.0)
    };
    let scene = Scene::new(96e3, 27_207e3).with(over(27_185e3, 0.2)).with(over(27_195e3, duration_s - 1.5));
    write_sigmf(&scene, duration_s, folder, "band")
}

impl PseudoTerminal {
    fn contents(&self) -> String {
        self.display().parser.screen().contents()
    }

    #[track_caller]
    fn wait_until(&mut self, what: &str, mut condition: impl FnMut(&mut Self) -> bool) -> &mut Self {
        let deadline = Instant::now() + PATIENCE;
        while !condition(self) {
            assert!(Instant::now() < deadline, "no {what} came:\n{}", self.contents());
            std::thread::sleep(Duration::from_millis(20));
        }
        self
    }

    #[track_caller]
    fn wait_for(&mut self, text: &str) -> &mut Self {
        self.wait_until(text, |terminal| terminal.contents().contains(text))
    }

    fn lists_an_ended_over(&mut self) -> bool {
        self.contents().lines().any(|line| line.contains('▸') && line.contains("dBFS") && !line.contains("on air"))
    }

    fn keys(&mut self, keys: &str) -> &mut Self {
        self.press(keys).unwrap();
        self
    }

    #[track_caller]
    fn ended(&mut self) -> ExitStatus {
        self.wait_until("end", |terminal| terminal.child.try_wait().unwrap().is_some()).child.wait().unwrap()
    }

    /// Waits until the terminal is as a shell needs it.
    #[track_caller]
    fn wait_until_restored(&mut self) -> &mut Self {
        self.wait_until("restored terminal", |terminal| {
            let echoes = format!("{:?}", terminal.master.get_termios().unwrap().local_flags).contains("ICANON");
            let display = terminal.display();
            let screen = display.parser.screen();
            let mouse_off = screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None;
            echoes && mouse_off && !screen.alternate_screen() && !screen.hide_cursor()
        })
    }
}
