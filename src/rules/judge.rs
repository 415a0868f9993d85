//! Turns emissions into judged transmissions.

use anyhow::Result;
use cbmon_dsp::{Emission, Mode};
use jiff::Timestamp;

use super::checks::Case;
use super::consensus::{Consensus, Opinion};
use super::meter::{Level, Meter};
use super::power::Site;
use super::scale::{Correction, Scale};
use super::{DEFAULT_PLAN, Plan, RuleArgs, StationFile, Transmission};
use crate::source::{Tuning, utc_at};
use crate::text::quantity::rounded;
use crate::text::units::three_figures;

/// A live gain control could otherwise fill the summary.
const MOST_TUNINGS: usize = 8;

/// What a station on some frequency in some mode is held against.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Limits {
    pub power_w: Option<f64>,
    pub frequency_error_hz: Option<f64>,
    pub deviation_hz: Option<f64>,
    pub am_depth: Option<f64>,
}

#[derive(Clone)]
pub struct Judge {
    pub(super) args: RuleArgs,
    pub(super) plan: Plan,
    pub(super) meter: Meter,
    pub(super) site: Site,
    consensus: Consensus,
    /// Each way in which the receiver has been set, but for its centre.
    pub(super) tunings: Vec<Tuning>,
    pub(super) power_was_measurable: bool,
    /// Why the samples are not what they claim.
    pub(super) damage: Option<String>,
}

impl Judge {
    pub fn new(args: &RuleArgs) -> Result<Self> {
        let plan = Plan::load(args.plan.as_deref().unwrap_or(DEFAULT_PLAN))?;
        let station = args.calibration.as_deref().map(StationFile::load).transpose()?;
        Self::with(args, plan, station.or_else(|| args.demo_station.then(StationFile::demo)))
    }

    /// With a simulated station's file in place of the user's.
    pub fn simulated(args: &RuleArgs, station_file: &str) -> Result<Self> {
        let plan = Plan::load(args.plan.as_deref().unwrap_or(DEFAULT_PLAN))?;
        Self::with(args, plan, Some(StationFile::parse(station_file)?))
    }

    /// A judge that corrects nothing, for measuring the receiver itself.
    pub fn uncalibrated(plan: Plan) -> Result<Self> {
        Self::with(&RuleArgs::default(), plan, None)
    }

