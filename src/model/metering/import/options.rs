//! What a caller may say about a file, to settle what the file itself leaves open.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::model::common::tables::moments::DateOrder;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum DecimalMark {
    Comma,
    Point,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum TimeMarks {
    Start,
    End,
}

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Options {
    /// Each is `HEADER` or `HEADER:NAME`.
    #[serde(default)]
    pub columns: Vec<String>,
    #[schemars(with = "DateOrder", skip_serializing_if = "Option::is_none")]
    #[serde(default)]
    pub date_order: Option<DateOrder>,
    #[schemars(with = "DecimalMark", skip_serializing_if = "Option::is_none")]
    #[serde(default)]
    pub decimal: Option<DecimalMark>,
    pub encoding: Option<String>,
    pub sheet: Option<String>,
    pub time_column: Option<String>,
    #[schemars(with = "TimeMarks", skip_serializing_if = "Option::is_none")]
    #[serde(default)]
    pub time_marks: Option<TimeMarks>,
    #[serde(default)]
    pub dry_run: bool,
    #[serde(default)]
    pub replace: bool,
}
