//! The name and the look under which the hub shows itself.

use bytes::Bytes;

use super::color::Color;
use super::language::{Language, best_ranked};

pub const PRODUCT_NAME: &str = "SmartElektroHub";
pub const DEFAULT_KEY_PREFIX: &str = "eh";

#[derive(Clone, Debug)]
pub struct Brand {
    pub name: String,
    pub logo: Option<Logo>,
    pub color: Option<Color>,
    pub support_url: Option<String>,
    /// Never empty. The first is for a reader who asks for none of them.
    pub languages: Vec<Language>,
    /// `acme` makes new keys start with `acme_sk_`.
    pub key_prefix: String,
}

#[derive(Clone, Debug)]
pub struct Logo {
    pub media_type: &'static str,
    pub content: Bytes,
}

impl Default for Brand {
    fn default() -> Self {
        Self {
            name: PRODUCT_NAME.to_owned(),
            logo: None,
            color: None,
            support_url: None,
            languages: Language::ALL.to_vec(),
            key_prefix: DEFAULT_KEY_PREFIX.to_owned(),
        }
    }
}

impl Brand {
    /// Whether the operator has given the hub another name.
    pub fn is_renamed(&self) -> bool {
        self.name != PRODUCT_NAME
    }

    /// The language with this tag, if it is offered.
    pub fn language(&self, tag: &str) -> Option<Language> {
        Language::parse(tag).filter(|language| self.languages.contains(language))
    }

    pub fn default_language(&self) -> Language {
        self.languages[0]
    }

    pub fn offered_or_default(&self, wanted: Option<Language>) -> Language {
        let offered = wanted.filter(|language| self.languages.contains(language));
        offered.unwrap_or(self.default_language())
    }

    /// The offered language that an `Accept-Language` value ranks highest.
    pub fn preferred_language(&self, accept_language: &str) -> Language {
        let by_primary_subtag = |tag: &str| self.language(tag.split('-').next()?);
        best_ranked(accept_language, by_primary_subtag).unwrap_or(self.default_language())
    }
}

impl Logo {
    /// `None` unless the content starts as a picture that browsers show.
    pub fn recognise(content: Vec<u8>) -> Option<Self> {
        let media_type = match content.as_slice() {
            [0x89, b'P', b'N', b'G', ..] => "image/png",
            [0xff, 0xd8, 0xff, ..] => "image/jpeg",
            [b'G', b'I', b'F', b'8', ..] => "image/gif",
            [
                b'R',
                b'I',
                b'F',
                b'F',
                _,
                _,
                _,
                _,
                b'W',
                b'E',
                b'B',
                b'P',
                ..,
            ] => "image/webp",
            text if text.windows(4).any(|bytes| bytes == b"<svg") => "image/svg+xml",
            _ => return None,
        };

        Some(Self {
            media_type,
            content: content.into(),
        })
    }
}
