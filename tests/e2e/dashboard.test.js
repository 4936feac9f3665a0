// The dashboard, in a real browser.
import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { test } from "node:test";
import jsQR from "jsqr";
import { URI } from "otpauth";
import { PNG } from "pngjs";
import { newPage, photograph, signIn } from "../support/chromium.js";
import { Hub, KEYS_PAGE, PASSWORD, binary } from "../support/hub.js";
import {
  eventually,
  launch,
  run,
  scratchFolder,
  serve,
} from "../support/processes.js";

const hub = await Hub.start({ WEBHOOKS_ALLOW_PRIVATE: true });

/** Runs a line that the dashboard offers for copying, and parses what it prints. */
async function shell(line) {
  return JSON.parse(await run("bash", ["-c", line]));
}

test("from signing up to the first roll", async (t) => {
  const page = await newPage({
    permissions: ["clipboard-read", "clipboard-write"],
  });
  await page.goto(hub.url.replace("127.0.0.1", "localhost"));
  await page.getByRole("link", { name: "Sign up" }).click();
  await signIn(page, { email: "ada@example.com" });

  const keySection = page.locator("#secret");
  await keySection.getByRole("button", { name: "Copy" }).click();
  const key = await page.evaluate(() => navigator.clipboard.readText());
  const curl = await page.textContent("#curl");
  let rolledKey;

  await t.test("the curl line holds the copied key, and works", async () => {
    assert.equal(
      curl,
      `curl ${hub.url}/v2/streams -H "Authorization: Bearer ${key}"`,
    );
    await photograph(page, "first-key");

    const listed = await shell(curl);
    assert.deepEqual(listed.data, []);
    const created = await shell(`${curl} -d '{"name": "Main meter"}'`);
    assert.equal(created.name, "Main meter");
  });

  await t.test("the very next call after a roll is refused", async () => {
    await keySection.getByRole("button", { name: "Roll key" }).click();
    await page.getByRole("heading", { name: "Roll the secret key?" }).waitFor();
    await page.getByRole("button", { name: "Roll key" }).click();
    rolledKey = await page.textContent("#secret-key");

    const refusal = await shell(curl);
    assert.equal(refusal.error.code, "key_revoked");
  });

  await t.test("reload hides the key, and Back does not roll", async () => {
    await page.reload();
    assert.equal(await page.locator("#secret-key").count(), 0);

    await page.goBack();
    await page.getByText("rolled already").waitFor();
    assert.equal((await hub.whoami(rolledKey)).status, 200);
  });

  await t.test("the log names a refusal and holds no secret", async () => {
    await fetch(`${hub.url}/v2/streams/${key}/live?token=${key}`);
    const refusal = await hub.whoami(key);

    const id = refusal.json.error.request_id;
    const logged = await eventually("the log line", () =>
      hub.process.output.split("\n").find((line) => line.includes(id)),
    );
    assert.equal(JSON.parse(logged).code, "key_revoked");
    for (const secret of [key, rolledKey, PASSWORD]) {
      assert.ok(!hub.process.output.includes(secret.slice(6)));
    }
  });
});

test("an authenticator can scan the QR code, and its code signs in", async () => {
  const account = await hub.account("totp");
  const page = await newPage();
  await page.goto(`${hub.url}/dashboard/settings/account/two-factor`);
  await signIn(page, account);
  await photograph(page, "two-factor");

  const screenshot = await page.locator(".qr").screenshot({ caret: "initial" });
  const image = PNG.sync.read(screenshot);
  const qrCode = jsQR(image.data, image.width, image.height);
  const authenticator = URI.parse(qrCode.data);
  assert.equal(authenticator.label, account.email);

  await page.fill("[name=code]", authenticator.generate());
  await page.fill("[name=current_password]", PASSWORD);
  await page.getByRole("button", { name: "Turn on" }).click();
  await page.locator("#recovery-codes").waitFor();

  await page.getByRole("button", { name: "Sign out" }).click();
  await page.waitForURL(/sign-in/);
  await signIn(page, account);

  // The current code has been spent on turning the second factor on.
  const nextCode = authenticator.generate({ timestamp: Date.now() + 30_000 });
  await page.fill("[name=code]", nextCode);
  await page.keyboard.press("Enter");
  await page.waitForURL(hub.url + KEYS_PAGE);
});

test("an address with a Cyrillic domain signs in, in either spelling", async () => {
  await hub.cli("account create --email ivan@пример.рф --password-stdin");

  for (const email of ["ivan@пример.рф", "ivan@xn--e1afmkfd.xn--p1ai"]) {
    const page = await newPage();
    await page.goto(hub.url);
    await signIn(page, { email });

    assert.equal(page.url(), hub.url + KEYS_PAGE);
  }
});

test("the curl line on an empty stream's page fills its chart, live", async () => {
  const account = await hub.account("chart");
  const stream = await hub.stream(account, {
    fields: { power: { unit: "kW" } },
  });
  const page = await newPage();
  await page.goto(`${hub.url}/dashboard/streams/${stream}`);
  await signIn(page, account);
  await page.getByText("Waiting for new readings").waitFor();

  const curl = await page.textContent("#curl");
  await shell(`SECRET_KEY=${account.secret_key}\n${curl}`);

  await page.getByText("1.5 kW").waitFor();
  await page.getByText("Live", { exact: true }).waitFor();
  assert.equal(await page.locator("#charts canvas").count(), 1);
  assert.deepEqual(page.problems, []);
});

test("the demo is labelled as simulated, moves, and leaves nothing behind", async () => {
  const temporary = scratchFolder();
  const demo = launch(
    binary,
    ["demo", "--listen", "127.0.0.1:0", "--data-dir", `${temporary}/real`],
    { TMPDIR: temporary },
  );
  const [, address, email, password] = await eventually("the demo", () =>
    /Dashboard +(\S+)\nE-mail +(\S+)\nPassword +(\S+)/.exec(demo.output),
  );

  const page = await newPage();
  await page.goto(address);
  await page.fill("[name=email]", email);
  await page.fill("[name=password]", password);
  await page.keyboard.press("Enter");
  await page.getByRole("heading", { name: "Simulated meter" }).waitFor();

  const reading = () => page.locator("output").first().textContent();
  const first = await reading();
  await eventually("a new reading", async () => (await reading()) !== first);
  await photograph(page, "demo");

  await page.goto(new URL("/dashboard/webhooks/new", address).href);
  await page.fill("[name=url]", await serve((_, response) => response.end()));
  await page.check("[value='record.published']");
  await page.keyboard.press("Enter");
  await page.locator("#webhook-secret").waitFor();

  assert.equal(await demo.stop(), 0);
  assert.deepEqual(readdirSync(temporary), []);
  assert.ok(!existsSync(`${temporary}/real`));
});
