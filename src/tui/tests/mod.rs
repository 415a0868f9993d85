//! The screen on ratatui's test backend, fed with made-up sweeps and really judged stations.

mod any_input;
mod behaviour;
mod replay;
mod sets;
mod views;

use cbmon_dsp::{Emission, Mode};
use clap::Parser;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;
use ratatui::crossterm::event::{Event, KeyCode, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};

use super::app::App;
use super::model::{Model, Sweep};
use super::model::{Now, Update};
use super::theme::{ColorChoice, Theme};
use super::{Playback, ScreenArgs, panels};
use crate::event::Setup;
use crate::rules::{Account, Judge, RuleArgs};
use crate::source::{InputInfo, InputKind, Tuning};

const NOISE_DBFS: f64 = -75.0;
const BIN_HZ: f64 = 250.0;
const SWEEP_S: f64 = 0.1;

/// A judge with the demo's calibration, under which 4 W reads -30 dBFS.
pub fn judge(plan: &str) -> Judge {
    #[derive(Parser)]
    struct Flags {
        #[command(flatten)]
        rules: RuleArgs,
    }
    Judge::new(&Flags::parse_from(["cbmon", "--plan", plan]).rules.with_demo_defaults()).unwrap()
}

fn station(frequency_khz: f64, mode: Mode, start_s: f64, end_s: f64, power_dbfs: f64) -> Emission {
    let mut station = Emission::default();
    (station.frequency_hz, station.mode, station.confidence) = (frequency_khz * 1e3, mode, 0.99);
    (station.start_s, station.end_s) = (start_s, end_s);
    (station.speech, station.carrier_found) = (mode.is_voice(), true);
    (station.power_dbfs, station.snr_db) = (power_dbfs, power_dbfs - NOISE_DBFS);
    if mode == Mode::Fm {
        (station.deviation_hz, station.ctcss_hz) = (Some(1800.0), Some(88.5));
    }
    station
}

/// By 4 s, one station on channel 19 and one with too much power have ended, and three are on the air.
fn traffic() -> Vec<Emission> {
    vec![
        station(27_185.0, Mode::Fm, 0.5, 1.5, -45.0),
        station(27_325.0, Mode::Am, 1.0, 2.0, -18.0),
        station(27_185.1, Mode::Fm, 2.0, 9.0, -40.0),
        station(27_095.0, Mode::Fm, 3.0, 9.0, -42.0),
        station(27_275.0, Mode::Usb, 2.5, 9.0, -50.0),
    ]
}

struct Bench {
    app: App,
    theme: Theme,
    size: (u16, u16),
    stations: Vec<Emission>,
    next_id: u64,
}

impl Bench {
    fn new(kind: InputKind, plan: &str) -> Self {
        let (judge, recording) = (judge(plan), kind == InputKind::Recording);
        let input = InputInfo {
            kind,
            name: "roof\u{1b}[2J".into(),
            format: "cu8".into(),
            tuning: Tuning { sample_rate_hz: 2.4e6, center_hz: 27.8e6, gain_db: Some(29.7), ..Tuning::default() },
            start_utc: "2026-03-01T12:00:00Z".parse().ok(),
            end_s: recording.then_some(600.0),
            ..crate::source::demo::open().info()
        };
        let model = Model::new(Setup { version: "0", input, settings: Account(&judge).settings() }, judge);
        let args = ScreenArgs { playback: recording.then(Playback::default), ..ScreenArgs::default() };
        let theme = Theme { colors: ColorChoice::Truecolor, ascii: false };
        Self { app: App::new(model, &args), theme, size: (80, 24), stations: traffic(), next_id: 1 }
    }

    /// Four seconds into `traffic`, on a radio.
    fn busy() -> Self {
        let mut bench = Self::new(InputKind::Radio, "cept");
        bench.play(0.0, 4.0);
        bench
    }

    fn sized(self, columns: u16, rows: u16) -> Self {
        Self { size: (columns, rows), ..self }
    }

