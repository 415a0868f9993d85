//! Careless clients against a real server on loopback.

use std::io::{Read, Write};
use std::net::TcpStream;

use axum::routing::any;

use super::connections::MOST_CONNECTIONS;
use super::*;

const PLAIN: &str = "GET / HTTP/1.0\r\n\r\n";

fn server() -> SocketAddr {
    let server = Server::bind(parse_address("0").unwrap()).unwrap();
    let address = server.address;
    server.serve(Router::new().route("/", any(async || "served")));
    address
}

fn send(address: SocketAddr, request: &str) -> TcpStream {
    let mut stream = TcpStream::connect(address).unwrap();
    stream.set_read_timeout(Some(9 * REQUEST_TIME)).unwrap();
    stream.write_all(request.as_bytes()).unwrap();
    stream
}

/// All that comes until the server hangs up.
fn answer(mut stream: TcpStream) -> String {
    let mut text = Vec::new();
    let ended = stream.read_to_end(&mut text);
    assert!(!ended.is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock), "it never hung up");
    String::from_utf8(text).unwrap()
}

#[test]
fn a_bare_port_is_loopback() {
    for text in ["9127", ":9127"] {
        assert_eq!(parse_address(text).unwrap().to_string(), "127.0.0.1:9127");
    }
    assert_eq!(parse_address("0.0.0.0:80").unwrap().to_string(), "0.0.0.0:80");
    assert!(parse_address("70000").is_err());
}

#[test]
fn what_is_too_large_is_refused_and_the_next_client_is_served() {
    let address = server();
    let chunked = format!("Transfer-Encoding: chunked\r\n\r\n4001\r\n{}\r\n0", "a".repeat(0x4001));
    let long = format!("Cookie: {}", "a".repeat(40_000));
    for (rest, status) in [("Content-Length: 999999999999999", " 413 "), (&chunked, " 413 "), (&long, " 431 ")] {
        let answer = answer(send(address, &format!("POST / HTTP/1.1\r\nConnection: close\r\n{rest}\r\n\r\n")));
        assert!(answer.contains(status), "{answer}");
    }
    assert!(answer(send(address, PLAIN)).ends_with("served"));
}

#[test]
fn unfinished_requests_keep_nobody_out_and_are_ended() {
    let address = server();
    let mut idlers: Vec<_> = (0..MOST_CONNECTIONS + 20).map(|_| send(address, "GET / HT")).collect();
    let without_body = send(address, "POST / HTTP/1.1\r\nContent-Length: 5000\r\n\r\n");
    assert!(answer(send(address, PLAIN)).ends_with("served"));
    assert!(answer(without_body).contains(" 408 "));
    assert!(!answer(idlers.pop().unwrap()).contains("served"));
}
