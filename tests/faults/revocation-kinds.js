// The ways in which access can end. Each kind makes something that works, and returns `probe`, which
// asks a node about it and resolves to the status, and `revoke`, which ends it. It may add `refusal`, the
// status that an ended one gets if that is none of the usual ones.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { Agent, get } from "node:http";
import { KEYS_PAGE, Visitor } from "../support/hub.js";
import { newAppKey } from "../support/keys.js";

const CHECK = "/v2/auth/check?scope=streams:read";
const CALLBACK = "https://app.example/cb";
const APPS_PAGE = "/dashboard/settings/oauth-apps";
const CONNECTED_PAGE = "/dashboard/settings/connected-apps";
const ACCOUNT_PAGE = "/dashboard/settings/account";

export const SETTINGS_FILE = `[scopes."invoices:read"]\nen = "See your invoices"\n`;

// Most of the test's requests are probes, and fetch takes several times as long over each.
// It drops an idle connection before the hub does, so that no probe meets one that is closing.
const agent = new Agent({ keepAlive: true, timeout: 30_000 });

async function statusOf(node, path, headers) {
  const [response] = await once(
    get(node.url + path, { agent, headers }),
    "response",
  );
  await once(response.resume(), "end");
  return response.statusCode;
}

export function bearerProbe(token, path = CHECK) {
  return (node) => statusOf(node, path, { authorization: `Bearer ${token}` });
}

/** A feed has no end, so this hangs up once it has the status. */
const feedProbe = (token, stream) => async (node) => {
  const request = get(`${node.url}/v2/streams/${stream}/live`, {
    agent,
    headers: { authorization: `Bearer ${token}` },
  });
  const [response] = await once(request, "response");
  response.destroy();
  return response.statusCode;
};

const pageProbe = (visitor) => (node) =>
  statusOf(node, "/dashboard/streams", { cookie: visitor.cookie });
const unique = () => randomBytes(12).toString("hex");

/** One account with what its kinds need. It calls `hub`, and may be reused once a kind has been probed. */
export async function newWorker(hub, adminKey, name) {
  const account = await hub.account(name);
  const create = `app create --name Helper --redirect-uri ${CALLBACK} --rotate-refresh --allow-grant client_credentials`;

  async function admin(method, path, body) {
    const { status, json } = await hub.call(
      adminKey,
      `/admin/v1${path}`,
      body,
      { method },
    );
    assert.ok(status < 300, `${path}: ${JSON.stringify(json)}`);
    return json;
  }

  const worker = {
    hub,
    account,
    admin,
    createApp: (owner = account) => hub.cli(`${create} --account ${owner.id}`),
    visitor: await new Visitor(hub).signIn(account),
    stream: await hub.stream(account),
    dpopKey: await newAppKey(),
    newCustomer: (fields) =>
      admin("POST", "/accounts", { name: "Customer", ...fields }),
    newKey: (scopes = ["streams:read"]) =>
      admin("POST", `/accounts/${account.id}/keys`, {
        name: "Service",
        scopes,
      }),
    async oauth(app, endpoint, fields, expected = 200) {
      const reply = await hub.oauth(app, endpoint, fields);
      assert.equal(reply.status, expected, JSON.stringify(reply));
      return reply;
    },
    ownToken: (app, scope = "streams:read") =>
      worker.oauth(app, "token", { grant_type: "client_credentials", scope }),
    consent: (app = worker.app) => worker.visitor.tokens(app, "streams:read"),
  };
  worker.app = await worker.createApp();
  return worker;
}

async function editedKey({ admin, newKey }, changes) {
  const { id, key } = await newKey();
  return {
    probe: bearerProbe(key),
    revoke: () => admin("PATCH", `/keys/${id}`, changes),
    cleanUp: () => admin("DELETE", `/keys/${id}`),
  };
}

async function rolledKey({ admin, newCustomer }, kind, path) {
  const customer = await newCustomer();
  const { data } = await admin("GET", `/accounts/${customer.id}/keys`);
  const { id } = data.find((key) => key.kind === kind);

  return {
    probe: bearerProbe(customer[`${kind}_key`], path),
    revoke: () => admin("POST", `/keys/${id}/roll`, {}),
  };
}

async function followedStream({ account, hub }, method, changes) {
  const stream = await hub.stream(account);
  return {
    probe: feedProbe(account.publishable_key, stream),
    refusal: 404,
    async revoke() {
      const path = `/v2/streams/${stream}`;
      const { status } = await hub.call(account.secret_key, path, changes, {
        method,
      });
      assert.ok(status < 300, `${method} ${path}: ${status}`);
    },
  };
}

/** A developer in an account of its own, who has connected the worker's app. */
async function consentingMember({ admin, app, hub, newCustomer }, command) {
  const { id } = await newCustomer();
  const email = `${unique()}@example.com`;
  const { url } = await admin("POST", `/accounts/${id}/invitations`, {
    email,
    role: "developer",
  });
  const { pathname, search } = new URL(url);
  const visitor = new Visitor(hub);
  await visitor.submit(pathname + search, { password: unique() });

  const scope = "streams:read streams:write";
  const { access_token } = await visitor.tokens(app, scope);
  return {
    probe: bearerProbe(access_token),
    revoke: () => hub.cli(`${command} --account ${id} --email ${email}`),
  };
}

