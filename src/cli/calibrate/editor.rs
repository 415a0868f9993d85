//! Changes values in a station file, and leaves the rest as its owner wrote it.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use toml_edit::{DocumentMut, InlineTable, Item, Value};

use crate::rules::StationFile;
use crate::source::Tuning;
use crate::text::decode::SavedText;

/// What follows the measured values in a new file.
const HINTS: &str = r#"
# Remove the # before what you know.
# name = "Van 2"
# latitude = 38.7071
# longitude = -9.1355
# antenna = "Quarter-wave whip"
# antenna_height_m = 2.0
# antenna_factor_db = 3.0    # dB/m
# cable_loss_db = 0.5        # unless the antenna factor includes it
"#;

#[derive(Clone, Copy)]
pub enum Section {
    Top,
    Reference,
}

pub struct Editor {
    path: PathBuf,
    saved: SavedText,
    before: StationFile,
    document: DocumentMut,
}

impl Editor {
    /// A file that does not exist yet is begun; one that is faulty is refused.
    pub fn open(path: &Path) -> Result<Self> {
        let (saved, before) = if path.exists() {
            (SavedText::read(path)?, StationFile::load(path)?)
        } else {
            let text = format!("# A cbmon station file.\nversion = {}\n{HINTS}", StationFile::VERSION);
            (SavedText::decode(text.as_bytes())?, StationFile::default())
        };
        Ok(Self { path: path.into(), document: saved.text.parse()?, saved, before })
    }

    /// The values as they were when the file was opened.
    pub fn before(&self) -> &StationFile {
        &self.before
    }

    pub fn set(&mut self, section: Section, key: &str, value: impl Into<Value>) {
        let item = match section {
            Section::Top => &mut self.document[key],
            // Inline, so that a key which the user later adds at the file's end does not fall into it.
            Section::Reference => &mut self.document["reference"].or_insert(Item::from(InlineTable::new()))[key],
        };
        let mut value = value.into();
        if let Some(old) = item.as_value() {
            *value.decor_mut() = old.decor().clone();
        }
        *item = Item::Value(value);
        if let Some(reference) = self.document.get_mut("reference").and_then(Item::as_inline_table_mut)
            && !reference.to_string().contains('\n')
        {
            reference.fmt();
        }
    }

    fn remove(&mut self, section: Section, key: &str) {
        let table = match section {
            Section::Top => Some(self.document.as_item_mut()),
            Section::Reference => self.document.get_mut("reference"),
        };
        table.and_then(Item::as_table_like_mut).map(|table| table.remove(key));
    }

    /// One file holds one receiver, or its older values would pass for the new receiver's.
    pub fn set_device(&mut self, device: Option<&str>) -> Result<()> {
        let Some(device) = device else { return Ok(()) };
        if let Some(own) = self.before.other_device(Some(device)) {
            bail!(
                "{} is for {own}, and this is {device}; give it a file of its own with --calibration",
                self.path.display()
            );
        }
        if self.before.device.is_none() {
            self.set(Section::Top, "device", device);
        }
        Ok(())
    }

    pub fn set_gain(&mut self, section: Section, tuning: &Tuning) -> Result<()> {
        let old_db = match section {
            Section::Top => self.before.gain_db,
            Section::Reference => self.before.reference.as_ref().and_then(|reference| reference.gain_db),
        };
        match (tuning.gain_db, old_db) {
            (Some(gain_db), _) => self.set(section, "gain_db", gain_db),
            (None, Some(old_db)) => bail!(
                "{} says gain_db = {old_db}, and the recording does not state its gain; remove that key, or record \
                 with `cbmon record`",
                self.path.display()
            ),
            (None, None) => {}
        }
        match &tuning.front_end.gain_setting {
            Some(stages) => self.set(section, "gain_setting", stages),
            None => self.remove(section, "gain_setting"),
        }
        Ok(())
    }

    /// Replaces the file in one step, so that a full disk or a crash leaves the old one.
    pub fn save(self) -> Result<()> {
        let bytes = self.saved.encode(&self.document.to_string());
        let readable = SavedText::decode(&bytes).and_then(|saved| StationFile::parse(&saved.text));
        readable
            .and_then(|_| replace(&self.path, &bytes))
            .with_context(|| format!("cannot save {}", self.path.display()))
    }
}

fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    // Opening it shows that it may be written, and gives a new file the usual permissions.
    let permissions = std::fs::File::options().append(true).create(true).open(path)?.metadata()?.permissions();
    let target = path.canonicalize()?;
    let mut file = tempfile::NamedTempFile::new_in(target.parent().unwrap_or(&target))?;
    file.write_all(bytes)?;
    file.as_file().set_permissions(permissions)?;
    file.as_file().sync_all()?;
    file.persist(target)?;
    Ok(())
}
