import assert from "node:assert/strict";
import { test } from "node:test";
import { parseSkipList } from "./skip-list.js";

const CHANGELOG = "# Changelog\n\n### Streams are private\n\nAdd `private`.\n";

test("the names under a changelog's heading are skipped", () => {
  const list = "# A comment\n\n## Streams are private\nexample: a > b\n";

  assert.deepEqual(parseSkipList(list, CHANGELOG), ["example: a > b"]);
});

for (const list of [
  "a test",
  "## Flaky\na test",
  "## Add `private`.\na test",
]) {
  test(`${JSON.stringify(list)} names no entry, and is refused`, () => {
    assert.throws(() => parseSkipList(list, CHANGELOG), /no changelog entry/);
  });
}
