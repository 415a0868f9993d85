//! A map that needs no network: the route coloured by level, the region and a scale.

use std::ops::Range;

use cbmon_calib::Position;

use super::chart::round_step;
use super::html::{Html, html};
use super::phrases::figure;
use crate::rules::metres;
use crate::station::hunt::{Located, colour};

/// Width and height in pixels.
pub const PRINTED: [f64; 2] = [640.0, 440.0];
const LEGEND_HEIGHT: f64 = 44.0;
const MARGIN: f64 = 26.0;
const LEAST_SPAN_M: f64 = 400.0;
/// A long way to the area would shrink the region to a dot, so no more than this many of its radii are shown.
const MOST_RADII: f64 = 12.0;
const SHADES: u32 = 24;

/// North is up.
struct Sheet {
    width: f64,
    height: f64,
    origin: Position,
    /// Metres north and east of the origin, at the middle.
    middle: [f64; 2],
    metres_a_pixel: f64,
}

impl Sheet {
    fn new(located: &Located, [width, height]: [f64; 2]) -> Option<Self> {
        let sure = located.region.as_ref().filter(|_| located.conclusive);
        let origin =
            located.region.as_ref().map(|region| region.position).or(located.levels.first().map(|it| it.position))?;
        let (radius_m, reach_m) =
            sure.map_or((0.0, f64::INFINITY), |region| (region.radius_95_m, MOST_RADII * region.radius_95_m));
        let places = located.levels.iter().map(|reading| reading.position).chain(located.receiver_now);
        let points =
            places.map(|place| place.metres_from(origin)).filter(|[north, east]| north.hypot(*east) <= reach_m);
        let ends = points.fold([[-radius_m, radius_m]; 2], |ends, point| {
            [0, 1].map(|axis| [ends[axis][0].min(point[axis]), ends[axis][1].max(point[axis])])
        });
        let [tall_m, wide_m] = ends.map(|[low, high]| (high - low).max(LEAST_SPAN_M));
        let metres_a_pixel = (tall_m / (height - 2.0 * MARGIN)).max(wide_m / (width - 2.0 * MARGIN));
        Some(Self { width, height, origin, middle: ends.map(|[low, high]| low.midpoint(high)), metres_a_pixel })
    }

    fn at(&self, place: Position) -> [f64; 2] {
        let [north, east] = place.metres_from(self.origin);
        [
            self.width / 2.0 + (east - self.middle[1]) / self.metres_a_pixel,
            self.height / 2.0 - (north - self.middle[0]) / self.metres_a_pixel,
        ]
    }

    fn route(&self, way: &[Position]) -> Html {
        let mut points: Vec<_> = way.iter().map(|&place| self.at(place)).collect();
        points.dedup_by(|next, kept| (next[0] - kept[0]).hypot(next[1] - kept[1]) < 2.0);
        let points: Html = points.into_iter().map(|[x, y]| html!("{},{} ", x, y)).collect();
        html!(
            "<polyline points=\"{}\" fill=\"none\" stroke=\"#b4bac1\" stroke-width=\"2\" stroke-linejoin=\"round\"/>",
            points
        )
    }

    /// Lines of latitude and longitude, by which it can be laid on a street map.
    fn graticule(&self) -> Html {
        let corner = |side: f64| {
            let half = [self.height, self.width].map(|pixels| side * pixels / 2.0 * self.metres_a_pixel);
            self.origin.moved([self.middle[0] + half[0], self.middle[1] + half[1]]).degrees()
        };
        let (low, high, origin) = (corner(-1.0), corner(1.0), self.origin.degrees());
        let lines = [0, 1].into_iter().filter(|&axis| high[axis] > low[axis]).flat_map(|axis| {
            let step = round_step((high[axis] - low[axis]) / 6.0);
            ((low[axis] / step).ceil() as i64..=(high[axis] / step).floor() as i64).filter_map(move |multiple| {
                let mut degrees = origin;
                degrees[axis] = multiple as f64 * step;
                let label =
                    format!("{:.*}°", (-step.log10()).ceil().max(0.0) as usize, degrees[axis]).replace('-', "−");
                let [x, y] = self.at(Position::new(degrees[0], degrees[1])?);
                let (path, x, y) = if axis == 0 {
                    (html!("M0 {}h{}", y, self.width), 4.0, y - 3.0)
                } else {
                    (html!("M{} 0v{}", x, self.height), x + 3.0, self.height - 4.0)
                };
                Some(html!(
                    "<path d=\"{}\" stroke=\"#e4e8ec\"/><text x=\"{}\" y=\"{}\" font-size=\"10\">{}</text>",
                    path,
                    x,
                    y,
                    label
                ))
            })
        });
        lines.collect()
    }

