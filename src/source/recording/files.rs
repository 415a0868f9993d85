//! Finds out what kind of recording a file is, and gathers its sidecars and further parts.

use std::fs::File;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result, bail, ensure};

use super::feed::{Feed, Parts};
use super::formats::archive::Archive;
use super::formats::sigmf::{self, Metadata};
use super::formats::{Audio, Bytes, Description, SampleFormat, gnuradio, name, portapack, sdriq, wav};
use super::paths::{beside, extension, file_name, with_ending};
use super::sense::transfer;
use super::series::{self, Followers};

/// The extension and first bytes of packed files, and what unpacks them.
const PACKED: [(&str, &[u8], &str); 7] = [
    ("gz", b"\x1f\x8b", "gunzip"),
    ("xz", b"\xfd7zXZ", "unxz"),
    ("zst", b"\x28\xb5\x2f\xfd", "unzstd"),
    ("bz2", b"BZh", "bunzip2"),
    ("zip", b"PK", "unzip"),
    ("7z", b"7z", "7z x"),
    ("flac", b"fLaC", "flac -d"),
];

/// Where a recording lies.
#[derive(Clone, Default)]
pub struct Location {
    /// The file that stands for it: its first part, its metadata, or `-`.
    pub path: PathBuf,
    /// Which recording of an archive that holds several.
    pub member: Option<String>,
    /// What the listing has found out already, so that many recordings cost no more each than a few.
    pub archive: Option<Arc<Archive>>,
    pub followers: Arc<Followers>,
}

impl Location {
    pub fn at(path: &Path) -> Self {
        Self { path: path.to_owned(), ..Self::default() }
    }
}

pub struct Found {
    pub description: Description,
    pub parts: Parts,
    /// Why the samples may be misread.
    pub damage: Option<String>,
}

/// `given` is a format that overrides the file's own.
pub fn find(location: &Location, given: Option<SampleFormat>, stop: &Arc<AtomicBool>) -> Result<Found> {
    let path = location.path.as_path();
    let mut found = match metadata_path(path) {
        Some(metadata) => sigmf_pair(&metadata, given)?,
        None if extension(path) == "sigmf" => sigmf_archive(location, given)?,
        None => single_file(location, given, stop)?,
    };
    found.description.claims.push(name::claims(&file_name(found.parts.first_path())));
    Ok(found)
}

/// The SigMF metadata that `path` is, is the data of, or is the stem of.
pub fn metadata_path(path: &Path) -> Option<PathBuf> {
    match extension(path).as_str() {
        "sigmf-meta" => Some(path.to_owned()),
        "sigmf-data" => beside(path, "sigmf-meta"),
        "sigmf" if path.exists() => None,
        _ if !path.exists() => {
            // The shell completes a pair of names only as far as `x.sigmf-`.
            let completed = extension(path).starts_with("sigmf").then(|| beside(path, "sigmf-meta")).flatten();
            completed.or(Some(with_ending(path, ".sigmf-meta")).filter(|path| path.is_file()))
        }
        _ => beside(path, "sigmf-meta").filter(|metadata| data_path(metadata).as_deref() == Some(path)),
    }
}

/// The file of samples that a SigMF metadata file describes.
pub fn data_path(metadata_path: &Path) -> Option<PathBuf> {
    locate_data(&read_metadata(metadata_path).ok()?, metadata_path).ok()
}

fn locate_data(metadata: &Metadata, path: &Path) -> Result<PathBuf> {
    Ok(match metadata.dataset()? {
        Some(name) => path.with_file_name(name),
        None => beside(path, "sigmf-data").unwrap_or_else(|| path.with_extension("sigmf-data")),
    })
}

fn open_file(path: &Path) -> Result<(Feed, u64)> {
    let feed = Feed::open(path, &Arc::default())?;
    let length = feed.length().context("it must be a plain file, not a pipe")?;
    Ok((feed, length))
}

fn read_metadata(path: &Path) -> Result<Metadata> {
    let (mut feed, length) = open_file(path)?;
    metadata_at(&mut feed, 0..length)
}

fn metadata_at(feed: &mut Feed, bytes: Range<u64>) -> Result<Metadata> {
    let length = bytes.end - bytes.start;
    ensure!(length <= sigmf::LONGEST_BYTES, "the SigMF metadata is over the limit of 64 MiB");
    Metadata::parse(&feed.at(bytes.start, length as usize)?)
}

fn sigmf_pair(metadata_path: &Path, given: Option<SampleFormat>) -> Result<Found> {
    let metadata = read_metadata(metadata_path)?;
    let path = locate_data(&metadata, metadata_path)?;
    let context = || format!("its samples should be in {}", path.display());
    let (mut feed, length) = open_file(&path).with_context(context)?;
    let description = metadata.describe(0..length, given)?;
    refuse_garbled(&mut feed, description.segments.first().map_or(0, |first| first.offset)).with_context(context)?;
    Ok(Found { description, parts: Parts::new(vec![path], feed), damage: None })
}

