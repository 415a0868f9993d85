//! The files of the page, which are inside the binary. No request names a file on the disk.

use axum::http::header::CONTENT_TYPE;
use axum::http::{Method, Uri};
use axum::response::IntoResponse;

use super::failure::{Answer, Failure};

macro_rules! files {
    ($($path:literal,)*) => { &[$(($path, include_str!(concat!("page/", $path)))),*] };
}

const FILES: &[(&str, &str)] = files![
    "api.js",
    "band/gestures.js",
    "band/marks.js",
    "band/picture.js",
    "band/ruler.js",
    "band/viewport.js",
    "band/waterfall.js",
    "colours.js",
    "dom.js",
    "hunt/key-ups.js",
    "hunt/map.js",
    "hunt/transmitter.js",
    "icon.svg",
    "index.html",
    "link.js",
    "main.js",
    "overs/detail.js",
    "overs/list.js",
    "overs/review.js",
    "sound/bar.js",
    "sound/live.js",
    "sound/replay.js",
    "style/band.css",
    "style/base.css",
    "style/hunt.css",
    "style/overs.css",
    "style/sheets.css",
    "tabs/band.js",
    "tabs/hunt.js",
    "tabs/occupancy.js",
    "tabs/station.js",
    "tabs/timeline.js",
    "words.js",
];

pub async fn serve(method: Method, uri: Uri) -> Answer<impl IntoResponse> {
    let path = uri.path().strip_prefix('/').filter(|path| !path.is_empty()).unwrap_or("index.html");
    let file = FILES.iter().find(|(name, _)| *name == path && method.is_safe());
    let (_, content) = file.ok_or_else(|| Failure::not_found("There is no such page."))?;
    let media_type = match path.rsplit('.').next() {
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/html; charset=utf-8",
    };
    Ok(([(CONTENT_TYPE, media_type)], *content))
}
