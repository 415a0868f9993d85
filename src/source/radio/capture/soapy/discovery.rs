//! Finds radios, chooses one, and tells what stands in the way of using it.

use soapysdr::{Args, Device};

use super::super::driver::Identity;
use super::super::layout::check_tuning;
use super::model::tuner_named;
use crate::source::radio::args::Address;
use crate::source::radio::protocol::{Fault, FaultKind, Found};

/// Only these are asked unless another is named: some modules search the network, and some crash.
const USUAL_DRIVERS: [&str; 2] = ["rtlsdr", "hackrf"];
/// A tuner that reaches this reaches every CB plan.
const BAND_BOTTOM_HZ: f64 = 26.4e6;
const OLD_LIBRARY: &str = "This is an RTL-SDR Blog V4, and the installed librtlsdr is too old to tune it. Install \
    librtlsdr 2.0.0 or later (or the RTL-SDR Blog's own driver) in its place.";

pub fn list(every_driver: bool) -> Result<Vec<Found>, Fault> {
    let mut found = if every_driver { find(Args::new())? } else { find_usual(&USUAL_DRIVERS)? };
    if found.is_empty() {
        return Err(absent("No radio was found.", &USUAL_DRIVERS));
    }
    for radio in &mut found {
        let abilities = radio.tuner.as_deref().map(|tuner| tuner_named(tuner).abilities(&[]));
        let too_high = abilities.and_then(|abilities| check_tuning(&abilities, BAND_BOTTOM_HZ).err());
        radio.problem = radio.problem.take().or(too_high.map(|fault| fault.message));
    }
    Ok(found)
}

/// Opens the radio that `wanted` names; of several, the first that is free.
pub fn open(wanted: &[(String, String)]) -> Result<(Device, Identity), Fault> {
    let value = |name| wanted.iter().rfind(|(key, _)| key == name).map(|(_, value)| value.as_str());
    let found = match value("driver") {
        Some(driver) if !USUAL_DRIVERS.contains(&driver) => return open_other(driver, wanted),
        Some(driver) => matching(&[driver], value("serial"))?,
        None => matching(&USUAL_DRIVERS, value("serial"))?,
    };
    let radio = found.iter().find(|radio| radio.available).unwrap_or(&found[0]);
    if let Some(problem) = &radio.problem {
        return Err(FaultKind::Unsuitable.saying(problem));
    }
    let others = wanted.iter().filter(|(key, _)| key != "driver" && key != "serial").cloned();
    let pairs: Vec<_> = naming(&radio.driver, radio.serial.as_deref()).into_iter().chain(others).collect();
    let unavailable = || FaultKind::Unavailable.saying(format!("Cannot open {}.", radio.device));
    let device = Device::new(arguments(&pairs)).map_err(|_| unavailable())?;
    let mut identity = identify(Some(radio), pairs);
    if found.len() > 1 {
        identity.lines.push(format!("It is one of {}: `cbmon devices` lists them, and --device chooses.", found.len()));
    }
    Ok((device, identity))
}

/// The arguments go to the module as they are. Some open a radio that they do not list.
fn open_other(driver: &str, wanted: &[(String, String)]) -> Result<(Device, Identity), Fault> {
    let found = find(arguments(wanted))?;
    let mut pairs = wanted.to_vec();
    if let Some(serial) = found.first().and_then(|radio| radio.serial.clone()) {
        pairs.retain(|(key, _)| key != "serial");
        pairs.push(("serial".into(), serial));
    }
    match Device::new(arguments(&pairs)) {
        Ok(device) => Ok((device, identify(found.first(), pairs))),
        Err(_) if found.is_empty() => Err(absent(&format!("No {driver} radio was found."), &[driver])),
        Err(error) => Err(FaultKind::Unavailable.saying(format!("Cannot open the {driver} radio: {}.", error.message))),
    }
}

fn identify(radio: Option<&Found>, pairs: Vec<(String, String)>) -> Identity {
    let networked = pairs.iter().any(|(key, value)| key == "driver" && matches!(value.as_str(), "remote" | "rtltcp"));
    let address = Address::Soapy(pairs);
    let (device, model) = match radio {
        Some(Found { driver, serial: Some(serial), model, .. }) => {
            (format!("{driver} {}", short(serial)), model.clone())
        }
        Some(radio) => (radio.driver.clone(), radio.model.clone()),
        None => (address.to_string(), "a SoapySDR device".into()),
    };
    let tuner = radio.and_then(|radio| radio.tuner.as_ref()).map(|tuner| format!(" with the {tuner} tuner"));
    let lines = vec![format!("Radio: {model}{} ({device}).", tuner.unwrap_or_default())];
    Identity { address, device, lines, networked }
}

