//! A stream: one meter's or one site's feed.

use std::collections::BTreeMap;

use jiff::tz::{TimeZone, TimeZoneDatabase};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::record::MAX_VALUES;
use crate::model::common::ids::{AccountId, StreamId};
use crate::model::common::json::metadata::{Metadata, checked_metadata};
use crate::model::common::json::{Object, StoredJson, present};
use crate::model::common::names::{
    NAME_PATTERN, PROSE_PATTERN, check_key, check_name, check_prose, name_schema,
};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::Time;

pub const MAX_STREAMS: i64 = 100_000;
const MAX_DESCRIPTION: usize = 2000;

crate::model::named_enum!(
    /// `gauge` is a level, `amount` is what one interval used, `counter` is a running register.
    #[derive(Default)]
    FieldKind {
        #[default]
        Gauge = "gauge",
        Amount = "amount",
        Counter = "counter",
    }
);

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Field {
    #[serde(default)]
    pub kind: FieldKind,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(length(max = 200), regex(pattern = format!("^$|{NAME_PATTERN}")))]
    pub unit: Option<String>,
}

pub type Fields = BTreeMap<String, Field>;

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Stream {
    pub id: StreamId,
    #[serde(skip)]
    pub account_id: AccountId,
    pub name: String,
    pub description: Option<String>,
    /// The IANA zone whose days and months the reports follow.
    pub timezone: String,
    /// A private stream is hidden from the publishable key.
    pub private: bool,
    /// Never shown to the publishable key.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<Metadata>")]
    pub metadata: Option<StoredJson>,
    pub fields: Fields,
    pub created_at: Time,
    pub updated_at: Time,
}

/// What a caller may set. `name` is required when creating; a field that is left out keeps its value.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct StreamChanges {
    #[serde(default, deserialize_with = "present")]
    #[schemars(
        with = "String",
        length(max = 200),
        regex(pattern = NAME_PATTERN),
        skip_serializing_if = "Option::is_none"
    )]
    pub name: Option<String>,
    #[serde(default, deserialize_with = "present")]
    #[schemars(
        length(max = 2000),
        regex(pattern = PROSE_PATTERN),
        skip_serializing_if = "Option::is_none"
    )]
    #[expect(clippy::option_option, reason = "left out keeps it, null clears it")]
    pub description: Option<Option<String>>,
    /// An IANA name. `UTC` by default.
    #[serde(default, deserialize_with = "present")]
    #[schemars(
        with = "String",
        example = &"Europe/Berlin",
        skip_serializing_if = "Option::is_none"
    )]
    pub timezone: Option<String>,
    #[serde(default, deserialize_with = "present")]
    #[schemars(with = "bool", skip_serializing_if = "Option::is_none")]
    pub private: Option<bool>,
    /// Any object up to 16 KiB. It replaces the stored one.
    #[serde(default, deserialize_with = "present")]
    #[schemars(with = "Option<Metadata>", skip_serializing_if = "Option::is_none")]
    pub metadata: Option<Box<RawValue>>,
    /// It replaces the stored one. A value that is not declared is a gauge.
    #[serde(default, deserialize_with = "present")]
    #[schemars(
        with = "Fields",
        extend("propertyNames" = name_schema(), "maxProperties" = MAX_VALUES),
        skip_serializing_if = "Option::is_none"
    )]
    pub fields: Option<BTreeMap<String, Object<Field>>>,
}

impl Stream {
    /// A stream with a new id and no name yet, to be filled in by [`Self::changed`].
    pub fn blank(account_id: &AccountId, now: Time) -> Self {
        Self {
            id: StreamId::generate(),
            account_id: account_id.to_owned(),
            name: String::new(),
            description: None,
            timezone: "UTC".into(),
            private: true,
            metadata: Some(StoredJson::of(&Metadata::new())),
            fields: Fields::new(),
            created_at: now,
            updated_at: now,
        }
    }

    /// Checks and applies the changes. It leaves `updated_at` alone.
    pub fn changed(mut self, changes: StreamChanges) -> Result<Self> {
        if let Some(name) = changes.name {
            check_name("name", &name)?;
            self.name = name;
        }

        if let Some(description) = changes.description {
            if let Some(text) = &description {
                check_prose("description", text, MAX_DESCRIPTION)?;
            }
            self.description = description;
        }

        if let Some(timezone) = changes.timezone {
            self.timezone = iana_name(&timezone)
                .ok_or_else(|| invalid!("timezone", "error-timezone", zone = timezone.as_str()))?;
        }

        if let Some(metadata) = changes.metadata {
            self.metadata = Some(checked_metadata(metadata.get())?);
        }

        if let Some(fields) = changes.fields {
            self.fields = fields
                .into_iter()
                .map(|(name, Object(field))| (name, field))
                .collect();
            check_fields(&self.fields)?;
        }

        if let Some(private) = changes.private {
            self.private = private;
        }

        Ok(self)
    }

    pub fn zone(&self) -> Result<TimeZone> {
        find_zone(&self.timezone).map_err(Problem::internal)
    }
}

/// The names of the fields that are declared as counters.
pub fn counters(fields: &Fields) -> impl Iterator<Item = &str> {
    fields
        .iter()
        .filter(|(_, field)| field.kind == FieldKind::Counter)
        .map(|(name, _)| name.as_str())
}

/// The host's files come first, since they may be newer. But some hosts leave out the older names.
fn find_zone(name: &str) -> Result<TimeZone, jiff::Error> {
    TimeZone::get(name).or_else(|_| TimeZoneDatabase::bundled().get(name))
}

/// The zone's name as the time zone database spells it.
fn iana_name(typed: &str) -> Option<String> {
    let zone = find_zone(typed).ok()?;
    if zone.is_unknown() {
        return None;
    }

    match zone.iana_name()? {
        // The system's database also holds aliases that differ from machine to machine.
        "localtime" | "posixrules" => None,
        name => Some(name.to_owned()),
    }
}

fn check_fields(fields: &Fields) -> Result<()> {
    if fields.len() > MAX_VALUES {
        return Err(invalid!("fields", "error-too-many", max = MAX_VALUES));
    }

    for (name, field) in fields {
        check_key("fields", name)?;
        if let Some(unit) = &field.unit
            && !unit.is_empty()
        {
            check_name(&format!("fields.{name}.unit"), unit)?;
        }
    }

    Ok(())
}
