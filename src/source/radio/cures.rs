//! Works out why a radio cannot be opened, from what its driver printed and what the kernel knows.

use super::protocol::{Fault, FaultKind};
use super::usb::{self, UsbRadio};

const PERMISSIONS: &str = "You lack permission to use the radio. Install its udev rules (Debian: librtlsdr0, \
    libhackrf0, libairspy0 or libairspyhf1), run `sudo usermod -aG plugdev $USER`, log in again and replug it.";
const DVB_DRIVER: &str = "The kernel's DVB television driver holds the dongle. Run `sudo rmmod dvb_usb_rtl28xxu`, \
    and put the line `blacklist dvb_usb_rtl28xxu` in /etc/modprobe.d/rtl-sdr.conf to keep it away.";
const BUSY: &str = "The radio is busy: another program is using it. Close that program (gqrx, SDR++, rtl_tcp), or \
    stop cbmon's own service with `sudo systemctl stop cbmon`.";
const CHECK_LIST: &str = "Check that it is plugged in (`lsusb` lists it), that its cable carries data, and that no \
    other program is using it. `cbmon devices` lists radios; `cbmon demo` shows the monitor without one.";
const SDRPLAY_SERVICE: &str = "SDRplay's service does not answer. Run `sudo systemctl restart sdrplay`.";
const POWER: &str = "Replug it, and try another cable or a powered hub.";

/// The cures for every obstacle that can be seen.
pub fn known(log: &[String], radios: &[UsbRadio]) -> Vec<String> {
    let printed = |words: &[&str]| log.iter().any(|line| words.iter().any(|word| line.contains(word)));
    // An SDRplay is opened by its maker's service, which always holds it, and never by us.
    let (served, radios): (Vec<_>, Vec<_>) = radios.iter().partition(|radio| radio.driver == "sdrplay");
    let held_by = |driver| radios.iter().any(|radio| radio.holder.as_deref() == Some(driver));
    let forbidden =
        printed(&["usb_open error -3", "fix the device permissions"]) || radios.iter().any(|radio| !radio.permitted);
    // Debian's librtlsdr takes the dongle from the kernel by itself, so a hold alone is no obstacle.
    let unclaimed = printed(&["usb_claim_interface error -6"]);
    let kernel_holds = printed(&["Kernel driver is active", "Detaching kernel driver failed"]);
    let busy = held_by("usbfs") || (unclaimed && !kernel_holds);
    // librtlsdr blames the kernel for a second program too, and only the kernel knows which it is.
    let dvb = (kernel_holds && !held_by("usbfs")) || (unclaimed && held_by("dvb_usb_rtl28xxu"));
    let no_service = !served.is_empty() && printed(&["sdrplay_api_Open"]);
    let cures = [(forbidden, PERMISSIONS), (dvb, DVB_DRIVER), (busy && !dvb, BUSY), (no_service, SDRPLAY_SERVICE)];
    cures.into_iter().filter(|(applies, _)| *applies).map(|(_, cure)| cure.into()).collect()
}

/// The fault and what to do about it.
pub fn explain(fault: &Fault, log: &[String]) -> String {
    let cures = match fault.kind {
        FaultKind::Absent | FaultKind::Unavailable => known(log, &usb::radios()),
        _ => Vec::new(),
    };
    let advice = match fault.kind {
        _ if !cures.is_empty() => cures.join("\n"),
        FaultKind::Absent | FaultKind::Unavailable => CHECK_LIST.into(),
        FaultKind::Driver | FaultKind::Silent => match log.iter().rfind(|line| !line.is_empty()) {
            Some(line) => format!("{POWER} The driver's last words were: {}", without_colours(line)),
            None => POWER.into(),
        },
        FaultKind::Network | FaultKind::Unsuitable => return fault.message.clone(),
    };
    format!("{}\n{advice}", fault.message)
}

/// SoapySDR colours its lines even in a pipe.
fn without_colours(line: &str) -> String {
    let mut parts = line.split("\u{1b}[");
    let first = parts.next().unwrap_or_default();
    parts.fold(first.to_owned(), |text, part| text + part.split_once('m').map_or(part, |(_, rest)| rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cures(log: &[&str], permitted: bool, holder: Option<&str>) -> Vec<String> {
        let log: Vec<_> = log.iter().map(|line| line.to_string()).collect();
        known(&log, &[UsbRadio { driver: "rtlsdr", permitted, holder: holder.map(String::from) }])
    }

    #[test]
    fn each_obstacle_gets_its_own_cure() {
        let (unclaimed, kernel) = ("usb_claim_interface error -6", "Kernel driver is active, or device is claimed");
        assert_eq!(cures(&[], false, None), [PERMISSIONS]);
        assert_eq!(cures(&["usb_open error -3"], true, None), [PERMISSIONS]);
        assert_eq!(cures(&[unclaimed], true, None), [BUSY]);
        assert_eq!(cures(&[], true, Some("usbfs")), [BUSY]);
        assert_eq!(cures(&[kernel, unclaimed], true, Some("usbfs")), [BUSY]);
        assert_eq!(cures(&[kernel, unclaimed], true, None), [DVB_DRIVER]);
        assert_eq!(cures(&[unclaimed], true, Some("dvb_usb_rtl28xxu")), [DVB_DRIVER]);
        assert!(cures(&["Detached kernel driver"], true, Some("dvb_usb_rtl28xxu")).is_empty());
    }

    #[test]
    fn a_crash_quotes_the_driver() {
        let text =
            explain(&FaultKind::Driver.saying("It crashed."), &["\u{1b}[1m\u{1b}[31m[ERROR] no\u{1b}[0m".into()]);
        assert!(text.starts_with("It crashed.") && text.ends_with("were: [ERROR] no"), "{text}");
    }
}