    pub(super) fn with(args: &RuleArgs, mut plan: Plan, station: Option<StationFile>) -> Result<Self> {
        if let Some(margin_hz) = args.margin {
            plan.set_margin(margin_hz);
        }
        Ok(Self {
            args: args.clone(),
            site: Site::new(args, &plan, station.as_ref())?,
            plan,
            meter: Meter::new(station),
            consensus: Consensus::default(),
            tunings: Vec::new(),
            power_was_measurable: false,
            damage: None,
        })
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// Watches further from the band on the side to which an input lies. Call it before the input is analysed.
    pub fn lean_toward(&mut self, tuning: &Tuning) {
        let reach_hz = tuning.sample_rate_hz / 2.0;
        self.plan.lean_toward(&(tuning.center_hz - reach_hz..=tuning.center_hz + reach_hz));
    }

    /// The crystal error to correct, from the command line or the station file.
    pub fn ppm(&self) -> Option<f64> {
        self.args.ppm.or_else(|| self.meter.station.as_ref()?.ppm)
    }

    /// Learns the receiver's settings, at the start and when they change.
    pub fn set_tuning(&mut self, tuning: &Tuning) {
        let before = std::mem::replace(&mut self.meter.tuning, tuning.clone());
        if (before.center_hz, before.sample_rate_hz) != (tuning.center_hz, tuning.sample_rate_hz) {
            self.consensus = Consensus::default();
        }
        self.power_was_measurable |= self.meter.lack().is_none();
        let is_new = |earlier: &Tuning| *tuning != Tuning { center_hz: tuning.center_hz, ..earlier.clone() };
        if self.tunings.len() < MOST_TUNINGS && self.tunings.iter().all(is_new) {
            self.tunings.push(tuning.clone());
        }
    }

    /// Judges an emission, ended or not, of an input whose 0 s was at `start_utc`.
    pub fn judge(&self, emission: &Emission, start_utc: Option<Timestamp>) -> Transmission {
        let slot = self.plan.slot(emission.frequency_hz);
        let erp = self.site.erp(emission, slot.map(|slot| slot.label.as_str()), &self.meter);
        let watts = |bound| erp.as_ref().filter(|erp| erp.lower_bound == bound).map(|erp| three_figures(erp.watts));
        let level = self.level(emission.power_dbfs, emission.frequency_hz);
        let scale = self.scale().at(emission.frequency_hz);
        let distrust = self.damage.as_ref().map(|_| "the samples are not what they claim").or(self.scale().doubt());
        let case =
            Case { emission, plan: &self.plan, scale, distrust, erp: erp.as_ref(), alarm_dbfs: self.args.alarm_level };
        Transmission {
            id: emission.id,
            start_s: rounded(emission.start_s, 3),
            end_s: rounded(emission.end_s, 3),
            start_utc: utc_at(start_utc, emission.start_s),
            channel: slot.and_then(|slot| slot.channel),
            label: slot.map(|slot| slot.label.clone()),
            frequency_hz: emission.frequency_hz.round(),
            frequency_uncertainty_hz: emission.frequency_uncertainty_hz.ceil(),
            carrier_found: Some(emission.carrier_found),
            mode: emission.mode,
            confidence: rounded(emission.confidence, 2),
            speech: Some(emission.speech),
            co_channel: Some(emission.co_channel),
            data_kind: emission.data_kind,
            power_dbfs: rounded(emission.power_dbfs, 2),
            pep_dbfs: emission.pep_dbfs.map(|dbfs| rounded(dbfs, 2)),
            snr_db: rounded(emission.snr_db, 1),
            deviation_hz: emission.deviation_hz.map(f64::round),
            am_depth: emission.am_depth.map(|depth| rounded(depth, 2)),
            bandwidth_hz: emission.bandwidth_hz.map(f64::round),
            ctcss_hz: emission.ctcss_hz,
            dcs: emission.dcs.map(|code| format!("{code:03o}")),
            power_dbm: level.dbm,
            s_units: level.s_units,
            field_dbuv_m: level.field_dbuv_m,
            erp_w: watts(false),
            erp_at_least_w: watts(true),
            erp_uncertainty_db: erp.as_ref().map(|erp| rounded(erp.budget.total_db(), 1)),
            overload: emission.overload,
            findings: case.findings(),
            ..Transmission::default()
        }
    }

    /// Takes note of an emission, ended or not, for what only many stations together can show.
    pub fn remember(&mut self, emission: &Emission) {
        let tuning = &self.meter.tuning;
        self.consensus.add(emission, &self.plan, tuning.center_hz, tuning.upconverter_hz > 0.0);
    }

    /// How many stations the opinion on the frequency scale rests on; 0 while there is none.
    pub fn witnesses(&self) -> usize {
        if self.consensus.opinion == Opinion::Undecided { 0 } else { self.consensus.channels() }
    }

    /// From now on nothing is a violation.
    pub fn distrust(&mut self, cause: String) {
        self.damage = Some(cause);
    }

    pub fn level(&self, dbfs: f64, frequency_hz: f64) -> Level {
        self.meter.level(dbfs, frequency_hz)
    }

    pub fn limits(&self, frequency_hz: f64, mode: Mode) -> Limits {
        let on_channel = self.plan.channel(frequency_hz).is_some();
        let limits = &self.plan.limits;
        Limits {
            power_w: limits.power_w(mode),
            frequency_error_hz: limits.frequency_error_hz.filter(|_| on_channel),
            deviation_hz: limits.deviation_hz.filter(|_| mode == Mode::Fm),
            am_depth: limits.am_depth.filter(|_| mode == Mode::Am),
        }
    }

    /// A correction that is being applied although it was measured on another receiver.
    pub fn borrowed_ppm(&self) -> Option<f64> {
        if let Correction::Borrowed(ppm) = self.scale().correction { Some(ppm) } else { None }
    }

    pub(super) fn scale(&self) -> Scale<'_> {
        let correction = Correction::new(self.args.ppm, &self.meter);
        Scale { correction, consensus: &self.consensus, tuning: &self.meter.tuning, plan: &self.plan }
    }
}
