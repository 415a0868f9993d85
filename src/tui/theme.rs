//! Colours and characters. Panels draw in true colour and Unicode, and the finished picture is
//! brought down to what the terminal can show.

use std::sync::LazyLock;

use cbmon_dsp::Mode;
use ratatui::buffer::Buffer;
use ratatui::style::{Color, Modifier, Style};

use crate::rules::Verdict;

pub const BACKGROUND: Color = Color::from_u32(0x0b0d14);
pub const RAISED: Color = Color::from_u32(0x1a1f2e);
pub const SELECTION: Color = Color::from_u32(0x1d3550);
pub const FORBIDDEN: Color = Color::from_u32(0x2b101a);
pub const BORDER: Color = Color::from_u32(0x39425c);
pub const FAINT: Color = Color::from_u32(0x565f7a);
pub const DIM: Color = Color::from_u32(0x808aa5);
pub const TEXT: Color = Color::from_u32(0xd5dae8);
pub const ACCENT: Color = Color::from_u32(0x5cc8ff);
pub const GOOD: Color = Color::from_u32(0x6fdc8c);
pub const WARNING: Color = Color::from_u32(0xffc04d);
pub const DANGER: Color = Color::from_u32(0xff5f6b);

pub fn mode_color(mode: Mode) -> Color {
    match mode {
        Mode::Fm => GOOD,
        Mode::Am => Color::from_u32(0xf5dd7a),
        Mode::Usb => Color::from_u32(0x6ee2e8),
        Mode::Lsb => Color::from_u32(0xc9a2ff),
        Mode::Data => Color::from_u32(0xf5a3c7),
        _ => TEXT,
    }
}

pub fn verdict_color(verdict: Option<Verdict>) -> Color {
    match verdict {
        Some(Verdict::Violation) => DANGER,
        Some(Verdict::Suspect) => WARNING,
        Some(Verdict::Info) => ACCENT,
        None => DIM,
    }
}

/// Dark text on `color`, which stands out with no colour too.
pub fn badge(color: Color) -> Style {
    Style::new().fg(color).bg(BACKGROUND).add_modifier(Modifier::REVERSED | Modifier::BOLD)
}

/// Steps of the colour map. More could not be told apart, and would make more cells to send.
const HEAT_STEPS: usize = 64;

/// The same map in 256 colours. The nearest ones would turn the noise into grey with blue specks.
const INDEXED_HEAT: [u8; 19] =
    [233, 233, 233, 17, 53, 54, 90, 126, 125, 161, 167, 203, 202, 208, 214, 220, 221, 228, 230];

static HEAT: LazyLock<[Color; HEAT_STEPS]> = LazyLock::new(|| {
    std::array::from_fn(|step| {
        let (red, green, blue) = colorous::INFERNO.eval_rational(step + 2, HEAT_STEPS + 2).as_tuple();
        Color::Rgb(red, green, blue)
    })
});

/// Inferno, whose lightness rises evenly from 0 to 1.
pub fn heat(share: f32) -> Color {
    HEAT[((share * HEAT_STEPS as f32) as usize).min(HEAT_STEPS - 1)]
}

/// The colour map without its darkest part, for marks that must show against the background.
pub fn glow(share: f32) -> Color {
    heat(0.25 + 0.75 * share)
}

