//! The picture of a whole recording, collected in bounded memory while it is analysed.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use anyhow::Result;

use super::chart::{Axis, Chart, Exposure, FULL_WIDTH, Ink, Picture, round_step};
use super::html::{Html, html};
use super::phrases::Clock;
use crate::event::{Event, Setup};
use crate::pipeline::{Sink, View};
use crate::rules::{Judge, Slot, Verdict};
use crate::station::evidence::band_hz;
use crate::station::health::lock;
use crate::text::units::Megahertz;

/// Each is about half a megabyte and a page.
const MOST_WATERFALLS: usize = 6;
/// Fine enough for a narrow recording, since the picture is cut to what was observed.
const COLUMNS: usize = 4096;
/// When they are used up, rows are merged in pairs.
const MOST_ROWS: usize = 512;
const FIRST_ROW_S: f64 = 0.032;
const WIDEST_PICTURE: usize = 1400;
/// More boxes would hide the picture.
const MOST_BOXES: usize = 300;
/// The width that a channel's label needs.
const LABEL_WIDTH: f64 = 10.0;

/// The waterfalls of the first few recordings, and how many recordings there were.
pub type Gallery = Arc<Mutex<(Vec<Html>, usize)>>;

/// Sums of bins' powers, and how many went into each.
type Row = Vec<(f32, u32)>;

pub struct WaterfallSink {
    gallery: Gallery,
    waterfall: Option<Waterfall>,
}

impl WaterfallSink {
    pub fn new(gallery: &Gallery) -> Self {
        Self { gallery: Arc::clone(gallery), waterfall: None }
    }
}

impl Sink for WaterfallSink {
    fn start(&mut self, setup: &Setup, judge: &Judge) -> Result<()> {
        let (watched_hz, mut gallery) = (judge.plan().watched_hz(), lock(&self.gallery));
        gallery.1 += 1;
        self.waterfall = (gallery.0.len() < MOST_WATERFALLS).then(|| Waterfall {
            name: setup.input.name.clone(),
            slots: judge.plan().slots.clone(),
            low_hz: *watched_hz.start(),
            column_hz: (watched_hz.end() - watched_hz.start()) / COLUMNS as f64,
            start_s: setup.input.start_s,
            row_s: FIRST_ROW_S,
            rows: Vec::new(),
            violations: Vec::new(),
        });
        Ok(())
    }

    fn frame(&mut self, view: &View<'_>) -> Result<()> {
        self.waterfall.iter_mut().for_each(|waterfall| waterfall.add(view));
        Ok(())
    }

    fn event(&mut self, event: &Event) -> Result<()> {
        let Some(waterfall) = &mut self.waterfall else { return Ok(()) };
        match event {
            Event::Transmission(over) if over.verdict() == Some(Verdict::Violation) => {
                let (low_hz, high_hz) = band_hz(over).into_inner();
                waterfall.violations.push((low_hz - 1e3..high_hz + 1e3, over.start_s..over.end_s));
                waterfall.violations.truncate(MOST_BOXES);
            }
            Event::Summary(_) => lock(&self.gallery).0.extend(waterfall.figure()?),
            _ => {}
        }
        Ok(())
    }
}

struct Waterfall {
    name: String,
    slots: Vec<Slot>,
    low_hz: f64,
    column_hz: f64,
    start_s: f64,
    row_s: f64,
    rows: Vec<Row>,
    /// In hertz and seconds.
    violations: Vec<(Range<f64>, Range<f64>)>,
}

