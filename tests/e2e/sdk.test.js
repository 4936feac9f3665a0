// The packed SDK and the examples, from a project outside the checkout.
import assert from "node:assert/strict";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";
import { inspect } from "node:util";
import { Webhook } from "standardwebhooks";
import { newPage, signIn } from "../support/chromium.js";
import { Hub, Visitor } from "../support/hub.js";
import {
  eventually,
  freePort,
  launch,
  listening,
  root,
  run,
  scratchFolder,
  serve,
  tcpProxy,
} from "../support/processes.js";

const project = scratchFolder();
cpSync(`${root}/examples`, project, {
  recursive: true,
  filter: (path) => !/node_modules|package-lock/.test(path),
});
const tarball = (
  await run("npm", ["pack", "--silent", "--pack-destination", project], {
    cwd: `${root}/sdk/js`,
  })
).trim();
await run("npm", ["install", "--prefer-offline", `./${tarball}`], {
  cwd: project,
});
writeFileSync(`${project}/entry.js`, 'export * from "smartelektrohub";');
const sdk = await import(`${project}/entry.js`);

const hub = await Hub.start({
  WEBHOOKS_ALLOW_PRIVATE: true,
  ACCESS_TOKEN_TTL: 3,
});
const clientOf = (apiKey, options) =>
  new sdk.SmartElektroHub({ apiKey, baseUrl: hub.url, ...options });
const html = (text) =>
  serve((_, response) =>
    response.setHeader("content-type", "text/html").end(text),
  );

async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

/** Passes requests on to the hub and notes them. `lose` may swallow an answer after the hub has acted. */
async function relay(lose = () => false) {
  const calls = [];
  const url = await serve(async ({ method, url, headers }, response, body) => {
    calls.push(`${method} ${url.split("?")[0]}`);
    const answer = await fetch(hub.url + url, {
      method,
      headers,
      body: body.length ? body : undefined,
    });
    if (lose(calls)) return response.destroy();
    response
      .writeHead(answer.status, Object.fromEntries(answer.headers))
      .end(Buffer.from(await answer.arrayBuffer()));
  });
  return { url, calls };
}

test("it has no dependencies, works with require, and its types check for both module kinds", async () => {
  const { SmartElektroHub } = createRequire(`${project}/`)("smartelektrohub");
  const account = await hub.account("required");
  assert.equal(
    (
      await new SmartElektroHub({
        apiKey: account.secret_key,
        baseUrl: hub.url,
      }).account.get()
    ).id,
    account.id,
  );
  assert.equal(
    JSON.parse(
      readFileSync(`${project}/node_modules/smartelektrohub/package.json`),
    ).dependencies,
    undefined,
  );
  const program = `import { SmartElektroHub } from "smartelektrohub";
    const client = new SmartElektroHub({ apiKey: "key" });
    export const count: Promise<number> = client.records.create("id", [{ values: { n: 1 } }]).then((result) => result.created);
    // @ts-expect-error a stream needs a name
    void client.streams.create({});`;
  for (const file of ["use.mts", "use.cts"])
    writeFileSync(`${project}/${file}`, program);
  await run(
    `${root}/node_modules/.bin/tsc`,
    ["--noEmit", "--strict", "--module", "node16", "use.mts", "use.cts"],
    { cwd: project },
  );
});

