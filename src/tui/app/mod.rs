//! What the user has chosen to see and hear.

mod actions;
mod replay;
mod review;
mod sets;
mod transport;

use std::time::{Duration, Instant};

use ratatui::crossterm::event::{
    Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use ratatui::layout::Rect;

use super::args::{ScreenArgs, StationAccess};
use super::axis::Viewport;
use super::filter::Filter;
use super::keys::{Action, Tab, action_of};
use super::model::{Model, Over};
use super::sound::Replay;
use crate::audio::{Listening, Target};
use crate::source::Control;
use crate::text::one_line;
use review::{Decisions, Draft};
use sets::Sets;
use transport::Transport;

/// Rows of 0.1 s to a line of the waterfall.
const WATERFALL_SCALES: [i64; 6] = [1, 2, 5, 10, 20, 50];
/// Seconds to a line of the occupancy view.
const OCCUPANCY_PERIODS_S: [u32; 8] = [1, 5, 15, 60, 300, 900, 3600, 21_600];
/// A notice stays for this long, and longer by the time that it takes to read.
const NOTICE_TIME: Duration = Duration::from_millis(1500);
const READING_TIME_PER_LETTER: Duration = Duration::from_millis(40);
/// Notices that come this close together are shown together. A later one replaces them, as they may no longer hold.
const TOGETHER: Duration = Duration::from_secs(1);
const LONGEST_SEARCH: usize = 60;
/// The channel that is selected at first.
const USUALLY_BUSIEST: &str = "19";

/// What keys and clicks must know of the last picture.
#[derive(Default)]
pub struct Drawn {
    /// Later ones lie on top.
    pub hotspots: Vec<(Rect, Action)>,
    pub grid_rows: usize,
    pub most_scroll: usize,
    pub occupancy_lines: usize,
}

pub struct Notice {
    pub text: String,
    since: Instant,
}

impl Notice {
    fn reading_time(&self) -> Duration {
        NOTICE_TIME + READING_TIME_PER_LETTER * self.text.len().min(300) as u32
    }
}

pub struct App {
    pub model: Model,
    pub tab: Tab,
    pub help: bool,
    pub selected: usize,
    pub viewport: Viewport,
    pub peak_hold: bool,
    /// The row at the top of the waterfall, while that stands still.
    pub frozen_row: Option<i64>,
    pub filter: Filter,
    pub typing: bool,
    /// The id of the over that is chosen in the list; `None` follows the newest.
    pub inspected: Option<u64>,
    /// Lines that the help, status or occupancy view is scrolled by.
    pub scroll: usize,
    pub listening: Listening,
    pub replay: Replay,
    pub station: StationAccess,
    pub draft: Option<Draft>,
    pub decisions: Option<Decisions>,
    pub sets: Sets,
    pub transport: Transport,
    pub bell: bool,
    pub notice: Option<Notice>,
    pub drawn: Drawn,
    /// For the source; the caller passes them on.
    pub controls: Vec<Control>,
    pub quitting: bool,
    waterfall_scale: usize,
    /// `None` fits the run to the screen.
    occupancy_period: Option<usize>,
    /// The user asked for the next finding before the scan had reached one.
    awaiting_finding: bool,
}

impl App {
    pub fn new(model: Model, args: &ScreenArgs) -> Self {
        let dial = &model.dial;
        let busiest = dial.spots.iter().position(|spot| spot.label == USUALLY_BUSIEST);
        Self {
            selected: busiest.unwrap_or(dial.slots[dial.slots.len() / 2]),
            model,
            tab: Tab::Band,
            help: false,
            viewport: Viewport::default(),
            peak_hold: false,
            frozen_row: None,
            filter: Filter::default(),
            typing: false,
            inspected: None,
            scroll: 0,
            listening: Listening {
                target: if args.scan { Target::Scan } else { Target::Nothing },
                ..Listening::default()
            },
            replay: Replay::default(),
            station: StationAccess::default(),
            draft: None,
            decisions: None,
            sets: Sets::default(),
            transport: Transport::new(args.playback.clone()),
            bell: args.bell,
            notice: None,
            drawn: Drawn::default(),
            controls: Vec::new(),
            quitting: false,
            waterfall_scale: 1,
            occupancy_period: None,
            awaiting_finding: false,
        }
    }

    /// Called once before each picture.
    pub fn tick(&mut self) {
        self.model.waterfall.advance();
        self.frozen_row = self.frozen_row.map(|row| row.max(self.model.waterfall.kept().start));
        if let Some(playback) = &self.transport.playback {
            playback.state().notices.drain(..).for_each(|text| self.model.notice(&text));
        }
        if self.awaiting_finding {
            self.act(Action::NextFinding);
        }
        self.catch_up();
        self.look_up_decisions();
        self.look_up_sets();
        self.notice.take_if(|notice| notice.since.elapsed() > notice.reading_time());
        for text in std::mem::take(&mut self.model.unread) {
            match self.notice.as_mut().filter(|notice| notice.since.elapsed() < TOGETHER) {
                Some(notice) => notice.text += &format!(" {text}"),
                None => self.say(text),
            }
        }
    }

    fn say(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice { text: text.into(), since: Instant::now() });
    }

    pub fn sound_failed(&mut self, error: &anyhow::Error) {
        (self.listening.target, self.replay) = (Target::Nothing, Replay::default());
        let text = one_line(&format!("No sound: {}.", format!("{error:#}").trim_end_matches('.')));
        self.model.record(self.model.now.time_s, text.clone());
        self.say(text);
    }

    /// Whether to ring now.
    pub fn take_bell(&mut self) -> bool {
        std::mem::take(&mut self.model.alarm) && self.bell
    }

    pub fn rows_per_line(&self) -> i64 {
        WATERFALL_SCALES[self.waterfall_scale]
    }

    /// Unless the user chose one, the shortest period at which the run fits into `lines`.
    pub fn occupancy_period_s(&self, lines: usize) -> u32 {
        let run_s = self.model.now.time_s - self.model.setup.input.start_s;
        let fitting = OCCUPANCY_PERIODS_S.iter().position(|&period_s| f64::from(period_s) * lines as f64 > run_s);
        OCCUPANCY_PERIODS_S[self.occupancy_period.or(fitting).unwrap_or(OCCUPANCY_PERIODS_S.len() - 1)]
    }

    /// The overs that pass the filter, and the index of the chosen one.
    pub fn listed(&self) -> (Vec<&Over>, usize) {
        let overs = self.filter.list(&self.model, self.selected);
        let chosen = overs.iter().position(|over| Some(over.transmission.id) == self.inspected);
        (overs, chosen.unwrap_or(0))
    }

    /// The question that keys go to, if one is open.
    pub fn prompt(&self) -> Option<String> {
        self.draft.as_ref().map(Draft::prompt).or_else(|| self.sets.prompt())
    }

    pub fn handle(&mut self, event: &Event) {
        match event {
            Event::Key(key) if key.kind == KeyEventKind::Release => {}
            Event::Key(key) if self.draft.is_some() => self.type_note(*key),
            Event::Key(key) if self.sets.wish.is_some() => self.type_wish(*key),
            Event::Key(key) => self.press(*key),
            Event::Mouse(mouse) if self.prompt().is_none() => self.point(*mouse),
            _ => {}
        }
    }

    fn press(&mut self, key: KeyEvent) {
        let (action, search) = (action_of(key), &mut self.filter.search);
        let plain = key.modifiers.difference(KeyModifiers::SHIFT).is_empty();
        match key.code {
            KeyCode::Char(letter) if self.typing && plain => {
                search.extend((search.len() < LONGEST_SEARCH && !letter.is_control()).then_some(letter));
            }
            KeyCode::Backspace if self.typing => self.typing = search.pop().is_some(),
            KeyCode::Enter if self.typing => self.typing = false,
            _ => action.into_iter().for_each(|action| self.act(action)),
        }
    }

    fn point(&mut self, mouse: MouseEvent) {
        let mut hotspots = self.drawn.hotspots.iter().rev();
        let under = hotspots.find(|(area, _)| area.contains((mouse.column, mouse.row).into())).map(|spot| spot.1);
        let wheel = match mouse.kind {
            MouseEventKind::Down(MouseButton::Left) => return under.into_iter().for_each(|action| self.act(action)),
            MouseEventKind::ScrollLeft => return self.act(Action::Pan(-1)),
            MouseEventKind::ScrollRight => return self.act(Action::Pan(1)),
            MouseEventKind::ScrollUp => -1,
            MouseEventKind::ScrollDown => 1,
            _ => return,
        };
        match under {
            Some(Action::Select(spot)) if self.tab == Tab::Band && !self.help => {
                self.viewport.zoom(-wheel, self.model.dial.spots[spot].frequency_hz, &self.model.dial);
            }
            _ => self.act(Action::Down(wheel)),
        }
    }
}
