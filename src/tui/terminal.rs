//! Takes the terminal over, and gives it back whatever happens.

use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use crossbeam_channel::{Receiver, bounded};
use ratatui::backend::CrosstermBackend;
use ratatui::buffer::Buffer;
use ratatui::crossterm::event::{self, Event, KeyCode, KeyModifiers};
use ratatui::crossterm::terminal::{self, BeginSynchronizedUpdate, EndSynchronizedUpdate};
use ratatui::crossterm::{cursor, execute, queue, style};
use ratatui::layout::Rect;
use ratatui::{Terminal, TerminalOptions, Viewport};
use signal_hook::consts::{SIGQUIT, SIGTSTP};
use signal_hook::iterator::Signals;

/// Holds a whole frame of a large terminal, so that it goes out in one write.
const FRAME_BYTES: usize = 1 << 19;
/// A side of a terminal that is longer than this is a mistake.
const MOST_CELLS: u16 = 1000;
const EVENTS_IN_FLIGHT: usize = 256;
/// Buttons and the wheel only: crossterm's own command also asks for every movement.
const MOUSE_ON: style::Print<&str> = style::Print("\x1b[?1000h\x1b[?1006h");
const MOUSE_OFF: style::Print<&str> = style::Print("\x1b[?1006l\x1b[?1000l");

/// `Some` while the terminal is ours. It is global because a panic on any thread must reach it.
static TAKEN: Mutex<Option<Taken>> = Mutex::new(None);

struct Taken {
    standard_error: Option<OwnedFd>,
}

fn taken() -> MutexGuard<'static, Option<Taken>> {
    TAKEN.lock().unwrap_or_else(PoisonError::into_inner)
}

fn take_over() -> io::Result<()> {
    terminal::enable_raw_mode()?;
    // ALSA and other libraries print to standard error, which would tear the picture.
    let standard_error = io::stderr().is_terminal().then(|| io::stderr().as_fd().try_clone_to_owned().ok()).flatten();
    let silence = standard_error.is_some();
    *taken() = Some(Taken { standard_error });
    if silence {
        rustix::stdio::dup2_stderr(std::fs::File::options().write(true).open("/dev/null")?)?;
    }
    execute!(io::stdout(), terminal::EnterAlternateScreen, cursor::Hide, MOUSE_ON)
}

/// Failures are ignored: they mean that the terminal is gone.
fn give_back() {
    let Some(Taken { standard_error }) = taken().take() else { return };
    let leave = terminal::LeaveAlternateScreen;
    let _ = execute!(io::stdout(), EndSynchronizedUpdate, MOUSE_OFF, style::ResetColor, leave, cursor::Show);
    let _ = terminal::disable_raw_mode();
    let _ = standard_error.map(rustix::stdio::dup2_stderr);
}

/// Gives the terminal back when dropped, and before the message of a panic is printed.
struct Lease;

impl Lease {
    fn take() -> io::Result<Self> {
        let print_panic = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            give_back();
            print_panic(panic);
        }));
        let lease = Self;
        take_over().map(|()| lease)
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        give_back();
    }
}

/// A serial line, or a terminal that a script made, may state no size. Then the shell's is taken, or a VT100's.
fn area() -> Rect {
    let stated = terminal::window_size().map_or((0, 0), |size| (size.columns, size.rows));
    let known = |stated: u16, variable: &str, usual: u16| {
        let of_shell = std::env::var(variable).ok().and_then(|text| text.parse().ok());
        [Some(stated), of_shell.filter(|&cells| cells <= MOST_CELLS)]
            .into_iter()
            .flatten()
            .find(|&cells| cells > 0)
            .unwrap_or(usual)
    };
    Rect::new(0, 0, known(stated.0, "COLUMNS", 80), known(stated.1, "LINES", 24))
}

pub fn columns() -> usize {
    area().width.into()
}

type Canvas = Terminal<CrosstermBackend<BufWriter<Stdout>>>;