const secretProbe = (app) => async (node) =>
  (await node.oauth(app, "introspect", { token: "any" })).status;

/** They take only requests. */
export const CHEAP_KINDS = {
  "a secret key is rolled": (worker) => rolledKey(worker, "secret"),
  "a publishable key is rolled": (worker) =>
    rolledKey(worker, "publishable", `${CHECK}&allow=publishable`),
  "a key loses its scope": (worker) =>
    editedKey(worker, { scopes: ["account:read"] }),
  "a key is tied to other addresses": (worker) =>
    editedKey(worker, { allowed_ips: ["192.0.2.0/24"] }),
  "a stream is made private": (worker) =>
    followedStream(worker, "PATCH", { private: true }),
  "a stream is deleted": (worker) => followedStream(worker, "DELETE"),

  async "a key is revoked in the dashboard"({ newKey, visitor }) {
    const { id, key } = await newKey();
    return {
      probe: bearerProbe(key),
      revoke: () => visitor.submit(`${KEYS_PAGE}/${id}/revoke`),
    };
  },

  async "a key in its overlap loses its successor"({ admin, newKey }) {
    const { id, key } = await newKey();
    const next = await admin("POST", `/keys/${id}/roll`, { overlap: 3600 });
    return {
      probe: bearerProbe(key),
      revoke: () => admin("DELETE", `/keys/${next.id}`),
    };
  },

  async "an imported key is revoked"({ admin, hub }) {
    const key = `legacy-${unique()}`;
    const external_id = unique();
    await admin("POST", "/keys/import", [
      { external_id, key, scopes: "streams:read" },
    ]);
    const { json } = await hub.whoami(key);
    return {
      probe: bearerProbe(key),
      revoke: () => admin("DELETE", `/keys/${json.id}`),
    };
  },

  async "a subscriber token's key is revoked"({ admin, hub, newKey, stream }) {
    const { id, key } = await newKey(["reports:read"]);
    const { token } = await hub.create(key, "/v2/subscriber-tokens", {
      streams: [stream],
    });
    return {
      probe: bearerProbe(token, "/v2/auth/whoami"),
      revoke: () => admin("DELETE", `/keys/${id}`),
    };
  },

  async "a subscriber token's access token is revoked"(worker) {
    const { app, hub, oauth, ownToken, stream } = worker;
    const { access_token } = await ownToken(app, "reports:read");
    const { status, json } = await hub.call(
      access_token,
      "/v2/subscriber-tokens",
      { streams: [stream] },
    );

    // A retired signing key may have ended it already, which its own probe then shows.
    const token = status === 401 ? access_token : json.token;
    return {
      probe: bearerProbe(token, "/v2/auth/whoami"),
      revoke: () => oauth(app, "revoke", { token: access_token }),
    };
  },

  async "an account is disabled"({ admin, newCustomer }) {
    const { id, secret_key } = await newCustomer();
    return {
      probe: bearerProbe(secret_key),
      revoke: () => admin("PATCH", `/accounts/${id}`, { disabled: true }),
    };
  },

  async "an account is deleted"({ admin, newCustomer }) {
    const { id, secret_key } = await newCustomer();
    return {
      probe: bearerProbe(secret_key),
      revoke: () => admin("DELETE", `/accounts/${id}`),
    };
  },

  async "an account loses a scope"({ admin, newCustomer }) {
    const { id, secret_key } = await newCustomer({ scopes: ["invoices:read"] });
    return {
      probe: bearerProbe(secret_key, "/v2/auth/check?scope=invoices:read"),
      revoke: () => admin("PATCH", `/accounts/${id}`, { scopes: [] }),
    };
  },

  async "a portal session is ended"({ account, admin, hub }) {
    const path = `/accounts/${account.id}/portal-sessions`;
    const { pathname, search } = new URL(
      (await admin("POST", path, { user: "7", role: "viewer" })).url,
    );
    const visitor = new Visitor(hub);
    await visitor.request(pathname + search);
    return { probe: pageProbe(visitor), revoke: () => admin("DELETE", path) };
  },

  async "an access token is revoked"({ app, oauth, ownToken }) {
    const { access_token: token } = await ownToken(app);
    return {
      probe: bearerProbe(token),
      revoke: () => oauth(app, "revoke", { token }),
    };
  },

  async "a token bound to a key is revoked"({ app, dpopKey, hub, oauth }) {
    const { AUTH_URL, API_URL } = hub.settings;
    const response = await fetch(`${hub.url}/oauth/token`, {
      method: "POST",
      headers: { dpop: await dpopKey.proof("POST", `${AUTH_URL}/oauth/token`) },
      body: new URLSearchParams({
        ...app,
        grant_type: "client_credentials",
        scope: "streams:read",
      }),
    });
    const { access_token: token } = await response.json();

    const path = "/v2/auth/whoami";
    return {
      async probe(node) {
        const dpop = await dpopKey.proof("GET", API_URL + path, token);
        return statusOf(node, path, { authorization: `DPoP ${token}`, dpop });
      },
      revoke: () => oauth(app, "revoke", { token }),
    };
  },

  async "a refresh token is revoked"({ app, consent, oauth }) {
    const { access_token, refresh_token: token } = await consent();
    return {
      probe: bearerProbe(access_token),
      revoke: () => oauth(app, "revoke", { token }),
    };
  },

  async "a replaced refresh token is used again"({ app, consent, oauth }) {
    const { refresh_token } = await consent();
    const refresh = (status) =>
      oauth(
        app,
        "token",
        { grant_type: "refresh_token", refresh_token },
        status,
      );
    const { access_token } = await refresh(200);
    return { probe: bearerProbe(access_token), revoke: () => refresh(400) };
  },

  async "an authorization code is used again"({ app, oauth, visitor }) {
    const code = await visitor.code(app, "streams:read", CALLBACK);
    const fields = {
      grant_type: "authorization_code",
      code,
      redirect_uri: CALLBACK,
    };
    const { access_token } = await oauth(app, "token", fields);
    return {
      probe: bearerProbe(access_token),
      revoke: () => oauth(app, "token", fields, 400),
    };
  },

  async "an app is disconnected"({ app, consent, visitor }) {
    const { access_token } = await consent();
    const action = `${CONNECTED_PAGE}/${app.client_id}/disconnect`;
    return {
      probe: bearerProbe(access_token),
      revoke: () => visitor.submit(action, {}, CONNECTED_PAGE),
    };
  },
};

