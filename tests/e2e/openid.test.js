// OpenID Connect and its extensions, through openid-client and a real browser.
import assert from "node:assert/strict";
import { test } from "node:test";
import * as oidc from "openid-client";
import { newPage, signIn } from "../support/chromium.js";
import { Visitor } from "../support/hub.js";
import { newAppKey } from "../support/keys.js";
import { photographBoth, press, signedIn } from "../support/people.js";
import { freePort, serveHtml } from "../support/processes.js";
import { ask, bearer, startBackend, startGuard } from "../support/services.js";

// The pages and the API are different origins, and the app is another site than the pages.
const port = await freePort();
const issuer = `http://localhost:${port}`;
const hub = await startGuard((await startBackend()).url, {
  more: "require_audience = true",
  settings: {
    LISTEN: `127.0.0.1:${port}`,
    AUTH_URL: issuer,
    API_URL: `http://127.0.0.1:${port}`,
    CLIENT_REGISTRATION: "open",
  },
});
hub.site = issuer;
const SERVICE = "http://127.0.0.1:8000";

const developer = await hub.account("developer");
const user = await hub.account("user");
const visitor = await new Visitor(hub).signIn(user);

const site = await serveHtml("<h1>The app</h1>");
const redirect_uri = `${site}/cb`;
const OPTIONS = {
  execute: [oidc.allowInsecureRequests, oidc.enableNonRepudiationChecks],
};

function discover({ client_id, client_secret }, authentication) {
  return oidc.discovery(
    new URL(issuer),
    client_id,
    client_secret ?? undefined,
    authentication,
    OPTIONS,
  );
}

async function newApp(flags = "", authentication) {
  const line = `app create --account ${developer.id} --name Wiki --redirect-uri ${redirect_uri} --logout-uri ${site}/bye ${flags}`;
  return discover(await hub.cli(line.trim()), authentication);
}

/** The whole code flow. `answer` takes the consent page's address, and resolves to the callback's. */
async function authorize(
  config,
  parameters,
  { push, DPoP, answer = (url) => visitor.allow(url) } = {},
) {
  const checks = {
    pkceCodeVerifier: oidc.randomPKCECodeVerifier(),
    expectedState: oidc.randomState(),
    expectedNonce: parameters.scope.includes("openid")
      ? oidc.randomNonce()
      : undefined,
    maxAge: parameters.max_age,
  };
  const request = {
    redirect_uri,
    state: checks.expectedState,
    ...(checks.expectedNonce && { nonce: checks.expectedNonce }),
    code_challenge: await oidc.calculatePKCECodeChallenge(
      checks.pkceCodeVerifier,
    ),
    code_challenge_method: "S256",
    ...parameters,
  };

  const build = push
    ? oidc.buildAuthorizationUrlWithPAR
    : oidc.buildAuthorizationUrl;
  const callback = await answer((await build(config, request, { DPoP })).href);
  return oidc.authorizationCodeGrant(
    config,
    new URL(callback),
    checks,
    undefined,
    { DPoP },
  );
}

function whoami(config, tokens, DPoP) {
  const url = new URL(`${hub.url}/v2/auth/whoami`);
  return oidc.fetchProtectedResource(
    config,
    tokens.access_token,
    url,
    "GET",
    undefined,
    undefined,
    { DPoP },
  );
}

test("a person signs in to an app, and out again, in a browser", async (t) => {
  const config = await newApp();
  const request = { scope: "openid profile email", max_age: 300 };
  const page = await newPage();
  let tokens;

  /** Leaves from the app's own page, so that cookies are treated as for another site. */
  async function follow(url) {
    await page.goto(site);
    await Promise.all([
      page.waitForEvent("load"),
      page.evaluate((url) => location.assign(url), url),
    ]);
    return page.url();
  }

  await t.test("the ID token and UserInfo say who it is", async () => {
    tokens = await authorize(config, request, {
      async answer(url) {
        await follow(url);
        await signIn(page, user);
        await photographBoth(page, "consent-sign-in");
        await press(page, "Allow");
        return page.url();
      },
    });

    const claims = tokens.claims();
    assert.deepEqual(
      [claims.account, claims.email, claims.email_verified, claims.amr],
      [user.id, user.email, false, ["pwd"]],
    );
    const info = await oidc.fetchUserInfo(
      config,
      tokens.access_token,
      claims.sub,
    );
    assert.equal(info.email, user.email);
    assert.equal((await hub.whoami(tokens.id_token)).code, "invalid_token");
  });

  await t.test("a refresh and a silent sign-in say the same", async () => {
    const refreshed = await oidc.refreshTokenGrant(
      config,
      tokens.refresh_token,
    );
    const silent = await authorize(
      config,
      { ...request, prompt: "none", id_token_hint: tokens.id_token },
      { answer: follow },
    );

    for (const later of [refreshed, silent]) {
      assert.equal(later.claims().sub, tokens.claims().sub);
      assert.equal(later.claims().auth_time, tokens.claims().auth_time);
    }
  });

  await t.test("logout without an ID token asks first", async () => {
    await follow(
      oidc.buildEndSessionUrl(config, {
        post_logout_redirect_uri: `${site}/bye`,
      }).href,
    );

    assert.match(
      await page.innerText("main"),
      /Sign out\?.*cannot be sent back/s,
    );
    await photographBoth(page, "logout");
    await press(page, "Stay signed in");
    assert.match(page.url(), /dashboard/);
  });

  await t.test(
    "logout with one ends the session and returns to the app",
    async () => {
      const url = oidc.buildEndSessionUrl(config, {
        id_token_hint: tokens.id_token,
        post_logout_redirect_uri: `${site}/bye`,
        state: "a b",
      });

      assert.equal(await follow(url.href), `${site}/bye?state=a+b`);
      await assert.rejects(
        authorize(config, { ...request, prompt: "none" }, { answer: follow }),
        { error: "login_required" },
      );

      await follow(`${issuer}/oauth/logout`);
      await photographBoth(page, "logged-out");
    },
  );
});

