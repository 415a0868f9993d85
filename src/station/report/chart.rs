//! Axes in SVG, and pictures to put between them.

use std::ops::Range;

use anyhow::Result;

use super::html::{Html, data_url, html};
use super::phrases::Clock;
use crate::station::period::{DAY_S, format_utc};

/// The room for the labels on the left and below, and for their overhang on the other two sides.
const LEFT: f64 = 52.0;
const BELOW: f64 = 22.0;
const RIGHT: f64 = 24.0;
const ABOVE: f64 = 14.0;
/// The plotting width of a chart that fills the page.
pub const FULL_WIDTH: f64 = 840.0;

/// Round lengths of time, for ticks and for the columns of a heat map.
const STEPS_S: [f64; 20] = [
    0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 900.0, 1800.0, 3600.0, 7200.0, 10_800.0,
    21_600.0, 43_200.0,
];

/// The shortest round length of time that is at least `least_s`.
pub fn round_step_s(least_s: f64) -> f64 {
    STEPS_S.into_iter().find(|&step_s| step_s >= least_s).unwrap_or((least_s / DAY_S).ceil() * DAY_S)
}

/// The smallest of 1, 2, 5, 10, 20... that is at least `least`.
pub fn round_step(least: f64) -> f64 {
    let decade = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].into_iter().map(|digit| digit * decade).find(|&step| step >= least).unwrap_or(10.0 * decade)
}

/// Runs from the left or the top.
pub struct Axis {
    pub range: Range<f64>,
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    /// With a tick at each multiple of `step`.
    pub fn stepped(range: Range<f64>, step: f64, label: impl Fn(f64) -> String) -> Self {
        let (low, high) = (range.start.min(range.end), range.start.max(range.end));
        let multiples = (low / step - 1e-6).ceil() as i64..=(high / step + 1e-6).floor() as i64;
        Self { range, ticks: multiples.map(|n| n as f64 * step).map(|value| (value, label(value))).collect() }
    }

    pub fn time(range: Range<f64>, clock: Clock) -> Self {
        let length_s = range.end - range.start;
        let step_s = round_step_s((length_s / 10.0).max(if clock == Clock::Utc { 1.0 } else { 0.0 }));
        Self::stepped(range, step_s, |time_s| match clock {
            Clock::Utc if length_s > 300.0 * DAY_S => format_utc(time_s, "%F"),
            Clock::Utc if time_s % DAY_S == 0.0 => format_utc(time_s, "%a %-d %b"),
            Clock::Utc => format_utc(time_s, if step_s < 60.0 { "%T" } else { "%R" }),
            Clock::Elapsed if step_s < 30.0 => format!("{} s", crate::text::quantity::rounded(time_s, 1)),
            Clock::Elapsed => clock.second(time_s),
        })
    }

    fn share(&self, value: f64) -> f64 {
        (value - self.range.start) / (self.range.end - self.range.start)
    }
}

pub struct Chart {
    pub width: f64,
    pub height: f64,
    pub across: Axis,
    pub down: Axis,
}

impl Chart {
    pub fn x(&self, value: f64) -> f64 {
        self.across.share(value).clamp(0.0, 1.0) * self.width
    }

    pub fn y(&self, value: f64) -> f64 {
        self.down.share(value).clamp(0.0, 1.0) * self.height
    }

    pub fn rectangle(&self, class: &str, across: &Range<f64>, down: &Range<f64>) -> Html {
        let ([left, right], [a, b]) =
            ([across.start, across.end].map(|x| self.x(x)), [down.start, down.end].map(|y| self.y(y)));
        // However brief, it must show.
        let (width, height) = ((right - left).max(0.5), (a - b).abs().max(0.5));
        html!("<rect class=\"{}\" x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\"/>", class, left, a.min(b), width, height)
    }

    /// Fills the plot. Where the picture is clear, the hatching of unobserved time shows.
    pub fn image(&self, picture: &Picture) -> Result<Html> {
        Ok(html!(
            "{}<image width=\"{}\" height=\"{}\" preserveAspectRatio=\"none\" href=\"{}\"/>",
            self.rectangle("unobserved", &self.across.range, &self.down.range),
            self.width,
            self.height,
            data_url("image/png", &picture.png()?),
        ))
    }

