// The files in deploy/, run by the real nginx and Caddy.
import assert from "node:assert/strict";
import { chmodSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { crc32 } from "node:zlib";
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
} from "../support/processes.js";

let reached = 0;
const backend = await serve(({ method, url, headers }, response, body) => {
  reached += 1;
  response
    .writeHead(url === "/own-refusal" ? 403 : 200)
    .end(JSON.stringify({ method, url, headers, length: body.length }));
});
const hostOf = (url) => new URL(url).host;

function nginxWith(site) {
  const folder = scratchFolder();
  chmodSync(folder, 0o755);
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    .map((kind) => `${kind}_temp_path ${folder}/${kind};`)
    .join("");
  writeFileSync(
    `${folder}/nginx.conf`,
    `daemon off; pid ${folder}/pid; events {} http { access_log off; ${temporary}\n${site}\n}`,
  );
  launch(existsSync("/usr/sbin/nginx") ? "/usr/sbin/nginx" : "nginx", [
    "-p",
    folder,
    "-e",
    `${folder}/log`,
    "-c",
    `${folder}/nginx.conf`,
  ]);
}

function caddyWith(file, env, options = "") {
  const folder = scratchFolder();
  writeFileSync(
    `${folder}/Caddyfile`,
    `{\nadmin off\ndefault_bind 127.0.0.1\n${options}\n}\nimport ${root}/deploy/${file}\n`,
  );
  launch("caddy", ["run", "--config", `${folder}/Caddyfile`], {
    ...env,
    XDG_DATA_HOME: folder,
    XDG_CONFIG_HOME: folder,
  });
  return folder;
}

const proxies = {
  // nginx reads no variables, so the file's three addresses are replaced, and nothing else.
  nginx(hub, port) {
    const addresses = {
      8080: hostOf(hub.url),
      8000: `127.0.0.1:${port}`,
      3000: hostOf(backend),
    };
    nginxWith(
      readFileSync(`${root}/deploy/nginx.conf`, "utf8").replace(
        /127\.0\.0\.1:(\d+)/g,
        (_, known) => addresses[known],
      ),
    );
  },
  Caddy(hub, port) {
    caddyWith("Caddyfile", {
      GATEWAY_ADDRESS: `http://127.0.0.1:${port}`,
      GATEWAY_HUB: hostOf(hub.url),
      GATEWAY_BACKEND: hostOf(backend),
    });
  },
};

const forged = {
  "x-auth-account": "acct_forged",
  "x-auth-credential": "forged",
  "x-auth-kind": "forged",
  "x-auth-scopes": "forged",
  x_auth_account: "forged",
};

