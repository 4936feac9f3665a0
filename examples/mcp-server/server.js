// An MCP server with no authentication code. The hub stands in front of it, and says who is calling.
import { createServer } from "node:http";
import { toNodeHandler } from "@modelcontextprotocol/node";
import { McpServer, createMcpHandler } from "@modelcontextprotocol/server";
import { z } from "zod";

/** @type {Map<string, string[]>} */
const notesByAccount = new Map();

/** @param {string} text @returns {{content: {type: "text", text: string}[]}} */
const answer = (text) => ({ content: [{ type: "text", text }] });

/** @param {string} account @returns {McpServer} */
function serverFor(account) {
  const server = new McpServer({ name: "notes", version: "1.0.0" });
  const notes = notesByAccount.get(account) ?? [];
  notesByAccount.set(account, notes);

  server.registerTool("list_notes", { description: "List your notes" }, () =>
    answer(notes.join("\n") || "You have no notes."),
  );
  server.registerTool(
    "add_note",
    {
      description: "Add a note",
      inputSchema: z.object({ text: z.string().max(1000) }),
    },
    ({ text }) => answer(`Added note ${notes.push(text)}.`),
  );

  return server;
}

// Keeping accounts apart is the service's own job.
const handle = toNodeHandler(
  createMcpHandler(({ requestInfo }) =>
    serverFor(requestInfo?.headers.get("x-auth-account") ?? ""),
  ),
);

// Only on loopback, since whoever reaches it directly can claim any account.
createServer(handle).listen(Number(process.env.PORT ?? 3000), "127.0.0.1");
