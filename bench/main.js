// Runs the sections named on the command line, or all of them, on each database.
import { cpus } from "node:os";
import * as credentials from "./credentials.js";
import * as data from "./data.js";
import { DURATION, ROUNDS } from "./measure.js";
import * as movingIn from "./moving-in.js";
import * as plans from "./plans.js";
import * as proxy from "./proxy.js";
import * as scale from "./scale.js";
import { Hub, cleanUp } from "./servers.js";
import * as spreadsheets from "./spreadsheets.js";

// Each export of these modules is a section.
const sections = {
  ...credentials,
  ...scale,
  ...data,
  ...spreadsheets,
  ...movingIn,
  ...plans,
  ...proxy,
};
const known = Object.keys(sections);
const chosen = process.argv.length > 2 ? process.argv.slice(2) : known;
const databases = (process.env.DATABASES ?? "SQLite PostgreSQL").split(" ");

const unknown = chosen.find((name) => !(name in sections));
if (unknown) {
  throw new Error(
    `There is no section ${unknown}. Choose from: ${known.join(", ")}`,
  );
}

process.on("SIGINT", async () => {
  await cleanUp();
  process.exit(130);
});

console.log(
  `${cpus().length} cores of ${cpus()[0].model}; medians of ${ROUNDS} alternating runs of ${DURATION} s`,
);
for (const database of databases) {
  console.log(`\n| ${database} | Measured | Target |\n|---|---|---|`);
  for (const name of chosen) {
    try {
      await sections[name](await Hub.on(database), database);
    } finally {
      await cleanUp();
    }
  }
}