/// The blue and green part of viridis, among which the red and amber of findings stand out.
pub fn busy(share: f32) -> Color {
    let (red, green, blue) = colorous::VIRIDIS.eval_continuous(0.25 + 0.55 * f64::from(share)).as_tuple();
    Color::Rgb(red, green, blue)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum ColorChoice {
    #[default]
    Auto,
    Truecolor,
    #[value(name = "256")]
    Indexed,
    Never,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Theme {
    /// Never `Auto`.
    pub colors: ColorChoice,
    pub ascii: bool,
}

impl Theme {
    pub fn detect(colors: ColorChoice, ascii: bool) -> Self {
        Self::from_environment(colors, ascii, |name| std::env::var(name).unwrap_or_default())
    }

    pub(super) fn from_environment(colors: ColorChoice, ascii: bool, variable: impl Fn(&str) -> String) -> Self {
        let term = variable("TERM");
        let colors = match colors {
            ColorChoice::Auto if !variable("NO_COLOR").is_empty() || term.starts_with("vt") => ColorChoice::Never,
            ColorChoice::Auto if matches!(&*variable("COLORTERM"), "truecolor" | "24bit") => ColorChoice::Truecolor,
            ColorChoice::Auto if term.ends_with("-direct") => ColorChoice::Truecolor,
            ColorChoice::Auto => ColorChoice::Indexed,
            chosen => chosen,
        };
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].map(&variable).into_iter().find(|locale| !locale.is_empty());
        let legacy_locale = locale.is_some_and(|locale| !locale.to_lowercase().contains("utf"));
        // The font of Linux's own console has few of the block characters.
        Self { colors, ascii: ascii || legacy_locale || term == "linux" || term.starts_with("vt") }
    }

    /// Whether a cell can show two levels, one above the other.
    pub fn has_half_blocks(&self) -> bool {
        self.colors != ColorChoice::Never && !self.ascii
    }

    /// A level from 0 to 1 as a character, for when there are no half blocks.
    pub fn shade(&self, share: f32) -> char {
        let ramp: &[char] = if self.ascii {
            &[' ', '.', ':', '-', '=', '+', '*', '%', '#', '@']
        } else {
            &[' ', '·', '░', '▒', '▓', '█']
        };
        ramp[((share * ramp.len() as f32) as usize).min(ramp.len() - 1)]
    }

    pub fn reduce(&self, buffer: &mut Buffer) {
        // Most cells have the colours of the one before.
        let mut last = [(Color::Reset, Color::Reset); 2];
        let mut indexed = |layer: usize, color| {
            if last[layer].0 != color {
                last[layer] = (color, indexed(color));
            }
            last[layer].1
        };
        for cell in &mut buffer.content {
            match self.colors {
                ColorChoice::Indexed => (cell.fg, cell.bg) = (indexed(0, cell.fg), indexed(1, cell.bg)),
                ColorChoice::Never => (cell.fg, cell.bg) = (Color::Reset, Color::Reset),
                ColorChoice::Auto | ColorChoice::Truecolor => {}
            }
            if self.ascii && !cell.symbol().is_ascii() {
                cell.set_char(cell.symbol().chars().next().map_or(' ', plain));
            }
        }
    }
}

/// The nearest of xterm's 6×6×6 cube and 24 greys.
fn indexed(color: Color) -> Color {
    if let Some(step) = HEAT.iter().position(|&heat| heat == color) {
        return Color::Indexed(INDEXED_HEAT[step * INDEXED_HEAT.len() / HEAT_STEPS]);
    }
    let channels = match color {
        // The nearest to these two would be grey, like everything else that is dark.
        FORBIDDEN => return Color::Indexed(52),
        SELECTION => return Color::Indexed(24),
        Color::Rgb(red, green, blue) => [red, green, blue].map(i32::from),
        other => return other,
    };
    let error = |other: [i32; 3]| channels.iter().zip(other).map(|(own, other)| (own - other).pow(2)).sum::<i32>();
    let steps = channels.map(|value| if value < 48 { 0 } else { ((value - 35) / 40).max(1) });
    let grey = ((channels.iter().sum::<i32>() / 3 - 3) / 10).clamp(0, 23);
    let in_cube = error(steps.map(|step| if step == 0 { 0 } else { 55 + 40 * step })) <= error([8 + 10 * grey; 3]);
    Color::Indexed(if in_cube { 16 + 36 * steps[0] + 6 * steps[1] + steps[2] } else { 232 + grey } as u8)
}

fn plain(character: char) -> char {
    match character {
        '─' | '╌' | '▔' | '–' | '−' => '-',
        '━' => '=',
        '│' | '┃' | '┊' | '╵' | '▏' | '▎' | '▍' => '|',
        '╭' | '╮' | '╰' | '╯' | '┬' | '┴' | '┣' | '┫' | '┤' | '±' => '+',
        '▁' | '▂' => '_',
        '▃' | '▄' | '·' | '…' => '.',
        '▅' | '▆' | '░' => ':',
        '▀' | '▇' | '█' | '■' | '▌' | '▋' | '▊' | '▉' => '#',
        '╱' => '/',
        '▸' | '▶' | '→' | '≥' => '>',
        '◀' | '←' => '<',
        '▲' | '↑' => '^',
        '▼' | '↓' => 'v',
        '×' => 'x',
        '●' | '★' => '*',
        '♪' => '~',
        'µ' => 'u',
        '“' | '”' => '"',
        // Braille, in which traces are drawn.
        '\u{2800}'..='\u{28ff}' => '*',
        _ => '?',
    }
}