    /// Feeds the screen one unbroken stretch, and leaves it open.
    fn play(&mut self, from_s: f64, to_s: f64) {
        let mut stations = self.stations.clone();
        stations.retain(|station| station.end_s > from_s);
        for station in &mut stations {
            (station.id, station.start_s) = (self.next_id, station.start_s.max(from_s));
            self.next_id += 1;
        }
        for step in 1..=((to_s - from_s) / SWEEP_S).round() as u32 {
            let (model, time_s) = (&mut self.app.model, from_s + (f64::from(step) - 0.01) * SWEEP_S);
            let ended: Vec<_> = stations.extract_if(.., |station| station.end_s <= time_s).collect();
            let mut on_air: Vec<_> = stations.iter().filter(|station| station.start_s < time_s).cloned().collect();
            on_air.iter_mut().for_each(|station| station.end_s = time_s);
            let now = Now {
                time_s,
                since_s: from_s,
                observed_hz: Some(model.dial.watched_hz.clone()),
                ongoing: on_air.iter().map(|station| model.judge.judge(station, None)).collect(),
                noise_dbfs: vec![Some(NOISE_DBFS); model.dial.spots.len()],
                peak: 0.1,
                ..Now::default()
            };
            model.take(Update::Swept(Box::new(now), sweep(model, time_s, &on_air)));
            for station in ended {
                model.take(Update::Ended(Box::new(model.judge.judge(&station, None))));
            }
            self.app.tick();
        }
    }

    /// Ends the stretch, and with it what is on the air.
    fn interrupt(&mut self) {
        let cut_short = self.app.model.on_air.clone();
        self.app.model.take(Update::Interrupted);
        cut_short.into_iter().for_each(|over| self.app.model.take(Update::Ended(Box::new(over.transmission))));
    }

    fn draw(&mut self) -> Buffer {
        let mut terminal = Terminal::new(TestBackend::new(self.size.0, self.size.1)).unwrap();
        terminal.draw(|frame| panels::draw(&mut self.app, &self.theme, frame.buffer_mut())).unwrap();
        terminal.backend().buffer().clone()
    }

    fn lines(&mut self) -> Vec<String> {
        let buffer = self.draw();
        let rows = buffer.content.chunks(usize::from(self.size.0).max(1));
        rows.map(|row| row.iter().map(|cell| cell.symbol()).collect()).collect()
    }

    /// The column and row at which `text` first stands.
    fn find(&mut self, text: &str) -> Option<(u16, u16)> {
        let lines = self.lines();
        lines.iter().zip(0..).find_map(|(line, y)| Some((line[..line.find(text)?].chars().count() as u16, y)))
    }

    #[track_caller]
    fn shows(&mut self, texts: &[&str]) -> &mut Self {
        let screen = self.lines().join("\n");
        texts.iter().for_each(|text| assert!(screen.contains(text), "'{text}' is not on the screen:\n{screen}"));
        self
    }

    #[track_caller]
    fn hides(&mut self, text: &str) -> &mut Self {
        let screen = self.lines().join("\n");
        assert!(!screen.contains(text), "'{text}' is on the screen:\n{screen}");
        self
    }

    fn press(&mut self, keys: &str) -> &mut Self {
        for key in keys.chars() {
            self.draw();
            let code = match key {
                '\r' => KeyCode::Enter,
                '\u{1b}' => KeyCode::Esc,
                letter => KeyCode::Char(letter),
            };
            self.app.handle(&Event::Key(code.into()));
        }
        self
    }

    fn point(&mut self, kind: MouseEventKind, (column, row): (u16, u16)) {
        self.app.handle(&Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE }));
    }

    fn click_on(&mut self, text: &str) -> &mut Self {
        let place = self.find(text).unwrap();
        self.point(MouseEventKind::Down(MouseButton::Left), place);
        self
    }

    fn selected(&self) -> &str {
        &self.app.model.dial.spots[self.app.selected].label
    }
}

/// Flat noise, with SSB as a block of speech beside its carrier and every other mode as one line.
fn sweep(model: &Model, time_s: f64, on_air: &[Emission]) -> Sweep {
    let first_hz = *model.dial.watched_hz.start();
    let bin_at = |frequency_hz: f64| ((frequency_hz - first_hz) / BIN_HZ).round() as usize;
    let linear = |dbfs: f64| 10f64.powf(dbfs / 10.0) as f32;
    let mut power = vec![linear(NOISE_DBFS) * (BIN_HZ / 10e3) as f32; bin_at(*model.dial.watched_hz.end())];
    for station in on_air {
        let (low_hz, high_hz) = match station.mode {
            Mode::Usb => (500.0, 2700.0),
            Mode::Lsb => (-2700.0, -500.0),
            _ => (0.0, 0.0),
        };
        let bins = &mut power[bin_at(station.frequency_hz + low_hz)..=bin_at(station.frequency_hz + high_hz)];
        let each = linear(station.power_dbfs) / bins.len() as f32;
        bins.iter_mut().for_each(|bin| *bin += each);
    }
    Sweep::new(time_s, first_hz, BIN_HZ, &power, &model.dial)
}
