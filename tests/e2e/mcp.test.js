// examples/mcp-server behind the hub's proxy, with the official MCP client and the conformance suite.
import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { test } from "node:test";
import {
  Client,
  DpopSession,
  StreamableHTTPClientTransport,
  UnauthorizedError,
} from "@modelcontextprotocol/client";
import { decodeJwt } from "jose";
import { newPage, signIn } from "../support/chromium.js";
import { Hub, Visitor, newDatabase } from "../support/hub.js";
import { photographBoth, press } from "../support/people.js";
import {
  atEnd,
  eventually,
  freePort,
  launch,
  listening,
  root,
  scratchFolder,
  serveHtml,
} from "../support/processes.js";
import { testTool } from "../support/proxies.js";
import { settingsFile } from "../support/services.js";
import { newCertificate, publisher } from "../support/tls.js";

const example = `${root}/examples/mcp-server`;
const settings = readFileSync(`${example}/hub.toml`, "utf8");
const ports = { 3000: await freePort(), 8000: await freePort() };
const serverUrl = `http://127.0.0.1:${ports[8000]}/mcp`;

launch(process.execPath, [`${example}/server.js`], { PORT: ports[3000] });
await listening(ports[3000]);

const certificate = await newCertificate();
const hub = await new Hub({
  ...(await newDatabase()),
  CONFIG: settingsFile(settings.replace(/\b[38]000\b/g, (port) => ports[port])),
  OUTBOUND_ALLOW_PRIVATE: true,
}).start(certificate.trust);

const redirectUrl = `${await serveHtml("<h1>Done</h1>")}/callback`;
const NAME = "<b>Notes</b> & more";
const clientMetadata = {
  client_name: NAME,
  redirect_uris: [redirectUrl],
  grant_types: ["authorization_code", "refresh_token"],
  token_endpoint_auth_method: "none",
};

const site = await publisher(certificate);
const documentUrl = `${site.url}/client.json`;
site.pages["/client.json"] = { ...clientMetadata, client_id: documentUrl };

/** Keeps what the client gives it in `saved`. */
function newProvider(more) {
  const saved = {};
  const keep = (name) => (value) => void (saved[name] = value);

  return {
    saved,
    redirectUrl,
    clientMetadata,
    clientInformation: () => saved.client,
    saveClientInformation: keep("client"),
    tokens: () => saved.tokens,
    saveTokens: keep("tokens"),
    codeVerifier: () => saved.verifier,
    saveCodeVerifier: keep("verifier"),
    discoveryState: () => saved.discovery,
    saveDiscoveryState: keep("discovery"),
    redirectToAuthorization: keep("consentUrl"),
    invalidateCredentials: (what) => void delete saved[what],
    ...more,
  };
}

const newTransport = (authProvider) =>
  new StreamableHTTPClientTransport(new URL(serverUrl), { authProvider });

const dpop = await DpopSession.create();
const clients = [
  { name: "registers itself", slug: "registered", id: /^app_/ },
  {
    name: "has a metadata document and speaks the newest protocol",
    slug: "document",
    id: /^https:.*client\.json$/,
    provider: { clientMetadataUrl: documentUrl },
    options: { versionNegotiation: { mode: "auto" } },
    era: "modern",
  },
  {
    name: "binds its tokens to a key",
    slug: "bound",
    id: /^app_/,
    provider: { dpop: () => dpop },
    tokenType: "DPoP",
  },
];

