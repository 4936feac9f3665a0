//! The settings as command-line flags.

use std::ffi::OsString;

use clap::{Arg, ArgMatches, CommandFactory};

use super::Cli;
use crate::config::{Config, SETTINGS, Setting, Sources};
use crate::model::common::problem::{Problem, Result};

fn flag(setting: &Setting) -> Arg {
    let default = setting
        .default
        .map(|default| format!(" [default: {default}]"))
        .unwrap_or_default();
    let flag = Arg::new(flag_id(setting))
        .long(setting.name.replace('_', "-"))
        .value_name("VALUE");
    flag.help(format!("{}{default}", setting.help))
        .help_heading("Settings")
}

/// Lets a true-or-false flag stand alone. With an optional value, the parser would take the next command for it.
pub fn arguments() -> Vec<OsString> {
    let mut arguments: Vec<OsString> = std::env::args_os().collect();
    for setting in SETTINGS
        .iter()
        .filter(|setting| setting.default == Some("false"))
    {
        let flag = format!("--{}", setting.name.replace('_', "-"));
        if let Some(index) = arguments.iter().position(|argument| *argument == *flag)
            && !arguments
                .get(index + 1)
                .is_some_and(|next| next == "true" || next == "false")
        {
            arguments[index].push("=true");
        }
    }
    arguments
}

fn flag_id(setting: &Setting) -> String {
    format!("setting {}", setting.name)
}

/// Settings go before or after any command, except `--rate-limit`, which `key create` has for its own use.
pub fn command() -> clap::Command {
    SETTINGS.iter().fold(Cli::command(), |command, setting| {
        if setting.name == "rate_limit" {
            let serving = |subcommand: clap::Command| subcommand.arg(flag(setting));
            command
                .arg(flag(setting))
                .mut_subcommand("serve", serving)
                .mut_subcommand("demo", serving)
        } else {
            command.arg(flag(setting).global(true))
        }
    })
}

pub fn read_config(matches: &ArgMatches) -> Result<Config> {
    let given = |setting: &Setting| {
        let mut levels = matches
            .subcommand()
            .map(|(_, inner)| inner)
            .into_iter()
            .chain([matches]);
        let text = levels.find_map(|level| {
            level
                .try_get_one::<String>(&flag_id(setting))
                .ok()
                .flatten()
        })?;
        Some((setting.name.to_owned(), text.clone()))
    };
    let sources = Sources::gather(SETTINGS.iter().filter_map(given), std::env::vars_os());
    sources
        .and_then(|sources| Config::new(&sources))
        .map_err(Problem::internal)
}
