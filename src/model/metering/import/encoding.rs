//! Finding the encoding of a text file.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;

use crate::model::common::problem::Result;

/// How much the detector is shown, from the first byte that is not ASCII.
const SAMPLE_BYTES: usize = 64 << 10;

/// A header has too few letters to go on alone, so the detector is told the country, which it takes as
/// a top-level domain. Each domain here stands for the time zones whose countries share its encodings.
const DOMAINS: [(&str, &str); 2] = [
    (
        "ru",
        "Almaty Anadyr Astrakhan Barnaul Chita Irkutsk Kaliningrad Kamchatka Khandyga Kirov Krasnoyarsk \
         Kyiv Magadan Minsk Moscow Novokuznetsk Novosibirsk Omsk Sakhalin Samara Saratov Simferopol \
         Srednekolymsk Tomsk Ulyanovsk Ust-Nera Vladivostok Volgograd Yakutsk Yekaterinburg",
    ),
    (
        "de",
        "Amsterdam Berlin Brussels Copenhagen Dublin Helsinki Lisbon London Luxembourg Madrid Oslo Paris \
         Rome Stockholm Vienna Zurich",
    ),
];

/// `named` is the caller's choice. A byte-order mark outranks it. `zone` is the stream's.
pub fn find(file: &[u8], named: Option<&str>, zone: &str) -> Result<&'static Encoding> {
    let named = named.map(by_name).transpose()?;
    let marked = Encoding::for_bom(file).map(|(encoding, _)| encoding);

    Ok(marked.or(named).unwrap_or_else(|| guess(file, zone)))
}

fn by_name(name: &str) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(name.as_bytes())
        .ok_or_else(|| invalid!("encoding", "import-unknown-encoding", name = name))
}

fn guess(file: &[u8], zone: &str) -> &'static Encoding {
    let city = zone.rsplit('/').next().unwrap_or_default();
    let domain = DOMAINS
        .iter()
        .find(|(_, cities)| cities.split(' ').any(|known| known == city));
    let end = file
        .len()
        .min(Encoding::ascii_valid_up_to(file) + SAMPLE_BYTES);

    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&file[..end], end == file.len());
    detector.guess(
        domain.map(|(domain, _)| domain.as_bytes()),
        Utf8Detection::Allow,
    )
}
