// Loaded before each released test file, to skip the listed tests. Node 20 has no --test-skip-pattern, and what a
// negated --test-name-pattern leaves out differs from one version of Node to the next.
import { createRequire } from "node:module";
import { skippedNames } from "./skip-list.js";

const skipped = skippedNames();

/**
 * `declare`, but it skips what is listed. The reason that it gives is the test's full name.
 * @param {Function} declare
 * @param {string} prefix
 * @returns {Function}
 */
function skipping(declare, prefix) {
  return (name, ...rest) => {
    const fullName = prefix + name;
    const body = rest.pop();

    if (skipped.includes(fullName)) {
      // Later steps build on a subtest, so it runs, and only its result is set aside.
      const attempt = (t) =>
        body(t)
          .finally(() => t.skip(fullName))
          .catch(() => {});
      return prefix
        ? declare(name, attempt)
        : declare(name, { skip: fullName });
    }

    return declare(name, ...rest, (t) => {
      t.test = skipping(t.test.bind(t), `${fullName} > `);
      return body(t);
    });
  };
}

// Required rather than imported: the first import fixes the module's exports, so it must come after the change.
const nodeTest = createRequire(import.meta.url)("node:test");
nodeTest.test = skipping(nodeTest.test, "");
