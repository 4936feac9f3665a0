// Looks into a hub's database with the engine's own client. It knows no table's columns, since those may change.
import { join } from "node:path";
import { run } from "../../support/processes.js";

/** @typedef {import("./upgradable-hub.js").UpgradableHub} Hub */

/**
 * @param {Hub} hub
 * @param {string} sql a query for one column
 * @returns {Promise<string[]>}
 */
async function select({ settings }, sql) {
  const output = settings.DATABASE_URL
    ? await run("psql", [
        settings.DATABASE_URL,
        "--no-psqlrc",
        "-At",
        "-c",
        sql,
      ])
    : await run("sqlite3", [
        "-init",
        "/dev/null",
        join(settings.DATA_DIR, "elektrohub.db"),
        sql,
      ]);

  return output.trim().split("\n");
}

/**
 * @param {Hub} hub
 * @returns {Promise<Record<string, number>>} the number of rows in each table
 */
export async function rowCounts(hub) {
  const tables = await select(
    hub,
    hub.settings.DATABASE_URL
      ? "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"
      : "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite_%'",
  );

  const queries = tables.map(
    (table) => `SELECT '${table} ' || COUNT(*) FROM ${table}`,
  );
  const rows = await select(hub, queries.join(" UNION ALL "));

  return Object.fromEntries(
    rows
      .map((row) => row.split(" "))
      .map(([table, count]) => [table, Number(count)]),
  );
}
