//! A record: a stream's values at one instant.

use std::borrow::Cow;
use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::model::common::ids::{RecordId, StreamId};
use crate::model::common::json::{StoredJson, present};
use crate::model::common::names::{check_key, name_schema};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::Time;

/// The most values in one record.
pub const MAX_VALUES: usize = 256;
/// The start of the year 2101.
pub const END_OF_TIME: Time = Time::from_seconds(4_133_980_800);
/// The years that [`checked_time`] accepts, as the OpenAPI document states them.
const YEARS_PATTERN: &str = "^(19[7-9][0-9]|20[0-9]{2}|2100)-";
/// Far beyond any meter, and small enough that no sum overflows.
pub const MAX_MAGNITUDE: f64 = 1e100;
/// Just below 2^53, up to which a double holds every whole number.
const MAX_EXACT_INTEGER: f64 = 9e15;

crate::model::named_enum!(
    #[derive(Default)]
    RecordStatus {
        #[default]
        Published = "published",
        Draft = "draft",
    }
);

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Record {
    pub id: RecordId,
    pub stream: StreamId,
    pub time: Time,
    #[schemars(with = "BTreeMap<String, f64>")]
    pub values: StoredJson,
    pub status: RecordStatus,
}

impl Record {
    pub fn new(stream: StreamId, time: Time, values: StoredJson, status: RecordStatus) -> Self {
        Self {
            id: RecordId(stream, time),
            stream,
            time,
            values,
            status,
        }
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct NewRecord {
    /// From 1970 to 2100. Now by default.
    #[schemars(with = "Option<Time>", regex(pattern = YEARS_PATTERN))]
    pub time: Option<String>,
    pub values: Values,
    #[serde(default)]
    pub status: RecordStatus,
}

/// A record that has passed its checks and may still need a time.
#[derive(Clone, Debug)]
pub struct CheckedRecord {
    pub time: Option<Time>,
    pub values: Values,
    /// `values` as they are stored and compared.
    pub canonical: StoredJson,
    pub status: RecordStatus,
}

impl NewRecord {
    /// `index` is the row's place in a batch.
    pub fn checked(self, index: Option<usize>) -> Result<CheckedRecord> {
        let blame_row = |problem| in_row(problem, index);

        let time = match &self.time {
            Some(text) => Some(checked_time(text).map_err(blame_row)?),
            None => None,
        };
        let values = self.values.checked().map_err(blame_row)?;

        Ok(CheckedRecord {
            time,
            canonical: StoredJson::of(&values),
            values,
            status: self.status,
        })
    }
}

/// Puts a batch's row in front of the field that is blamed, as in `[3].time`.
pub fn in_row(problem: Problem, index: Option<usize>) -> Problem {
    match (index, problem.param.clone()) {
        (Some(index), Some(param)) => problem.at(format!("[{index}].{param}")),
        _ => problem,
    }
}

/// A time from 1970 to 2100.
pub fn checked_time(text: &str) -> Result<Time> {
    let time = Time::parse(text).ok_or_else(|| invalid!("time", "error-time"))?;
    if !(Time(0)..END_OF_TIME).contains(&time) {
        return Err(invalid!("time", "error-time-range"));
    }

    Ok(time)
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct RecordChanges {
    /// They replace all of the record's values.
    #[serde(default, deserialize_with = "present")]
    #[schemars(with = "Values", skip_serializing_if = "Option::is_none")]
    pub values: Option<Values>,
    /// A draft can be published, but not the other way round.
    #[serde(default, deserialize_with = "present")]
    #[schemars(with = "RecordStatus", skip_serializing_if = "Option::is_none")]
    pub status: Option<RecordStatus>,
    /// A record cannot move, so only its own time is accepted.
    #[serde(default, deserialize_with = "present")]
    #[schemars(
        with = "Time",
        regex(pattern = YEARS_PATTERN),
        skip_serializing_if = "Option::is_none"
    )]
    pub time: Option<String>,
}

/// Names and numbers. Once checked they are sorted, so that equal values have equal JSON.
#[derive(Clone, Debug, Default)]
pub struct Values(pub Vec<(String, f64)>);

impl Values {
    pub fn checked(mut self) -> Result<Self> {
        if self.0.is_empty() {
            return Err(invalid!("values", "error-empty"));
        }
        if self.0.len() > MAX_VALUES {
            return Err(invalid!("values", "error-too-many", max = MAX_VALUES));
        }

        self.0.sort_unstable_by(|left, right| left.0.cmp(&right.0));
        if let Some(pair) = self.0.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(invalid!(format!("values.{}", pair[0].0), "error-repeated"));
        }

        for (name, value) in &mut self.0 {
            // Turns −0 into 0, so that the two are one value everywhere.
            *value += 0.0;

            check_key("values", name)?;
            if value.abs() > MAX_MAGNITUDE {
                return Err(invalid!(format!("values.{name}"), "error-number-size"));
            }
        }

        Ok(self)
    }

    /// Reads values that were checked when they were stored.
    pub fn from_stored(json: &str) -> Result<Self> {
        serde_json::from_str(json).map_err(Problem::internal)
    }

    pub fn get(&self, name: &str) -> Option<f64> {
        self.0
            .iter()
            .find(|(key, _)| key == name)
            .map(|(_, value)| *value)
    }
}

/// Prints a whole number without `.0`, as it was most likely sent.
#[derive(Clone, Copy, Debug, PartialEq, JsonSchema)]
#[schemars(transparent, inline)]
pub struct Number(pub f64);

impl Serialize for Number {
    #[expect(
        clippy::cast_possible_truncation,
        reason = "the number is whole and below 2^53"
    )]
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.fract() == 0.0 && self.0.abs() < MAX_EXACT_INTEGER {
            serializer.serialize_i64(self.0 as i64)
        } else {
            serializer.serialize_f64(self.0)
        }
    }
}

impl Serialize for Values {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, Number(*value))))
    }
}

impl<'de> Deserialize<'de> for Values {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Entries;

        impl<'de> Visitor<'de> for Entries {
            type Value = Values;

            fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.write_str("an object")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Values, A::Error> {
                let mut values = Vec::new();
                while let Some(entry) = map.next_entry()? {
                    // One past the limit is enough to refuse the record.
                    if values.len() <= MAX_VALUES {
                        values.push(entry);
                    }
                }

                Ok(Values(values))
            }
        }

        deserializer.deserialize_map(Entries)
    }
}

impl JsonSchema for Values {
    fn schema_name() -> Cow<'static, str> {
        "Values".into()
    }

    fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
        schemars::json_schema!({
            "type": "object",
            "minProperties": 1,
            "maxProperties": MAX_VALUES,
            "propertyNames": name_schema(),
            "additionalProperties": {
                "type": "number",
                "minimum": -MAX_MAGNITUDE,
                "maximum": MAX_MAGNITUDE,
            },
        })
    }
}
