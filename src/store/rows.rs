//! Moving our types in and out of the four kinds of value that both databases have.

use std::ops::Range;

use ipnet::IpNet;

use crate::model::access::scope::Scopes;
use crate::model::common::cursor::Cursor;
use crate::model::common::ids::{AccountId, AppId, GrantId, KeyId, StreamId, UserId, WebhookId};
use crate::model::common::json::StoredJson;
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::store::{Result, StoreError};

/// A power of two: the largest part that [`statement_sized`] gives.
const MAX_ROWS_PER_STATEMENT: usize = 256;

/// A statement's parameter, or one column of a row.
#[derive(Clone)]
pub enum Value {
    Null,
    Integer(i64),
    Real(f64),
    Text(String),
}

/// A type that can be a statement's parameter.
pub trait ToValue {
    fn to_value(&self) -> Value;
}

/// A type that can be read from one column.
pub trait FromValue: Sized + Send + 'static {
    /// `None` if the value is of another kind or does not parse.
    fn from_value(value: Value) -> Option<Self>;
}

/// A statement's parameters, `$1` first.
macro_rules! values {
    ($($value:expr),* $(,)?) => {
        vec![$($crate::store::rows::ToValue::to_value(&$value)),*]
    };
}

/// Says how a type is stored: as a kind of [`Value`] with a conversion each way, by its `named`
/// spelling, or as `json`.
macro_rules! column {
    ($type:ty, $variant:ident, |$ours:ident| $encode:expr, |$stored:ident| $decode:expr) => {
        impl $crate::store::rows::ToValue for $type {
            fn to_value(&self) -> $crate::store::rows::Value {
                let $ours = self;
                $crate::store::rows::Value::$variant($encode)
            }
        }

        impl $crate::store::rows::FromValue for $type {
            fn from_value(value: $crate::store::rows::Value) -> Option<Self> {
                let $crate::store::rows::Value::$variant($stored) = value else {
                    return None;
                };
                $decode
            }
        }
    };
    (named $($type:ty),+) => {
        $(column!($type, Text, |value| value.as_str().to_owned(), |text| Self::parse(&text));)+
    };
    (id $($type:ty),+) => {$(
        column!($type, Text, |id| storable(id), |text| Some(text.into()));
    )+};
    (json $($type:ty),+) => {
        $(column!(
            $type,
            Text,
            |value| $crate::model::common::json::to_string(value),
            |text| serde_json::from_str(&text).ok()
        );)+
    };
}

column!(i64, Integer, |number| *number, |number| Some(number));
column!(f64, Real, |number| *number, |number| Some(number));
column!(
    usize,
    Integer,
    |number| (*number).try_into().unwrap_or(i64::MAX),
    |number| number.try_into().ok()
);
column!(bool, Integer, |flag| (*flag).into(), |number| {
    Some(number != 0)
});
column!(Time, Integer, |time| time.0, |number| Some(Self(number)));
column!(StreamId, Integer, |id| id.0, |number| Some(Self(number)));
column!(String, Text, |text| storable(text), |text| Some(text));
column!(StoredJson, Text, |json| json.as_str().to_owned(), |text| {
    Self::from_text(text)
});
column!(Scopes, Text, |scopes| scopes.as_str().to_owned(), |text| {
    Some(Self::parse(&text))
});
column!(SecretHash, Text, |hash| hash.to_hex(), |text| {
    Self::from_hex(&text)
});
column!(Vec<IpNet>, Text, |list| join_networks(list), |text| {
    parse_networks(&text)
});
column!(json Vec<String>);
column!(id AccountId, UserId, KeyId, AppId, GrantId, WebhookId);

fn join_networks(networks: &[IpNet]) -> String {
    let networks: Vec<String> = networks.iter().map(IpNet::to_string).collect();
    networks.join(" ")
}

fn parse_networks(text: &str) -> Option<Vec<IpNet>> {
    text.split_whitespace()
        .map(|network| network.parse().ok())
        .collect()
}

/// PostgreSQL fails on a NUL. Stored text is checked earlier, so this only makes a look-up by such
/// an id find nothing.
fn storable(text: &str) -> String {
    if text.contains('\0') {
        text.replace('\0', "\u{fffd}")
    } else {
        text.to_owned()
    }
}

impl ToValue for str {
    fn to_value(&self) -> Value {
        Value::Text(storable(self))
    }
}

impl<T: ToValue + ?Sized> ToValue for &T {
    fn to_value(&self) -> Value {
        T::to_value(self)
    }
}

