// Loads meter readings from a CSV file: SECRET_KEY=… node load.js STREAM_ID FILE
// The first row names the columns. The first column is the time, with an offset; the others are
// numbers or empty. Running it twice is harmless, since the hub skips readings that it already has.
import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { SmartElektroHub } from "smartelektrohub";

const BATCH_SIZE = 1000;
const ENCODING_OF_BYTE_ORDER_MARK = { fffe: "utf-16le", feff: "utf-16be" };
const TIME_WITH_OFFSET =
  /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:?\d\d)$/;
// 1,234 could be either a fraction or a thousand, so it is refused rather than guessed.
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** @param {Buffer} bytes @returns {string} */
function decode(bytes) {
  const firstBytes = bytes.toString("hex", 0, 2);
  const encoding = ENCODING_OF_BYTE_ORDER_MARK[firstBytes] ?? "utf-8";

  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error("The file is not UTF-8. Save it as CSV UTF-8.");
  }
}

/** @param {string[]} names of the value columns */
function checkNames(names) {
  // A number in place of a name means that the file has no header.
  const anyUnnamed = names.some((name) => /^[-\d.,]*$/.test(name));
  const anyRepeated = new Set(names).size < names.length;

  if (names.length === 0 || anyUnnamed || anyRepeated) {
    throw new Error(
      "The first row must name the time column and each value column, with no name blank or repeated.",
    );
  }
}

/**
 * @param {string[]} row
 * @param {string[]} names of the value columns
 * @param {number} line
 * @returns {import("smartelektrohub").NewRecord}
 */
function readRow([time, ...cells], names, line) {
  if (!TIME_WITH_OFFSET.test(time)) {
    throw new Error(
      `Line ${line}: "${time}" is not a time with an offset, such as 2026-03-27T10:00:00+01:00.`,
    );
  }

  const values = [];
  for (const [index, cell] of cells.entries()) {
    if (cell === "") continue;
    if (!NUMBER.test(cell)) {
      throw new Error(
        `Line ${line}: "${cell}" in column ${names[index]} is not a number such as 1234.5.`,
      );
    }
    values.push([names[index], Number(cell)]);
  }
  return { time, values: Object.fromEntries(values) };
}

/**
 * Checks the whole file before anything is sent.
 * @param {string} text
 * @returns {import("smartelektrohub").NewRecord[]}
 */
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

  const header = rows.shift();
  const names = header?.record.slice(1) ?? [];
  checkNames(names);

  return rows
    .map(({ record, info }) => readRow(record, names, info.lines))
    .filter((record) => Object.keys(record.values).length > 0);
}

try {
  const [stream, file] = process.argv.slice(2);
  if (!file) throw new Error("Usage: SECRET_KEY=… node load.js STREAM_ID FILE");

  const client = new SmartElektroHub({ apiKey: process.env.SECRET_KEY });
  const records = readRecords(decode(readFileSync(file)));

  let created = 0;
  for (let start = 0; start < records.length; start += BATCH_SIZE) {
    const batch = records.slice(start, start + BATCH_SIZE);
    const result = await client.records.create(stream, batch);
    created += result.created;
  }
  console.log(`${created} stored, ${records.length - created} already there`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
