//! The timeline, and the review of its findings.

use axum::extract::{Path, Query, State};
use axum::response::{AppendHeaders, IntoResponse};
use axum::routing::{get, post};
use axum::{Json, Router};
use serde_json::{Value, json};

use crate::station::Archive;
use crate::station::log::{Entry, Log, Ruling, Search, with_reviews};
use crate::web::app::App;
use crate::web::failure::{Answer, Failure};

/// The value of `before`, or of `after`, that gives the next page.
const NEXT_CURSOR: &str = "cbmon-next";

pub fn routes() -> Router<App> {
    Router::new()
        .route("/api/transmissions", get(list))
        .route("/api/transmissions/{run}/{id}", get(one))
        .route("/api/transmissions/{run}/{id}/reviews", post(review))
}

pub fn find(log: &Log, (run, id): (i64, u64)) -> Answer<Entry> {
    log.entry(run, id)?.ok_or_else(|| Failure::not_found("The log has no such transmission."))
}

/// An entry as the page gets it.
pub fn described(archive: &Archive, log: &Log, entry: &Entry, current_run: Option<i64>) -> anyhow::Result<Value> {
    let Entry { cursor, run, station, unfinished, transmission } = entry;
    let audio_url = format!("/api/transmissions/{run}/{}/audio.wav", transmission.id);
    let mut line = with_reviews(&log.connection, *run, transmission)?;
    (line["run"], line["cursor"]) = (json!(run), json!(cursor));
    (line["station"], line["unfinished"]) = (json!(station), json!(unfinished));
    line["audio_url"] = json!(archive.sound(log, entry, current_run)?.map(|_| audio_url));
    Ok(line)
}

async fn list(State(app): State<App>, Query(search): Query<Search>) -> Answer<impl IntoResponse> {
    app.with_log(move |archive, log| {
        let ((entries, next), current_run) = (log.timeline(&search)?, archive.current_run());
        let lines = entries.iter().map(|entry| described(archive, &log, entry, current_run));
        let lines = lines.collect::<anyhow::Result<Vec<_>>>()?;
        Ok((AppendHeaders(next.map(|cursor| (NEXT_CURSOR, cursor))), Json(lines)).into_response())
    })
    .await
}

async fn one(State(app): State<App>, Path(key): Path<(i64, u64)>) -> Answer<Json<Value>> {
    app.with_log(move |archive, log| Ok(Json(described(archive, &log, &find(&log, key)?, archive.current_run())?)))
        .await
}

async fn review(
    State(app): State<App>,
    Path(key): Path<(i64, u64)>,
    Json(ruling): Json<Ruling>,
) -> Answer<Json<Value>> {
    app.with_log(move |archive, log| Ok(archive.decide(&find(&log, key)?, &ruling)?)).await?;
    one(State(app), Path(key)).await
}
