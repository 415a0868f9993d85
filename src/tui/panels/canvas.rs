//! Drawing that is clipped to an area, so that no panel has to guard against small terminals.

use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Rect;
use ratatui::style::{Color, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Widget};
use unicode_width::UnicodeWidthStr;

use crate::text::wrap::wrapped;
use crate::tui::app::Drawn;
use crate::tui::keys::Action;
use crate::tui::theme::{self, Theme};

const EIGHTHS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

pub struct Canvas<'a> {
    pub buffer: &'a mut Buffer,
    pub theme: &'a Theme,
    pub drawn: Drawn,
}

/// One row of an area; empty if the area has no such row.
pub fn row(area: Rect, index: usize) -> Rect {
    part(area, 0, index, area.width.into(), 1)
}

/// A part of an area, counted from its corner and clipped to it.
pub fn part(area: Rect, x: usize, y: usize, width: usize, height: usize) -> Rect {
    let clip = |value: usize, most: u16| value.min(most.into()) as u16;
    let (x, y) = (clip(x, area.width), clip(y, area.height));
    Rect::new(area.x + x, area.y + y, clip(width, area.width - x), clip(height, area.height - y))
}

/// An area without its first `columns`.
pub fn indented(area: Rect, columns: usize) -> Rect {
    part(area, columns, 0, usize::MAX, usize::MAX)
}

/// An area without its first `rows`.
pub fn below(area: Rect, rows: usize) -> Rect {
    part(area, 0, rows, usize::MAX, usize::MAX)
}

/// A level bar of `width` cells, filled to `share`, each cell in the colour that `color` gives for its place.
pub fn bar(share: f64, width: usize, color: impl Fn(f32) -> Color) -> Vec<Span<'static>> {
    let filled = (share * width as f64).round() as usize;
    let cell =
        |index| if index < filled { "■".fg(color(index as f32 / width as f32)) } else { "·".fg(theme::BORDER) };
    (0..width).map(cell).collect()
}

impl Canvas<'_> {
    pub fn cell(&mut self, area: Rect, x: u16, y: u16) -> Option<&mut Cell> {
        (x < area.width && y < area.height).then(|| self.buffer.cell_mut((area.x + x, area.y + y))).flatten()
    }

    pub fn put(&mut self, area: Rect, x: u16, y: u16, symbol: char, color: Color) {
        if let Some(cell) = self.cell(area, x, y) {
            cell.set_char(symbol).set_fg(color);
        }
    }

    pub fn tint(&mut self, area: Rect, color: Color) {
        self.buffer.set_style(area, ratatui::style::Style::new().bg(color));
    }

    /// Writes on the first row of `area`, with an ellipsis if it does not fit.
    pub fn text<'a>(&mut self, area: Rect, line: impl Into<Line<'a>>) {
        let (area, line) = (row(area, 0), line.into());
        if area.is_empty() {
            return;
        }
        if line.width() > area.width.into() {
            self.buffer.set_line(area.x, area.y, &line, area.width - 1);
            self.put(area, area.width - 1, 0, '…', theme::DIM);
        } else {
            line.render(area, self.buffer);
        }
    }

    pub fn lines<'a>(&mut self, area: Rect, lines: impl IntoIterator<Item = Line<'a>>) {
        (0..area.height.into()).zip(lines).for_each(|(index, line)| self.text(row(area, index), line));
    }

    /// Shows as many lines as fit from `scroll` on, and notes how far they can be scrolled.
    pub fn scrolled(&mut self, area: Rect, lines: Vec<Line<'_>>, scroll: usize) {
        let most = lines.len().saturating_sub(area.height.into());
        self.drawn.most_scroll = most;
        self.lines(area, lines.into_iter().skip(scroll.min(most)));
        if scroll < most {
            self.text(
                below(area, usize::from(area.height).saturating_sub(1)),
                Line::from(" ↓ more".fg(theme::ACCENT)).right_aligned(),
            );
        }
    }

    /// Writes clickable pieces side by side, as many as fit whole, and returns the area that is left.
    pub fn pieces<'a>(&mut self, mut area: Rect, pieces: impl IntoIterator<Item = (Line<'a>, Option<Action>)>) -> Rect {
        for (line, action) in pieces {
            let width = line.width();
            if width <= area.width.into() {
                self.drawn.hotspots.extend(action.map(|action| (part(area, 0, 0, width, 1), action)));
                self.text(part(area, 0, 0, width, 1), line);
                area = indented(area, width);
            }
        }
        area
    }

    pub fn on_click(&mut self, area: Rect, action: Action) {
        self.drawn.hotspots.push((area, action));
    }

    /// Draws a border with a title, and a remark at its right if there is room; returns the inside.
    pub fn frame(&mut self, area: Rect, title: &str, remark: &str) -> Rect {
        let block = Block::bordered().border_type(BorderType::Rounded).border_style(theme::BORDER);
        let inside = block.inner(area).intersection(area);
        block.render(area, self.buffer);
        let top = part(area, 1, 0, usize::from(area.width).saturating_sub(2), 1);
        self.text(top, format!(" {title} ").fg(theme::TEXT).bold());
        if !remark.is_empty() && title.width() + remark.width() + 5 <= top.width.into() {
            self.text(top, Line::from(format!(" {remark} ").fg(theme::DIM)).right_aligned());
        }
        inside
    }

    /// Like `frame`, with a column of space inside each side.
    pub fn padded_frame(&mut self, area: Rect, title: &str, remark: &str) -> Rect {
        let inside = self.frame(area, title, remark);
        part(inside, 1, 0, usize::from(inside.width).saturating_sub(2), usize::MAX)
    }

    /// A sentence in the middle of an area that has nothing else to show.
    pub fn placeholder(&mut self, area: Rect, text: &str) {
        let lines = wrapped(text, area.width.into());
        let area = below(area, usize::from(area.height).saturating_sub(lines.len()) / 2);
        self.lines(area, lines.into_iter().map(|line| Line::from(line.fg(theme::DIM)).centered()));
    }

    /// A column of a bar chart, filled from the bottom to `share` of the area's height.
    pub fn column(&mut self, area: Rect, x: u16, share: f32, color: fn(f32) -> Color) {
        let eighths = ((share * f32::from(area.height) * 8.0).round() as usize).max(1);
        for (level, y) in (0..area.height).rev().enumerate().take(eighths.div_ceil(8)) {
            let filled = (eighths - level * 8).min(8);
            let color = color((level as f32 + filled as f32 / 16.0) / f32::from(area.height));
            self.put(area, x, y, EIGHTHS[filled], color);
        }
    }
}
