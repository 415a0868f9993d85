//! Finds radios, chooses one, and tells what stands in the way of using it.

use soapysdr::{Args, Device};

use super::super::driver::Identity;
use super::super::layout::check_tuning;
use super::model::tuner_named;
use crate::source::radio::args::Address;
use crate::source::radio::modules::{self, USUAL_DRIVERS};
use crate::source::radio::protocol::{Fault, FaultKind, Found};
use crate::source::radio::usb;

/// These modules open only what they list. The others get their arguments as they are.
const LISTED_DRIVERS: [&str; 2] = ["rtlsdr", "hackrf"];
/// A tuner that reaches this reaches every CB plan.
const BAND_BOTTOM_HZ: f64 = 26.4e6;
const OLD_LIBRARY: &str = "This is an RTL-SDR Blog V4, and the installed librtlsdr is too old to tune it. Install \
    librtlsdr 2.0.0 or later (or the RTL-SDR Blog's own driver) in its place.";
const OTHER_LIBRARY: &str = "This RTL-SDR Blog dongle would hear nothing, since the installed librtlsdr does not know \
    it. Install the RTL-SDR Blog's own driver (github.com/rtlsdrblog/rtl-sdr-blog) in its place.";
const SAME_SERIAL: &str = "This dongle has the serial of another, and the driver always opens the first of them. Plug \
    it in alone, and give it one of its own: `rtl_eeprom -s 00000002`.";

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
        Some(driver) if !LISTED_DRIVERS.contains(&driver) => return open_other(driver, wanted),
        Some(driver) => matching(&[driver], value("serial"))?,
        None => matching(&USUAL_DRIVERS, value("serial"))?,
    };
    let radio = choose(&found)?;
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

/// `found` is not empty.
fn choose(found: &[Found]) -> Result<&Found, Fault> {
    let free = || found.iter().filter(|radio| radio.available);
    let radio = free().find(|radio| radio.problem.is_none()).or_else(|| free().next()).unwrap_or(&found[0]);
    match radio.problem.as_deref() {
        None => Ok(radio),
        // Its twin may yet be let go.
        Some(SAME_SERIAL) => Err(FaultKind::Unavailable.saying(SAME_SERIAL)),
        Some(problem) => Err(FaultKind::Unsuitable.saying(problem)),
    }
}

/// SoapyRTLSDR opens a dongle by its serial alone.
fn mark_twins(found: &mut [Found]) {
    for index in 1..found.len() {
        if found[index].driver == "rtlsdr" && found[..index].iter().any(|other| other.device == found[index].device) {
            found[index].problem = Some(SAME_SERIAL.into());
        }
    }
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
    let mut found: Vec<_> = soapysdr::enumerate(filter)?.iter().map(describe).collect();
    mark_twins(&mut found);
    Ok(found)
}

fn describe(listed: &Args) -> Found {
    let (driver, serial) = (listed.get("driver").unwrap_or_default(), listed.get("serial").filter(|s| !s.is_empty()));
    let model = ["product", "device", "label"].into_iter().find_map(|key| listed.get(key).filter(|s| !s.is_empty()));
    let available = listed.get("tuner") != Some("unavailable");
    let blog_v4 = model.filter(|name| listed.get("manufacturer") == Some("RTLSDRBlog") && name.starts_with("Blog V4"));
    let library = || std::fs::read(loaded_library("librtlsdr.so")??).ok();
    Found {
        driver: driver.into(),
        serial: serial.map(String::from),
        model: model.unwrap_or(driver).into(),
        tuner: listed.get("tuner").filter(|_| available).map(|tuner| tuner_named(tuner).name()),
        device: Address::Soapy(naming(driver, serial.map(short))).to_string(),
        available,
        problem: blog_v4.and_then(|name| unknown_to(&library()?, name)).map(String::from),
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

/// Adds to `text` the modules that are not installed. Of the rarer ones, only those that are named or needed.
fn absent(text: &str, drivers: &[&str]) -> Fault {
    let plugged_in = usb::radios();
    let matters = |driver: &str| {
        drivers.len() == 1 || LISTED_DRIVERS.contains(&driver) || plugged_in.iter().any(|radio| radio.driver == driver)
    };
    let lacking = drivers.iter().filter(|it| matters(it) && loaded_library(&modules::library_name(it)) == Some(None));
    FaultKind::Absent.saying(lacking.fold(text.to_owned(), |text, driver| text + "\n" + &modules::missing(driver)))
}

/// A librtlsdr that knows a V4, or a later one of its family, recognises it by its USB name, and so holds that name.
fn unknown_to(library: &[u8], product: &str) -> Option<&'static str> {
    let known = library.windows(product.len()).any(|window| window == product.as_bytes());
    (!known).then_some(if product == "Blog V4" { OLD_LIBRARY } else { OTHER_LIBRARY })
}

/// The path of the loaded library whose name holds `part`, if there is one; `None` if the system does not tell.
fn loaded_library(part: &str) -> Option<Option<String>> {
    let maps = std::fs::read_to_string("/proc/self/maps").ok()?;
    let mut paths = maps.lines().filter_map(|line| line.find('/').map(|start| &line[start..]));
    Some(paths.find(|path| path.to_lowercase().contains(&part.to_lowercase())).map(String::from))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dongles(listed: &[(&str, &str)]) -> Vec<Found> {
        let listed = listed.iter().map(|(serial, tuner)| format!("driver=rtlsdr,serial={serial},tuner={tuner}"));
        let mut found: Vec<_> = listed.map(|text| describe(&text.as_str().into())).collect();
        mark_twins(&mut found);
        found
    }

    #[test]
    fn a_dongle_whose_serial_would_open_another_is_never_chosen() {
        let twins = [("00000001", "unavailable"), ("00000001", "R820T")];
        assert!(choose(&dongles(&twins)).unwrap_err().message.contains("rtl_eeprom"));
        let with_a_third = dongles(&[twins[0], twins[1], ("7", "R820T")]);
        assert_eq!(choose(&with_a_third).unwrap().serial.as_deref(), Some("7"));
        assert!(choose(&dongles(&[twins[1], twins[1]])).is_ok());
    }

    #[test]
    fn a_library_that_knows_the_v4_need_not_know_the_v4l() {
        let (osmocom, blog) = (b"RTLSDRBlog\0Blog V4\0", b"Blog V4\0Blog V4L\0");
        assert_eq!([unknown_to(osmocom, "Blog V4"), unknown_to(blog, "Blog V4L")], [None, None]);
        assert_eq!(unknown_to(osmocom, "Blog V4L"), Some(OTHER_LIBRARY));
    }
}
