//! What the user can do, and which key does it.

use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use crate::station::log::Decision;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tab {
    #[default]
    Band,
    Channels,
    Meter,
    Findings,
    Occupancy,
    Status,
    Sets,
}

impl Tab {
    pub const ALL: [Self; 7] =
        [Self::Band, Self::Channels, Self::Meter, Self::Findings, Self::Occupancy, Self::Status, Self::Sets];
}

/// A number is a count of steps, and its sign their direction: right, down, later, more.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    Quit,
    Help,
    Back,
    Show(Tab),
    StepTab(isize),
    Across(isize),
    Down(isize),
    Select(usize),
    NextActive,
    /// Shows the over with this id in the list.
    Inspect(u64),
    Zoom(isize),
    Pan(isize),
    WholeBand,
    StepTimeScale(isize),
    PeakHold,
    Pause,
    Enter,
    Scan,
    PlayAgain,
    CatchUp,
    Decide(Decision),
    /// Chooses the transmitter with this id.
    ChooseSet(u64),
    NameSet,
    /// Marks a transmitter to compare others with; on one of those, merges the two.
    MergeSets,
    SplitSet,
    NextMode,
    NextSquelch,
    Volume(isize),
    Priority,
    LockOut,
    NextFilter,
    OnlySelected,
    Search,
    Bell,
    Gain(i32),
    SkipSeconds(f64),
    SeekTo(f64),
    StepSpeed(isize),
    NextFinding,
    PreviousFinding,
}

const PAGE: isize = 10;
/// Further than any list is long.
const ALL_THE_WAY: isize = 1 << 20;

pub fn action_of(key: KeyEvent) -> Option<Action> {
    use Action::*;
    use KeyCode::Char;
    if key.modifiers.contains(KeyModifiers::CONTROL) {
        return match key.code {
            Char('c') => Some(Quit),
            Char('u' | 'b') => Some(Down(-PAGE)),
            Char('d' | 'f') => Some(Down(PAGE)),
            _ => None,
        };
    }
    let shifted = key.modifiers.contains(KeyModifiers::SHIFT);
    Some(match key.code {
        Char('q') => Quit,
        Char('?') | KeyCode::F(1) => Help,
        KeyCode::Esc => Back,
        Char(digit @ '1'..='7') => Show(Tab::ALL[digit as usize - '1' as usize]),
        KeyCode::Tab => StepTab(1),
        KeyCode::BackTab => StepTab(-1),
        KeyCode::Left if shifted => Pan(-1),
        KeyCode::Right if shifted => Pan(1),
        Char('H') => Pan(-1),
        Char('L') => Pan(1),
        KeyCode::Left | Char('h') => Across(-1),
        KeyCode::Right | Char('l') => Across(1),
        KeyCode::Up | Char('k') => Down(-1),
        KeyCode::Down | Char('j') => Down(1),
        KeyCode::PageUp => Down(-PAGE),
        KeyCode::PageDown => Down(PAGE),
        KeyCode::Home => Down(-ALL_THE_WAY),
        KeyCode::End => Down(ALL_THE_WAY),
        Char('a') => NextActive,
        Char('+' | '=') => Zoom(1),
        Char('-') => Zoom(-1),
        Char('0') => WholeBand,
        Char('t') => StepTimeScale(1),
        Char('T') => StepTimeScale(-1),
        Char('p') => PeakHold,
        Char(' ') => Pause,
        KeyCode::Enter => Enter,
        Char('s') => Scan,
        Char('r') => PlayAgain,
        Char('R') => CatchUp,
        Char('y') => Decide(Decision::Confirmed),
        Char('d') => Decide(Decision::Dismissed),
        Char('e') => NameSet,
        Char('M') => MergeSets,
        Char('S') => SplitSet,
        Char('m') => NextMode,
        Char('u') => NextSquelch,
        Char('v') => Volume(-1),
        Char('V') => Volume(1),
        Char('*') => Priority,
        Char('x') => LockOut,
        Char('f') => NextFilter,
        Char('c') => OnlySelected,
        Char('/') => Search,
        Char('b') => Bell,
        Char('g') => Gain(-1),
        Char('G') => Gain(1),
        Char(',') => SkipSeconds(-5.0),
        Char('.') => SkipSeconds(5.0),
        Char('<') => SkipSeconds(-60.0),
        Char('>') => SkipSeconds(60.0),
        Char('[') => StepSpeed(-1),
        Char(']') => StepSpeed(1),
        Char('n') => NextFinding,
        Char('N') => PreviousFinding,
        _ => return None,
    })
}

/// The choice `steps` on from `current`, going round at the ends.
pub fn cycled<T: Copy + PartialEq>(choices: &[T], current: T, steps: isize) -> T {
    let index = choices.iter().position(|&choice| choice == current).unwrap_or(0);
    choices[(index as isize + steps).rem_euclid(choices.len() as isize) as usize]
}

/// The index `steps` on from `index` among `count`, stopping at the ends.
pub fn stepped(index: usize, steps: isize, count: usize) -> usize {
    index.saturating_add_signed(steps).min(count.saturating_sub(1))
}
