use std::os::unix::fs::FileExt;

use super::*;
use crate::source::Control;

const SDR_SHARP: &str = "SDRSharp_20260314_092653Z_27200000Hz_IQ.wav";

fn sized_chunk(id: &str, size: u32, body: &[u8]) -> Vec<u8> {
    [id.as_bytes(), &size.to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

pub fn chunk(id: &str, body: &[u8]) -> Vec<u8> {
    sized_chunk(id, body.len() as u32, body)
}

/// With SDRconnect's wrong RIFF size, which must not matter.
pub fn riff(chunks: &[Vec<u8>]) -> Vec<u8> {
    sized_chunk("RIFF", 4, &[b"WAVE", &chunks.concat()[..]].concat())
}

fn fmt_body(tag: u16, channels: u16, bits: u16) -> Vec<u8> {
    let frame_bytes = channels * bits / 8;
    let rates = [RATE_HZ, RATE_HZ * u32::from(frame_bytes)].map(u32::to_le_bytes).concat();
    [[tag, channels].map(u16::to_le_bytes).concat(), rates, [frame_bytes, bits].map(u16::to_le_bytes).concat()].concat()
}

pub fn fmt() -> Vec<u8> {
    chunk("fmt ", &fmt_body(1, 2, 16))
}

pub fn data() -> Vec<u8> {
    chunk("data", &stored("ci16"))
}

pub fn data_said_to_be(size: u32) -> Vec<u8> {
    sized_chunk("data", size, &stored("ci16"))
}

pub fn kiwi() -> Vec<u8> {
    let blocks = stored("ci16");
    let blocks = blocks.chunks(2048).flat_map(|block| [chunk("kiwi", &[0; 10]), sized_chunk("data", 2048, block)]);
    riff(&[fmt()].into_iter().chain(blocks).collect::<Vec<_>>())
}

fn auxi(hour: u16, stopped: bool, center_hz: u32, next: &str) -> Vec<u8> {
    let time = [2026, 3, 6, 14, hour, 26, 53, 0].map(u16::to_le_bytes).concat();
    let stop = if stopped { time.clone() } else { vec![0; 16] };
    let mut body = [&time[..], &stop, &center_hz.to_le_bytes(), &[0; 32], next.as_bytes()].concat();
    body.resize(164, 0);
    chunk("auxi", &body)
}

fn console_auxi(attributes: &str) -> Vec<u8> {
    let definition = format!(r#"<Definition RadioCenterFreq="{CENTER_HZ}" {attributes}/>"#);
    let xml = format!("<?xml version=\"1.0\"?><SDR-XML-Root>{definition}</SDR-XML-Root>\r\n\0");
    chunk("auxi", &xml.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>())
}

fn read(chunks: &[Vec<u8>]) -> Heard {
    Folder::with(SDR_SHARP, riff(chunks)).read(SDR_SHARP, "")
}

#[test]
fn every_sample_size_is_read_plain_and_extensible() {
    let kinds = [(1, 8, "cu8"), (1, 16, "ci16"), (1, 24, "ci24"), (1, 32, "ci32"), (3, 32, "cf32"), (3, 64, "cf64")];
    for (tag, bits, format) in kinds {
        let extension = [[22, bits, 3, 0, tag].map(u16::to_le_bytes).concat(), vec![0; 14]].concat();
        for header in [fmt_body(tag, 2, bits), [fmt_body(0xFFFE, 2, bits), extension].concat()] {
            let heard = read(&[chunk("fmt ", &header), chunk("data", &stored(format))]);
            assert_eq!(heard.is_whole(None).info.end_s, Some(0.5));
        }
    }
}

#[test]
fn chunks_around_the_samples_are_not_samples() {
    read(&[chunk("JUNK", &[0; 27]), fmt(), data(), chunk("LIST", b"INFO"), chunk("id3 ", b"x")]).is_whole(None);
    read(&[fmt(), data(), chunk("mine", &[1; 100])]).is_whole(None);
    read(&[data(), fmt()]).is_whole(None);
}

#[test]
fn a_size_that_lies_is_overruled_aloud() {
    for (size, words) in [(0, "wrong"), (u32::MAX, "wrong"), (8000, "wrong"), (0x7FFF_FFF0, "truncated")] {
        read(&[fmt(), data_said_to_be(size)]).is_whole(Some(words));
    }
    let whole = riff(&[fmt(), data()]);
    let cut = Folder::with(SDR_SHARP, &whole[..whole.len() - 3]).read(SDR_SHARP, "");
    assert_eq!(cut.pairs, pairs()[..PAIRS - 1]);
    assert!(cut.notices[0].contains("truncated"));
}

#[test]
fn rf64_takes_its_size_from_ds64_unless_that_was_never_filled_in() {
    let rf64 = |size: u64, trailer| {
        let ds64 = chunk("ds64", &[[0, size, 0].map(u64::to_le_bytes).concat(), vec![0; 4]].concat());
        let content = [b"RF64", &riff(&[ds64, fmt(), data_said_to_be(u32::MAX), trailer])[4..]].concat();
        Folder::with(SDR_SHARP, content).read(SDR_SHARP, "")
    };
    rf64(4 * PAIRS as u64, chunk("LIST", b"INFO")).is_whole(None);
    rf64(0, Vec::new()).is_whole(Some("wrong"));
}

#[test]
fn a_size_that_wrapped_at_4_gib_is_read_to_the_last_sample_and_no_further() {
    let folder = Folder::with(SDR_SHARP, riff(&[fmt(), sized_chunk("data", 4 * PAIRS as u32, &[])]));
    let file = std::fs::File::options().write(true).open(folder.path(SDR_SHARP)).unwrap();
    file.write_all_at(&[stored("ci16"), chunk("LIST", b"INFO")].concat(), 44 + (1 << 32)).unwrap();
    let silence_s = f64::from(1u32 << 30) / f64::from(RATE_HZ);
    let mut source = folder.open(SDR_SHARP, "");
    source.control(Control::Seek { to_s: silence_s });
    let heard = Heard::from(source.as_mut());
    assert_eq!(heard.info.end_s, Some(silence_s + 0.5));
    assert!(heard.pairs == pairs() && heard.notices[0].contains("wrapped"));
}

#[test]
fn kiwisdr_blocks_are_joined_and_can_be_sought_in() {
    let name = "20260314T092653Z_27200000_QTR_iq.wav";
    let folder = Folder::with(name, kiwi());
    assert_eq!(folder.read(name, "").is_whole(None).start().unwrap(), START_UTC);
    assert_eq!(folder.read(name, "--start 0.3").pairs, pairs()[2400..]);
    let uneven = [kiwi()[..3000].to_vec(), kiwi()[3100..].to_vec()].concat();
    Folder::with(name, uneven).refuses(name, "", "damaged");
}

#[test]
fn the_centre_and_the_time_come_from_any_kind_of_sdr_chunk() {
    let perseus = chunk("rcvr", &[CENTER_HZ, 1, 1_773_480_413].map(u32::to_le_bytes).concat());
    let (unix, written) = (console_auxi(r#"UTCSeconds="1773480413""#), console_auxi(r#"UTC="14-03-2026 09:26:53""#));
    for extra in [auxi(9, true, CENTER_HZ, ""), unix, written, perseus] {
        for chunks in [[fmt(), extra.clone(), data()], [fmt(), data(), extra.clone()]] {
            let heard = Folder::with("camião.wav", riff(&chunks)).read("camião.wav", "");
            assert_eq!(heard.is_whole(None).start().unwrap(), START_UTC);
        }
    }
    read(&[fmt(), console_auxi("<"), data()]).is_whole(Some("XML"));
}

#[test]
fn the_header_is_believed_before_the_name_and_a_flag_before_both() {
    let name = "HDSDR_20260314_092653Z_27199kHz_RF.wav";
    let folder = Folder::with(name, riff(&[fmt(), auxi(9, true, CENTER_HZ, ""), data()]));
    folder
        .read(name, "")
        .is_whole(None)
        .says("27.2 MHz, from the WAV header's auxi chunk (the file name says 27.199 MHz)");
    let overridden = folder.read(name, "--center 27185k --rate 16k");
    overridden.says("27.185 MHz, from --center").says("16 kS/s, from --rate (the WAV header says 8 kS/s)");
    assert_eq!((overridden.info.tuning.center_hz, overridden.info.end_s), (27_185e3, Some(0.25)));
}

#[test]
fn local_time_in_an_auxi_chunk_is_not_taken_for_utc() {
    let sdrangel = riff(&[fmt(), auxi(10, false, CENTER_HZ, ""), data()]);
    let named = "x_2026-03-14T09_26_53_000.wav";
    let folder = Folder::with("x.wav", &sdrangel).and(named, &sdrangel);
    assert_eq!(folder.read("x.wav", "").says("--time-zone").start(), None);
    assert_eq!(folder.read("x.wav", "--time-zone +01:00").start().unwrap(), START_UTC);
    assert_eq!(folder.read(named, "").start().unwrap(), START_UTC);
    assert_eq!(read(&[fmt(), auxi(11, true, CENTER_HZ, ""), data()]).start().unwrap(), START_UTC);
}

/// A recording in the files `b.wav`, `c.wav` and `a.wav`, in that order.
fn in_parts(links: [Vec<u8>; 3]) -> Folder {
    let samples = stored("ci16");
    let parts = ["b.wav", "c.wav", "a.wav"].into_iter().zip(links).zip(samples.chunks(6000));
    parts
        .fold(Folder::new(), |folder, ((name, link), part)| folder.and(name, riff(&[fmt(), link, chunk("data", part)])))
}

#[test]
fn parts_are_joined_by_either_kind_of_link_and_listed_once() {
    let forwards = [r"D:\iq\c.wav  ", "a.wav", ""].map(|next| auxi(9, true, CENTER_HZ, next));
    let backwards = ["", r"D:\iq\b.wav", "c.wav"].map(|previous| console_auxi(&format!("PreviousFile=\"{previous}\"")));
    for folder in [in_parts(forwards), in_parts(backwards)] {
        folder.read("b.wav", "").is_whole(None).says("in 3 files");
        assert_eq!(folder.read("b.wav", "--start 0.4").pairs, pairs()[3200..]);
        assert_eq!(folder.listed(), ["b.wav"]);
    }
}

#[test]
fn a_series_may_retune_lack_a_part_or_run_in_a_circle() {
    let links = [(CENTER_HZ, "c.wav"), (27_100_000, "gone.wav"), (CENTER_HZ, "")];
    let heard = in_parts(links.map(|(hz, next)| auxi(9, true, hz, next))).read("b.wav", "");
    assert_eq!((heard.pairs.len(), heard.events), (3000, vec!["1500: to 27100000".to_owned()]));
    assert!(heard.notices[0].contains("gone.wav"));
    let circle = in_parts(["c.wav", "a.wav", "b.wav"].map(|next| auxi(9, true, CENTER_HZ, next)));
    circle.read("b.wav", "").is_whole(None);
    assert_eq!(circle.listed().len(), 1);
}

#[test]
fn either_of_two_tuners_can_be_read() {
    let frames: Vec<u8> = stored("ci16").chunks(4).flat_map(|pair| [&[0; 4], pair].concat()).collect();
    let folder = Folder::with(SDR_SHARP, riff(&[chunk("fmt ", &fmt_body(1, 4, 16)), chunk("data", &frames)]));
    folder.read(SDR_SHARP, "--tuner 2").is_whole(None);
    assert_eq!(folder.read(SDR_SHARP, "").says("tuner: 1 of 2").pairs, [[0, 0]; PAIRS]);
    folder.refuses(SDR_SHARP, "--tuner 3", "no --tuner 3");
}

#[test]
fn what_is_no_iq_wav_is_refused_with_the_cause() {
    let header = |tag, channels, bits| riff(&[chunk("fmt ", &fmt_body(tag, channels, bits)), data()]);
    let cases = [
        (header(1, 1, 16), "audio"),
        (header(1, 3, 16), "3 channels"),
        (header(0x55, 2, 0), "compressed"),
        (header(3, 2, 16), "16 bits"),
        (riff(&[fmt(), chunk("data", &[]), chunk("LIST", b"INFO")]), "empty"),
        (riff(&[data()]), "no `fmt`"),
        (riff(&[fmt()])[..30].to_vec(), "truncated"),
        (riff(&[fmt()]), "truncated"),
        (riff(&[sized_chunk("JUNK", 1 << 30, &[])]), "limit of 16 MiB"),
        (riff(&[sized_chunk("auxi", 1 << 30, &[])]), "limit of 1 MiB"),
        (riff(&vec![chunk("JUNK", &[]); 2000]), "limit of 1000 chunks"),
        (stored("ci16"), "--format"),
    ];
    for (content, words) in cases {
        Folder::with(SDR_SHARP, content).refuses(SDR_SHARP, "", words);
    }
    for name in ["SDRSharp_20260314_092653Z_27200kHz_AF.wav", "audio_27200000Hz_09-26-53_14-03-2026.wav"] {
        Folder::with(name, header(1, 2, 16)).refuses(name, "", "audio, not IQ");
    }
}
