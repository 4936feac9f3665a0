//! The command line.

mod account;
mod admin_key;
mod app;
mod config;
mod database;
mod demo;
mod flags;
mod key;
mod key_import;
mod master_key;
mod member;
mod output;
mod serve;
mod signing_key;
mod usage;

use std::cell::OnceCell;
use std::io::Read;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{ArgMatches, FromArgMatches, Parser, Subcommand};
use futures_util::FutureExt;
use serde_json::Value;
use tempfile::TempDir;

use self::output::Format;
use crate::config::Config;
use crate::http::admin;
use crate::http::api::openapi;
use crate::model::common::language::Language;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::Secret;
use crate::model::common::text::decode_text;
use crate::model::common::time::Clock;
use crate::service::Hub;
use crate::service::database::{is_missing, require_existing, require_set_up};

const MAX_STDIN_BYTES: u64 = 64 * 1024;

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
    /// Check the settings
    #[command(subcommand)]
    Config(config::Command),
    #[command(flatten)]
    Manage(Management),
    /// Make or replace the key that seals the database's secrets
    #[command(subcommand)]
    MasterKey(master_key::Command),
    /// Write a snapshot of the SQLite database, even while the hub runs
    Backup { file: PathBuf },
    /// Put a backup in place of the SQLite database. What was revoked since stays revoked. Stop the hub first
    Restore {
        file: PathBuf,
        /// Go back to the backup's keys and members too, revoked or not
        #[arg(long)]
        revive: bool,
    },
    /// Move the data to another database
    #[command(subcommand)]
    Db(database::Command),
    /// Print the OpenAPI document
    Openapi {
        /// That of the operator's API
        #[arg(long)]
        admin: bool,
    },
    /// Print shell completions
    Completions { shell: clap_complete::Shell },
}

// The commands that work on an open hub.
#[derive(Subcommand)]
enum Management {
    /// Manage accounts
    #[command(subcommand)]
    Account(AccountCommand),

    /// Manage the people in an account
    #[command(subcommand)]
    Member(member::Command),

    /// Manage API keys
    #[command(subcommand)]
    Key(key::Command),

    /// Manage the keys of the operator's API
    #[command(subcommand)]
    AdminKey(admin_key::Command),

    /// Manage OAuth apps
    #[command(subcommand)]
    App(app::Command),

    /// Manage the keys that sign access tokens
    #[command(subcommand)]
    SigningKey(signing_key::Command),
}

#[derive(Subcommand)]
enum AccountCommand {
    #[command(flatten)]
    Other(account::Command),
    /// Print a month's usage and amounts for all accounts
    Usage(usage::Command),
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let matches = flags::command().get_matches_from(flags::arguments());
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());

    match run_and_print(cli, &matches) {
        Ok(()) => ExitCode::SUCCESS,
        Err(problem) => {
            eprintln!("error: {problem}");
            ExitCode::FAILURE
        }
    }
}

fn run_and_print(cli: Cli, matches: &ArgMatches) -> Result<()> {
    let command = cli.command.unwrap_or(Command::Serve);
    let format = if cli.json { Format::Json } else { Format::Text };

    let runtime = runtime()?;
    // Behind a pointer, or every command would be compiled again for each kind of runtime.
    let outcome = runtime.block_on(run(command, matches, format).boxed_local());
    runtime.shutdown_background();
    crate::runtime::logging::flush();

    if let Some(result) = outcome? {
        output::print(&result, format)?;
    }
    Ok(())
}

/// On one core, work stealing only costs.
fn runtime() -> Result<tokio::runtime::Runtime> {
    let has_one_core = std::thread::available_parallelism().is_ok_and(|cores| cores.get() == 1);
    let mut builder = if has_one_core {
        tokio::runtime::Builder::new_current_thread()
    } else {
        tokio::runtime::Builder::new_multi_thread()
    };

    builder.enable_all().build().map_err(Problem::internal)
}

/// The result to print, or `None` from a command that does its own printing.
async fn run(command: Command, matches: &ArgMatches, format: Format) -> Result<Option<Value>> {
    // Read only for a command that needs it.
    let config = || flags::read_config(matches);

    match command {
        Command::Serve => serve::run(config()?).await.map(|()| None),
        Command::Demo => demo::run(config()?).await.map(|()| None),
        Command::Manage(command) => {
            let scratch = OnceCell::new();
            let hub = open_hub(config()?, IfMissing::for_command(&command), &scratch).await?;
            manage(&hub, command, format).await
        }
        Command::Config(config::Command::Check) => config::check(&config()?, format).map(|()| None),
        Command::MasterKey(master_key::Command::Generate) => {
            master_key::generate(format).map(|()| None)
        }
        Command::MasterKey(master_key::Command::Rotate { new_key_file }) => {
            master_key::rotate(&config()?, new_key_file).await.map(Some)
        }
        Command::Backup { file } => database::back_up(&config()?, &file).map(Some),
        Command::Restore { file, revive } => {
            database::restore(&config()?, &file, revive).await.map(Some)
        }
        Command::Db(command) => database::run(&config()?, command).await.map(Some),
        Command::Openapi { admin: false } => {
            print_openapi(&openapi::document(&config()?, Language::English))
        }
        Command::Openapi { admin: true } => print_openapi(&admin::document(&config()?)),
        Command::Completions { shell } => print_completions(shell).map(|()| None),
    }
}

