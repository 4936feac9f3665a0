//! A first start runs every migration and makes an RSA key, which costs more than most tests do.
//! So it happens once, and the tests get copies of what it left.

use std::cell::Cell;
use std::fs::{self, Permissions};
use std::path::PathBuf;
use std::sync::LazyLock;

use super::{Clock, Database, TestHub};

struct Template {
    /// Of the data folder, by name.
    files: Vec<(PathBuf, Vec<u8>, Permissions)>,
    postgres_name: Option<String>,
}

// On a runtime of its own, whose end closes the template's connections.
static TEMPLATE: LazyLock<Template> =
    LazyLock::new(|| std::thread::spawn(first_start).join().unwrap());

thread_local! {
    /// Each test has its own thread.
    static HAS_A_COPY: Cell<bool> = const { Cell::new(false) };
}

fn first_start() -> Template {
    let database = tokio::runtime::Runtime::new().unwrap().block_on(async {
        let started = TestHub::on(Database::new().await, "", Clock::system().now()).await;
        started.node.stop().await;

        // Leaves nothing in SQLite's log, which the last connection removes whenever it closes.
        if started.database.postgres_url.is_none() {
            let checkpoint = "PRAGMA wal_checkpoint(TRUNCATE)";
            started.database.execute(checkpoint).await;
        }
        started.database
    });

    let files = ["elektrohub.db", "master.key"]
        .into_iter()
        .filter_map(|name| {
            let path = database.data_dir().join(name);
            let permissions = fs::metadata(&path).ok()?.permissions();
            Some((name.into(), fs::read(&path).unwrap(), permissions))
        });
    let postgres_url = database.postgres_url.as_ref();

    Template {
        files: files.collect(),
        postgres_name: postgres_url.map(|url| url.rsplit_once('/').unwrap().1.to_owned()),
    }
}

impl Database {
    /// As after a hub's first start. A test's further hubs must be strangers to its first one,
    /// with keys of their own, so they get an empty database.
    pub(super) async fn prepared() -> Self {
        if HAS_A_COPY.replace(true) {
            return Self::new().await;
        }

        let database = Self::like(TEMPLATE.postgres_name.as_deref()).await;
        fs::create_dir(database.data_dir()).unwrap();

        for (name, bytes, permissions) in &TEMPLATE.files {
            let path = database.data_dir().join(name);
            fs::write(&path, bytes).unwrap();
            fs::set_permissions(&path, permissions.clone()).unwrap();
        }
        database
    }
}
