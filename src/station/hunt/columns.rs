//! Readings in CSV, as spreadsheets and loggers save it.

use anyhow::{Context, Result, anyhow, ensure};
use cbmon_calib::{Position, Reading};
use csv::{ReaderBuilder, StringRecord};

/// Some two million readings.
pub const LARGEST_BYTES: usize = 64 << 20;
/// Titles and comments may stand above the header.
const HEADER_WITHIN_ROWS: usize = 100;
const HEADER_WITHIN_BYTES: usize = 1 << 18;
const DELIMITERS: [u8; 5] = *b",;\t| ";
/// Each column's names, the surest first, in lower case with nothing but letters.
const LATITUDE: &[&str] = &["latitude", "lat", "latitudedeg", "latdeg", "gpslatitude", "gpslat"];
const LONGITUDE: &[&str] = &["longitude", "lon", "lng", "long", "longitudedeg", "londeg", "gpslongitude", "gpslon"];
const LEVEL: &[&str] = &[
    "leveldb",
    "fielddbuvm",
    "leveldbm",
    "leveldbfs",
    "level",
    "rssi",
    "rssidbm",
    "powerdbm",
    "powerdbfs",
    "powerdb",
    "signaldbm",
    "dbm",
    "dbfs",
    "db",
];
const TRANSMITTER: &[&str] = &["transmitterid"];
/// A level in these would be taken for decibels.
const LINEAR_UNITS: [&str; 6] = ["w", "mw", "v", "mv", "uv", "µv"];
const MISSING: [&str; 10] = ["", "-", "--", "–", "na", "n/a", "#n/a", "nan", "null", "none"];
/// Beyond this a level is a logger's mark for none, such as -999.
const WILDEST_DB: f64 = 300.0;

#[derive(Debug, Default, PartialEq)]
pub struct Sheet {
    /// Each with its transmitter, if the file names one. Never empty.
    pub readings: Vec<(Option<u64>, Reading)>,
    /// Rows that lack a position or a level.
    pub incomplete: u64,
}

struct Header {
    fields: StringRecord,
    row: usize,
    /// Latitude, longitude and level.
    columns: [usize; 3],
    transmitter: Option<usize>,
}

pub fn parse(text: &str) -> Result<Sheet> {
    ensure!(!text.trim().is_empty(), "the file is empty");
    let found = DELIMITERS.into_iter().find_map(|delimiter| Some((delimiter, Header::find(text, delimiter)?)));
    let (delimiter, header) = found.context(
        "no line names the columns latitude, longitude and level_db. Save it as CSV with such a header; a GPS track goes with --track",
    )?;
    let mut sheet = Sheet::default();
    for row in rows(text.as_bytes(), delimiter).skip(header.row + 1) {
        let (line, row) = row?;
        let is_comment = row.get(0).is_some_and(|first| first.starts_with('#') && !is_missing(first));
        if is_comment || row == header.fields || row.iter().all(str::is_empty) {
            continue;
        }
        match header.read(&row).with_context(|| format!("line {line}"))? {
            Some(reading) => sheet.readings.push(reading),
            None => sheet.incomplete += 1,
        }
    }
    ensure!(!sheet.readings.is_empty(), "no row has a latitude, a longitude and a level");
    Ok(sheet)
}

