//! Numbers in SigMF metadata.

use std::fmt;

use anyhow::{Result, anyhow};
use serde::Deserialize;
use serde::de::{self, Deserializer, Visitor};

use super::fields::known;

/// A number, which some writers put in quotes, and others give a decimal point although it counts samples.
#[derive(Clone, Copy)]
pub enum Number {
    Count(u64),
    Other(f64),
}

impl Number {
    pub fn hertz(self) -> Option<f64> {
        match self {
            Self::Count(hz) => known(hz as f64),
            Self::Other(hz) => known(hz),
        }
    }
}

pub fn count(number: Option<Number>, key: &str) -> Result<Option<u64>> {
    match number {
        None => Ok(None),
        Some(Number::Count(count)) => Ok(Some(count)),
        Some(Number::Other(value)) if value >= 0.0 && value.fract() == 0.0 => Ok(Some(value as u64)),
        Some(Number::Other(value)) => Err(anyhow!("{key} is {value}, but must be a whole number and not negative")),
    }
}

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NumberVisitor)
    }
}

struct NumberVisitor;

impl Visitor<'_> for NumberVisitor {
    type Value = Number;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a plain number")
    }

    fn visit_u64<E>(self, value: u64) -> Result<Number, E> {
        Ok(Number::Count(value))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Number, E> {
        Ok(Number::Other(value as f64))
    }

    fn visit_f64<E>(self, value: f64) -> Result<Number, E> {
        Ok(Number::Other(value))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Number, E> {
        let number = text.trim().parse().map(Number::Count).or_else(|_| text.trim().parse().map(Number::Other));
        number.map_err(|_| E::invalid_value(de::Unexpected::Str(text), &self))
    }
}
