//! What each view shows.

use ratatui::style::Color;

use super::*;
use crate::event::Gap;
use crate::tui::theme;

/// The columns in which the newest line of the waterfall holds a signal.
fn lit_columns(bench: &mut Bench) -> Vec<u16> {
    let ((_, y), buffer) = (bench.find("  now").unwrap(), bench.draw());
    let quiet = [theme::heat(0.0), theme::FORBIDDEN];
    (0..bench.size.0).filter(|&x| buffer[(x, y)].symbol() == "▀" && !quiet.contains(&buffer[(x, y)].fg)).collect()
}

fn alone(station: Emission, columns: u16, rows: u16) -> Bench {
    let mut bench = Bench { stations: vec![station], ..Bench::new(InputKind::Radio, "cept") }.sized(columns, rows);
    bench.play(0.0, 1.0);
    bench
}

#[test]
fn the_band_view_has_status_stations_findings_and_keys_at_both_sizes() {
    for (columns, rows) in [(80, 24), (200, 55)] {
        Bench::busy()
            .sized(columns, rows)
            .shows(&["12:00:03", "gain 29.7 dB", "headroom 20 dB", "plan cept", " calibrated", "dBFS", "×", "┃"])
            .shows(&["!FM", "USB", "excluded channel", "over power", "2 violations", "? help", "q quit"])
            .hides("\u{1b}");
    }
}

#[test]
fn all_forty_numbers_are_on_the_ruler_even_at_80_columns() {
    let mut bench = Bench::busy();
    let (_, ticks) = bench.find("┬").unwrap();
    let numbers = bench.lines()[usize::from(ticks) + 1..][..2].join(" ").replace('│', " ");
    for channel in 1..=40 {
        assert!(numbers.split(' ').any(|word| word == channel.to_string()), "{channel} is not in {numbers}");
    }
}

#[test]
fn a_narrow_carrier_survives_every_zoom_and_stands_under_its_number() {
    for (columns, keys) in [(80, ""), (80, "--"), (120, ""), (200, ""), (200, "-"), (200, "+"), (133, "++")] {
        let mut bench = alone(station(27_225.0, Mode::Carrier, 0.0, 9.0, -70.0), columns, 30);
        bench.press("a").press(keys).shows(&["Channel 22"]);
        assert_eq!(lit_columns(&mut bench), [bench.find("▲").unwrap().0], "{columns} columns, {keys}");
    }
}

#[test]
fn zoomed_in_the_sidebands_lie_on_their_own_sides() {
    for (mode, side) in [(Mode::Usb, 1), (Mode::Lsb, -1)] {
        let mut bench = alone(station(27_275.0, mode, 0.0, 9.0, -50.0), 80, 24);
        let (carrier, _) = bench.press("a+++++++").find("▲").unwrap();
        let lit = lit_columns(&mut bench);
        assert!(lit.len() >= 5 && lit.iter().all(|&x| (i32::from(x) - i32::from(carrier)) * side >= 0), "{lit:?}");
    }
}

#[test]
fn a_station_out_of_sight_is_pointed_to_and_can_be_selected() {
    let mut bench = alone(station(27_505.0, Mode::Usb, 0.0, 9.0, -50.0), 80, 24);
    bench.shows(&["!USB▶", "out of band"]).press("a").shows(&["No channel · 27.505 MHz"]).hides("▶");
}

#[test]
fn the_channels_view_holds_every_slot_of_every_plan_at_80_by_24() {
    for plan in ["cept", "de", "uk", "pl", "us"] {
        let mut bench = Bench::new(InputKind::Radio, plan);
        bench.play(0.0, 4.0);
        let screen = bench.press("2").lines().join("\n");
        let words: Vec<_> = screen.split(|letter: char| !letter.is_ascii_alphanumeric()).collect();
        for slot in &bench.app.model.judge.plan().slots {
            assert!(words.contains(&slot.label.as_str()), "{} of {plan} is not in\n{screen}", slot.label);
        }
    }
    let lines = Bench::busy().press("2").lines();
    let nineteen = lines.iter().find_map(|line| line.split_once("▸ 19")).unwrap().1;
    assert!(["FM", "-40", "75%"].iter().all(|text| nineteen.contains(text)), "{nineteen}");
}

#[test]
fn the_meter_view_holds_readings_against_limits_with_tone_and_overs() {
    let mut bench = Bench::busy().sized(100, 30);
    bench.press("3").shows(&["Level on channel 19", "█████", "dBm", "35 dB over the noise", "▲ 5 dB"]);
    bench.shows(&["CTCSS 88.5 Hz", "1.8 kHz", "max 2.0 kHz", "+100 Hz", "max ±600 Hz", "max 4 W", "12:00:00 FM"]);
}

