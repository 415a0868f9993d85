//! Occupancy, the station's health, and the report.

use axum::extract::{Query, State};
use axum::http::StatusCode;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::IntoResponse;
use axum::routing::get;
use axum::{Json, Router};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::station::Period;
use crate::station::report::{self, Options};
use crate::web::app::App;
use crate::web::failure::{Answer, Failure};

pub fn routes() -> Router<App> {
    Router::new()
        .route("/api/occupancy", get(occupancy))
        .route("/api/station", get(station))
        .route("/api/report", get(download_report))
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Span {
    #[default]
    Hour,
    Day,
    Week,
    Month,
}

#[derive(Deserialize)]
struct OccupancyQuery {
    #[serde(default)]
    span: Span,
}

async fn occupancy(State(app): State<App>, Query(query): Query<OccupancyQuery>) -> Answer<Json<Value>> {
    let (step_minutes, steps) = match query.span {
        Span::Hour => (1, 60),
        Span::Day => (15, 96),
        Span::Week => (120, 84),
        Span::Month => (480, 93),
    };
    app.with_log_at_length(move |_, log| Ok(Json(log.occupancy(step_minutes, steps)?))).await
}

async fn station(State(app): State<App>) -> Answer<Json<Value>> {
    let health = match &app.archive.vitals {
        Some(vitals) => vitals.message().await,
        None => Value::Null,
    };
    // Health matters most when the log cannot be read.
    let run = app.with_log(|_, log| Ok(log.conditions_of_latest_run()?)).await;
    Ok(Json(json!({
        "version": env!("CARGO_PKG_VERSION"),
        "audio": app.archive.with_audio,
        "temporary_log": app.archive.is_temporary,
        "health": health,
        "log_fault": run.as_ref().err().map(|failure| &failure.1),
        "run": run.as_ref().ok(),
    })))
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct ReportQuery {
    from: String,
    to: String,
    title: String,
}

async fn download_report(State(app): State<App>, Query(query): Query<ReportQuery>) -> Answer<impl IntoResponse> {
    let [from, to, title] = [query.from, query.to, query.title].map(|text| Some(text).filter(|text| !text.is_empty()));
    let period = Period::between(from.as_deref(), to.as_deref())?;
    let page = app.with_log_at_length(move |archive, log| {
        let text = report::text(log, &Options { period, title, with_audio: archive.with_audio });
        text.map_err(|error| Failure(StatusCode::UNPROCESSABLE_ENTITY, format!("{error:#}")))
    });
    let headers =
        [(CONTENT_TYPE, "text/html; charset=utf-8"), (CONTENT_DISPOSITION, "attachment; filename=cbmon-report.html")];
    Ok((headers, page.await?))
}
