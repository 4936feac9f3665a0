//! Whether a request's path lies under a route's. This is a security boundary.
//!
//! The path is passed on unchanged, and backends read it in many ways: they decode it once or twice,
//! merge slashes, take `\` for `/`, drop `;` parameters or a `.json` ending, and ignore case. So
//! there are three answers, and [`Fit::Maybe`] covers every such reading at once.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;
use unicode_normalization::UnicodeNormalization;

/// Nothing honest is encoded more often.
const MAX_DECODINGS: usize = 3;
/// Where some backend ends a segment's name, although the segment goes on.
const CUTS: [char; 5] = ['/', '\\', ';', '?', '#'];
/// What some backend trims from a segment's end, along with what follows.
const ENDINGS: [char; 2] = ['.', ' '];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fit {
    /// For every backend.
    Yes,
    /// For some.
    Maybe,
    No,
}

/// A route's path, which means the same to every backend.
#[derive(Clone, Debug)]
pub struct Prefix {
    /// As a client sends it, with no `/` at the end. The root is empty.
    text: String,
    loose_segments: Vec<String>,
}

impl Prefix {
    /// `None` for a pattern, or for a path that backends could read in more than one way.
    pub fn parse(given: &str) -> Option<Self> {
        let mut prefix = Self {
            text: String::new(),
            loose_segments: Vec::new(),
        };

        for segment in given.strip_prefix('/')?.split_terminator('/') {
            let loose = loosen(segment)?;
            let is_plain = |character: char| {
                character.is_alphanumeric() || "-._~$&+,=:@!'".contains(character)
            };
            if loose.is_empty()
                || loose.starts_with(':')
                || is_dots(&loose)
                || !loose.chars().all(is_plain)
            {
                return None;
            }

            let decoded = percent_decode_str(segment).decode_utf8().ok()?;
            prefix.text.push('/');
            prefix.text.extend(percent_encoding::utf8_percent_encode(
                &decoded,
                percent_encoding::CONTROLS,
            ));
            prefix.loose_segments.push(loose.into_owned());
        }

        Some(prefix)
    }

    /// Empty for the root.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// As a request has it.
    pub fn as_path(&self) -> &str {
        if self.text.is_empty() {
            "/"
        } else {
            &self.text
        }
    }

    /// Whether `other` lies under this for a backend that ignores case.
    pub fn covers(&self, other: &Self) -> bool {
        other.loose_segments.starts_with(&self.loose_segments)
    }
}

/// A request's path that stays, for every backend, under its own leading segments.
pub struct RequestPath<'a> {
    text: &'a str,
    /// Without the empty ones.
    loose_segments: Vec<Cow<'a, str>>,
}

impl<'a> RequestPath<'a> {
    /// `None` if some backend might climb out of it, or take its start for a host.
    pub fn parse(path: &'a str) -> Option<Self> {
        let rest = path.strip_prefix('/')?;
        if path.contains(['\\', '#', '?', ' ']) || rest.starts_with('/') {
            return None;
        }

        let mut loose_segments = Vec::new();
        for (index, segment) in rest.split('/').enumerate() {
            let loose = loosen(segment)?;
            if loose.split(CUTS).any(is_dots) || (index == 0 && loose.starts_with(['/', '\\'])) {
                return None;
            }

            if !segment.is_empty() {
                loose_segments.push(loose);
            }
        }

        Some(Self {
            text: path,
            loose_segments,
        })
    }

