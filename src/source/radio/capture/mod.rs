//! The capture process: the only code that touches a driver.

mod abilities;
mod driver;
mod gain;
mod layout;
mod rtl;
mod rtl_tcp;
#[cfg(feature = "soapysdr")]
mod soapy;
mod stream;

#[cfg(not(feature = "soapysdr"))]
mod soapy {
    use super::driver::Driver;
    use crate::source::radio::args::RadioArgs;
    use crate::source::radio::protocol::{Fault, FaultKind, Found};

    const LEFT_OUT: &str = "This cbmon was built without SoapySDR, so it cannot open a radio on USB. Build it with \
        the default features, or start rtl_tcp and give --device rtl_tcp://HOST:PORT. `cbmon demo` needs no radio.";

    pub fn list(_every_driver: bool) -> Result<Vec<Found>, Fault> {
        Err(FaultKind::Unsuitable.saying(LEFT_OUT))
    }

    pub fn open(_wanted: &[(String, String)], _args: &RadioArgs) -> Result<Box<dyn Driver>, Fault> {
        Err(FaultKind::Unsuitable.saying(LEFT_OUT))
    }
}

use std::fs::File;
use std::io::{self, IsTerminal};

use anyhow::{Result, bail};
use crossbeam_channel::{Receiver, bounded};
use rustix::process::{Signal, getpid, kill_process};

use super::args::Address;
use super::process::CLOSING_LIMIT;
use super::protocol::{self, Fault, Order, Report, Request};
use stream::Stream;

/// More key presses than this, made while the radio is busy, are dropped.
const ORDERS_IN_FLIGHT: usize = 64;

/// Carries out the orders on standard input, until it closes.
pub fn serve() -> Result<()> {
    if io::stdin().is_terminal() {
        bail!("cbmon starts this command by itself. To save the band to a file, use `cbmon record`.");
    }
    // Whatever a driver prints on standard output must not land among the samples.
    let mut pipe = File::from(rustix::io::fcntl_dupfd_cloexec(io::stdout(), 0)?);
    rustix::stdio::dup2_stdout(io::stderr())?;
    let orders = orders();
    let last_report = match orders.recv()? {
        Order::List { every_driver } => soapy::list(every_driver).map(Report::Found),
        Order::Open(request) => match capture(*request, &orders, &mut pipe) {
            Ok(()) => return Ok(()),
            Err(fault) => Err(fault),
        },
        Order::StepGain(_) => bail!("no radio is open"),
    };
    Ok(protocol::write_report(&mut pipe, &last_report.unwrap_or_else(Report::Failed))?)
}

/// Standard input closes when the monitor is done with us or has died. A driver that then hangs is killed.
fn orders() -> Receiver<Order> {
    let (sender, orders) = bounded(ORDERS_IN_FLIGHT);
    std::thread::spawn(move || {
        for order in io::stdin().lines().map_while(|line| serde_json::from_str(&line.ok()?).ok()) {
            let _ = sender.try_send(order);
        }
        drop(sender);
        std::thread::sleep(CLOSING_LIMIT);
        kill_process(getpid(), Signal::KILL)
    });
    orders
}

/// Returns without a fault once the monitor no longer listens.
fn capture(request: Request, orders: &Receiver<Order>, pipe: &mut File) -> Result<(), Fault> {
    let driver = match &request.radio.device {
        Some(Address::RtlTcp(server)) => rtl_tcp::open(server, &request.radio)?,
        Some(Address::Soapy(wanted)) => soapy::open(wanted, &request.radio)?,
        None => soapy::open(&[], &request.radio)?,
    };
    Stream::start(driver, request)?.run(orders, pipe)
}
