//! Finding the encoding of a text file.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;

use crate::model::common::problem::Result;

/// How much the detector is shown, from the first byte that is not ASCII.
const SAMPLE_BYTES: usize = 64 << 10;

/// `named` is the caller's choice. A byte-order mark outranks it.
pub fn find(file: &[u8], named: Option<&str>) -> Result<&'static Encoding> {
    let named = named.map(by_name).transpose()?;
    let marked = Encoding::for_bom(file).map(|(encoding, _)| encoding);

    Ok(marked.or(named).unwrap_or_else(|| guess(file)))
}

fn by_name(name: &str) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(name.as_bytes())
        .ok_or_else(|| invalid!("encoding", "import-unknown-encoding", name = name))
}

fn guess(file: &[u8]) -> &'static Encoding {
    let end = file
        .len()
        .min(Encoding::ascii_valid_up_to(file) + SAMPLE_BYTES);

    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&file[..end], end == file.len());
    detector.guess(None, Utf8Detection::Allow)
}
