//! `--config FILE`: options in TOML, which become arguments ahead of those that were typed.

use std::any::TypeId;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command};
use toml::{Table, Value};

use crate::rules::explain_toml;
use crate::text::decode::{before_comment, read_text};
use crate::usage::BadUsage;

const CONFIG: &str = "config";
const VERSION: i64 = 1;
/// By Jaro-Winkler; less alike is no slip of the finger.
const ALIKE: f64 = 0.8;

/// The command line with the options of its `--config` file put in.
pub fn with_config(mut arguments: Vec<OsString>, program: &Command) -> Result<Vec<OsString>> {
    // Whatever else is wrong with the command line is reported when it is parsed in earnest.
    let Ok(matches) = program.clone().ignore_errors(true).try_get_matches_from(&arguments) else {
        return Ok(arguments);
    };
    let Some((name, typed)) = matches.subcommand() else { return Ok(arguments) };
    let Ok(Some(path)) = typed.try_get_one::<PathBuf>(CONFIG) else { return Ok(arguments) };
    let text = read_text(path).with_context(|| format!("cannot read the config file {}", path.display()))?;
    let config = Config { program, name, typed, folder: path.parent().unwrap_or(Path::new("")) };
    let options = config.options(&text).map_err(|error| BadUsage(format!("{}: {error:#}", path.display())))?;
    arguments.splice(2..2, options);
    Ok(arguments)
}

struct Config<'a> {
    program: &'a Command,
    /// Of the command that is being run.
    name: &'a str,
    typed: &'a ArgMatches,
    folder: &'a Path,
}

impl Config<'_> {
    /// A key at the top is for every command that has such an option; one under `[live]` is for `live` alone.
    fn options(&self, text: &str) -> Result<Vec<OsString>> {
        let mut top: Table = text.parse().map_err(|error| explain_toml(text, &error))?;
        let version = top.remove("version").unwrap_or(VERSION.into());
        ensure!(version == VERSION.into(), "it has version {version}, and this cbmon knows {VERSION}; update cbmon");
        let configurable = self.program.get_subcommands().filter(|command| command.get_arguments().any(is_config));
        let commands: Vec<_> = configurable.collect();
        let mut chosen = Table::new();
        for (key, value) in &top {
            if let Value::Table(section) = value {
                let command = commands.iter().find(|command| command.get_name() == key);
                let command = command.with_context(|| format!("[{key}] is no command that takes a config file"))?;
                section.keys().try_for_each(|key| {
                    check_known(key, &[command]).with_context(|| place(text, Some(command.get_name()), key))
                })?;
            } else {
                check_known(key, &commands).with_context(|| place(text, None, key))?;
                chosen.insert(long_name(key), value.clone());
            }
        }
        let own = top.get(self.name).and_then(Value::as_table);
        chosen.extend(own.into_iter().flatten().map(|(key, value)| (long_name(key), value.clone())));

        let mut options = Vec::new();
        for option in commands.iter().filter(|command| command.get_name() == self.name).flat_map(|&c| options_of(c)) {
            let (long, option) = option;
            let was_typed = self.typed.value_source(option.get_id().as_str()) == Some(ValueSource::CommandLine);
            let Some(value) = chosen.get(long).filter(|_| !was_typed) else { continue };
            for value in value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice) {
                options.extend(self.argument(long, option, value).with_context(|| {
                    let is_own = own.is_some_and(|own| own.keys().any(|key| long_name(key) == long));
                    place(text, is_own.then_some(self.name), long)
                })?);
            }
        }
        Ok(options)
    }

    fn argument(&self, long: &str, option: &Arg, value: &Value) -> Result<Option<OsString>> {
        let text: OsString = match (value, option.get_action().takes_values()) {
            (Value::Boolean(on), false) => return Ok(on.then(|| format!("--{long}").into())),
            (_, false) => bail!("write true or false"),
            (Value::String(text), true) => {
                // A service has no working folder to speak of. `plan` is a name or a path.
                let is_path = option.get_value_parser().type_id() == TypeId::of::<PathBuf>();
                let path = self.folder.join(text);
                if is_path || (long == "plan" && path.is_file()) { path.into() } else { text.into() }
            }
            (Value::Integer(_) | Value::Float(_), true) => value.to_string().into(),
            (_, true) => bail!("write a number, or a text in quotes"),
        };
        let mut argument = OsString::from(format!("--{long}="));
        argument.push(text);
        match self.program.clone().try_get_matches_from(["cbmon".as_ref(), self.name.as_ref(), argument.as_os_str()]) {
            Err(error) if matches!(error.kind(), ErrorKind::InvalidValue | ErrorKind::ValueValidation) => {
                let message = error.to_string();
                bail!("{}", message.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default())
            }
            _ => Ok(Some(argument)),
        }
    }
}

/// The line on which a key stands, as the messages of a station file give it.
fn place(text: &str, section: Option<&str>, key: &str) -> String {
    let mut current = None;
    for (line, number) in text.lines().map(|line| before_comment(line).trim()).zip(1..) {
        if let Some(name) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            current = Some(name.trim());
        }
        let name = line.split('=').next().unwrap_or_default().trim().trim_matches(['"', '\'']);
        if current == section && long_name(name) == long_name(key) {
            return format!("line {number} ({line})");
        }
    }
    key.into()
}

fn is_config(option: &Arg) -> bool {
    option.get_id() == CONFIG
}

fn long_name(key: &str) -> String {
    key.replace('_', "-")
}

fn options_of(command: &Command) -> impl Iterator<Item = (&str, &Arg)> {
    command.get_arguments().filter(|option| !is_config(option)).filter_map(|option| Some((option.get_long()?, option)))
}

fn check_known(key: &str, commands: &[&Command]) -> Result<()> {
    let long = long_name(key);
    let known = commands.iter().flat_map(|command| options_of(command));
    match known.map(|(known, _)| (strsim::jaro_winkler(known, &long), known)).max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((_, known)) if known == long => Ok(()),
        Some((likeness, known)) if likeness >= ALIKE => bail!("there is no option `{key}`: is it `{known}`?"),
        _ => bail!("there is no option `{key}`: --help lists them"),
    }
}
