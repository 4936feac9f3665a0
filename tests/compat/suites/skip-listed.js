// Loaded before each released test file, to skip the listed tests. Node 20 has no --test-skip-pattern, and what a
// negated --test-name-pattern leaves out differs from one version of Node to the next.
import { createRequire } from "node:module";
import { skippedNames } from "./skip-list.js";

const skipped = skippedNames("e2e");

// Required rather than imported: the first import fixes the module's exports, so it must come after the change.
const nodeTest = createRequire(import.meta.url)("node:test");
const { test } = nodeTest;

nodeTest.test = (name, ...rest) =>
  skipped.includes(name)
    ? test(name, { skip: "listed in skipped.txt" })
    : test(name, ...rest);
