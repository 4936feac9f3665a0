use std::time::Duration;

use super::{Api, Value};

/// The reading end of a stream's server-sent events.
pub struct Feed {
    response: reqwest::Response,
    unread: Vec<u8>,
    /// What a client would send as `Last-Event-ID` to resume from here.
    pub last_id: String,
}

/// The rest of the first line that starts with `prefix`.
fn field<'a>(frame: &'a str, prefix: &str) -> Option<&'a str> {
    frame.lines().find_map(|line| line.strip_prefix(prefix))
}

impl Api {
    /// Returns once the feed has said where it starts.
    pub async fn follow(&self, stream: &str) -> Feed {
        let path = format!("/v2/streams/{stream}/live");
        let request = self.request(reqwest::Method::GET, &path);
        let mut response = request.send().await.unwrap();
        assert_eq!(response.status(), 200);

        let opening = response.chunk().await.unwrap().unwrap();
        let last_id = field(&String::from_utf8_lossy(&opening), "id: ")
            .unwrap()
            .into();
        Feed {
            response,
            unread: opening.into(),
            last_id,
        }
    }
}

impl Feed {
    /// The next event's name and data; `None` once the feed has closed.
    pub async fn next(&mut self) -> Option<(String, Value)> {
        loop {
            while let Some(frame) = self.take_frame() {
                if let Some(id) = field(&frame, "id: ") {
                    self.last_id = id.into();
                }
                if let Some(event) = field(&frame, "event: ") {
                    let data = field(&frame, "data: ").unwrap();
                    return Some((event.into(), serde_json::from_str(data).unwrap()));
                }
            }

            let chunk = tokio::time::timeout(Duration::from_secs(8), self.response.chunk())
                .await
                .expect("the feed went silent");
            let Ok(Some(bytes)) = chunk else {
                return None;
            };
            self.unread.extend(bytes);
        }
    }

    /// The first whole frame among the bytes received so far.
    fn take_frame(&mut self) -> Option<String> {
        let end = self.unread.windows(2).position(|pair| pair == b"\n\n")?;
        let frame = self.unread.drain(..end + 2).collect();
        Some(String::from_utf8(frame).unwrap())
    }

    /// Asserts that a record comes next, and returns its value `n`.
    pub async fn next_n(&mut self) -> i64 {
        let (event, record) = self.next().await.expect("the feed closed");
        assert_eq!(event, "record", "{record}");
        record["values"]["n"].as_i64().unwrap()
    }

    /// Asserts that an error with this code comes next, and that the feed then closes.
    pub async fn ends_with(mut self, code: &str) {
        let (event, data) = self
            .next()
            .await
            .expect("the feed closed without saying why");
        assert_eq!(event, "error", "{data}");
        assert_eq!(data["code"], code, "{data}");

        assert_eq!(self.next().await, None);
    }
}