    pub fn as_str(&self) -> &'a str {
        self.text
    }

    pub fn fit(&self, prefix: &Prefix) -> Fit {
        if let Some(rest) = self.text.strip_prefix(&prefix.text)
            && (rest.is_empty() || rest.starts_with('/'))
        {
            return Fit::Yes;
        }

        let mut segments = self.loose_segments.iter();
        for wanted in &prefix.loose_segments {
            let Some(loose) = segments.next() else {
                return Fit::No;
            };

            // Past a cut, backends no longer agree on where the next segment starts.
            let name = loose.trim_start_matches(' ');
            match name.strip_prefix(wanted.as_str()) {
                Some("") => {}
                Some(rest) if rest.starts_with(CUTS) || rest.starts_with(ENDINGS) => {
                    return Fit::Maybe;
                }
                _ if name.is_empty() || name.starts_with(CUTS) => return Fit::Maybe,
                // A segment such as `.json` is all ending. Trimmed, it leaves its place to a later one.
                _ if name.starts_with(ENDINGS) => {
                    let mut rest = std::iter::once(loose).chain(segments);
                    let may_follow =
                        rest.any(|later| later.split(CUTS).any(|piece| is_named(piece, wanted)));
                    return if may_follow { Fit::Maybe } else { Fit::No };
                }
                _ => return Fit::No,
            }
        }

        Fit::Maybe
    }
}

/// Whether some backend takes the piece for `.` or `..`.
fn is_dots(piece: &str) -> bool {
    (piece.contains('.') && piece.trim_matches(ENDINGS).is_empty()) || is_named(piece, "..")
}

/// Whether the piece is `name` once its ending is trimmed.
fn is_named(piece: &str, name: &str) -> bool {
    let rest = piece.trim_start_matches(' ').strip_prefix(name);
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(ENDINGS))
}

