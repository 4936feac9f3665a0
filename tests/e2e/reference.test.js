// /docs and the OpenAPI documents: they are complete, and their examples work.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { newPage } from "../support/chromium.js";
import { Hub } from "../support/hub.js";
import {
  eventually,
  launch,
  root,
  run,
  scratchFolder,
  serve,
} from "../support/processes.js";
import { settingsFile } from "../support/services.js";

const hub = await Hub.start({ WEBHOOKS_ALLOW_PRIVATE: true });
const receiver = await serve((_, response) => response.end());
const document = await (await fetch(`${hub.url}/openapi.json`)).json();
const operations = Object.values(document.paths).flatMap(Object.values);

/** A new project in which the page's own command has installed the SDK. `setUp` is the page's first lines of code. */
async function followSdkSection({ url }) {
  const page = await newPage();
  await page.goto(`${url}/docs`);
  const project = scratchFolder();
  writeFileSync(`${project}/package.json`, '{ "type": "module" }');

  await run(
    "bash",
    ["-c", `${await page.textContent("#sdk-install")} --no-audit`],
    { cwd: project },
  );
  return { project, setUp: await page.textContent("#sdk-client") };
}

/** One object of each kind, under the names that the examples use. */
async function objectsOf(account) {
  const key = account.secret_key;
  const webhook = await hub.create(key, "/v2/webhooks", {
    url: receiver,
    events: ["record.published"],
  });
  const stream = await hub.stream(account, {
    fields: { import: { kind: "counter", unit: "kWh" } },
  });
  const record = await hub.create(key, `/v2/streams/${stream}/records`, {
    values: { import: 1 },
  });

  return {
    SECRET_KEY: key,
    STREAM: stream,
    RECORD: record.id,
    REPORT: (await hub.call(key, `/v2/reports?stream=${stream}`)).json.data[0]
      .id,
    WEBHOOK: webhook.id,
    REQUEST_ID: (await hub.call(key, "/v2/streams/none")).json.error.request_id,
  };
}

const sampleOf = (operation, label) =>
  operation["x-codeSamples"]
    .find((sample) => sample.label === label)
    .source.replace("https://hooks.example.com/meters", receiver);

const fieldsOf = (reply) => Object.keys(reply.data?.[0] ?? reply).sort();

test("Spectral's default rules find nothing in either document", async () => {
  const rules = `${scratchFolder()}/rules.json`;
  writeFileSync(rules, '{ "extends": ["spectral:oas"] }');

  for (const file of ["docs/openapi.json", "docs/admin-openapi.json"]) {
    await run(
      `${root}/node_modules/.bin/spectral`,
      ["lint", file, "--ruleset", rules, "--fail-severity", "hint"],
      { cwd: root },
    );
  }
});

test("every curl example works, and its reply has the example's fields", async () => {
  const account = await hub.account("curl");

  for (const operation of operations) {
    const env = await objectsOf(account);
    const command = `${sampleOf(operation, "curl")} --silent --fail-with-body`;

    if (operation.operationId === "followStream") {
      const curl = launch("bash", ["-c", `exec ${command} -i`], env);
      await eventually("the feed", () =>
        curl.output.includes("text/event-stream"),
      );
      await curl.stop();
      continue;
    }

    const output = await run("bash", ["-c", command], { env });
    const success = operation.responses[201] ?? operation.responses[200];
    if (success?.content) {
      const { example } = success.content["application/json"];
      assert.deepEqual(
        fieldsOf(JSON.parse(output)),
        fieldsOf(example),
        operation.operationId,
      );
    }
  }
});

test("every JavaScript example compiles and runs, with the SDK as the page installs it", async () => {
  const { project, setUp } = await followSdkSection(hub);
  const account = await hub.account("javascript");

  let program = setUp.replace(
    "process.env.SECRET_KEY",
    JSON.stringify(account.secret_key),
  );
  for (const operation of operations) {
    const ids = await objectsOf(account);
    // The feed never ends, so it is only compiled.
    program += `
      if (${operation.operationId !== "followStream"}) {
        const streamId = "${ids.STREAM}", recordId = "${ids.RECORD}", reportId = "${ids.REPORT}";
        const webhookId = "${ids.WEBHOOK}", requestId = "${ids.REQUEST_ID}";
        ${sampleOf(operation, "JavaScript")}
      }`;
  }
  writeFileSync(
    `${project}/examples.ts`,
    `${program}\n// @ts-expect-error The types are there.\nvoid client.nothing;`,
  );

  const options = [
    "--strict",
    "--module",
    "nodenext",
    "--target",
    "es2022",
    "examples.ts",
  ];
  await run(`${root}/node_modules/.bin/tsc`, options, { cwd: project });
  assert.match(
    await run(process.execPath, ["examples.js"], { cwd: project }),
    /Meter/,
  );
});

test("under a brand, the SDK installs by a neutral name", async () => {
  const branded = await Hub.start({
    CONFIG: settingsFile('[brand]\nname = "Acme"'),
  });
  const account = await branded.account("ada");

  const { project, setUp } = await followSdkSection(branded);
  writeFileSync(
    `${project}/main.js`,
    `${setUp}\nconsole.log((await client.account.get()).id);`,
  );

  const output = await run(process.execPath, ["main.js"], {
    cwd: project,
    env: { SECRET_KEY: account.secret_key },
  });
  assert.equal(output.trim(), account.id);
});

for (const [locale, letters] of [
  ["en-GB", /[a-z]{2}/],
  ["ru-RU", /[а-я]{2}/],
]) {
  test(`in ${locale}, the page explains every route and field, and loads nothing from elsewhere`, async () => {
    const page = await newPage({
      locale,
      permissions: ["clipboard-read", "clipboard-write"],
    });
    const origins = new Set();
    page.on("request", (request) => origins.add(new URL(request.url()).origin));
    await page.goto(`${hub.url}/docs`);

    assert.equal(await page.locator(".route").count(), operations.length);
    const meanings = await page
      .locator(".route .stack > p, .fields dt:has(code) + dd")
      .evaluateAll((all) =>
        all.map((one) =>
          [...one.childNodes]
            .filter((node) => node.nodeName !== "SMALL")
            .map((node) => node.textContent)
            .join(""),
        ),
      );
    assert.deepEqual(
      meanings.filter((meaning) => !letters.test(meaning)),
      [],
    );
    assert.match(
      await page.textContent("#createStream"),
      /fields\.\*\.kind.*gauge, amount, counter/s,
    );

    const targets = await page
      .locator("a[href^='#']")
      .evaluateAll((links) => links.map((link) => link.hash));
    for (const target of new Set(targets))
      assert.equal(await page.locator(target).count(), 1, target);
    assert.ok(targets.includes("#api") && targets.includes("#troubleshooting"));

    const example = page.locator("#getStream pre").first();
    await example.getByRole("button").click();
    const copied = await eventually("the copy", () =>
      page.evaluate(() => navigator.clipboard.readText()),
    );
    assert.equal(copied, await example.locator("code").textContent());
    assert.deepEqual([...origins], [hub.url]);
  });
}
