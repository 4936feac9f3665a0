//! The settings as command-line flags.

use std::ffi::OsString;

use clap::{Arg, ArgMatches, CommandFactory};

use super::Cli;
use crate::config::{Config, SETTINGS, Setting, Sources};
use crate::model::common::problem::{Problem, Result};

fn flag(setting: &Setting) -> Arg {
    let help = match setting.default {
        Some(default) => format!("{} [default: {default}]", setting.help),
        None => setting.help.to_owned(),
    };

    Arg::new(flag_id(setting))
        .long(flag_name(setting))
        .value_name("VALUE")
        .help(help)
        .help_heading("Settings")
}

fn flag_name(setting: &Setting) -> String {
    setting.name.replace('_', "-")
}

/// The process's arguments, with `=true` added to a true-or-false flag that stands alone. With an
/// optional value, the parser would take the next command for it.
pub fn arguments() -> Vec<OsString> {
    let mut arguments: Vec<OsString> = std::env::args_os().collect();
    let switches = SETTINGS
        .iter()
        .filter(|setting| setting.default == Some("false"));

    for setting in switches {
        let flag = format!("--{}", flag_name(setting));
        let Some(index) = arguments.iter().position(|argument| *argument == *flag) else {
            continue;
        };

        let next = arguments.get(index + 1);
        let has_value = next.is_some_and(|next| next == "true" || next == "false");
        if !has_value {
            arguments[index].push("=true");
        }
    }

    arguments
}

/// Keeps a setting apart from a command's own argument of the same name.
fn flag_id(setting: &Setting) -> String {
    format!("setting {}", setting.name)
}

/// The parser. Settings go before or after any command, except `--rate-limit`, which `key create`
/// has for its own use.
pub fn command() -> clap::Command {
    let mut command = Cli::command();

    for setting in SETTINGS {
        if setting.name == "rate_limit" {
            let add_flag = |subcommand: clap::Command| subcommand.arg(flag(setting));
            command = command
                .arg(flag(setting))
                .mut_subcommand("serve", add_flag)
                .mut_subcommand("demo", add_flag);
        } else {
            command = command.arg(flag(setting).global(true));
        }
    }

    command
}

/// The settings from the flags, the environment and the settings file.
pub fn read_config(matches: &ArgMatches) -> Result<Config> {
    let flags = SETTINGS.iter().filter_map(|setting| {
        let text = flag_value(matches, setting)?;
        Some((setting.name.to_owned(), text.clone()))
    });

    let sources = Sources::gather(flags, std::env::vars_os()).map_err(Problem::internal)?;
    Config::new(&sources).map_err(Problem::internal)
}

/// A flag after the command wins over one before it.
fn flag_value<'a>(matches: &'a ArgMatches, setting: &Setting) -> Option<&'a String> {
    let id = flag_id(setting);
    let value_in = |level: &'a ArgMatches| level.try_get_one::<String>(&id).ok().flatten();

    let after_command = matches.subcommand().and_then(|(_, inner)| value_in(inner));
    after_command.or_else(|| value_in(matches))
}
