//! Finding the encoding of a text file.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    Encoding, IBM866, KOI8_U, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252,
};

use crate::model::common::problem::Result;

/// The words of a file are in its first rows.
const SAMPLE_BYTES: usize = 64 << 10;

/// `named` is the caller's choice. A byte-order mark outranks it.
pub fn find(file: &[u8], named: Option<&str>) -> Result<&'static Encoding> {
    let named = named.map(by_name).transpose()?;
    if let Some((encoding, _)) = Encoding::for_bom(file) {
        return Ok(encoding);
    }
    if let Some(encoding) = named {
        return Ok(encoding);
    }

    let sample = &file[..file.len().min(SAMPLE_BYTES)];
    if let Some(encoding) = utf16_without_mark(sample) {
        return Ok(encoding);
    }
    if is_binary(sample) {
        return Err(problem!(InvalidRequest, "import-not-a-table"));
    }
    if str::from_utf8(file).is_ok() {
        return Ok(UTF_8);
    }

    legacy(sample).ok_or_else(|| invalid!("encoding", "import-ask-encoding"))
}

fn by_name(name: &str) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(name.as_bytes())
        .ok_or_else(|| invalid!("encoding", "import-unknown-encoding", name = name))
}

/// Digits and separators, which are most of any table, have a zero for one of their two bytes.
fn utf16_without_mark(sample: &[u8]) -> Option<&'static Encoding> {
    let pairs = sample.as_chunks::<2>().0;
    let mostly = |place: usize| {
        let is_ascii = |pair: &&[u8; 2]| pair[place] == 0 && pair[1 - place] != 0;
        pairs.iter().filter(is_ascii).count() * 3 > pairs.len()
    };

    match (mostly(0), mostly(1)) {
        (true, false) => Some(UTF_16BE),
        (false, true) => Some(UTF_16LE),
        _ => None,
    }
}

fn is_binary(sample: &[u8]) -> bool {
    let is_control = |byte: &&u8| matches!(byte, 0..=8 | 14..=25);
    sample.starts_with(b"%PDF") || sample.iter().filter(is_control).count() * 20 > sample.len()
}

/// The detector always names some encoding, so its guess counts only if the words look right.
fn legacy(sample: &[u8]) -> Option<&'static Encoding> {
    if is_damaged_utf8(sample) {
        return None;
    }

    if has_only_signs(sample) {
        return Some(WINDOWS_1252);
    }

    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    let guess = detector.guess(None, Utf8Detection::Deny);

    if [WINDOWS_1251, KOI8_U, IBM866].contains(&guess) && all_words(sample, guess, is_cyrillic_word)
    {
        return Some(guess);
    }

    let is_latin = [WINDOWS_1250, WINDOWS_1252].contains(&guess);
    (is_latin && all_words(sample, guess, is_latin_word)).then_some(guess)
}

/// A no-break space, `°`, `€`, `²` and `³`, as Windows-1252 has them. Elsewhere some are letters.
fn has_only_signs(sample: &[u8]) -> bool {
    sample.array_windows().all(|&[before, byte]| match byte {
        0xa0 | 0xb0 | 0x80 => true,
        0xb2 | 0xb3 => before == b'm',
        _ => byte.is_ascii(),
    })
}

fn is_damaged_utf8(sample: &[u8]) -> bool {
    let mut whole = 0;
    let mut broken = 0;
    for chunk in sample.utf8_chunks() {
        whole += chunk
            .valid()
            .chars()
            .filter(|letter| !letter.is_ascii())
            .count();
        broken += usize::from(!chunk.invalid().is_empty());
    }

    whole > broken
}

fn all_words(sample: &[u8], encoding: &'static Encoding, is_right: fn(&str) -> bool) -> bool {
    let (text, _) = encoding.decode_without_bom_handling(sample);
    text.split(|letter: char| !letter.is_alphabetic())
        .all(is_right)
}

fn is_cyrillic_word(word: &str) -> bool {
    word.is_ascii() || word.chars().all(|letter| matches!(letter, 'Ѐ'..='ӿ'))
}

/// Cyrillic that is read as Latin has an accent on every letter.
fn is_latin_word(word: &str) -> bool {
    word.chars().count() < 3 || word.contains(|letter: char| letter.is_ascii())
}
