//! Gain in true decibels for radios whose stages count something else. 0 dB is the least that each can do.

/// What each LNA state of an SDRplay takes off, below 50 MHz.
const RSP1_DB: &[f64] = &[0.0, 24.0, 19.0, 43.0];
const RSP1A_DB: &[f64] = &[0.0, 6.0, 12.0, 18.0, 37.0, 42.0, 61.0];
const RSP2_DB: &[f64] = &[0.0, 10.0, 15.0, 21.0, 24.0, 34.0, 39.0, 45.0, 64.0];
const RSP_HI_Z_DB: &[f64] = &[0.0, 6.0, 12.0, 18.0, 37.0];
const RSPDX_DB: &[f64] = &[
    0.0, 3.0, 6.0, 9.0, 12.0, 15.0, 18.0, 24.0, 27.0, 30.0, 33.0, 36.0, 39.0, 42.0, 45.0, 48.0, 51.0, 54.0, 57.0, 60.0,
];
/// What its IF stage can take off, and where it has most room on both sides.
const IFGR_DB: std::ops::RangeInclusive<u8> = 20..=59;
const MIDDLE_IFGR_DB: u8 = 40;

/// What each index of an Airspy's R820T2 adds to the one before, in tenths of a decibel, as librtlsdr measured it.
const R820T_LNA: [i16; 16] = [0, 9, 13, 40, 38, 13, 31, 22, 26, 31, 26, 14, 19, 5, 35, 13];
const R820T_MIXER: [i16; 16] = [0, 5, 10, 10, 19, 9, 10, 25, 17, 10, 8, 16, 13, 6, 3, -8];
const R820T_VGA: [i16; 16] = [0, 26, 26, 30, 42, 35, 24, 13, 14, 32, 36, 34, 35, 37, 35, 36];
/// Up to here gain after the mixer costs no linearity, so it is raised first.
const EARLY_VGA: u8 = 10;

const HF_ATTENUATOR_DB: f64 = 48.0;

