use reqwest::header::HeaderMap;
use reqwest::{Method, RequestBuilder};

use super::{TestHub, Value, json};

pub trait Text {
    fn text(&self, field: &str) -> &str;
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

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: String,
}

pub async fn send(request: RequestBuilder) -> Reply {
    let response = request.send().await.unwrap();
    let (status, headers) = (response.status().as_u16(), response.headers().clone());
    let mut reply = Reply {
        status,
        headers,
        body: String::new(),
    };
    if reply.header("content-type") != "text/event-stream" {
        reply.body = String::from_utf8(response.bytes().await.unwrap().into()).unwrap();
    }
    reply
}

impl Reply {
    pub fn header(&self, name: &str) -> &str {
        self.headers
            .get(name)
            .map_or("", |value| value.to_str().unwrap())
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap_or_default()
    }

    #[track_caller]
    pub fn expect(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.body);
        self.json()
    }

    /// The API's error, with every part that the body must have.
    #[track_caller]
    pub fn refused(&self, status: u16, code: &str) -> Value {
        let error = self.expect(status)["error"].take();
        assert_eq!(
            (error.text("code"), error.text("request_id")),
            (code, self.header("x-request-id")),
            "{error}"
        );
        assert!(!error.text("message").is_empty());
        error
    }

    #[track_caller]
    pub fn blames(&self, param: &str) {
        assert_eq!(
            self.refused(400, "invalid_request")["param"],
            param,
            "{}",
            self.body
        );
    }

    #[track_caller]
    pub fn oauth_error(&self, error: &str) {
        assert_eq!(
            self.expect(if error == "invalid_client" { 401 } else { 400 })["error"],
            error,
            "{}",
            self.body
        );
    }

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
        self.shows(start)
            .body
            .split_once(start)
            .unwrap()
            .1
            .split_once(end)
            .unwrap()
            .0
            .to_owned()
    }

    #[track_caller]
    pub fn code_block(&self, id: &str) -> String {
        self.between(&format!("<code id=\"{id}\">"), "<")
    }
}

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

    pub fn with(&self, name: &'static str, value: &str) -> Self {
        let mut api = self.clone();
        api.headers.push((name, value.into()));
        api
    }

    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let request = self.http.request(method, format!("{}{path}", self.url));
        let request = if self.token.is_empty() {
            request
        } else {
            request.bearer_auth(&self.token)
        };
        self.headers.iter().fold(request, |request, (name, value)| {
            request.header(*name, value.as_bytes())
        })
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

    pub async fn id(&self) -> String {
        self.whoami().await.expect(200).text("id").into()
    }

    /// Creates a stream and returns its id.
    pub async fn stream(&self, mut fields: Value) -> String {
        fields
            .as_object_mut()
            .unwrap()
            .entry("name")
            .or_insert("Meter".into());
        self.post("/v2/streams", fields)
            .await
            .expect(201)
            .text("id")
            .into()
    }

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
        let (mut items, mut next) = (Vec::new(), path.to_owned());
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
