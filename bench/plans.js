// How closely a plan's limits hold over three nodes, in real time.
import { setTimeout as sleep } from "node:timers/promises";
import { row } from "./measure.js";
import { Hub } from "./servers.js";

const RATE = 100;
const QUOTA = 1500;
const SECONDS = 10;
const CHECK = "/v2/auth/check?scope=account:read";

/**
 * Sends `perSecond` checks a second to the nodes in turn. Resolves to how many were accepted.
 * @param {Hub[]} nodes @param {string[]} keys @param {number} perSecond
 * @returns {Promise<number>}
 */
async function offer(nodes, keys, perSecond) {
  /** @param {number} turn @returns {Promise<boolean>} */
  async function check(turn) {
    const response = await fetch(nodes[turn % nodes.length].url + CHECK, {
      headers: { authorization: `Bearer ${keys[turn % keys.length]}` },
    });
    const text = await response.text();
    if (!response.ok && response.status !== 429) throw new Error(text);
    return response.ok;
  }

  const started = performance.now();
  const replies = [];
  while (replies.length < perSecond * SECONDS) {
    const elapsed = Math.min((performance.now() - started) / 1000, SECONDS);
    while (replies.length < elapsed * perSecond) {
      replies.push(check(replies.length));
    }
    await sleep(5);
  }

  return (await Promise.all(replies)).filter(Boolean).length;
}

/** @param {Hub} hub @param {string} database */
export async function plans(hub, database) {
  // Several nodes need PostgreSQL.
  if (database !== "PostgreSQL") return;

  await hub.stop();
  hub.configure(
    `[plans.rate]\nrate_limit = ${RATE}\n[plans.quota]\nmax_requests = ${QUOTA}`,
  );
  const nodes = [await hub.start()];
  while (nodes.length < 3) {
    nodes.push(await Object.assign(new Hub(), { env: hub.env }).start());
  }
  const admin = hub.cli("admin-key create --name bench").key;

  /** Five keys of a new account. @param {string} plan @returns {Promise<string[]>} */
  async function keysOn(plan) {
    const { id } = await hub.call(
      "/admin/v1/accounts",
      { name: plan, plan },
      admin,
    );
    const create = () =>
      hub.call(
        `/admin/v1/accounts/${id}/keys`,
        { name: "k", scopes: ["account:read"] },
        admin,
      );

    const created = await Promise.all(Array.from({ length: 5 }, create));
    return created.map(({ key }) => key);
  }

  /** @param {string} traffic @param {Hub[]} targets @param {string[]} keys */
  async function rateRow(traffic, targets, keys) {
    const share = (await offer(targets, keys, 6 * RATE)) / (RATE * SECONDS);
    row(`a plan's rate, ${traffic}: the share accepted`, share.toFixed(2), [
      "0.75 to 1.25",
      Math.abs(share - 1) <= 0.25,
    ]);
  }

  for (const [traffic, targets] of [
    ["even traffic", nodes],
    ["all on one node", [nodes[1]]],
  ]) {
    await rateRow(traffic, targets, await keysOn("rate"));

    const accepted = await offer(targets, await keysOn("quota"), 300);
    const overshoot = (accepted - QUOTA) / 300;
    row(
      `a plan's quota, ${traffic}: seconds of traffic too many`,
      overshoot.toFixed(1),
      ["0 to 3", overshoot >= 0 && overshoot <= 3],
    );
  }

  // Nodes stop following an account after ten quiet seconds.
  const keys = await keysOn("rate");
  for (const node of nodes) await node.call(CHECK, undefined, keys[0]);
  await sleep(11_000);
  await rateRow("after a quiet spell", nodes, keys);

  const within = await offer(nodes, await keysOn("rate"), 0.8 * RATE);
  const refused = 0.8 * RATE * SECONDS - within;
  row("refused at 0.8 of a plan's rate", `${refused}`, ["0", refused === 0]);
}
