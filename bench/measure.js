// Making load, taking medians and printing rows.
import { execFile } from "node:child_process";
import { promisify } from "node:util";

/** How many measured runs each median is taken from. */
export const ROUNDS = Number(process.env.ROUNDS ?? 9);
/** Seconds for each run. */
export const DURATION = Number(process.env.DURATION ?? 2);

/** @typedef {{rate: number, p99: number, rates?: number[]}} Result requests a second, milliseconds, and each round's rate */

/**
 * Puts load on `url`. `shape` goes to load.lua, which makes the requests from it.
 * A refused or broken request fails the benchmark, since refusing is cheaper than working,
 * unless `refusals` says that refusals are what is measured.
 * @param {string} url
 * @param {{
 *   key?: string, shape?: (string | number)[], connections?: number, seconds?: number,
 *   refusals?: boolean
 * }} [options]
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
  const { stdout } = await promisify(execFile)("wrk", args);

  const lastLine = stdout.trim().split("\n").at(-1);
  const result = JSON.parse(lastLine);
  if (result.broken || Boolean(result.refused) !== refusals) {
    throw new Error(`${url}: ${JSON.stringify(result)}`);
  }
  return result;
}

/** @param {number[]} numbers @returns {number} */
export function median(numbers) {
  return numbers.toSorted((a, b) => a - b)[Math.floor(numbers.length / 2)];
}

/**
 * Takes the measurements one after another in each round, so that a drifting machine affects all
 * alike. The first round only warms up.
 * @param {Record<string, () => Promise<Result>>} measurements
 * @param {number} [counted] how many rounds follow it
 * @returns {Promise<Record<string, Result>>}
 */
export async function alternate(measurements, counted = ROUNDS) {
  const rounds = [];
  while (rounds.length <= counted) {
    const round = {};
    for (const [name, measure] of Object.entries(measurements)) {
      round[name] = await measure();
    }
    rounds.push(round);
  }

  const medians = {};
  for (const name of Object.keys(measurements)) {
    const results = rounds.slice(1).map((round) => round[name]);
    medians[name] = {
      rate: median(results.map(({ rate }) => rate)),
      p99: median(results.map(({ p99 }) => p99)),
      rates: results.map(({ rate }) => rate),
    };
  }
  return medians;
}

/**
 * The median milliseconds of some repeats.
 * @param {() => Promise<unknown>} work
 * @param {number} repeats
 */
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
  const perSecond = `${Math.round(rate).toLocaleString("en")}/s`;
  return p99 ? `${perSecond}, p99 ${p99.toFixed(1)} ms` : perSecond;
}

/**
 * Prints a row of the table.
 * @param {string} work
 * @param {string} figure
 * @param {[string, boolean]} [target] its wording, and whether it was met
 */
export function row(work, figure, target) {
  let verdict = "";
  if (target) {
    const [wording, met] = target;
    verdict = `${wording}: ${met ? "met" : "MISSED"}`;
  }
  console.log(`| ${work} | ${figure} | ${verdict} |`);
}

/**
 * Prints a row that compares a rate with a baseline's.
 * @param {string} work
 * @param {Result} result
 * @param {Result} baseline
 * @param {number} [least] the target for the ratio
 * @param {number} [longestP99] a further target, in milliseconds
 */
export function ratioRow(work, result, baseline, least, longestP99) {
  // Round by round, since the machine's speed drifts.
  const ratios = result.rates.map(
    (rate, round) => rate / baseline.rates[round],
  );
  const ratio = median(ratios);
  const range = [Math.min(...ratios), Math.max(...ratios)].map((each) =>
    each.toFixed(2),
  );

  let target;
  if (least && longestP99) {
    const met = ratio >= least && result.p99 < longestP99;
    target = [`${least}, p99 under ${longestP99} ms`, met];
  } else if (least) {
    target = [`${least}`, ratio >= least];
  }
  row(
    work,
    `${speed(result)}; ratio ${ratio.toFixed(2)} (${range.join(" to ")})`,
    target,
  );
}