test("it reaches every route of the OpenAPI document", async () => {
  const [account, { url, calls }] = [
    await hub.account("routes"),
    await relay(),
  ];
  const client = clientOf(` ${account.secret_key}\r\n`, { baseUrl: `${url}/` });
  const webhook = await client.webhooks.create({
    url: await serve((_, response) => response.end()),
    events: ["stream.created"],
  });
  const { id } = await client.streams.create({ name: "Meter" });
  assert.equal(
    (await client.streams.update(id, { name: "Счётчик" })).name,
    (await client.streams.get(id)).name,
  );
  const days = [1, 2, 3, 4, 5].map((n) => ({
    time: `2026-01-0${n}T00:00:00Z`,
    values: { n },
  }));
  assert.deepEqual(await client.records.create(id, days), {
    created: 5,
    duplicates: 0,
  });
  assert.deepEqual(
    (await collect(client.records.list(id, { limit: 2, order: "desc" }))).map(
      ({ values }) => values.n,
    ),
    [5, 4, 3, 2, 1],
  );
  const draft = await client.records.create(id, {
    values: { n: 6 },
    status: "draft",
  });
  await client.records.update(draft.id, { values: { n: 7 } });
  assert.deepEqual(
    await client.records.publish(draft.id),
    await client.records.get(draft.id),
  );
  const reports = await collect(client.reports.list({ stream: id, limit: 4 }));
  assert.deepEqual(
    [reports.length, await client.reports.get(reports[0].id)],
    [6, reports[0]],
  );
  assert.match(
    await client.reports.csv({ stream: id }),
    /^\uFEFFstream,.*\r\nСчётчик,/,
  );
  assert.match(
    (await client.subscriberTokens.create({ streams: [id] })).token,
    /^eh_st_/,
  );
  assert.deepEqual(
    [
      (await client.webhooks.list()).data.length,
      (await client.webhooks.deliveries(webhook.id)).data.length,
    ],
    [1, 1],
  );
  assert.deepEqual(
    [
      (await client.account.get()).id,
      (await client.account.billing()).usage.records,
    ],
    [account.id, 6],
  );
  assert.deepEqual(
    (await client.auth.check({ scope: "streams:read account:read" })).scopes,
    (await client.auth.whoami()).scopes,
  );
  await client.webhooks.delete(webhook.id);
  await client.streams.delete(id);
  assert.deepEqual((await client.streams.list()).data, []);

  const { paths } = await (await fetch(`${hub.url}/openapi.json`)).json();
  const documented = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
  );
  const called = new Set(
    calls.map((call) => call.replace(/\/(str|rec|rep|wh)_[^/]+/, "/{id}")),
  );
  assert.deepEqual(
    documented.filter((route) => !called.has(route)),
    ["GET /v2/streams/{id}/live"],
    "the feed is tested below",
  );
});

test("errors are typed, and nothing prints the key", async () => {
  const { secret_key, publishable_key } = await hub.account("errors");
  const caught = (work) =>
    Promise.resolve()
      .then(work)
      .then(
        () => assert.fail("it worked"),
        (error) => error,
      );
  const invalid = await caught(() =>
    clientOf(secret_key, { language: "ru" }).streams.create({ name: "" }),
  );
  assert.ok(
    invalid instanceof sdk.InvalidRequestError &&
      /^req_/.test(invalid.requestId) &&
      /пустым/.test(invalid.message),
  );
  assert.deepEqual(
    [invalid.status, invalid.code, invalid.param],
    [400, "invalid_request", "name"],
  );
  const silent = await serve(() => {});
  for (const [kind, work] of [
    [sdk.PermissionError, () => clientOf(publishable_key).account.get()],
    [sdk.NotFoundError, () => clientOf(secret_key).streams.delete("str_none")],
    [sdk.AuthenticationError, () => clientOf(`${secret_key}x`).auth.whoami()],
    [
      sdk.ConnectionError,
      () =>
        clientOf(secret_key, {
          baseUrl: silent,
          timeout: 50,
          maxRetries: 0,
        }).auth.whoami(),
    ],
    [sdk.ConfigurationError, () => clientOf(`"${secret_key}"`)],
    [sdk.ConfigurationError, () => clientOf(`${secret_key}\nOTHER=1`)],
    [sdk.ConfigurationError, () => clientOf(undefined)],
    [sdk.ConfigurationError, () => sdk.verifyWebhook("{}", {}, undefined)],
    [sdk.ConfigurationError, () => clientOf(secret_key).streams.get("..")],
  ]) {
    const error = await caught(work);
    assert.ok(
      error instanceof kind &&
        !inspect(error, { depth: 9 }).includes(secret_key),
      inspect(error),
    );
  }
  assert.ok(
    !`${inspect(clientOf(secret_key), { depth: 9, showHidden: true })}${JSON.stringify(clientOf(secret_key))}`.includes(
      secret_key,
    ),
  );
});

test("a retry waits for Retry-After and never does the work twice", async () => {
  const [account, { url, calls }] = [
    await hub.account("retries"),
    await relay((calls) => calls.length === 1),
  ];
  await clientOf(account.secret_key, { baseUrl: url }).streams.create({
    name: "Once",
  });
  assert.deepEqual(
    [
      calls.length,
      (await clientOf(account.secret_key).streams.list()).data.length,
    ],
    [2, 1],
  );

  const { key } = await hub.cli(
    `key create --account ${account.email} --name slow --scope streams:read --rate-limit 1`,
  );
  const limited = clientOf(key, { maxRetries: 1 });
  await limited.auth.whoami();
  // The one retry passes only if it waited the whole second rather than its own shorter back-off.
  assert.equal((await limited.auth.whoami()).kind, "restricted");
});

