// The packed SDK, from a project outside the checkout.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";
import { inspect } from "node:util";
import { Webhook } from "standardwebhooks";
import { Hub, Visitor } from "../support/hub.js";
import {
  eventually,
  root,
  run,
  serve,
  tcpProxy,
} from "../support/processes.js";
import { installSdk } from "../support/sdk.js";

const { project, sdk } = await installSdk();
const hub = await Hub.start({
  WEBHOOKS_ALLOW_PRIVATE: true,
  ACCESS_TOKEN_TTL: 3,
});
const clientOf = (apiKey, options) =>
  new sdk.SmartElektroHub({ apiKey, baseUrl: hub.url, ...options });

async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

/**
 * Passes requests on to the hub, and notes each in `calls`.
 * When `shouldLose` says so, it swallows the answer after the hub has acted.
 */
async function relay(shouldLose = () => false) {
  const calls = [];
  const url = await serve(async ({ method, url, headers }, response, body) => {
    calls.push(`${method} ${url.split("?")[0]}`);
    const answer = await fetch(hub.url + url, {
      method,
      headers,
      body: body.length ? body : undefined,
    });

    if (shouldLose(calls)) {
      response.destroy();
      return;
    }
    response.writeHead(answer.status, Object.fromEntries(answer.headers));
    response.end(Buffer.from(await answer.arrayBuffer()));
  });
  return { url, calls };
}

/** The error that `work` throws, whether at once or by rejecting. */
async function errorOf(work) {
  try {
    await work();
  } catch (error) {
    return error;
  }
  assert.fail("it worked");
}

test("the package has no dependencies", () => {
  const manifest = `${project}/node_modules/smartelektrohub/package.json`;

  assert.equal(JSON.parse(readFileSync(manifest)).dependencies, undefined);
});

test("the package works with require", async () => {
  const { SmartElektroHub } = createRequire(`${project}/`)("smartelektrohub");
  const account = await hub.account("required");

  const client = new SmartElektroHub({
    apiKey: account.secret_key,
    baseUrl: hub.url,
  });

  assert.equal((await client.account.get()).id, account.id);
});

test("the package's types check for both module kinds", async () => {
  const program = `import { SmartElektroHub } from "smartelektrohub";
    const client = new SmartElektroHub({ apiKey: "key" });
    export const count: Promise<number> = client.records
      .create("id", [{ values: { n: 1 } }])
      .then((result) => result.created);
    // @ts-expect-error a stream needs a name
    void client.streams.create({});`;
  const files = ["use.mts", "use.cts"];
  for (const file of files) writeFileSync(`${project}/${file}`, program);

  const options = ["--noEmit", "--strict", "--module", "node16", ...files];
  await run(`${root}/node_modules/.bin/tsc`, options, { cwd: project });
});

/** Each route of the hub's OpenAPI document, as `METHOD /path`. */
async function documentedRoutes() {
  const response = await fetch(`${hub.url}/openapi.json`);
  const { paths } = await response.json();
  return Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
  );
}

