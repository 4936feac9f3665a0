// OAuth, through third-party clients and a real browser.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { createRemoteJWKSet, jwtVerify } from "jose";
import * as oauth from "openid-client";
import { newPage, signIn } from "../support/chromium.js";
import { Hub, Visitor } from "../support/hub.js";
import { freePort, root, run, serve } from "../support/processes.js";

// Two host names for one listener, so that the pages and the API are different origins.
const port = await freePort();
const authUrl = `http://localhost:${port}`;
const apiUrl = `http://127.0.0.1:${port}`;
const hub = await Hub.start({
  LISTEN: `127.0.0.1:${port}`,
  AUTH_URL: authUrl,
  API_URL: apiUrl,
});
const developer = await hub.account("developer");
const user = await hub.account("user");

/** The app's own site: every page is one link, to the address in `?to=`. */
const site = await serve((request, response) => {
  const { searchParams } = new URL(request.url, "http://site");
  const target = searchParams.get("to") ?? "";
  response
    .setHeader("content-type", "text/html")
    .end(`<a href="${target.replaceAll("&", "&amp;")}">Connect</a>`);
});
const redirect_uri = `${site}/cb`;

function register(options) {
  return hub.cli(
    `app create --account ${developer.email} --name Helper --redirect-uri ${redirect_uri} ${options}`,
  );
}

function discover(app, authentication) {
  const options = {
    algorithm: "oauth2",
    execute: [oauth.allowInsecureRequests],
  };
  return oauth.discovery(
    new URL(authUrl),
    app.client_id,
    undefined,
    authentication,
    options,
  );
}

/**
 * Follows a cross-site link from the app to the hub's sign-in page.
 * Resolves to a function that answers the consent page and exchanges the code.
 */
async function enterFromSite(page, config) {
  const checks = {
    pkceCodeVerifier: oauth.randomPKCECodeVerifier(),
    expectedState: oauth.randomState(),
  };
  const code_challenge = await oauth.calculatePKCECodeChallenge(
    checks.pkceCodeVerifier,
  );
  const parameters = {
    redirect_uri,
    scope: "streams:read reports:read",
    state: checks.expectedState,
    code_challenge,
    code_challenge_method: "S256",
  };

  const to = oauth.buildAuthorizationUrl(config, parameters);
  await page.goto(`${site}/?${new URLSearchParams({ to })}`);
  await page.click("a");
  await page.waitForURL(/sign-in/);

  return async (decision) => {
    await page.click(`[name=decision][value=${decision}]`);
    await page.waitForURL(`${redirect_uri}?*`);
    return oauth.authorizationCodeGrant(config, new URL(page.url()), checks);
  };
}

test("openid-client completes the code flow across two hosts, with no JavaScript", async (t) => {
  const app = await register("--allow-grant client_credentials");
  const config = await discover(
    app,
    oauth.ClientSecretBasic(app.client_secret),
  );
  const page = await newPage({ javaScriptEnabled: false });
  const decide = await enterFromSite(page, config);
  await signIn(page, user);
  const tokens = await decide("allow");

  const streamsUrl = new URL(`${apiUrl}/v2/streams`);
  const fetchStreams = (token) =>
    oauth.fetchProtectedResource(config, token, streamsUrl, "GET");
  const introspect = (token) => oauth.tokenIntrospection(config, token);

  await t.test("jose verifies the token, with a slow clock too", async () => {
    const keys = createRemoteJWKSet(new URL(config.serverMetadata().jwks_uri));

    const { payload } = await jwtVerify(tokens.access_token, keys, {
      issuer: authUrl,
      audience: apiUrl,
      typ: "JWT",
      algorithms: ["RS256"],
      requiredClaims: ["sub", "client_id", "iat", "exp", "jti", "scope"],
      currentDate: new Date(Date.now() - 5000),
    });

    assert.equal(payload.sub, user.id);
  });

  await t.test("a refreshed token works until it is revoked", async () => {
    const { access_token } = await oauth.refreshTokenGrant(
      config,
      tokens.refresh_token,
    );
    assert.equal((await fetchStreams(access_token)).status, 200);
    assert.equal((await introspect(access_token)).active, true);

    await oauth.tokenRevocation(config, tokens.refresh_token);

    assert.equal((await introspect(access_token)).active, false);
    await assert.rejects(
      fetchStreams(access_token),
      (error) => error.cause[0].parameters.error === "invalid_token",
    );
  });

  await t.test("the app gets a token of its own", async () => {
    const own = await oauth.clientCredentialsGrant(config, {
      scope: "streams:read",
    });

    assert.equal((await fetchStreams(own.access_token)).status, 200);
  });
});

