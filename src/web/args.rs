//! The flags of the page.

use std::net::SocketAddr;
use std::path::PathBuf;

use crate::http::parse_address;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Page in a browser")]
pub struct WebArgs {
    /// Serve the page at HOST:PORT. A bare port is for this machine only; any other address needs the printed link
    #[arg(long, value_name = "ADDR", value_parser = parse_place)]
    pub(super) web: Option<Place>,
    /// A further name by which the page is reached, such as a TLS proxy's. It too makes the token needed
    #[arg(long, value_name = "NAME", value_parser = parse_name)]
    pub(super) web_host: Vec<String>,
    /// Ask for the token in this file, which is made if there is none [default: one in ~/.local/state/cbmon]
    #[arg(long, value_name = "FILE")]
    pub(super) web_token_file: Option<PathBuf>,
}

#[derive(Clone, Debug)]
pub(super) struct Place {
    pub address: SocketAddr,
    /// The host as it was typed.
    pub name: Option<String>,
}

impl WebArgs {
    pub fn is_wanted(&self) -> bool {
        self.web.is_some()
    }
}

fn parse_place(text: &str) -> Result<Place, String> {
    let name = text.rsplit_once(':').map(|(name, _)| name.to_lowercase()).filter(|name| !name.is_empty());
    Ok(Place { address: parse_address(text)?, name })
}

fn parse_name(text: &str) -> Result<String, &'static str> {
    let name = text.parse::<axum::http::uri::Authority>().ok().filter(|name| name.host() == text);
    name.map(|name| name.host().to_lowercase())
        .ok_or("give a name alone, such as cb.example.org, with no port or https://")
}