test("the client reaches every route of the OpenAPI document", async (t) => {
  const account = await hub.account("routes");
  const { url, calls } = await relay();
  // The key and the address as a .env file might leave them.
  const client = clientOf(` ${account.secret_key}\r\n`, { baseUrl: `${url}/` });
  const webhook = await client.webhooks.create({
    url: await serve((_, response) => response.end()),
    events: ["stream.created"],
  });
  const { id } = await client.streams.create({ name: "Meter" });

  await t.test("streams", async () => {
    const updated = await client.streams.update(id, { name: "Счётчик" });

    assert.equal(updated.name, (await client.streams.get(id)).name);
  });

  await t.test("records, in a batch and across pages", async () => {
    const days = [1, 2, 3, 4, 5].map((n) => ({
      time: `2026-01-0${n}T00:00:00Z`,
      values: { n },
    }));
    const result = await client.records.create(id, days);
    assert.deepEqual(result, { created: 5, duplicates: 0 });

    const pages = client.records.list(id, { limit: 2, order: "desc" });
    const numbers = (await collect(pages)).map(({ values }) => values.n);
    assert.deepEqual(numbers, [5, 4, 3, 2, 1]);
  });

  await t.test("drafts", async () => {
    const draft = await client.records.create(id, {
      values: { n: 6 },
      status: "draft",
    });
    await client.records.update(draft.id, { values: { n: 7 } });

    const published = await client.records.publish(draft.id);

    assert.deepEqual(published, await client.records.get(draft.id));
  });

  await t.test("reports", async () => {
    const pages = client.reports.list({ stream: id, limit: 4 });
    const reports = await collect(pages);
    assert.equal(reports.length, 6);
    assert.deepEqual(await client.reports.get(reports[0].id), reports[0]);

    const csv = await client.reports.csv({ stream: id });
    assert.match(csv, /^\uFEFFstream,.*\r\nСчётчик,/);
  });

  await t.test("deleting a record", async () => {
    const [first] = (await client.records.list(id)).data;
    await client.records.delete(first.id);

    await assert.rejects(client.records.get(first.id), { code: "not_found" });
  });

  await t.test("a file of records, out and in again", async () => {
    const csv = await client.records.csv(id, { to: "2026-01-04T00:00:00Z" });
    assert.equal((await client.records.import(id, csv)).duplicates, 2);

    const file = Buffer.from("Date;a;b;c\n02.03.2026;1;2;3");
    const query = { columns: ["a:x", "c"], dry_run: true };
    await assert.rejects(client.records.import(id, file, query), {
      param: "date_order",
    });
    const { understood } = await client.records.import(id, file, {
      ...query,
      date_order: "dmy",
    });
    assert.deepEqual(understood.sample[0].values, { x: 1, c: 3 });
  });

  await t.test("subscriber tokens", async () => {
    const { token } = await client.subscriberTokens.create({ streams: [id] });

    assert.match(token, /^eh_st_/);
  });

  await t.test("webhooks", async () => {
    assert.equal((await client.webhooks.list()).data.length, 1);
    assert.equal((await client.webhooks.deliveries(webhook.id)).data.length, 1);

    const events = ["record.updated"];
    assert.deepEqual(
      (await client.webhooks.update(webhook.id, { events })).events,
      events,
    );
    assert.equal((await client.webhooks.test(webhook.id)).type, "webhook.test");
    assert.notEqual(
      (await client.webhooks.rollSecret(webhook.id)).secret,
      webhook.secret,
    );
  });

  await t.test("the account", async () => {
    assert.equal((await client.account.get()).id, account.id);
    assert.equal((await client.account.billing()).usage.records, 6);
    assert.ok((await client.account.usage()).data.length > 0);

    const { requestId } = await client.streams
      .get("none")
      .catch((error) => error);
    assert.equal((await client.account.request(requestId)).code, "not_found");
  });

  await t.test("the gateway check and whoami", async () => {
    const scope = "streams:read account:read";
    const checked = await client.auth.check({ scope });

    assert.deepEqual(checked.scopes, (await client.auth.whoami()).scopes);
    assert.deepEqual(
      [checked.plan, checked.external_id],
      ["free", checked.account],
    );
  });

  await t.test("deletion", async () => {
    await client.webhooks.delete(webhook.id);
    await client.streams.delete(id);

    assert.deepEqual((await client.streams.list()).data, []);
  });

  const called = new Set(
    calls.map((call) =>
      call
        .replace(/\/(str|rec|rep|wh)_[^/]+/, "/{id}")
        .replace(/req_\w+/, "{request_id}"),
    ),
  );
  const documented = await documentedRoutes();
  assert.deepEqual(
    documented.filter((route) => !called.has(route)),
    ["GET /v2/streams/{id}/live"],
    "the feed is tested below",
  );
});

test("an error carries the hub's details, in the chosen language", async () => {
  const { secret_key } = await hub.account("details");
  const client = clientOf(secret_key, { language: "ru" });

  const error = await errorOf(() => client.streams.create({ name: "" }));

  assert.ok(error instanceof sdk.InvalidRequestError);
  assert.match(error.requestId, /^req_/);
  assert.match(error.message, /пустым/);
  assert.equal(error.status, 400);
  assert.equal(error.code, "invalid_request");
  assert.equal(error.param, "name");
});

