//! What the screen is started with.

use super::playback::Playback;
use super::theme::ColorChoice;
use crate::audio::Shelf;
use crate::station::Archive;

/// Flags for the screen and for listening.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Screen")]
pub struct ScreenArgs {
    /// The colours to use; `auto` goes by NO_COLOR, COLORTERM and TERM
    #[arg(long, value_enum, default_value_t, value_name = "WHICH")]
    pub(super) color: ColorChoice,
    /// Draw with ASCII characters only
    #[arg(long)]
    pub(super) ascii: bool,
    /// Ring the terminal's bell at each violation or suspect
    #[arg(long)]
    pub(super) bell: bool,
    /// Start by listening to whichever channel is active
    #[arg(long)]
    pub(super) scan: bool,
    /// Set by `play` for a recording in which the user can seek.
    #[arg(skip)]
    pub playback: Option<Playback>,
}

/// What the screen may use of the station.
#[derive(Default)]
pub struct StationAccess {
    pub shelf: Option<Shelf>,
    pub archive: Option<Archive>,
    /// Says where the page is.
    pub announcement: Option<String>,
}
