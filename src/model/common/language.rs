//! English and Russian: choosing one, and rendering messages in it.

use std::sync::LazyLock;

use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::{FluentArgs, FluentResource};

use crate::model::named_enum;

named_enum!(Language { English = "en", Russian = "ru" });

static ENGLISH: LazyLock<FluentBundle<FluentResource>> = LazyLock::new(|| {
    bundle(
        "en",
        [
            include_str!("../../../locales/en/errors.ftl"),
            include_str!("../../../locales/en/pages.ftl"),
            include_str!("../../../locales/en/people.ftl"),
            include_str!("../../../locales/en/operator.ftl"),
            include_str!("../../../locales/en/services.ftl"),
            include_str!("../../../locales/en/oauth.ftl"),
            include_str!("../../../locales/en/reference.ftl"),
            include_str!("../../../locales/en/webhooks.ftl"),
            include_str!("../../../locales/en/troubleshooting.ftl"),
            include_str!("../../../locales/en/import.ftl"),
            include_str!("../../../locales/en/streams.ftl"),
        ],
    )
});
static RUSSIAN: LazyLock<FluentBundle<FluentResource>> = LazyLock::new(|| {
    bundle(
        "ru",
        [
            include_str!("../../../locales/ru/errors.ftl"),
            include_str!("../../../locales/ru/pages.ftl"),
            include_str!("../../../locales/ru/people.ftl"),
            include_str!("../../../locales/ru/operator.ftl"),
            include_str!("../../../locales/ru/services.ftl"),
            include_str!("../../../locales/ru/oauth.ftl"),
            include_str!("../../../locales/ru/reference.ftl"),
            include_str!("../../../locales/ru/webhooks.ftl"),
            include_str!("../../../locales/ru/troubleshooting.ftl"),
            include_str!("../../../locales/ru/import.ftl"),
            include_str!("../../../locales/ru/streams.ftl"),
        ],
    )
});

fn bundle(tag: &str, sources: [&str; 11]) -> FluentBundle<FluentResource> {
    let tag: unic_langid::LanguageIdentifier = tag.parse().expect("a valid language tag");
    let mut bundle = FluentBundle::new_concurrent(vec![tag]);
    // Direction marks would end up in JSON and in text that people copy.
    bundle.set_use_isolating(false);

    for source in sources {
        let resource =
            FluentResource::try_new(source.to_owned()).expect("the built-in messages parse");
        bundle
            .add_resource(resource)
            .expect("no message is defined twice");
    }

    bundle
}

/// What an `Accept` or `Accept-Language` value ranks highest of what `offer` knows. The earlier one
/// wins a tie.
pub fn best_ranked<T>(header: &str, offer: impl Fn(&str) -> Option<T>) -> Option<T> {
    let mut best = None;
    let mut best_weight = 0.0_f32;

    for range in header.split(',') {
        let mut parts = range.split(';').map(str::trim);
        let name = parts.next().unwrap_or_default().to_ascii_lowercase();
        let Some(choice) = offer(&name) else {
            continue;
        };

        let weight = match parts.find_map(|part| part.strip_prefix("q=")) {
            Some(quality) => quality.parse().unwrap_or(0.0),
            None => 1.0,
        };
        if weight > best_weight {
            best = Some(choice);
            best_weight = weight;
        }
    }

    best
}

impl Language {
    /// Whether this language has a message named `key`.
    pub fn has(self, key: &str) -> bool {
        self.bundle().has_message(key)
    }

    fn bundle(self) -> &'static FluentBundle<FluentResource> {
        match self {
            Self::English => &ENGLISH,
            Self::Russian => &RUSSIAN,
        }
    }

    /// A message that takes no arguments.
    pub fn message(self, key: &str) -> String {
        self.format(key, None)
    }

    /// A missing message fails a debug build, and shows as its key in a release build.
    fn format(self, key: &str, arguments: Option<&FluentArgs>) -> String {
        let bundle = self.bundle();
        let pattern = bundle.get_message(key).and_then(|message| message.value());
        debug_assert!(pattern.is_some(), "no {self} message {key}");
        let Some(pattern) = pattern else {
            return key.to_owned();
        };

        let mut errors = Vec::new();
        let rendered = bundle.format_pattern(pattern, arguments, &mut errors);
        debug_assert!(errors.is_empty(), "{key}: {errors:?}");

        rendered.into_owned()
    }
}

/// A value in a message. A number stays a number, so that it can select a plural form.
#[derive(Clone, Debug)]
pub enum Argument {
    Text(String),
    Number(i64),
}

impl From<&str> for Argument {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<i64> for Argument {
    fn from(number: i64) -> Self {
        Self::Number(number)
    }
}

impl From<usize> for Argument {
    fn from(number: usize) -> Self {
        Self::Number(number.try_into().unwrap_or(i64::MAX))
    }
}

/// A message that has no language yet.
#[derive(Clone, Debug)]
pub struct Text {
    key: &'static str,
    arguments: Vec<(&'static str, Argument)>,
    is_for_page: bool,
}

impl Text {
    pub fn new(key: &'static str) -> Self {
        Self {
            key,
            arguments: Vec::new(),
            is_for_page: false,
        }
    }

    #[must_use]
    pub fn with(mut self, name: &'static str, value: impl Into<Argument>) -> Self {
        self.arguments.push((name, value.into()));
        self
    }

    /// A message that names the API's parameters has a twin, `…-on-page`, that speaks of a form's fields.
    pub fn for_page(&self) -> Self {
        Self {
            is_for_page: true,
            ..self.clone()
        }
    }

    /// Its name, if that alone is enough to render it.
    pub fn key_if_plain(&self) -> Option<&'static str> {
        self.arguments.is_empty().then_some(self.key)
    }

    /// The argument `name` if it is text, not yet redacted.
    pub fn argument(&self, name: &str) -> Option<&str> {
        self.arguments.iter().find_map(|(key, value)| match value {
            Argument::Text(text) if *key == name => Some(text.as_str()),
            _ => None,
        })
    }

    /// Arguments often echo the request, so anything shaped like a secret is masked. One that is named
    /// `decimal_…` is a number, and gets the language's decimal mark.
    pub fn render(&self, language: Language) -> String {
        let mut arguments = FluentArgs::new();
        for (name, value) in &self.arguments {
            match value {
                Argument::Text(text)
                    if name.starts_with("decimal_") && language == Language::Russian =>
                {
                    arguments.set(*name, text.replace('.', ","));
                }
                Argument::Text(text) => arguments.set(*name, super::secret::redact(text)),
                Argument::Number(number) => arguments.set(*name, *number),
            }
        }

        let twin = self.is_for_page.then(|| format!("{}-on-page", self.key));
        let twin = twin.filter(|twin| language.has(twin));
        language.format(twin.as_deref().unwrap_or(self.key), Some(&arguments))
    }
}
