//! How a transmitter's field falls with distance.

use std::f64::consts::{PI, TAU};

use errorfunctions::ComplexErrorFunctions;
use num_complex::Complex64;

const LIGHT_M_S: f64 = 299_792_458.0;
const VACUUM_PERMITTIVITY_F_M: f64 = 8.854_187_8e-12;
const DIPOLE_GAIN: f64 = 1.64;
/// The far field of the longest common CB antenna, 5/8 of a wavelength with its image, begins about here.
const NEAR_FIELD_WAVELENGTHS: f64 = 2.0;
/// Here the earth's curve, which the model leaves out, costs 0.9 dB at 27 MHz.
const FLAT_EARTH_M: f64 = 20e3;
/// The radio horizon of a mountain top. Beyond it a signal has come by sky wave, or the distance is a slip.
const LINE_OF_SIGHT_M: f64 = 100e3;

/// The electrical constants of the ground along a path.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ground {
    permittivity: f64,
    conductivity_s_m: f64,
}

impl Ground {
    /// Sea water.
    pub const SEA: Self = Self::new(70.0, 5.0);
    /// Marsh and wet soil.
    pub const WET: Self = Self::new(30.0, 0.01);
    /// Moist farmland.
    pub const LAND: Self = Self::new(22.0, 0.003);
    /// The usual choice where nothing is known.
    pub const AVERAGE: Self = Self::new(15.0, 0.005);
    /// Medium dry soil.
    pub const MEDIUM_DRY: Self = Self::new(15.0, 0.001);
    /// Sand and rock.
    pub const VERY_DRY: Self = Self::new(3.0, 0.0001);

    /// Ground of a relative permittivity above 1 and a conductivity in siemens a metre.
    pub const fn new(permittivity: f64, conductivity_s_m: f64) -> Self {
        Self { permittivity, conductivity_s_m }
    }

    /// The surface impedance for vertical polarisation, relative to that of free space.
    fn impedance(self, frequency_hz: f64) -> Complex64 {
        let loss = self.conductivity_s_m / (TAU * frequency_hz * VACUUM_PERMITTIVITY_F_M);
        let permittivity = Complex64::new(self.permittivity, -loss);
        (permittivity - 1.0).sqrt() / permittivity
    }
}

/// A model of the way from the transmitter to the receiver.
///
/// In both models e.r.p. is the power that a half-wave dipole in free space would need for the same
/// field before any loss to the ground. The ground's image thus counts as part of the antenna: 4 W
/// into a short monopole on the ground (gain 3) is 7.3 W e.r.p.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Path {
    /// A clear line of sight, with no reflection.
    FreeSpace,
    /// Sommerfeld and Norton's surface wave over a flat, even earth, vertically polarised.
    GroundWave {
        /// What lies between the antennas.
        ground: Ground,
        /// The height of the transmitting antenna's foot.
        transmitter_height_m: f64,
        /// The height of the receiving antenna's foot.
        receiver_height_m: f64,
    },
}

/// Why a model does not hold at a distance.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DistanceError {
    /// The receiver is in the near field.
    #[error(
        "{distance_m:.0} m is inside the near field, where a level says nothing of power; measure from {least_m:.0} m or more"
    )]
    TooNear {
        /// The distance that was asked for.
        distance_m: f64,
        /// Where the far field begins.
        least_m: f64,
    },
    /// The model does not hold over so long a path.
    #[error("{:.1} km is beyond the {:.0} km to which this path model holds; check the distance, or measure from nearer", distance_m / 1e3, most_m / 1e3)]
    TooFar {
        /// The distance that was asked for.
        distance_m: f64,
        /// The longest path.
        most_m: f64,
    },
}

impl Path {
    /// Whether the model holds at this distance. The other methods do not check.
    pub fn check(&self, frequency_hz: f64, distance_m: f64) -> Result<(), DistanceError> {
        let least_m = (NEAR_FIELD_WAVELENGTHS * LIGHT_M_S / frequency_hz).ceil();
        let most_m = if *self == Self::FreeSpace { LINE_OF_SIGHT_M } else { FLAT_EARTH_M };
        if distance_m < least_m || distance_m.is_nan() {
            Err(DistanceError::TooNear { distance_m, least_m })
        } else if distance_m > most_m {
            Err(DistanceError::TooFar { distance_m, most_m })
        } else {
            Ok(())
        }
    }

    /// The field strength that `erp_w` gives at a distance.
    pub fn field_dbuv_m(&self, erp_w: f64, frequency_hz: f64, distance_m: f64) -> f64 {
        let free_space_v_m = (30.0 * DIPOLE_GAIN * erp_w).sqrt() / distance_m;
        20.0 * (free_space_v_m * 1e6 * self.attenuation(frequency_hz, distance_m)).log10()
    }

    /// The e.r.p. that gives `field_dbuv_m` at a distance.
    pub fn erp_w(&self, field_dbuv_m: f64, frequency_hz: f64, distance_m: f64) -> f64 {
        10f64.powf((field_dbuv_m - self.field_dbuv_m(1.0, frequency_hz, distance_m)) / 10.0)
    }

    /// The field as a share of that in free space.
    fn attenuation(&self, frequency_hz: f64, distance_m: f64) -> f64 {
        let Self::GroundWave { ground, transmitter_height_m, receiver_height_m } = *self else { return 1.0 };
        let wave_number = TAU * frequency_hz / LIGHT_M_S;
        let impedance = ground.impedance(frequency_hz);
        let root = Complex64::new(-0.5, 0.5) * (wave_number * distance_m).sqrt() * impedance;
        let surface = 1.0 + Complex64::I * PI.sqrt() * root * root.w();
        let height_gain = |height_m: f64| (1.0 + Complex64::I * wave_number * height_m * impedance).norm();
        // The height gains are the first terms of a series, which overshoots for high antennas close together.
        (surface.norm() * height_gain(transmitter_height_m) * height_gain(receiver_height_m)).min(1.0)
    }
}
