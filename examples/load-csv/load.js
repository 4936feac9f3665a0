// Loads meter readings from a CSV file: SECRET_KEY=… node load.js STREAM_ID FILE
// The first row names the columns. The first column is the time, with an offset; the others are numbers or empty.
// Running it twice is harmless, since the hub skips readings that it already has.
import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { SmartElektroHub } from "smartelektrohub";

const BATCH_SIZE = 1000;

/** @param {Buffer} bytes @returns {string} */
function decode(bytes) {
  const encoding =
    { fffe: "utf-16le", feff: "utf-16be" }[bytes.toString("hex", 0, 2)] ??
    "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error("The file is not UTF-8. Save it as CSV UTF-8.");
  }
}

/** Checks the whole file before anything is sent. @param {string} text @returns {import("smartelektrohub").NewRecord[]} */
function readRecords(text) {
  const delimiter = /[,;\t]/.exec(text)?.[0] ?? ",";
  const rows = parse(text, {
    delimiter,
    record_delimiter: ["\r\n", "\n", "\r"],
    info: true,
    trim: true,
    skip_empty_lines: true,
    skip_records_with_empty_values: true,
  });
  const names = rows.shift()?.record.slice(1) ?? [];
  if (
    !names.length ||
    names.some(
      (name, index) => /^[-\d.,]*$/.test(name) || names.indexOf(name) !== index,
    )
  ) {
    throw new Error(
      "The first row must name the time column and each value column, with no name blank or repeated.",
    );
  }
  const records = rows.map(({ record: [time, ...cells], info }) => {
    if (
      !/^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:?\d\d)$/.test(
        time,
      )
    ) {
      throw new Error(
        `Line ${info.lines}: "${time}" is not a time with an offset, such as 2026-03-27T10:00:00+01:00.`,
      );
    }
    const values = cells
      .map((cell, index) => [names[index], cell])
      .filter(([, cell]) => cell !== "");
    // 1,234 could be either a fraction or a thousand, so it is refused rather than guessed.
    const bad = values.find(
      ([, cell]) => !/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(cell),
    );
    if (bad)
      throw new Error(
        `Line ${info.lines}: "${bad[1]}" in column ${bad[0]} is not a number such as 1234.5.`,
      );
    return {
      time,
      values: Object.fromEntries(
        values.map(([name, cell]) => [name, Number(cell)]),
      ),
    };
  });
  return records.filter((record) => Object.keys(record.values).length > 0);
}

try {
  const [stream, file] = process.argv.slice(2);
  if (!file) throw new Error("Usage: SECRET_KEY=… node load.js STREAM_ID FILE");
  const client = new SmartElektroHub({ apiKey: process.env.SECRET_KEY });
  const records = readRecords(decode(readFileSync(file)));
  let created = 0;
  for (let start = 0; start < records.length; start += BATCH_SIZE) {
    created += (
      await client.records.create(
        stream,
        records.slice(start, start + BATCH_SIZE),
      )
    ).created;
  }
  console.log(`${created} stored, ${records.length - created} already there`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
