//! Runs a program in a pseudo-terminal and keeps what a terminal would show. The screenshot example uses it too.

use std::io::{Read, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::Result;
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

/// cbmon brackets each picture with these, and a terminal shows none of it in between.
const PICTURE_BEGINS: &[u8] = b"\x1b[?2026h";
const PICTURE_ENDS: &[u8] = b"\x1b[?2026l";

pub struct Display {
    pub parser: vt100::Parser,
    pub pictures: u64,
}

pub struct PseudoTerminal {
    pub child: Box<dyn Child + Send + Sync>,
    pub master: Box<dyn MasterPty + Send>,
    keyboard: Box<dyn Write + Send>,
    display: Arc<Mutex<Display>>,
}

impl PseudoTerminal {
    /// A true-colour UTF-8 terminal, whatever the one is in which this runs.
    pub fn command(program: impl AsRef<std::ffi::OsStr>) -> Result<CommandBuilder> {
        let mut command = CommandBuilder::new(program);
        command.cwd(std::env::current_dir()?);
        for (name, value) in
            [("TERM", "xterm-256color"), ("COLORTERM", "truecolor"), ("LC_ALL", "C.UTF-8"), ("NO_COLOR", "")]
        {
            command.env(name, value);
        }
        Ok(command)
    }

    pub fn start(command: CommandBuilder, columns: u16, rows: u16) -> Result<Self> {
        let pair = native_pty_system().openpty(PtySize { rows, cols: columns, ..PtySize::default() })?;
        let child = pair.slave.spawn_command(command)?;
        let display = Arc::new(Mutex::new(Display {
            parser: vt100::Parser::new(rows.try_into()?, columns.try_into()?, 0),
            pictures: 0,
        }));
        let (output, shared) = (pair.master.try_clone_reader()?, Arc::clone(&display));
        std::thread::spawn(move || follow(output, &shared));
        Ok(Self { child, keyboard: pair.master.take_writer()?, master: pair.master, display })
    }

    pub fn press(&mut self, keys: &str) -> Result<()> {
        Ok(self.keyboard.write_all(keys.as_bytes())?)
    }

    pub fn display(&self) -> MutexGuard<'_, Display> {
        self.display.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for PseudoTerminal {
    fn drop(&mut self) {
        if self.child.try_wait().is_ok_and(|status| status.is_none()) {
            let _ = self.child.kill();
        }
    }
}

fn follow(mut output: impl Read, display: &Mutex<Display>) {
    let (mut block, mut held, mut in_picture) = (vec![0; 1 << 16], Vec::new(), false);
    while let Ok(length @ 1..) = output.read(&mut block) {
        let mut display = display.lock().unwrap_or_else(PoisonError::into_inner);
        for &byte in &block[..length] {
            held.push(byte);
            in_picture |= byte == b'h' && held.ends_with(PICTURE_BEGINS);
            if byte == b'l' && held.ends_with(PICTURE_ENDS) {
                display.parser.process(&std::mem::take(&mut held));
                (display.pictures, in_picture) = (display.pictures + 1, false);
            }
        }
        if !in_picture {
            display.parser.process(&std::mem::take(&mut held));
        }
    }
}
