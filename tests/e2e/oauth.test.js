import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { createRemoteJWKSet, jwtVerify } from "jose";
import * as oauth from "openid-client";
import { newPage, signIn } from "../support/chromium.js";
import { Hub, Visitor } from "../support/hub.js";
import { freePort, root, run, serve } from "../support/processes.js";

const port = await freePort();
const [authUrl, apiUrl] = [
  `http://localhost:${port}`,
  `http://127.0.0.1:${port}`,
];
const hub = await Hub.start({
  LISTEN: `127.0.0.1:${port}`,
  AUTH_URL: authUrl,
  API_URL: apiUrl,
});
const [developer, user] = [
  await hub.account("developer"),
  await hub.account("user"),
];
const site = await serve((request, response) => {
  const target =
    new URL(request.url, "http://site").searchParams.get("to") ?? "";
  response
    .setHeader("content-type", "text/html")
    .end(`<a href="${target.replaceAll("&", "&amp;")}">Connect</a>`);
});
const redirect_uri = `${site}/cb`;
const register = (options) =>
  hub.cli(
    `app create --account ${developer.email} --name Helper --redirect-uri ${redirect_uri} ${options}`,
  );
const discover = (app, authentication) =>
  oauth.discovery(new URL(authUrl), app.client_id, undefined, authentication, {
    algorithm: "oauth2",
    execute: [oauth.allowInsecureRequests],
  });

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
  await page.goto(
    `${site}/?${new URLSearchParams({ to: oauth.buildAuthorizationUrl(config, parameters) })}`,
  );
  await page.click("a");
  await page.waitForURL(/sign-in/);
  return async (decision) => {
    await page.click(`[name=decision][value=${decision}]`);
    await page.waitForURL(`${redirect_uri}?*`);
    return oauth.authorizationCodeGrant(config, new URL(page.url()), checks);
  };
}

test("openid-client and jose complete the code flow across two hosts, with no JavaScript in the page", async () => {
  const app = await register("--allow-grant client_credentials");
  const config = await discover(
    app,
    oauth.ClientSecretBasic(app.client_secret),
  );
  const page = await newPage({ javaScriptEnabled: false });
  const decide = await enterFromSite(page, config);
  await signIn(page, user);
  const tokens = await decide("allow");

  const keys = createRemoteJWKSet(new URL(config.serverMetadata().jwks_uri));
  const requiredClaims = ["sub", "client_id", "iat", "exp", "jti", "scope"];
  const expected = {
    issuer: authUrl,
    audience: apiUrl,
    typ: "JWT",
    algorithms: ["RS256"],
    requiredClaims,
    currentDate: new Date(Date.now() - 5000),
  };
  assert.equal(
    (await jwtVerify(tokens.access_token, keys, expected)).payload.sub,
    user.id,
  );
  const fetchStreams = (token) =>
    oauth.fetchProtectedResource(
      config,
      token,
      new URL(`${apiUrl}/v2/streams`),
      "GET",
    );
  const refreshed = await oauth.refreshTokenGrant(config, tokens.refresh_token);
  assert.equal((await fetchStreams(refreshed.access_token)).status, 200);
  assert.equal(
    (await oauth.tokenIntrospection(config, refreshed.access_token)).active,
    true,
  );

  await oauth.tokenRevocation(config, tokens.refresh_token);
  assert.equal(
    (await oauth.tokenIntrospection(config, refreshed.access_token)).active,
    false,
  );
  await assert.rejects(
    fetchStreams(refreshed.access_token),
    (error) => error.cause[0].parameters.error === "invalid_token",
  );
  assert.equal(
    (
      await fetchStreams(
        (await oauth.clientCredentialsGrant(config, { scope: "streams:read" }))
          .access_token,
      )
    ).status,
    200,
  );
});

test("two authorizations in two tabs both finish", async () => {
  const config = await discover(await register("--public"), oauth.None());
  const first = await newPage();
  const second = await first.context().newPage();
  const [decideFirst, decideSecond] = [
    await enterFromSite(first, config),
    await enterFromSite(second, config),
  ];
  await signIn(first, user);
  await signIn(second, user);
  const tokens = await decideFirst("allow");
  await assert.rejects(decideSecond("deny"), { error: "access_denied" });
  assert.notEqual(
    (await oauth.refreshTokenGrant(config, tokens.refresh_token)).refresh_token,
    tokens.refresh_token,
  );
  assert.deepEqual(first.problems, []);
});

test("a faulty request reaches the app once the person has signed in", async () => {
  const [app, page] = [await register("--rotate-refresh"), await newPage()];
  await page.goto(
    `${authUrl}/oauth/authorize?response_type=code&client_id=${app.client_id}&redirect_uri=${redirect_uri}&scope=nonsense`,
  );
  await signIn(page, user);
  assert.ok(
    page.url().startsWith(`${redirect_uri}?error=invalid_scope`),
    page.url(),
  );
});

test("openid-client completes the device grant", async () => {
  const config = await discover(
    await register("--public --allow-grant device_code"),
    oauth.None(),
  );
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
  assert.equal(
    (await hub.whoami((await polled).access_token)).json.account,
    user.id,
  );
});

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
    const blocks = [
      ...readFileSync(`${root}/${guide}`, "utf8")
        .replaceAll("http://127.0.0.1:8080", hub.url)
        .matchAll(/```(sh|text)\n(.*?)\n```/gs),
    ];
    assert.equal(blocks.length, 14);
    for (const [, kind, block] of blocks) {
      if (kind === "text") {
        env.CODE = new URL(
          await visitor.allow(
            block.replace(/\$(\w+)/g, (_, name) => env[name]),
          ),
        ).searchParams.get("code");
        continue;
      }
      const reply = JSON.parse(
        (await run(
          "bash",
          ["-c", `${block} --silent --show-error --fail-with-body`],
          { env },
        )) || "{}",
      );
      if (reply.timezone) env.STREAM = reply.id;
      if (reply.refresh_token)
        Object.assign(env, {
          ACCESS_TOKEN: reply.access_token,
          REFRESH_TOKEN: reply.refresh_token,
        });
      if (reply.device_code) {
        env.DEVICE_CODE = reply.device_code;
        await visitor.allow(reply.verification_uri_complete);
      }
      assert.notEqual(reply.active, false);
    }
    assert.equal((await hub.whoami(env.ACCESS_TOKEN)).code, "invalid_token");
  });
}
