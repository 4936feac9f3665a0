//! One log line per request. It never holds a query, a header or a body, where secrets travel.

use std::io::Write;
use std::net::IpAddr;
use std::time::Duration;

use axum::http::StatusCode;
use axum::http::request::Parts;
use tracing::Level;

use crate::logging;
use crate::model::common::problem::Problem;
use crate::model::common::secret::redact;
use crate::model::common::time::uptime;
use crate::service::Hub;

pub struct RequestId([u8; 24]);

impl RequestId {
    pub fn generate() -> Self {
        let mut id = *b"req_00000000000000000000";
        data_encoding::HEXLOWER.encode_mut(&fastrand::u128(..).to_le_bytes()[..10], &mut id[4..]);
        Self(id)
    }

    pub fn as_str(&self) -> &str {
        str::from_utf8(&self.0).unwrap_or_default()
    }
}

pub struct Entry<'a> {
    pub id: &'a RequestId,
    pub request: &'a Parts,
    pub address: IpAddr,
    pub status: StatusCode,
    pub problem: Option<&'a Problem>,
    pub started: Duration,
}

impl Entry<'_> {
    pub fn write(&self, hub: &Hub) {
        let micros =
            u64::try_from(uptime().saturating_sub(self.started).as_micros()).unwrap_or(u64::MAX);
        hub.metrics.responses[usize::from(self.status.as_u16() / 100 - 1).min(4)].add(1);
        hub.metrics.response_microseconds.add(micros);
        let level = if self.problem.is_some_and(Problem::is_outage) {
            Level::ERROR
        } else {
            Level::INFO
        };
        logging::append(level, |line| {
            let _ = write!(
                line,
                r#"{{"timestamp":"{}","address":"{}""#,
                hub.clock.now(),
                self.address
            );
            field(line, "level", level.as_str());
            field(line, "request_id", self.id.as_str());
            field(line, "method", &redact(self.request.method.as_str()));
            field(line, "path", &redact(self.request.uri.path()));
            for (name, number) in [
                (r#","status":"#, self.status.as_u16().into()),
                (r#","micros":"#, micros),
            ] {
                line.extend_from_slice(name.as_bytes());
                line.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
            }
            if let Some(problem) = self.problem {
                field(line, "code", problem.code.as_str());
                problem
                    .cause
                    .iter()
                    .for_each(|cause| field(line, "cause", cause));
            }
            line.extend_from_slice(b"}\n");
        });
    }
}

fn field(line: &mut Vec<u8>, name: &str, text: &str) {
    for part in [",\"", name, "\":"] {
        line.extend_from_slice(part.as_bytes());
    }
    let _ = serde_json::to_writer(line, text);
}
