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

/// Encodes fields as a form's body or a query.
pub fn encode(fields: &[(&str, &str)]) -> String {
    form_urlencoded::Serializer::new(String::new())
        .extend_pairs(fields)
        .finish()
}

fn form_with_csrf_token(page: &Reply, fields: &[(&str, &str)]) -> String {
    let token = page.between("name=\"csrf\" value=\"", "\"");
    let mut all_fields = vec![("csrf", token.as_str())];
    all_fields.extend(fields);
    encode(&all_fields)
}

impl Browser {
    pub fn new(hub: &TestHub) -> Self {
        Self {
            client: hub.api(""),
            cookies: Mutex::default(),
        }
    }

    /// Another with the same cookies, for a request whose reply this one never sees.
    pub fn twin(&self) -> Self {
        Self {
            client: self.client.clone(),
            cookies: Mutex::new(self.cookies.lock().unwrap().clone()),
        }
    }

    /// Adds a header to every later request.
    pub fn with(mut self, name: &'static str, value: &str) -> Self {
        self.client = self.client.with(name, value);
        self
    }

    pub fn cookie(&self, name: &str) -> String {
        self.cookies.lock().unwrap()[name].clone()
    }

    pub fn set_cookie(&self, name: &str, value: &str) {
        self.cookies
            .lock()
            .unwrap()
            .insert(name.into(), value.into());
    }

    fn cookie_header(&self) -> String {
        let cookies = self.cookies.lock().unwrap();
        let pairs: Vec<String> = cookies
            .iter()
            .map(|(name, value)| format!("{name}={value}"))
            .collect();
        pairs.join("; ")
    }

    async fn send_with_cookies(&self, request: RequestBuilder) -> Reply {
        let reply = send(request.header("cookie", self.cookie_header())).await;

        let mut cookies = self.cookies.lock().unwrap();
        for line in reply.headers.get_all("set-cookie") {
            let cookie = cookie::Cookie::parse(line.to_str().unwrap()).unwrap();
            cookies.insert(cookie.name().into(), cookie.value().into());
        }
        reply
    }

    async fn post_body(&self, path: &str, body: String) -> Reply {
        let request = self.client.request(Method::POST, path).body(body);
        self.send_with_cookies(request).await
    }

    pub async fn get(&self, path: &str) -> Reply {
        let request = self.client.request(Method::GET, path);
        self.send_with_cookies(request).await
    }

    /// Asserts a 303, and opens the page that it names.
    pub async fn follow(&self, redirect: &Reply) -> Reply {
        redirect.expect(303);
        self.get(redirect.header("location")).await
    }

    /// Sends the head of `path`'s form over a bare socket. Returns the body, still to be sent.
    pub async fn begin_submit(
        &self,
        hub: &TestHub,
        path: &str,
        fields: &[(&str, &str)],
    ) -> (TcpStream, String) {
        let body = form_with_csrf_token(&self.get(path).await, fields);
        let cookies = format!(
            "eh_session={}; eh_browser={}",
            self.cookie("eh_session"),
            self.cookie("eh_browser")
        );
        let head = format!(
            "POST {path} HTTP/1.1\r\nHost: x\r\nCookie: {cookies}\r\nContent-Length: {}\r\n\r\n",
            body.len()
        );

        let mut socket = TcpStream::connect(hub.node.address()).await.unwrap();
        socket.write_all(head.as_bytes()).await.unwrap();
        (socket, body)
    }

    /// Sends exactly these fields.
    pub async fn post(&self, path: &str, fields: &[(&str, &str)]) -> Reply {
        self.post_body(path, encode(fields)).await
    }

    /// Sends a form from `page` to `action`.
    pub async fn submit_from(&self, page: &Reply, action: &str, fields: &[(&str, &str)]) -> Reply {
        self.post_body(action, form_with_csrf_token(page, fields))
            .await
    }

    /// Sends the upload page's form with a file, as its script does.
    pub async fn upload(&self, stream: &str, fields: &[(&str, &str)], file: &str) -> Reply {
        let form = form_with_csrf_token(&self.get("/dashboard/streams").await, fields);
        self.post_file(stream, format!("{form}\n{file}")).await
    }

    pub async fn post_file(&self, stream: &str, body: String) -> Reply {
        let request = self
            .client
            .request(Method::POST, &format!("/dashboard/streams/{stream}/upload"));
        let request = request.header("content-type", "application/octet-stream");
        self.send_with_cookies(request.body(body)).await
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
