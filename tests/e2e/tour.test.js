// Every page, in both languages and themes, on a desk and on a phone.
import assert from "node:assert/strict";
import { test } from "node:test";
import { newPage, photograph, signIn } from "../support/chromium.js";
import { Hub, KEYS_PAGE, Visitor } from "../support/hub.js";
import { ACCOUNT_PAGE, TEAM_PAGE, press } from "../support/people.js";
import { eventually, serve } from "../support/processes.js";

const hub = await Hub.start({ WEBHOOKS_ALLOW_PRIVATE: true });

/** Gives the account something to show on every page, and resolves to the pages' paths by name. */
async function fillEveryPage(account) {
  const webhook = await hub.create(account.secret_key, "/v2/webhooks", {
    url: await serve((_, response) =>
      response.writeHead(502).end("<h1>Bad gateway</h1>"),
    ),
    events: ["record.published", "stream.created"],
  });

  const stream = await hub.stream(account, {
    name: "Главный счётчик",
    timezone: "Europe/Moscow",
    fields: { n: { kind: "counter", unit: "кВт·ч" } },
  });
  const records = [1, 2, 5, 8, 9].map((day) => ({
    time: `2026-03-0${day}T10:00:00Z`,
    values: { n: (day % 8) ** 2 * 7.5 },
  }));
  await hub.create(
    account.secret_key,
    `/v2/streams/${stream}/records`,
    records,
  );

  const restricted = await hub.cli(
    `key create --account ${account.email} --scope reports:write --scope streams:read ` +
      "--allow-ip 203.0.113.0/24 --expires-in 86400 --name",
    "Meter gateway",
  );
  await hub.cli(`key roll --account ${account.email} --kind publishable`);
  await hub.whoami(account.publishable_key);

  await hub.call(restricted.key, "/v2/streams");
  await hub.call(
    account.secret_key,
    `/v2/streams/${"no-such-stream".repeat(8)}`,
  );
  await hub.cli(
    `key roll --account ${account.email} --kind secret --overlap 3600`,
  );

  const deliveries = `/v2/webhooks/${webhook.id}/deliveries`;
  const delivery = await eventually("an attempt", async () => {
    const { json } = await hub.call(account.secret_key, deliveries);
    return json.data.find(({ attempts }) => attempts > 0);
  });

  const app = await hub.cli(
    `app create --account ${account.email} --allow-grant device_code --redirect-uri https://app.example/cb --name`,
    "Solar Advisor",
  );
  const visitor = await new Visitor(hub).signIn(account);
  await visitor.tokens(app, "streams:read reports:read");
  const { user_code } = await hub.oauth(app, "device_authorization", {
    scope: "reports:write",
  });
  const webhookPage = `/dashboard/webhooks/${webhook.id}`;

  return {
    "api-keys": KEYS_PAGE,
    "api-keys-new": `${KEYS_PAGE}/new`,
    "oauth-apps": "/dashboard/settings/oauth-apps",
    "connected-apps": "/dashboard/settings/connected-apps",
    "security-log": "/dashboard/settings/security-log",
    account: "/dashboard/settings/account",
    streams: "/dashboard/streams",
    webhooks: "/dashboard/webhooks",
    usage: "/dashboard/usage",
    "sign-up": "/sign-up",
    device: "/device",
    docs: "/docs",
    app: `/dashboard/settings/oauth-apps/${app.client_id}`,
    roll: `${KEYS_PAGE}/${restricted.id}/roll`,
    revoke: `${KEYS_PAGE}/${restricted.id}/revoke`,
    "device-code": `/device?user_code=${user_code}`,
    requests: "/dashboard/requests",
    team: TEAM_PAGE,
    accounts: "/dashboard/accounts",
    "two-factor": `${ACCOUNT_PAGE}/two-factor`,
    "change-email": `${ACCOUNT_PAGE}/email`,
    "forgot-password": "/forgot-password",
    "webhook-edit": `${webhookPage}/edit`,
    "webhook-roll": `${webhookPage}/roll`,
    delivery: `${webhookPage}/deliveries/${delivery.id}`,
    stream: `/dashboard/streams/${stream}`,
    "stream-settings": `/dashboard/streams/${stream}/edit`,
    "reading-new": `/dashboard/streams/${stream}/add`,
    webhook: webhookPage,
    consent:
      `/oauth/authorize?response_type=code&client_id=${app.client_id}` +
      "&redirect_uri=https://app.example/cb&scope=streams:read+streams:write+reports:read",
  };
}

