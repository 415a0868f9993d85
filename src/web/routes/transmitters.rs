//! Transmitters, the user's edits to them, and where they are.

use axum::extract::{Path, Query, State};
use axum::http::StatusCode;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use serde::Deserialize;
use serde_json::{Value, json};

use super::transmissions::{described, find};
use crate::station::Period;
use crate::station::hunt::{Dossier, Scope, Target, geojson, kml};
use crate::station::log::{Edit, Log, edit};
use crate::station::report::map_svg;
use crate::web::app::App;
use crate::web::failure::{Answer, Failure};

const MOST_LISTED: u32 = 200;
const MAP_PIXELS: (u16, u16) = (280, 1600);

pub fn routes() -> Router<App> {
    Router::new()
        .route("/api/transmitters", get(list).post(change))
        .route("/api/transmitters/{id}", get(one))
        .route("/api/location", get(location))
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Wish {
    /// Only this run of the log.
    run: Option<i64>,
    transmitter: Option<u64>,
    channel: Option<String>,
    format: Format,
    /// Of the map, which comes only if they are given.
    width: Option<u16>,
    height: Option<u16>,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Format {
    #[default]
    Json,
    Geojson,
    Kml,
}

impl Wish {
    fn scope<'a>(&self, log: &'a Log) -> anyhow::Result<Scope<'a>> {
        Scope::new(std::slice::from_ref(log), &Period::ALL, self.run.as_ref().map(std::slice::from_ref))
    }
}

/// A fault of the database is ours; any other is in what was asked for.
fn refused(error: anyhow::Error) -> Failure {
    if error.is::<rusqlite::Error>() {
        error.into()
    } else {
        Failure(StatusCode::UNPROCESSABLE_ENTITY, format!("{error:#}"))
    }
}

async fn list(State(app): State<App>, Query(wish): Query<Wish>) -> Answer<Json<Vec<Dossier>>> {
    app.with_log_at_length(move |_, log| Ok(Json(wish.scope(&log)?.dossiers(MOST_LISTED, 0)?))).await
}

/// With its newest overs, newest first.
async fn one(State(app): State<App>, Path(id): Path<u32>, Query(wish): Query<Wish>) -> Answer<Json<Value>> {
    app.with_log_at_length(move |archive, log| {
        let dossier = wish.scope(&log)?.dossier(0, id.into()).map_err(refused)?;
        let (mut line, current_run) = (json!(dossier), archive.current_run());
        let overs = dossier.transmissions.iter().rev().take(Dossier::TRACED).map(|(row, over)| {
            let mut line = described(archive, &log, &find(&log, log.key_of(*row)?)?, current_run)?;
            line["key_up"] = json!(over.sighting.as_ref().map(|sighting| sighting.clear_trace()));
            Ok(line)
        });
        line["transmissions"] = overs.collect::<Answer<_>>()?;
        Ok(Json(line))
    })
    .await
}

async fn change(State(app): State<App>, Json(wish): Json<Edit>) -> Answer<Json<Value>> {
    app.with_log(move |archive, _| Ok(Json(json!({"done": edit(&archive.folder, &wish).map_err(refused)?})))).await
}

async fn location(State(app): State<App>, Query(wish): Query<Wish>) -> Answer<Response> {
    app.with_log_at_length(move |archive, log| {
        let target = wish.transmitter.map(Target::Transmitter).or(wish.channel.as_deref().map(Target::Channel));
        let target = target.ok_or_else(|| Failure(StatusCode::BAD_REQUEST, "Give transmitter or channel.".into()))?;
        let scope = wish.scope(&log)?;
        let mut located = scope.locate(0, target).map_err(refused)?;
        located.receiver_now = archive.current_run().and_then(|run| scope.last_place(run));
        let file = |media_type: &str, ending: &str, content: String| {
            let name = format!("attachment; filename=cbmon-hunt.{ending}");
            ([(CONTENT_TYPE, media_type.into()), (CONTENT_DISPOSITION, name)], content).into_response()
        };
        Ok(match wish.format {
            Format::Geojson => file("application/geo+json", "geojson", geojson(&[located])),
            Format::Kml => file("application/vnd.google-earth.kml+xml", "kml", kml(&[located])),
            Format::Json => {
                let size = wish.width.zip(wish.height).map(<[u16; 2]>::from);
                let size = size.map(|size| size.map(|pixels| pixels.clamp(MAP_PIXELS.0, MAP_PIXELS.1).into()));
                let mut line = json!(located);
                line["map"] = json!(size.map(|size| map_svg(&located, Some(size))));
                Json(line).into_response()
            }
        })
    })
    .await
}
