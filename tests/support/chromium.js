import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { PASSWORD } from "./hub.js";
import { atEnd, root } from "./processes.js";

/** One browser for the whole test file, started by the first page. */
let browser;

function findChromium() {
  const folders = process.env.PATH.split(delimiter);
  return ["chromium", "chromium-browser", "google-chrome"]
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find(existsSync);
}

/**
 * A page in a new profile, which can reach only loopback.
 * Its `problems` gathers script errors and breaches of the page's own policy.
 */
export async function newPage(options = {}) {
  if (!browser) {
    const args = [
      "--disable-gpu",
      "--disable-quic",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
    ];
    browser = await chromium.launch({
      executablePath: process.env.CHROMIUM ?? findChromium(),
      args,
    });
    atEnd(() => browser.close());
  }

  const context = await browser.newContext({
    viewport: { width: 1280, height: 860 },
    ...options,
  });
  const page = await context.newPage();

  page.problems = [];
  page.on("pageerror", (error) => page.problems.push(error.message));
  page.on("console", (message) => {
    if (/Content.Security.Policy/.test(message.text())) {
      page.problems.push(message.text());
    }
  });
  return page;
}

/** Fills in and sends the sign-in or sign-up form that `page` is showing. */
export async function signIn(page, { email }) {
  await page.fill("[name=email]", email);
  await page.fill("[name=password]", PASSWORD);
  await Promise.all([
    page.waitForEvent("load"),
    page.press("[name=password]", "Enter"),
  ]);
}

/** Saves a screenshot to look at. Fails if the page is wider than the window or has problems. */
export async function photograph(page, name) {
  await page.screenshot({
    path: join(root, "tests/e2e/screenshots", `${name}.png`),
    fullPage: true,
    caret: "initial",
  });

  const overflow = await page.evaluate(
    () => document.documentElement.scrollWidth - innerWidth,
  );
  assert.equal(overflow, 0, `${name} scrolls sideways`);
  assert.deepEqual(page.problems, [], name);
}
