//! The command line.

mod account;
mod app;
mod database;
mod demo;
mod flags;
mod key;
mod output;
mod serve;
mod signing_key;

use std::io::Read;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{ArgMatches, FromArgMatches, Parser, Subcommand};
use serde_json::Value;

use self::flags::{arguments, command, read_config};
use crate::config::{Config, decode_text};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::Secret;
use crate::model::common::time::Clock;
use crate::service::Hub;
use crate::service::database::{is_missing, require_existing};

/// API keys, OAuth 2.0, a dashboard and a meter-data API. With no command, it serves.
///
/// Each setting is also an environment variable (--data-dir is `ELEKTROHUB_DATA_DIR`) and a key in the settings file.
#[derive(Parser)]
#[command(name = "elektrohub", version)]
struct Cli {
    /// Print the result as JSON
    #[arg(long, global = true)]
    json: bool,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Run the hub
    Serve,
    /// Run a throwaway hub with an account and a simulated meter
    Demo,
    /// Manage accounts
    #[command(subcommand)]
    Account(account::Command),
    /// Manage API keys
    #[command(subcommand)]
    Key(key::Command),
    /// Manage OAuth apps
    #[command(subcommand)]
    App(app::Command),
    /// Manage the keys that sign access tokens
    #[command(subcommand)]
    SigningKey(signing_key::Command),
    /// Write a snapshot of the SQLite database, even while the hub runs
    Backup { file: PathBuf },
    /// Move the data to another database
    #[command(subcommand)]
    Db(database::Command),
    /// Print the OpenAPI document
    Openapi,
    /// Print shell completions
    Completions { shell: clap_complete::Shell },
}

pub fn main() -> ExitCode {
    let matches = command().get_matches_from(arguments());
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let outcome = runtime().and_then(|runtime| {
        let outcome = runtime.block_on(run(cli.command.unwrap_or(Command::Serve), &matches));
        runtime.shutdown_background();
        outcome
    });
    crate::logging::flush();
    match outcome
        .and_then(|result| result.map_or(Ok(()), |result| output::print(&result, cli.json)))
    {
        Ok(()) => ExitCode::SUCCESS,
        Err(problem) => {
            eprintln!("error: {problem}");
            ExitCode::FAILURE
        }
    }
}

/// On one core, work stealing only costs.
fn runtime() -> Result<tokio::runtime::Runtime> {
    let single = std::thread::available_parallelism().is_ok_and(|cores| cores.get() == 1);
    let mut builder = if single {
        tokio::runtime::Builder::new_current_thread()
    } else {
        tokio::runtime::Builder::new_multi_thread()
    };
    builder.enable_all().build().map_err(Problem::internal)
}

async fn run(chosen: Command, matches: &ArgMatches) -> Result<Option<Value>> {
    let config = || read_config(matches);
    let may_create = matches!(
        chosen,
        Command::Account(account::Command::Create { .. } | account::Command::List)
    );
    let hub = async || open_hub(config()?, may_create).await;
    match chosen {
        Command::Serve => serve::run(config()?).await.map(|()| None),
        Command::Demo => demo::run(config()?).await.map(|()| None),
        Command::Account(command) => account::run(&hub().await?, command).await.map(Some),
        Command::Key(command) => key::run(&hub().await?, command).await.map(Some),
        Command::App(command) => app::run(&hub().await?, command).await.map(Some),
        Command::SigningKey(command) => signing_key::run(&hub().await?, command).await.map(Some),
        Command::Backup { file } => database::back_up(&config()?, &file).map(Some),
        Command::Db(command) => database::run(&config()?, command).await.map(Some),
        Command::Openapi => {
            let config = config()?;
            output::print(
                &crate::http::api::openapi::document(&config.api_url, &config.auth_url),
                true,
            )
            .map(|()| None)
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut command(), "elektrohub", &mut script);
            output::write(&String::from_utf8_lossy(&script)).map(|()| None)
        }
    }
}

async fn open_hub(config: Config, may_create: bool) -> Result<Hub> {
    if !may_create {
        require_existing(&config)?;
    }
    let is_new = is_missing(&config);
    let hub = Hub::open(config, Clock::system()).await?;
    if is_new {
        eprintln!(
            "note: created a new database at {}",
            hub.config.sqlite_path.display()
        );
    }
    Ok(hub)
}

/// All of standard input, less one trailing line end.
fn read_password() -> Result<Secret> {
    let mut bytes = Vec::new();
    std::io::stdin()
        .take(64 * 1024)
        .read_to_end(&mut bytes)
        .map_err(Problem::internal)?;
    let text = decode_text(&bytes)
        .ok_or_else(|| Problem::internal("the password on standard input is not UTF-8 text"))?;
    Ok(text
        .strip_suffix("\r\n")
        .or(text.strip_suffix('\n'))
        .unwrap_or(&text)
        .into())
}
