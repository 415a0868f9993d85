//! Who may ask the page for what.

use super::*;

const JSON: &str = "Content-Type: application/json";
const RULING: &str = r#"{"kind": "excluded_channel", "decision": "dismissed"}"#;

fn logged_site() -> Site {
    let site = Site::with(&lawful_then_violation(), 7.0);
    site.analyze(&["--keep-audio"]);
    site
}

#[test]
fn other_sites_are_refused_and_only_a_post_of_json_changes_anything() {
    let site = logged_site();
    let served = site.serve(&[]);
    assert_eq!(served.token, None);
    let reviews = format!("/api/transmissions/1/{}/reviews", served.overs("")[0]["id"]);
    let upgrade = ["Upgrade: websocket", "Connection: Upgrade"];
    for foreign in [
        "Host: cb.example",
        "Host: localhost.cb.example",
        "Host: cb.example@localhost",
        "Host: 192.0.2.1",
        "Origin: http://cb.example",
        "Origin: http://127.0.0.1:1",
        "Origin: null",
        "X-Forwarded-For: 192.0.2.1",
        "Sec-Fetch-Site: cross-site",
    ] {
        for request in
            ["GET /", "GET /api/transmissions", "GET /api/live", "GET /api/events", &format!("POST {reviews}")]
        {
            assert_eq!(served.ask(request, &[foreign, JSON, upgrade[0], upgrade[1]], RULING).status, 403, "{foreign}");
        }
    }
    assert_eq!(served.ask(&format!("GET {reviews}"), &[JSON], RULING).status, 405);
    assert_eq!(served.ask(&format!("POST {reviews}"), &["Content-Type: text/plain"], RULING).status, 415);
    let long = RULING.replace('}', &format!(", \"note\": \"{}\"}}", "é".repeat(2001)));
    assert_eq!(served.ask(&format!("POST {reviews}"), &[JSON], &long).status, 400);
    assert_eq!(served.overs("review=pending").len(), 1);

    let own = ["Host: localhost:9000", "Origin: http://localhost:9000", JSON];
    assert_eq!(served.ask(&format!("POST {reviews}"), &own, RULING).json()["findings"][0]["review"], "dismissed");
    assert!(served.get("/").header("content-security-policy").unwrap().starts_with("default-src 'self'"));
}

#[test]
fn any_other_address_needs_the_token_which_outlasts_a_restart_and_stays_out_of_the_log() {
    let site = Site::new();
    let start = |address: &str| {
        let mut command =
            site.command(&["demo", "--json", "--out", "log", "--web", address, "--web-host", "cb.example"]);
        crate::visitor::Served::start(command.env("XDG_STATE_HOME", site.path("state")).env_remove("STATE_DIRECTORY"))
    };
    let served = start("0");
    let (token, address) = (served.token.clone().unwrap(), served.address.clone());
    for path in ["/", "/main.js", "/api/transmissions", "/api/events", "/?token=", &format!("/?token={}", &token[1..])]
    {
        assert_eq!(served.get(path).status, 401, "{path}");
    }
    let welcome = served.get(&format!("/?token={token}"));
    let cookie = welcome.header("set-cookie").unwrap();
    assert!(welcome.text().contains("<html") && cookie.contains("HttpOnly"));
    let cookie = format!("Cookie: other=1; {}", cookie.split(';').next().unwrap());
    drop(served);

    let served = start(&address);
    let through_proxy = [&*cookie, "Host: cb.example", "Origin: https://cb.example"];
    assert_eq!(served.ask("GET /api/transmissions", &through_proxy, "").status, 200);
    assert_eq!(served.ask("GET /", &[&format!("Authorization: Bearer {token}")], "").status, 200);
    drop(served);
    let database = std::fs::read(site.path("log/cbmon.sqlite")).unwrap();
    assert!(!database.windows(token.len()).any(|bytes| bytes == token.as_bytes()));

    let everywhere = site.serve(&["--web", "0.0.0.0:0"]);
    assert!(everywhere.token.as_ref().is_some_and(|other| *other != token) && everywhere.get("/").status == 401);
    site.write("weak", "1234");
    site.run(&["serve", "log", "--web", "0", "--web-token-file", "weak"]).refused(1, &["weak must hold 16"]);
    site.run(&["serve", "log", "--web", &everywhere.address]).refused(1, &["another address"]);
}

#[test]
fn no_path_reaches_outside_the_log() {
    let site = logged_site();
    let served = site.serve(&[]);
    let url = served.overs("")[1]["audio_url"].as_str().unwrap().to_owned();
    std::fs::write(site.path("private.wav"), served.get(&url).body).unwrap();
    for path in ["/../private.wav", "/%2e%2e/private.wav", "/cbmon.sqlite", "/api/transmissions/1/..%2f1/audio.wav"] {
        assert!(matches!(served.get(path).status, 400 | 404), "{path}");
    }
    std::os::unix::fs::symlink(site.path("private.wav"), site.path("log/audio/link.wav")).unwrap();
    let log = rusqlite::Connection::open(site.path("log/cbmon.sqlite")).unwrap();
    for path in
        ["audio/../../private.wav", site.path("private.wav").to_str().unwrap(), "audio/link.wav", "cbmon.sqlite"]
    {
        log.execute("UPDATE audio SET path = ?", [path]).unwrap();
        assert!(served.get(&url).text().contains("no audio within the log's folder"), "{path}");
    }
}

#[test]
fn the_thirty_third_visitor_is_told_so_and_gets_in_when_one_has_left() {
    let site = logged_site();
    let served = site.serve(&[]);
    let enter = || {
        let (mut stream, mut status) = (served.send("GET /api/events", &[], ""), [0; 12]);
        stream.read_exact(&mut status).unwrap();
        status.ends_with(b"200").then_some(stream)
    };
    let mut visitors: Vec<_> = (0..32).map(|_| enter().unwrap()).collect();
    assert!(served.get("/api/events").text().contains("32 visitors") && served.overs("").len() == 2);
    visitors.pop();
    wait_until(|| enter().is_some());
}