impl Waterfall {
    fn add(&mut self, view: &View<'_>) {
        // Just before the frame's end, which may be the edge of a row.
        let elapsed_s = view.analyzer.now_s() - self.start_s - 1e-3;
        while elapsed_s >= self.row_s * MOST_ROWS as f64 {
            let merge = |pair: &[Row]| {
                let sum = |column: usize| {
                    pair.iter().fold((0.0, 0), |sum, row| (sum.0 + row[column].0, sum.1 + row[column].1))
                };
                (0..COLUMNS).map(sum).collect()
            };
            (self.rows, self.row_s) = (self.rows.chunks(2).map(merge).collect(), self.row_s * 2.0);
        }
        let (row, spectrum) = ((elapsed_s / self.row_s) as usize, view.analyzer.spectrum());
        self.rows.resize_with(self.rows.len().max(row + 1), || vec![(0.0, 0); COLUMNS]);
        let (first, stride) = ((spectrum.first_hz - self.low_hz) / self.column_hz, spectrum.bin_hz / self.column_hz);
        for (bin, power) in spectrum.power.iter().enumerate() {
            if let Some((sum, count)) = self.rows[row].get_mut((first + bin as f64 * stride) as usize) {
                (*sum, *count) = (*sum + power, *count + 1);
            }
        }
    }

    fn figure(&self) -> Result<Option<Html>> {
        let mut heard = (0..COLUMNS).filter(|&column| self.rows.iter().any(|row| row[column].1 > 0));
        let Some((first, last)) = heard.next().zip(heard.next_back()) else { return Ok(None) };
        let pooled = (last + 1 - first).div_ceil(WIDEST_PICTURE);
        let mean = |cells: &[(f32, u32)]| {
            let (sum, count) = cells.iter().fold((0.0, 0), |sum, cell| (sum.0 + cell.0, sum.1 + cell.1));
            (count > 0).then(|| sum / count as f32)
        };
        let powers: Vec<Vec<_>> =
            self.rows.iter().map(|row| row[first..=last].chunks(pooled).map(mean).collect()).collect();
        let (width, exposure) = (powers[0].len(), Exposure::of(powers.iter().flatten().flatten().copied()));
        let picture =
            Picture::new(width, powers.len(), |x, y| powers[y][x].map_or(Ink::CLEAR, |power| exposure.ink(power)));

        let [low_hz, high_hz] =
            [first, first + width * pooled].map(|column| self.low_hz + column as f64 * self.column_hz);
        let chart = Chart {
            width: FULL_WIDTH,
            height: 440.0,
            across: Axis::stepped(low_hz..high_hz, round_step((high_hz - low_hz) / 10.0), |hz| {
                format!("{:.3}", Megahertz(hz))
            }),
            down: Axis::time(self.start_s..self.start_s + self.row_s * powers.len() as f64, Clock::Elapsed),
        };
        let boxes: Html = self.violations.iter().map(|(hz, time_s)| chart.rectangle("breach", hz, time_s)).collect();
        let plot = html!("{}{}{}", chart.image(&picture)?, boxes, self.channel_labels(&chart));
        Ok(Some(html!(
            "<figure>{}<figcaption><b>{}</b>: time runs down, and frequency in MHz across, with channel numbers above. \
             Darker is stronger, up to {} dB over the noise. Violations are boxed in red.</figcaption></figure>\n",
            chart.svg("Waterfall of the recording", plot),
            self.name,
            exposure.range_db.round(),
        )))
    }

    /// As many as fit, and the excluded ones before the rest.
    fn channel_labels(&self, chart: &Chart) -> Html {
        let mut slots: Vec<_> =
            self.slots.iter().filter(|slot| chart.across.range.contains(&slot.frequency_hz)).collect();
        slots.sort_by_key(|slot| slot.channel.is_some());
        let mut taken: Vec<(f64, f64)> = Vec::new();
        let labels = slots.into_iter().filter_map(|slot| {
            let (x, reach) = (chart.x(slot.frequency_hz), LABEL_WIDTH / 4.0 * slot.label.chars().count() as f64);
            taken.iter().all(|other| (other.0 - x).abs() >= other.1 + reach).then(|| {
                taken.push((x, reach));
                let class = if slot.channel.is_some() { "above" } else { "above excluded" };
                html!("<text class=\"{}\" x=\"{}\" y=\"-4\">{}</text>", class, x, slot.label)
            })
        });
        labels.collect()
    }
}
