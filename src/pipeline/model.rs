//! Lets `make accuracy` try another model than the built-in one.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use cbmon_dsp::lab::{Model, ModelError, feature_names};
use cbmon_dsp::{Analyzer, Config};

const VARIABLE: &str = "CBMON_MODEL";

pub fn analyzer(config: &Config) -> Result<Analyzer> {
    let Some(path) = std::env::var_os(VARIABLE) else { return Ok(Analyzer::new(config)?) };
    let load = || -> Result<Model> {
        let model = Model::parse(&std::fs::read(&path)?)?;
        ensure!(model.feature_counts() == feature_names().map(|names| names.len()), ModelError);
        Ok(model)
    };
    let model = load().with_context(|| format!("cannot use {}, which {VARIABLE} names", path.display()))?;
    Ok(Analyzer::with_model(config, Arc::new(model))?)
}
