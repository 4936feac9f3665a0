//! One log line per request. It never holds a query, a header or a body, where secrets travel.

use std::io::Write;
use std::net::IpAddr;
use std::time::Duration;

use axum::http::StatusCode;
use axum::http::request::Parts;
use jiff::fmt::temporal::DateTimePrinter;
use tracing::Level;

use crate::model::common::problem::Problem;
use crate::model::common::secret::redacted;
use crate::model::common::time::uptime;
use crate::runtime::logging;
use crate::service::Hub;
use crate::service::billing::attribution::Attribution;
use crate::service::common::metrics::count_response;

/// `req_` and 20 hex digits. It is no secret, so a fast generator will do.
#[derive(Clone, Copy)]
pub struct RequestId([u8; 24]);

impl RequestId {
    pub fn generate() -> Self {
        let random = fastrand::u128(..).to_le_bytes();

        let mut id = *b"req_00000000000000000000";
        data_encoding::HEXLOWER.encode_mut(&random[..10], &mut id[4..]);
        Self(id)
    }

    pub fn as_str(&self) -> &str {
        str::from_utf8(&self.0).unwrap_or_default()
    }
}

/// A request that has been answered.
pub struct Entry<'a> {
    pub id: &'a RequestId,
    pub request: &'a Parts,
    pub address: IpAddr,
    pub caller: Option<&'a Attribution>,
    pub status: StatusCode,
    pub problem: Option<&'a Problem>,
    /// In [`uptime`].
    pub started: Duration,
}

impl Entry<'_> {
    /// Also counts the response in the metrics.
    pub fn write(&self, hub: &Hub) {
        let elapsed = uptime().saturating_sub(self.started);
        count_response(hub, self.status.as_u16(), elapsed);

        let is_outage = self
            .problem
            .is_some_and(|problem| problem.code.status() >= 500);
        let level = if is_outage { Level::ERROR } else { Level::INFO };
        logging::append(level, |line| self.format(line, hub, level, elapsed));
    }

    fn format(&self, line: &mut Vec<u8>, hub: &Hub, level: Level, elapsed: Duration) {
        // Neither of these two can hold anything that needs escaping.
        line.extend_from_slice(br#"{"timestamp":""#);
        let now = hub.clock.now().timestamp();
        let _ = DateTimePrinter::new().print_timestamp(&now, &mut *line);
        line.extend_from_slice(br#"","address":""#);
        write_address(line, self.address);
        line.push(b'"');

        text_field(line, "level", level.as_str());
        text_field(line, "request_id", self.id.as_str());
        text_field(line, "method", &redacted(self.request.method.as_str()));
        text_field(line, "path", &redacted(self.request.uri.path()));
        number_field(line, "status", self.status.as_u16().into());
        number_field(
            line,
            "micros",
            elapsed.as_micros().try_into().unwrap_or(u64::MAX),
        );

        if let Some(caller) = self.caller {
            text_field(line, "account", caller.account_id());
            text_field(line, "credential", caller.credential_id());
        }
        if let Some(problem) = self.problem {
            text_field(line, "code", problem.code.as_str());
            if let Some(cause) = &problem.cause {
                text_field(line, "cause", cause);
            }
        }

        line.extend_from_slice(b"}\n");
    }
}

/// The standard formatting of an IPv4 address takes as long as the rest of the line.
fn write_address(line: &mut Vec<u8>, address: IpAddr) {
    let IpAddr::V4(address) = address else {
        let _ = write!(line, "{address}");
        return;
    };

    for octet in address.octets() {
        line.extend_from_slice(itoa::Buffer::new().format(octet).as_bytes());
        line.push(b'.');
    }
    line.pop();
}

fn start_field(line: &mut Vec<u8>, name: &str) {
    line.extend_from_slice(b",\"");
    line.extend_from_slice(name.as_bytes());
    line.extend_from_slice(b"\":");
}

fn text_field(line: &mut Vec<u8>, name: &str, text: &str) {
    start_field(line, name);

    // With no early exit, so that many bytes are looked at in one step.
    let is_special = |byte: u8| byte < b' ' || byte == b'"' || byte == b'\\';
    if text.bytes().fold(false, |any, byte| any | is_special(byte)) {
        let _ = serde_json::to_writer(line, text);
        return;
    }

    line.push(b'"');
    line.extend_from_slice(text.as_bytes());
    line.push(b'"');
}

fn number_field(line: &mut Vec<u8>, name: &str, number: u64) {
    start_field(line, name);
    line.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}
