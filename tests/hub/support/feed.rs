use std::time::Duration;

use super::{Api, Value};

pub struct Feed {
    response: reqwest::Response,
    unread: Vec<u8>,
    pub last_id: String,
}

impl Api {
    /// Returns once the feed has said where it starts.
    pub async fn follow(&self, stream: &str) -> Feed {
        let mut response = self
            .request(reqwest::Method::GET, &format!("/v2/streams/{stream}/live"))
            .send()
            .await
            .unwrap();
        assert_eq!(response.status(), 200);
        let opening = response.chunk().await.unwrap().unwrap();
        let last_id = String::from_utf8_lossy(&opening)
            .lines()
            .find_map(|line| line.strip_prefix("id: "))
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
            while let Some(end) = self.unread.windows(2).position(|pair| pair == b"\n\n") {
                let frame = String::from_utf8(self.unread.drain(..end + 2).collect()).unwrap();
                let field = |name: &str| frame.lines().find_map(|line| line.strip_prefix(name));
                field("id: ").inspect(|id| self.last_id = (*id).into());
                if let Some(event) = field("event: ") {
                    return Some((
                        event.into(),
                        serde_json::from_str(field("data: ").unwrap()).unwrap(),
                    ));
                }
            }
            let chunk = tokio::time::timeout(Duration::from_secs(8), self.response.chunk())
                .await
                .expect("the feed went silent");
            self.unread.extend(chunk.ok()??);
        }
    }

    pub async fn next_n(&mut self) -> i64 {
        let (event, record) = self.next().await.expect("the feed closed");
        assert_eq!(event, "record", "{record}");
        record["values"]["n"].as_i64().unwrap()
    }

    pub async fn ends_with(mut self, code: &str) {
        let (event, data) = self
            .next()
            .await
            .expect("the feed closed without saying why");
        assert_eq!(
            (event.as_str(), data["code"].as_str()),
            ("error", Some(code)),
            "{data}"
        );
        assert_eq!(self.next().await, None);
    }
}
