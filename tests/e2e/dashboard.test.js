import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { test } from "node:test";
import jsQR from "jsqr";
import { URI } from "otpauth";
import { PNG } from "pngjs";
import { newPage, photograph, signIn } from "../support/chromium.js";
import { Hub, KEYS_PAGE, PASSWORD, Visitor, binary } from "../support/hub.js";
import {
  eventually,
  launch,
  run,
  scratchFolder,
  serve,
} from "../support/processes.js";

const hub = await Hub.start({ WEBHOOKS_ALLOW_PRIVATE: true });
const shell = async (line) => JSON.parse(await run("bash", ["-c", line]));

test("sign up, copy the key, call the API, roll, and the very next call is refused", async () => {
  const page = await newPage({
    permissions: ["clipboard-read", "clipboard-write"],
  });
  await page.goto(hub.url.replace("127.0.0.1", "localhost"));
  await page.getByRole("link", { name: "Sign up" }).click();
  await signIn(page, { email: "ada@example.com" });
  await page.locator("#secret").getByRole("button", { name: "Copy" }).click();
  const key = await page.evaluate(() => navigator.clipboard.readText());
  const curl = await page.textContent("#curl");
  assert.equal(
    curl,
    `curl ${hub.url}/v2/streams -H "Authorization: Bearer ${key}"`,
  );
  await photograph(page, "first-key");
  assert.deepEqual((await shell(curl)).data, []);
  assert.equal(
    (await shell(`${curl} -d '{"name": "Main meter"}'`)).name,
    "Main meter",
  );

  await page
    .locator("#secret")
    .getByRole("button", { name: "Roll key" })
    .click();
  await page.getByRole("heading", { name: "Roll the secret key?" }).waitFor();
  await page.getByRole("button", { name: "Roll key" }).click();
  const rolled = await page.textContent("#secret-key");
  assert.equal((await shell(curl)).error.code, "key_revoked");

  await page.reload();
  assert.equal(await page.locator("#secret-key").count(), 0);
  await page.goBack();
  await page.getByText("rolled already").waitFor();
  assert.equal((await hub.whoami(rolled)).status, 200);

  await fetch(`${hub.url}/v2/streams/${key}/live?token=${key}`);
  const id = (await hub.whoami(key)).json.error.request_id;
  await eventually("the log line", () => hub.process.output.includes(id));
  assert.equal(
    JSON.parse(hub.process.output.split("\n").find((line) => line.includes(id)))
      .code,
    "key_revoked",
  );
  for (const secret of [key, rolled, PASSWORD])
    assert.ok(!hub.process.output.includes(secret.slice(6)));
});

test("an authenticator can scan the QR code, and its code signs in", async () => {
  const [account, page] = [await hub.account("totp"), await newPage()];
  await page.goto(`${hub.url}/dashboard/settings/account/two-factor`);
  await signIn(page, account);
  await photograph(page, "two-factor");
  const image = PNG.sync.read(
    await page.locator(".qr").screenshot({ caret: "initial" }),
  );
  const authenticator = URI.parse(
    jsQR(image.data, image.width, image.height).data,
  );
  assert.equal(authenticator.label, account.email);
  await page.fill("[name=code]", authenticator.generate());
  await page.fill("[name=current_password]", PASSWORD);
  await page.getByRole("button", { name: "Turn on" }).click();
  await page.locator("#recovery-codes").waitFor();

  await page.getByRole("button", { name: "Sign out" }).click();
  await page.waitForURL(/sign-in/);
  await signIn(page, account);
  await page.fill(
    "[name=code]",
    authenticator.generate({ timestamp: Date.now() + 30_000 }),
  );
  await page.keyboard.press("Enter");
  await page.waitForURL(hub.url + KEYS_PAGE);
});

test("the curl line on an empty stream's page fills its chart, live", async () => {
  const [account, page] = [await hub.account("chart"), await newPage()];
  await page.goto(
    `${hub.url}/dashboard/streams/${await hub.stream(account, { fields: { power: { unit: "kW" } } })}`,
  );
  await signIn(page, account);
  await page.getByText("Live", { exact: true }).waitFor();
  await shell(
    `SECRET_KEY=${account.secret_key}\n${await page.textContent("#curl")}`,
  );
  await page.getByText("1.5 kW").waitFor();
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
  const first = await page.locator("output").first().textContent();
  await eventually(
    "a new reading",
    async () => (await page.locator("output").first().textContent()) !== first,
  );
  await photograph(page, "demo");
  assert.equal(await demo.stop(), 0);
  assert.deepEqual(
    [readdirSync(temporary), existsSync(`${temporary}/real`)],
    [[], false],
  );
});

test("every page fits its window, in both languages, light and dark, on a desk and a phone", async () => {
  const account = await hub.account("tour");
  const webhook = await hub.create(account.secret_key, "/v2/webhooks", {
    url: await serve((_, response) => response.end()),
    events: ["record.published", "stream.created"],
  });
  const stream = await hub.stream(account, {
    name: "Главный счётчик",
    timezone: "Europe/Moscow",
    fields: { n: { kind: "counter", unit: "кВт·ч" } },
  });
  await hub.create(
    account.secret_key,
    `/v2/streams/${stream}/records`,
    [1, 2, 3].map((day) => ({
      time: `2026-03-0${day}T10:00:00Z`,
      values: { n: day * day * 7.5 },
    })),
  );
  await hub.cli(
    `key create --account ${account.email} --scope reports:write --scope streams:read --allow-ip 203.0.113.0/24 --expires-in 86400 --name`,
    "Meter gateway",
  );
  await hub.cli(`key roll --account ${account.email} --kind publishable`);
  await hub.whoami(account.publishable_key);
  const app = await hub.cli(
    `app create --account ${account.email} --redirect-uri https://app.example/cb --name`,
    "Solar Advisor",
  );
  await (
    await new Visitor(hub).signIn(account)
  ).tokens(app, "streams:read reports:read");
  const settings = [
    "api-keys",
    "api-keys/new",
    "oauth-apps",
    "connected-apps",
    "security-log",
    "account",
  ];
  const pages = {
    ...Object.fromEntries(
      settings.map((name) => [
        name.replace("/", "-"),
        `/dashboard/settings/${name}`,
      ]),
    ),
    ...Object.fromEntries(
      ["streams", "webhooks", "usage"].map((name) => [
        name,
        `/dashboard/${name}`,
      ]),
    ),
    ...Object.fromEntries(
      ["sign-up", "device", "docs"].map((name) => [name, `/${name}`]),
    ),
    app: `/dashboard/settings/oauth-apps/${app.client_id}`,
    roll: `${KEYS_PAGE}/${(await hub.whoami(account.secret_key)).json.id}/roll`,
    stream: `/dashboard/streams/${stream}`,
    webhook: `/dashboard/webhooks/${webhook.id}`,
    consent: `/oauth/authorize?response_type=code&client_id=${app.client_id}&redirect_uri=https://app.example/cb&scope=streams:read+streams:write+reports:read`,
  };
  for (const [look, options] of Object.entries({
    en: { locale: "en-GB" },
    "ru-dark": { locale: "ru-RU", colorScheme: "dark" },
    "ru-phone": { locale: "ru-RU", viewport: { width: 360, height: 740 } },
  })) {
    const page = await newPage(options);
    await page.goto(hub.url);
    await signIn(page, account);
    for (const [name, path] of Object.entries(pages)) {
      assert.equal((await page.goto(hub.url + path)).status(), 200, path);
      if (name === "stream") await page.locator("canvas").waitFor();
      await photograph(page, `${look}-${name}`);
    }
    await page.close();
  }
});