test("two authorizations in two tabs both finish", async () => {
  const config = await discover(await register("--public"), oauth.None());
  const first = await newPage();
  const second = await first.context().newPage();

  const decideFirst = await enterFromSite(first, config);
  const decideSecond = await enterFromSite(second, config);
  await signIn(first, user);
  await signIn(second, user);

  const tokens = await decideFirst("allow");
  await assert.rejects(decideSecond("deny"), { error: "access_denied" });

  const refreshed = await oauth.refreshTokenGrant(config, tokens.refresh_token);
  assert.notEqual(refreshed.refresh_token, tokens.refresh_token);
  assert.deepEqual(first.problems, []);
});

test("a faulty request reaches the app once the person has signed in", async () => {
  const app = await register("--rotate-refresh");
  const page = await newPage();

  await page.goto(
    `${authUrl}/oauth/authorize?response_type=code&client_id=${app.client_id}` +
      `&redirect_uri=${redirect_uri}&scope=nonsense`,
  );
  await signIn(page, user);

  assert.ok(
    page.url().startsWith(`${redirect_uri}?error=invalid_scope`),
    page.url(),
  );
});

test("openid-client completes the device grant", async () => {
  const app = await register("--public --allow-grant device_code");
  const config = await discover(app, oauth.None());
  const started = await oauth.initiateDeviceAuthorization(config, {
    scope: "reports:write",
  });
  const polled = oauth.pollDeviceAuthorizationGrant(config, started);

  const page = await newPage();
  await page.goto(started.verification_uri);
  await signIn(page, user);
  await page.fill("[name=user_code]", started.user_code.toLowerCase());
  await page.keyboard.press("Enter");
  await page.click("[name=decision][value=allow]");

  const tokens = await polled;
  const { json: identity } = await hub.whoami(tokens.access_token);
  assert.equal(identity.account, user.id);
});

/** A guide's `sh` blocks, which are commands, and `text` blocks, which are addresses to open. */
function codeBlocks(guide) {
  const markdown = readFileSync(`${root}/${guide}`, "utf8").replaceAll(
    "http://127.0.0.1:8080",
    hub.url,
  );
  const matches = [...markdown.matchAll(/```(sh|text)\n(.*?)\n```/gs)];
  return matches.map(([, language, code]) => ({ language, code }));
}

/** Runs a curl command that must succeed, and parses its reply. */
async function runCurl(command, env) {
  const strict = `${command} --silent --show-error --fail-with-body`;
  const output = await run("bash", ["-c", strict], { env });
  return output ? JSON.parse(output) : {};
}

for (const guide of ["docs/authentication.md", "docs/ru/authentication.md"]) {
  test(`the commands in ${guide} work as typed`, async () => {
    const app = await register(
      "--allow-grant client_credentials --allow-grant device_code",
    );
    const visitor = await new Visitor(hub).signIn(user);
    const env = {
      SECRET_KEY: user.secret_key,
      PUBLISHABLE_KEY: user.publishable_key,
      CLIENT_ID: app.client_id,
      CLIENT_SECRET: app.client_secret,
      REDIRECT_URI: redirect_uri,
      STATE: "xyz",
    };
    const blocks = codeBlocks(guide);
    assert.equal(blocks.length, 15);

    for (const { language, code } of blocks) {
      if (language === "text") {
        const address = code.replace(/\$(\w+)/g, (_, name) => env[name]);
        const callback = await visitor.allow(address);
        env.CODE = new URL(callback).searchParams.get("code");
        continue;
      }

      const reply = await runCurl(code, env);
      assert.notEqual(reply.active, false);

      // What the guide's reader would copy from one reply into later commands.
      const isStream = Boolean(reply.timezone);
      if (isStream) {
        env.STREAM = reply.id;
      }
      if (reply.refresh_token) {
        env.ACCESS_TOKEN = reply.access_token;
        env.REFRESH_TOKEN = reply.refresh_token;
      }
      if (reply.device_code) {
        env.DEVICE_CODE = reply.device_code;
        await visitor.allow(reply.verification_uri_complete);
      }
    }

    // The guide revokes the grant on its way.
    assert.equal((await hub.whoami(env.ACCESS_TOKEN)).code, "invalid_token");
  });
}
