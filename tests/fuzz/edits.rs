//! The ways in which an input is damaged.

use proptest::prelude::*;
use proptest::sample::Index;

const MAX_INPUT_BYTES: usize = 128 << 10;

/// What tends to upset any parser.
const COMMON_WORDS: &str = "0 -1 00 255 65536 2147483648 4294967295 9223372036854775807 \
    -9223372036854775808 18446744073709551616 1e308 1e-999 NaN inf \" ' \\ % %00 %ff \0 \t \r \n \
    é я İ ß ﷺ ⚡ 😀 \u{feff} \u{a0} \u{202e} \u{2212} \u{ff11}";

pub fn words(own: &str) -> Vec<&[u8]> {
    // The parser's own count twice, so that they are the likelier.
    let lists = [own, own, COMMON_WORDS].into_iter();
    let words = lists.flat_map(|list| list.split(' ')).chain([" "]);
    words.map(str::as_bytes).collect()
}

#[derive(Clone, Debug)]
enum Kind {
    SetByte(u8),
    SetDigit(u8),
    Delete,
    Truncate,
    Insert,
    ReplaceWord,
    Repeat(usize),
    Splice,
}

#[derive(Clone, Debug)]
pub struct Edit {
    kind: Kind,
    place: Index,
    length: usize,
    /// Of a word, or of a sample.
    choice: Index,
}

impl Edit {
    pub fn any() -> impl Strategy<Value = Self> {
        let kinds = prop_oneof![
            8 => any::<u8>().prop_map(Kind::SetByte),
            12 => (b'0'..=b'9').prop_map(Kind::SetDigit),
            12 => Just(Kind::Delete),
            2 => Just(Kind::Truncate),
            24 => Just(Kind::Insert),
            24 => Just(Kind::ReplaceWord),
            8 => Just(Kind::Repeat(2)),
            1 => (3..3000_usize).prop_map(Kind::Repeat),
            8 => Just(Kind::Splice),
        ];
        let lengths = prop_oneof![1..4_usize, 1..64_usize];

        (kinds, any::<Index>(), lengths, any::<Index>()).prop_map(
            |(kind, place, length, choice)| Self {
                kind,
                place,
                length,
                choice,
            },
        )
    }

    pub fn apply(&self, bytes: &mut Vec<u8>, samples: &[&[u8]], words: &[&[u8]]) {
        let start = self.place.index(bytes.len() + 1);
        let end = bytes.len().min(start + self.length);
        let next = |from: usize, wanted: fn(&u8) -> bool| {
            let offset = bytes[from..].iter().position(wanted);
            offset.map_or(bytes.len(), |offset| from + offset)
        };

        let (range, replacement) = match self.kind {
            Kind::SetByte(byte) => (start..end.min(start + 1), vec![byte]),
            Kind::SetDigit(digit) => {
                let at = next(start, u8::is_ascii_digit);
                (at..bytes.len().min(at + 1), vec![digit])
            }
            Kind::Delete => (start..end, Vec::new()),
            Kind::Truncate => (start..bytes.len(), Vec::new()),
            Kind::Insert => (start..start, self.choice.get(words).to_vec()),
            Kind::ReplaceWord => {
                let is_gap = |byte: &u8| !byte.is_ascii_alphanumeric();
                let from = next(next(start, is_gap), u8::is_ascii_alphanumeric);
                (from..next(from, is_gap), self.choice.get(words).to_vec())
            }
            Kind::Repeat(times) => (start..end, bytes[start..end].repeat(times)),
            Kind::Splice => {
                let other = self.choice.get(samples);
                let tail = &other[self.place.index(other.len())..];
                (start..bytes.len(), tail.to_vec())
            }
        };

        bytes.splice(range, replacement);
        bytes.truncate(MAX_INPUT_BYTES);
    }
}