test("an app's own forms can start a sign-in and a logout", async () => {
  const config = await newApp();
  const page = await signedIn(hub, user);

  async function post(url) {
    await page.goto(site);
    const submit = page.evaluate((address) => {
      const { origin, pathname, searchParams } = new URL(address);
      const form = Object.assign(document.createElement("form"), {
        method: "post",
        action: origin + pathname,
      });
      for (const [name, value] of searchParams)
        form.append(
          Object.assign(document.createElement("input"), { name, value }),
        );
      document.body.appendChild(form).submit();
    }, String(url));
    await Promise.all([page.waitForEvent("load"), submit]);
  }

  const tokens = await authorize(
    config,
    { scope: "openid" },
    {
      async answer(url) {
        await post(url);
        await press(page, "Allow");
        return page.url();
      },
    },
  );
  await post(
    oidc.buildEndSessionUrl(config, {
      id_token_hint: tokens.id_token,
      post_logout_redirect_uri: `${site}/bye`,
    }),
  );

  assert.equal(page.url(), `${site}/bye`);
  await page.goto(issuer);
  assert.match(page.url(), /sign-in/);
});

test("an app registers itself, with a secret or with its keys", async () => {
  const key = await newAppKey();

  for (const [metadata, authentication] of [
    [{}],
    [{ token_endpoint_auth_method: "none" }, oidc.None()],
    [
      { token_endpoint_auth_method: "private_key_jwt", jwks: key.jwks },
      oidc.PrivateKeyJwt(key.pair.privateKey),
    ],
  ]) {
    const config = await oidc.dynamicClientRegistration(
      new URL(issuer),
      { redirect_uris: [redirect_uri], ...metadata },
      authentication,
      OPTIONS,
    );
    const tokens = await authorize(config, { scope: "openid account:read" });

    assert.equal(tokens.claims().aud, config.clientMetadata().client_id);
    assert.equal((await whoami(config, tokens)).status, 200);
    await assert.rejects(
      oidc.clientCredentialsGrant(config, { scope: "account:read" }),
      { error: "unauthorized_client" },
    );
  }
});

test("resource gives a token for one service, also after a refresh", async () => {
  const config = await newApp();
  const atService = async (tokens) =>
    (
      await ask(hub.proxyPort, "/invoices", {
        headers: bearer(tokens.access_token),
      })
    ).status;

  const tokens = await authorize(config, {
    scope: "streams:read",
    resource: `${SERVICE}/`,
  });
  const refreshed = await oidc.refreshTokenGrant(config, tokens.refresh_token);

  assert.equal(await atService(refreshed), 200);
  assert.equal(
    (await oidc.tokenIntrospection(config, refreshed.access_token)).aud,
    SERVICE,
  );
  await assert.rejects(whoami(config, refreshed), { status: 401 });
  assert.equal(
    await atService(await authorize(config, { scope: "streams:read" })),
    401,
  );
});

test("an app that must push its requests can do nothing else", async () => {
  const config = await newApp("--require-par");

  const tokens = await authorize(
    config,
    { scope: "openid account:read" },
    { push: true },
  );
  assert.equal((await whoami(config, tokens)).status, 200);

  const answer = async (url) =>
    (await visitor.request(url.replace(issuer, ""))).location;
  await assert.rejects(authorize(config, { scope: "openid" }, { answer }), {
    error: "invalid_request",
  });
});

