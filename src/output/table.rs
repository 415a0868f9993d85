//! A row for each transmission, gap and spell of interference, with the findings under it.

use std::collections::VecDeque;

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::Offset;

use super::summary::{self, Seen};
use super::verdict::verdict_paragraph;
use crate::event::{Event, Gap};
use crate::rules::Transmission;
use crate::source::{InputInfo, InputKind, utc_at};
use crate::text::page::Page;
use crate::text::printable;
use crate::text::time::in_column;
use crate::text::units::{Megahertz, watts};
use crate::text::words::mode_name;

/// Transmissions are reported as they end. To list them as they began, rows wait until the
/// analysis is this far past their start, which is longer than all but a stuck carrier lasts.
const SORTED_WITHIN_S: f64 = 600.0;
const MOST_WAITING_ROWS: usize = 10_000;
/// Where the lines under a row begin: findings, and details that did not fit beside it.
const FINDINGS_INDENT: usize = 12;
const DETAILS_INDENT: usize = 23;

pub struct Table {
    page: Page,
    /// The name to put above the rows.
    title: Option<String>,
    /// The time of 0 s, if rows show the time of day.
    clock: Option<Timestamp>,
    date: Option<Date>,
    sorted: bool,
    /// Rows with their start, in that order.
    waiting: VecDeque<(f64, String)>,
    headed: bool,
    seen: Seen,
}

impl Table {
    /// A table that is not `sorted` gives each row at once.
    pub fn new(page: Page, input: &InputInfo, sorted: bool, title: Option<String>) -> Self {
        Self {
            page,
            title,
            clock: input.start_utc.filter(|_| input.kind == InputKind::Radio),
            date: None,
            sorted,
            waiting: VecDeque::new(),
            headed: false,
            seen: Seen::default(),
        }
    }

    /// Takes an event, and returns what is to be printed now.
    pub fn add(&mut self, event: &Event) -> String {
        self.seen.note(event);
        let (start_s, row) = match event {
            Event::Transmission(transmission) => (transmission.start_s, self.transmission(transmission)),
            Event::Gap(gap) => (gap.start_s, self.gap(gap)),
            Event::Artefact(artefact) => {
                let Some(description) = &artefact.description else { return String::new() };
                let lead = format!("{}  interference: ", self.when(artefact.start_s, artefact.end_s));
                (artefact.start_s, self.page.paragraph(&lead, description))
            }
            Event::Summary(summary) => {
                let rows = self.rows_due(f64::INFINITY);
                let space = if self.headed { "\n" } else { "" };
                let after = if self.title.is_some() { "\n" } else { "" };
                return format!("{rows}{space}{}{after}", summary::text(self.page, summary, &self.seen));
            }
        };
        self.waiting.insert(self.waiting.partition_point(|(other_s, _)| *other_s <= start_s), (start_s, row));
        self.rows_due(if self.sorted { start_s } else { f64::INFINITY })
    }

    /// The rows that need wait no longer, now that the analysis has reached `now_s`.
    pub fn rows_due(&mut self, now_s: f64) -> String {
        let old = self.waiting.partition_point(|(start_s, _)| start_s + SORTED_WITHIN_S < now_s);
        let due = old.max(self.waiting.len().saturating_sub(MOST_WAITING_ROWS));
        let mut text = String::new();
        if due > 0 && !std::mem::replace(&mut self.headed, true) {
            text.extend(self.title.iter().map(|title| self.page.bold(&printable(title))));
            let start = if self.clock.is_some() { "UTC" } else { "START" };
            text += &self.page.bold(&format!("{start:>10}  LENGTH  CH       MHz  MODE    SURE   dBFS SNR  DETAILS"));
        }
        for (start_s, row) in self.waiting.drain(..due) {
            let date = utc_at(self.clock, start_s).map(|utc| Offset::UTC.to_datetime(utc).date());
            if date > self.date {
                self.date = date;
                text.extend(date.map(|date| format!("{date}\n")));
            }
            text += &row;
        }
        text
    }

    fn when(&self, start_s: f64, end_s: f64) -> String {
        let tenths = (start_s * 10.0).round() as u64;
        let (hours, minutes, seconds) = (tenths / 36_000, tenths / 600 % 60, (tenths % 600) as f64 / 10.0);
        let start = match utc_at(self.clock, start_s) {
            Some(utc) => utc.strftime("%T%.1f").to_string(),
            None if hours > 0 => format!("{hours}:{minutes:02}:{seconds:04.1}"),
            None => format!("{minutes}:{seconds:04.1}"),
        };
        format!("{start:>10} {:>7}", in_column(end_s - start_s))
    }

    fn gap(&self, gap: &Gap) -> String {
        self.page.paragraph(&format!("{}  gap, not observed: ", self.when(gap.start_s, gap.end_s)), &gap.cause)
    }

    fn transmission(&self, heard: &Transmission) -> String {
        let lead = format!(
            "{} {:>3} {:9.5}  {:7} {:3.0}% {:6.1} {:3.0}  ",
            self.when(heard.start_s, heard.end_s),
            printable(heard.label.as_deref().unwrap_or("-")),
            Megahertz(heard.frequency_hz),
            mode_name(heard.mode),
            heard.confidence * 100.0,
            heard.power_dbfs,
            heard.snr_db.round() + 0.0,
        );
        let mut details = details(heard);
        details.iter_mut().rev().skip(1).for_each(|detail| detail.push(','));
        let mut text = self.page.fold(&lead, DETAILS_INDENT, details.iter().map(String::as_str));
        text.extend(
            heard
                .findings
                .iter()
                .map(|finding| verdict_paragraph(self.page, FINDINGS_INDENT, finding.verdict, &finding.message)),
        );
        text
    }
}

/// What was measured, in the units that were earned.
fn details(heard: &Transmission) -> Vec<String> {
    let peak = if heard.mode.is_ssb() { " PEP" } else { "" };
    let s_units = heard.s_units.as_ref().map(|reading| format!(" {reading}")).unwrap_or_default();
    let details = [
        heard.data_kind.map(|kind| kind.title().to_owned()),
        (heard.mode.is_voice() && heard.speech == Some(false)).then(|| "no speech".to_owned()),
        (heard.co_channel == Some(true)).then(|| "co-channel".to_owned()),
        heard.erp_w.map(|erp_w| format!("{}{peak} e.r.p.", watts(erp_w))),
        heard.erp_at_least_w.map(|erp_w| format!(">= {}{peak} e.r.p.", watts(erp_w))),
        heard.power_dbm.map(|dbm| format!("{dbm:.0} dBm{s_units}")),
        heard.field_dbuv_m.map(|field| format!("{field:.0} dBµV/m")),
        heard.deviation_hz.map(|hz| format!("dev {:.1} kHz", hz / 1e3)),
        heard.am_depth.map(|depth| format!("depth {:.0}%", depth * 100.0)),
        heard.pep_dbfs.filter(|_| heard.mode.is_ssb()).map(|dbfs| format!("PEP {dbfs:.1} dBFS")),
        heard.ctcss_hz.map(|hz| format!("CTCSS {hz:.1}")),
        heard.dcs.as_ref().map(|code| format!("DCS {code}")),
        heard.overload.then(|| "overload".to_owned()),
        heard.transmitter_id.map(|id| format!("tx {id}")),
    ];
    details.into_iter().flatten().collect()
}
