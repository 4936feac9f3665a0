//! Encodings, separators, numbers, and what stands around the table.

use encoding_rs::{IBM866, KOI8_R, WINDOWS_1251, WINDOWS_1252};

use super::*;

const TWO_READINGS: [&str; 2] = [
    r#"2023-04-20 00:00+03:00 {"kWh":4100}"#,
    r#"2023-05-20 00:00+03:00 {"kWh":4325.5}"#,
];

#[tokio::test]
async fn a_russian_export_is_read_in_each_of_its_encodings() {
    let importer = Importer::in_zone("Europe/Moscow").await;
    let text = "Электроэнергия, дом 7\r\n\r\nДата;Показание\r\n20.04.2023;4 100,0\r\n20.05.2023;4 325,5\r\n";
    let utf16 = |bytes_of: fn(u16) -> [u8; 2], mark: &str| -> Vec<u8> {
        mark.encode_utf16()
            .chain(text.encode_utf16())
            .flat_map(bytes_of)
            .collect()
    };

    for file in [
        text.into(),
        format!("\u{feff}{text}").into(),
        WINDOWS_1251.encode(text).0.into(),
        WINDOWS_1251.encode(&text.replace("4 ", "4\u{a0}")).0.into(),
        KOI8_R.encode(text).0.into(),
        IBM866.encode(text).0.into(),
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, "\u{feff}"),
    ] {
        let file: Vec<u8> = file;
        let expected = TWO_READINGS.map(|line| line.replace("kWh", "Показание"));
        assert_eq!(importer.read("", file).await, expected);
    }

    let unmarked = utf16(u16::to_le_bytes, "");
    assert!(
        importer
            .refusal("", &unmarked)
            .await
            .body
            .contains("encoding=utf-16le")
    );
    assert_eq!(importer.read("encoding=utf-16le", unmarked).await.len(), 2);
}

#[tokio::test]
async fn a_short_header_is_read_in_the_encoding_of_the_streams_country() {
    for (zone, encoding, headers) in [
        (
            "Europe/Moscow",
            WINDOWS_1251,
            ["Дата;Т1", "Дата;ГВС", "Date;кВтч", "Date;Газ"],
        ),
        (
            "Europe/Berlin",
            WINDOWS_1252,
            [
                "Datum;Zählerstand",
                "Datum;Gas m³",
                "Date;Cost £",
                "Date;PM µg",
            ],
        ),
    ] {
        let importer = Importer::in_zone(zone).await;

        for header in headers {
            let file = format!("{header}\n20.04.2023;4100");
            let read = importer.read("", encoding.encode(&file).0).await;

            let (_, name) = header.split_once(';').unwrap();
            assert!(
                read[0].ends_with(&format!("{{\"{name}\":4100}}")),
                "{read:?}"
            );
        }
    }
}

#[tokio::test]
async fn each_way_to_write_the_same_table_gives_the_same_records() {
    let importer = Importer::in_zone("Europe/Moscow").await;

    for file in [
        "Date,kWh\n2023-04-20,4100\n2023-05-20,4325.5",
        "Date\tkWh\r20/04/2023\t4,100.0\r20/05/2023\t4,325.5\r",
        "Date|kWh\n04/20/2023|4100\n05/20/2023|4'325.5",
        "sep=;\nDate;kWh;\n20.05.2023;4.325,5;\n20.04.2023;4.100;\n;;\n",
        "\"Date\",\"kWh\"\n\"20 Apr 2023\",\"4100\"\n\"20 May 2023\",\"4325,5\"",
        " Date ; kWh \n 20230420 ; 4100 kWh \n 20230520 ; 4.3255e3 kWh ",
        "timestamp,kWh\n1681938000,4100\n1684530000000,4325.5",
        ",Date,kWh\n0,2023-04-20,4100\n1,2023-05-20,4325.5",
        "No.;Meter no.;kWh;Date;Note\n1;55012;4100;20.04.2023;\n2;55012;4325,5;20.05.2023;by phone",
        "Date;kWh\ndd.mm.yyyy;[kWh]\n20.04.2023;4100\n20.05.2023;4325,5",
        "Date;kWh\nApril\n20.04.2023;4100\nSubtotal;4100\nDate;kWh\n20.05.2023;4325,5\nИтого:;8425,5\n;8425,5\nPage 1",
        "Customer;Type;From;To\n017;Daily;31/03/2023;31/05/2023\nDay;kWh\n2023-04-19T21:00:00Z;4100\n2023-05-19T21:00:00Z;4325.5",
        "Date;kWh\n19.04.2023;?\n20.04.2023;4100\n21.04.2023;\n22.04.2023;н/д\n20.05.2023;4325,5",
    ] {
        assert_eq!(importer.read("", file).await, TWO_READINGS, "{file}");
    }
}

#[tokio::test]
async fn a_date_and_a_time_are_joined_and_a_meters_number_is_no_reading() {
    let importer = Importer::in_zone("America/Denver").await;
    let mut file = "\"Customer: 42\",,,,\n".repeat(10);
    file += ",,,,\n\"Meter Number\",\"Date\",\"Start Time\",\"Duration\",\"Net\"\n\
        \"0000042\",\"06/21/2023\",12:00:00 AM,\"Hour\",\"-0.5\"\n\
        \"0000042\",\"06/21/2023\",12:00:00 PM,\"Hour\",\"1.25\"\n";

    assert_eq!(
        importer.read("", &file).await,
        [
            r#"2023-06-21 00:00-06:00 {"Net":-0.5}"#,
            r#"2023-06-21 12:00-06:00 {"Net":1.25}"#
        ]
    );
    assert_eq!(
        importer.result("", file).await["understood"]["header_row"],
        12
    );
}

