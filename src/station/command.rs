//! Runs a user's shell command on a message, up to a deadline.

use std::io::{Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use rustix::process::{Pid, Signal, kill_process_group};

const POLL: Duration = Duration::from_millis(2);
/// How much of what a failed command said is passed on.
const COMPLAINT_BYTES: usize = 300;

pub fn shell(command: &str) -> Command {
    // Its output must stay out of our JSON and off the screen. A group of its own lets us end its children too.
    let mut shell = Command::new("sh");
    shell.args(["-c", command]).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).process_group(0);
    shell
}

pub fn run(mut shell: Command, message: &str, deadline: Instant) -> Result<()> {
    let mut child = shell.spawn().context("could not be started")?;
    let outcome = attend(&mut child, message.as_bytes(), deadline);
    if child.try_wait()?.is_none() {
        kill_process_group(Pid::from_child(&child), Signal::KILL)?;
        child.wait()?;
    }
    outcome
}

/// Feeds the command and listens to it without ever blocking, since it may do neither reading nor ending.
fn attend(child: &mut Child, mut unsent: &[u8], deadline: Instant) -> Result<()> {
    let (mut input, mut errors) = (child.stdin.take(), child.stderr.take().context("has no standard error")?);
    input.iter().try_for_each(|input| rustix::io::ioctl_fionbio(input, true))?;
    rustix::io::ioctl_fionbio(&errors, true)?;
    let (mut complaint, mut heard) = (Vec::new(), vec![0; 1 << 16]);
    loop {
        // A command is free to ignore its input.
        unsent = &unsent[input.as_mut().and_then(|input| input.write(unsent).ok()).unwrap_or(0)..];
        input.take_if(|_| unsent.is_empty());
        let status = child.try_wait()?;
        let length = errors.read(&mut heard).unwrap_or(0);
        complaint.extend(heard[..length].iter().take(COMPLAINT_BYTES - complaint.len()));
        if let Some(status) = status {
            let complaint = String::from_utf8_lossy(&complaint).split_whitespace().collect::<Vec<_>>().join(" ");
            ensure!(status.success(), "failed ({status}){}{complaint}", if complaint.is_empty() { "" } else { ": " });
            return Ok(());
        }
        if Instant::now() >= deadline {
            bail!("was ended, since it outlasted --hook-timeout");
        }
        std::thread::sleep(POLL);
    }
}