/// Each with the number of its line.
fn rows(bytes: &[u8], delimiter: u8) -> impl Iterator<Item = Result<(u64, StringRecord)>> {
    let reader = ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(bytes);
    reader.into_records().map(move |row| {
        let row = row?;
        let fields = row.iter().filter(|field| delimiter != b' ' || !field.is_empty());
        let plain =
            fields.map(|field| field.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')));
        Ok((row.position().map_or(0, csv::Position::line), plain.collect()))
    })
}

impl Header {
    fn find(text: &str, delimiter: u8) -> Option<Self> {
        let beginning = &text.as_bytes()[..text.len().min(HEADER_WITHIN_BYTES)];
        rows(beginning, delimiter).map_while(Result::ok).take(HEADER_WITHIN_ROWS).enumerate().find_map(
            |(row, (_, fields))| {
                let letters = |text: &str| text.to_lowercase().replace(|c: char| !c.is_alphabetic(), "");
                // With its unit in brackets, and without.
                let spellings = |field: &str| {
                    let (bare, unit) = field.split_once(['(', '[']).unwrap_or((field, ""));
                    [
                        letters(field),
                        if LINEAR_UNITS.contains(&letters(unit).as_str()) { String::new() } else { letters(bare) },
                    ]
                };
                let names: Vec<_> = fields.iter().map(spellings).collect();
                let column = |known: &[&str]| {
                    known.iter().find_map(|known| names.iter().position(|name| name.iter().any(|name| name == known)))
                };
                let columns = [column(LATITUDE)?, column(LONGITUDE)?, column(LEVEL)?];
                Some(Self { columns, transmitter: column(TRANSMITTER), fields, row })
            },
        )
    }

    fn read(&self, row: &StringRecord) -> Result<Option<(Option<u64>, Reading)>> {
        ensure!(
            row.iter().skip(self.fields.len()).all(str::is_empty),
            "it has {} fields and the header {}. If its numbers have decimal commas, save it with semicolons between the fields",
            row.len(),
            self.fields.len()
        );
        let [north, east, level] = self.columns.map(|column| row.get(column).unwrap_or_default());
        if [north, east, level].into_iter().any(is_missing) {
            return Ok(None);
        }
        let angle = |text, sides, name| {
            degrees(text, sides)
                .ok_or_else(|| anyhow!("'{}' is no {name}: write degrees, such as -9.1355", brief(text)))
        };
        let (north_deg, east_deg) = (angle(north, ['N', 'S'], "latitude")?, angle(east, ['E', 'W'], "longitude")?);
        let position = Position::new(north_deg, east_deg).with_context(|| {
            format!("there is no place at latitude {north_deg}, longitude {east_deg}. Are the columns swapped, or not in degrees?")
        })?;
        let lower = level.to_lowercase();
        let level_db = number(lower.split_once("db").map_or(&lower, |(digits, _)| digits));
        let level_db =
            level_db.with_context(|| format!("'{}' is no level: write decibels, such as -71.5", brief(level)))?;
        let id = self.transmitter.and_then(|column| row.get(column)).filter(|text| !is_missing(text)).map(|text| {
            let id = number(text).filter(|id| id.fract() == 0.0 && *id >= 0.0);
            id.map(|id| id as u64)
                .with_context(|| format!("'{}' is no transmitter_id: write a whole number", brief(text)))
        });
        // A logger with no fix writes zeros.
        let is_real = position.degrees() != [0.0; 2] && level_db.abs() <= WILDEST_DB;
        Ok(Some((id.transpose()?, Reading::new(position, level_db))).filter(|_| is_real))
    }
}

fn is_missing(text: &str) -> bool {
    MISSING.iter().any(|mark| mark.eq_ignore_ascii_case(text))
}

fn brief(text: &str) -> String {
    text.chars().take(40).collect()
}

/// Neither degrees nor decibels run to thousands, so a comma can only be a decimal one. A spreadsheet may have
/// put an apostrophe or `="…"` around it.
fn number(text: &str) -> Option<f64> {
    let bare = text.trim().trim_start_matches(['\'', '=']).trim_matches('"');
    bare.replace(['\u{2212}', '–'], "-").replace(',', ".").parse().ok().filter(|value: &f64| !value.is_nan())
}

/// Decimal degrees, or degrees, minutes and seconds, with a sign or the letter of a hemisphere.
fn degrees(text: &str, [positive, negative]: [char; 2]) -> Option<f64> {
    if let Some(degrees) = number(text) {
        return Some(degrees);
    }
    let upper = text.to_uppercase();
    let digits = upper.trim_matches([positive, negative, ' ']);
    let parts = digits.split(['°', 'º', '\'', '"', '′', '″', '’', '”', ':', ' ']).filter(|part| !part.is_empty());
    let parts: Vec<f64> = parts.map(number).collect::<Option<_>>()?;
    let (whole, rest) = parts
        .split_first()
        .filter(|(_, rest)| rest.len() <= 2 && rest.iter().all(|part| (0.0..60.0).contains(part)))?;
    let size = whole.abs() + rest.iter().zip([60.0, 3600.0]).map(|(part, a_degree)| part / a_degree).sum::<f64>();
    Some(if whole.is_sign_negative() || upper.contains(negative) { -size } else { size })
}
