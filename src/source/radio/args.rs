//! The flags that choose a radio and set it up.

use serde::{Deserialize, Serialize};

use super::modules;
use crate::source::front_end::parse_upconverter;
use crate::text::quantity::{parse_hz, parse_number, parse_seconds};

const RTL_TCP_PORT: u16 = 1234;

/// Which radio, and how it is set.
#[derive(Clone, Debug, Default, clap::Args, Serialize, Deserialize)]
#[command(next_help_heading = "Radio")]
pub struct RadioArgs {
    /// A serial from `cbmon devices`, a driver (sdrplay), SoapySDR arguments (driver=rtlsdr), or rtl_tcp://HOST:PORT
    /// [default: the first free RTL-SDR, HackRF, SDRplay, Airspy or Airspy HF+]
    #[arg(long, value_parser = parse_address)]
    pub device: Option<Address>,
    /// Gain in dB; `auto` to measure the band once and keep the gain that suits it; `agc` for the radio's own
    /// control, under which levels mean little; or stages, as in LNA=16,VGA=20 [default: one that suits most antennas]
    #[arg(long, value_name = "DB", value_parser = parse_gain, allow_negative_numbers = true)]
    pub gain: Option<Gain>,
    /// What an upconverter adds to every frequency, such as 125M
    #[arg(long, value_name = "FREQUENCY", value_parser = parse_upconverter)]
    pub upconverter: Option<f64>,
    /// The antenna socket, on a radio that has several
    #[arg(long, value_name = "NAME")]
    pub antenna: Option<String>,
    /// A setting of the driver, such as biastee=true; may be repeated
    #[arg(long = "setting", value_name = "KEY=VALUE", value_parser = parse_pair)]
    pub settings: Vec<(String, String)>,
}

/// The flags of a command that follows a radio for as long as the user likes.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct StreamArgs {
    #[command(flatten)]
    pub radio: RadioArgs,
    /// The radio's sample rate [default: the lowest good one that covers the plan]
    #[arg(long, value_parser = parse_hz, help_heading = "Radio")]
    pub rate: Option<f64>,
    /// The frequency to tune to [default: just below the watched range]
    #[arg(long, value_name = "FREQUENCY", value_parser = parse_hz, help_heading = "Radio")]
    pub center: Option<f64>,
    /// If the radio is absent or busy at the start, wait for it
    #[arg(long, help_heading = "Radio")]
    pub wait: bool,
    /// Stop after this much wall time, gaps included
    #[arg(long, value_name = "SECONDS", value_parser = parse_duration, help_heading = "Radio")]
    pub duration: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Address {
    /// Arguments for SoapySDR. Without a `driver`, they choose among the radios that are known.
    Soapy(Vec<(String, String)>),
    /// `HOST:PORT`.
    RtlTcp(String),
}

impl std::fmt::Display for Address {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Soapy(pairs) => {
                let pairs: Vec<_> = pairs.iter().map(|(key, value)| format!("{key}={value}")).collect();
                formatter.write_str(&pairs.join(","))
            }
            Self::RtlTcp(server) => write!(formatter, "rtl_tcp://{server}"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Gain {
    Fixed(f64),
    /// Decibels for each named amplifier.
    Stages(Vec<(String, f64)>),
    /// Chosen once, from what the band holds.
    Auto,
    Agc,
}

fn parse_address(text: &str) -> Result<Address, String> {
    let text = text.trim();
    if text.contains('=') {
        return text.split(',').map(parse_pair).collect::<Result<_, _>>().map(Address::Soapy);
    }
    if let Some(server) = text.strip_prefix("rtl_tcp://") {
        return parse_server(server.trim_end_matches('/')).map(Address::RtlTcp);
    }
    if text.is_empty() || text.contains([':', '/']) || text == "rtl_tcp" {
        return Err("give a serial, SoapySDR arguments such as driver=rtlsdr, or rtl_tcp://HOST:PORT".into());
    }
    let name = text.to_lowercase();
    parse_pair(&if modules::is_driver(&name) { format!("driver={name}") } else { format!("serial={text}") })
        .map(|pair| Address::Soapy(vec![pair]))
}

fn parse_server(text: &str) -> Result<String, String> {
    let (host, port) = match text.rsplit_once(':').filter(|_| !text.ends_with(']')) {
        Some((host, port)) => (host, port.parse().map_err(|_| format!("'{port}' is not a port from 1 to 65535"))?),
        None => (text, RTL_TCP_PORT),
    };
    if host.is_empty() || (host.contains(':') && !host.starts_with('[')) {
        return Err("write rtl_tcp://HOST:PORT, with an IPv6 address in square brackets".into());
    }
    Ok(format!("{host}:{port}"))
}

fn parse_pair(text: &str) -> Result<(String, String), String> {
    match text.split_once('=') {
        // A NUL, which a config file can hold, cannot be handed to a driver.
        Some((key, value)) if !key.trim().is_empty() && !text.contains('\0') => {
            Ok((key.trim().into(), value.trim().into()))
        }
        _ => Err(format!("'{text}' is not of the form KEY=VALUE")),
    }
}

fn parse_gain(text: &str) -> Result<Gain, String> {
    let decibels = |text: &str| parse_number(text.to_lowercase().trim_end_matches("db").trim());
    let stage = |text| parse_pair(text).and_then(|(name, value)| Ok((name, decibels(&value)?)));
    match text.trim().to_lowercase().as_str() {
        "auto" => Ok(Gain::Auto),
        "agc" => Ok(Gain::Agc),
        _ if text.contains('=') => text.split(',').map(stage).collect::<Result<_, _>>().map(Gain::Stages),
        _ => decibels(text).map(Gain::Fixed).map_err(|_| "give decibels, `auto`, `agc`, or NAME=DB,NAME=DB".into()),
    }
}

fn parse_duration(text: &str) -> Result<f64, String> {
    Some(parse_seconds(text)?).filter(|seconds| *seconds > 0.0).ok_or_else(|| "it must be more than 0".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn devices_are_named_in_three_ways() {
        let soapy = |key: &str, value: &str| Ok(Address::Soapy(vec![(key.into(), value.into())]));
        assert_eq!(parse_address("00000001"), soapy("serial", "00000001"));
        assert_eq!(parse_address("hackrf"), soapy("driver", "hackrf"));
        assert_eq!(parse_address("AirspyHF"), soapy("driver", "airspyhf"));
        assert_eq!(parse_address(" driver = airspy"), soapy("driver", "airspy"));
        assert_eq!(parse_address("rtl_tcp://attic/"), Ok(Address::RtlTcp("attic:1234".into())));
        assert_eq!(parse_address("rtl_tcp://[::1]"), Ok(Address::RtlTcp("[::1]:1234".into())));
        assert_eq!(parse_address("rtl_tcp://[::1]:7"), Ok(Address::RtlTcp("[::1]:7".into())));
        for bad in ["", "attic:1234", "rtl_tcp://", "rtl_tcp://attic:99999", "rtl_tcp://::1", "driver=a,b", "a=\0"] {
            assert!(parse_address(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn gains_are_numbers_words_or_stages() {
        assert_eq!(parse_gain("29.7 dB"), Ok(Gain::Fixed(29.7)));
        assert_eq!(parse_gain("Auto"), Ok(Gain::Auto));
        assert_eq!(parse_gain("LNA=16,VGA=20"), Ok(Gain::Stages(vec![("LNA".into(), 16.0), ("VGA".into(), 20.0)])));
        for bad in ["loud", "nan", "LNA=", "LNA=16,20"] {
            assert!(parse_gain(bad).is_err(), "{bad}");
        }
    }
}
