//! Times each stage and the whole. One element is one second of input, so the throughput that
//! Criterion prints is the multiple of real time on one core.

mod load;

use std::hint::black_box;

use cbmon_dsp::{Analyzer, Config, Demodulator, Downconverter, Frame, Mode, Samples, Splitter, Tuner};
use criterion::{BatchSize, Criterion, Throughput};
use load::{CENTER_HZ, busy_band};

const SECONDS: f64 = 4.0;
const BLOCK: usize = 1 << 17;

fn config(rate_hz: f64) -> Config {
    Config::new(rate_hz, CENTER_HZ, 26_805e3..=27_565e3)
}

fn split(rate_hz: f64, samples: &[[u8; 2]], mut emit: impl FnMut(Frame)) {
    let mut splitter = Splitter::new(&config(rate_hz)).unwrap();
    samples.chunks(BLOCK).for_each(|block| splitter.push(Samples::U8(block), &mut emit));
}

/// Analyses the frames that `feed` gives.
fn analyze(rate_hz: f64, feed: impl FnOnce(&mut dyn FnMut(Frame))) -> Analyzer {
    let mut analyzer = Analyzer::new(&config(rate_hz)).unwrap();
    feed(&mut |frame| analyzer.push(frame, |observation| _ = black_box(observation)));
    analyzer.finish(|observation| _ = black_box(observation));
    analyzer
}

fn by_load(criterion: &mut Criterion, rate_hz: f64, stations: usize) {
    let samples = busy_band(rate_hz, stations, SECONDS, SECONDS);
    let mut frames = Vec::new();
    split(rate_hz, &samples, |frame| frames.push(frame));
    let mut group = criterion.benchmark_group(format!("{} MSps, {stations} stations", rate_hz / 1e6));
    group.throughput(Throughput::Elements(SECONDS as u64));
    group.bench_function("downconverter", |bencher| {
        bencher.iter(|| {
            let (mut downconverter, mut output) = (Downconverter::new(&config(rate_hz)).unwrap(), Vec::new());
            for block in samples.chunks(BLOCK) {
                downconverter.push(Samples::U8(block), black_box(&mut output));
                output.clear();
            }
        });
    });
    group.bench_function("splitter", |bencher| {
        bencher.iter(|| split(rate_hz, &samples, |frame| drop(black_box(frame))))
    });
    group.bench_function("analyzer", |bencher| {
        let run = |frames: Vec<Frame>| analyze(rate_hz, |take| frames.into_iter().for_each(take));
        bencher.iter_batched(|| frames.clone(), run, BatchSize::PerIteration);
    });
    group.bench_function("whole", |bencher| bencher.iter(|| analyze(rate_hz, |take| split(rate_hz, &samples, take))));
}

fn listening(criterion: &mut Criterion) {
    let rate_hz = 2.4e6;
    let analyzer = analyze(rate_hz, |take| split(rate_hz, &busy_band(rate_hz, 10, 2.0, 2.0), take));
    let (history, mut tuner, mut demodulator) = (analyzer.history(), Tuner::narrow(), Demodulator::new(Mode::Fm));
    let second = history.kept().end - 16_000..history.kept().end;
    criterion.benchmark_group("one station").throughput(Throughput::Elements(1)).bench_function(
        "tune and demodulate",
        |bencher| {
            bencher.iter(|| {
                let (mut baseband, mut audio) = (Vec::new(), Vec::new());
                tuner.read(history, 26_965e3, demodulator.half_width_hz(), second.clone(), &mut baseband);
                demodulator.push(&baseband, &mut audio);
                audio
            });
        },
    );
}

fn main() {
    let short = std::time::Duration::from_secs;
    let mut criterion =
        Criterion::default().sample_size(10).warm_up_time(short(1)).measurement_time(short(2)).configure_from_args();
    for (rate_hz, stations) in [(2.4e6, 0), (2.4e6, 10), (2.4e6, 40), (2.048e6, 10), (20e6, 10)] {
        by_load(&mut criterion, rate_hz, stations);
    }
    listening(&mut criterion);
    criterion.final_summary();
}
