//! An HTTP server on a thread of its own, which no client can hold up or fill.

mod connections;
#[cfg(test)]
mod tests;

use std::io;
use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs};
use std::time::Duration;

use axum::Router;
use axum::body::{Body, HttpBody};
use axum::extract::Request;
use axum::http::StatusCode;
use axum::middleware::{Next, from_fn};
use axum::response::{IntoResponse, Response};
use tokio::net::{TcpListener, TcpSocket};
use tokio::runtime::{Builder, Runtime};

const MOST_BODY_BYTES: usize = 16 << 10;
/// For the head of a request, and as long again for its body.
const REQUEST_TIME: Duration = Duration::from_secs(10);
/// Small, so that a slow client's stream is thinned out and does not grow stale in the kernel.
const SEND_BUFFER_BYTES: u32 = 128 << 10;
const BACKLOG: u32 = 256;
/// For work on the disk.
const MOST_BLOCKING_THREADS: usize = 4;

/// A port that is ours, but is not served yet.
pub struct Server {
    listener: TcpListener,
    runtime: Runtime,
    /// With the port that the system chose, if 0 was asked for.
    pub address: SocketAddr,
}

impl Server {
    pub fn bind(address: SocketAddr) -> io::Result<Self> {
        let runtime = Builder::new_current_thread().enable_all().max_blocking_threads(MOST_BLOCKING_THREADS).build()?;
        let listener = runtime.block_on(async {
            let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
            socket.set_reuseaddr(true)?;
            socket.set_send_buffer_size(SEND_BUFFER_BYTES)?;
            socket.bind(address)?;
            socket.listen(BACKLOG)
        })?;
        Ok(Self { address: listener.local_addr()?, listener, runtime })
    }

    /// Serves until the process ends.
    pub fn serve(self, routes: Router) {
        let routes = routes.layer(from_fn(read_body));
        std::thread::spawn(move || self.runtime.block_on(connections::accept(self.listener, routes)));
    }
}

/// Reads the whole body first, so that no route need think of its size or its pace.
async fn read_body(request: Request, next: Next) -> Response {
    let too_large = (StatusCode::PAYLOAD_TOO_LARGE, format!("A request may hold {MOST_BODY_BYTES} bytes.\n"));
    let (head, body) = request.into_parts();
    if body.size_hint().lower() > MOST_BODY_BYTES as u64 {
        return too_large.into_response();
    }
    match tokio::time::timeout(REQUEST_TIME, axum::body::to_bytes(body, MOST_BODY_BYTES)).await {
        Ok(Ok(body)) => next.run(Request::from_parts(head, Body::from(body))).await,
        Ok(Err(_)) => too_large.into_response(),
        Err(_) => (StatusCode::REQUEST_TIMEOUT, "The request was not finished in time.\n").into_response(),
    }
}

/// `HOST:PORT`, or a bare port, which is served to this machine only.
pub fn parse_address(text: &str) -> Result<SocketAddr, String> {
    if let Ok(port) = text.strip_prefix(':').unwrap_or(text).parse() {
        return Ok((Ipv4Addr::LOCALHOST, port).into());
    }
    let address = text.to_socket_addrs().ok().and_then(|addresses| addresses.min_by_key(SocketAddr::is_ipv6));
    address.ok_or_else(|| "give a port such as 9127, or an address and a port such as 0.0.0.0:9127".into())
}
