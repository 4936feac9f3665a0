//! The one reader of JSON bodies: limits first, then types, with refusals that name the field.

mod errors;
pub mod metadata;
mod stored;

use std::marker::PhantomData;

use serde::de::value::MapAccessDeserializer;
use serde::de::{DeserializeOwned, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

pub use self::errors::explain;
pub use self::stored::StoredJson;
use super::problem::Result;

const MAX_DEPTH: usize = 32;
/// The most records in a batch. Holding every container to it bounds what parsing can allocate.
pub const MAX_ITEMS: usize = 10_000;

/// For the hub's own types, whose serialization cannot fail.
pub fn to_string(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("our types have string keys and no fallible serializers")
}

/// UTF-8 JSON text within the limits on nesting and size.
#[derive(Clone, Copy)]
pub struct Document<'a>(&'a str);

impl<'a> Document<'a> {
    /// Checks the encoding and the limits, but not yet the syntax. A byte-order mark is skipped.
    pub fn new(body: &'a [u8]) -> Result<Self> {
        if looks_like_utf16(body) {
            return Err(problem!(InvalidRequest, "error-body-utf16"));
        }

        let text = str::from_utf8(body).map_err(|error| {
            let offset = error.valid_up_to();
            problem!(InvalidRequest, "error-body-not-utf8", offset = offset)
        })?;
        let text = text.trim_start_matches('\u{feff}');
        if text.trim_ascii().is_empty() {
            return Err(problem!(InvalidRequest, "error-body-empty"));
        }

        check_limits(text.as_bytes())?;
        Ok(Self(text))
    }

    pub fn is_array(self) -> bool {
        self.0.trim_ascii_start().starts_with('[')
    }

    /// Reads the document as one object.
    pub fn object<T: DeserializeOwned>(self) -> Result<T> {
        self.parse::<Object<T>>().map(|object| object.0)
    }

    /// Reads the document as an array of objects.
    pub fn objects<T: DeserializeOwned>(self) -> Result<Vec<T>> {
        let objects: Vec<Object<T>> = self.parse()?;
        Ok(objects.into_iter().map(|object| object.0).collect())
    }

    fn parse<T: DeserializeOwned>(self) -> Result<T> {
        serde_json::from_str(self.0).map_err(|error| {
            let path = self.path_of_error::<T>();
            errors::explain_json(&path, &error)
        })
    }

    /// Tracking the path costs time, so it is done only in a second pass over a body that failed.
    fn path_of_error<T: DeserializeOwned>(self) -> String {
        let mut deserializer = serde_json::Deserializer::from_str(self.0);

        match serde_path_to_error::deserialize::<_, T>(&mut deserializer) {
            Ok(_) => String::new(),
            Err(error) => error.path().to_string(),
        }
    }
}

/// A byte-order mark, or the zero half of an ASCII character.
fn looks_like_utf16(body: &[u8]) -> bool {
    matches!(
        body,
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, ..] | [_, 0, ..]
    )
}

/// Bounds the nesting and each container's length in one pass, before the parser allocates.
fn check_limits(text: &[u8]) -> Result<()> {
    let mut commas_at_depth = [0; MAX_DEPTH + 1];
    let mut depth = 0;
    let mut bytes = text.iter();

    while let Some(byte) = bytes.next() {
        match byte {
            b'"' => skip_string(&mut bytes),
            b'[' | b'{' => {
                if depth == MAX_DEPTH {
                    return Err(problem!(
                        InvalidRequest,
                        "error-json-depth",
                        max = MAX_DEPTH
                    ));
                }
                depth += 1;
                commas_at_depth[depth] = 0;
            }
            b']' | b'}' => depth = depth.saturating_sub(1),
            b',' => {
                commas_at_depth[depth] += 1;
                if commas_at_depth[depth] == MAX_ITEMS {
                    return Err(problem!(
                        InvalidRequest,
                        "error-json-items",
                        max = MAX_ITEMS
                    ));
                }
            }
            _ => {}
        }
    }

    Ok(())
}

/// Moves past the closing quote of a string whose opening quote has been read.
fn skip_string(bytes: &mut std::slice::Iter<'_, u8>) {
    while bytes.find(|byte| matches!(byte, b'"' | b'\\')) == Some(&b'\\') {
        // The escaped byte may be a quote.
        bytes.next();
    }
}

/// Serde would also fill a struct from an array, by position; this takes objects only.
pub struct Object<T>(pub T);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Object<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct OnlyMaps<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for OnlyMaps<T> {
            type Value = T;

            fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.write_str("an object")
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<T, A::Error> {
                T::deserialize(MapAccessDeserializer::new(map))
            }
        }

        deserializer
            .deserialize_map(OnlyMaps(PhantomData))
            .map(Self)
    }
}

/// For an optional field that may be left out but not `null`, or whose `null` means "clear it".
pub fn present<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<T>, D::Error> {
    T::deserialize(deserializer).map(Some)
}

/// JSON has one kind of number, and some tools write 900 as `900.0`.
#[expect(
    clippy::cast_possible_truncation,
    reason = "it is whole, and saturates into a range check"
)]
pub fn whole_number<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<i64>, D::Error> {
    let Some(number) = Option::<f64>::deserialize(deserializer)? else {
        return Ok(None);
    };

    if number.fract() == 0.0 {
        Ok(Some(number as i64))
    } else {
        Err(serde::de::Error::custom("not an integer"))
    }
}
