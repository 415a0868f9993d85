//! Events as rows: a column for each field that is known, and JSON for the rest, so that nothing is lost.

use anyhow::{Result, bail};
use rusqlite::types::{Value as Sql, ValueRef};
use rusqlite::{Connection, Row, params_from_iter};
use serde::Serialize;
use serde_json::{Map, Value};

use crate::rules::Transmission;

type Fields = Map<String, Value>;

pub struct Table {
    name: &'static str,
    fields: &'static str,
}

pub const TRANSMISSIONS: Table = Table {
    name: "transmissions",
    fields: "start_s, end_s, start_utc, channel, label, frequency_hz, mode, confidence, power_dbfs, pep_dbfs, snr_db, \
             deviation_hz, am_depth, bandwidth_hz, ctcss_hz, dcs, power_dbm, field_dbuv_m, erp_w, overload, \
             transmitter_id, latitude, longitude",
};
const FINDINGS: Table =
    Table { name: "findings", fields: "kind, verdict, measured, \"limit\", uncertainty, unit, rule, message" };
pub const ARTEFACTS: Table =
    Table { name: "artefacts", fields: "cause, start_s, end_s, frequency_hz, power_dbfs, source_hz" };

/// The columns that say where a row belongs, with their values.
type Keys<'a> = &'a [(&'a str, Option<i64>)];

impl Table {
    fn field_names(&self) -> impl Iterator<Item = &'static str> {
        self.fields.split(", ").map(|column| column.trim_matches('"'))
    }

    /// Returns the new row's id.
    pub fn insert(&self, connection: &Connection, keys: Keys<'_>, mut fields: Fields) -> Result<i64> {
        let mut values: Vec<Sql> = keys.iter().map(|&(_, key)| key.into()).collect();
        values.extend(self.field_names().map(|name| to_sql(fields.swap_remove(name).unwrap_or_default())));
        fields.retain(|_, value| !value.is_null());
        values.push((!fields.is_empty()).then(|| Value::Object(fields).to_string()).into());
        let key_names: String = keys.iter().flat_map(|&(name, _)| [name, ", "]).collect();
        let blanks = "?, ".repeat(values.len() - 1);
        let sql = format!("INSERT INTO {} ({key_names}{}, more) VALUES ({blanks}?)", self.name, self.fields);
        Ok(connection.prepare_cached(&sql)?.insert(params_from_iter(values))?)
    }

    /// The start of a query whose rows `read` understands. `keys` are further columns.
    pub fn select(&self, keys: &str) -> String {
        format!("SELECT more, {}, {keys} FROM {}", self.fields, self.name)
    }

    pub fn read(&self, row: &Row<'_>) -> Result<Fields> {
        let mut fields = Fields::new();
        for (index, name) in self.field_names().enumerate() {
            let value = match row.get_ref(index + 1)? {
                ValueRef::Integer(flag) if name == "overload" => Value::Bool(flag != 0),
                ValueRef::Integer(number) => number.into(),
                ValueRef::Real(number) => number.into(),
                ValueRef::Text(text) => String::from_utf8_lossy(text).into(),
                ValueRef::Null | ValueRef::Blob(_) => continue,
            };
            fields.insert(name.into(), value);
        }
        if let Some(more) = row.get_ref(0)?.as_str_or_null()? {
            fields.extend(serde_json::from_str::<Fields>(more)?);
        }
        Ok(fields)
    }
}

pub fn fields_of(event: &impl Serialize) -> Result<Fields> {
    match serde_json::to_value(event)? {
        Value::Object(fields) => Ok(fields),
        other => bail!("{other} has no fields"),
    }
}

fn to_sql(value: Value) -> Sql {
    match value {
        Value::Null => Sql::Null,
        Value::Bool(flag) => flag.into(),
        Value::Number(number) => number.as_f64().into(),
        Value::String(text) => text.into(),
        nested => nested.to_string().into(),
    }
}

pub fn insert_transmission(connection: &Connection, keys: Keys<'_>, transmission: &Transmission) -> Result<()> {
    let mut fields = fields_of(transmission)?;
    fields.retain(|name, _| name != "id" && name != "findings");
    let id = TRANSMISSIONS.insert(connection, keys, fields)?;
    super::tracing::store_marks(connection, id, transmission)?;
    for finding in &transmission.findings {
        FINDINGS.insert(connection, &[("transmission", Some(id))], fields_of(finding)?)?;
    }
    Ok(())
}

/// `row` is of `TRANSMISSIONS.select`, with `id` and `number` among the keys.
pub fn read_transmission(connection: &Connection, row: &Row<'_>) -> Result<Transmission> {
    let mut transmission: Transmission = serde_json::from_value(TRANSMISSIONS.read(row)?.into())?;
    transmission.id = row.get::<_, i64>("number")? as u64;
    let sql = format!("{} WHERE transmission = ? ORDER BY rowid", FINDINGS.select("rowid"));
    let mut statement = connection.prepare_cached(&sql)?;
    let findings = statement.query_and_then([row.get::<_, i64>("id")?], |finding| -> Result<_> {
        Ok(serde_json::from_value(FINDINGS.read(finding)?.into())?)
    })?;
    transmission.findings = findings.collect::<Result<_>>()?;
    Ok(transmission)
}
