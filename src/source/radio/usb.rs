//! What Linux knows of radios on USB. The drivers leave out one that they cannot open, and say little of why.

use std::fs;
use std::path::Path;

use rustix::fs::{Access, access};

/// The vendor, the beginning of the product's number, and the driver.
const RADIOS: [(&str, &str, &str); 6] = [
    ("0bda", "2832", "rtlsdr"),
    ("0bda", "2838", "rtlsdr"),
    ("1d50", "6089", "hackrf"),
    ("1d50", "60a1", "airspy"),
    ("03eb", "800c", "airspyhf"),
    ("1df7", "", "sdrplay"),
];

#[derive(Debug, PartialEq)]
pub struct UsbRadio {
    pub driver: &'static str,
    /// Whether we may open it.
    pub permitted: bool,
    /// The kernel driver that holds it; `usbfs` stands for a program.
    pub holder: Option<String>,
}

/// Empty on other systems.
pub fn radios() -> Vec<UsbRadio> {
    radios_under(Path::new("/sys/bus/usb/devices"), Path::new("/dev/bus/usb"))
}

fn radios_under(devices: &Path, nodes: &Path) -> Vec<UsbRadio> {
    let entries = fs::read_dir(devices).into_iter().flatten().flatten();
    entries.filter_map(|entry| radio_at(&entry.path(), nodes)).collect()
}

fn radio_at(folder: &Path, nodes: &Path) -> Option<UsbRadio> {
    let read = |name| fs::read_to_string(folder.join(name)).ok().map(|text| text.trim().to_owned());
    let (vendor, product) = (read("idVendor")?, read("idProduct")?);
    let &(.., driver) = RADIOS.iter().find(|radio| radio.0 == vendor && product.starts_with(radio.1))?;
    let node = nodes.join(format!("{:0>3}/{:0>3}", read("busnum")?, read("devnum")?));
    let holder = fs::read_link(folder.join(format!("{}:1.0/driver", folder.file_name()?.to_str()?))).ok();
    Some(UsbRadio {
        driver,
        permitted: access(node, Access::READ_OK | Access::WRITE_OK).is_ok(),
        holder: holder.and_then(|link| Some(link.file_name()?.to_str()?.to_owned())),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dongle_is_told_from_a_mouse_and_its_holder_named() {
        let root = tempfile::tempdir().unwrap();
        let root = root.path();
        for (name, vendor, product) in [("1-1", "046d", "c077"), ("1-2", "0bda", "2838")] {
            fs::create_dir_all(root.join(format!("{name}/{name}:1.0"))).unwrap();
            for (file, text) in [("idVendor", vendor), ("idProduct", product), ("busnum", "1"), ("devnum", "12")] {
                fs::write(root.join(name).join(file), format!("{text}\n")).unwrap();
            }
        }
        assert_eq!(radios_under(root, root), [UsbRadio { driver: "rtlsdr", permitted: false, holder: None }]);

        std::os::unix::fs::symlink("../../drivers/usbfs", root.join("1-2/1-2:1.0/driver")).unwrap();
        fs::create_dir(root.join("001")).unwrap();
        fs::write(root.join("001/012"), "").unwrap();
        let held = UsbRadio { driver: "rtlsdr", permitted: true, holder: Some("usbfs".into()) };
        assert_eq!(radios_under(root, root), [held]);
    }
}