test("the OAuth client refreshes once for many calls and hands over the new tokens", async () => {
  const [account, { url, calls }, redirectUri] = [
    await hub.account("oauth"),
    await relay(),
    "https://app.example/cb",
  ];
  const { client_id: clientId } = await hub.cli(
    `app create --account ${account.email} --name Helper --public --redirect-uri ${redirectUri}`,
  );
  const app = new sdk.OAuthApp({ clientId, redirectUri, baseUrl: hub.url });
  const pending = await app.authorize(["streams:read"]);
  const callback = await (
    await new Visitor(hub).signIn(account)
  ).allow(pending.url);
  await assert.rejects(app.exchange(callback, { ...pending, state: "other" }), {
    code: "invalid_state",
  });
  await assert.rejects(
    app.exchange(callback.replace("iss=", "iss=x"), pending),
    { code: "invalid_issuer" },
  );
  const [tokens, handed] = [await app.exchange(callback, pending), []];

  const client = new sdk.OAuthApp({
    clientId,
    redirectUri,
    baseUrl: url,
  }).client(tokens, (fresh) => void handed.push(fresh));
  await eventually(
    "the token's expiry",
    async () =>
      (await hub.whoami(tokens.access_token)).code === "token_expired",
  );
  await Promise.all(Array.from({ length: 20 }, () => client.streams.list()));
  assert.deepEqual(
    [
      calls.filter((call) => call === "POST /oauth/token").length,
      handed.length,
    ],
    [1, 1],
  );
  assert.notEqual(handed[0].refresh_token, tokens.refresh_token);
  await hub.cli("signing-key rotate --retire");
  assert.equal(
    (await hub.whoami(handed[0].access_token)).code,
    "invalid_token",
  );
  assert.deepEqual(
    [(await client.streams.list()).data, handed.length],
    [[], 2],
  );
  await assert.rejects(
    app.refresh("rt_unknown"),
    (error) =>
      error instanceof sdk.OAuthError && error.code === "invalid_grant",
  );
});

test("subscribe loses and doubles nothing across renewals and broken connections, and stops at a roll", async () => {
  const [account, proxy] = [
    await hub.account("subscriber"),
    await tcpProxy(hub.port),
  ];
  const [stream, heard] = [await hub.stream(account), []];
  let opens = 0;
  const client = clientOf(account.publishable_key, {
    baseUrl: `http://127.0.0.1:${proxy.port}`,
  });
  const following = (async () => {
    for await (const record of client.subscribe(stream, {
      ttl: 1,
      onOpen: () => (opens += 1),
    }))
      heard.push(record.values.n);
  })().catch((error) => error);
  await eventually("the connection", () => opens);
  let sent = 0;
  await eventually("several reconnections", async () => {
    if (opens < 3 && sent % 10 === 0) proxy.reset();
    await hub.publish(account, stream, sent++);
    return opens >= 6;
  });
  await eventually("every record", () => heard.length >= sent);
  assert.deepEqual(heard, [...Array(sent).keys()]);
  const stale = client.subscribe(stream, { lastEventId: "too-old" });
  await assert.rejects(collect(stale), { code: "gap" });
  assert.equal(stale.lastEventId, "too-old");
  let gaps = 0;
  const onGap = () => {
    if (++gaps === 1)
      throw new sdk.ConnectionError("The records could not be listed.", {
        code: "timeout",
      });
    mended.close();
  };
  const mended = client.subscribe(stream, {
    lastEventId: "too-old",
    onGap,
    signal: AbortSignal.timeout(20_000),
  });
  assert.deepEqual([await collect(mended), gaps], [[], 2]);
  const closing = client.subscribe(stream, { onOpen: () => closing.close() });
  assert.deepEqual(await collect(closing), []);
  await hub.cli(`key roll --account ${account.email} --kind publishable`);
  assert.equal((await following).code, "key_revoked");
});