/// At least one radio.
fn matching(drivers: &[&str], serial: Option<&str>) -> Result<Vec<Found>, Fault> {
    let (found, others): (Vec<_>, Vec<_>) = find_usual(drivers)?.into_iter().partition(|radio| {
        serial.is_none_or(|wanted| radio.serial.as_deref().map(significant) == Some(significant(wanted)))
    });
    if !found.is_empty() {
        return Ok(found);
    }
    let mut text = match (serial, drivers) {
        (Some(serial), _) => format!("No radio with the serial {} was found.", short(serial)),
        (None, [driver]) => format!("No {driver} radio was found."),
        (None, _) => "No radio was found.".into(),
    };
    for other in others {
        text += &format!(" There is {}.", other.device);
    }
    Err(absent(&text, drivers))
}

fn find_usual(drivers: &[&str]) -> Result<Vec<Found>, Fault> {
    let found = drivers.iter().map(|driver| find(arguments(&naming(driver, None))));
    Ok(found.collect::<Result<Vec<_>, _>>()?.concat())
}

fn find(filter: Args) -> Result<Vec<Found>, Fault> {
    Ok(soapysdr::enumerate(filter)?.iter().map(describe).collect())
}

fn describe(listed: &Args) -> Found {
    let (driver, serial) = (listed.get("driver").unwrap_or_default(), listed.get("serial").filter(|s| !s.is_empty()));
    let model = ["product", "device", "label"].into_iter().find_map(|key| listed.get(key).filter(|s| !s.is_empty()));
    let available = listed.get("tuner") != Some("unavailable");
    let is_v4 =
        listed.get("manufacturer") == Some("RTLSDRBlog") && model.is_some_and(|name| name.starts_with("Blog V4"));
    Found {
        driver: driver.into(),
        serial: serial.map(String::from),
        model: model.unwrap_or(driver).into(),
        tuner: listed.get("tuner").filter(|_| available).map(|tuner| tuner_named(tuner).name()),
        device: Address::Soapy(naming(driver, serial.map(short))).to_string(),
        available,
        problem: (is_v4 && library_lacks_v4()).then(|| OLD_LIBRARY.into()),
    }
}

/// A HackRF's serial has 32 digits, of which the first half are zeros.
fn short(serial: &str) -> &str {
    serial.strip_prefix("0000000000000000").filter(|rest| rest.len() == 16).unwrap_or(serial)
}

fn significant(serial: &str) -> &str {
    serial.trim_start_matches('0')
}

fn naming(driver: &str, serial: Option<&str>) -> Vec<(String, String)> {
    let pairs = [("driver", Some(driver)), ("serial", serial)];
    pairs.into_iter().filter_map(|(key, value)| Some((key.into(), value?.into()))).collect()
}

fn arguments(pairs: &[(String, String)]) -> Args {
    pairs.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect()
}

/// Adds to `text` the modules that are not installed.
fn absent(text: &str, drivers: &[&str]) -> Fault {
    let mut text = text.to_owned();
    for driver in drivers {
        if loaded_library(&format!("lib{driver}support")) == Some(None) {
            text += &format!(
                "\nSoapySDR's module for {driver} seems to be missing. On Debian and Ubuntu: \
                 `sudo apt install --no-install-recommends soapysdr-module-{driver}`."
            );
        }
    }
    FaultKind::Absent.saying(text)
}

/// A librtlsdr that knows the V4 recognises it by its USB name, and so holds that name.
fn library_lacks_v4() -> bool {
    let library = loaded_library("librtlsdr.so").flatten().and_then(|path| std::fs::read(path).ok());
    library.is_some_and(|bytes| !bytes.windows(7).any(|window| window == b"Blog V4"))
}

/// The path of the loaded library whose name holds `part`, if there is one; `None` if the system does not tell.
fn loaded_library(part: &str) -> Option<Option<String>> {
    let maps = std::fs::read_to_string("/proc/self/maps").ok()?;
    let mut paths = maps.lines().filter_map(|line| line.find('/').map(|start| &line[start..]));
    Some(paths.find(|path| path.to_lowercase().contains(&part.to_lowercase())).map(String::from))
}
