// Loads meter readings from a CSV or xlsx file: SECRET_KEY=… node load.js STREAM_ID FILE [NAME=VALUE…]
// The hub reads the file. If it has a question, answer it with a parameter such as date_order=dmy.
// Running it twice is harmless, since the hub skips readings that it already has.
import { readFileSync } from "node:fs";
import { parse } from "node:querystring";
import { SmartElektroHub } from "smartelektrohub";

try {
  const [stream, file, ...parameters] = process.argv.slice(2);
  if (!file) {
    throw new Error(
      "Usage: SECRET_KEY=… node load.js STREAM_ID FILE [NAME=VALUE…]",
    );
  }

  const client = new SmartElektroHub({ apiKey: process.env.SECRET_KEY });
  const query = parse(parameters.join("\n"), "\n", "=");
  const { created, duplicates, warnings } = await client.records.import(
    stream,
    readFileSync(file),
    query,
  );

  for (const { message } of warnings) console.error(message);
  console.log(`${created} stored, ${duplicates} already there`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
