// An invoicing API with no credential code. The hub stands in front of it, and says who is calling.
import { EventEmitter } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";

/** @typedef {import("node:http").IncomingMessage} Request */
/** @typedef {import("node:http").ServerResponse} Response */

/** @type {{account: string, number: number, amount: number}[]} */
const invoices = [];
/** Each event is named after its account. */
const issued = new EventEmitter().setMaxListeners(0);

/** @param {Response} response @param {number} status @param {unknown} body */
function reply(response, status, body) {
  response.writeHead(status, { "content-type": "application/json" });
  response.end(JSON.stringify(body));
}

/** @param {string} account @param {Request} request @param {Response} response */
async function issue(account, request, response) {
  const body = await json(request).catch(() => undefined);
  if (!Number.isInteger(body?.amount)) {
    return reply(response, 400, { error: "amount must be a whole number" });
  }

  const invoice = { account, number: invoices.length + 1, amount: body.amount };
  invoices.push(invoice);
  issued.emit(account, invoice);
  reply(response, 201, invoice);
}

/** The hub closes this stream when its key ends. @param {string} account @param {Response} response */
function follow(account, response) {
  /** @param {unknown} invoice */
  const send = (invoice) =>
    response.write(`data: ${JSON.stringify(invoice)}\n\n`);

  response
    .writeHead(200, { "content-type": "text/event-stream" })
    .flushHeaders();
  issued.on(account, send);
  response.on("close", () => issued.off(account, send));
}

const server = createServer((request, response) => {
  const route = `${request.method} ${request.url}`;
  if (route === "GET /health") return reply(response, 200, { ok: true });

  // Keeping accounts apart is the service's own job. A browser's preflight comes with no account.
  const account = String(request.headers["x-auth-account"] ?? "");
  if (!account) return reply(response, 403, { error: "no account" });

  if (route === "POST /invoices") return issue(account, request, response);
  if (route === "GET /invoices/events") return follow(account, response);
  if (route === "GET /invoices") {
    return reply(
      response,
      200,
      invoices.filter((invoice) => invoice.account === account),
    );
  }
  reply(response, 404, { error: "no such route" });
});

// Only on loopback, since whoever reaches it directly can claim any account.
server.listen(Number(process.env.PORT ?? 3000), "127.0.0.1");