#[test]
fn findings_are_newest_first_explained_and_filtered() {
    let mut bench = Bench::busy();
    bench.press("4").shows(&["on air", "Rule: ", "1 of 2"]);
    assert!(bench.find("excluded channel").unwrap().1 < bench.find("over power").unwrap().1);
    let sentence = bench.app.listed().0[1].transmission.findings[0].message.clone();
    bench.press("j").shows(&["2 of 2", &sentence[..40]]);
    bench.press("/power\r").shows(&["1 of 1"]).hides("excluded channel");
    bench.press("\u{1b}fff").shows(&["Every transmission", " of 5"]);
    bench.press("c").shows(&["on channel 19", " of 2"]).press("/quiet").shows(&["Nothing passes"]);
    assert!(!bench.app.quitting);
}

#[test]
fn occupancy_leaves_out_a_gap_and_the_waterfall_shows_it() {
    let mut bench = Bench::busy().sized(100, 50);
    bench.interrupt();
    bench.app.model.take(Update::Gap(Gap { start_s: 4.0, end_s: 8.0, cause: "unplugged".into() }));
    bench.play(8.0, 10.0);
    bench.shows(&["1 gap", "╱╱╱╱╱╱"]);
    bench.press("5").shows(&["Occupancy over 0:06", "channel 19: 66.", "1s a row", "╱╱╱╱"]);
    bench.press("6").shows(&["Not observed for 4.0 s: unplugged.", "cu8 at 2.4 MS/s"]);
}

#[test]
fn overload_a_lost_radio_and_notices_are_told_in_words() {
    let mut bench = Bench::busy();
    let clipped = Now { time_s: 4.1, clipping: true, ..Now::default() };
    bench.app.model.take(Update::Swept(Box::new(clipped), sweep(&bench.app.model, 4.1, &[])));
    bench.shows(&["OVERLOAD"]);
    bench.app.model.take(Update::Trouble(Some("it was unplugged".into())));
    bench.shows(&["RECONNECTING", "unplugged"]).app.model.take(Update::Trouble(None));
    bench.app.model.take(Update::Notice("The disk is full.".into()));
    bench.app.tick();
    bench
        .hides("RECONNECTING")
        .shows(&["The radio is back. The disk is full."])
        .press("\u{1b}")
        .hides("The disk is full.");
}

#[test]
fn help_has_every_key_on_one_small_page_and_the_signs_below() {
    let mut bench = Bench::busy();
    bench.press("?").shows(&["zoom in", "squelch", "previous finding", "bell", "more gain", "↓ more"]);
    bench.press(&"j".repeat(20)).shows(&["excluded channel"]).press("?").hides("Help");
}

#[test]
fn plainer_terminals_get_only_what_they_can_show_and_lose_no_finding() {
    for (colors, ascii) in [(ColorChoice::Indexed, false), (ColorChoice::Never, false), (ColorChoice::Never, true)] {
        let mut bench = Bench { theme: Theme { colors, ascii }, ..Bench::busy() }.sized(200, 55);
        for view in ["2", "3", "4", "5", "6", "?", "1"] {
            for cell in bench.press(view).draw().content {
                let fits = |color| {
                    if colors == ColorChoice::Never {
                        color == Color::Reset
                    } else {
                        matches!(color, Color::Indexed(16..))
                    }
                };
                assert!(fits(cell.fg) && fits(cell.bg) && (!ascii || cell.symbol().is_ascii()), "{cell:?}");
            }
            let reduced = bench.lines().concat().matches('?').count();
            bench.theme.ascii = false;
            let unknown = bench.lines().concat().matches(['?', '\u{fffd}']).count();
            bench.theme.ascii = ascii;
            assert!(reduced <= unknown, "view {view} has a character with no ASCII form");
        }
        bench.shows(&["!FM", "excluded channel"]);
    }
}

#[test]
fn the_environment_chooses_colours_and_characters() {
    let detect = |choice, variables: &str| {
        let value = |name: &str| variables.split(' ').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='));
        let theme = Theme::from_environment(choice, false, |name| value(name).unwrap_or_default().into());
        (theme.colors, theme.ascii)
    };
    assert_eq!(detect(ColorChoice::Auto, "COLORTERM=truecolor LANG=pt_PT.UTF-8"), (ColorChoice::Truecolor, false));
    assert_eq!(detect(ColorChoice::Auto, "COLORTERM=truecolor NO_COLOR=1"), (ColorChoice::Never, false));
    assert_eq!(detect(ColorChoice::Indexed, "NO_COLOR=1"), (ColorChoice::Indexed, false));
    assert_eq!(detect(ColorChoice::Auto, "LC_ALL=C LANG=de_DE.utf8"), (ColorChoice::Indexed, true));
    assert_eq!(detect(ColorChoice::Auto, "TERM=vt100"), (ColorChoice::Never, true));
}
