use std::collections::BTreeMap;
use std::sync::Mutex;

use reqwest::{Method, RequestBuilder};
use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;

use super::{Api, Reply, TestHub, send};

/// Keeps cookies and fills in forms, with no JavaScript.
pub struct Browser {
    pub client: Api,
    pub cookies: Mutex<BTreeMap<String, String>>,
}

pub fn encode(fields: &[(&str, &str)]) -> String {
    form_urlencoded::Serializer::new(String::new())
        .extend_pairs(fields)
        .finish()
}

impl Browser {
    pub fn new(hub: &TestHub) -> Self {
        Self {
            client: hub.api(""),
            cookies: Mutex::default(),
        }
    }

    pub fn with(mut self, name: &'static str, value: &str) -> Self {
        self.client = self.client.with(name, value);
        self
    }

    pub fn cookie(&self, name: &str) -> String {
        self.cookies.lock().unwrap()[name].clone()
    }

    async fn exchange(&self, request: RequestBuilder) -> Reply {
        let cookies: Vec<String> = self
            .cookies
            .lock()
            .unwrap()
            .iter()
            .map(|(name, value)| format!("{name}={value}"))
            .collect();
        let reply = send(request.header("cookie", cookies.join("; "))).await;
        for line in reply.headers.get_all("set-cookie") {
            let cookie = cookie::Cookie::parse(line.to_str().unwrap()).unwrap();
            self.cookies
                .lock()
                .unwrap()
                .insert(cookie.name().into(), cookie.value().into());
        }
        reply
    }

    pub async fn get(&self, path: &str) -> Reply {
        self.exchange(self.client.request(Method::GET, path)).await
    }

    pub async fn follow(&self, redirect: &Reply) -> Reply {
        redirect.expect(303);
        self.get(redirect.header("location")).await
    }

    /// Sends the head of `path`'s form over a bare socket, and returns the body that is still to be sent.
    pub async fn begin_submit(
        &self,
        hub: &TestHub,
        path: &str,
        fields: &[(&str, &str)],
    ) -> (TcpStream, String) {
        let token = self.get(path).await.between("name=\"csrf\" value=\"", "\"");
        let body = encode(&[&[("csrf", token.as_str())], fields].concat());
        let cookies = format!(
            "eh_session={}; eh_browser={}",
            self.cookie("eh_session"),
            self.cookie("eh_browser")
        );
        let head = format!(
            "POST {path} HTTP/1.1\r\nHost: x\r\nCookie: {cookies}\r\nContent-Length: {}\r\n\r\n",
            body.len()
        );
        let mut socket = TcpStream::connect(hub.hub.config.listen).await.unwrap();
        socket.write_all(head.as_bytes()).await.unwrap();
        (socket, body)
    }

    /// Sends exactly these fields.
    pub async fn post(&self, path: &str, fields: &[(&str, &str)]) -> Reply {
        self.exchange(self.client.request(Method::POST, path).body(encode(fields)))
            .await
    }

    /// Sends a form from `page` to `action`.
    pub async fn submit_from(&self, page: &Reply, action: &str, fields: &[(&str, &str)]) -> Reply {
        let token = page.between("name=\"csrf\" value=\"", "\"");
        self.post(action, &[&[("csrf", token.as_str())], fields].concat())
            .await
    }

    /// Opens `path` and sends its own form.
    pub async fn submit(&self, path: &str, fields: &[(&str, &str)]) -> Reply {
        self.submit_from(&self.get(path).await, path, fields).await
    }

    /// Sends a dashboard form that posts somewhere other than its page.
    pub async fn press(&self, action: &str, fields: &[(&str, &str)]) -> Reply {
        self.submit_from(&self.get("/dashboard/streams").await, action, fields)
            .await
    }

    pub async fn sign_in(&self, email: &str, password: &str) -> Reply {
        self.submit("/sign-in", &[("email", email), ("password", password)])
            .await
    }

    pub async fn is_signed_in(&self) -> bool {
        self.get("/dashboard/streams").await.status == 200
    }

    pub async fn security_log(&self) -> Reply {
        self.get("/dashboard/settings/security-log").await
    }
}
