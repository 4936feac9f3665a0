import assert from "node:assert/strict";
import { Visitor } from "../../../support/hub.js";
import { createApp } from "../helpers.js";

/**
 * The log's rows, as HTML.
 * @param {Visitor} visitor
 * @returns {Promise<string[]>}
 */
async function rowsOfLog(visitor) {
  const { text } = await visitor.request("/dashboard/settings/security-log");
  return text
    .match(/<tr[ >].*?<\/tr>/gs)
    .filter((row) => row.includes("<time"));
}

/**
 * What a row of the released page says: the event, its detail, its address if it has one, and its exact time.
 * @param {string} row
 * @returns {string[]}
 */
function factsOf(row) {
  const texts = [...row.matchAll(/<(?:strong|small|code)>([^<]+)</g)].map(
    (match) => match[1],
  );
  return [...texts, /datetime="([^"]+)"/.exec(row)[1]];
}

/** @type {import("../helpers.js").Fill} */
export async function fill(hub) {
  const owner = await hub.account("audited");
  await hub.cli(
    `key create --account ${owner.email} --name Exporter --scope streams:read`,
  );
  await hub.cli(`key roll --account ${owner.email} --kind secret`);

  const visitor = await new Visitor(hub).signIn(owner);
  await visitor.tokens(await createApp(hub, owner), "streams:read");

  const events = (await rowsOfLog(visitor)).map(factsOf);
  assert.equal(events.length, 6);

  return {
    // Only that each row still says what it said, so that the page may gain columns.
    async "the security log shows every event, in order"() {
      const rows = await rowsOfLog(visitor);
      const found = events.map((facts, index) =>
        facts.filter((fact) => rows[index]?.includes(fact)),
      );

      assert.deepEqual(found, events);
    },
  };
}
