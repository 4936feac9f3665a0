use std::collections::BTreeMap;

use super::{Target, taken};
use crate::model::access::key_import::files;
use crate::model::access::scope::{Catalog, Scope};
use crate::model::common::time::Time;

const KEY: &str = "live_4f9Qm2Zx8Lw1Vb7Kp3Tn";

const CSV: &str = "external_id,key,scopes,name,expires_at
cus_1,live_4f9Qm2Zx8Lw1Vb7Kp3Tn,streams:read,\"Main, old\",2027-03-31 10:00:00+03
cus_2,live_0000000000000000aaaa,\"{streams:read,reports:read}\",NULL,3/31/2027 10:00 AM
cus_2,live_0000000000000000bbbb,streams:read,,31 Mar 2027
";
const EXCEL: &str = "sep=;\r
external_id;account_name;sha256;scopes;expires_at\r
7;Ромашка;9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08;streams:read;31.03.2027 10:00\r
";
const OBJECT: &str = r#"{"external_id":7,"key":"live_4f9Qm2Zx8Lw1Vb7Kp3Tn","scopes":["streams:read"],"expires_at":1806487200}"#;

#[test]
fn key_files() {
    let utf16 = format!("\u{feff}{CSV}");
    let target = Target {
        name: "key files",
        samples: &[
            CSV.into(),
            EXCEL.into(),
            format!("{OBJECT}\n").into(),
            format!("[{OBJECT}]").into(),
            utf16
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect::<Vec<u8>>(),
        ],
        words: ", ; | : { } [ ] null true \\N never key sha256 name scopes external_id expires_at \
            \\x \\ud800 1.2E+11 9999 0001 29 02 24:00 +99:99 Z PM Feb",
        cases: 1000,
    };
    let catalog = Catalog {
        built_in: Scope::ALL,
        added: BTreeMap::new(),
    };

    target.run(|input| {
        let read = files::read(&catalog, input);
        if let Err(problem) = &read {
            assert!(!problem.to_string().contains(KEY), "{problem}");
        }
        let Some(mut import) = taken(read) else {
            return false;
        };

        import.group_by_account();
        for row in &import.rows {
            let key = import
                .texts
                .key(row, "key_1".into(), &"acct_1".into(), Time(0));
            assert!(!import.texts.external_id(row).is_empty());
            assert!(!key.scopes.is_empty());
        }
        true
    });
}