for (const alg of ["ES256", "ES384", "Ed25519", "RS256", "PS256"]) {
  test(`DPoP with ${alg} binds a public app's tokens`, async () => {
    const config = await newApp("--public", oidc.None());
    const DPoP = oidc.getDPoPHandle(config, await oidc.randomDPoPKeyPair(alg));
    const thief = oidc.getDPoPHandle(config, await oidc.randomDPoPKeyPair());

    const tokens = await authorize(
      config,
      { scope: "openid account:read" },
      { DPoP },
    );

    assert.equal(tokens.token_type, "dpop");
    assert.equal((await whoami(config, tokens, DPoP)).status, 200);
    for (const handle of [undefined, thief]) {
      await assert.rejects(whoami(config, tokens, handle), { status: 401 });
      await assert.rejects(
        oidc.refreshTokenGrant(config, tokens.refresh_token, undefined, {
          DPoP: handle,
        }),
        { status: 400 },
      );
    }
    const refreshed = await oidc.refreshTokenGrant(
      config,
      tokens.refresh_token,
      undefined,
      { DPoP },
    );
    assert.equal(refreshed.token_type, "dpop");
  });

  test(`private_key_jwt with ${alg} authenticates an app`, async () => {
    const [key, other] = [await newAppKey(alg), await newAppKey(alg)];
    const config = await newApp(
      `--allow-grant client_credentials --jwks-file ${key.file()}`,
      oidc.PrivateKeyJwt(key.pair.privateKey),
    );
    const impostor = await discover(
      config.clientMetadata(),
      oidc.PrivateKeyJwt(other.pair.privateKey),
    );

    const tokens = await oidc.clientCredentialsGrant(config, {
      scope: "account:read",
    });

    assert.equal((await whoami(config, tokens)).status, 200);
    await assert.rejects(
      oidc.clientCredentialsGrant(impostor, { scope: "account:read" }),
      { status: 401 },
    );
  });
}

test("PAR, DPoP and private_key_jwt work together", async () => {
  const key = await newAppKey("PS256");
  const config = await newApp(
    `--require-par --require-dpop --jwks-file ${key.file()}`,
    oidc.PrivateKeyJwt(key.pair.privateKey),
  );
  const DPoP = oidc.getDPoPHandle(config, await oidc.randomDPoPKeyPair());

  const first = await authorize(
    config,
    { scope: "openid email account:read" },
    { push: true, DPoP },
  );
  const tokens = await oidc.refreshTokenGrant(
    config,
    first.refresh_token,
    undefined,
    { DPoP },
  );

  const info = await oidc.fetchUserInfo(
    config,
    tokens.access_token,
    tokens.claims().sub,
    { DPoP },
  );
  assert.equal(info.email, user.email);
  const { token_type, cnf } = await oidc.tokenIntrospection(
    config,
    tokens.access_token,
  );
  assert.deepEqual(
    [token_type, cnf.jkt],
    ["DPoP", await DPoP.calculateThumbprint()],
  );
  await assert.rejects(oidc.refreshTokenGrant(config, tokens.refresh_token), {
    status: 400,
  });

  await oidc.tokenRevocation(config, tokens.refresh_token);
  await assert.rejects(whoami(config, tokens, DPoP), { status: 401 });
});

test("a secret is rolled with an overlap in the dashboard, and then replaced by keys", async () => {
  const app = await hub.cli(
    `app create --account ${developer.id} --name Rolled --allow-grant client_credentials`,
  );
  const page = await signedIn(
    hub,
    developer,
    `/dashboard/settings/oauth-apps/${app.client_id}`,
  );
  const statusWith = async (fields) =>
    (
      await hub.oauth({ client_id: app.client_id }, "token", {
        grant_type: "client_credentials",
        scope: "account:read",
        ...fields,
      })
    ).status;

  await press(page, "Roll secret");
  await photographBoth(page, "roll-secret");
  await page.selectOption("[name=overlap]", "3600");
  await press(page, "Roll secret");
  const client_secret = await page.textContent("#client-secret");
  await photographBoth(page, "app-overlap");
  assert.deepEqual(
    [await statusWith(app), await statusWith({ client_secret })],
    [200, 200],
  );

  await press(page, "Stop it now");
  assert.deepEqual(
    [await statusWith(app), await statusWith({ client_secret })],
    [401, 200],
  );

  const key = await newAppKey();
  await page.fill("[name=jwks]", JSON.stringify(key.jwks, null, 2));
  await press(page, "Save");
  await photographBoth(page, "app-keys");
  assert.deepEqual(
    [
      await statusWith({ client_secret }),
      await statusWith(await key.assertion(app.client_id, issuer)),
    ],
    [401, 200],
  );
});
