//! Turns emissions into judged transmissions, and says what it could and could not judge.

use anyhow::Result;
use cbmon_calib::Position;
use cbmon_dsp::{Emission, Mode};
use jiff::Timestamp;
use serde::Serialize;

use super::checks::Case;
use super::consensus::{Consensus, Opinion};
use super::meter::{Level, Meter};
use super::plan::PowerOf;
use super::power::Site;
use super::scale::{Correction, Scale};
use super::words::{self, three_figures};
use super::{DEFAULT_PLAN, Plan, RuleArgs, StationFile, Transmission};
use crate::source::{Tuning, utc_at};
use crate::text::quantity::rounded;

/// A live gain control could otherwise fill the summary.
const MOST_WARNINGS: usize = 8;

/// The plan, calibration and path of a run, as the summary and the log record them.
#[derive(Clone, Debug, Default, Serialize)]
pub struct RuleSettings {
    pub plan: String,
    pub ppm: Option<f64>,
    pub station_name: Option<String>,
    /// Degrees north and east.
    pub position: Option<[f64; 2]>,
    pub antenna: Option<String>,
    /// The station file's values.
    pub calibration: Option<StationFile>,
    /// The words of a command line that judges alike.
    pub flags: Vec<String>,
    /// The set-up and its uncertainty in words, a heading and a text each, for people to read.
    pub description: Vec<(String, String)>,
}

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
    args: RuleArgs,
    plan: Plan,
    meter: Meter,
    site: Site,
    consensus: Consensus,
    /// Every way in which the receiver has differed from the calibrated one.
    warnings: Vec<String>,
    power_was_measurable: bool,
    /// Why the samples are not what they claim.
    damage: Option<String>,
}

