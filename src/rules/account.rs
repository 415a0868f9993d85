//! What the judge could and could not judge, and on what footing, in words.

use cbmon_calib::Position;
use serde::Serialize;

use super::meter::Meter;
use super::plan::PowerOf;
use super::scale::Correction;
use super::{Judge, StationFile, advice, words};
use crate::text::units::watts;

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

pub struct Account<'a>(pub &'a Judge);

impl Account<'_> {
    pub fn settings(&self) -> RuleSettings {
        let station = self.0.meter.station.as_ref();
        RuleSettings {
            plan: self.0.plan.name.clone(),
            ppm: self.0.scale().correction.ppm(),
            station_name: station.and_then(|station| station.name.clone()),
            position: station.and_then(StationFile::position).map(Position::degrees),
            antenna: station.and_then(|station| station.antenna.clone()),
            calibration: station.cloned(),
            flags: self.0.args.words(),
            description: self.description(),
        }
    }

    /// Sentences for the summary: why power was not judged, and what else limits the verdicts.
    pub fn notes(&self) -> Vec<String> {
        let (mut notes, mut meter) = (self.power_notes(), self.0.meter.clone());
        for tuning in &self.0.tunings {
            meter.tuning = tuning.clone();
            let fresh: Vec<_> = self.warnings_of(&meter).into_iter().filter(|it| !notes.contains(it)).collect();
            notes.extend(fresh);
        }
        notes.extend(self.damage());
        notes
    }

    /// How the receiver, as it is set now, differs from the one that was calibrated.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings_of(&self.0.meter)
    }

    pub fn damage(&self) -> Option<String> {
        self.0.damage.as_ref().map(|cause| format!("{cause} Findings are at most suspect."))
    }

    /// What the stations say is wrong with the frequency scale, and the cure.
    pub fn scale_note(&self, is_recording: bool) -> Option<String> {
        advice::on_scale(&self.0.scale(), is_recording).filter(|_| self.0.damage.is_none())
    }

    fn warnings_of(&self, meter: &Meter) -> Vec<String> {
        let mut warnings = meter.warnings();
        if let Correction::Borrowed(ppm) = Correction::new(self.0.args.ppm, meter) {
            warnings.push(format!(
                "The station file's {ppm} ppm is for another receiver, so frequencies are not trusted; give --ppm."
            ));
        }
        warnings.extend(meter.stock_serial().map(|device| {
            format!(
                "The station file is for {device}, a serial that most dongles have, so it may be another's: its ppm \
                 counts only while the stations bear it out, and watts are less certain. Give the dongle its own serial \
                 with `rtl_eeprom -s`, and put that in the file."
            )
        }));
        if let (Some(applied), Some(given)) = (meter.tuning.ppm_applied, self.0.args.ppm)
            && applied != given
        {
            warnings
                .push(format!("The recording is already corrected by {applied} ppm, so --ppm {given} is not used."));
        }
        warnings
    }

    fn power_notes(&self) -> Vec<String> {
        let mut lacks = Vec::from_iter(self.0.meter.lack().filter(|_| !self.0.power_was_measurable));
        if !self.0.site.has_distance() {
            lacks.push("no distance is known (give --distance, --transmitter or --min-distance)".into());
        }
        let mut notes = Vec::new();
        if !lacks.is_empty() {
            notes.push(format!("Power was not judged: {}.", lacks.join(", and ")));
        } else if !self.0.site.covers_every_channel() {
            notes.push(
                "Power was judged only on the channels that have a distance; --min-distance covers the rest.".into(),
            );
        }
        let by_reference = self.0.meter.station.as_ref().is_some_and(|station| station.reference.is_some());
        if lacks.is_empty() && !by_reference && self.0.args.path_model.is_none() && !self.0.args.demo_station {
            notes.push(
                "Power assumes free space. Between low antennas over land the true power is far higher than shown: \
                 see --path ground-wave."
                    .into(),
            );
        }
        if self.0.plan.limits.power_of() == PowerOf::Transmitter {
            notes.push(format!("The power limits are {}", words::power_limits(&self.0.plan)));
        }
        notes
    }

    fn description(&self) -> Vec<(String, String)> {
        let middle_hz = self.0.plan.slots[self.0.plan.slots.len() / 2].frequency_hz;
        let scale = self.0.scale().at(middle_hz);
        let correction =
            self.0.scale().correction.ppm().map_or("Not corrected".into(), |ppm| format!("Corrected by {ppm} ppm"));
        let mut lines = vec![
            ("Plan", format!("{}.", self.0.plan.title)),
            ("Power limits", words::power_limits(&self.0.plan)),
            ("Frequency scale", format!("{correction}; taken as good to ±{:.0} Hz.", scale.uncertainty_hz)),
            ("Level scale", self.level_scale_in_words(middle_hz)),
        ];
        if let Some(reference) = self.0.meter.station.as_ref().and_then(|station| station.reference.as_ref()) {
            let from = words::metres(reference.distance_m);
            lines.push((
                "Reference",
                format!("{} e.r.p. from {from} read {} dBFS.", watts(reference.erp_w), reference.level_dbfs),
            ));
        }
        lines.extend(self.0.args.alarm_level.map(|dbfs| ("Alarm level", format!("{dbfs} dBFS."))));
        let mut lines: Vec<_> = lines.into_iter().map(|(heading, text)| (heading.into(), text)).collect();
        lines.extend(self.0.site.description(&self.0.meter, middle_hz));
        let rule = "A violation is beyond its limit by more than the 95% uncertainty, with speech heard, \
            a sure mode, one station and no overload.";
        lines.push(("Decision rule".into(), rule.into()));
        lines
    }

    fn level_scale_in_words(&self, frequency_hz: f64) -> String {
        let full_scale = self.0.level(0.0, frequency_hz);
        match (full_scale.dbm, full_scale.field_dbuv_m) {
            (Some(dbm), Some(field)) => {
                format!("0 dBFS is {dbm} dBm at the socket, and {field} dBµV/m at the antenna.")
            }
            (Some(dbm), None) => format!("0 dBFS is {dbm} dBm at the socket; the antenna factor is unknown."),
            (None, _) => "Not calibrated: levels are in dBFS.".into(),
        }
    }
}