    fn scale(&self) -> Html {
        let length_m = round_step(70.0 * self.metres_a_pixel);
        let (length, y) = (length_m / self.metres_a_pixel, self.height + 20.0);
        html!(
            "<path d=\"M1 {}v6h{}v-6\" fill=\"none\" stroke=\"#17212b\" stroke-width=\"1.5\"/><text x=\"1\" y=\"{}\">{} · north is up</text>",
            y - 10.0,
            length,
            y + 12.0,
            metres(length_m)
        )
    }
}

fn paint([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn legend(sheet: &Sheet, Range { start, end }: Range<f64>, unit: &str) -> Html {
    let length = (sheet.width - 140.0).min(240.0);
    let (left, step, y) = (sheet.width - length - 1.0, length / f64::from(SHADES), sheet.height + 8.0);
    let shades = (0..SHADES).map(f64::from).map(|shade| {
        let fill = paint(colour(shade / f64::from(SHADES - 1)));
        html!(
            "<rect x=\"{}\" y=\"{}\" width=\"{}\" height=\"9\" fill=\"{}\"/>",
            left + shade * step,
            y,
            step + 0.5,
            fill
        )
    });
    let labels = [
        (left, "start", figure(start.round())),
        (left + length / 2.0, "middle", unit.into()),
        (left + length, "end", figure(end.round())),
    ];
    let labels = labels.map(|(x, anchor, text)| {
        html!("<text x=\"{}\" y=\"{}\" text-anchor=\"{}\">{}</text>", x, y + 24.0, anchor, text)
    });
    shades.chain(labels).collect()
}

/// It is whole without a style sheet. `None` if no reading has a place.
pub fn map(located: &Located, size: [f64; 2]) -> Option<Html> {
    let sheet = Sheet::new(located, size)?;
    let dots = located.coloured_levels();
    let radius = if dots.len() < 30 { 7.0 } else { 3.5 };
    let dots = dots.into_iter().map(|(place, _, colour)| (sheet.at(place), paint(colour)));
    let dots =
        dots.map(|([x, y], fill)| html!("<circle cx=\"{}\" cy=\"{}\" r=\"{}\" fill=\"{}\"/>", x, y, radius, fill));
    let region = located.region.as_ref().map(|region| {
        let [x, y] = sheet.at(region.position);
        let (fill, dashes) = if located.conclusive { ("0.08", "none") } else { ("0", "6 5") };
        html!(
            "<circle cx=\"{}\" cy=\"{}\" r=\"{}\" fill=\"#d7261e\" fill-opacity=\"{}\" stroke=\"#d7261e\" stroke-width=\"2\" \
             stroke-dasharray=\"{}\"/>{}",
            x,
            y,
            region.radius_95_m / sheet.metres_a_pixel,
            fill,
            dashes,
            located.conclusive.then(|| html!("<path d=\"M{} {}h16m-8 -8v16\" stroke=\"#d7261e\" stroke-width=\"2\"/>", x - 8.0, y))
        )
    });
    let receiver = located.receiver_now.map(|place| sheet.at(place)).map(|[x, y]| {
        html!("<circle cx=\"{}\" cy=\"{}\" r=\"7\" fill=\"#fff\" stroke=\"#1b5e9e\" stroke-width=\"4\"/>", x, y)
    });
    Some(html!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" aria-label=\"{}\" viewBox=\"0 0 {} {}\" font-family=\"sans-serif\" \
         font-size=\"11\" fill=\"#56626e\"><rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\
         <svg width=\"{}\" height=\"{}\">{}{}{}{}{}</svg>\
         <rect x=\"0.5\" y=\"0.5\" width=\"{}\" height=\"{}\" fill=\"none\" stroke=\"#9aa3ac\"/>{}{}</svg>\n",
        format!("A map of the readings. {}", located.place),
        sheet.width,
        sheet.height + LEGEND_HEIGHT,
        sheet.width,
        sheet.height,
        sheet.graticule(),
        located.routes.iter().map(|way| sheet.route(way)).collect::<Html>(),
        dots.collect::<Html>(),
        region,
        receiver,
        sheet.width - 1.0,
        sheet.height,
        sheet.scale(),
        legend(&sheet, located.level_range_db(), located.unit),
    ))
}

/// The map as a file of its own; empty if no reading has a place.
pub fn map_svg(located: &Located, size: Option<[f64; 2]>) -> String {
    map(located, size.unwrap_or(PRINTED)).unwrap_or_default().as_str().into()
}
