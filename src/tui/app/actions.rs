//! What each action does.

use super::{App, OCCUPANCY_PERIODS_S, WATERFALL_SCALES};
use crate::audio::{Listening, Target};
use crate::source::{Control, InputKind};
use crate::text::time::elapsed;
use crate::tui::keys::{Action, Tab, cycled, stepped};
use crate::tui::playback::Mark;
use crate::tui::words;

/// Lines of the waterfall that one key press scrolls by: two rows of the terminal.
const LINES_PER_STEP: i64 = 4;

impl App {
    pub(super) fn act(&mut self, action: Action) {
        self.awaiting_finding = false;
        if self.help && !matches!(action, Action::Down(_)) {
            (self.help, self.scroll) = (false, 0);
            if matches!(action, Action::Help | Action::Back | Action::Enter) {
                return;
            }
        }
        let dial = &self.model.dial;
        match action {
            Action::Quit => self.quitting = true,
            Action::Help => (self.help, self.scroll, self.typing) = (true, 0, false),
            Action::Back if !self.typing && self.replay.over().is_some() => self.replay.skip(),
            Action::Back => self.back(),
            Action::Show(tab) => self.show(tab),
            Action::StepTab(steps) => self.show(cycled(&Tab::ALL, self.tab, steps)),
            Action::Across(steps) if self.tab == Tab::Channels => self.step_slot(steps * self.drawn.grid_rows as isize),
            Action::Across(steps) if self.tab == Tab::Sets => self.sets.step_over(steps),
            Action::Across(steps) => self.select(stepped(self.selected, steps, dial.spots.len())),
            Action::Down(steps) => self.down(steps),
            Action::Select(spot) => self.select(spot),
            Action::NextActive => self.next_active(),
            Action::Inspect(id) => self.inspect(id),
            Action::Zoom(steps) => self.viewport.zoom(steps, dial.spots[self.selected].frequency_hz, dial),
            Action::Pan(quarters) => self.viewport.pan(quarters, dial),
            Action::WholeBand => self.viewport.reset(),
            Action::StepTimeScale(steps) => self.step_time_scale(steps),
            Action::PeakHold => (self.peak_hold, self.model.waterfall.peaks) = (!self.peak_hold, None),
            Action::Pause => self.pause(),
            Action::Enter if self.tab == Tab::Findings => self.go_to_inspected(),
            Action::Enter => self.toggle_target(Target::Spot(self.selected)),
            Action::Scan => self.toggle_target(Target::Scan),
            Action::PlayAgain => self.play_again(),
            Action::CatchUp => self.toggle_catch_up(),
            Action::Decide(decision) => self.begin_review(decision),
            Action::ChooseSet(id) => self.sets.choose(id),
            Action::NameSet | Action::MergeSets | Action::SplitSet => self.begin_edit(action),
            Action::NextMode => self.adjust_sound(Listening::next_mode),
            Action::NextSquelch => self.adjust_sound(Listening::next_squelch),
            Action::Volume(steps) => self.adjust_sound(|listening| listening.step_volume(steps)),
            Action::Priority => {
                let now = if self.listening.toggle_priority(self.selected) { "now" } else { "no longer" };
                self.say(format!("The scan {now} gives priority to {}.", dial.spots[self.selected].name()));
            }
            Action::LockOut => self.lock_out(),
            Action::NextFilter => self.filter.next_threshold(),
            Action::OnlySelected => self.filter.only_selected ^= true,
            Action::Search => {
                self.show(Tab::Findings);
                self.typing = true;
            }
            Action::Bell => {
                self.bell ^= true;
                self.say(if self.bell { "The bell rings at each violation or suspect." } else { "The bell is off." });
            }
            Action::Gain(steps) if self.is_radio() => self.controls.push(Control::StepGain(steps)),
            Action::Gain(_) => self.say("Only a radio has a gain to change."),
            Action::StepSpeed(_) if self.is_radio() => self.say("A radio runs in real time only."),
            Action::StepSpeed(steps) => {
                self.controls.push(self.transport.step_speed(steps));
                self.listening.muted = !self.transport.is_real_time();
            }
            Action::SkipSeconds(_) | Action::SeekTo(_) | Action::NextFinding | Action::PreviousFinding
                if self.transport.playback.is_none() =>
            {
                self.say("Only a recording in a file can seek. ↓ scrolls the waterfall back.");
            }
            Action::SkipSeconds(seconds) => self.act(Action::SeekTo(self.transport.position_s() + seconds)),
            Action::SeekTo(to_s) => {
                self.controls.extend(self.transport.seek(to_s, &self.model.setup.input));
                self.frozen_row = None;
            }
            Action::NextFinding => self.next_finding(),
            Action::PreviousFinding => match self.transport.previous_mark(self.filter.least) {
                Some(mark) => self.jump(mark),
                None => self.say("There is no earlier finding."),
            },
        }
    }

    pub fn is_radio(&self) -> bool {
        self.model.setup.input.kind == InputKind::Radio
    }

    fn show(&mut self, tab: Tab) {
        (self.tab, self.scroll, self.typing) = (tab, 0, false);
    }

    /// Undoes the latest kind of thing that stands between the user and the live band.
    fn back(&mut self) {
        if self.typing || (self.tab == Tab::Findings && !self.filter.search.is_empty()) {
            (self.typing, self.filter.search) = (false, String::new());
        } else if self.notice.take().is_none() && self.sets.marked.take().is_none() {
            if self.tab == Tab::Band && self.frozen_row.take().is_none() {
                self.viewport.reset();
            }
            self.show(Tab::Band);
        }
    }

