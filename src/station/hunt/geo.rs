//! Places, regions, routes and readings for other maps: GeoJSON (RFC 7946) and KML 2.2.

use std::f64::consts::TAU;

use cbmon_calib::{Location, Position};
use html_escape::encode_text;
use serde_json::{Value, json};

use super::Located;
use crate::text::printable;
use crate::text::quantity::rounded;

const CIRCLE_POINTS: u32 = 72;

/// Both formats put the longitude first.
fn coordinates(position: &Position) -> [f64; 2] {
    let [north, east] = position.degrees();
    [east, north].map(|degrees| rounded(degrees, 6))
}

/// Closed, and anticlockwise.
fn circle(region: &Location) -> Vec<Position> {
    let angles = (0..=CIRCLE_POINTS).map(|point| TAU * f64::from(point % CIRCLE_POINTS) / f64::from(CIRCLE_POINTS));
    angles
        .map(|angle| region.position.moved([angle.sin(), angle.cos()].map(|share| share * region.radius_95_m)))
        .collect()
}

impl Located {
    fn ways(&self) -> impl Iterator<Item = &Vec<Position>> {
        self.routes.iter().filter(|way| way.iter().any(|place| *place != way[0]))
    }
}

pub fn geojson(all: &[Located]) -> String {
    let mut features = Vec::new();
    for located in all {
        let mut add = |role: &str, shape: &str, coordinates: Value, mut properties: Value| {
            (properties["role"], properties["transmitter_id"]) = (role.into(), located.transmitter_id.into());
            let geometry = json!({"type": shape, "coordinates": coordinates});
            features.push(json!({"type": "Feature", "geometry": geometry, "properties": properties}));
        };
        let line = |places: &[Position]| places.iter().map(coordinates).collect::<Vec<_>>();
        if let Some(region) = &located.region {
            let about =
                json!({"radius_95_m": located.radius_95_m, "conclusive": located.conclusive, "fill-opacity": 0.15});
            add("region", "Polygon", json!([line(&circle(region))]), about);
            add("place", "Point", json!(coordinates(&region.position)), json!(located));
        }
        located.ways().for_each(|way| add("route", "LineString", json!(line(way)), json!({})));
        for (position, level_db, [red, green, blue]) in located.coloured_levels() {
            let colour = format!("#{red:02x}{green:02x}{blue:02x}");
            let about = json!({"level_db": rounded(level_db, 1), "unit": located.unit, "marker-color": colour, "marker-size": "small"});
            add("reading", "Point", json!(coordinates(&position)), about);
        }
    }
    format!("{}\n", json!({"type": "FeatureCollection", "features": features}))
}

pub fn kml(all: &[Located]) -> String {
    let folders: String = all.iter().map(folder).collect();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<kml xmlns=\"http://www.opengis.net/kml/2.2\"><Document>\n\
         <Style id=\"region\"><LineStyle><color>ff1e26d7</color><width>2</width></LineStyle>\
         <PolyStyle><color>261e26d7</color></PolyStyle></Style>\n{folders}</Document></kml>\n"
    )
}

fn folder(located: &Located) -> String {
    let text = |text: &str| encode_text(&printable(text)).into_owned();
    let list = |places: &[Position]| {
        let pairs: Vec<_> = places.iter().map(coordinates).map(|[east, north]| format!("{east},{north}")).collect();
        format!("<coordinates>{}</coordinates>", pairs.join(" "))
    };
    let (title, mut marks) = (text(&located.title), Vec::new());
    if let Some(region) = &located.region {
        // Viewers take a description for HTML, so it is escaped once for them and once for XML.
        let about = text(&text(&[located.place.as_str(), &located.power, &located.method.join(" ")].join(" ")));
        let hint = if located.conclusive { "" } else { " (a hint only)" };
        marks.push(format!(
            "<name>{title}{hint}</name><description>{about}</description><Point>{}</Point>",
            list(&[region.position])
        ));
        marks.push(format!(
            "<name>95% region</name><styleUrl>#region</styleUrl>\
             <Polygon><outerBoundaryIs><LinearRing>{}</LinearRing></outerBoundaryIs></Polygon>",
            list(&circle(region))
        ));
    }
    marks.extend(
        located
            .ways()
            .map(|way| format!("<name>Route</name><LineString><tessellate>1</tessellate>{}</LineString>", list(way))),
    );
    marks.extend(located.coloured_levels().into_iter().map(|(position, level_db, [red, green, blue])| {
        format!(
            "<description>{level_db:.1} {}</description><Style><IconStyle><color>ff{blue:02x}{green:02x}{red:02x}</color>\
             <scale>0.4</scale></IconStyle></Style><Point>{}</Point>",
            located.unit,
            list(&[position])
        )
    }));
    let marks: String = marks.into_iter().map(|mark| format!("<Placemark>{mark}</Placemark>\n")).collect();
    format!("<Folder><name>{title}</name>\n{marks}</Folder>\n")
}
