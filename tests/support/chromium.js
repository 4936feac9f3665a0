import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { PASSWORD } from "./hub.js";
import { atEnd, root } from "./processes.js";

/** One browser for the whole test file, started by the first page. */
let browser;

/** The first is Chromium without its own windows, which makes a test much faster. */
const BROWSERS = [
  "chromium-headless-shell",
  "chromium",
  "chromium-browser",
  "google-chrome",
];

function findChromium() {
  const folders = process.env.PATH.split(delimiter);
  return BROWSERS.flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  ).find(existsSync);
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

/** Runs in the page. The controls that are off the screen, and the boxes that scroll sideways. */
function whatOverflows() {
  const isOffScreen = (control) => {
    const { left, right } = control.getBoundingClientRect();
    return left < 0 || right > innerWidth;
  };
  const scrollsSideways = (box) =>
    !box.matches("input, textarea, select") &&
    getComputedStyle(box).overflowX === "auto" &&
    box.scrollWidth > box.clientWidth;

  return [
    ...[...document.querySelectorAll("a, button, input, select")].filter(
      isOffScreen,
    ),
    ...[...document.querySelectorAll("body *")].filter(scrollsSideways),
  ].map((element) => element.outerHTML.slice(0, 120));
}

async function accessibilityFaults(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() =>
    globalThis.axe.run({ resultTypes: ["violations"] }),
  );

  return violations.flatMap(({ id, nodes }) =>
    nodes.slice(0, 3).map(({ html }) => `${id}: ${html.slice(0, 160)}`),
  );
}

/** Saves a screenshot to look at. Fails if anything overflows, or if the page or axe-core reports a problem. */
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
  assert.deepEqual(await page.evaluate(whatOverflows), [], name);
  assert.deepEqual(page.problems, [], name);

  // It is slow, and a page does not depend on the database.
  if (!process.env.TEST_POSTGRES_URL) {
    const faults = await accessibilityFaults(page);
    assert.deepEqual(faults, [], `${name}: ${faults.join("\n")}`);
  }
}
