// Better Auth's API-key plugin on SQLite in WAL mode, behind Node's bare HTTP server. Like the hub's, its rate limit
// is raised but still evaluated. Arguments: the port, and a folder for the database and the key.
import { randomBytes } from "node:crypto";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { apiKey } from "@better-auth/api-key";
import { betterAuth } from "better-auth";
import { getMigrations } from "better-auth/db/migration";
import Database from "better-sqlite3";

const [port, folder] = process.argv.slice(2);
const database = new Database(`${folder}/better-auth.db`);
database.pragma("journal_mode = WAL");
const options = {
  database,
  baseURL: `http://127.0.0.1:${port}`,
  secret: randomBytes(32).toString("hex"),
  telemetry: { enabled: false },
  emailAndPassword: { enabled: true },
  plugins: [apiKey({ rateLimit: { maxRequests: 1e9, timeWindow: 1000 } })],
};
await (await getMigrations(options)).runMigrations();
const auth = betterAuth(options);
const { user } = await auth.api.signUpEmail({
  body: {
    name: "Bench",
    email: "bench@example.com",
    password: randomBytes(16).toString("hex"),
  },
});
const permissions = { streams: ["read"] };
writeFileSync(
  `${folder}/key`,
  (await auth.api.createApiKey({ body: { userId: user.id, permissions } })).key,
);

createServer(async (request, response) => {
  const { valid } = await auth.api.verifyApiKey({
    body: { key: request.headers.authorization?.slice(7) ?? "", permissions },
  });
  response.writeHead(valid ? 200 : 401).end();
}).listen(Number(port), "127.0.0.1");
