use std::path::PathBuf;
use std::sync::Arc;

use tokio_postgres::NoTls;

/// A data folder, and a PostgreSQL database of its own when the suite runs on one.
#[derive(Clone)]
pub struct Database {
    pub folder: Arc<tempfile::TempDir>,
    pub postgres_url: Option<String>,
}

/// It starts with the test's module, so that the server's log says whose a statement is.
fn unique_name() -> String {
    let test = std::thread::current()
        .name()
        .unwrap_or("template")
        .to_owned();
    let (module, _) = test.rsplit_once("::").unwrap_or((&test, ""));

    format!("{}_{:016x}", module.replace("::", "__"), fastrand::u64(..))
}

async fn connect(url: &str) -> tokio_postgres::Client {
    let (client, connection) = tokio_postgres::connect(url, NoTls).await.unwrap();
    tokio::spawn(connection);
    client
}

async fn postgres_values(url: &str) -> Vec<String> {
    let client = connect(url).await;
    let list_tables = "SELECT tablename::text FROM pg_tables WHERE schemaname = 'public'";

    let mut values = Vec::new();
    for table in client.query(list_tables, &[]).await.unwrap() {
        let name: &str = table.get(0);
        let select = format!("SELECT t::text FROM {name} t");
        for row in client.query(&select, &[]).await.unwrap() {
            values.push(row.get(0));
        }
    }
    values
}

fn sqlite_values(connection: &rusqlite::Connection) -> Vec<String> {
    let list_tables = "SELECT name FROM sqlite_schema WHERE type = 'table'";
    let mut tables = connection.prepare(list_tables).unwrap();

    let mut values = Vec::new();
    for name in tables.query_map([], |row| row.get::<_, String>(0)).unwrap() {
        let sql = format!("SELECT * FROM {}", name.unwrap());
        let mut select = connection.prepare(&sql).unwrap();
        let columns = select.column_count();

        let mut rows = select.query([]).unwrap();
        while let Some(row) = rows.next().unwrap() {
            for column in 0..columns {
                if let Ok(text) = row.get::<_, String>(column) {
                    values.push(text);
                }
            }
        }
    }
    values
}

impl Database {
    /// On PostgreSQL if `TEST_POSTGRES_URL` is set, and otherwise on SQLite.
    pub async fn new() -> Self {
        Self::like(None).await
    }

    /// On PostgreSQL, a copy of the database named `template`.
    pub(super) async fn like(template: Option<&str>) -> Self {
        let mut database = Self::sqlite();

        if let Ok(url) = std::env::var("TEST_POSTGRES_URL") {
            let name = unique_name();
            let template = template.unwrap_or("template1");
            let create = format!("CREATE DATABASE {name} TEMPLATE {template} STRATEGY FILE_COPY");
            connect(&url).await.batch_execute(&create).await.unwrap();

            let (server, _) = url.rsplit_once('/').unwrap();
            database.postgres_url = Some(format!("{server}/{name}"));
        }
        database
    }

    /// On SQLite, whichever database the suite runs on.
    pub fn sqlite() -> Self {
        let database = Self {
            folder: tempfile::tempdir().unwrap().into(),
            postgres_url: None,
        };
        std::fs::write(database.settings_file(), "").unwrap();
        database
    }

    pub fn settings_file(&self) -> PathBuf {
        self.folder.path().join("settings.toml")
    }

    pub fn data_dir(&self) -> PathBuf {
        self.folder.path().join("data")
    }

    /// The variables that point a hub at this database.
    pub fn environment(&self) -> Vec<(&'static str, String)> {
        let settings_file = self.settings_file().display().to_string();
        let data_dir = self.data_dir().display().to_string();
        let url = self.postgres_url.clone().unwrap_or_default();

        vec![
            ("ELEKTROHUB_CONFIG", settings_file),
            ("ELEKTROHUB_DATA_DIR", data_dir),
            ("ELEKTROHUB_DATABASE_URL", url),
        ]
    }

    fn open_sqlite(&self) -> rusqlite::Connection {
        std::fs::create_dir_all(self.data_dir()).unwrap();
        rusqlite::Connection::open(self.data_dir().join("elektrohub.db")).unwrap()
    }

    /// On SQLite. Every write waits until this is dropped.
    pub async fn hold_writer(&self) -> rusqlite::Connection {
        let connection = self.open_sqlite();
        let hold = move || {
            connection.execute_batch("BEGIN IMMEDIATE").unwrap();
            connection
        };
        tokio::task::spawn_blocking(hold).await.unwrap()
    }

    /// Runs SQL on a connection of its own, without the hub's knowledge.
    pub async fn execute(&self, script: &str) {
        if let Some(url) = &self.postgres_url {
            connect(url).await.batch_execute(script).await.unwrap();
            return;
        }

        // Off this thread, on which the hub may be in the middle of a transaction.
        let connection = self.open_sqlite();
        let script = script.to_owned();
        tokio::task::spawn_blocking(move || connection.execute_batch(&script).unwrap())
            .await
            .unwrap();
    }

    /// Runs `insert SELECT columns` for each `n` from 1 to `count`.
    pub async fn seed(&self, count: i64, insert: &str, columns: &str) {
        let numbers = format!(
            "WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < {count})"
        );
        self.execute(&format!(
            "{numbers} INSERT INTO {insert} SELECT {columns} FROM numbers"
        ))
        .await;
    }

    /// Counts rows. `table` may be followed by a `WHERE` clause.
    pub async fn count(&self, table: &str) -> i64 {
        let sql = format!("SELECT COUNT(*) FROM {table}");

        if let Some(url) = &self.postgres_url {
            let row = connect(url).await.query_one(&sql, &[]).await.unwrap();
            row.get(0)
        } else {
            let connection = self.open_sqlite();
            connection.query_row(&sql, [], |row| row.get(0)).unwrap()
        }
    }

    /// Every stored value, for showing that something is not among them.
    pub async fn everything(&self) -> String {
        let values = match &self.postgres_url {
            Some(url) => postgres_values(url).await,
            None => sqlite_values(&self.open_sqlite()),
        };
        values.join("\n")
    }
}
