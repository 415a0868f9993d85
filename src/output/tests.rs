use cbmon_dsp::Mode;
use unicode_width::UnicodeWidthStr;

use super::table::Table;
use crate::event::{Counts, Event, Gap, Setup, SlotOccupancy, Summary};
use crate::rules::{Finding, Kind, Plan, RuleSettings, Transmission, Verdict};
use crate::source::{InputInfo, InputKind, Tuning};
use crate::text::page::Page;

const TERMINAL: Page = Page { columns: Some(80), colour: false };

fn input(kind: InputKind) -> InputInfo {
    InputInfo {
        kind,
        name: "band\u{1b}[2J.wav".into(),
        format: "cs16".into(),
        tuning: Tuning::default(),
        start_utc: "2026-03-14T23:59:50Z".parse().ok(),
        start_s: 0.0,
        end_s: None,
        fingerprint: None,
        overloads: Default::default(),
        provenance: Vec::new(),
    }
}

fn over(start_s: f64, end_s: f64) -> Transmission {
    Transmission {
        start_s,
        end_s,
        label: Some("19".into()),
        frequency_hz: 27_185_120.0,
        mode: Mode::Fm,
        confidence: 0.98,
        power_dbfs: -23.4,
        snr_db: 30.2,
        ..Transmission::default()
    }
}

fn event(transmission: Transmission) -> Event {
    Event::Transmission(Box::new(transmission))
}

/// Of a plan whose slots below `observed_from_hz` were not observed, and whose channel 19 was busy.
fn summary(plan: &str, observed_from_hz: f64) -> Event {
    let slots = Plan::load(plan).unwrap().slots.into_iter().map(|slot| {
        let (observed, busy) = (slot.frequency_hz >= observed_from_hz, slot.label == "19");
        SlotOccupancy {
            excluded: slot.channel.is_none(),
            channel: slot.channel,
            label: slot.label,
            frequency_hz: slot.frequency_hz,
            observed_s: if observed { 10.0 } else { 0.0 },
            occupied_s: if busy { 4.5 } else { 0.0 },
            occupancy: observed.then_some(if busy { 0.45 } else { 0.0 }),
            transmissions: if busy { 2 } else { 0 },
            seconds_by_mode: [(Mode::Fm, 3.0), (Mode::Usb, 1.5)].into_iter().filter(|_| busy).collect(),
        }
    });
    let settings = RuleSettings { plan: plan.into(), ..RuleSettings::default() };
    Event::Summary(Box::new(Summary {
        setup: Setup { version: "1", input: input(InputKind::Recording), settings },
        duration_s: 12.0,
        observed_s: 10.0,
        counts: Counts { transmissions: 2, modes: [(Mode::Fm, 2)].into(), violations: 1, gaps: 1, ..Counts::default() },
        occupancy: slots.collect(),
        notes: vec!["Power was not judged.".into()],
    }))
}

#[test]
fn a_recording_is_listed_in_the_order_of_starting_and_summed_up() {
    let finding = Finding {
        kind: Kind::OverPower,
        verdict: Verdict::Violation,
        measured: None,
        limit: None,
        uncertainty: None,
        threshold: None,
        unit: None,
        rule: "decides 5".into(),
        message: "The station radiates 25 W, which is more than the limit of 4 W allows.".into(),
    };
    let loud =
        Transmission { erp_w: Some(25.0), deviation_hz: Some(1840.0), findings: vec![finding], ..over(1.0, 9.0) };
    let gap = Event::Gap(Gap { start_s: 9.0, end_s: 11.0, cause: "samples lost".into() });
    let mut table = Table::new(TERMINAL, &input(InputKind::Recording), true, None);
    let events = [event(over(2.0, 2.06)), event(loud), gap, summary("cept", 27.1e6)];
    let text: String = events.iter().map(|event| table.add(event)).collect();
    let expected = "     \
     START  LENGTH  CH       MHz  MODE    SURE   dBFS SNR  DETAILS
    0:01.0  8.00 s  19  27.18512  FM       98%  -23.4  30  25 W e.r.p.,
                       dev 1.8 kHz
            VIOLATION  The station radiates 25 W, which is more than the limit
                       of 4 W allows.
    0:02.0  0.06 s  19  27.18512  FM       98%  -23.4  30
    0:09.0  2.00 s  gap, not observed: samples lost

Summary of band\u{fffd}[2J.wav
  Observed   10 s from 2026-03-14 23:59:50 UTC; 1 gap of 2 s in all
  Heard      2 transmissions: 2 FM
  Found      1 violation, no suspect findings under plan cept

    CH       MHz  OCCUPANCY          OVERS  TIME BY MODE
    19    27.185  #####.....  45.0%      2  FM 3 s, USB 1.5 s
  Quiet            12-18, 20-40, 15A, 19A
  Not observed     1-11, 3A, 7A, 11A

  VIOLATION  over power, once, on 19. Rule: decides 5

  - Power was not judged.
";
    assert_eq!(text, expected);
}

#[test]
fn a_radio_is_listed_at_once_by_the_time_of_day() {
    let mut table = Table::new(Page::default(), &input(InputKind::Radio), false, None);
    assert!(table.add(&event(over(1.0, 2.0))).contains("\n2026-03-14\n23:59:51.0  1.00 s"));
    assert!(table.add(&event(over(11.5, 12.0))).starts_with("2026-03-15\n00:00:01.5"));
    assert_eq!(table.add(&event(over(13.0, 14.0))).lines().count(), 1);
}

#[test]
fn rows_do_not_wait_for_the_end_of_a_long_recording() {
    let mut table = Table::new(Page::default(), &input(InputKind::Recording), true, None);
    assert_eq!(table.add(&event(over(1.0, 2.0))), "");
    assert!(table.rows_due(700.0).contains("0:01.0"));
}

#[test]
fn the_fullest_row_fits_80_columns() {
    let mut table = Table::new(TERMINAL, &input(InputKind::Recording), false, None);
    for length_s in [0.06, 59.97, 999.6, 60_000.0, 3e6] {
        let full = Transmission {
            mode: Mode::Usb,
            power_dbfs: -101.5,
            pep_dbfs: Some(-100.0),
            erp_at_least_w: Some(1234.5),
            power_dbm: Some(-100.0),
            s_units: Some("S9+20".into()),
            field_dbuv_m: Some(100.0),
            overload: true,
            ..over(300_000.0, 300_000.0 + length_s)
        };
        let text = table.add(&event(full));
        assert!(text.contains("83:20:00.0") && text.lines().all(|line| line.width() <= 80), "{text}");
    }
}

#[test]
fn two_series_of_channel_numbers_are_kept_apart() {
    let text = Table::new(Page::default(), &input(InputKind::Recording), true, None).add(&summary("uk", 0.0));
    assert!(text.contains("1-18, 20-40, U1-U40, 3A"), "{text}");
}
