//! Request bodies with a `Content-Encoding`.

use std::io::Read;

use axum::http::{HeaderMap, header};
use flate2::read::{MultiGzDecoder, ZlibDecoder};

use super::headers::header_text;
use crate::model::common::problem::Result;

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

#[derive(Clone, Copy)]
pub enum Compression {
    Gzip,
    /// What HTTP calls `deflate`.
    Zlib,
}

impl Compression {
    /// A name that is no compression, such as `utf-8`, is a common slip and means none.
    pub fn declared_in(headers: &HeaderMap) -> Result<Option<Self>> {
        let Some(name) = header_text(headers, &header::CONTENT_ENCODING) else {
            return Ok(None);
        };

        match name.trim().to_ascii_lowercase().as_str() {
            "gzip" | "x-gzip" => Ok(Some(Self::Gzip)),
            "deflate" => Ok(Some(Self::Zlib)),
            "br" | "zstd" | "compress" => Err(invalid!(
                "Content-Encoding",
                "error-choice",
                choices = "gzip, deflate"
            )),
            _ => Ok(None),
        }
    }

    /// Some proxies unpack a body and leave its header as it was.
    pub fn was_applied_to(self, body: &[u8]) -> bool {
        match (self, body) {
            (Self::Gzip, _) => body.starts_with(&GZIP_MAGIC),
            // RFC 1950 §2.2: the method, and a check over the first two bytes.
            (Self::Zlib, [method, flags, ..]) => {
                method & 0x0f == 8 && u16::from_be_bytes([*method, *flags]) % 31 == 0
            }
            (Self::Zlib, _) => false,
        }
    }

    /// `None` if it unpacks to more than `limit` bytes. No more than that is unpacked.
    pub fn unpack(self, body: &[u8], limit: usize) -> Result<Option<Vec<u8>>> {
        let decoder: Box<dyn Read> = match self {
            Self::Gzip => Box::new(MultiGzDecoder::new(body)),
            Self::Zlib => Box::new(ZlibDecoder::new(body)),
        };

        let mut unpacked = Vec::new();
        decoder
            .take(limit as u64 + 1)
            .read_to_end(&mut unpacked)
            .map_err(|_| problem!(InvalidRequest, "error-body-compression"))?;

        Ok((unpacked.len() <= limit).then_some(unpacked))
    }
}
