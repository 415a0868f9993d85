//! What every route has to hand.

use std::sync::Arc;

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use tokio::sync::Semaphore;

use super::live::Hub;
use crate::station::Archive;
use crate::station::log::Log;
use crate::usage::BadUsage;

#[derive(Clone)]
pub struct App {
    pub archive: Arc<Archive>,
    pub hub: Arc<Hub>,
    /// Work that takes seconds is done one at a time, so that it leaves threads and memory for the rest.
    long_work: Arc<Semaphore>,
}

/// A status, and a sentence that the page shows as it is.
pub struct Failure(pub StatusCode, pub String);

pub type Answer<T> = Result<T, Failure>;

impl Failure {
    pub fn not_found(text: &str) -> Self {
        Self(StatusCode::NOT_FOUND, text.into())
    }
}

impl From<anyhow::Error> for Failure {
    fn from(error: anyhow::Error) -> Self {
        let status = if error.is::<BadUsage>() { StatusCode::BAD_REQUEST } else { StatusCode::INTERNAL_SERVER_ERROR };
        Self(status, format!("{error:#}"))
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        (self.0, self.1 + "\n").into_response()
    }
}

impl App {
    pub fn new(archive: Archive, hub: Arc<Hub>) -> Self {
        Self { archive: Arc::new(archive), hub, long_work: Arc::new(Semaphore::new(1)) }
    }

    /// Works on the log as it is now, on a thread that may wait for the disk.
    pub async fn with_log<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Archive, Log) -> Answer<T> + Send + 'static,
    ) -> Answer<T> {
        let archive = Arc::clone(&self.archive);
        tokio::task::spawn_blocking(move || work(&archive, archive.log()?)).await.map_err(anyhow::Error::from)?
    }

    /// The same, for work that may take seconds.
    pub async fn with_log_at_length<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Archive, Log) -> Answer<T> + Send + 'static,
    ) -> Answer<T> {
        let turn = Arc::clone(&self.long_work).acquire_owned().await.map_err(anyhow::Error::from)?;
        self.with_log(move |archive, log| (work(archive, log), turn).0).await
    }
}
