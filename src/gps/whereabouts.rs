//! The receiver's place during one run, from the best source that there is.

use std::ops::Range;

use anyhow::{Context, Result, bail};
use cbmon_calib::Position;

use super::live::{Live, News};
use super::{GpsArgs, Track, TrackFile};
use crate::source::{InputInfo, InputKind, Source, Stay};
use crate::usage::BadUsage;

/// Of a live receiver's fixes, some hour's worth is kept.
const MOST_LIVE_FIXES: usize = 4096;
/// An older fix has waited out a gap in the input, and its place in the input's time is not known.
const FRESH_S: f64 = 2.0;
/// A recording that states its place again so soon was made on the move.
const MOVING_S: f64 = 10.0;

/// The source of places that the user named, if any. It outlives a single input.
#[derive(Default)]
pub struct Gps {
    file: Option<TrackFile>,
    live: Option<Live>,
}

#[derive(Default)]
pub struct Whereabouts {
    /// In the input's seconds.
    pub track: Track,
    live: Option<Live>,
    notices: Vec<String>,
}

impl Gps {
    pub fn open(args: &GpsArgs) -> Result<Self> {
        Ok(Self { file: args.track.read()?, live: args.gps.as_ref().map(Live::open).transpose()? })
    }

    /// What the user named comes first, then what the input says, then `home`: the station file's place.
    pub fn during(&mut self, source: &dyn Source, home: Option<[f64; 2]>) -> Result<Whereabouts> {
        let (input, mut notices) = (source.info(), Vec::new());
        let track = if let Some(file) = &mut self.file {
            notices.append(&mut file.notes);
            along(file, &input, &mut notices)?
        } else if self.live.is_some() {
            if input.kind == InputKind::Recording && input.end_s.is_some() {
                bail!(BadUsage("--gps says where you are now, and this is a recording: give --track FILE".into()));
            }
            Track::default()
        } else {
            let at_home = home.map(|degrees| Stay { time_s: 0.0..Track::FOR_EVER_S, degrees });
            staying(&Some(source.stays()).filter(|stays| !stays.is_empty()).unwrap_or(Vec::from_iter(at_home)))
        };
        Ok(Whereabouts { track, live: self.live.clone(), notices })
    }
}

fn along(file: &TrackFile, input: &InputInfo, notices: &mut Vec<String>) -> Result<Track> {
    let start = input.start_utc.with_context(|| {
        format!("{} has no clock, so the track cannot be laid on it: give --recorded-at", input.name)
    })?;
    let (origin_s, time_s) =
        (start.as_duration().as_secs_f64(), input.start_s..input.end_s.unwrap_or(2.0 * Track::FOR_EVER_S));
    let what = if input.kind == InputKind::Recording { "the recording" } else { "this run" };
    notices.extend(file.check(std::slice::from_ref(&(origin_s + time_s.start..origin_s + time_s.end)), what)?);
    Ok(file.part(origin_s, &time_s))
}

fn staying(stays: &[Stay]) -> Track {
    let mut track = Track::default();
    for (index, Stay { time_s, degrees: [north, east] }) in stays.iter().enumerate() {
        let Some(position) = Position::new(*north, *east) else { continue };
        track.push(time_s.start, position, true);
        if stays.get(index + 1).is_none_or(|next| next.time_s.start - time_s.start > MOVING_S) {
            track.stay_until(time_s.end - 1e-3);
        }
    }
    track
}

impl Whereabouts {
    /// Takes in a live receiver's fixes, and returns sentences for the user. Fixes are timed by their arrival, so
    /// neither the computer's clock nor the receiver's needs to be right.
    pub fn advance(&mut self, now_s: f64) -> Vec<String> {
        for news in self.live.iter().flat_map(Live::news) {
            match news {
                News::Fix(position, at, unbroken) if at.elapsed().as_secs_f64() < FRESH_S => {
                    self.track.push(now_s - at.elapsed().as_secs_f64(), position, unbroken);
                }
                News::Fix(..) => {}
                News::Notice(text) => self.notices.push(text),
            }
        }
        if self.live.is_some() && self.track.0.len() > MOST_LIVE_FIXES {
            self.track.0.drain(..MOST_LIVE_FIXES / 4);
        }
        std::mem::take(&mut self.notices)
    }

    /// Where the receiver was in the middle of `time_s`, or failing that at one of its ends.
    pub fn during(&self, time_s: Range<f64>) -> Option<Position> {
        [time_s.start.midpoint(time_s.end), time_s.end, time_s.start]
            .into_iter()
            .find_map(|time_s| self.track.at(time_s))
    }
}