for (const {
  name,
  slug,
  id,
  options,
  era = "legacy",
  tokenType = "Bearer",
  ...kind
} of clients) {
  test(`the official MCP client that ${name}`, async (t) => {
    const user = await hub.account(slug);
    const page = await newPage();
    const provider = newProvider(kind.provider);
    const { saved } = provider;

    const newClient = () => new Client({ name: "test", version: "1" }, options);
    const client = newClient();
    atEnd(() => client.close());
    let transport = newTransport(provider);

    async function call(name, input) {
      const { content } = await client.callTool({ name, arguments: input });
      return content[0].text;
    }

    async function allow() {
      await press(page, "Allow");
      await transport.finishAuth(new URL(page.url()).searchParams);
    }

    await t.test(
      "finds the hub from the server's address, and gets consent",
      async () => {
        await assert.rejects(newClient().connect(transport), UnauthorizedError);
        assert.match(saved.client.client_id, id);

        await page.goto(saved.consentUrl.href);
        await signIn(page, user);
        const text = await page.innerText("main");
        assert.ok(text.includes(NAME) && text.includes(serverUrl), text);
        assert.match(
          text,
          /Unverified app.*Access goes to 127\.0\.0\.1.*Read your notes/s,
        );
        assert.doesNotMatch(text, /Add notes/);
        await photographBoth(page, `consent-${slug}`);
        await allow();

        assert.equal(saved.tokens.token_type, tokenType);
        assert.equal(decodeJwt(saved.tokens.access_token).aud, serverUrl);
      },
    );

    await t.test(
      "calls a tool, with a token that works nowhere else",
      async () => {
        transport = newTransport(provider);
        await client.connect(transport);

        assert.equal(client.getProtocolEra(), era);
        assert.equal(await call("list_notes"), "You have no notes.");
        assert.equal(
          (await hub.whoami(saved.tokens.access_token)).code,
          "invalid_token",
        );
      },
    );

    await t.test("refreshes when its token has ended", async () => {
      const before = saved.tokens;
      await hub.oauth(saved.client, "revoke", { token: before.access_token });

      assert.equal(await call("list_notes"), "You have no notes.");
      assert.notEqual(saved.tokens.refresh_token, before.refresh_token);
      assert.equal(decodeJwt(saved.tokens.access_token).aud, serverUrl);
    });

    await t.test("steps up for a tool that needs more", async () => {
      await assert.rejects(call("add_note", { text: slug }), UnauthorizedError);

      await page.goto(saved.consentUrl.href);
      assert.match(await page.innerText("main"), /Read your notes.*Add notes/s);
      await allow();

      assert.equal(await call("add_note", { text: slug }), "Added note 1.");
      assert.equal(await call("list_notes"), slug);
    });

    await t.test("is cut off by Disconnect", async () => {
      await page.goto(`${hub.url}/dashboard/settings/connected-apps`);
      await photographBoth(page, `connected-${slug}`);
      await press(page, "Disconnect");

      await assert.rejects(call("list_notes"), UnauthorizedError);
      assert.equal(saved.tokens, undefined);
    });
  });
}

/** Allows each request whose address the program prints, until it ends. Resolves to how many there were. */
async function consentFor(program, user) {
  const visitor = await new Visitor(hub).signIn(user);
  let answered = 0;

  await eventually(
    "the program's end",
    async () => {
      const addresses =
        program.output.match(/http:\S+\/oauth\/authorize\?\S+(?=\s)/g) ?? [];
      if (addresses.length > answered)
        await fetch(await visitor.allow(addresses[answered++]));
      return program.exited;
    },
    60,
  );
  return answered;
}

test("a client that looks at the host's root finds both documents", async () => {
  const read = async (name) =>
    (await fetch(new URL(`/.well-known/${name}`, serverUrl))).json();

  assert.equal((await read("oauth-protected-resource")).resource, serverUrl);
  assert.equal((await read("oauth-authorization-server")).issuer, hub.url);
  assert.match((await read("other")).error.message, /Check the path/);
});

test("docs/mcp.md shows the example's settings", () => {
  const [, shown] = /```toml\n(.*?) *```/s.exec(
    readFileSync(`${root}/docs/mcp.md`, "utf8"),
  );

  assert.equal(shown.replace(/^ +/gm, ""), settings);
});

test("the example's client adds a note, after two consents", async () => {
  const program = launch(process.execPath, [
    `${example}/client.js`,
    serverUrl,
    "add_note",
    '{"text": "Buy milk"}',
  ]);

  assert.equal(await consentFor(program, await hub.account("terminal")), 2);
  assert.match(program.output, /Added note 1\./);
});

test("the conformance suite's authorization-server scenarios pass", async () => {
  const user = await hub.account("conformance");
  const port = await freePort();
  const app = await hub.cli(
    `app create --account ${user.email} --name Suite --public --redirect-uri http://127.0.0.1:${port}/callback`,
  );
  const results = scratchFolder();

  const program = launch(testTool("node"), [
    `${root}/node_modules/.bin/conformance`,
    ...`authorization --url ${hub.url} --client-id ${app.client_id} --resource ${serverUrl} --port ${port} --output-dir ${results}`.split(
      " ",
    ),
  ]);
  await consentFor(program, user);

  const checks = readdirSync(results).flatMap((scenario) =>
    JSON.parse(readFileSync(`${results}/${scenario}/checks.json`, "utf8")),
  );
  assert.equal(await program.stop(), 0, program.output);
  assert.deepEqual(checks.map(({ id, status }) => `${id} ${status}`).sort(), [
    "authorization-code-grant SUCCESS",
    "authorization-server-metadata SUCCESS",
    "authorization-server-metadata-cimd SUCCESS",
  ]);
});
