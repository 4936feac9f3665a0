// Runs the released Rust suite, less the listed tests. The arguments are its tree and its executable.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { requireKnown, skippedNames } from "./skip-list.js";

const [tree, executable] = process.argv.slice(2);

const listing = execFileSync(executable, ["--list"], { encoding: "utf8" });
const known = [...listing.matchAll(/^(\S+): test$/gm)].map((match) => match[1]);
const skipped = skippedNames("rust");
requireKnown(skipped, known);

const wanted = known.filter((name) => !skipped.includes(name));
assert.ok(wanted.length > 0, "no released Rust test would run");

// Without --exact, a skip would also take every test whose name contains it.
const options = ["--exact", ...skipped.flatMap((name) => ["--skip", name])];
const suite = spawn(executable, options, {
  cwd: tree,
  stdio: ["ignore", "pipe", "inherit"],
});

let output = "";
suite.stdout.on("data", (chunk) => (output += chunk));
suite.stdout.pipe(process.stdout);
const [status] = await once(suite, "close");

if (status === 0) {
  const passed = Number(/^test result: ok\. (\d+) passed/m.exec(output)?.[1]);
  assert.equal(passed, wanted.length, "not every unlisted Rust test ran");
} else {
  process.exitCode = 1;
}
