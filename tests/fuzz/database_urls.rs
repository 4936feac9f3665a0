use super::Target;
use crate::store::PostgresUrl;

const PASSWORD: &str = "hunter2Secret";

#[test]
fn database_urls() {
    let target = Target {
        name: "database URLs",
        samples: &[
            "postgres://hub:hunter2Secret@db.example/hub",
            "postgresql://hub:hunter2Secret@db1:5432,[::1]:6432/hub?sslmode=verify-full&sslrootcert=/a.crt",
            "postgres:///hub?host=%2Frun%2Fpostgresql&port=5433&password=hunter2Secret&connect_timeout=3",
            "postgres://hub@db/hub?hostaddr=127.0.0.1&options=-c%20a%3Db&keepalives_idle=9&load_balance_hosts=random",
        ],
        words: ": / ? & = @ , [ ] # %2F %40 %3F host hostaddr port password sslmode sslcert require \
            disable target_session_attrs tcp_user_timeout &port= &host=",
        cases: 2000,
    };

    target.run(
        |input| match PostgresUrl::parse(&String::from_utf8_lossy(input)) {
            Ok(url) => {
                assert!(!url.hosts.is_empty());
                true
            }
            Err(error) => {
                assert!(!error.to_string().contains(PASSWORD), "{error}");
                false
            }
        },
    );
}
