// Whole programs that sign people in through the hub: Apache's mod_auth_openidc, and a second hub.
import assert from "node:assert/strict";
import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { newPage, signIn } from "../support/chromium.js";
import { Hub } from "../support/hub.js";
import { mailbox } from "../support/mailbox.js";
import { ACCOUNT_PAGE, namedHub, press } from "../support/people.js";
import {
  freePort,
  launch,
  listening,
  root,
  scratchFolder,
} from "../support/processes.js";
import { ssoSettings } from "../support/provider.js";
import { startBackend } from "../support/services.js";

const MODULES =
  "mpm_event authn_core authz_core authz_user proxy proxy_http auth_openidc";

function startApache(port, site) {
  const folder = scratchFolder();
  chmodSync(folder, 0o755);
  const modules = MODULES.split(" ").map(
    (name) =>
      `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`,
  );
  const user = process.getuid() === 0 ? "User www-data\nGroup www-data" : "";
  writeFileSync(
    `${folder}/httpd.conf`,
    `${modules.join("\n")}
    ${user}
    ServerName 127.0.0.1
    Listen 127.0.0.1:${port}
    PidFile pid
    ErrorLog "|/bin/cat"
    ${site}`,
  );

  // In a session of its own, since on stopping it signals its whole process group.
  return launch("/usr/sbin/apache2", [
    "-d",
    folder,
    "-f",
    "httpd.conf",
    "-DNO_DETACH",
  ]);
}

test("Apache, set up as docs/openid.md says, signs a person in and out", async () => {
  const hub = await namedHub();
  const user = await hub.account("ada");
  const backend = await startBackend();
  const port = await freePort();
  const site = `http://127.0.0.1:${port}`;
  const app = await hub.cli(
    `app create --account ${user.id} --name Wiki --redirect-uri ${site}/callback --logout-uri ${site}/`,
  );

  const [, documented] = /```apache\n(.*?)```/s.exec(
    readFileSync(`${root}/docs/openid.md`, "utf8"),
  );
  const apache = startApache(
    port,
    `${documented}\nProxyPass / ${backend.url}/`
      .replace("https://auth.example.com", hub.site)
      .replace("https://wiki.example.com", site)
      .replace("CLIENT_ID", app.client_id)
      .replace("CLIENT_SECRET", app.client_secret)
      .replace("ACCOUNT_ID", user.id),
  );
  await listening(port).catch(() => assert.fail(apache.output));

  async function enter(person) {
    const page = await newPage();
    await page.goto(`${site}/page?x=1`);
    await signIn(page, person);
    await press(page, "Allow");
    return page;
  }

  const page = await enter(user);
  assert.equal(page.url(), `${site}/page?x=1`, apache.output);
  const { headers } = JSON.parse(await page.innerText("body"));
  assert.deepEqual(
    [headers.oidc_claim_email, headers.oidc_claim_account],
    [user.email, user.id],
  );

  const stranger = await enter(await hub.account("eve"));
  assert.match(await stranger.title(), /401|403/);

  await page.goto(`${site}/callback?logout=${encodeURIComponent(`${site}/`)}`);
  assert.ok(page.url().startsWith(`${hub.site}/sign-in`), page.url());
});

test("a second hub signs in through the first, and believes only a confirmed address", async () => {
  const mail = await mailbox();
  const first = await Hub.start(mail.settings);
  const operator = await first.account("operator");
  const second = await namedHub(async (site) => {
    const app = await first.cli(
      `app create --account ${operator.id} --name Second --redirect-uri ${site}/sign-in/sso/acme/callback`,
    );
    return {
      CONFIG: ssoSettings({
        acme: { issuer: first.url, domains: ["acme.example"], ...app },
      }),
      SIGNUP: "closed",
    };
  });
  const email = "ada@acme.example";
  const page = await newPage();
  await page.goto(`${first.url}/sign-up`);
  await signIn(page, { email });

  await page.goto(second.site);
  await press(page, "Continue with Acme ID");
  await press(page, "Allow");
  assert.match(await page.innerText("main"), /only verified addresses/);

  await page.goto(await mail.link(email, "confirm-email"));
  await press(page, "Confirm");
  await page.goto(second.site);
  await press(page, "Continue with Acme ID");
  const { json } = await second.call(
    await page.textContent("#secret-key"),
    "/v2/account",
  );
  assert.deepEqual([json.email, json.email_confirmed], [email, true]);

  // The second hub asks for a new sign-in, and checks auth_time.
  await page.goto(
    `${second.site}/dashboard/confirm-identity?next=${ACCOUNT_PAGE}`,
  );
  await press(page, "Continue with Acme ID");
  assert.ok(page.url().startsWith(`${first.url}/sign-in`), page.url());
  await signIn(page, { email });
  assert.equal(page.url(), second.site + ACCOUNT_PAGE);
});
