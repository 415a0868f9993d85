//! What goes on now. The [`Feed`] leaves it in the [`Hub`] and never waits; each visitor takes what it can carry.

mod feed;
mod hub;
mod rows;
mod socket;

use std::convert::Infallible;

use axum::Router;
use axum::extract::State;
use axum::response::IntoResponse;
use axum::response::sse::{Event, KeepAlive, Sse};
use axum::routing::get;
use tokio::sync::broadcast::error::RecvError;

pub use feed::Feed;
pub use hub::Hub;

use super::app::App;
use super::failure::Answer;

pub fn routes() -> Router<App> {
    Router::new().route("/api/events", get(events)).route("/api/live", get(socket::open))
}

async fn events(State(app): State<App>) -> Answer<impl IntoResponse> {
    let visitor = (app.hub.admit()?, app.hub.events.subscribe());
    let stream = futures_util::stream::unfold(visitor, async |(seat, mut lines)| {
        let event = match lines.recv().await {
            Ok(line) => Event::default().data(&*line),
            Err(RecvError::Lagged(missed)) => Event::default().comment(format!("missed {missed}")),
            Err(RecvError::Closed) => return None,
        };
        Some((Ok::<_, Infallible>(event), (seat, lines)))
    });
    // A client that has left is noticed only when something is sent to it. The header is for nginx.
    let pulse = KeepAlive::new().interval(std::time::Duration::from_secs(3));
    Ok(([("x-accel-buffering", "no")], Sse::new(stream).keep_alive(pulse)))
}
