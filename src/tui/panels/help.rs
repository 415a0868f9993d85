//! Every key, and what the signs mean.

use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::text::Line;

use super::canvas::Canvas;
use crate::tui::app::App;
use crate::tui::theme;

const KEY_WIDTH: usize = 11;
const COLUMN_WIDTH: usize = 38;

type Section = (&'static str, &'static [(&'static str, &'static str)]);

/// Each is a column, side by side as far as they fit.
const COLUMNS: [&[Section]; 4] = [
    &[
        (
            "Move",
            &[
                ("1-7 Tab", "change the view"),
                ("← → h l", "select a channel"),
                ("a", "next active channel"),
                ("↑ ↓ k j", "scroll; also PgUp, Home"),
                ("Esc", "back to the live band"),
                ("q Ctrl-C", "quit"),
            ],
        ),
        (
            "Waterfall",
            &[
                ("+ - 0", "zoom in, out, whole band"),
                ("H L", "pan; also Shift ← →"),
                ("t T", "slower, faster"),
                ("p", "peak hold"),
                ("Space", "pause"),
            ],
        ),
        (
            "Findings",
            &[
                ("f c /", "filter, channel, search"),
                ("Enter b", "go to the chosen one; bell"),
                ("r y d", "play, confirm, dismiss it"),
            ],
        ),
    ],
    &[
        (
            "Listen",
            &[
                ("Enter", "the selected channel"),
                ("s", "scan the active channels"),
                ("r R", "last over again; catch up"),
                ("* x", "priority, lock-out"),
                ("v V", "quieter, louder"),
                ("m u", "mode, squelch"),
            ],
        ),
        (
            "Recordings",
            &[
                (", .", "back or on 5 seconds"),
                ("< >", "back or on a minute"),
                ("[ ]", "slower, faster"),
                ("n N", "next, previous finding"),
                ("Space", "pause; at the end, replay"),
            ],
        ),
        (
            "Radio and mouse",
            &[("g G", "less, more gain"), ("click", "select, seek, press a key"), ("wheel", "zoom or scroll")],
        ),
    ],
    &[
        ("Transmitters", &[("← →", "choose one of its overs"), ("e M S", "name, compare/merge, split")]),
        (
            "Verdicts",
            &[("!", "violation: beyond doubt"), ("?", "suspect: evidence is weak"), ("i", "lawful, but worth seeing")],
        ),
        (
            "Signs",
            &[
                ("×", "excluded channel"),
                ("┃", "edge of the band"),
                ("╱", "not observed"),
                ("◀ ▶", "a station out of sight"),
                ("♪ ★ –", "heard, priority, locked out"),
            ],
        ),
    ],
    &[
        (
            "Modes",
            &[
                ("FM AM", "speech on a carrier"),
                ("USB LSB", "speech in one sideband"),
                ("carr data", "a bare carrier; keying"),
            ],
        ),
        (
            "Levels",
            &[
                ("dBFS", "relative to clipping"),
                ("SNR", "over the noise in 10 kHz"),
                ("dBm S9", "need --calibration"),
                ("e.r.p.", "needs --distance too"),
                ("busy", "share of the time observed"),
            ],
        ),
    ],
];

fn lines_of(column: &[Section]) -> Vec<Line<'static>> {
    let mut lines = Vec::new();
    for (title, keys) in column {
        lines.push(Line::from(format!("{title:COLUMN_WIDTH$}").bold()));
        lines.extend(keys.iter().map(|(key, meaning)| {
            let meaning = format!("{meaning:0$}", COLUMN_WIDTH - KEY_WIDTH);
            Line::from(vec![format!("{key:KEY_WIDTH$}").fg(theme::ACCENT), meaning.into()])
        }));
        lines.push(Line::from(" ".repeat(COLUMN_WIDTH)));
    }
    lines
}

pub fn draw(canvas: &mut Canvas, app: &App, area: Rect) {
    let inside = canvas.padded_frame(area, "Help", "");
    let mut lines = Vec::new();
    for side_by_side in COLUMNS.chunks((usize::from(inside.width) / COLUMN_WIDTH).clamp(1, COLUMNS.len())) {
        let top = lines.len();
        for column in side_by_side {
            for (index, line) in lines_of(column).into_iter().enumerate() {
                lines.resize(lines.len().max(top + index + 1), Line::default());
                lines[top + index].spans.extend(line.spans);
            }
        }
    }
    lines.pop();
    canvas.scrolled(inside, lines, app.scroll);
}
