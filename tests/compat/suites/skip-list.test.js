import assert from "node:assert/strict";
import { test } from "node:test";
import { parseSkipList, requireKnown } from "./skip-list.js";

test("an entry gives its suite and its exact name", () => {
  const text =
    "# A comment\n\ne2e | example: the app | routes: there are more\n";

  assert.deepEqual(parseSkipList(text), [
    { suite: "e2e", name: "example: the app" },
  ]);
});

test("an entry with no reason is refused", () => {
  assert.throws(() => parseSkipList("rust | keys::roll"), /needs a reason/);
});

test("a reason with no explanation is refused", () => {
  assert.throws(
    () => parseSkipList("rust | keys::roll | routes:"),
    /needs a reason/,
  );
});

test("a reason that is not permitted is refused", () => {
  assert.throws(
    () => parseSkipList("rust | keys::roll | flaky: at times"),
    /needs a reason/,
  );
});

test("an entry for an unknown suite is refused", () => {
  assert.throws(
    () => parseSkipList("faults | a kill | routes: more"),
    /must start with a suite/,
  );
});

test("a part of a test's name does not name it", () => {
  assert.throws(
    () => requireKnown(["keys::roll"], ["keys::roll_twice"]),
    /names no released test/,
  );
});