impl Judge {
    pub fn new(args: &RuleArgs) -> Result<Self> {
        let plan = Plan::load(args.plan.as_deref().unwrap_or(DEFAULT_PLAN))?;
        let station = args.calibration.as_deref().map(StationFile::load).transpose()?;
        Self::with(args, plan, station.or_else(|| args.demo_station.then(StationFile::demo)))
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
            warnings: Vec::new(),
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

    /// Learns the receiver's settings, at the start and when they change; returns sentences for the user.
    pub fn set_tuning(&mut self, tuning: &Tuning) -> Vec<String> {
        let before = std::mem::replace(&mut self.meter.tuning, tuning.clone());
        if (before.center_hz, before.sample_rate_hz) != (tuning.center_hz, tuning.sample_rate_hz) {
            self.consensus = Consensus::default();
        }
        self.power_was_measurable |= self.meter.lack().is_none();
        let mut warnings = self.meter.warnings();
        warnings.extend(self.borrowed_ppm().map(|ppm| {
            format!("The station file's {ppm} ppm is for another receiver, so frequencies are not trusted; give --ppm.")
        }));
        warnings.extend(self.meter.stock_serial().map(|device| {
            format!(
                "The station file is for {device}, a serial that most dongles have, so it may be another's: its ppm \
                 counts only while the stations bear it out, and watts are less certain. Give the dongle its own serial \
                 with `rtl_eeprom -s`, and put that in the file."
            )
        }));
        if let (Some(applied), Some(given)) = (tuning.ppm_applied, self.args.ppm)
            && applied != given
        {
            warnings
                .push(format!("The recording is already corrected by {applied} ppm, so --ppm {given} is not used."));
        }
        for warning in &warnings {
            if !self.warnings.contains(warning) && self.warnings.len() < MOST_WARNINGS {
                self.warnings.push(warning.clone());
            }
        }
        warnings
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

    /// From now on nothing is a violation. Returns what to tell the user.
    pub fn distrust(&mut self, cause: &str) -> String {
        self.damage.insert(format!("{cause} Findings are at most suspect.")).clone()
    }

    /// What the stations say is wrong with the frequency scale, and the cure.
    pub fn scale_note(&self, is_recording: bool) -> Option<String> {
        self.scale().note(is_recording).filter(|_| self.damage.is_none())
    }

    /// Sentences for the summary: why power was not judged, and what else limits the verdicts.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = self.power_notes();
        notes.extend(self.warnings.iter().cloned());
        notes.extend(self.damage.clone());
        notes
    }

    pub fn settings(&self) -> RuleSettings {
        let station = self.meter.station.as_ref();
        RuleSettings {
            plan: self.plan.name.clone(),
            ppm: self.ppm_in_force(),
            station_name: station.and_then(|station| station.name.clone()),
            position: station.and_then(StationFile::position).map(Position::degrees),
            antenna: station.and_then(|station| station.antenna.clone()),
            calibration: station.cloned(),
            flags: self.args.words(),
            description: self.description(),
        }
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

    fn ppm_in_force(&self) -> Option<f64> {
        self.meter.tuning.ppm_applied.or(self.ppm())
    }

    /// A correction that is being applied although it was measured on another receiver.
    pub fn borrowed_ppm(&self) -> Option<f64> {
        let from_file = self.args.ppm.is_none() && self.meter.tuning.ppm_applied.is_none();
        self.ppm().filter(|_| from_file && self.meter.other_device().is_some())
    }

    fn scale(&self) -> Scale<'_> {
        let from_file = self.args.ppm.is_none() && self.meter.tuning.ppm_applied.is_none();
        let correction = match self.ppm_in_force() {
            None => Correction::None,
            Some(ppm) if self.borrowed_ppm().is_some() => Correction::Borrowed(ppm),
            Some(ppm) if from_file && self.meter.stock_serial().is_some() => Correction::Unproven(ppm),
            Some(ppm) => Correction::Own(ppm),
        };
        Scale { correction, consensus: &self.consensus, tuning: &self.meter.tuning, plan: &self.plan }
    }

    fn power_notes(&self) -> Vec<String> {
        let mut lacks = Vec::from_iter(self.meter.lack().filter(|_| !self.power_was_measurable));
        if !self.site.has_distance() {
            lacks.push("no distance is known (give --distance, --transmitter or --min-distance)".into());
        }
        let mut notes = Vec::new();
        if !lacks.is_empty() {
            notes.push(format!("Power was not judged: {}.", lacks.join(", and ")));
        } else if !self.site.covers_every_channel() {
            notes.push(
                "Power was judged only on the channels that have a distance; --min-distance covers the rest.".into(),
            );
        }
        let by_reference = self.meter.station.as_ref().is_some_and(|station| station.reference.is_some());
        if lacks.is_empty() && !by_reference && self.args.path_model.is_none() && !self.args.demo_station {
            notes.push(
                "Power assumes free space. Between low antennas over land the true power is far higher than shown: \
                 see --path ground-wave."
                    .into(),
            );
        }
        if self.plan.limits.power_of() == PowerOf::Transmitter {
            notes.push(format!("The power limits are {}", words::power_limits(&self.plan)));
        }
        notes
    }

    fn description(&self) -> Vec<(String, String)> {
        let middle_hz = self.plan.slots[self.plan.slots.len() / 2].frequency_hz;
        let scale = self.scale().at(middle_hz);
        let correction = self.ppm_in_force().map_or("Not corrected".into(), |ppm| format!("Corrected by {ppm} ppm"));
        let mut lines = vec![
            ("Plan", format!("{}.", self.plan.title)),
            ("Power limits", words::power_limits(&self.plan)),
            ("Frequency scale", format!("{correction}; taken as good to ±{:.0} Hz.", scale.uncertainty_hz)),
            ("Level scale", self.level_scale_in_words(middle_hz)),
        ];
        if let Some(reference) = self.meter.station.as_ref().and_then(|station| station.reference.as_ref()) {
            let from = words::metres(reference.distance_m);
            lines.push((
                "Reference",
                format!("{} W e.r.p. from {from} read {} dBFS.", reference.erp_w, reference.level_dbfs),
            ));
        }
        lines.extend(self.args.alarm_level.map(|dbfs| ("Alarm level", format!("{dbfs} dBFS."))));
        let mut lines: Vec<_> = lines.into_iter().map(|(heading, text)| (heading.into(), text)).collect();
        lines.extend(self.site.description(&self.meter, middle_hz));
        let rule = "A violation is beyond its limit by more than the 95% uncertainty, with speech heard, \
            a sure mode, one station and no overload.";
        lines.push(("Decision rule".into(), rule.into()));
        lines
    }

    fn level_scale_in_words(&self, frequency_hz: f64) -> String {
        let full_scale = self.level(0.0, frequency_hz);
        match (full_scale.dbm, full_scale.field_dbuv_m) {
            (Some(dbm), Some(field)) => {
                format!("0 dBFS is {dbm} dBm at the socket, and {field} dBµV/m at the antenna.")
            }
            (Some(dbm), None) => format!("0 dBFS is {dbm} dBm at the socket; the antenna factor is unknown."),
            (None, _) => "Not calibrated: levels are in dBFS.".into(),
        }
    }
}