test("webhook verification accepts the hub's and the reference signatures, and nothing else", async () => {
  const [account, received] = [await hub.account("verifier"), []];
  const url = await serve(
    ({ headers }, response, body) =>
      received.push({ headers, body }) && response.end(),
  );
  const { secret } = await clientOf(account.secret_key).webhooks.create({
    url,
    events: ["stream.created"],
  });
  await hub.stream(account, { name: "Счётчик ⚡" });
  const { headers, body } = await eventually("the delivery", () => received[0]);
  assert.equal(
    (await sdk.verifyWebhook(body, headers, secret)).data.name,
    "Счётчик ⚡",
  );
  const reference = new Webhook(secret).sign(
    headers["webhook-id"],
    new Date(headers["webhook-timestamp"] * 1000),
    "{}",
  );
  assert.deepEqual(
    await sdk.verifyWebhook(
      "{}",
      new Headers({ ...headers, "webhook-signature": `v1,! ${reference}` }),
      secret,
    ),
    {},
  );
  for (const forged of [
    [`${body} `, headers, secret],
    [body, { ...headers, "webhook-id": "x" }, secret],
    [body, {}, secret],
    [body, headers, secret, new Date(Date.now() + 400_000)],
  ]) {
    await assert.rejects(
      sdk.verifyWebhook(...forged),
      sdk.WebhookVerificationError,
    );
  }
});

test("example: the live meter page, through the served SDK, which refuses a secret key", async () => {
  const [account, page] = [await hub.account("page"), await newPage()];
  const stream = await hub.stream(account, { fields: { n: { unit: "kW" } } });
  const source = readFileSync(
    `${project}/live-meter/index.html`,
    "utf8",
  ).replace("http://127.0.0.1:8080", hub.url);
  await page.goto(
    await html(source.replace("YOUR_PUBLISHABLE_KEY", account.secret_key)),
  );
  await page.getByText("Use the publishable key here").waitFor();
  await page.goto(
    await html(source.replace("YOUR_PUBLISHABLE_KEY", account.publishable_key)),
  );
  await page.getByText("Live", { exact: true }).waitFor();
  await hub.publish(account, stream, 42);
  await page.getByText("42 kW").waitFor();
  await hub.cli(`key roll --account ${account.email} --kind publishable`);
  await page.getByText("rolled or revoked").waitFor();
});

test("example: the OAuth app", async () => {
  const [developer, user, page, PORT] = [
    await hub.account("developer"),
    await hub.account("user"),
    await newPage(),
    await freePort(),
  ];
  const app = await hub.cli(
    `app create --account ${developer.email} --name Example --redirect-uri http://127.0.0.1/callback`,
  );
  await hub.stream(user, { name: "Garage" });
  launch(process.execPath, [`${project}/oauth-app/server.js`], {
    PORT,
    CLIENT_ID: app.client_id,
    CLIENT_SECRET: app.client_secret,
    SMARTELEKTROHUB_BASE_URL: hub.url,
  });
  await listening(PORT);
  await page.goto(`http://127.0.0.1:${PORT}/`);
  await signIn(page, user);
  await page.click("[value=allow]");
  await page.getByText("Your streams: Garage").waitFor();
});

test("example: the CSV loader, also with a file as Excel saves it", async () => {
  const account = await hub.account("loader");
  const stream = await hub.stream(account, {
    timezone: "Europe/Berlin",
    fields: { energy: { kind: "counter" } },
  });
  const load = (content) => {
    writeFileSync(`${project}/input.csv`, content);
    return run(process.execPath, ["load-csv/load.js", stream, "input.csv"], {
      cwd: project,
      env: {
        SECRET_KEY: account.secret_key,
        SMARTELEKTROHUB_BASE_URL: hub.url,
      },
    });
  };
  const clean = readFileSync(`${project}/load-csv/readings.csv`, "utf8");
  const excel = `\uFEFF${clean.replaceAll(",", ";").replaceAll("\n", "\r\n")};;\r\n`;
  await assert.rejects(
    load(excel.replace("1503.4", "1503,4")),
    /Line 3: "1503,4"/,
  );
  assert.equal(await load(clean), "4 stored, 0 already there\n");
  for (const saved of [excel, Buffer.from(excel, "utf16le")])
    assert.equal(await load(saved), "0 stored, 4 already there\n");
  assert.equal(
    (await clientOf(account.secret_key).reports.list({ stream })).data[0].fields
      .energy.total,
    17.5,
  );
});
