//! Who may ask: only by a name of ours, only from our own page, and from another machine only with the token.

use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::header::{AUTHORIZATION, CACHE_CONTROL, COOKIE, HOST, ORIGIN, SET_COOKIE, WWW_AUTHENTICATE};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use subtle::ConstantTimeEq;

/// As long as browsers allow.
const COOKIE_DAYS: u32 = 400;
const ON_EVERY_ANSWER: [(&str, &str); 5] = [
    (
        "content-security-policy",
        "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    ),
    ("cross-origin-resource-policy", "same-origin"),
    ("referrer-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("x-frame-options", "DENY"),
];

pub struct Guard {
    own_names: Vec<String>,
    /// Those of `--web-host`, which a proxy may leave in `Origin` while it rewrites `Host`.
    proxy_names: Vec<String>,
    token: Option<String>,
    /// A browser shares cookies between ports.
    cookie_name: String,
}

type Refusal = (StatusCode, &'static str);

fn header<'a>(headers: &'a HeaderMap, name: &HeaderName) -> Option<&'a str> {
    headers.get(name).map(|value| value.to_str().unwrap_or("?"))
}

impl Guard {
    pub fn new(own_names: Vec<String>, proxy_names: Vec<String>, token: Option<String>, port: u16) -> Self {
        Self { own_names, proxy_names, token, cookie_name: format!("cbmon-{port}") }
    }

    /// A name that is not ours may have been pointed at us by another site, to get round the browser's rules.
    fn is_ours(&self, host: &Authority, reached: Option<IpAddr>) -> bool {
        let name = host.host().to_lowercase();
        let ip = name.trim_matches(['[', ']']).parse::<IpAddr>().ok().map(|ip| ip.to_canonical());
        let is_known = name == "localhost"
            || ip.is_some_and(|ip| ip.is_loopback() || Some(ip) == reached)
            || self.own_names.contains(&name)
            || self.proxy_names.contains(&name);
        is_known && !host.as_str().contains('@')
    }

    fn is_our_page(&self, origin: &str, host: &Authority) -> bool {
        let place = origin.strip_prefix("http://").or(origin.strip_prefix("https://"));
        place.and_then(|place| place.parse::<Authority>().ok()).is_some_and(|place| {
            place == *host || (origin.starts_with("https") && self.proxy_names.iter().any(|name| *name == place.host()))
        })
    }

    /// Returns the cookie to set, if the token came in the link.
    fn check(&self, request: &Request) -> Result<Option<String>, Refusal> {
        let headers = request.headers();
        let reached = request.extensions().get::<SocketAddr>().map(|address| address.ip().to_canonical());
        let host = header(headers, &HOST).and_then(|host| host.parse().ok()).filter(|host| self.is_ours(host, reached));
        let host =
            host.ok_or((StatusCode::FORBIDDEN, "cbmon is not known by that name. Give it --web-host NAME.\n"))?;
        let fetched = |what| headers.get(what).map(HeaderValue::as_bytes);
        let is_embedded = matches!(fetched("sec-fetch-site"), Some(b"cross-site" | b"same-site"))
            && fetched("sec-fetch-dest") != Some(b"document");
        if is_embedded || header(headers, &ORIGIN).is_some_and(|origin| !self.is_our_page(origin, &host)) {
            return Err((
                StatusCode::FORBIDDEN,
                "Another site may not use cbmon. For a proxy, give --web-host NAME.\n",
            ));
        }
        let Some(token) = &self.token else {
            // A proxy that rewrites `Host` would let the whole network pass for this machine's user.
            let is_proxied =
                ["forwarded", "x-forwarded-for", "x-real-ip"].into_iter().any(|name| headers.contains_key(name));
            return if is_proxied {
                Err((StatusCode::FORBIDDEN, "Behind a proxy, give cbmon --web-host NAME.\n"))
            } else {
                Ok(None)
            };
        };
        let is_token = |shown: &str| bool::from(shown.as_bytes().ct_eq(token.as_bytes()));
        let query = request.uri().query().unwrap_or_default();
        if query.split('&').filter_map(|pair| pair.strip_prefix("token=")).any(is_token) {
            let by_tls = headers.get("x-forwarded-proto").is_some_and(|scheme| scheme == "https");
            let (name, age_s, secure) = (&self.cookie_name, COOKIE_DAYS * 86_400, if by_tls { "; Secure" } else { "" });
            return Ok(Some(format!("{name}={token}; Path=/; Max-Age={age_s}; HttpOnly; SameSite=Lax{secure}")));
        }
        let cookies = headers.get_all(COOKIE).iter().flat_map(|line| line.to_str().unwrap_or_default().split(';'));
        let cookies = cookies.filter_map(|cookie| cookie.trim().strip_prefix(&self.cookie_name)?.strip_prefix('='));
        let bearer = header(headers, &AUTHORIZATION).and_then(|value| value.strip_prefix("Bearer "));
        match cookies.chain(bearer).any(is_token) {
            true => Ok(None),
            false => Err((StatusCode::UNAUTHORIZED, "Open the link that cbmon printed when it started.\n")),
        }
    }
}

pub async fn admit(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    let (mut response, cookie) = match guard.check(&request) {
        Ok(cookie) => (next.run(request).await, cookie),
        Err((status, text)) => ((status, [(WWW_AUTHENTICATE, "Bearer")], text).into_response(), None),
    };
    let headers = response.headers_mut();
    headers.extend(cookie.and_then(|cookie| Some((SET_COOKIE, HeaderValue::try_from(cookie).ok()?))));
    headers.insert(CACHE_CONTROL, HeaderValue::from_static("no-store"));
    for (name, value) in ON_EVERY_ANSWER {
        headers.insert(name, HeaderValue::from_static(value));
    }
    response
}
