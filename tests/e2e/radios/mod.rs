//! Radios: the real SoapySDR modules and the real rtl_tcp, on the simulated hardware of `tests/radiosim`.

#[cfg(feature = "soapysdr")]
mod cures;
#[cfg(feature = "soapysdr")]
mod faults;
#[cfg(feature = "soapysdr")]
mod live;
mod manual;
#[cfg(feature = "soapysdr")]
mod other;
#[cfg(feature = "soapysdr")]
mod record;
pub mod rig;
mod rtl_tcp;
#[cfg(feature = "soapysdr")]
mod stand_ins;
#[cfg(feature = "soapysdr")]
mod unattended;

#[cfg(not(feature = "soapysdr"))]
#[test]
fn a_build_without_soapysdr_points_to_rtl_tcp_and_the_demo() {
    use crate::support::{cbmon, run};
    run(cbmon().arg("live")).refused(1, &["without SoapySDR", "rtl_tcp://", "cbmon demo"]);
}