/// A segment as the most lenient backend reads it: decoded to the end, and without case or
/// look-alike forms. `None` if it then holds a control character, or is not UTF-8.
fn loosen(segment: &str) -> Option<Cow<'_, str>> {
    let is_loose = |byte: u8| byte.is_ascii_graphic() && !byte.is_ascii_uppercase() && byte != b'%';
    if segment.bytes().all(is_loose) {
        return Some(segment.into());
    }

    let mut text = segment.to_owned();
    for _ in 0..=MAX_DECODINGS {
        // Through upper case, where Turkish ı and the long ſ meet their Latin letters.
        let decoded: String = percent_decode_str(&text)
            .decode_utf8()
            .ok()?
            .nfkc()
            .collect();
        let next = decoded
            .to_uppercase()
            .to_lowercase()
            .replace("i\u{307}", "i");

        if next == text {
            // IIS and old JavaScript read %u002e as a dot.
            let is_safe = !text.contains(char::is_control) && !text.contains("%u00");
            return is_safe.then_some(text.into());
        }
        text = next;
    }

    None
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn fit(path: &str, prefix: &str) -> Option<Fit> {
        Some(RequestPath::parse(path)?.fit(&Prefix::parse(prefix).unwrap()))
    }

    #[test]
    fn ordinary_paths_get_a_plain_answer() {
        for (path, prefix, expected) in [
            ("/", "/", Fit::Yes),
            ("/invoices", "/invoices/", Fit::Yes),
            ("/invoices/a%2Fb;v=1/X.pdf", "/invoices", Fit::Yes),
            ("/%D1%8F/1", "/я", Fit::Yes),
            ("/.well-known/security.txt", "/invoices", Fit::No),
            ("/invoices2", "/invoices", Fit::No),
            ("/invoices/", "/invoices/admin", Fit::No),
            ("/users/ada%40example.com", "/users/admin", Fit::No),
            ("/users/a%2Fadmin", "/users/admin", Fit::No),
            ("/users/100%25", "/users/admin", Fit::No),
        ] {
            assert_eq!(fit(path, prefix), Some(expected), "{path}");
        }
    }

    #[test]
    fn another_spelling_may_fit() {
        for path in [
            "/a/KEYS",
            "/a//keys",
            "/a/%6beys",
            "/a/%256beys",
            "/a%2fkeys",
            "/a%5Ckeys",
            "/a;x/keys",
            "/a/;x/keys",
            "/a;x%2Fy/keys",
            "/a/keys.json",
            "/.json/a/keys",
            "/.json/host/a/keys",
            "/a/.json/.xml/keys",
            "/a/.json%2Fkeys",
            "/a/keys%20",
            "/a/%E2%84%AAey%C5%BF",
            "/a%EF%BC%8Fkeys",
        ] {
            assert_eq!(fit(path, "/a/keys"), Some(Fit::Maybe), "{path}");
        }
    }

    #[test]
    fn a_path_that_could_climb_is_refused() {
        for path in [
            "",
            "*",
            "a",
            "//host/a",
            "/%2Fhost/a",
            "/a/..",
            "/a/./b",
            "/a/%2e%2E/b",
            "/a/.%252e/b",
            "/a/..;/b",
            "/a/...json/b",
            "/a%2F..%2Fb",
            "/a/..%20/b",
            "/a\\b",
            "/a%00",
            "/a/.%09./b",
            "/a/%C0%AE",
            "/a/%u002e",
            "/a#b",
            "/a/%25252525252e",
        ] {
            assert!(RequestPath::parse(path).is_none(), "{path}");
        }
    }

    #[test]
    fn a_route_is_never_a_pattern() {
        for prefix in [
            "", "a", "/a/*", "/a/{id}", "/a/:id", "/a//b", "/a/../b", "/a;b", "/a?b", "/a%2Fb",
            "/a b",
        ] {
            assert!(Prefix::parse(prefix).is_none(), "{prefix}");
        }
    }

    #[test]
    fn a_route_that_no_request_could_reach_is_refused() {
        for path in ["/...json", "/%E2%80%A5.well-known/a~b"] {
            assert!(RequestPath::parse(path).is_none(), "{path}");
            assert!(Prefix::parse(path).is_none(), "{path}");
        }
    }

    /// One thing that a backend may do to a path before it routes.
    fn step(path: &str, which: u8) -> String {
        let each_segment =
            |change: fn(&str) -> &str| path.split('/').map(change).collect::<Vec<_>>().join("/");

        match which {
            0 => percent_decode_str(path).decode_utf8_lossy().into_owned(),
            1 => path.replace("//", "/"),
            2 => path.replace('\\', "/"),
            3 => path.to_lowercase(),
            4 => each_segment(|segment| segment.split(';').next().unwrap()),
            5 => each_segment(|segment| segment.trim_matches(' ')),
            6 => each_segment(|segment| segment.trim_end_matches(".json")),
            7 => path.split([';', '?', '#']).next().unwrap().to_owned(),
            _ => url::Url::parse("http://host")
                .unwrap()
                .join(path)
                .map_or_else(|_| path.to_owned(), |url| url.path().to_owned()),
        }
    }

    const PIECES: [&str; 22] = [
        "/", "/", "/a", "/a", "/b", "/b", "a", "b", "A", "%61", "%2562", "%2F", "%5c", ";", ";x",
        "%3B", "%3f", ".", "..", "%2e", "%20", ".json",
    ];

    /// The same cases on every run, so that a failure can be repeated.
    fn seeded() -> ProptestConfig {
        ProptestConfig {
            cases: 30_000,
            rng_seed: proptest::test_runner::RngSeed::Fixed(2026),
            failure_persistence: None,
            ..ProptestConfig::default()
        }
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn no_backend_disagrees_with_a_plain_answer(
            pieces in prop::collection::vec(prop::sample::select(&PIECES[..]), 0..7),
            steps in prop::collection::vec(0..9_u8, 0..6),
            prefix in prop::sample::select(&["/a", "/a/b", "/b/a/b"][..]),
        ) {
            let path = format!("/{}", pieces.concat().trim_start_matches('/'));
            let read = steps.iter().fold(path.clone(), |path, which| step(&path, *which));
            let is_served = format!("{read}/").starts_with(&format!("{prefix}/"));

            match fit(&path, prefix) {
                Some(Fit::Yes) => prop_assert!(is_served, "{path} is read as {read}"),
                Some(Fit::No) => prop_assert!(!is_served, "{path} is read as {read}"),
                Some(Fit::Maybe) | None => {}
            }
        }

        #[test]
        fn any_text_gets_an_answer_that_holds_for_its_own_bytes(path in "/\\PC{0,12}") {
            if fit(&path, "/a") == Some(Fit::Yes) {
                prop_assert!(path == "/a" || path.starts_with("/a/"));
            }
        }
    }
}
