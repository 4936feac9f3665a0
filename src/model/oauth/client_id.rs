//! A `client_id` is an app's id, or the address of its Client ID Metadata Document.

use super::client_keys::fetchable;
use crate::model::common::ids::AppId;
use crate::model::common::problem::Result;
use crate::model::common::secret::{BASE32, SecretHash};

/// Of the address's hash. Nobody can find two addresses that share as many.
const ID_BYTES: usize = 25;

pub fn is_document_url(client_id: &str) -> bool {
    client_id.starts_with("https://")
}

/// A document's app has an id that every node derives alike.
pub fn app_id(client_id: &str) -> AppId {
    if !is_document_url(client_id) {
        return client_id.into();
    }

    let hash = SecretHash::of(client_id);
    format!("app_{}", BASE32.encode(&hash.as_bytes()[..ID_BYTES])).into()
}

/// It must be spelt as it will be fetched, or it could name one place and be read from another.
pub fn check_document_url(client_id: &str) -> Result<()> {
    match fetchable(client_id) {
        Some(url) if url.as_str() == client_id && url.path() != "/" => Ok(()),
        _ => Err(problem!(InvalidClient, "error-document-url")),
    }
}