async fn manage(hub: &Hub, command: Management, format: Format) -> Result<Option<Value>> {
    let result = match command {
        Management::Account(AccountCommand::Usage(command)) => {
            return usage::run(hub, &command, format).await.map(|()| None);
        }
        Management::Account(AccountCommand::Other(command)) => account::run(hub, command).await,
        Management::Member(command) => member::run(hub, command).await,
        Management::Key(command) => key::run(hub, command).await,
        Management::AdminKey(command) => admin_key::run(hub, command).await,
        Management::App(command) => app::run(hub, command).await,
        Management::SigningKey(command) => signing_key::run(hub, command).await,
    };
    result.map(Some)
}

/// For tests, which have a hub open already.
pub(crate) async fn run_on(hub: &Hub, words: impl Iterator<Item = &str>) -> Result<Value> {
    let cli = Cli::try_parse_from(std::iter::once("elektrohub").chain(words))
        .map_err(Problem::internal)?;
    let Some(Command::Manage(command)) = cli.command else {
        return Err(Problem::internal("that command opens no hub"));
    };

    Ok(manage(hub, command, Format::Json)
        .await?
        .unwrap_or_default())
}

fn print_openapi(document: &Value) -> Result<Option<Value>> {
    output::print(document, Format::Json).map(|()| None)
}

fn print_completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut flags::command(), "elektrohub", &mut script);
    output::write(&String::from_utf8_lossy(&script))
}

/// What a command does when there is no database yet.
#[derive(Clone, Copy, PartialEq, Eq)]
enum IfMissing {
    Create,
    /// Where the operator has named the place.
    CreateIfNamed,
    /// So that a mistyped folder is not taken for an empty hub.
    Refuse,
    /// Work on an empty database that is thrown away.
    Pretend,
}

impl IfMissing {
    fn for_command(command: &Management) -> Self {
        match command {
            Management::Key(key::Command::Import(import)) if import.dry_run => Self::Pretend,
            Management::Account(AccountCommand::Other(account::Command::Create { .. }))
            | Management::AdminKey(admin_key::Command::Create { .. }) => Self::Create,
            Management::Account(AccountCommand::Other(account::Command::List)) => {
                Self::CreateIfNamed
            }
            _ => Self::Refuse,
        }
    }
}

/// `scratch` keeps the folder of a pretended database for as long as the command runs.
async fn open_hub(
    mut config: Config,
    if_missing: IfMissing,
    scratch: &OnceCell<TempDir>,
) -> Result<Hub> {
    match if_missing {
        IfMissing::Refuse => require_set_up(&config).await?,
        IfMissing::CreateIfNamed if !config.has_own_data_dir => require_existing(&config)?,
        IfMissing::Create | IfMissing::CreateIfNamed | IfMissing::Pretend => {}
    }

    let is_new = is_missing(&config);
    if is_new && if_missing == IfMissing::Pretend {
        eprintln!(
            "note: there is no database at {} yet",
            config.sqlite_path.display()
        );

        let folder = TempDir::new().map_err(Problem::internal)?;
        config.data_dir = scratch.get_or_init(|| folder).path().to_owned();
        config.sqlite_path = config.data_dir.join("empty.db");
        return Hub::open(config, Clock::system()).await;
    }

    let hub = Hub::open(config, Clock::system()).await?;
    if is_new {
        let path = hub.config.sqlite_path.display();
        eprintln!("note: created a new database at {path}");
    }

    Ok(hub)
}

/// All of standard input, less one trailing line end.
fn read_password() -> Result<Secret> {
    let mut bytes = Vec::new();
    std::io::stdin()
        .take(MAX_STDIN_BYTES)
        .read_to_end(&mut bytes)
        .map_err(Problem::internal)?;
    let text = decode_text(&bytes)
        .ok_or_else(|| Problem::internal("the password on standard input is not UTF-8 text"))?;

    let password = text
        .strip_suffix("\r\n")
        .or(text.strip_suffix('\n'))
        .unwrap_or(&text);
    Ok(password.into())
}
