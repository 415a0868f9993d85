//! The page in a browser.
//!
//! The [`guard`] sees every request first. What has ended is read from the log by the [`routes`]; what goes on comes
//! from the pipeline through [`live`]. The page itself is the plain modules of `page/`, which [`assets`] holds.

mod app;
mod args;
mod assets;
#[cfg(test)]
mod benchmarks;
mod failure;
mod guard;
mod live;
mod routes;
mod token;

use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;

use anyhow::{Result, anyhow};
use axum::middleware::from_fn_with_state;

pub use args::WebArgs;

use crate::http::Server;
use crate::pipeline::Sink;
use crate::station::Archive;
use app::App;
use guard::Guard;
use live::{Feed, Hub};

const MOST_LINKS: usize = 3;

/// The page's port, taken before the log is opened so that a mistake in it leaves nothing behind.
pub struct Site {
    server: Server,
    guard: Guard,
    announcement: String,
}

/// The page while it is served.
pub struct Page {
    hub: Arc<Hub>,
    /// Where it is, for the user. It holds the token, so it must stay out of the log.
    pub announcement: String,
}

impl Site {
    /// `None` if no page is wanted.
    pub fn bind(args: &WebArgs) -> Result<Option<Self>> {
        let Some(place) = &args.web else { return Ok(None) };
        let server = Server::bind(place.address).map_err(|error| {
            anyhow!("cannot serve the page at {}: {error}. Give --web another address", place.address)
        })?;
        let (address, is_local) = (server.address, server.address.ip().is_loopback());
        let needs_token = !is_local || !args.web_host.is_empty() || args.web_token_file.is_some();
        let token = needs_token.then(|| token::obtain(args.web_token_file.as_deref(), address.port())).transpose()?;
        let query = token.as_ref().map(|token| format!("?token={token}")).unwrap_or_default();
        let links: Vec<_> = reachable_at(address).iter().map(|address| format!("http://{address}/{query}")).collect();
        let mut announcement = format!("The page is at {}", links.join(" or "));
        if let Some(name) = args.web_host.first() {
            announcement += &format!(" and, through your proxy, at https://{name}/{query}");
        }
        let own_names = place.name.iter().cloned().chain((!is_local).then(names_of_this_machine).into_iter().flatten());
        let guard = Guard::new(own_names.collect(), args.web_host.clone(), token, address.port());
        Ok(Some(Self { server, guard, announcement }))
    }

    /// Serves until the process ends.
    pub fn serve(self, archive: Archive) -> Page {
        let hub = Arc::new(Hub::new(archive.with_audio));
        let routes = routes::all().merge(live::routes()).fallback(assets::serve);
        let routes = routes.with_state(App::new(archive, Arc::clone(&hub)));
        self.server.serve(routes.layer(from_fn_with_state(Arc::new(self.guard), guard::admit)));
        Page { hub, announcement: self.announcement }
    }
}

impl Page {
    /// It comes after the log's, so that an over which a visitor is told of can be looked up.
    pub fn sink(&self) -> Box<dyn Sink> {
        Box::new(Feed::new(Arc::clone(&self.hub)))
    }

    /// Gives the last events a moment to go out.
    pub fn close(self) {
        self.hub.drain();
    }
}

/// Where every address is served: those that another machine can use, if there are any.
fn reachable_at(address: SocketAddr) -> Vec<SocketAddr> {
    if !address.ip().is_unspecified() {
        return vec![address];
    }
    let interfaces = if_addrs::get_if_addrs().unwrap_or_default();
    let usable = interfaces.iter().filter(|interface| !interface.is_loopback() && !interface.is_link_local());
    let mut ips: Vec<_> = usable.map(if_addrs::Interface::ip).filter(|ip| ip.is_ipv4() || address.is_ipv6()).collect();
    ips.sort_by_key(IpAddr::is_ipv6);
    ips.extend(ips.is_empty().then_some(IpAddr::from([127, 0, 0, 1])));
    ips.into_iter().take(MOST_LINKS).map(|ip| SocketAddr::new(ip, address.port())).collect()
}

/// Its own, and the one that multicast DNS gives it.
fn names_of_this_machine() -> [String; 2] {
    let name = rustix::system::uname().nodename().to_string_lossy().to_lowercase();
    [format!("{}.local", name.split('.').next().unwrap_or_default()), name]
}
