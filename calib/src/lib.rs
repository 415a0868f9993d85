//! From what a receiver reads to what a transmitter radiates, with the uncertainty of each step.
//!
//! A level in dBm becomes a field strength through an [`AntennaFactor`], and a field strength
//! becomes e.r.p. through a [`Path`] and a distance. A [`Budget`] keeps what each step leaves
//! uncertain. E.r.p. is relative to a half-wave dipole, and uncertainties are expanded (95%).
//! Where the distance is not known, [`locate`] finds the transmitter from levels read at many
//! places, and [`least_erp`] bounds its power.
//!
//! ```
//! use cbmon_calib::{AntennaFactor, Path};
//!
//! let field_dbuv_m = AntennaFactor::flat(3.0).field_dbuv_m(-27.05, 27.185e6);
//! let erp_w = Path::FreeSpace.erp_w(field_dbuv_m, 27.185e6, 1000.0);
//! assert!((erp_w - 4.0).abs() < 0.01);
//! ```

mod budget;
mod crystal;
mod level;
mod locate;
mod path;
mod position;

pub use budget::Budget;
pub use crystal::crystal_error_ppm;
pub use level::{AntennaFactor, s_units};
pub use locate::{Doubt, LeastErp, Location, Reading, least_erp, locate};
pub use path::{DistanceError, Ground, Path};
pub use position::Position;