const LOOKS = {
  en: { locale: "en-GB" },
  "ru-dark": { locale: "ru-RU", colorScheme: "dark" },
  "en-dark-phone": {
    locale: "en-GB",
    colorScheme: "dark",
    viewport: { width: 390, height: 844 },
  },
  "ru-phone": { locale: "ru-RU", viewport: { width: 360, height: 740 } },
};

test("every page fits its window and is accessible, in both languages, light and dark, desk and phone", async (t) => {
  const account = await hub.account("tour");
  const pages = await fillEveryPage(account);

  for (const [look, options] of Object.entries(LOOKS)) {
    await t.test(look, async () => {
      const page = await newPage(options);
      await page.goto(hub.url);
      await signIn(page, account);

      const faults = [];
      for (const [name, path] of Object.entries(pages)) {
        const response = await page.goto(hub.url + path);
        assert.equal(response.status(), 200, path);
        if (name === "stream") await page.locator("canvas").waitFor();
        await photograph(page, `${look}-${name}`).catch((error) =>
          faults.push(`${name}: ${error.actual ?? error}`),
        );
      }
      assert.equal(faults.join("\n"), "");
      await page.close();
    });
  }
});

test("a refused form marks and focuses its field, also without scripts", async () => {
  const account = await hub.account("forms");
  const page = await newPage({ javaScriptEnabled: false });
  const marked = page.locator("[aria-invalid=true]:focus");

  await page.goto(hub.url);
  await signIn(page, { email: "nobody@example.com" });
  assert.equal(await marked.getAttribute("name"), "password");
  await signIn(page, account);

  const app = { name: "App", redirect_uri: "https://app.example/cb" };
  for (const [path, button, fields] of [
    [
      `${KEYS_PAGE}/new`,
      "Create restricted key",
      { name: "k", scope: undefined },
    ],
    [
      `${KEYS_PAGE}/new`,
      "Create restricted key",
      { name: "k", scope: true, allow_ip: "300.1.1.1" },
    ],
    [
      "/dashboard/settings/oauth-apps/new",
      "Register an app",
      { ...app, redirect_uri: "http://app.example" },
    ],
    [
      "/dashboard/settings/oauth-apps/new",
      "Register an app",
      { ...app, logout_uri: "nowhere" },
    ],
    [
      "/dashboard/webhooks/new",
      "Add a webhook",
      { events: true, url: "ftp://files.example" },
    ],
    [
      ACCOUNT_PAGE,
      "Change password",
      { new_password: "long enough", current_password: "wrong" },
    ],
    ["/device", "Continue", { user_code: "AAAA-AAAA" }],
  ]) {
    await page.goto(hub.url + path);
    for (const [name, value] of Object.entries(fields)) {
      const field = page.locator(`[name=${name}]`).first();
      if (value === true) await field.check();
      else if (value) await field.fill(value);
    }
    await press(page, button);

    assert.equal(
      await marked.getAttribute("name", { timeout: 3000 }),
      Object.keys(fields).at(-1),
    );
  }

  await page.goto(`${hub.url}${ACCOUNT_PAGE}/two-factor`);
  assert.equal(await page.locator(":focus").getAttribute("name"), "code");
});

test("an app's page has the addresses that the metadata has", async () => {
  const account = await hub.account("addresses");
  const app = await hub.cli(
    `app create --account ${account.id} --name App --allow-grant device_code`,
  );
  const page = await newPage();
  await page.goto(`${hub.url}/dashboard/settings/oauth-apps/${app.client_id}`);
  await signIn(page, account);

  const metadata = await (
    await fetch(await page.textContent("#discovery-address"))
  ).json();

  assert.equal(
    await page.textContent("#authorize-address"),
    metadata.authorization_endpoint,
  );
  assert.equal(
    await page.textContent("#token-address"),
    metadata.token_endpoint,
  );
});
