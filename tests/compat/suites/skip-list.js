// The one list of released tests that need not pass.
import { readFileSync } from "node:fs";

/**
 * Throws unless each name stands under a heading of the changelog.
 * @param {string} list
 * @param {string} changelog
 * @returns {string[]}
 */
export function parseSkipList(list, changelog) {
  const entries = changelog.split("\n").filter((line) => line.startsWith("#"));
  const titles = entries.map((line) => line.replace(/^#+ /, ""));

  const names = [];
  let title;
  for (const line of list.split("\n").map((line) => line.trim())) {
    if (line.startsWith("## ")) {
      title = line.slice("## ".length);
    } else if (line !== "" && !line.startsWith("#")) {
      if (!titles.includes(title)) {
        throw new Error(`skipped.txt: "${line}" names no changelog entry`);
      }
      names.push(line);
    }
  }

  return names;
}

/** @returns {string[]} */
export function skippedNames() {
  const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");

  return parseSkipList(read("../skipped.txt"), read("../../../CHANGELOG.md"));
}