#[tokio::test]
async fn columns_picks_and_renames() {
    let importer = Importer::in_zone("UTC").await;
    let file = "Date;1-0:1.8.0;T2;T2;Cost\n2023-04-20;1;2;3;4";

    let query = "columns=1-0:1.8.0:in&columns=T2+%234:night&columns=Cost";
    let values = r#"{"Cost":4,"in":1,"night":3}"#;
    assert_eq!(
        importer.read(query, file).await,
        [format!("2023-04-20 00:00+00:00 {values}")]
    );

    importer
        .refusal("columns=T3", file)
        .await
        .shows("1-0:1.8.0, T2, T2 #4, Cost")
        .blames("columns");
    importer
        .refusal("columns=T2:x&columns=Cost:x", file)
        .await
        .blames("columns");
    importer
        .refusal("columns=T2:", file)
        .await
        .blames("columns");
}

#[tokio::test]
async fn a_file_without_a_header_may_have_one_value() {
    let importer = Importer::in_zone("UTC").await;

    let read = importer.read("", "2023-04-20;7,5").await;
    assert_eq!(read, [r#"2023-04-20 00:00+00:00 {"value":7.5}"#]);
    importer
        .refusal("", "2023-04-20,7,5")
        .await
        .blames("columns");
}

#[tokio::test]
async fn a_mistake_is_named_with_its_row() {
    let importer = Importer::in_zone("UTC").await;

    for (rows, cause) in [
        (
            "14.04.2023;1\r\n\r\n15.04.2023;2O\r\n16.04.2023;3",
            "Row 4: “2O” in the column “kWh”",
        ),
        (
            "14.04.2023;1\n31.04.2023;2",
            "Row 3: there is no date “31.04.2023”",
        ),
        (
            "14.04.2023;1\n15.04.202;2",
            "Row 3: “15.04.202” cannot be read as a time",
        ),
        ("14.04.2023;1\n;2\n16.04.2023;3", "Row 3 (“2”) has no time"),
        (
            "14.04.2023;1\n15.04.2023,2\n16.04.2023;3",
            "Row 3 (“15.04.2023,2”) has no time",
        ),
        (
            "14.04.2023;1\n15.04.2023;1\n16.04.2023;1\nDate;Gas\n17.04.2023;3",
            "Row 5 (“Date”) has no time",
        ),
        ("14.04.2023;1\n15.04.2023;2;5", "Row 3 has more cells"),
        ("14.04.2023;1\n15.04.2023", "Row 3, the last one"),
        (
            "14.04.2023;1\n15.04.2023;\"2\n16.04.2023;3",
            "row 3 is not closed",
        ),
        (
            "14.04.2023;1,5\n15.04.2023;2.5",
            r#"Line 2: \"1,5\" has a decimal comma, but \"2.5\" in line 3"#,
        ),
        (
            "14.04.2023;1 kWh\n15.04.2023;900 Wh",
            "Row 3: “900 Wh” has another unit",
        ),
        ("14.04.2023;1e101", "Row 2: “1e101” is beyond"),
        (
            "14.04.1923;1",
            "Row 2: “14.04.1923” is not within the years",
        ),
        (
            "14.04.2023;1\n15.04.2023;2\n14.04.2023;3",
            "Rows 2 and 4 are both for 2023-04-14 00:00",
        ),
        ("14.04.2023;?", "dates but no readings"),
        ("", "No table of readings"),
    ] {
        importer
            .refusal("", format!("Date;kWh\n{rows}"))
            .await
            .shows(cause);
    }
}

#[tokio::test]
async fn a_repeated_row_is_a_duplicate_unless_a_text_may_tell_the_two_apart() {
    let importer = Importer::in_zone("UTC").await;

    let repeated = "Date;kWh;Kind\n2023-04-20;0;Import\n2023-04-20;0;Import";
    assert_eq!(counts(&importer.result("", repeated).await), [1, 0, 1, 0]);

    let two_kinds = "Date;kWh;Kind\n2023-04-20;0;Import\n2023-04-20;0;Export";
    importer.refusal("", two_kinds).await.shows("Rows 2 and 3");
}

#[tokio::test]
async fn what_is_no_table_of_readings_is_called_by_its_name() {
    let importer = Importer::in_zone("UTC").await;

    for (file, cause) in [
        (b" \n".to_vec(), "is empty"),
        (b"%PDF-1.7\n1 0 obj".to_vec(), "neither CSV nor xlsx"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1".to_vec(), "old .xls"),
        (b"PK\x03\x04 cut off".to_vec(), "zip archive"),
        (
            b"[{\"time\": \"2023-04-20T00:00:00Z\"}]".to_vec(),
            "No table",
        ),
        (
            b"Date;00:00;08:00;16:00\n2023-04-20;1;2;3".to_vec(),
            "a column for each time of day",
        ),
        (vec![b'x'; 2 << 20], "longer than 1 MiB"),
        (
            format!("Date;kWh\n2023-04-20;1{}", ";".repeat(2000)).into(),
            "more than 1024 columns",
        ),
    ] {
        importer.refusal("", file).await.shows(cause);
    }
}
