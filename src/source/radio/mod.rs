//! Live radios.
//!
//! Drivers crash, hang and print to the terminal, so they run in a child process (`capture`). The
//! `link` restarts it, and the `timeline` works out how much time went unobserved.

mod args;
pub mod capture;
mod cures;
mod headroom;
mod link;
#[cfg_attr(not(feature = "soapysdr"), expect(dead_code, reason = "only the names are used without SoapySDR"))]
mod modules;
mod process;
mod protocol;
mod source;
mod timeline;
mod usb;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::{Result, bail};

pub use args::{RadioArgs, StreamArgs};
pub use headroom::clips;
pub use protocol::Found;

use super::{Coverage, Source};
use crate::text::console;
use crate::text::spool::Pace;
use link::Conditions;
use process::{Heard, Process};
use protocol::{Order, Report, Request};
use source::Radio;

/// Opens a radio. `ppm` is the crystal error that the reader will correct, so that both
/// count time alike. Returns `None` if `stop` was set before the first sample.
pub fn stream(
    args: &StreamArgs,
    Coverage { watched_hz, slots_hz }: Coverage,
    ppm: Option<f64>,
    stop: &Arc<AtomicBool>,
) -> Result<Option<Box<dyn Source>>> {
    // A radio cannot wait for whoever reads what is printed.
    console::hurry(Pace::RealTime);
    let request =
        Request { radio: args.radio.clone(), rate_hz: args.rate, center_hz: args.center, watched_hz, slots_hz };
    let conditions =
        Conditions { ppm: ppm.unwrap_or(0.0), wait: args.wait, duration_s: args.duration, stop: Arc::clone(stop) };
    Ok(Radio::start(request, conditions)?.map(|radio| Box::new(radio) as _))
}

/// The radios that are plugged in, and sentences on why some are missing or cannot be used.
pub fn list(every_driver: bool) -> Result<(Vec<Found>, Vec<String>)> {
    let mut process = Process::spawn(&Order::List { every_driver })?;
    match process.listen(process::OPENING_LIMIT) {
        Heard::Report(Report::Found(found)) => Ok((found, cures::known(&process.stop().log, &usb::radios()))),
        Heard::Report(Report::Failed(fault)) => Ok((Vec::new(), vec![cures::explain(&fault, &process.stop().log)])),
        Heard::Nothing => bail!("a driver hung while listing radios. Unplug the radio and plug it in again."),
        _ => bail!("cannot list radios: {}", process.stop().how_it_ended()),
    }
}
