use std::path::PathBuf;

use tokio_postgres::NoTls;

/// A data folder, and a PostgreSQL database of its own when the suite runs on one.
pub struct Database {
    pub folder: tempfile::TempDir,
    pub postgres_url: Option<String>,
}

async fn connect(url: &str) -> tokio_postgres::Client {
    let (client, connection) = tokio_postgres::connect(url, NoTls).await.unwrap();
    tokio::spawn(connection);
    client
}

impl Database {
    pub async fn new() -> Self {
        let mut database = Self::sqlite();
        if let Ok(url) = std::env::var("TEST_POSTGRES_URL") {
            let name = elektrohub::model::ids::new_id("test");
            connect(&url)
                .await
                .batch_execute(&format!("CREATE DATABASE {name}"))
                .await
                .unwrap();
            database.postgres_url = Some(format!("{}/{name}", url.rsplit_once('/').unwrap().0));
        }
        database
    }

    pub fn sqlite() -> Self {
        let database = Self {
            folder: tempfile::tempdir().unwrap(),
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

    pub fn environment(&self) -> Vec<(&'static str, String)> {
        vec![
            (
                "ELEKTROHUB_CONFIG",
                self.settings_file().display().to_string(),
            ),
            ("ELEKTROHUB_DATA_DIR", self.data_dir().display().to_string()),
            (
                "ELEKTROHUB_DATABASE_URL",
                self.postgres_url.clone().unwrap_or_default(),
            ),
        ]
    }

    fn open_sqlite(&self) -> rusqlite::Connection {
        std::fs::create_dir_all(self.data_dir()).unwrap();
        rusqlite::Connection::open(self.data_dir().join("elektrohub.db")).unwrap()
    }

    pub async fn execute(&self, script: &str) {
        if let Some(url) = &self.postgres_url {
            return connect(url).await.batch_execute(script).await.unwrap();
        }
        // Off this thread, on which the hub may be in the middle of a transaction.
        let (connection, script) = (self.open_sqlite(), script.to_owned());
        tokio::task::spawn_blocking(move || connection.execute_batch(&script).unwrap())
            .await
            .unwrap();
    }

    pub async fn count(&self, table: &str) -> i64 {
        let sql = format!("SELECT COUNT(*) FROM {table}");
        match &self.postgres_url {
            Some(url) => connect(url)
                .await
                .query_one(&sql, &[])
                .await
                .unwrap()
                .get(0),
            None => self
                .open_sqlite()
                .query_row(&sql, [], |row| row.get(0))
                .unwrap(),
        }
    }

    /// Every stored value, for showing that something is not among them.
    pub async fn everything(&self) -> String {
        let mut values = Vec::new();
        if let Some(url) = &self.postgres_url {
            let client = connect(url).await;
            for table in client
                .query(
                    "SELECT tablename::text FROM pg_tables WHERE schemaname = 'public'",
                    &[],
                )
                .await
                .unwrap()
            {
                let rows = client
                    .query(
                        &format!("SELECT t::text FROM {} t", table.get::<_, &str>(0)),
                        &[],
                    )
                    .await
                    .unwrap();
                values.extend(rows.iter().map(|row| row.get::<_, String>(0)));
            }
        } else {
            let connection = self.open_sqlite();
            let mut tables = connection
                .prepare("SELECT name FROM sqlite_schema WHERE type = 'table'")
                .unwrap();
            for table in tables.query_map([], |row| row.get::<_, String>(0)).unwrap() {
                let mut select = connection
                    .prepare(&format!("SELECT * FROM {}", table.unwrap()))
                    .unwrap();
                let columns = select.column_count();
                let texts = |row: &rusqlite::Row| {
                    Ok((0..columns)
                        .filter_map(|index| row.get(index).ok())
                        .collect::<Vec<String>>())
                };
                values.extend(
                    select
                        .query_map([], texts)
                        .unwrap()
                        .flat_map(Result::unwrap),
                );
            }
        }
        values.join("\n")
    }
}
