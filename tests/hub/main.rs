//! The hub over real HTTP, with a clock that the tests move.
//! `TEST_POSTGRES_URL` switches it from SQLite to PostgreSQL.

mod access_matrix;
mod account_safety;
mod billing;
mod cleanup;
mod command_line;
mod compression;
mod connections;
#[path = "../unit/counter_rule.rs"]
mod counter_rule;
mod defaults;
mod device;
mod double_clicks;
mod format_2;
mod gateway;
mod hosts;
mod imports;
mod key_controls;
mod keys;
mod limits;
mod live;
mod memberships;
mod metrics;
mod oauth;
mod openid;
mod operator;
mod pages;
mod people;
mod records;
mod reports;
mod request_log;
mod requests;
mod rfc9700;
mod security_log;
mod services;
mod sign_in;
mod stored_data;
mod stream_pages;
mod streams;
mod support;
mod surfaces;
mod usage_page;
mod webhooks;
