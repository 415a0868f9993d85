//! An over as a WAV file.

use std::ops::Range;

use axum::Router;
use axum::extract::{Path, State};
use axum::http::header::{ACCEPT_RANGES, CONTENT_RANGE, CONTENT_TYPE, RANGE};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::get;

use super::transmissions::find;
use crate::audio::wav;
use crate::web::app::App;
use crate::web::failure::{Answer, Failure};

pub fn routes() -> Router<App> {
    Router::new().route("/api/transmissions/{run}/{id}/audio.wav", get(audio))
}

async fn audio(State(app): State<App>, Path(key): Path<(i64, u64)>, request: HeaderMap) -> Answer<Response> {
    let file = app.with_log(move |archive, log| {
        let audio = archive.audio(&log, &find(&log, key)?)?;
        Ok(wav(&audio.ok_or_else(|| Failure::not_found("No audio is kept of this transmission."))?)?)
    });
    let (file, headers) = (file.await?, [(CONTENT_TYPE, "audio/wav"), (ACCEPT_RANGES, "bytes")]);
    Ok(match request.get(RANGE).and_then(|range| part(range.to_str().ok()?, file.len())) {
        Some(part) => {
            let place = [(CONTENT_RANGE, format!("bytes {}-{}/{}", part.start, part.end - 1, file.len()))];
            (StatusCode::PARTIAL_CONTENT, headers, place, file[part].to_vec()).into_response()
        }
        None => (headers, file).into_response(),
    })
}

/// Browsers seek by `bytes=FIRST-LAST` and `bytes=FIRST-`. Any other range gets the whole file, as HTTP allows.
fn part(range: &str, length: usize) -> Option<Range<usize>> {
    let (first, last) = range.strip_prefix("bytes=")?.split_once('-')?;
    let end = if last.is_empty() { length } else { last.parse::<usize>().ok()?.saturating_add(1).min(length) };
    Some(first.parse().ok()?..end).filter(|part| !part.is_empty())
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_range_lies_within_the_file_or_is_ignored() {
        let part = |range: &str| super::part(&format!("bytes={range}"), 100);
        assert_eq!(["0-1", "40-", "99-18446744073709551615"].map(part), [Some(0..2), Some(40..100), Some(99..100)]);
        assert_eq!(["100-", "5-2", "-5", "0-1,4-5"].map(part), [None, None, None, None]);
    }
}
