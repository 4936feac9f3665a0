use reqwest::header::HeaderMap;
use reqwest::{Method, RequestBuilder};

use super::{TestHub, Value, json};

/// Accessors for JSON that panic with the whole value when it has another shape.
pub trait Text {
    fn text(&self, field: &str) -> &str;

    /// The `data` of a list's page, or a bare array.
    fn items(&self) -> &[Value];
}

impl Text for Value {
    #[track_caller]
    fn text(&self, field: &str) -> &str {
        self[field]
            .as_str()
            .unwrap_or_else(|| panic!("no text {field} in {self}"))
    }

    #[track_caller]
    fn items(&self) -> &[Value] {
        self["data"]
            .as_array()
            .or(self.as_array())
            .unwrap_or_else(|| panic!("no list in {self}"))
    }
}

/// The text of one field in each item.
pub fn texts<'a>(items: &'a [Value], field: &str) -> Vec<&'a str> {
    items.iter().map(|item| item.text(field)).collect()
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: String,
}

/// Sends a request and reads the whole reply, except that a feed's endless body is left empty.
pub async fn send(request: RequestBuilder) -> Reply {
    let response = request.send().await.unwrap();
    let mut reply = Reply {
        status: response.status().as_u16(),
        headers: response.headers().clone(),
        body: String::new(),
    };

    if reply.header("content-type") != "text/event-stream" {
        reply.body = String::from_utf8(response.bytes().await.unwrap().into()).unwrap();
    }
    reply
}

impl Reply {
    /// Empty when the header is absent.
    pub fn header(&self, name: &str) -> &str {
        self.headers
            .get(name)
            .map_or("", |value| value.to_str().unwrap())
    }

    /// Null when the body is not JSON.
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap_or_default()
    }

    /// Asserts the status, and returns the body as JSON.
    #[track_caller]
    pub fn expect(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.body);
        self.json()
    }

    /// The API's error, with every part that the body must have.
    #[track_caller]
    pub fn refused(&self, status: u16, code: &str) -> Value {
        let error = self.expect(status)["error"].take();
        assert_eq!(error.text("code"), code, "{error}");
        assert_eq!(error.text("request_id"), self.header("x-request-id"));
        assert!(!error.text("message").is_empty());
        error
    }

    /// Asserts a 400 that names `param` as the input at fault.
    #[track_caller]
    pub fn blames(&self, param: &str) {
        let error = self.refused(400, "invalid_request");
        assert_eq!(error["param"], param, "{}", self.body);
    }

    /// Asserts an error in OAuth's format, with the status that RFC 6749 gives it.
    #[track_caller]
    pub fn oauth_error(&self, error: &str) {
        let status = if error == "invalid_client" { 401 } else { 400 };
        assert_eq!(self.expect(status)["error"], error, "{}", self.body);
    }

    /// Asserts that the body contains `text`.
    #[track_caller]
    pub fn shows(&self, text: &str) -> &Self {
        assert!(
            self.body.contains(text),
            "no {text:?} in {} {}",
            self.status,
            self.body
        );
        self
    }

    /// The text between the first `start` and the `end` after it.
    #[track_caller]
    pub fn between(&self, start: &str, end: &str) -> String {
        self.shows(start);
        let (_, rest) = self.body.split_once(start).unwrap();
        let (inside, _) = rest.split_once(end).unwrap();
        inside.to_owned()
    }

    /// The text of a page's `<code>` element, which is where keys and secrets are shown.
    #[track_caller]
    pub fn code_block(&self, id: &str) -> String {
        self.between(&format!("<code id=\"{id}\">"), "<")
    }
}

/// An API client that sends `token` as its bearer token, or no credential if that is empty.
#[derive(Clone)]
pub struct Api {
    pub token: String,
    url: String,
    http: reqwest::Client,
    headers: Vec<(&'static str, String)>,
}

impl Api {
    pub fn new(hub: &TestHub, token: &str) -> Self {
        Self {
            token: token.into(),
            url: hub.url.clone(),
            http: hub.http.clone(),
            headers: Vec::new(),
        }
    }

    /// A copy that also sends this header.
    pub fn with(&self, name: &'static str, value: &str) -> Self {
        let mut api = self.clone();
        api.headers.push((name, value.into()));
        api
    }

    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let mut request = self.http.request(method, format!("{}{path}", self.url));
        if !self.token.is_empty() {
            request = request.bearer_auth(&self.token);
        }
        for (name, value) in &self.headers {
            request = request.header(*name, value.as_bytes());
        }
        request
    }

    pub async fn get(&self, path: &str) -> Reply {
        send(self.request(Method::GET, path)).await
    }

    pub async fn post(&self, path: &str, body: Value) -> Reply {
        self.post_raw(path, body.to_string()).await
    }

    pub async fn post_raw(&self, path: &str, body: impl Into<reqwest::Body>) -> Reply {
        send(self.request(Method::POST, path).body(body)).await
    }

    pub async fn patch(&self, path: &str, body: Value) -> Reply {
        send(self.request(Method::PATCH, path).body(body.to_string())).await
    }

    pub async fn delete(&self, path: &str) -> Reply {
        send(self.request(Method::DELETE, path)).await
    }

    pub async fn whoami(&self) -> Reply {
        self.get("/v2/auth/whoami").await
    }

    /// The id of this client's credential.
    pub async fn id(&self) -> String {
        self.whoami().await.expect(200).text("id").into()
    }

    /// Creates a stream, which is public unless `fields` says otherwise, and returns its id.
    pub async fn stream(&self, mut fields: Value) -> String {
        if fields.get("name").is_none() {
            fields["name"] = "Meter".into();
        }
        if fields.get("private").is_none() {
            fields["private"] = false.into();
        }

        let created = self.post("/v2/streams", fields).await.expect(201);
        created.text("id").into()
    }

    /// Posts one record, or an array of them.
    pub async fn write(&self, stream: &str, records: Value) -> Reply {
        self.post(&format!("/v2/streams/{stream}/records"), records)
            .await
    }

    /// Publishes `{"n": n}` now.
    pub async fn publish(&self, stream: &str, n: i64) -> Value {
        self.write(stream, json!({ "values": { "n": n } }))
            .await
            .expect(201)
    }

    /// Mints a subscriber token for `stream`. Its client keeps this one's extra headers.
    pub async fn subscriber(&self, stream: &str) -> Self {
        let minted = self
            .post("/v2/subscriber-tokens", json!({ "streams": [stream] }))
            .await
            .expect(201);
        Self {
            token: minted.text("token").into(),
            ..self.clone()
        }
    }

    /// Every item of a list whose path already has a query.
    pub async fn all(&self, path: &str) -> Vec<Value> {
        let mut items = Vec::new();
        let mut next = path.to_owned();

        loop {
            let page = self.get(&next).await.expect(200);
            items.extend_from_slice(page.items());
            assert_eq!(page["has_more"], page["next_cursor"].is_string());

            let Some(cursor) = page["next_cursor"].as_str() else {
                return items;
            };
            next = format!("{path}&cursor={cursor}");
        }
    }
}
