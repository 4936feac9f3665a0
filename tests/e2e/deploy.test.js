// The files in deploy/, run by the real nginx and Caddy.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { crc32 } from "node:zlib";
import { Hub } from "../support/hub.js";
import {
  eventually,
  freePort,
  listening,
  root,
  run,
  scratchFolder,
} from "../support/processes.js";
import { caddyWith, nginxWith } from "../support/proxies.js";

const hostOf = (url) => new URL(url).host;

/** A client with `Hub`'s methods for a proxy on this port. It starts no process. */
function clientOfProxy(port) {
  const client = new Hub({});
  client.url = `http://127.0.0.1:${port}`;
  return client;
}

test("a live feed is not held back by a plain nginx with compression on", async () => {
  const hub = await Hub.start();
  const port = await freePort();
  nginxWith(`server {
    listen 127.0.0.1:${port};
    location / { proxy_pass ${hub.url}; gzip on; gzip_types application/json; }
  }`);
  const account = await hub.account("ada");
  const stream = await hub.stream(account);
  await listening(port);

  const proxy = clientOfProxy(port);
  const feed = await proxy.follow(account.publishable_key, stream, {
    "accept-encoding": "gzip",
  });
  await hub.publish(account, stream, 1);

  await eventually("the record", () => feed.numbers().length === 1, 8);
});

test("the TLS set-up serves the two public hosts", async () => {
  const port = await freePort();
  const auth = `auth.localhost:${port}`;
  const api = `api.localhost:${port}`;
  const hub = await Hub.start({
    CONFIG: `${root}/deploy/elektrohub.toml`,
    AUTH_URL: `https://${auth}`,
    API_URL: `https://${api}`,
  });
  const folder = caddyWith(
    "tls.Caddyfile",
    { HUB: hostOf(hub.url), AUTH_HOST: auth, API_HOST: api },
    "local_certs\nskip_install_trust\nauto_https disable_redirects",
  );

  const curl = (url) =>
    run("curl", [
      "-sSi",
      "--cacert",
      `${folder}/caddy/pki/authorities/local/root.crt`,
      "--connect-to",
      `::127.0.0.1:${port}`,
      url,
    ]);
  const curlOnceCertified = (url) =>
    eventually("a certificate", () => curl(url).catch(() => false));

  const signIn = await curlOnceCertified(`https://${auth}/sign-in`);
  assert.match(signIn, /set-cookie: __Host-.*Secure/);

  const refusal = await curlOnceCertified(`https://${api}/v2/streams`);
  assert.match(refusal, new RegExp(`resource_metadata="https://${api}/`));

  const onTheWrongHost = await curl(`https://${api}/sign-in`);
  assert.match(onTheWrongHost, new RegExp(`location: https://${auth}/sign-in`));

  for (const path of ["/admin/v1/accounts", "/admin/openapi.json"]) {
    const unpublished = await curl(`https://${auth}${path}`);
    assert.match(unpublished, /^HTTP\S+ 404/);
    assert.doesNotMatch(unpublished, /x-request-id/);
    assert.doesNotMatch(await curl(`https://${api}${path}`), /x-request-id/);
  }
});

test("through Caddy, one account's refused bodies fail none of another's writes", async () => {
  const hub = await Hub.start({ RATE_LIMIT: 100_000 });
  const port = await freePort();
  const folder = scratchFolder();
  const site = `http://127.0.0.1:${port} {\nreverse_proxy ${hostOf(hub.url)}\n}\n`;
  writeFileSync(`${folder}/site`, site);
  caddyWith(`${folder}/site`, {});
  const proxy = clientOfProxy(port);
  const refused = await hub.account("refused");
  const honest = await hub.account("honest");
  const stream = await hub.stream(honest);
  await listening(port);

  async function writeBeside() {
    for (let n = 0; n < 200; n += 1) {
      const [refusal] = await Promise.all([
        proxy.call(refused.publishable_key, "/v2/streams", " ".repeat(20_000)),
        proxy.publish(honest, stream, n),
      ]);
      assert.equal(refusal.status, 403);
    }
  }
  await Promise.all(Array.from({ length: 4 }, writeBeside));
});

test("the gitleaks pattern and the documented checksum fit real secrets", async () => {
  const hub = await Hub.start();
  const account = await hub.account("ada");
  const { key } = await hub.cli(
    `key create --account ${account.email} --name test --scope streams:read`,
  );
  const { client_secret } = await hub.cli(
    `app create --account ${account.email} --name Helper --allow-grant client_credentials`,
  );

  const rules = readFileSync(`${root}/deploy/gitleaks.toml`, "utf8");
  const pattern = new RegExp(/regex = '''(.*)'''/.exec(rules)[1]);

  for (const secret of [account.secret_key, key, client_secret]) {
    assert.equal(pattern.exec(`KEY="${secret}"`)[1], secret);
    assert.equal(crc32(secret.slice(0, -8)), parseInt(secret.slice(-8), 16));
  }
  assert.doesNotMatch(account.publishable_key, pattern);
});