    fn select(&mut self, spot: usize) {
        self.selected = spot;
        self.viewport.reveal(self.model.dial.spots[spot].frequency_hz, &self.model.dial);
        if let Target::Spot(heard) = &mut self.listening.target {
            *heard = spot;
        }
    }

    fn step_slot(&mut self, steps: isize) {
        let slots = &self.model.dial.slots;
        self.select(slots[stepped(slots.partition_point(|&spot| spot < self.selected), steps, slots.len())]);
    }

    fn next_active(&mut self) {
        let active = self.model.on_air.iter().map(|over| over.spot);
        match active.min_by_key(|&spot| (spot <= self.selected, spot)) {
            Some(spot) => self.select(spot),
            None => self.say("Nobody is on the air."),
        }
    }

    fn down(&mut self, steps: isize) {
        match (self.help, self.tab) {
            (true, _) | (_, Tab::Occupancy | Tab::Status) => {
                self.scroll = stepped(self.scroll, steps, self.drawn.most_scroll + 1);
            }
            (_, Tab::Band) => {
                let kept = self.model.waterfall.kept();
                let row =
                    self.frozen_row.unwrap_or(kept.end - 1) - steps as i64 * LINES_PER_STEP * self.rows_per_line();
                self.frozen_row = Some(row.max(kept.start)).filter(|&row| row < kept.end - 1);
            }
            (_, Tab::Channels | Tab::Meter) => self.step_slot(steps),
            (_, Tab::Sets) => self.sets.step(steps),
            (_, Tab::Findings) => {
                let (overs, chosen) = self.listed();
                let index = stepped(chosen, steps, overs.len());
                self.inspected = overs.get(index).filter(|_| index > 0).map(|over| over.transmission.id);
            }
        }
    }

    fn inspect(&mut self, id: u64) {
        self.show(Tab::Findings);
        self.inspected = Some(id);
    }

    fn go_to_inspected(&mut self) {
        let (overs, chosen) = self.listed();
        let Some((spot, start_s)) = overs.get(chosen).map(|over| (over.spot, over.transmission.start_s)) else {
            return;
        };
        self.controls.extend(self.transport.seek_start_of(start_s, &self.model.setup.input));
        self.select(spot);
        self.frozen_row = None;
        self.show(if self.transport.playback.is_some() { Tab::Band } else { Tab::Meter });
    }

    fn step_time_scale(&mut self, steps: isize) {
        if self.tab == Tab::Occupancy {
            let period_s = cycled(&OCCUPANCY_PERIODS_S, self.occupancy_period_s(self.drawn.occupancy_lines), steps);
            (self.occupancy_period, self.scroll) = (OCCUPANCY_PERIODS_S.iter().position(|&s| s == period_s), 0);
        } else {
            let count = WATERFALL_SCALES.len() as isize;
            self.waterfall_scale = (self.waterfall_scale as isize + steps).rem_euclid(count) as usize;
        }
    }

    /// A radio cannot wait, so only its waterfall stands still.
    fn pause(&mut self) {
        if self.frozen_row.take().is_some() {
            return;
        }
        if self.is_radio() {
            self.frozen_row = Some(self.model.waterfall.kept().end - 1);
        } else if self.transport.at_end() {
            self.act(Action::SeekTo(0.0));
            self.controls.push(self.transport.set_paused(false));
        } else {
            self.controls.push(self.transport.set_paused(!self.transport.paused));
        }
    }

    fn toggle_target(&mut self, target: Target) {
        self.listening.target = if self.listening.target == target { Target::Nothing } else { target };
    }

    fn adjust_sound(&mut self, adjust: impl FnOnce(&mut Listening)) {
        adjust(&mut self.listening);
        self.say(format!("Sound: {}.", words::sound_settings(&self.listening)));
    }

    /// While the scan plays a station it is that one which the user wants to be rid of.
    fn lock_out(&mut self) {
        let heard = self.model.now.heard.filter(|_| self.listening.target == Target::Scan && self.tab != Tab::Channels);
        let spot = heard.map_or(self.selected, |heard| heard.spot);
        let now = if self.listening.toggle_lock_out(spot) { "now" } else { "no longer" };
        self.say(format!("The scan {now} passes over {}.", self.model.dial.spots[spot].name()));
    }

    fn next_finding(&mut self) {
        // Asked first, so that a finding which the scan adds as it ends is not missed.
        let scanning = self.transport.is_scanning();
        match self.transport.next_mark(self.filter.least) {
            Some(mark) => self.jump(mark),
            None if scanning => {
                self.awaiting_finding = true;
                self.say("Looking ahead for the next finding…");
            }
            None => self.say("There is no later finding."),
        }
    }

    fn jump(&mut self, mark: Mark) {
        self.controls.extend(self.transport.seek_start_of(mark.start_s, &self.model.setup.input));
        self.controls.push(self.transport.set_paused(false));
        self.select(self.model.dial.nearest(mark.frequency_hz));
        self.frozen_row = None;
        let (spot, at) = (self.model.dial.spots[self.selected].name(), elapsed(mark.start_s));
        self.say(format!("Finding at {at} on {spot}: {}.", mark.verdict.name()));
    }
}
