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
    signature_counts: Arc<Mutex<Vec<usize>>>,
}

impl Receiver {
    /// In place of a status: take each request and never answer it.
    pub const HANG: u16 = 0;

    pub async fn answering(status: u16) -> Self {
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}/hook", listener.local_addr().unwrap());
        let receiver = Self {
            url,
            status: Arc::new(status.into()),
            received: Arc::default(),
            signature_counts: Arc::default(),
        };

        tokio::spawn(receiver.clone().serve(listener));
        receiver
    }

    async fn serve(self, listener: tokio::net::TcpListener) {
        while let Ok((stream, _)) = listener.accept().await {
            let receiver = self.clone();
            let service =
                hyper::service::service_fn(move |request| receiver.clone().answer(request));
            let connection = hyper::server::conn::http1::Builder::new()
                .serve_connection(hyper_util::rt::TokioIo::new(stream), service);
            tokio::spawn(connection);
        }
    }

    async fn answer(self, request: Request<Incoming>) -> hyper::http::Result<Response<String>> {
        let id = request.headers()["webhook-id"].to_str().unwrap().to_owned();
        let signatures = request.headers()["webhook-signature"]
            .to_str()
            .unwrap()
            .split(' ')
            .count();
        self.signature_counts.lock().unwrap().push(signatures);
        let status = self.status.load(SeqCst);
        let bytes = request.collect().await.unwrap().to_bytes();
        let body = serde_json::from_slice(&bytes).unwrap_or_default();
        self.received.lock().unwrap().push((id, body));

        if status == Self::HANG {
            std::future::pending::<()>().await;
        }

        // A sender that followed redirects would show up here as further requests.
        Response::builder()
            .status(status)
            .header("location", &self.url)
            .body(format!("<b>Sorry</b>\0 about {status}{}", "!".repeat(5000)))
    }

    /// Changes the status for later requests.
    pub fn now_answer(&self, status: u16) {
        self.status.store(status, SeqCst);
    }

    /// Each request's `webhook-id` and body.
    pub fn received(&self) -> Vec<(String, Value)> {
        self.received.lock().unwrap().clone()
    }

    /// How many signatures each request had.
    pub fn signature_counts(&self) -> Vec<usize> {
        self.signature_counts.lock().unwrap().clone()
    }

    /// The bodies received, once there are at least `count`.
    pub async fn wait_for(&self, count: usize) -> Vec<Value> {
        let received = eventually("a delivery", async || {
            let received = self.received();
            (received.len() >= count).then_some(received)
        })
        .await;
        received.into_iter().map(|(_, body)| body).collect()
    }
}
