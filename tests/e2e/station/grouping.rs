//! Which overs share a `transmitter_id`, through the whole signal path.

use std::collections::BTreeMap;

use cbmon_sim::wild::Rig;
use fastrand::Rng;

use super::*;

const CHANNELS_HZ: [f64; 3] = [27_155e3, 27_165e3, CHANNEL_19_HZ];

/// Which rig sent an over, when, where and how strongly.
struct Sent {
    rig: usize,
    start_s: f64,
    channel_hz: f64,
    snr_db: f64,
}

/// Each channel has its own rigs, which take turns.
fn traffic(rigs: &[Rig], turns: usize, random: &mut Rng, snr_db: [f64; 2]) -> (Scene, f64, Vec<Sent>) {
    let (mut scene, mut sent) = (quiet_band(), Vec::new());
    for turn in 0..turns {
        let first = random.usize(..rigs.len());
        for (offset, channel_hz) in CHANNELS_HZ.into_iter().enumerate().take(rigs.len()) {
            let (rig, start_s) = ((first + offset) % rigs.len(), 1.5 + 3.5 * turn as f64 + 0.4 * random.f64());
            let snr_db = snr_db[0] + random.f64() * (snr_db[1] - snr_db[0]);
            scene = scene.with(rigs[rig].over(channel_hz, start_s, 2.0, random.u64(..), |_| snr_db));
            sent.push(Sent { rig, start_s, channel_hz, snr_db });
        }
    }
    (scene, 2.0 + 3.5 * turns as f64, sent)
}

fn id_of(sent: &Sent, lines: &[Value]) -> Option<u64> {
    let is_it = |line: &&Value| {
        (number(&line["start_s"]) - sent.start_s).abs() < 0.3
            && (number(&line["frequency_hz"]) - sent.channel_hz).abs() < 3e3
    };
    lines.iter().find(is_it)?["transmitter_id"].as_u64()
}

#[test]
fn a_set_keeps_its_id_across_channels_and_restarts_and_shares_it_with_no_other() {
    // A pair of one model; another on the first one's frequency; and AM with hum.
    let mut rigs = [Rig::new(120.0, 1), Rig::new(40.0, 1), Rig::new(120.0, 1), Rig::new(-200.0, 2)];
    rigs[2].swing_hz *= -1.0;
    (rigs[3].is_am, rigs[3].hum) = (true, 0.04);
    let (site, mut random, mut ids) = (Site::new(), Rng::with_seed(1), BTreeMap::<_, Vec<_>>::new());
    for _run in 0..2 {
        let (scene, length_s, sent) = traffic(&rigs, 4, &mut random, [25.0, 35.0]);
        let lines = site.analyze_raw(&scene, length_s).lines("transmission");
        sent.iter().for_each(|sent| ids.entry(id_of(sent, &lines)).or_default().push(sent.rig));
    }
    assert!(ids.remove(&None).unwrap_or_default().len() <= 2 && ids.len() <= 5, "{ids:?}");
    assert!(ids.values().all(|rigs| rigs.iter().all(|rig| *rig == rigs[0])), "{ids:?}");
    let listed = site.run(&["transmitters", "log", "--json"]).succeeded().lines("transmitter");
    let humming: Vec<_> = listed.iter().filter(|it| it["marks"].as_str().unwrap().contains("100 Hz hum")).collect();
    assert!(humming.len() == 1 && (number(&humming[0]["offset_hz"]) + 200.0).abs() < 15.0, "{listed:?}");
}

#[test]
fn ssb_a_weak_over_and_one_that_was_on_before_get_no_transmitter() {
    let sideband = Station::new(27_155e3, Signal::Usb(Audio::speech(0))).during(1.5, 2.5).snr_db(30.0);
    let weak = Rig::new(0.0, 1).over(CHANNEL_19_HZ, 1.5, 2.5, 1, |_| 4.0);
    let site = Site::with(&quiet_band().with(sideband).with(weak).with(fm(27_175e3, -1.0, 3.0)), 5.0);
    let lines = site.analyze(&[]).lines("transmission");
    assert!(lines.len() >= 3 && lines.iter().all(|line| line["transmitter_id"].is_null()), "{lines:?}");
}

/// Twelve sets of six models, with crystals that scatter evenly over ±400 Hz. One model has a plain key-up.
fn fleet(random: &mut Rng) -> Vec<Rig> {
    let models = [(); 6].map(|()| random.u64(..));
    let rig = |index: usize| {
        let mut rig = Rig::new(800.0 * random.f32() - 400.0, models[index / 2]);
        if index < 2 {
            (rig.swing_hz, rig.hump_hz) = (0.0, 0.0);
        }
        (rig.is_am, rig.hum) = (index / 2 % 3 == 2, if random.f32() < 0.25 { 0.03 } else { 0.0 });
        rig.tone_hz = (!rig.is_am && random.f32() < 0.15).then_some(88.5);
        rig.beep_hz = (random.f32() < 0.25).then(|| 900.0 + 1400.0 * random.f32());
        rig
    };
    (0..12).map(rig).collect()
}

#[test]
#[ignore = "a benchmark"]
fn how_well_twenty_fleets_are_grouped() {
    // By the weaker over's SNR in tens of dB: pairs of one set, those of them that are joined, and wrong joins.
    let mut pairs = BTreeMap::<_, [u32; 3]>::new();
    for seed in 0..20 {
        let mut random = Rng::with_seed(seed);
        let (scene, length_s, sent) = traffic(&fleet(&mut random), 40, &mut random, [10.0, 40.0]);
        let lines = Site::new().analyze_raw(&scene, length_s).lines("transmission");
        let overs: Vec<_> = sent.iter().map(|sent| (sent, id_of(sent, &lines))).collect();
        for (index, (a, a_id)) in overs.iter().enumerate() {
            for (b, b_id) in &overs[..index] {
                let (is_one, is_joined) = (a.rig == b.rig, a_id.is_some() && a_id == b_id);
                let counts = pairs.entry(a.snr_db.min(b.snr_db) as u32 / 10 * 10).or_default();
                counts
                    .iter_mut()
                    .zip([is_one, is_one && is_joined, !is_one && is_joined])
                    .for_each(|(count, is)| *count += u32::from(is));
            }
        }
    }
    for (snr_db, [all, right, wrong]) in pairs {
        let percent = |part: u32, whole: u32| 100.0 * f64::from(part) / f64::from(whole);
        println!(
            "from {snr_db} dB: {:.1}% of {all} pairs joined; {:.2}% of joins wrong",
            percent(right, all),
            percent(wrong, right + wrong)
        );
    }
}