fn blank_canvas() -> io::Result<Canvas> {
    let backend = CrosstermBackend::new(BufWriter::with_capacity(FRAME_BYTES, io::stdout()));
    Terminal::with_options(backend, TerminalOptions { viewport: Viewport::Fixed(area()) })
}

pub struct Screen {
    canvas: Canvas,
    events: Receiver<Event>,
    signals: Signals,
    /// Dropped last, so that nothing is drawn after it.
    _lease: Lease,
}

impl Screen {
    pub fn open() -> io::Result<Self> {
        // The theme has already weighed NO_COLOR against --color.
        style::force_color_output(true);
        let signals = Signals::new([SIGQUIT, SIGTSTP])?;
        let lease = Lease::take()?;
        let (sender, events) = bounded(EVENTS_IN_FLIGHT);
        // On a thread of its own, because crossterm never returns from reading a terminal that has hung up.
        std::thread::spawn(move || while event::read().is_ok_and(|event| sender.send(event).is_ok()) {});
        Ok(Self { canvas: blank_canvas()?, events, signals, _lease: lease })
    }

    /// False once a panic on another thread has given the terminal back.
    pub fn is_open(&self) -> bool {
        taken().is_some()
    }

    pub fn draw(&mut self, ring_bell: bool, paint: impl FnOnce(&mut Buffer)) -> io::Result<()> {
        queue!(self.canvas.backend_mut(), BeginSynchronizedUpdate)?;
        if self.canvas.get_frame().area() != area() {
            self.repaint()?;
        }
        self.canvas.draw(|frame| paint(frame.buffer_mut()))?;
        if ring_bell {
            self.canvas.backend_mut().write_all(b"\x07")?;
        }
        execute!(self.canvas.backend_mut(), EndSynchronizedUpdate)
    }

    /// Waits until `deadline`, and returns what the user did meanwhile.
    pub fn events_until(&mut self, deadline: Instant) -> io::Result<Vec<Event>> {
        std::thread::sleep(deadline.saturating_duration_since(Instant::now()));
        let events: Vec<_> = self.events.try_iter().collect();
        let control = |letter| {
            let mut keys = events.iter().filter_map(Event::as_key_press_event);
            keys.any(|key| key.code == KeyCode::Char(letter) && key.modifiers == KeyModifiers::CONTROL)
        };
        if let Some(signal) = self.signals.pending().next().or(control('z').then_some(SIGTSTP)) {
            give_back();
            signal_hook::low_level::emulate_default_handler(signal)?;
            take_over()?;
            self.repaint()?;
        } else if control('l') {
            self.repaint()?;
        }
        Ok(events)
    }

    fn repaint(&mut self) -> io::Result<()> {
        self.canvas.backend_mut().flush()?;
        self.canvas = blank_canvas()?;
        queue!(self.canvas.backend_mut(), terminal::Clear(terminal::ClearType::All))
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    const AS_CHILD: &str = "CBMON_TEST_PANIC_ON_SCREEN";

    /// Runs itself again inside a pseudo-terminal, where it panics on a second thread.
    #[test]
    fn a_panic_gives_the_terminal_back_before_it_is_reported() {
        if std::env::var_os(AS_CHILD).is_some() {
            let screen = super::Screen::open().unwrap();
            assert!(std::thread::spawn(|| panic!("on purpose")).join().is_err());
            return assert!(!screen.is_open() && !super::terminal::is_raw_mode_enabled().unwrap());
        }
        let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
        command.args(["a_panic_gives_the_terminal_back", "--nocapture"]);
        command.env(AS_CHILD, "1");
        let pair = native_pty_system().openpty(PtySize::default()).unwrap();
        let mut child = pair.slave.spawn_command(command).unwrap();
        drop(pair.slave);
        let mut output = String::new();
        pair.master.try_clone_reader().unwrap().read_to_string(&mut output).unwrap();
        let (_, after_leaving) = output.split_once("\x1b[?1049l").unwrap();
        assert!(after_leaving.contains("on purpose") && child.wait().unwrap().success(), "{output:?}");
    }
}
