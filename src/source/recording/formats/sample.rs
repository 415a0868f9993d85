//! The ways in which one I/Q pair is stored.

use std::fmt;
use std::str::FromStr;

/// The type of I and of Q.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Component {
    U8,
    I8,
    U16,
    I16,
    I24,
    /// SDRangel's: 24 bits of signal at the low end of 32.
    I24In32,
    U32,
    I32,
    F32,
    F64,
}

/// Our name, SigMF's (empty if it has none), and what other programs call it or end a file name with.
const NAMES: [(Component, &str, &str, &[&str]); 10] = [
    (Component::U8, "cu8", "cu8", &["complex16u", "data"]),
    (Component::I8, "cs8", "ci8", &["complex16s", "c8", "sc8"]),
    (Component::U16, "cu16", "cu16", &["complex32u"]),
    (Component::I16, "cs16", "ci16", &["complex32s", "c16", "sc16"]),
    (Component::I24, "cs24", "", &[]),
    (Component::I24In32, "cs24in32", "", &[]),
    (Component::U32, "cu32", "cu32", &[]),
    (Component::I32, "cs32", "ci32", &[]),
    (Component::F32, "cf32", "cf32", &["cfile", "complex", "fc32"]),
    (Component::F64, "cf64", "cf64", &["fc64"]),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SampleFormat {
    component: Component,
    big_endian: bool,
}

impl SampleFormat {
    pub const CU8: Self = Self::little(Component::U8);
    pub const CS8: Self = Self::little(Component::I8);
    pub const CS16: Self = Self::little(Component::I16);
    pub const CS24: Self = Self::little(Component::I24);
    pub const CS24_IN_32: Self = Self::little(Component::I24In32);
    pub const CS32: Self = Self::little(Component::I32);
    pub const CF32: Self = Self::little(Component::F32);
    pub const CF64: Self = Self::little(Component::F64);

    const fn little(component: Component) -> Self {
        Self { component, big_endian: false }
    }

    /// The same words, if they are of 32 bits, with the signal in the lower 24.
    pub fn filled_to_24_bits(self) -> Self {
        if self.component == Component::I32 { Self { component: Component::I24In32, ..self } } else { self }
    }

    /// The bytes of I and Q together.
    pub fn pair_bytes(self) -> usize {
        match self.component {
            Component::U8 | Component::I8 => 2,
            Component::U16 | Component::I16 => 4,
            Component::I24 => 6,
            Component::I24In32 | Component::U32 | Component::I32 | Component::F32 => 8,
            Component::F64 => 16,
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self.component, Component::F32 | Component::F64)
    }

    /// The `core:datatype` for it, if SigMF has one.
    pub fn sigmf_name(self) -> Option<String> {
        let (_, _, name, _) = NAMES.iter().find(|row| row.0 == self.component && !row.2.is_empty())?;
        let order = match (self.pair_bytes(), self.big_endian) {
            (2, _) => "",
            (_, false) => "_le",
            (_, true) => "_be",
        };
        Some(format!("{name}{order}"))
    }

    /// Appends I, Q, I, Q... at a full scale of 1.
    pub fn convert(self, bytes: &[u8], values: &mut Vec<f32>) {
        const SCALE_15: f32 = 1.0 / (1u32 << 15) as f32;
        const SCALE_23: f32 = 1.0 / (1u32 << 23) as f32;
        const SCALE_31: f32 = 1.0 / (1u32 << 31) as f32;
        match self.component {
            Component::U8 => self.each(bytes, values, |[byte]| (f32::from(byte) - 127.5) / 128.0),
            Component::I8 => self.each(bytes, values, |b| f32::from(i8::from_le_bytes(b)) / 128.0),
            Component::U16 => self.each(bytes, values, |b| f32::from(u16::from_le_bytes(b)) * SCALE_15 - 1.0),
            Component::I16 => self.each(bytes, values, |b| f32::from(i16::from_le_bytes(b)) * SCALE_15),
            Component::I24 => self.each(bytes, values, |[a, b, c]| i32::from_le_bytes([0, a, b, c]) as f32 * SCALE_31),
            Component::I24In32 => self.each(bytes, values, |b| i32::from_le_bytes(b) as f32 * SCALE_23),
            Component::U32 => self.each(bytes, values, |b| (i32::from_le_bytes(b) ^ i32::MIN) as f32 * SCALE_31),
            Component::I32 => self.each(bytes, values, |b| i32::from_le_bytes(b) as f32 * SCALE_31),
            Component::F32 => self.each(bytes, values, f32::from_le_bytes),
            Component::F64 => self.each(bytes, values, |b| f64::from_le_bytes(b) as f32),
        }
    }

    fn each<const N: usize>(self, bytes: &[u8], values: &mut Vec<f32>, little_endian: impl Fn([u8; N]) -> f32) {
        values.extend(bytes.as_chunks().0.iter().map(|&(mut component): &[u8; N]| {
            if self.big_endian {
                component.reverse();
            }
            little_endian(component)
        }));
    }
}

impl FromStr for SampleFormat {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let lower = text.trim().to_ascii_lowercase();
        let name = lower.strip_suffix("_le").or(lower.strip_suffix("_be")).unwrap_or(&lower);
        let row =
            NAMES.iter().find(|(_, ours, sigmf, others)| [*ours, *sigmf].contains(&name) || others.contains(&name));
        let Some(&(component, ..)) = row.filter(|_| !name.is_empty()) else {
            let names = NAMES.map(|row| row.1).join(", ");
            return Err(format!("'{text}' is none of the IQ formats {names} (add _be for big-endian)"));
        };
        Ok(Self { component, big_endian: lower.ends_with("_be") && Self::little(component).pair_bytes() > 2 })
    }
}

impl fmt::Display for SampleFormat {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = NAMES.iter().find(|row| row.0 == self.component).map_or("", |row| row.1);
        write!(formatter, "{name}{}", if self.big_endian { "_be" } else { "" })
    }
}
