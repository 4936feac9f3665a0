//! What a person should know about a file that could be read all the same.

use schemars::JsonSchema;
use serde::Serialize;

use crate::model::common::language::Text;

const MAX_OF_A_KIND: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum WarningCode {
    SkippedColumn,
    SkippedRows,
    ShortRows,
    Times,
    Gap,
    Spike,
    Drop,
    Outlier,
    UndeclaredField,
    Overlap,
    Overtaken,
}

#[derive(Clone)]
pub struct Warning {
    pub code: WarningCode,
    pub text: Text,
    pub row: Option<usize>,
}

#[derive(Clone, Default)]
pub struct Warnings(pub Vec<Warning>);

impl Warnings {
    /// The text may use `$row`.
    pub fn add(&mut self, code: WarningCode, row: Option<usize>, text: Text) {
        let text = match self.0.iter().filter(|warning| warning.code == code).count() {
            ..MAX_OF_A_KIND => text.with("row", row.unwrap_or_default()),
            MAX_OF_A_KIND => text!("import-more-warnings"),
            _ => return,
        };

        self.0.push(Warning { code, text, row });
    }

    pub fn skipped_column(&mut self, text: Text) {
        self.add(WarningCode::SkippedColumn, None, text);
    }
}
