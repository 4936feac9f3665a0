//! Requests to a provider, bounded in time and size.

use std::io::{Error, Result};
use std::pin::Pin;
use std::sync::OnceLock;
use std::time::Duration;

use openidconnect::{AsyncHttpClient, HttpRequest, HttpResponse};

use crate::model::identity::provider::is_safe_address;

const TIMEOUT: Duration = Duration::from_secs(8);
const MAX_REPLY_BYTES: usize = 512 << 10;

#[derive(Default)]
pub(super) struct Transport {
    /// Built at first use: loading the system's certificates would slow every start.
    client: OnceLock<reqwest::Client>,
}

impl Transport {
    fn client(&self) -> Result<&reqwest::Client> {
        if let Some(client) = self.client.get() {
            return Ok(client);
        }

        // A redirect could carry the client secret elsewhere.
        let client = reqwest::Client::builder()
            .redirect(reqwest::redirect::Policy::none())
            .no_proxy()
            .timeout(TIMEOUT)
            .user_agent("SmartElektroHub")
            .build()
            .map_err(Error::other)?;
        Ok(self.client.get_or_init(|| client))
    }

    async fn send(&self, request: HttpRequest) -> Result<HttpResponse> {
        let request = reqwest::Request::try_from(request).map_err(Error::other)?;
        if !is_safe_address(request.url()) {
            return Err(Error::other(
                "the provider names an address that is not https",
            ));
        }

        let mut reply = self
            .client()?
            .execute(request)
            .await
            .map_err(Error::other)?;
        let mut response = HttpResponse::default();
        *response.status_mut() = reply.status();
        *response.headers_mut() = reply.headers().clone();

        while let Some(chunk) = reply.chunk().await.map_err(Error::other)? {
            if response.body().len() + chunk.len() > MAX_REPLY_BYTES {
                return Err(Error::other("the provider's reply is too large"));
            }
            response.body_mut().extend_from_slice(&chunk);
        }

        Ok(response)
    }
}

impl<'c> AsyncHttpClient<'c> for Transport {
    type Error = Error;
    type Future = Pin<Box<dyn Future<Output = Result<HttpResponse>> + Send + 'c>>;

    fn call(&'c self, request: HttpRequest) -> Self::Future {
        Box::pin(self.send(request))
    }
}
