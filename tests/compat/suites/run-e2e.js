// Runs the released end-to-end suite, less the listed tests. The argument is its tree.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { skippedNames } from "./skip-list.js";

const [tree] = process.argv.slice(2);
const listed = skippedNames();
const outcomesFile = join(tree, "outcomes.jsonl");

const folder = join(tree, "tests/e2e");
const files = readdirSync(folder)
  .filter((name) => name.endsWith(".test.js"))
  .map((name) => join(folder, name));
assert.ok(files.length > 0, "the released end-to-end suite has no files");

const options = [
  `--import=${new URL("skip-listed.js", import.meta.url)}`,
  "--test",
  `--test-concurrency=${availableParallelism() + 1}`,
  "--test-timeout=900000",
  "--test-reporter=spec",
  "--test-reporter-destination=stdout",
  `--test-reporter=${new URL("outcomes-reporter.js", import.meta.url)}`,
  `--test-reporter-destination=${outcomesFile}`,
];
const { status } = spawnSync(process.execPath, [...options, ...files], {
  cwd: tree,
  stdio: "inherit",
});
if (status !== 0) process.exit(1);

const outcomes = readFileSync(outcomesFile, "utf8")
  .split("\n")
  .filter(Boolean)
  .map((line) => JSON.parse(line));
const skipped = outcomes.map((test) => test.skip);
const passed = outcomes.filter((test) => !test.skip).map((test) => test.name);

// Some names are computed, so only a run can tell which exist.
const unknown = listed.filter((name) => !skipped.includes(name));
assert.deepEqual(unknown, [], "skipped.txt names no released test");

// Node reports a file that declared no test as a passing test, named by its path.
const emptyFiles = passed.filter((name) => name.endsWith(".test.js"));
assert.deepEqual(emptyFiles, [], "these files ran no test");
assert.ok(passed.length > 0, "no released end-to-end test ran");
