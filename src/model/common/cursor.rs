//! Keyset paging. A cursor names the last item given, so writes in between shift nothing.

use data_encoding::BASE64URL_NOPAD;

use super::problem::Result;

pub const DEFAULT_LIMIT: usize = 100;
pub const MAX_LIMIT: usize = 1000;

/// The sort key of the last item on a page.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cursor {
    pub position: i64,
    /// Breaks ties between items at one position.
    pub id: String,
}

impl Cursor {
    pub fn new(position: i64, id: &str) -> Self {
        Self {
            position,
            id: id.to_owned(),
        }
    }

    /// The checksum covers `list`, so a cursor of another list is refused rather than misread.
    pub fn encode(&self, list: &str) -> String {
        let Self { position, id } = self;
        let checksum = crc32fast::hash(format!("{list} {position} {id}").as_bytes());

        BASE64URL_NOPAD.encode(format!("{checksum:x} {position} {id}").as_bytes())
    }

    /// `None` unless `text` is exactly what [`Self::encode`] gives for `list`.
    pub fn decode(list: &str, text: &str) -> Option<Self> {
        let bytes = BASE64URL_NOPAD.decode(text.as_bytes()).ok()?;
        let plain = String::from_utf8(bytes).ok()?;

        let (_checksum, rest) = plain.split_once(' ')?;
        let (position, id) = rest.split_once(' ')?;
        let cursor = Self::new(position.parse().ok()?, id);

        // Encoding it again checks the checksum and the spelling at once.
        (cursor.encode(list) == text).then_some(cursor)
    }
}

/// What lies beyond the items that were read for a page, within the number that was asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rest {
    None,
    /// The page's bytes ran out first.
    Unread,
}

/// The page that a caller asked for. The cursor is checked only once its list is known.
#[derive(Clone, Debug)]
pub struct Paging {
    pub limit: usize,
    pub cursor: Option<String>,
}

impl Paging {
    pub fn new(limit: Option<usize>, cursor: Option<String>) -> Result<Self> {
        let limit = limit.unwrap_or(DEFAULT_LIMIT);
        if !(1..=MAX_LIMIT).contains(&limit) {
            return Err(invalid!(
                "limit",
                "error-out-of-range",
                min = 1_usize,
                max = MAX_LIMIT
            ));
        }

        Ok(Self { limit, cursor })
    }

    pub fn first(limit: usize) -> Self {
        Self {
            limit,
            cursor: None,
        }
    }

    /// For a list that is bounded by other means.
    pub fn everything() -> Self {
        Self::first(usize::MAX - 1)
    }

    /// The item after which this page of `list` starts; `None` for the first page.
    pub fn after(&self, list: &str) -> Result<Option<Cursor>> {
        let Some(text) = &self.cursor else {
            return Ok(None);
        };

        let cursor =
            Cursor::decode(list, text).ok_or_else(|| invalid!("cursor", "error-cursor"))?;
        Ok(Some(cursor))
    }

    /// One more than the page holds, which tells whether another follows.
    pub fn fetch(&self) -> usize {
        self.limit + 1
    }

    /// Cuts up to [`Self::fetch`] items down to a page.
    pub fn page<T>(&self, list: &str, data: Vec<T>, cursor_of: impl Fn(&T) -> Cursor) -> List<T> {
        self.cut(list, data, Rest::None, cursor_of)
    }

    /// Like [`Self::page`], for items that may have stopped short because they are large.
    pub fn cut<T>(
        &self,
        list: &str,
        mut data: Vec<T>,
        rest: Rest,
        cursor_of: impl Fn(&T) -> Cursor,
    ) -> List<T> {
        let has_more = data.len() > self.limit || rest == Rest::Unread;
        data.truncate(self.limit);

        let next_cursor = if has_more {
            data.last().map(|last| cursor_of(last).encode(list))
        } else {
            None
        };

        List {
            data,
            has_more,
            next_cursor,
        }
    }
}

#[derive(Debug, serde::Serialize, schemars::JsonSchema)]
#[schemars(rename = "{T}List")]
pub struct List<T> {
    pub data: Vec<T>,
    pub has_more: bool,
    /// Pass it as `cursor` to get the next page.
    pub next_cursor: Option<String>,
}

impl<T> List<T> {
    pub fn map<U>(self, change: impl FnMut(T) -> U) -> List<U> {
        List {
            data: self.data.into_iter().map(change).collect(),
            has_more: self.has_more,
            next_cursor: self.next_cursor,
        }
    }
}