    pub fn grid_lines(&self) -> Html {
        self.down
            .ticks
            .iter()
            .map(|tick| html!("<path class=grid d=\"M0 {}h{}\"/>", self.y(tick.0), self.width))
            .collect()
    }

    /// `description` is for those who cannot see it.
    pub fn svg(&self, description: &str, plot: Html) -> Html {
        let across = self.across.ticks.iter().map(|(value, label)| {
            let (x, y) = (self.x(*value), self.height);
            html!(
                "<path class=tick d=\"M{} {}v4\"/><text class=across x=\"{}\" y=\"{}\">{}</text>",
                x,
                y,
                x,
                y + 16.0,
                label
            )
        });
        let down = self.down.ticks.iter();
        let down =
            down.map(|(value, label)| html!("<text class=down x=\"-6\" y=\"{}\">{}</text>", self.y(*value), label));
        html!(
            "<svg role=img aria-label=\"{}\" viewBox=\"{} {} {} {}\">{}{}{}</svg>\n",
            description,
            -LEFT,
            -ABOVE,
            LEFT + self.width + RIGHT,
            ABOVE + self.height + BELOW,
            plot,
            self.rectangle("frame", &self.across.range, &self.down.range),
            across.chain(down).collect::<Html>(),
        )
    }
}

/// Few shades make a small file, and more cannot be told apart.
const SHADES: u8 = 32;

/// A pixel of a [`Picture`].
#[derive(Clone, Copy)]
pub struct Ink(u8);

impl Ink {
    pub const CLEAR: Self = Self(SHADES);
    pub const ALARM: Self = Self(SHADES + 1);

    /// From 0, which is white so as to print well, to 1.
    pub fn shade(strength: f64) -> Self {
        Self((strength.clamp(0.0, 1.0) * f64::from(SHADES - 1)).round() as u8)
    }

    pub fn rgb(self) -> [u8; 3] {
        match self.0 {
            0 | SHADES => [255; 3],
            shade @ ..SHADES => {
                colorous::BLUES.eval_continuous(0.06 + 0.94 * f64::from(shade) / f64::from(SHADES - 1)).into_array()
            }
            _ => [0xd7, 0x26, 0x1e],
        }
    }
}

pub struct Picture {
    width: usize,
    pixels: Vec<u8>,
}

impl Picture {
    /// `ink` takes the column and the row.
    pub fn new(width: usize, height: usize, ink: impl Fn(usize, usize) -> Ink) -> Self {
        Self { width, pixels: (0..width * height).map(|pixel| ink(pixel % width, pixel / width).0).collect() }
    }

    fn png(&self) -> Result<Vec<u8>> {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, self.width as u32, (self.pixels.len() / self.width) as u32);
        let inks = (0..=Ink::ALARM.0).map(Ink);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_filter(png::Filter::NoFilter);
        encoder.set_palette(inks.clone().flat_map(Ink::rgb).collect::<Vec<_>>());
        encoder.set_trns(inks.map(|ink| if ink.0 == Ink::CLEAR.0 { 0 } else { 255 }).collect::<Vec<u8>>());
        encoder.write_header()?.write_image_data(&self.pixels)?;
        Ok(file)
    }
}

/// The shades of a spectrum's linear powers: white at the noise, and darkest at its peak.
pub struct Exposure {
    floor_db: f64,
    pub range_db: f64,
}

impl Exposure {
    /// A narrower range would blow noise up into signals, and a wider one would lose the weak ones.
    const RANGES_DB: (f64, f64) = (20.0, 60.0);

    pub fn of(powers: impl Iterator<Item = f32>) -> Self {
        let mut powers: Vec<_> = powers.filter(|&power| power > 0.0).collect();
        powers.sort_unstable_by(f32::total_cmp);
        let decibels = |power: Option<&f32>| power.map_or(0.0, |&power| 10.0 * f64::from(power).log10());
        // Even a crowded band is noise for more than two fifths of its width.
        let floor_db = decibels(powers.get(powers.len() * 2 / 5));
        Self { floor_db, range_db: (decibels(powers.last()) - floor_db).clamp(Self::RANGES_DB.0, Self::RANGES_DB.1) }
    }

    pub fn ink(&self, power: f32) -> Ink {
        Ink::shade((10.0 * f64::from(power).log10() - self.floor_db) / self.range_db)
    }
}