impl<T: ToValue> ToValue for Option<T> {
    fn to_value(&self) -> Value {
        self.as_ref().map_or(Value::Null, T::to_value)
    }
}

impl<T: FromValue> FromValue for Option<T> {
    fn from_value(value: Value) -> Option<Self> {
        if matches!(value, Value::Null) {
            Some(None)
        } else {
            T::from_value(value).map(Some)
        }
    }
}

/// The columns of one row that have not been read yet.
pub struct Row(std::vec::IntoIter<Value>);

impl Row {
    pub fn new(values: Vec<Value>) -> Self {
        Self(values.into_iter())
    }
}

/// A type that is read from the next columns of a row, as many as it needs.
pub trait FromRow: Sized + Send + 'static {
    fn from_row(row: &mut Row) -> Result<Self>;
}

impl<T: FromValue> FromRow for T {
    fn from_row(row: &mut Row) -> Result<Self> {
        let unreadable = || {
            StoreError::Failed(format!(
                "a stored value is not a {}",
                std::any::type_name::<T>()
            ))
        };

        row.0.next().and_then(T::from_value).ok_or_else(unreadable)
    }
}

impl<A: FromRow, B: FromRow> FromRow for (A, B) {
    fn from_row(row: &mut Row) -> Result<Self> {
        Ok((A::from_row(row)?, B::from_row(row)?))
    }
}

/// A struct whose fields are a table's columns, the primary key first.
pub trait Table: FromRow + Sync {
    const NAME: &str;
    const COLUMNS: &[&str];
    /// The columns with their table's name, for `SELECT`.
    const SELECTED: &str;

    /// In the order of [`Self::COLUMNS`].
    fn values(&self) -> Vec<Value>;
}

/// Reads a struct from a query whose columns come in the order of these fields. A field may be a
/// whole [`Table`].
macro_rules! joined {
    ($type:ty, [$($field:ident),+]) => {
        impl $crate::store::rows::FromRow for $type {
            fn from_row(row: &mut $crate::store::rows::Row) -> $crate::store::Result<Self> {
                Ok(Self { $($field: $crate::store::rows::FromRow::from_row(row)?),+ })
            }
        }
    };
}

/// Makes a struct a [`Table`].
macro_rules! table {
    ($type:ty, $name:literal, [$key:ident $(, $column:ident)+]) => {
        joined!($type, [$key $(, $column)+]);

        impl $crate::store::rows::Table for $type {
            const NAME: &str = $name;
            const COLUMNS: &[&str] = &[stringify!($key), $(stringify!($column)),+];
            const SELECTED: &str = concat!(
                $name, ".", stringify!($key) $(, ", ", $name, ".", stringify!($column))+
            );

            fn values(&self) -> Vec<$crate::store::rows::Value> {
                values![self.$key, $(self.$column),+]
            }
        }
    };
}

/// The end of a query for one page, newest first. It takes `$2` to `$4` from [`page_values`].
pub const NEWEST_FIRST: &str =
    "(created_at, id) < ($2, $3) ORDER BY created_at DESC, id DESC LIMIT $4";

/// The owner's id as `$1`, and then the parameters of [`NEWEST_FIRST`].
pub fn page_values(owner: &str, after: Option<Cursor>, limit: usize) -> Vec<Value> {
    let after = after.unwrap_or_else(|| Cursor::new(i64::MAX, ""));
    values![owner, after.position, after.id, limit]
}

/// Splits a count into powers of two, so that a few prepared statements serve every batch size.
pub fn statement_sized(count: usize) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;

    std::iter::from_fn(move || {
        let remaining = count - start;
        if remaining == 0 {
            return None;
        }

        let size = 1 << remaining.min(MAX_ROWS_PER_STATEMENT).ilog2();
        let part = start..start + size;
        start = part.end;

        Some(part)
    })
}

/// `($1,$2),($3,$4)`, for two rows of two.
pub fn placeholders(rows: usize, width: usize) -> String {
    let mut text = String::from("(");

    for index in 0..rows * width {
        if index > 0 {
            let starts_row = index % width == 0;
            text.push_str(if starts_row { "),(" } else { "," });
        }
        text.push('$');
        text.push_str(itoa::Buffer::new().format(index + 1));
    }

    text + ")"
}

/// `($2,$3)`, for two after one.
pub fn placeholder_list(after: usize, count: usize) -> String {
    let names: Vec<String> = (after + 1..=after + count)
        .map(|number| format!("${number}"))
        .collect();
    format!("({})", names.join(","))
}
