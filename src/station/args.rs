//! The flags of an unattended station.

use std::net::SocketAddr;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use crate::gps::GpsArgs;
use crate::http::parse_address;
use crate::rules::Verdict;
use crate::text::quantity::parse_seconds;
use crate::text::words::parse_size;

/// The shortest leaves a few words after the lead-in; the longest fills the memory set aside for clips.
const CLIP_LENGTHS_S: RangeInclusive<f64> = 4.0..=300.0;
const HOOK_TIMEOUTS_S: RangeInclusive<f64> = 0.1..=3600.0;

/// Flags for what is kept and who is told. The default keeps nothing and tells nobody.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Log, evidence and alerts")]
pub struct StationArgs {
    /// Keep a log and evidence clips in this folder, adding to what is there
    #[arg(long, value_name = "DIR")]
    pub(super) out: Option<PathBuf>,
    /// Which transmissions get a clip [default: violations]
    #[arg(long, value_name = "WHICH")]
    pub(super) clips: Option<ClipChoice>,
    /// Keep and serve no audio. Speech can still be recovered from a clip's IQ: `--clips none` keeps neither
    #[arg(long)]
    pub(super) no_audio: bool,
    /// Store the audio of every over in that folder, at 16 kB a second
    #[arg(long)]
    pub(super) keep_audio: bool,
    /// Of a longer transmission, keep only so much, around the breach
    #[arg(long, value_name = "SECONDS", default_value = "30")]
    #[arg(value_parser = |text: &str| seconds_within(text, CLIP_LENGTHS_S))]
    pub(super) clip_length: f64,
    /// Room for clips and audio, such as 500M or 4G. Old audio and lawful clips go first, and evidence never unannounced
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub(super) quota: Option<u64>,
    /// Serve Prometheus metrics at HOST:PORT; a bare port is served to this machine only
    #[arg(long, value_name = "ADDR", value_parser = parse_address)]
    pub(super) metrics: Option<SocketAddr>,
    /// Run a shell command for each finding, which it gets as JSON on standard input
    #[arg(long, value_name = "COMMAND")]
    pub(super) on_finding: Option<String>,
    /// Run that command for `info` findings too, not only for violations and suspects
    #[arg(long)]
    pub(super) hook_info: bool,
    /// Run a shell command for each over, which it gets as JSON on standard input and as a WAV file at $CBMON_AUDIO
    #[arg(long, value_name = "COMMAND")]
    pub(super) on_transmission: Option<String>,
    /// End either command if it takes longer than this
    #[arg(long, value_name = "SECONDS", default_value = "10")]
    #[arg(value_parser = |text: &str| seconds_within(text, HOOK_TIMEOUTS_S).map(Duration::from_secs_f64))]
    pub(super) hook_timeout: Duration,
    /// Publish overs, findings and health to a broker: mqtt://[USER:PASSWORD@]HOST[:PORT][/TOPIC]
    #[arg(long, value_name = "URL")]
    pub(super) mqtt: Option<String>,
    /// Take options from a TOML file, such as `gain = 30`; the command line overrides it
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    #[command(flatten)]
    pub(super) gps: GpsArgs,
}

impl StationArgs {
    /// The log's folder, which is `fallback` if the user named none.
    pub fn out_or(&mut self, fallback: &std::path::Path) -> PathBuf {
        self.out.get_or_insert_with(|| fallback.into()).clone()
    }

    /// Moves the flags out, and leaves those of a station that keeps nothing and minds `--no-audio` and `--track` too.
    pub fn take(&mut self) -> Self {
        let (no_audio, gps) = (self.no_audio, self.gps.clone());
        std::mem::replace(self, Self { no_audio, gps, ..Self::default() })
    }

    pub fn keeps_log(&self) -> bool {
        self.out.is_some()
    }
}

/// Flags of `analyze` alone: `--report` and SigMF annotations.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Report and annotations")]
pub struct ProductArgs {
    /// Write a report with a waterfall, as one web page
    #[arg(long, value_name = "FILE.html")]
    pub(super) report: Option<PathBuf>,
    /// Write the transmissions as SigMF annotations for other viewers: to a new NAME.sigmf-meta, or into a folder
    #[arg(long, value_name = "PATH")]
    pub(super) annotations: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum ClipChoice {
    None,
    Violations,
    Suspects,
    All,
}

impl ClipChoice {
    /// Whether a transmission whose gravest verdict is `verdict` gets a clip.
    pub fn includes(self, verdict: Option<Verdict>) -> bool {
        match self {
            Self::None => false,
            Self::Violations => verdict >= Some(Verdict::Violation),
            Self::Suspects => verdict >= Some(Verdict::Suspect),
            Self::All => true,
        }
    }
}

fn seconds_within(text: &str, allowed: RangeInclusive<f64>) -> Result<f64, String> {
    let seconds = Some(parse_seconds(text)?).filter(|seconds| allowed.contains(seconds));
    seconds.ok_or_else(|| format!("give {} to {} seconds", allowed.start(), allowed.end()))
}
