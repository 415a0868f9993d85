//! One page's WebSocket. Text is JSON with a `type`. Binary begins with a byte that says what follows:
//!
//! - 1: the window's serial, then rows of the waterfall, each a little-endian f64 of its time and a byte a column.
//! - 2: a spare byte, then audio: 16 bits at 8 kHz. Nothing is sent while the squelch is shut.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::{Result, ensure};
use axum::extract::State;
use axum::extract::ws::{Message, WebSocket, WebSocketUpgrade};
use axum::response::Response;
use crossbeam_channel::{Receiver, bounded};
use serde::Deserialize;
use serde_json::json;

use super::hub::{Ear, Hub};
use super::rows::Window;
use crate::audio::{Heard, Listener, Listening, Squelch, Target, pcm};
use crate::sync::lock;
use crate::web::app::App;
use crate::web::failure::Answer;

const ROWS: u8 = 1;
const AUDIO: u8 = 2;
const MOST_WISH_BYTES: usize = 1024;
/// By its absence a page knows that it is stale.
const HEARTBEAT: Duration = Duration::from_secs(1);
/// A visitor that is further behind than this loses the older rows, and likewise audio: about a second.
const MOST_ROWS_BEHIND: usize = 24;
const MOST_BLOCKS_BEHIND: usize = 64;
/// Past rows go out in pieces, so that the other visitors are served in between.
const ROWS_A_MESSAGE: usize = 32;

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
enum Wish {
    Window(Window),
    /// To one frequency, to whoever speaks, or with neither to nothing.
    Listen {
        frequency_hz: Option<f64>,
        #[serde(default)]
        scan: bool,
        #[serde(default)]
        open_squelch: bool,
    },
}

struct Hearing {
    wishes: Arc<Mutex<Listening>>,
    audio: Receiver<Vec<f32>>,
    heard: Arc<Mutex<Option<Heard>>>,
    /// What the visitor was last told of.
    told: Option<Heard>,
}

struct Visit {
    socket: WebSocket,
    hub: Arc<Hub>,
    window: Window,
    /// The hub's count of rows when the last was sent.
    rows_sent: u64,
    hearing: Option<Hearing>,
}

pub async fn open(State(app): State<App>, upgrade: WebSocketUpgrade) -> Answer<Response> {
    let seat = app.hub.admit()?;
    let upgrade =
        upgrade.max_message_size(MOST_WISH_BYTES).max_frame_size(MOST_WISH_BYTES).read_buffer_size(MOST_WISH_BYTES);
    Ok(upgrade.on_upgrade(async move |socket| {
        let mut visit = Visit { socket, hub: app.hub, window: Window::default(), rows_sent: 0, hearing: None };
        // However a visit ends, there is nobody to tell.
        let _ = visit.attend().await;
        drop(seat);
    }))
}

impl Visit {
    async fn attend(&mut self) -> Result<()> {
        let hub = Arc::clone(&self.hub);
        let (mut pulse, mut now) = (hub.pulse.subscribe(), hub.now.subscribe());
        let (mut events, mut notices) = (hub.events.subscribe(), hub.notices.subscribe());
        let mut heartbeat = tokio::time::interval(HEARTBEAT);
        heartbeat.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
        let mut has_band = self.greet().await?;
        loop {
            let text = tokio::select! {
                message = self.socket.recv() => match message.transpose()? {
                    Some(Message::Text(text)) => self.grant(serde_json::from_str(&text)?).await.map(|()| None)?,
                    None => return Ok(()),
                    _ => None,
                },
                _ = pulse.changed() => {
                    has_band = has_band || self.greet().await?;
                    self.send_audio().await?;
                    self.send_rows(MOST_ROWS_BEHIND).await.map(|()| None)?
                }
                _ = now.changed() => {
                    heartbeat.reset();
                    Some(now.borrow().clone())
                }
                _ = heartbeat.tick() => Some(now.borrow().clone()),
                line = events.recv() => line.ok(),
                line = notices.recv() => line.ok(),
            };
            if let Some(text) = text {
                self.socket.send(Message::text(&*text)).await?;
            }
        }
    }

