//! SoapySDR's modules, and where each is to be had.

/// Only these are asked unless another is named: some modules search the network, and some crash.
pub const USUAL_DRIVERS: [&str; 5] = ["rtlsdr", "hackrf", "sdrplay", "airspy", "airspyhf"];

/// The driver's name, and the package's in Debian 12.
const PACKAGED: [(&str, &str); 10] = [
    ("rtlsdr", "rtlsdr"),
    ("hackrf", "hackrf"),
    ("airspy", "airspy"),
    ("bladerf", "bladerf"),
    ("lime", "lms7"),
    ("miri", "mirisdr"),
    ("redpitaya", "redpitaya"),
    ("remote", "remote"),
    ("rfspace", "rfspace"),
    ("uhd", "uhd"),
];
const UNPACKAGED: [(&str, &str); 4] = [
    ("sdrplay", "Install SDRplay's API from sdrplay.com and start its service, then build SoapySDRPlay3"),
    ("airspyhf", "Install libairspyhf (Debian: libairspyhf-dev), then build SoapyAirspyHF"),
    ("plutosdr", "Build SoapyPlutoSDR"),
    ("rtltcp", "Give --device rtl_tcp://HOST:PORT, which needs none, or build SoapyRTLTCP"),
];

/// Whether a bare word names a driver, and so is no serial.
pub fn is_driver(word: &str) -> bool {
    PACKAGED.iter().chain(&UNPACKAGED).any(|(driver, _)| *driver == word)
}

/// The part of the module's file name, in lower case, by which it is known among the loaded libraries.
pub fn library_name(driver: &str) -> String {
    format!("lib{}support", if driver == "lime" { "lms7" } else { driver })
}

pub fn missing(driver: &str) -> String {
    let among = |table: &[(&str, &'static str)]| table.iter().find(|row| row.0 == driver).map(|row| row.1);
    let cure = match (among(&PACKAGED), among(&UNPACKAGED)) {
        (Some(package), _) => {
            format!("On Debian and Ubuntu: `sudo apt install --no-install-recommends soapysdr-module-{package}`")
        }
        (_, Some(steps)) => format!("Debian 12 has no package of it. {steps} from github.com/pothosware"),
        _ => "Check the name: `SoapySDRUtil --info` lists the drivers that are installed".into(),
    };
    format!("SoapySDR's module for {driver} seems to be missing. {cure}.")
}