test("errors are typed, and none prints the key", async () => {
  const { secret_key, publishable_key } = await hub.account("errors");
  const silent = await serve(() => {});
  const impatient = { baseUrl: silent, timeout: 50, maxRetries: 0 };

  for (const [kind, work] of [
    [sdk.PermissionError, () => clientOf(publishable_key).account.get()],
    [sdk.NotFoundError, () => clientOf(secret_key).streams.delete("str_none")],
    [sdk.AuthenticationError, () => clientOf(`${secret_key}x`).auth.whoami()],
    [sdk.ConnectionError, () => clientOf(secret_key, impatient).auth.whoami()],
    [sdk.ConfigurationError, () => clientOf(`"${secret_key}"`)],
    [sdk.ConfigurationError, () => clientOf(`${secret_key}\nOTHER=1`)],
    [sdk.ConfigurationError, () => clientOf(undefined)],
    [sdk.ConfigurationError, () => sdk.verifyWebhook("{}", {}, undefined)],
    [sdk.ConfigurationError, () => clientOf(secret_key).streams.get("..")],
  ]) {
    const error = await errorOf(work);

    assert.ok(error instanceof kind, inspect(error));
    assert.ok(!inspect(error, { depth: 9 }).includes(secret_key));
  }
});

test("printing a client does not print its key", async () => {
  const { secret_key } = await hub.account("printed");
  const client = clientOf(secret_key);

  const inspected = inspect(client, { depth: 9, showHidden: true });

  assert.ok(!inspected.includes(secret_key));
  assert.ok(!JSON.stringify(client).includes(secret_key));
});

test("a retry after a lost answer does not do the work twice", async () => {
  const { secret_key } = await hub.account("retries");
  const { url, calls } = await relay((calls) => calls.length === 1);

  await clientOf(secret_key, { baseUrl: url }).streams.create({ name: "Once" });

  assert.equal(calls.length, 2);
  const streams = await clientOf(secret_key).streams.list();
  assert.equal(streams.data.length, 1);
});

test("a retry waits for Retry-After", async () => {
  const { email } = await hub.account("limited");
  const { key } = await hub.cli(
    `key create --account ${email} --name slow --scope streams:read --rate-limit 1`,
  );
  const client = clientOf(key, { maxRetries: 1 });
  await client.auth.whoami();

  // The one retry passes only if it waited the whole second, not its own shorter back-off.
  assert.equal((await client.auth.whoami()).kind, "restricted");
});

test("the OAuth client", async (t) => {
  const account = await hub.account("oauth");
  const redirectUri = "https://app.example/cb";
  const { client_id: clientId } = await hub.cli(
    `app create --account ${account.email} --name Helper --public --redirect-uri ${redirectUri}`,
  );
  const appAt = (baseUrl) =>
    new sdk.OAuthApp({ clientId, redirectUri, baseUrl });

  const app = appAt(hub.url);
  const pending = await app.authorize(["streams:read"]);
  const visitor = await new Visitor(hub).signIn(account);
  const callback = await visitor.allow(pending.url);

  await t.test("refuses a callback with another state or issuer", async () => {
    const otherState = { ...pending, state: "other" };
    await assert.rejects(app.exchange(callback, otherState), {
      code: "invalid_state",
    });

    const otherIssuer = callback.replace("iss=", "iss=x");
    await assert.rejects(app.exchange(otherIssuer, pending), {
      code: "invalid_issuer",
    });
  });

  const tokens = await app.exchange(callback, pending);
  const { url, calls } = await relay();
  const handedOver = [];
  const client = appAt(url).client(tokens, (fresh) => {
    handedOver.push(fresh);
  });

  await t.test("refreshes once for many calls", async () => {
    await eventually("the token's expiry", async () => {
      const { code } = await hub.whoami(tokens.access_token);
      return code === "token_expired";
    });

    await Promise.all(Array.from({ length: 20 }, () => client.streams.list()));

    const refreshes = calls.filter((call) => call === "POST /oauth/token");
    assert.equal(refreshes.length, 1);
    assert.equal(handedOver.length, 1);
    assert.notEqual(handedOver[0].refresh_token, tokens.refresh_token);
  });

  await t.test("refreshes after the signing key is retired", async () => {
    await hub.cli("signing-key rotate --retire");
    const { code } = await hub.whoami(handedOver[0].access_token);
    assert.equal(code, "invalid_token");

    assert.deepEqual((await client.streams.list()).data, []);
    assert.equal(handedOver.length, 2);
  });

  await t.test("throws OAuth's own errors", async () => {
    const error = await errorOf(() => app.refresh("rt_unknown"));

    assert.ok(error instanceof sdk.OAuthError);
    assert.equal(error.code, "invalid_grant");
  });
});

