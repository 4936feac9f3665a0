//! JSON text that is kept as it is.

use serde::Serialize;

/// JSON that was checked when it was stored, and is sent on without being parsed again.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub struct StoredJson(Box<serde_json::value::RawValue>);

impl StoredJson {
    pub fn of(value: &impl Serialize) -> Self {
        Self(
            serde_json::value::to_raw_value(value)
                .expect("our types have string keys and no fallible serializers"),
        )
    }

    pub fn from_text(text: String) -> Option<Self> {
        serde_json::value::RawValue::from_string(text)
            .ok()
            .map(Self)
    }

    pub fn as_str(&self) -> &str {
        self.0.get()
    }
}

impl PartialEq for StoredJson {
    fn eq(&self, other: &Self) -> bool {
        self.as_str() == other.as_str()
    }
}
