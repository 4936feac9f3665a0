import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { PASSWORD } from "./hub.js";
import { atEnd, root } from "./processes.js";

const candidates = ["chromium", "chromium-browser", "google-chrome"].flatMap(
  (name) =>
    process.env.PATH.split(delimiter).map((folder) => join(folder, name)),
);
let browser;

/** A page in a new profile. Its `problems` gathers script errors and breaches of the page's own policy. */
export async function newPage(options = {}) {
  if (!browser) {
    const args = [
      "--disable-gpu",
      "--disable-quic",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
    ];
    browser = await chromium.launch({
      executablePath: process.env.CHROMIUM ?? candidates.find(existsSync),
      args,
    });
    atEnd(() => browser.close());
  }
  const page = await (
    await browser.newContext({
      viewport: { width: 1280, height: 860 },
      ...options,
    })
  ).newPage();
  page.problems = [];
  page.on("pageerror", (error) => page.problems.push(error.message));
  page.on(
    "console",
    (message) =>
      /Content.Security.Policy/.test(message.text()) &&
      page.problems.push(message.text()),
  );
  return page;
}

export async function signIn(page, { email }) {
  await page.fill("[name=email]", email);
  await page.fill("[name=password]", PASSWORD);
  await Promise.all([
    page.waitForEvent("load"),
    page.press("[name=password]", "Enter"),
  ]);
}

/** Saves a screenshot for a person to look at, and fails if the page is wider than the window. */
export async function photograph(page, name) {
  await page.screenshot({
    path: join(root, "tests/e2e/screenshots", `${name}.png`),
    fullPage: true,
    caret: "initial",
  });
  assert.equal(
    await page.evaluate(
      () => document.documentElement.scrollWidth - innerWidth,
    ),
    0,
    `${name} scrolls sideways`,
  );
  assert.deepEqual(page.problems, [], name);
}
