//! WAV and RF64, whose sizes are often wrong.

use anyhow::{Context, Result, bail, ensure};

use super::fields::{array, known, u16_at, u32_at, u64_at};
use super::{Audio, Bytes, Claims, Description, ENDLESS, Framing, SampleFormat, Segment, auxi};

const CHUNK_HEADER_BYTES: u64 = 8;
/// Real headers are a few kilobytes in fewer than ten chunks.
const LONGEST_HEADER_BYTES: u64 = 16 << 20;
const MOST_CHUNKS: usize = 1000;
const LONGEST_PARSED_CHUNK_BYTES: u64 = 1 << 20;
/// What a size wraps at.
const FOUR_GIB: u64 = 1 << 32;
/// A `kiwi` chunk of ten bytes, and the header of the `data` chunk after it.
const KIWI_SKIP_BYTES: u64 = 26;
const TRAILERS: [&[u8]; 10] =
    [b"LIST", b"id3 ", b"ID3 ", b"auxi", b"JUNK", b"cue ", b"bext", b"PEAK", b"iXML", b"smpl"];

pub fn is_wav(head: &[u8]) -> bool {
    matches!(head.first_chunk(), Some(b"RIFF" | b"RF64" | b"BW64"))
}

/// Whether `bytes` begin with one of the chunks that programs put after the samples.
pub fn is_trailer(bytes: &[u8]) -> bool {
    TRAILERS.iter().any(|id| bytes.starts_with(id))
}

pub fn describe(input: &mut dyn Bytes) -> Result<Description> {
    let head = input.at(0, 12)?;
    ensure!(head.len() == 12, "the file is truncated: it ends inside its WAV header");
    ensure!(&head[8..] == b"WAVE", "this RIFF file is no WAV");
    let mut walk = Walk { description: Description::of(Vec::new()), stated_bytes: None, kiwi: false, format: None };
    walk.chunks(input)?;
    let Walk { mut description, format, .. } = walk;
    ensure!(!description.segments.is_empty(), "the file is truncated or damaged: it has no WAV `data` chunk");
    let (claims, tuners) = format.context("the WAV header is damaged: it has no `fmt` chunk")?;
    description.claims.insert(0, claims);
    description.tuners = tuners;
    Ok(description)
}

struct Walk {
    description: Description,
    /// The size of the samples according to RF64's `ds64` chunk.
    stated_bytes: Option<u64>,
    kiwi: bool,
    format: Option<(Claims, usize)>,
}

impl Walk {
    /// The RIFF size is ignored, because several recorders get it wrong.
    fn chunks(&mut self, input: &mut dyn Bytes) -> Result<()> {
        let mut offset = 12;
        for _ in 0..MOST_CHUNKS {
            let after_samples = !self.description.segments.is_empty();
            ensure!(after_samples || offset < LONGEST_HEADER_BYTES, "the WAV header is over the limit of 16 MiB");
            let Some((id, mut size)) = chunk_header(input, offset)? else { return Ok(()) };
            let body = offset + CHUNK_HEADER_BYTES;
            match &id {
                b"data" if after_samples => {
                    self.warn("The WAV file has a second `data` chunk, which is not read.");
                    return Ok(());
                }
                b"data" => match self.samples(input, body, size)? {
                    Some(bytes) => size = bytes,
                    None => return Ok(()),
                },
                b"fmt " | b"ds64" | b"auxi" | b"rcvr" => {
                    ensure!(size <= LONGEST_PARSED_CHUNK_BYTES, "a chunk of the WAV header is over the limit of 1 MiB");
                    self.parse(&id, &input.at(body, size as usize)?)?;
                }
                b"kiwi" => self.kiwi = true,
                _ => {}
            }
            offset = body + size + size % 2;
        }
        ensure!(!self.description.segments.is_empty(), "the WAV header is over the limit of {MOST_CHUNKS} chunks");
        Ok(())
    }

    fn parse(&mut self, id: &[u8; 4], body: &[u8]) -> Result<()> {
        match id {
            b"fmt " => self.format = Some(format(body)?),
            b"ds64" => self.stated_bytes = u64_at(body, 8),
            b"auxi" => auxi::describe(body, &mut self.description),
            _ => self.description.claims.push(auxi::perseus(body)),
        }
        Ok(())
    }

    /// Notes where the samples are. Returns their size if more chunks can be looked for after them.
    fn samples(&mut self, input: &mut dyn Bytes, offset: u64, size: u64) -> Result<Option<u64>> {
        let stated = self.stated_bytes.filter(|_| size == u64::from(u32::MAX)).unwrap_or(size);
        let room = input.length().map(|length| length.saturating_sub(offset));
        let bytes = match room {
            _ if self.kiwi => self.kiwi_bytes(input, offset, size, room)?,
            Some(room) => self.true_bytes(input, offset, stated, room)?,
            None => {
                self.description.framing = Framing::MayEndAfter(stated);
                ENDLESS
            }
        };
        self.description.segments.push(Segment { offset, bytes, ..Segment::default() });
        Ok((room.is_some() && !self.kiwi).then_some(bytes))
    }

