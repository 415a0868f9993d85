//! What plans and station files share: TOML, with errors that name the line, the cause and the cure.

use std::fmt::Display;
use std::ops::RangeInclusive;

use anyhow::{Result, anyhow, ensure};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::text::decode::before_comment;

/// The newest version of both formats. A file that states none is of version 1.
pub const VERSION: u32 = 1;
const LONGEST_QUOTE: usize = 100;

pub fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    #[derive(Deserialize)]
    struct Versioned {
        version: Option<u32>,
    }
    // The version comes first, because a later one's keys would be taken for misspellings.
    let Versioned { version } = toml::from_str(text).map_err(|error| explain(text, &error))?;
    let version = version.unwrap_or(1);
    ensure!(
        (1..=VERSION).contains(&version),
        "it is of version {version}, and this cbmon reads {VERSION}; update cbmon"
    );
    toml::from_str(text).map_err(|error| explain(text, &error))
}

/// Refuses a value that is given and cannot be right, such as one in the wrong unit.
pub fn check_range<T: PartialOrd + Display>(key: &str, value: Option<T>, range: RangeInclusive<T>) -> Result<()> {
    match value {
        Some(value) if !range.contains(&value) => {
            Err(anyhow!("{key} is {value}, and must be from {} to {}", range.start(), range.end()))
        }
        _ => Ok(()),
    }
}

/// Names the line, the cause and the cure.
pub fn explain(text: &str, error: &toml::de::Error) -> anyhow::Error {
    let message = error.message().trim();
    let Some(span) = error.span().filter(|_| !message.starts_with("missing field")) else {
        return anyhow!("{}", message.replace("missing field", "it lacks the key"));
    };
    let index = text.bytes().take(span.start).filter(|&byte| byte == b'\n').count();
    let line = before_comment(text.lines().nth(index).unwrap_or_default()).trim_matches([' ', '\t']);
    let cause = misspelling(message).or_else(|| slip_of_typing(line).map(Into::into)).unwrap_or_else(|| message.into());
    anyhow!("line {} ({}): {cause}", index + 1, line.chars().take(LONGEST_QUOTE).collect::<String>())
}

/// Rewords serde's "unknown field `a`, expected one of `b`, `c`".
fn misspelling(message: &str) -> Option<String> {
    let mut names = message.strip_prefix("unknown field ")?.split('`').skip(1).step_by(2);
    let (key, known): (_, Vec<_>) = (names.next()?, names.collect());
    let likeness = |name: &str| strsim::jaro_winkler(&key.to_lowercase(), name);
    Some(match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) if likeness(nearest) > 0.85 => format!("unknown key '{key}'; did you mean '{nearest}'?"),
        _ => format!("unknown key '{key}'; the keys here are {}", known.join(", ")),
    })
}

fn slip_of_typing(line: &str) -> Option<&'static str> {
    let unquoted: String = line.split('"').step_by(2).collect();
    let comma_in_number = |three: &[u8]| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']);
    if unquoted.contains(['“', '”', '„', '‘', '’']) {
        Some("these are typographic quotation marks; use straight ones (\")")
    } else if unquoted.as_bytes().windows(3).any(comma_in_number) {
        Some("a number has a decimal comma or a thousands separator; write it as 1234.5")
    } else if unquoted.contains(['−', '–']) {
        Some("a number has a typographic minus; use a hyphen (-)")
    } else if unquoted.contains(|c: char| c.is_whitespace() && !c.is_ascii()) {
        Some("there is a non-breaking space; use an ordinary one")
    } else {
        None
    }
}
