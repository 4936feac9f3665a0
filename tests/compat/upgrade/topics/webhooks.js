import assert from "node:assert/strict";
import { Webhook } from "standardwebhooks";
import { Visitor } from "../../../support/hub.js";
import { eventually, serve } from "../../../support/processes.js";
import { assertKept, createApp, staysTheSame } from "../helpers.js";

const EVENTS = ["stream.created"];

/**
 * A receiver that notes every attempt, and answers with the status that `statusFor` gives, if it gives one.
 * @param {(attempts: number) => number | undefined} statusFor
 * @returns {Promise<{ url: string, attempts: { headers: object, body: string, status?: number }[] }>}
 */
async function openReceiver(statusFor = () => 204) {
  const attempts = [];
  const url = await serve(({ headers }, response, body) => {
    const status = statusFor(attempts.length);
    attempts.push({ headers, body: String(body), status });

    if (status) response.writeHead(status).end();
  });

  return { url, attempts };
}

/** @type {import("../helpers.js").Fill} */
export async function fill(hub) {
  const releasedProcess = hub.process;

  async function subscribe(token, receiver) {
    const created = await hub.create(token, "/v2/webhooks", {
      url: receiver.url,
      events: EVENTS,
    });
    return {
      ...created,
      receiver,
      log: `/v2/webhooks/${created.id}/deliveries`,
    };
  }

  function latestDelivery(account, webhook, what, isWanted) {
    return eventually(what, async () => {
      const [latest] = (await hub.read(account.secret_key, webhook.log)).data;
      return latest && isWanted(latest) && latest;
    });
  }

  const delivered = (account, webhook) =>
    latestDelivery(
      account,
      webhook,
      "a delivery",
      ({ status }) => status === "delivered",
    );

  /** Causes an event, and resolves to its data once the signature is verified with the release's secret. */
  async function nextEvent(account, webhook) {
    const stream = await hub.stream(account, { name: "After" });
    const { body, headers } = await eventually("an attempt", () =>
      webhook.receiver.attempts.find((attempt) =>
        attempt.body.includes(stream),
      ),
    );

    return new Webhook(webhook.secret).verify(body, headers).data;
  }

  const owner = await hub.account("hooks");
  const byKey = await subscribe(owner.secret_key, await openReceiver());
  const gone = await subscribe(owner.secret_key, await openReceiver(() => 410));

  // This grant may not read streams, so its webhook hears only their ids.
  const app = await createApp(hub, owner);
  const visitor = await new Visitor(hub).signIn(owner);
  const grant = await visitor.tokens(app, "webhooks:read webhooks:write");
  const byGrant = await subscribe(grant.access_token, await openReceiver());

  await hub.stream(owner, { name: "Before" });
  await delivered(owner, byKey);
  await delivered(owner, byGrant);
  await latestDelivery(
    owner,
    gone,
    "a failure",
    ({ status }) => status === "failed",
  );

  // A webhook's reply holds its secret, so only a stored reply can give it again.
  const repeater = await hub.account("repeater");
  const repeatable = (events) =>
    hub.call(
      repeater.secret_key,
      "/v2/webhooks",
      { url: byKey.url, events },
      { headers: { "idempotency-key": "once" } },
    );
  const firstReply = await repeatable(EVENTS);
  assert.equal(firstReply.status, 201);

  // The release's retries get no answer: a second failure would put the next attempt off for half a minute.
  const failing = await openReceiver((attempts) => {
    if (attempts === 0) return 500;
    return hub.process === releasedProcess ? undefined : 204;
  });
  const waiter = await hub.account("pending");
  const retried = await subscribe(waiter.secret_key, failing);
  await hub.stream(waiter, { name: "Pending" });
  await latestDelivery(
    waiter,
    retried,
    "a first attempt",
    ({ attempts }) => attempts === 1,
  );

  return {
    "webhooks are listed as before, a disabled one too": await staysTheSame(
      hub,
      owner.secret_key,
      "/v2/webhooks",
    ),
    "an app sees only its own webhook": await staysTheSame(
      hub,
      grant.access_token,
      "/v2/webhooks",
    ),
    "a delivered event is listed as before": await staysTheSame(
      hub,
      owner.secret_key,
      byKey.log,
    ),
    "a failed event is listed as before": await staysTheSame(
      hub,
      owner.secret_key,
      gone.log,
    ),

    async "a pending delivery arrives with its id, its body and a good signature"() {
      await delivered(waiter, retried);
      const [first] = failing.attempts;
      const last = failing.attempts.at(-1);

      assert.equal(last.headers["webhook-id"], first.headers["webhook-id"]);
      assert.equal(last.body, first.body);
      assert.equal(
        new Webhook(retried.secret).verify(last.body, last.headers).data.name,
        "Pending",
      );
    },

    async "a delivered event is not sent again"() {
      assert.equal(byKey.receiver.attempts.length, 1);
    },

    async "a key's webhook signs new events with its secret"() {
      assert.equal((await nextEvent(owner, byKey)).name, "After");
    },

    async "a grant's webhook signs new events, and tells no more than the grant may read"() {
      assert.deepEqual(Object.keys(await nextEvent(owner, byGrant)), ["id"]);
    },

    async "a grant's webhook ends with its grant"() {
      await hub.oauth(app, "revoke", { token: grant.refresh_token });

      assert.equal(
        (await hub.call(owner.secret_key, byGrant.log)).code,
        "not_found",
      );
    },

    async "a roll knows which webhooks the old key made"() {
      const { webhooks } = await hub.cli(
        `key roll --account ${waiter.email} --kind secret`,
      );

      assertKept(webhooks, [{ id: retried.id }]);
    },

    async "an idempotent reply is given again"() {
      const reply = await repeatable(EVENTS);

      assert.equal(reply.headers.get("idempotent-replayed"), "true");
      assert.deepEqual(reply.json, firstReply.json);
    },

    async "an idempotency key stays bound to its request"() {
      assert.equal((await repeatable(["stream.deleted"])).code, "conflict");
    },
  };
}
