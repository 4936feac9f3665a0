import { cpus } from "node:os";
import * as credentials from "./credentials.js";
import * as data from "./data.js";
import { DURATION, ROUNDS } from "./measure.js";
import { Hub, cleanUp } from "./servers.js";

const sections = { ...credentials, ...data };
const chosen =
  process.argv.length > 2 ? process.argv.slice(2) : Object.keys(sections);
const unknown = chosen.find((name) => !(name in sections));
if (unknown)
  throw new Error(
    `There is no section ${unknown}. Choose from: ${Object.keys(sections).join(", ")}`,
  );
process.on("SIGINT", () => void cleanUp().then(() => process.exit(130)));

console.log(
  `${cpus().length} cores of ${cpus()[0].model}; medians of ${ROUNDS} alternating runs of ${DURATION} s`,
);
for (const database of (process.env.DATABASES ?? "SQLite PostgreSQL").split(
  " ",
)) {
  console.log(`\n| ${database} | Measured | Target |\n|---|---|---|`);
  for (const name of chosen) {
    try {
      await sections[name](await Hub.on(database), database);
    } finally {
      await cleanUp();
    }
  }
}
