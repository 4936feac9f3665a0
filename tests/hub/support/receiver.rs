use std::sync::atomic::{AtomicU16, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

use http_body_util::BodyExt;
use hyper::body::Incoming;
use hyper::{Request, Response};

use super::{Value, eventually};

/// A webhook receiver on loopback.
#[derive(Clone)]
pub struct Receiver {
    pub url: String,
    status: Arc<AtomicU16>,
    received: Arc<Mutex<Vec<(String, Value)>>>,
}

impl Receiver {
    pub const HANG: u16 = 0;

    pub async fn answering(status: u16) -> Self {
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}/hook", listener.local_addr().unwrap());
        let receiver = Self {
            url,
            status: Arc::new(status.into()),
            received: Arc::default(),
        };
        let shared = receiver.clone();
        tokio::spawn(async move {
            while let Ok((stream, _)) = listener.accept().await {
                let shared = shared.clone();
                let service =
                    hyper::service::service_fn(move |request| shared.clone().answer(request));
                tokio::spawn(
                    hyper::server::conn::http1::Builder::new()
                        .serve_connection(hyper_util::rt::TokioIo::new(stream), service),
                );
            }
        });
        receiver
    }

    async fn answer(self, request: Request<Incoming>) -> hyper::http::Result<Response<String>> {
        let id = request.headers()["webhook-id"].to_str().unwrap().to_owned();
        let status = self.status.load(SeqCst);
        let body = serde_json::from_slice(&request.collect().await.unwrap().to_bytes())
            .unwrap_or_default();
        self.received.lock().unwrap().push((id, body));
        if status == Self::HANG {
            std::future::pending::<()>().await;
        }
        Response::builder()
            .status(status)
            .header("location", &self.url)
            .body(String::new())
    }

    pub fn now_answer(&self, status: u16) {
        self.status.store(status, SeqCst);
    }

    /// Each request's `webhook-id` and body.
    pub fn received(&self) -> Vec<(String, Value)> {
        self.received.lock().unwrap().clone()
    }

    pub async fn wait_for(&self, count: usize) -> Vec<Value> {
        let received = eventually("a delivery", async || {
            Some(self.received()).filter(|received| received.len() >= count)
        })
        .await;
        received.into_iter().map(|(_, body)| body).collect()
    }
}
