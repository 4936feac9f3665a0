//! One delivery attempt over HTTP, and the guard on where it may connect.

use std::sync::OnceLock;
use std::time::Duration;

use crate::model::common::time::Time;
use crate::model::webhooks::webhook::{check_target, signature};
use crate::service::common::outbound;

const TIMEOUT: Duration = Duration::from_secs(15);
/// The status has decided by then, so a body that drags holds up the next delivery only briefly.
const BODY_TIMEOUT: Duration = Duration::from_millis(250);
const KEPT_BYTES: usize = 1024;

// Why a delivery has no status, as its `error` field says it.
const TIMED_OUT: &str = "timeout";
const NOT_ALLOWED: &str = "target_not_allowed";
const CONNECTION_FAILED: &str = "connection_failed";

/// The receiver's answer, or why there was none.
pub type Outcome = Result<Answer, &'static str>;

#[derive(Debug, PartialEq, Eq)]
pub struct Answer {
    pub status: u16,
    /// As much of the body as is kept, or as came in time.
    pub start: Vec<u8>,
}

/// The HTTP client for all of a process's deliveries.
pub struct Sender {
    allow_private: bool,
    /// Built at first use: loading the system's certificates would slow every start.
    client: OnceLock<reqwest::Client>,
}

impl Sender {
    pub fn new(allow_private: bool) -> Self {
        Self {
            allow_private,
            client: OnceLock::new(),
        }
    }

    /// A failure is not kept, so that installing certificates needs no restart.
    fn client(&self) -> Option<&reqwest::Client> {
        if let Some(client) = self.client.get() {
            return Some(client);
        }

        let client = self.build_client()?;
        Some(self.client.get_or_init(|| client))
    }

    fn build_client(&self) -> Option<reqwest::Client> {
        let builder = outbound::client_builder(self.allow_private)
            .timeout(TIMEOUT)
            .user_agent("SmartElektroHub-Webhooks");

        match builder.build() {
            Ok(client) => Some(client),
            Err(error) => {
                tracing::error!(
                    ?error,
                    "webhooks cannot be sent; are CA certificates installed?"
                );
                None
            }
        }
    }

    /// Posts the body once, signed with each of the keys.
    pub async fn send(
        &self,
        url: &str,
        keys: &[Vec<u8>],
        id: &str,
        now: Time,
        body: String,
    ) -> Outcome {
        // An address in the URL never reaches the resolver, and the setting may have changed since
        // creation.
        let url = check_target(url, self.allow_private).map_err(|_| NOT_ALLOWED)?;
        let client = self.client().ok_or(CONNECTION_FAILED)?;

        let timestamp = now.seconds();
        let signatures: Vec<String> = keys
            .iter()
            .map(|key| signature(key, id, timestamp, &body))
            .collect();
        let request = client
            .post(url)
            .header("content-type", "application/json")
            .header("webhook-id", id)
            .header("webhook-timestamp", timestamp)
            .header("webhook-signature", signatures.join(" "))
            .body(body);

        let response = request
            .send()
            .await
            .map_err(|error| failure_reason(&error))?;
        Ok(Answer {
            status: response.status().as_u16(),
            start: start_of(response).await,
        })
    }
}

async fn start_of(mut response: reqwest::Response) -> Vec<u8> {
    let mut start = Vec::new();

    let reading = async {
        while start.len() < KEPT_BYTES
            && let Ok(Some(chunk)) = response.chunk().await
        {
            start.extend(chunk.iter().take(KEPT_BYTES - start.len()));
        }
    };
    let _ = tokio::time::timeout(BODY_TIMEOUT, reading).await;

    start
}

fn failure_reason(error: &reqwest::Error) -> &'static str {
    if error.is_timeout() {
        return TIMED_OUT;
    }

    if outbound::was_not_public(error) {
        NOT_ALLOWED
    } else {
        CONNECTION_FAILED
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_name_that_resolves_to_loopback_is_never_dialled() {
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        listener.set_nonblocking(true).unwrap();
        let port = listener.local_addr().unwrap().port();
        let guarded = Sender::new(false);

        let error = guarded
            .build_client()
            .unwrap()
            .post(format!("http://localhost:{port}/"))
            .send()
            .await
            .unwrap_err();
        assert!(format!("{error:?}").contains("NotPublic"), "{error:?}");

        let literal = guarded
            .send(
                &format!("https://127.0.0.1:{port}/"),
                &[],
                "msg",
                Time(0),
                String::new(),
            )
            .await;
        assert_eq!(literal, Err(NOT_ALLOWED));

        assert_eq!(
            listener.accept().unwrap_err().kind(),
            std::io::ErrorKind::WouldBlock
        );
    }
}
