import assert from "node:assert/strict";
import { eventually } from "../../../support/processes.js";
import { staysTheSame } from "../helpers.js";

const COUNTER = { energy: { kind: "counter", unit: "kWh" } };

const READINGS = [100, 110, 130].map((energy, index) => ({
  time: `2026-03-0${index + 1}T00:00:00Z`,
  values: { energy, voltage: 229.8 + index },
}));

/** @type {import("../helpers.js").Fill} */
export async function fill(hub) {
  const owner = await hub.account("meters");
  const key = owner.secret_key;
  const dailyReports = (stream) => `/v2/reports?stream=${stream}&period=day`;

  async function streamWithReadings(settings) {
    const stream = await hub.stream(owner, settings);
    await hub.create(key, `/v2/streams/${stream}/records`, READINGS);

    return stream;
  }

  async function totalEnergy(stream) {
    const { data } = await hub.read(
      key,
      `/v2/reports?stream=${stream}&period=month`,
    );
    return data[0].fields.energy.total;
  }

  const meter = await streamWithReadings({
    name: "Счётчик ⚡",
    description: "In the cellar",
    timezone: "Europe/Berlin",
    metadata: { serial: "A-17" },
    fields: COUNTER,
  });
  const draft = await hub.create(key, `/v2/streams/${meter}/records`, {
    values: { n: 1 },
    status: "draft",
  });

  // Reported once, so that its days are cached when the next record comes.
  const growing = await streamWithReadings({ fields: COUNTER });
  assert.equal(await totalEnergy(growing), 30);

  // Never reported, so that today's binary has to index the counter.
  const declaredLate = await streamWithReadings({ private: true });
  await hub.call(
    key,
    `/v2/streams/${declaredLate}`,
    { fields: COUNTER },
    { method: "PATCH" },
  );

  const deleted = await streamWithReadings();
  await hub.call(key, `/v2/streams/${deleted}`, undefined, {
    method: "DELETE",
  });

  // The reader has seen the first record, and misses the second.
  const followed = await hub.stream(owner);
  const feed = await hub.follow(key, followed);
  await hub.publish(owner, followed, 1);
  await eventually(
    "the first event",
    () => feed.numbers().length === 1 && feed.text.endsWith("\n\n"),
  );
  const position = [...feed.text.matchAll(/^id: ?(.+)$/gm)].at(-1)[1];
  await hub.publish(owner, followed, 2);

  const { token } = await hub.create(
    owner.publishable_key,
    "/v2/subscriber-tokens",
    { streams: [followed], ttl: 3600 },
  );
  const { next_cursor } = await hub.read(
    key,
    `/v2/streams/${meter}/records?limit=1`,
  );

  return {
    "streams are listed as before": await staysTheSame(hub, key, "/v2/streams"),
    "private streams stay hidden": await staysTheSame(
      hub,
      owner.publishable_key,
      "/v2/streams",
    ),
    "records are listed as before": await staysTheSame(
      hub,
      key,
      `/v2/streams/${meter}/records`,
    ),
    "a cursor leads on": await staysTheSame(
      hub,
      key,
      `/v2/streams/${meter}/records?cursor=${next_cursor}`,
    ),
    "a counter's reports are as before": await staysTheSame(
      hub,
      key,
      dailyReports(meter),
    ),
    "a draft is as before": await staysTheSame(
      hub,
      key,
      `/v2/records/${draft.id}`,
    ),

    async "a draft is hidden until it is published"() {
      const path = `/v2/records/${draft.id}`;
      assert.equal(
        (await hub.call(owner.publishable_key, path)).code,
        "not_found",
      );

      await hub.call(key, `${path}/publish`, undefined, { method: "POST" });

      assert.equal(
        (await hub.read(owner.publishable_key, path)).status,
        "published",
      );
    },

    async "a stored record is known as a duplicate"() {
      const { json } = await hub.call(
        key,
        `/v2/streams/${meter}/records`,
        READINGS,
      );

      assert.equal(json.duplicates, READINGS.length);
    },

    async "a counter counts on from its stored readings"() {
      await hub.create(key, `/v2/streams/${growing}/records`, {
        time: "2026-03-03T12:00:00Z",
        values: { energy: 135 },
      });

      assert.equal(await totalEnergy(growing), 35);
    },

    async "a counter that was declared after its records is reported"() {
      assert.equal(await totalEnergy(declaredLate), 30);
    },

    async "a deleted stream stays deleted"() {
      assert.equal(
        (await hub.call(key, `/v2/streams/${deleted}`)).code,
        "not_found",
      );
    },

    async "a feed resumes from its position"() {
      const resumed = await hub.follow(token, followed, {
        "last-event-id": position,
      });
      await hub.publish(owner, followed, 3);
      await eventually("the new event", () => resumed.numbers().includes(3));

      assert.deepEqual(resumed.numbers(), [2, 3]);
    },
  };
}