test("a subscription", async (t) => {
  const account = await hub.account("subscriber");
  const stream = await hub.stream(account);
  const proxy = await tcpProxy(hub.port);
  const client = clientOf(account.publishable_key, {
    baseUrl: `http://127.0.0.1:${proxy.port}`,
  });

  let opens = 0;
  const heard = [];
  const subscription = client.subscribe(stream, {
    ttl: 1,
    onOpen() {
      opens += 1;
    },
  });
  const finalError = errorOf(async () => {
    for await (const record of subscription) heard.push(record.values.n);
  });
  await eventually("the connection", () => opens > 0);

  await t.test("loses and doubles nothing when it reconnects", async () => {
    // The first reconnections follow broken connections, and the rest follow expired tokens.
    let sent = 0;
    await eventually("several reconnections", async () => {
      if (opens < 3 && sent % 10 === 0) proxy.reset();
      await hub.publish(account, stream, sent);
      sent += 1;
      return opens >= 6;
    });

    await eventually("every record", () => heard.length >= sent);
    assert.deepEqual(heard, [...Array(sent).keys()]);
  });

  await t.test("throws at a gap, and keeps its position", async () => {
    const stale = client.subscribe(stream, { lastEventId: "too-old" });

    await assert.rejects(collect(stale), { code: "gap" });
    assert.equal(stale.lastEventId, "too-old");
  });

  await t.test("reports a gap again when onGap has failed", async () => {
    let gaps = 0;
    const stale = client.subscribe(stream, {
      lastEventId: "too-old",
      signal: AbortSignal.timeout(20_000),
      onGap() {
        gaps += 1;
        if (gaps === 1) {
          throw new sdk.ConnectionError("The records could not be listed.", {
            code: "timeout",
          });
        }
        stale.close();
      },
    });

    assert.deepEqual(await collect(stale), []);
    assert.equal(gaps, 2);
  });

  await t.test("can be closed from onOpen", async () => {
    const closing = client.subscribe(stream, { onOpen: () => closing.close() });

    assert.deepEqual(await collect(closing), []);
  });

  await t.test("stops at a roll", async () => {
    await hub.cli(`key roll --account ${account.email} --kind publishable`);

    assert.equal((await finalError).code, "key_revoked");
  });
});

test("webhook verification", async (t) => {
  const account = await hub.account("verifier");
  const received = [];
  const url = await serve(({ headers }, response, body) => {
    received.push({ headers, body });
    response.end();
  });
  const { secret } = await clientOf(account.secret_key).webhooks.create({
    url,
    events: ["stream.created"],
  });
  await hub.stream(account, { name: "Счётчик ⚡" });
  const { headers, body } = await eventually("the delivery", () => received[0]);

  await t.test("accepts the hub's signature", async () => {
    const event = await sdk.verifyWebhook(body, headers, secret);

    assert.equal(event.data.name, "Счётчик ⚡");
  });

  await t.test("accepts the reference signature after a bad one", async () => {
    const sentAt = new Date(headers["webhook-timestamp"] * 1000);
    const signature = new Webhook(secret).sign(
      headers["webhook-id"],
      sentAt,
      "{}",
    );
    const signed = new Headers({
      ...headers,
      "webhook-signature": `v1,! ${signature}`,
    });

    assert.deepEqual(await sdk.verifyWebhook("{}", signed, secret), {});
  });

  await t.test("refuses what is altered, unsigned or stale", async () => {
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
});
