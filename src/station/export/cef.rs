//! The Common Exchange Format of ITU-R SM.1809, as far as we know it from others' programs.

use std::io::Write;
use std::ops::Range;

use anyhow::{Result, ensure};

use super::Selected;
use crate::station::log::{MINUTE_S, Run};
use crate::station::period::{DAY_S, format_utc};
use crate::text::page::tell;
use crate::text::printable;

const SPACING_HZ: f64 = 10e3;

/// One minute's mean level in each slot that was observed, in order of frequency.
#[derive(Default)]
struct Scan {
    minute: f64,
    frequencies_hz: Vec<f64>,
    /// In dBFS, dBm and dBµV/m.
    levels: [Vec<Option<f64>>; 3],
}

impl Scan {
    /// The best unit that calibration has earned for all slots, and the levels in it.
    fn best(&self) -> (&'static str, Vec<f64>) {
        let mut units = ["dBFS", "dBm", "dBuV/m"].into_iter().zip(&self.levels).rev();
        units
            .find_map(|(unit, levels)| Some((unit, levels.iter().copied().collect::<Option<_>>()?)))
            .unwrap_or_default()
    }

    /// The format has evenly spaced points only, so a plan with two bands takes two segments.
    fn segments(&self) -> Vec<Range<usize>> {
        let chunks = self.frequencies_hz.chunk_by(|low_hz, high_hz| (high_hz - low_hz - SPACING_HZ).abs() < 1.0);
        chunks.scan(0, |end, chunk| Some(std::mem::replace(end, *end + chunk.len())..*end)).collect()
    }

    /// The date is left blank, so that the headers of two days can be compared.
    fn header(&self, run: &Run<'_>, unit: &str) -> Vec<(&'static str, String)> {
        let (settings, segments) = (&run.setup["settings"], self.segments());
        let each = |value: &dyn Fn(&Range<usize>) -> String| segments.iter().map(value).collect::<Vec<_>>().join(";");
        let khz = |index: usize| format!("{:.3}", self.frequencies_hz[index] / 1e3);
        let position = settings["position"][0].as_f64().zip(settings["position"][1].as_f64());
        let notes = [
            (true, "Mean power in each channel over a minute, by cbmon."),
            (unit == "dBFS", "Not calibrated: levels are relative to the receiver's full scale."),
            (position.is_none(), "The position is unknown."),
            (run.origin_s.is_none(), "The recording has no clock: times count from its start."),
        ];
        let (north, east) = position.unwrap_or_default();
        let mut header = vec![
            ("FileType", "Common Exchange Format 2.0".into()),
            ("LocationName", run.station.clone().unwrap_or("Unnamed".into())),
            ("Latitude", sexagesimal(north, 2, ['N', 'S'])),
            ("Longitude", sexagesimal(east, 3, ['E', 'W'])),
            ("FreqStart", each(&|segment| khz(segment.start))),
            ("FreqStop", each(&|segment| khz(segment.end - 1))),
            ("AntennaType", settings["antenna"].as_str().unwrap_or("Unknown").into()),
            ("FilterBandwidth", each(&|_| format!("{:.3}", SPACING_HZ / 1e3))),
            ("LevelUnits", unit.into()),
            ("Date", String::new()),
            ("DataPoints", each(&|segment| segment.len().to_string())),
            ("ScanTime", format!("{MINUTE_S:.1}")),
            ("Detector", "RMS".into()),
            ("Note", notes.iter().filter(|note| note.0).map(|note| note.1).collect::<Vec<_>>().join(" ")),
        ];
        header.extend((segments.len() > 1).then(|| ("Multiscan", "Y".into())));
        header
    }
}

/// `DD.MM.SSx`.
fn sexagesimal(degrees: f64, digits: usize, [positive, negative]: [char; 2]) -> String {
    let seconds = (degrees.abs() * 3600.0).round() as u32;
    let side = if degrees < 0.0 { negative } else { positive };
    format!("{:0digits$}.{:02}.{:02}{side}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

struct Writer<'a, W> {
    output: &'a mut W,
    header: Vec<(&'static str, String)>,
    latest_s: f64,
    headers: u32,
}

impl<W: Write> Writer<'_, W> {
    fn write(&mut self, run: &Run<'_>, scan: &Scan) -> Result<()> {
        if scan.frequencies_hz.is_empty() {
            return Ok(());
        }
        let ((unit, levels), time_s) = (scan.best(), scan.minute * MINUTE_S);
        let header = scan.header(run, unit);
        // Readers add a day whenever the time fails to increase, so a minute that two runs share is
        // written once, and a silence of a day or more cannot be told at all.
        let since_s = time_s - self.latest_s;
        if header == self.header && since_s == 0.0 && run.origin_s.is_some() {
            return Ok(());
        }
        if header != self.header || since_s <= 0.0 || since_s >= DAY_S {
            self.begin(header, time_s)?;
        }
        self.latest_s = time_s;
        let points = |segment: Range<usize>| levels[segment].iter().map(|level| format!(",{level:.1}")).collect();
        let segments: Vec<String> = scan.segments().into_iter().map(points).collect();
        Ok(writeln!(self.output, "{}{}", format_utc(time_s, "%T"), segments.join("; "))?)
    }

    fn begin(&mut self, header: Vec<(&'static str, String)>, time_s: f64) -> Result<()> {
        if self.headers > 0 {
            writeln!(self.output)?;
        }
        for (name, value) in &header {
            let value = if *name == "Date" { format_utc(time_s, "%F") } else { printable(&value.replace('\n', " ")) };
            writeln!(self.output, "{name} {value}")?;
        }
        (self.header, self.headers) = (header, self.headers + 1);
        Ok(writeln!(self.output)?)
    }
}

pub fn write(runs: &[Selected<'_>], output: &mut impl Write) -> Result<()> {
    let mut writer = Writer { output, header: Vec::new(), latest_s: 0.0, headers: 0 };
    let sql = "SELECT minute, frequency_hz, level_dbfs, level_dbfs + dbfs_to_dbm, level_dbfs + dbfs_to_dbuv_m
        FROM minutes JOIN slots USING (run, slot)
        WHERE run = ?1 AND minute >= ?2 AND minute < ?3 AND level_dbfs IS NOT NULL ORDER BY minute, slot";
    for (run, time_s) in runs {
        let mut scan = Scan::default();
        run.query(sql, &run.minutes(time_s), |row| {
            let minute = row.get(0)?;
            if minute != scan.minute {
                writer.write(run, &std::mem::replace(&mut scan, Scan { minute, ..Scan::default() }))?;
            }
            scan.frequencies_hz.push(row.get(1)?);
            for (column, levels) in (2..).zip(&mut scan.levels) {
                levels.push(row.get(column)?);
            }
            Ok(())
        })?;
        writer.write(run, &scan)?;
    }
    ensure!(writer.headers > 0, "the log has no levels for that time");
    if writer.headers > 1 {
        tell(&format!(
            "This is {} CEF files, one after another, since the set-up changes or the time jumps. \
             Split it at each FileType line, or narrow it with --from and --to.",
            writer.headers
        ));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_position_is_rounded_to_the_second_with_carry() {
        assert_eq!(sexagesimal(52.167_8, 2, ['N', 'S']), "52.10.04N");
        assert_eq!(sexagesimal(-8.999_99, 3, ['E', 'W']), "009.00.00W");
    }

    #[test]
    fn a_second_band_is_a_second_segment() {
        let scan = Scan { frequencies_hz: vec![27_395e3, 27_405e3, 27_601_250.0], ..Scan::default() };
        assert_eq!(scan.segments(), [0..2, 2..3]);
    }
}