pub fn read_archive(path: &Path) -> Result<Arc<Archive>> {
    let (mut feed, length) = open_file(path)?;
    ensure!(length > 0, "the file is empty");
    refuse_packed(&feed.at(0, sdriq::HEADER_BYTES)?, None)?;
    Ok(Arc::new(Archive::read(File::open(path)?, length)?))
}

fn sigmf_archive(location: &Location, given: Option<SampleFormat>) -> Result<Found> {
    let archive = location.archive.clone().map_or_else(|| read_archive(&location.path), Ok)?;
    let (mut feed, _) = open_file(&location.path)?;
    let member = location.member.as_deref().or_else(|| archive.recordings().next()).unwrap_or_default();
    let metadata = metadata_at(&mut feed, archive.find(member)?)?;
    let data = match metadata.dataset()? {
        Some(name) => Path::new(member).with_file_name(name),
        None => Path::new(member).with_extension("sigmf-data"),
    };
    let mut description = metadata.describe(archive.find(&data.to_string_lossy())?, given)?;
    if archive.truncated {
        description.warnings.push("The archive is truncated; it is read as far as it goes.".into());
    }
    if let Some(count @ 2..) = location.member.is_none().then(|| archive.recordings().count()) {
        let cure = "unpack it with `tar xf` for the others";
        description.warnings.push(format!("This is {member}, the first of {count} recordings in the archive; {cure}."));
    }
    Ok(Found { description, parts: Parts::new(vec![location.path.clone()], feed), damage: None })
}

/// Headerless samples can begin with anything, so they count as packed only if their `extension` agrees.
fn refuse_packed(head: &[u8], extension: Option<&str>) -> Result<()> {
    match PACKED.iter().find(|(usual, magic, _)| head.starts_with(magic) && extension.is_none_or(|its| its == *usual)) {
        Some((_, _, command)) => bail!("the file is compressed: unpack it first, with `{command}`"),
        None => Ok(()),
    }
}

/// A pipe may be slow to give so much, and is checked as it is read.
fn head_of(feed: &mut Feed, offset: u64) -> Result<Vec<u8>> {
    Ok(if feed.length().is_some() { feed.at(offset, transfer::HEAD_BYTES)? } else { Vec::new() })
}

fn refuse_garbled(feed: &mut Feed, offset: u64) -> Result<()> {
    transfer::garbled(&head_of(feed, offset)?).map_or(Ok(()), |cause| bail!("{cause}"))
}

fn single_file(location: &Location, given: Option<SampleFormat>, stop: &Arc<AtomicBool>) -> Result<Found> {
    let path = location.path.as_path();
    let mut feed = Feed::open(path, stop)?;
    ensure!(feed.length() != Some(0), "the file is empty");
    let head = feed.at(0, sdriq::HEADER_BYTES)?;
    let extension = extension(path);
    refuse_packed(&head, Some(&extension))?;
    refuse_garbled(&mut feed, 0)?;
    let (mut paths, mut damage) = (vec![path.to_owned()], None);
    let description = if wav::is_wav(&head) {
        let mut description = wav::describe(&mut feed)?;
        ensure!(!name::says_audio(&file_name(path)), Audio("its name says so (rename it if that is wrong)"));
        series::join(&mut description, &mut paths, &location.followers, |_| false);
        description
    } else if sdriq::is_sdriq(&head) || extension == "sdriq" {
        sdriq::describe(&head, feed.length())?
    } else if gnuradio::is_gnuradio(&head) {
        gnuradio::describe(&mut feed, None)?
    } else {
        let cure = "if it holds bare samples, give --format, --rate and --center";
        ensure!(extension != "wav" || given.is_some(), "the file does not begin with a WAV header; {cure}");
        let lines = transfer::leading_lines(&head_of(&mut feed, 0)?);
        let offset = lines.as_ref().map_or(0, |(length, _)| *length as u64);
        damage = lines.map(|(_, sentence)| sentence);
        headerless(path, offset, feed.length())?
    };
    Ok(Found { description, parts: Parts::new(paths, feed), damage })
}

fn headerless(path: &Path, offset: u64, length: Option<u64>) -> Result<Description> {
    if length.is_some()
        && let Ok((mut headers, _)) = open_file(&with_ending(path, ".hdr"))
        && gnuradio::is_gnuradio(&headers.at(0, sdriq::HEADER_BYTES)?)
    {
        return gnuradio::describe(&mut headers, length);
    }
    let mut description = Description::headerless(offset, length);
    match (extension(path).as_str(), beside(path, "txt")) {
        ("c16" | "c8", Some(sidecar)) => {
            let (mut feed, length) = open_file(&sidecar).with_context(|| sidecar.display().to_string())?;
            ensure!(length <= portapack::LONGEST_BYTES, "{} is over the limit of 1 MiB", sidecar.display());
            portapack::describe(&feed.at(0, length as usize)?, &mut description);
        }
        ("c16" | "c8", None) => description.warnings.push(missing(path, "TXT")),
        ("sigmf-data", _) => description.warnings.push(missing(path, "sigmf-meta")),
        _ => {}
    }
    Ok(description)
}

fn missing(path: &Path, extension: &str) -> String {
    format!("{}, which should describe it, is not there.", file_name(&path.with_extension(extension)))
}
