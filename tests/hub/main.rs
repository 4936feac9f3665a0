//! The hub over real HTTP, with a clock that the tests move.
//! `TEST_POSTGRES_URL` switches it from SQLite to PostgreSQL.

mod operator;
mod support;

mod access_matrix;
mod account_safety;
mod billing;
mod cleanup;
mod command_line;
mod compression;
mod connections;
mod device;
mod double_clicks;
mod gateway;
mod generated_files;
mod hosts;
mod key_controls;
mod keys;
mod limits;
mod live;
mod memberships;
mod metrics;
mod oauth;
mod pages;
mod parsers;
mod people;
mod records;
mod report_arithmetic;
mod reports;
mod requests;
mod rfc9700;
mod security_log;
mod sign_in;
mod stored_data;
mod streams;
mod surfaces;
mod webhooks;