pub type Stages = Vec<(&'static str, f64)>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ladder {
    /// With the table of its LNA, if that is known.
    SdrPlay(Option<&'static [f64]>),
    Airspy,
    AirspyHf,
}

impl Ladder {
    /// The LNA's table differs with the model, the socket and the band.
    pub fn sdrplay(model: &str, antenna: &str, upconverted: bool) -> Self {
        Self::SdrPlay(match model {
            _ if upconverted => None,
            _ if antenna.contains("Hi-Z") => Some(RSP_HI_Z_DB),
            "RSP1" => Some(RSP1_DB),
            "RSP1A" | "RSP1B" | "RSPduo" => Some(RSP1A_DB),
            "RSP2" => Some(RSP2_DB),
            "RSPdx" | "RSPdx-R2" => Some(RSPDX_DB),
            _ => None,
        })
    }

    /// The states that every model has stand in for a table that is not known.
    fn lna_db(table: Option<&'static [f64]>) -> &'static [f64] {
        table.unwrap_or(&RSP1A_DB[..RSP1_DB.len()])
    }

    /// Leaves room for a station nearby, and still lifts the band's noise above the converter's.
    pub fn default_db(self) -> f64 {
        match self {
            Self::SdrPlay(table) => {
                let top_db = Self::lna_db(table).iter().copied().fold(0.0, f64::max);
                top_db - 12.0 + f64::from(IFGR_DB.end() - MIDDLE_IFGR_DB)
            }
            Self::Airspy => 50.0,
            Self::AirspyHf => HF_ATTENUATOR_DB,
        }
    }

    /// The gain of stages by name; `None` if the radio has no such setting on this band.
    pub fn gain_db(self, stages: &[(impl AsRef<str>, f64)]) -> Option<f64> {
        let value = |name: &str| stages.iter().find(|stage| stage.0.as_ref() == name).map(|stage| stage.1);
        match self {
            Self::SdrPlay(table) => {
                let lna_db = Self::lna_db(table);
                let top_db = lna_db.iter().copied().fold(0.0, f64::max) + f64::from(*IFGR_DB.end());
                Some(top_db - lna_db.get(value("RFGR")? as usize)? - value("IFGR")?)
            }
            Self::Airspy => {
                let tenths = |name, steps: [i16; 16]| Some(steps.get(..=value(name)? as usize)?.iter().sum::<i16>());
                let total = tenths("LNA", R820T_LNA)? + tenths("MIX", R820T_MIXER)? + tenths("VGA", R820T_VGA)?;
                Some(f64::from(total) / 10.0)
            }
            Self::AirspyHf => Some(HF_ATTENUATOR_DB + value("RF")? + value("LNA")?),
        }
    }

    /// One good setting for each gain, in ascending order.
    pub fn steps(self) -> Vec<(f64, Stages)> {
        let settings: Vec<Stages> = match self {
            Self::SdrPlay(table) => {
                let mut reductions_db: Vec<_> = IFGR_DB.collect();
                reductions_db.sort_by_key(|db| db.abs_diff(MIDDLE_IFGR_DB));
                let states = || 0..Self::lna_db(table).len() as u8;
                let pairs = reductions_db.into_iter().flat_map(|db| states().map(move |state| (db, state)));
                pairs.map(|(db, state)| vec![("IFGR", db.into()), ("RFGR", state.into())]).collect()
            }
            Self::Airspy => {
                let first = (0..EARLY_VGA).map(|vga| [0, 0, vga]);
                let front = (0..=26).map(|step: u8| [step.div_ceil(2) + step / 26, (step / 2).min(12), EARLY_VGA]);
                let last = (EARLY_VGA + 1..=13).map(|vga| [14, 12, vga]);
                let named = |indices: [u8; 3]| ["LNA", "MIX", "VGA"].into_iter().zip(indices.map(f64::from)).collect();
                first.chain(front).chain(last).map(named).collect()
            }
            Self::AirspyHf => {
                let attenuated = (0..=8).map(|step| vec![("LNA", 0.0), ("RF", f64::from(-6 * step))]);
                attenuated.chain([vec![("LNA", 6.0), ("RF", 0.0)]]).collect()
            }
        };
        let mut steps: Vec<_> = settings.into_iter().filter_map(|it| Some((self.gain_db(&it)?, it))).collect();
        // The sort is stable, so of equal gains the setting that was listed first is kept.
        steps.sort_by(|a, b| a.0.total_cmp(&b.0));
        steps.dedup_by_key(|step| step.0);
        steps
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_sdrplay_counts_reductions_and_has_fewer_states_on_this_band() {
        let rsp1a = Ladder::sdrplay("RSP1A", "RX", false);
        let gain_db = |ifgr, rfgr| rsp1a.gain_db(&[("IFGR", ifgr), ("RFGR", rfgr)]);
        assert_eq!([gain_db(59.0, 6.0), gain_db(20.0, 0.0), gain_db(20.0, 7.0)], [Some(0.0), Some(100.0), None]);
        let steps = rsp1a.steps();
        assert_eq!(steps.len(), 101);
        assert_eq!(steps[rsp1a.default_db() as usize].1, [("IFGR", 40.0), ("RFGR", 2.0)]);
        assert_eq!(Ladder::sdrplay("RSP1A", "RX", true), Ladder::SdrPlay(None));
    }

    #[test]
    fn no_ladder_has_a_hole_and_each_default_lies_well_inside() {
        let models = ["RSP1", "RSP1A", "RSP2", "RSPdx", "RSP9"].map(|model| Ladder::sdrplay(model, "RX", false));
        for ladder in models.into_iter().chain([Ladder::Airspy, Ladder::AirspyHf]) {
            let steps_db: Vec<_> = ladder.steps().into_iter().map(|step| step.0).collect();
            assert!(steps_db[0] == 0.0 && steps_db.is_sorted_by(|a, b| a < b && b - a <= 6.0), "{ladder:?}");
            assert!((20.0..steps_db[steps_db.len() - 1]).contains(&ladder.default_db()), "{ladder:?}");
        }
    }
}
