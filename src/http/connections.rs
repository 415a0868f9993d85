//! Accepts connections, and limits their number, the size of their requests and their idleness.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use axum::Router;
use axum::body::Body;
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinHandle;
use tokio_io_timeout::TimeoutStream;

use super::REQUEST_TIME;

pub const MOST_CONNECTIONS: usize = 128;
const MOST_HEAD_BYTES: usize = 16 << 10;
/// A client that takes nothing for so long has gone.
const STALL_TIME: Duration = Duration::from_secs(30);
/// After a failure to accept, such as for want of file descriptors.
const RETRY_AFTER: Duration = Duration::from_millis(100);

struct Connection {
    task: JoinHandle<()>,
    /// Its latest request was granted.
    in_good_standing: Arc<AtomicBool>,
}

pub async fn accept(listener: TcpListener, routes: Router) {
    let mut open: Vec<Connection> = Vec::new();
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            tokio::time::sleep(RETRY_AFTER).await;
            continue;
        };
        open.retain(|connection| !connection.task.is_finished());
        if open.len() == MOST_CONNECTIONS {
            // Clients that say nothing, or are refused, must not keep the others out.
            let idler = open.iter().position(|connection| !connection.in_good_standing.load(Ordering::Relaxed));
            let Some(oldest) = idler else { continue };
            open.remove(oldest).task.abort();
        }
        let in_good_standing = Arc::default();
        let task = tokio::spawn(attend(stream, routes.clone(), Arc::clone(&in_good_standing)));
        open.push(Connection { task, in_good_standing });
        tokio::task::yield_now().await;
    }
}

/// Each request carries, as a `SocketAddr`, the address of ours at which it arrived.
async fn attend(stream: TcpStream, routes: Router, in_good_standing: Arc<AtomicBool>) {
    let Ok(reached) = stream.set_nodelay(true).and_then(|()| stream.local_addr()) else { return };
    let routes = TowerToHyperService::new(routes);
    let service = service_fn(move |request: hyper::Request<Incoming>| {
        let mut request = request.map(Body::new);
        request.extensions_mut().insert(reached);
        let (response, in_good_standing) = (routes.call(request), Arc::clone(&in_good_standing));
        async move {
            let note = |granted| in_good_standing.store(granted, Ordering::Relaxed);
            response.await.inspect(|response| note(!response.status().is_client_error()))
        }
    });
    let mut stream = TimeoutStream::new(stream);
    stream.set_write_timeout(Some(STALL_TIME));
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(REQUEST_TIME).max_buf_size(MOST_HEAD_BYTES).half_close(true);
    // A client that has gone, or that speaks no HTTP, is its own affair.
    let _ = http.serve_connection(TokioIo::new(Box::pin(stream)), service).with_upgrades().await;
}