/** They start a command, hash a password, or end other workers' tokens too. */
export const COSTLY_KINDS = {
  async "a key is revoked by a command"({ hub, newKey }) {
    const { id, key } = await newKey();
    return {
      probe: bearerProbe(key),
      revoke: () => hub.cli(`key revoke ${id}`),
    };
  },

  async "an admin key is revoked"({ hub }) {
    const { id, key } = await hub.cli("admin-key create --name brief");
    return {
      probe: bearerProbe(key, "/admin/v1/accounts?limit=1"),
      revoke: () => hub.cli(`admin-key revoke ${id}`),
    };
  },

  async "an app is deleted"({ consent, createApp, visitor }) {
    const app = await createApp();
    const { access_token } = await consent(app);
    return {
      probe: bearerProbe(access_token),
      revoke: () => visitor.submit(`${APPS_PAGE}/${app.client_id}/delete`),
    };
  },

  async "an app's owner is disabled"({
    admin,
    consent,
    createApp,
    newCustomer,
  }) {
    const owner = await newCustomer();
    const { access_token } = await consent(await createApp(owner));
    return {
      probe: bearerProbe(access_token),
      revoke: () => admin("PATCH", `/accounts/${owner.id}`, { disabled: true }),
    };
  },

  async "an app starts to require DPoP"({ consent, createApp, visitor }) {
    const app = await createApp();
    const { access_token } = await consent(app);
    const page = `${APPS_PAGE}/${app.client_id}`;
    const fields = {
      name: "Helper",
      redirect_uri: CALLBACK,
      require_dpop: "on",
    };
    return {
      probe: bearerProbe(access_token),
      revoke: () => visitor.submit(page, fields),
    };
  },

  async "a publishable key is tied to other sites"({ hub, newCustomer }) {
    const { id, publishable_key } = await newCustomer();
    return {
      probe: bearerProbe(publishable_key, `${CHECK}&allow=publishable`),
      revoke: () =>
        hub.cli(`key origins --account ${id} --allow-origin https://a.example`),
    };
  },

  async "a client secret's overlap is ended"({ app, hub, visitor }) {
    const old = { ...app };
    const roll = `app roll-secret ${app.client_id} --overlap 3600`;
    app.client_secret = (await hub.cli(roll)).client_secret;

    const page = `${APPS_PAGE}/${app.client_id}`;
    return {
      probe: secretProbe(old),
      revoke: () => visitor.submit(`${page}/end-overlap`, {}, page),
    };
  },

  async "a client secret is rolled"({ app, hub }) {
    return {
      probe: secretProbe({ ...app }),
      async revoke() {
        app.client_secret = (
          await hub.cli(`app roll-secret ${app.client_id}`)
        ).client_secret;
      },
    };
  },

  "a member is removed": (worker) => consentingMember(worker, "member remove"),
  "a member's role is lowered": (worker) =>
    consentingMember(worker, "member add --role viewer"),

  async "another session is ended"({ account, hub, visitor }) {
    const other = await new Visitor(hub).signIn(account);
    return {
      probe: pageProbe(other),
      revoke: () =>
        visitor.submit(`${ACCOUNT_PAGE}/sessions`, {}, ACCOUNT_PAGE),
    };
  },

  async "a signing key is retired"({ app, hub, ownToken }) {
    const { access_token } = await ownToken(app);
    return {
      probe: bearerProbe(access_token),
      revoke: () => hub.cli("signing-key rotate --retire"),
      endsAllTokens: true,
    };
  },
};
