//! How a route says no.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};

use crate::usage::BadUsage;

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