    fn true_bytes(&mut self, input: &mut dyn Bytes, offset: u64, stated: u64, room: u64) -> Result<u64> {
        if stated > room && stated != u64::from(u32::MAX) {
            let text = format!("its header states {stated} bytes of samples and it holds {room}, which are read");
            self.warn(&format!("The WAV file is truncated or was not closed: {text}."));
            return Ok(room);
        }
        let unwrapped = stated + room.saturating_sub(stated) / FOUR_GIB * FOUR_GIB;
        for bytes in [stated, unwrapped] {
            if bytes <= room && samples_end(input, offset + bytes, room - bytes)? {
                if bytes != stated {
                    self.warn("The size in the WAV header has wrapped at 4 GiB; the file is read to its true end.");
                }
                return Ok(bytes);
            }
        }
        self.warn("The size in the WAV header is wrong, as when a recorder crashes; the file is read to its end.");
        Ok(room)
    }

    /// KiwiSDR files repeat a time stamp and a small `data` chunk.
    fn kiwi_bytes(&mut self, input: &mut dyn Bytes, offset: u64, block_bytes: u64, room: Option<u64>) -> Result<u64> {
        ensure!(block_bytes > 0, "the first block of this KiwiSDR file is empty");
        self.description.framing = Framing::Blocks { block_bytes, skip_bytes: KIWI_SKIP_BYTES };
        let Some(room) = room else { return Ok(ENDLESS) };
        let stride = block_bytes + KIWI_SKIP_BYTES;
        // The last block may be short, or may not be a block but a trailing chunk.
        for last in (0..=room / stride).rev().take(2) {
            let start = offset + last * stride;
            if let Some((id, size)) = chunk_header(input, start - CHUNK_HEADER_BYTES)?
                && &id == b"data"
            {
                return Ok(last * block_bytes + size.min(block_bytes).min(room - last * stride));
            }
        }
        bail!("this KiwiSDR file is damaged: its blocks are not all of {block_bytes} bytes")
    }

    fn warn(&mut self, sentence: &str) {
        self.description.warnings.push(sentence.to_owned());
    }
}

fn chunk_header(input: &mut dyn Bytes, offset: u64) -> Result<Option<([u8; 4], u64)>> {
    let header = input.at(offset, CHUNK_HEADER_BYTES as usize)?;
    Ok(array(&header, 0).zip(u32_at(&header, 4).map(u64::from)))
}

/// Whether the `left` bytes from `offset` on are something other than more samples.
fn samples_end(input: &mut dyn Bytes, offset: u64, left: u64) -> Result<bool> {
    let Some((id, size)) = chunk_header(input, offset)? else { return Ok(true) };
    let named = id.iter().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b' ' | b'_'));
    let tagged = id.starts_with(b"ID3") || (id.starts_with(b"TAG") && left == 128);
    Ok(is_trailer(&id) || tagged || (named && size <= left.min(LONGEST_HEADER_BYTES)))
}

/// What the `fmt ` chunk says, and the number of tuners.
fn format(body: &[u8]) -> Result<(Claims, usize)> {
    const INTEGER: u16 = 1;
    const FLOAT: u16 = 3;
    const EXTENSIBLE: u16 = 0xFFFE;
    let field = |offset| u16_at(body, offset).context("the file is truncated or damaged inside its WAV header");
    let (channels, bits) = (field(2)?, field(14)?);
    let tag = if field(0)? == EXTENSIBLE { field(24)? } else { field(0)? };
    ensure!(channels != 1, Audio("it has one channel"));
    ensure!(channels > 0 && channels % 2 == 0, "a WAV of {channels} channels cannot hold I/Q pairs");
    let format = match (tag, bits.div_ceil(8)) {
        (INTEGER, 1) => SampleFormat::CU8,
        (INTEGER, 2) => SampleFormat::CS16,
        // 24 bits may be kept at the top of four bytes, which only the frame size shows.
        (INTEGER, 3) if u32::from(field(12)?) != 4 * u32::from(channels) => SampleFormat::CS24,
        (INTEGER, 3 | 4) => SampleFormat::CS32,
        (FLOAT, 4) => SampleFormat::CF32,
        (FLOAT, 8) => SampleFormat::CF64,
        (INTEGER | FLOAT, _) => bail!("the WAV header is damaged: it states samples of {bits} bits"),
        _ => bail!("the WAV file is compressed (encoding {tag:#06x}); save it as plain PCM or float"),
    };
    let claims =
        Claims { format: Some(format), rate_hz: u32_at(body, 4).and_then(known), ..Claims::of("the WAV header") };
    Ok((claims, usize::from(channels / 2)))
}
