//! A whole hunt on the simulated drive, from the samples to the report and the page.

use serde_json::json;

use super::*;
use crate::visitor::Served;

/// The demo's stations: metres north and east of the town's middle, and watts.
const TRUTH: [([f64; 2], f64); 3] = [([240.0, 170.0], 800.0), ([-190.0, -330.0], 4.0), ([-480.0, 260.0], 3.0)];
const MARKUP: &str = "<img src=x> & co";

fn error_m(location: &Value, metres: [f64; 2]) -> f64 {
    let place = cbmon_calib::Position::new(number(&location["latitude"]), number(&location["longitude"])).unwrap();
    place.distance_m(cbmon_calib::Position::new(38.5, -11.0).unwrap().moved(metres))
}

#[test]
fn the_demos_stations_are_located_and_only_the_loud_one_is_accused() {
    let site = Site::new();
    let locations = site.run(&["demo", "--hunt", "--json", "--out", "log"]).succeeded().lines("location");
    for (location, (metres, erp_w)) in locations.iter().zip(TRUTH) {
        let radius_m = number(&location["radius_95_m"]);
        assert!(error_m(location, metres) < radius_m && radius_m < 600.0, "{location}");
        assert!(number(&location["erp_at_least_w"]) < erp_w, "{location}");
        assert_eq!(location["findings"][0]["verdict"].as_str(), (erp_w > 4.0).then_some("violation"), "{location}");
    }
    assert!(locations.len() >= 3 && locations[3..].iter().all(|other| other["findings"] == json!([])));

    site.run(&["transmitters", "log", "name", "1", MARKUP]).succeeded();
    let files = ["--kml", "hunt.kml", "--geojson", "hunt.geojson", "--map", "hunt.svg"];
    let words = run(site.command(&["locate", "log", "--transmitter-id", "1"]).args(files)).succeeded().stdout;
    assert!(
        [MARKUP, "VIOLATION", "consistent with", "free space", "462 MHz"].iter().all(|word| words.contains(word)),
        "{words}"
    );
    assert!(["hunt.kml", "hunt.svg"].iter().all(|name| roxmltree::Document::parse(&site.read(name)).is_ok()));
    assert_eq!(site.json("hunt.geojson")["features"][1]["properties"]["latitude"], locations[0]["latitude"]);
    site.run(&["locate", "log", "--kml", "log/cbmon.sqlite"]).refused(1, &["overwrite"]);
    site.run(&["locate", "log", "--transmitter-id", "99"]).refused(1, &["no transmitter 99"]);
    let by_channel = site.run(&["locate", "log", "--channel", "26", "--json"]).succeeded().lines("location");
    assert_ne!(by_channel[0]["findings"][0]["verdict"], "violation", "three stations took turns on it");

    site.run(&["report", "log", "--output", "hunt.html"]).succeeded();
    let report = site.read("hunt.html");
    assert!(report.contains("&lt;img src=x&gt;") && !report.contains(MARKUP));
    assert!(report.matches("north is up").count() >= 3 && report.matches("class=trace").count() > 30);
    assert!(report.contains("<p class=lead>1 located transmitter radiated more power than is allowed"));
    for denial in ["No violation was established", "Radiated power was not judged", "There were none"] {
        assert!(!report.contains(denial), "{denial}");
    }

    let page = Served::start(&mut site.command(&["serve", "log", "--web", "0"]));
    let location = page.get("/api/location?transmitter=1&width=400&height=300").json();
    assert!(location["latitude"] == locations[0]["latitude"] && location["map"].as_str().unwrap().starts_with("<svg"));
    let newest = &page.get("/api/transmitters/2").json()["transmissions"][0];
    assert_eq!(newest["key_up"].as_array().unwrap().len(), 64);
    let split = json!({"edit": "split", "id": 2, "overs": [newest["cursor"]]}).to_string();
    let post = |headers: &[&str]| page.ask("POST /api/transmitters", headers, &split).status;
    let as_json = "Content-Type: application/json";
    assert_eq!([post(&[as_json, "Origin: http://other.example"]), post(&[as_json]), post(&[as_json])], [403, 200, 422]);
    assert_eq!(page.get("/api/transmitters").json().as_array().unwrap().len(), locations.len() + 1);
}

#[test]
fn anybodys_readings_give_a_place_or_say_that_they_cannot() {
    let site = Site::new();
    let locate = |level_db: &dyn Fn(f64) -> f64| {
        let row = |step: i32| {
            let [north, east] = [f64::from(step / 40 * 300 - 450), f64::from(step % 40 * 30 - 600)];
            let [latitude, longitude] = cbmon_calib::Position::new(38.5, -11.0).unwrap().moved([north, east]).degrees();
            format!("{latitude}\t{longitude}\t{}\r\n", level_db(north.hypot(east))).replace('.', ",")
        };
        // As a spreadsheet saves "Unicode text".
        let text = format!("\u{feff}Latitude\tLongitude\tLevel (dB)\r\n{}", (0..160).map(row).collect::<String>());
        std::fs::write(site.path("drive.txt"), Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes))).unwrap();
        site.run(&["locate", "drive.txt", "--json"]).succeeded().lines("location").remove(0)
    };
    let found = locate(&|metres| -30.0 * metres.log10());
    assert!(
        error_m(&found, [0.0; 2]) < 50.0 && found["conclusive"] == true && found["erp_at_least_w"].is_null(),
        "{found}"
    );
    let flat = locate(&|_| -90.0);
    assert!(flat["conclusive"] == false && flat["place"].as_str().unwrap().contains("cannot tell"), "{flat}");
}