    /// Returns whether there is a band to tell of: not for a stored log, nor before the input has begun.
    async fn greet(&mut self) -> Result<bool> {
        let band = self.hub.band.get().map(|(_, band)| band);
        let ended: Vec<_> = lock(&self.hub.past).overs.iter().map(|(_, mark)| mark.clone()).collect();
        let hello = json!({"type": "hello", "band": band, "ended": ended});
        self.socket.send(Message::text(hello.to_string())).await?;
        Ok(band.is_some())
    }

    async fn grant(&mut self, wish: Wish) -> Result<()> {
        match wish {
            Wish::Window(window) => {
                ensure!(window.is_sound(), "no display has such a window");
                (self.window, self.rows_sent) = (window, 0);
                self.send_rows(window.rows.into()).await?;
            }
            Wish::Listen { frequency_hz, scan, open_squelch } => {
                let Some((dial, _)) = self.hub.band.get().filter(|_| self.hub.with_audio) else { return Ok(()) };
                let target = frequency_hz.map(|hz| Target::Spot(dial.nearest(hz))).or(scan.then_some(Target::Scan));
                let squelch = if open_squelch { Squelch::Open } else { Squelch::AnyStation };
                let hearing = self.hearing.get_or_insert_with(|| Hearing::begin(&self.hub));
                *lock(&hearing.wishes) = Listening {
                    target: target.unwrap_or_default(),
                    squelch,
                    volume_percent: 100,
                    ..Listening::default()
                };
            }
        }
        Ok(())
    }

    /// Sends the latest so many of those that were not sent yet, the newest piece first.
    async fn send_rows(&mut self, most: usize) -> Result<()> {
        let rows: Vec<_> = {
            let past = lock(&self.hub.past);
            let unsent = past.count - std::mem::replace(&mut self.rows_sent, past.count);
            let wanted = if self.window.columns == 0 { 0 } else { unsent.min(most as u64) as usize };
            past.rows.range(past.rows.len().saturating_sub(wanted)..).cloned().collect()
        };
        for piece in rows.rchunks(ROWS_A_MESSAGE) {
            let mut message = vec![ROWS, self.window.serial];
            piece.iter().for_each(|row| row.write(&self.window, &mut message));
            self.socket.send(Message::binary(message)).await?;
            self.send_audio().await?;
            tokio::task::yield_now().await;
        }
        Ok(())
    }

    async fn send_audio(&mut self) -> Result<()> {
        let (Some(hearing), Some((dial, _))) = (&mut self.hearing, self.hub.band.get()) else { return Ok(()) };
        let heard = *lock(&hearing.heard);
        if let Some(Heard { spot, mode }) = heard.filter(|heard| hearing.told.replace(*heard) != Some(*heard)) {
            let (label, frequency_hz) = (&dial.spots[spot].label, dial.spots[spot].frequency_hz);
            let message = json!({"type": "heard", "label": label, "frequency_hz": frequency_hz, "mode": mode});
            self.socket.send(Message::text(message.to_string())).await?;
        }
        let blocks: Vec<_> = hearing.audio.try_iter().flatten().collect();
        if blocks.iter().any(|&sample| sample != 0.0) {
            let message: Vec<_> = [AUDIO, 0].into_iter().chain(pcm(&blocks).flat_map(i16::to_le_bytes)).collect();
            self.socket.send(Message::binary(message)).await?;
        }
        Ok(())
    }
}

impl Hearing {
    fn begin(hub: &Hub) -> Self {
        let ((sender, audio), wishes, heard) = (bounded(MOST_BLOCKS_BEHIND), Arc::default(), Arc::default());
        let ear = Ear { listener: Listener::new(Arc::clone(&wishes), sender), visitor: Arc::clone(&heard) };
        let mut waiting = lock(&hub.new_ears);
        // While the radio is lost, nothing takes them away.
        waiting.retain(|ear| Arc::strong_count(&ear.visitor) > 1);
        waiting.push(ear);
        Self { wishes, audio, heard, told: None }
    }
}
