// The one list of released tests that need not pass.
import { readFileSync } from "node:fs";

const SUITES = ["rust", "e2e"];
const REASONS = ["accepted", "corrected", "generated", "routes"];

/** @typedef {{ suite: string, name: string }} Entry */

/**
 * @param {string} line
 * @returns {Entry}
 */
function parseEntry(line) {
  const [suite, name, reason = ""] = line.split("|").map((part) => part.trim());
  if (!SUITES.includes(suite) || !name) {
    throw new Error(
      `skipped.txt: "${line}" must start with a suite (${SUITES.join(" or ")}) and a name`,
    );
  }

  const kind = /^(\w+): *\S/.exec(reason)?.[1];
  if (!REASONS.includes(kind)) {
    throw new Error(
      `skipped.txt: "${name}" needs a reason (${REASONS.join(", ")}), a colon and an explanation`,
    );
  }

  return { suite, name };
}

/**
 * @param {string} text
 * @returns {Entry[]}
 */
export function parseSkipList(text) {
  return text
    .split("\n")
    .map((line) => line.trim())
    .filter((line) => line !== "" && !line.startsWith("#"))
    .map(parseEntry);
}

/**
 * @param {"rust" | "e2e"} suite
 * @returns {string[]}
 */
export function skippedNames(suite) {
  const text = readFileSync(new URL("../skipped.txt", import.meta.url), "utf8");

  return parseSkipList(text)
    .filter((entry) => entry.suite === suite)
    .map((entry) => entry.name);
}

/**
 * Throws if the list names a test that the suite does not have.
 * @param {string[]} listed
 * @param {string[]} known
 */
export function requireKnown(listed, known) {
  const unknown = listed.filter((name) => !known.includes(name));
  if (unknown.length > 0) {
    throw new Error(
      `skipped.txt names no released test: ${unknown.join("; ")}`,
    );
  }
}