for (const [name, startProxy] of Object.entries(proxies)) {
  test(`${name} guards a service`, async (t) => {
    const [hub, port] = [
      await Hub.start({ TRUSTED_PROXIES: "127.0.0.1" }),
      await freePort(),
    ];
    startProxy(hub, port);
    const [account, gateway] = [
      await hub.account("ada"),
      Object.assign(new Hub({}), { url: `http://127.0.0.1:${port}` }),
    ];
    const key = async (options) =>
      (
        await hub.cli(
          `key create --account ${account.email} --name test ${options}`,
        )
      ).key;
    await listening(port);

    await t.test(
      "keys and tokens pass with their own identity, whatever the caller claims",
      async () => {
        const app = await hub.cli(
          `app create --account ${account.email} --name Helper --redirect-uri https://app.example/cb`,
        );
        const { access_token } = await (
          await new Visitor(hub).signIn(account)
        ).tokens(app, "streams:read");
        for (const token of [account.secret_key, access_token]) {
          const { json: seen } = await gateway.call(
            token,
            "/invoices?scope=other",
            "x".repeat(70_000),
            { headers: forged },
          );
          const { json: me } = await hub.whoami(token);
          assert.deepEqual(
            [seen.method, seen.url, seen.length, seen.headers.authorization],
            ["POST", "/invoices?scope=other", 70_000, undefined],
          );
          assert.deepEqual(
            ["account", "credential", "kind", "scopes"].map(
              (part) => seen.headers[`x-auth-${part}`],
            ),
            [account.id, me.id, me.kind, me.scopes.join(" ")],
          );
          assert.doesNotMatch(JSON.stringify(seen), /forged/);
        }
        assert.equal(
          (await gateway.call(account.secret_key, "/own-refusal")).json.url,
          "/own-refusal",
        );
      },
    );

    await t.test(
      "a caller cannot have its identity dropped by naming the headers in Connection",
      async () => {
        const names = ["account", "credential", "kind", "scopes"].map(
          (part) => `x-auth-${part}`,
        );
        const seen = JSON.parse(
          await run("curl", [
            "-sS",
            "-H",
            `Authorization: Bearer ${account.secret_key}`,
            "-H",
            `Connection: ${names}`,
            gateway.url,
          ]),
        );
        const { json: me } = await hub.whoami(account.secret_key);
        assert.deepEqual(
          names.map((header) => seen.headers[header]),
          [account.id, me.id, me.kind, me.scopes.join(" ")],
        );
      },
    );

    await t.test(
      "a preflight passes unchecked and with no identity; any other OPTIONS is checked",
      async () => {
        const options = (headers) =>
          fetch(`${gateway.url}/invoices`, {
            method: "OPTIONS",
            headers: { ...forged, origin: "https://site.example", ...headers },
          });
        const seen = await (
          await options({ "access-control-request-method": "POST" })
        ).json();
        assert.deepEqual(
          [
            seen.method,
            Object.keys(seen.headers).filter((header) =>
              /^x.auth/.test(header),
            ),
          ],
          ["OPTIONS", []],
        );
        assert.equal((await options({})).status, 401);
      },
    );

    await t.test(
      "each refusal reaches the caller as the hub gave it",
      async () => {
        const limited = await key("--scope streams:read --rate-limit 1");
        const cases = [
          ["nonsense", 401, "invalid_token"],
          [account.publishable_key, 403, "insufficient_scope"],
          [await key("--scope account:read"), 403, "insufficient_scope"],
          [
            await key("--scope streams:read --allow-ip 203.0.113.9"),
            403,
            "ip_not_allowed",
          ],
          [account.secret_key, 401, "key_revoked"],
        ];
        await hub.cli(`key roll --account ${account.email} --kind secret`);
        const before = reached;
        const headers = {
          ...forged,
          origin: "https://site.example",
          "accept-language": "ru",
          "x-forwarded-for": "203.0.113.9",
        };
        for (const [token, status, code] of cases) {
          const refusal = await gateway.call(
            token,
            "/report.html?allow=publishable&scope=account:read",
            {},
            { headers },
          );
          assert.deepEqual(
            [
              refusal.status,
              refusal.code,
              refusal.headers.get("access-control-allow-origin"),
            ],
            [status, code, "*"],
          );
          assert.match(refusal.json.error.message, /[а-я]/);
          assert.match(refusal.headers.get("content-type"), /json/);
          assert.equal(
            refusal.headers.get("www-authenticate")?.match(/Bearer/g).length,
            code === "ip_not_allowed" ? undefined : 1,
          );
        }
        assert.equal(
          (await (await fetch(gateway.url)).json()).error.code,
          "missing_token",
        );
        assert.equal(reached, before);
        const throttled = (
          await Promise.all([1, 2, 3, 4].map(() => gateway.call(limited, "/")))
        ).find(({ status }) => status !== 200);
        assert.deepEqual(
          [
            throttled.status,
            throttled.code,
            throttled.headers.get("retry-after"),
          ],
          [429, "rate_limited", "1"],
        );

        await hub.process.stop();
        assert.equal(
          (await gateway.call(limited, "/")).status,
          name === "nginx" ? 503 : 502,
        );
      },
    );
  });
}

test("a live feed is not held back by a plain nginx with compression on", async () => {
  const [hub, port] = [await Hub.start(), await freePort()];
  nginxWith(
    `server { listen 127.0.0.1:${port}; location / { proxy_pass ${hub.url}; gzip on; gzip_types application/json; } }`,
  );
  const account = await hub.account("ada");
  const stream = await hub.stream(account);
  await listening(port);
  const feed = await Object.assign(new Hub({}), {
    url: `http://127.0.0.1:${port}`,
  }).follow(account.publishable_key, stream, { "accept-encoding": "gzip" });
  await hub.publish(account, stream, 1);
  await eventually("the record", () => feed.numbers().length === 1, 8);
});

test("the TLS set-up serves the two public hosts", async () => {
  const port = await freePort();
  const [auth, api] = [`auth.localhost:${port}`, `api.localhost:${port}`];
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
  assert.match(
    await eventually("a certificate", () =>
      curl(`https://${auth}/sign-in`).catch(() => false),
    ),
    /set-cookie: __Host-.*Secure/,
  );
  assert.match(
    await eventually("a certificate", () =>
      curl(`https://${api}/v2/streams`).catch(() => false),
    ),
    new RegExp(`resource_metadata="https://${api}/`),
  );
  assert.match(
    await curl(`https://${api}/sign-in`),
    new RegExp(`location: https://${auth}/sign-in`),
  );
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
  const pattern = new RegExp(
    /regex = '''(.*)'''/.exec(
      readFileSync(`${root}/deploy/gitleaks.toml`, "utf8"),
    )[1],
  );
  for (const secret of [account.secret_key, key, client_secret]) {
    assert.equal(pattern.exec(`KEY="${secret}"`)[1], secret);
    assert.equal(crc32(secret.slice(0, -8)), parseInt(secret.slice(-8), 16));
  }
  assert.doesNotMatch(account.publishable_key, pattern);
});
