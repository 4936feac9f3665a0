// Making load, taking medians and printing rows.
import { execFile } from "node:child_process";
import { promisify } from "node:util";

export const ROUNDS = Number(process.env.ROUNDS ?? 7);
export const DURATION = Number(process.env.DURATION ?? 2);

/** @typedef {{rate: number, p99: number}} Result */

/**
 * A refused or broken request fails the benchmark, since refusing is cheaper than working.
 * @param {string} url
 * @param {{key?: string, shape?: (string | number)[], connections?: number, seconds?: number, refusals?: boolean}} [options]
 * @returns {Promise<Result>}
 */
export async function wrk(
  url,
  {
    key,
    shape = [],
    connections = 64,
    seconds = DURATION,
    refusals = false,
  } = {},
) {
  const header = key ? ["-H", `Authorization: Bearer ${key}`] : [];
  const args = [
    "-t1",
    `-c${connections}`,
    `-d${seconds}s`,
    "--timeout",
    "30s",
    ...header,
    "-s",
    "bench/load.lua",
    url,
    "--",
    ...shape.map(String),
  ];
  const result = JSON.parse(
    (await promisify(execFile)("wrk", args)).stdout.trim().split("\n").at(-1),
  );
  if (result.broken || Boolean(result.refused) !== refusals)
    throw new Error(`${url}: ${JSON.stringify(result)}`);
  return result;
}

/** @param {number[]} numbers @returns {number} */
export function median(numbers) {
  return numbers.toSorted((a, b) => a - b)[Math.floor(numbers.length / 2)];
}

/**
 * Runs the contestants in turn, one unmeasured round first, so that a drifting machine affects all alike.
 * @param {Record<string, () => Promise<Result>>} contestants
 * @returns {Promise<Record<string, Result>>}
 */
export async function alternate(contestants) {
  const rounds = [];
  for (let round = 0; round <= ROUNDS; round += 1) {
    rounds.push({});
    for (const [name, measure] of Object.entries(contestants))
      rounds[round][name] = await measure();
  }
  const middle = (name, field) =>
    median(rounds.slice(1).map((round) => round[name][field]));
  return Object.fromEntries(
    Object.keys(contestants).map((name) => [
      name,
      { rate: middle(name, "rate"), p99: middle(name, "p99") },
    ]),
  );
}

/** The median milliseconds of some repeats. @param {() => Promise<unknown>} work @param {number} repeats */
export async function timed(work, repeats) {
  const times = [];
  while (times.length < repeats) {
    const started = performance.now();
    await work();
    times.push(performance.now() - started);
  }
  return median(times);
}

/** @param {Result} result @returns {string} */
export function speed({ rate, p99 }) {
  return `${Math.round(rate).toLocaleString("en")}/s${p99 ? `, p99 ${p99.toFixed(1)} ms` : ""}`;
}

/** @param {string} work @param {string} figure @param {[string, boolean]} [target] */
export function row(work, figure, target) {
  console.log(
    `| ${work} | ${figure} | ${target ? `${target[0]}: ${target[1] ? "met" : "MISSED"}` : ""} |`,
  );
}

/** @param {string} work @param {Result} result @param {Result} baseline @param {number} [least] @param {number} [longestP99] */
export function ratioRow(work, result, baseline, least, longestP99) {
  const ratio = result.rate / baseline.rate;
  const target = least && [
    `${least}${longestP99 ? `, p99 under ${longestP99} ms` : ""}`,
    ratio >= least && !(result.p99 >= longestP99),
  ];
  row(work, `${speed(result)}; ratio ${ratio.toFixed(2)}`, target);
}
