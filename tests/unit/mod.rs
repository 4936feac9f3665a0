//! Tests of rules and files that need no running hub.

mod counter_rule;
mod generated_files;
mod parsers;
mod report_arithmetic;
