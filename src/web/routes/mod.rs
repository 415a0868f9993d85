//! The routes that read the log, a file for each subject. Only a POST changes anything.

mod audio;
mod overview;
mod transmissions;
mod transmitters;

use axum::Router;

use super::app::App;

pub fn all() -> Router<App> {
    Router::new()
        .merge(audio::routes())
        .merge(overview::routes())
        .merge(transmissions::routes())
        .merge(transmitters::routes())
}
