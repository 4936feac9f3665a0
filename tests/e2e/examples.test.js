// The examples, with the packed SDK, from a project outside the checkout.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { newPage, signIn } from "../support/chromium.js";
import { Hub } from "../support/hub.js";
import {
  freePort,
  launch,
  listening,
  run,
  serveHtml,
} from "../support/processes.js";
import { installSdk } from "../support/sdk.js";

const { project, sdk } = await installSdk();
const hub = await Hub.start();
const clientOf = (apiKey) =>
  new sdk.SmartElektroHub({ apiKey, baseUrl: hub.url });

/** Opens the live meter page with its two placeholders filled in. */
async function openLiveMeter(key) {
  const html = readFileSync(`${project}/live-meter/index.html`, "utf8")
    .replace("http://127.0.0.1:8080", hub.url)
    .replace("YOUR_PUBLISHABLE_KEY", key);

  const page = await newPage();
  await page.goto(await serveHtml(html));
  return page;
}

test("example: the live meter page refuses a secret key", async () => {
  const account = await hub.account("careless");

  const page = await openLiveMeter(account.secret_key);

  await page.getByText("Use the publishable key here").waitFor();
});

test("example: the live meter page shows readings until its key is rolled", async () => {
  const account = await hub.account("page");
  const stream = await hub.stream(account, { fields: { n: { unit: "kW" } } });
  const page = await openLiveMeter(account.publishable_key);
  await page.getByText("Live", { exact: true }).waitFor();

  await hub.publish(account, stream, 42);
  await page.getByText("42 kW").waitFor();

  await hub.cli(`key roll --account ${account.email} --kind publishable`);
  await page.getByText("rolled or revoked").waitFor();
});

test("example: the OAuth app lists the streams of a user who consents", async () => {
  const developer = await hub.account("developer");
  const app = await hub.cli(
    `app create --account ${developer.email} --name Example --redirect-uri http://127.0.0.1/callback`,
  );
  const user = await hub.account("user");
  await hub.stream(user, { name: "Garage" });

  const page = await newPage();
  const port = await freePort();
  launch(process.execPath, [`${project}/oauth-app/server.js`], {
    PORT: port,
    CLIENT_ID: app.client_id,
    CLIENT_SECRET: app.client_secret,
    SMARTELEKTROHUB_BASE_URL: hub.url,
  });
  await listening(port);

  await page.goto(`http://127.0.0.1:${port}/`);
  await signIn(page, user);
  await page.click("[value=allow]");

  await page.getByText("Your streams: Garage").waitFor();
});

test("example: the CSV loader", async (t) => {
  const account = await hub.account("loader");
  const stream = await hub.stream(account, {
    timezone: "Europe/Berlin",
    fields: { energy: { kind: "counter" } },
  });
  function load(content) {
    writeFileSync(`${project}/input.csv`, content);
    return run(process.execPath, ["load-csv/load.js", stream, "input.csv"], {
      cwd: project,
      env: {
        SECRET_KEY: account.secret_key,
        SMARTELEKTROHUB_BASE_URL: hub.url,
      },
    });
  }

  const clean = readFileSync(`${project}/load-csv/readings.csv`, "utf8");
  const excel = `\uFEFF${clean.replaceAll(",", ";").replaceAll("\n", "\r\n")};;\r\n`;

  await t.test("names the line of a decimal comma", async () => {
    const withComma = excel.replace("1503.4", "1503,4");

    await assert.rejects(load(withComma), /Line 3: "1503,4"/);
  });

  await t.test("stores the sample file", async () => {
    assert.equal(await load(clean), "4 stored, 0 already there\n");
  });

  await t.test("reads the same from a file as Excel saves it", async () => {
    for (const saved of [excel, Buffer.from(excel, "utf16le")]) {
      assert.equal(await load(saved), "0 stored, 4 already there\n");
    }

    const reports = await clientOf(account.secret_key).reports.list({ stream });
    assert.equal(reports.data[0].fields.energy.total, 17.5);
  });
});
