// An MCP client that knows only the server's address: node client.js URL TOOL [ARGUMENTS_AS_JSON]
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import {
  Client,
  StreamableHTTPClientTransport,
  UnauthorizedError,
} from "@modelcontextprotocol/client";

/** @typedef {import("@modelcontextprotocol/client").OAuthClientProvider} OAuthClientProvider */

const [url, name, input = "{}"] = process.argv.slice(2);
if (!name) {
  console.error("Usage: node client.js URL TOOL [ARGUMENTS_AS_JSON]");
  process.exit(2);
}

const state = randomUUID();
const callback = createServer((request, response) => {
  const { searchParams } = new URL(request.url ?? "", "http://callback");
  if (searchParams.get("state") !== state) return response.writeHead(404).end();

  response.end("You can return to the terminal.", () =>
    callback.emit("answer", searchParams),
  );
});
await once(callback.listen(0, "127.0.0.1"), "listening");
const { port } = /** @type {import("node:net").AddressInfo} */ (
  callback.address()
);
const redirectUrl = `http://127.0.0.1:${port}/callback`;

// A real client keeps these between runs.
const saved = new Map();

/** @type {OAuthClientProvider} */
const authProvider = {
  redirectUrl,
  clientMetadata: {
    client_name: "Notes in a terminal",
    redirect_uris: [redirectUrl],
    token_endpoint_auth_method: "none",
  },
  state: () => state,
  clientInformation: () => saved.get("client"),
  saveClientInformation: (client) => void saved.set("client", client),
  tokens: () => saved.get("tokens"),
  saveTokens: (tokens) => void saved.set("tokens", tokens),
  codeVerifier: () => saved.get("verifier"),
  saveCodeVerifier: (verifier) => void saved.set("verifier", verifier),
  discoveryState: () => saved.get("discovery"),
  saveDiscoveryState: (discovery) => void saved.set("discovery", discovery),
  redirectToAuthorization: (address) => console.log(`Open ${address}`),
};

/** Starts again after each consent: the first, and any that the tool needs besides. @returns {Promise<unknown>} */
async function callTool() {
  const client = new Client({ name: "notes-terminal", version: "1.0.0" });
  const transport = new StreamableHTTPClientTransport(new URL(url), {
    authProvider,
  });

  try {
    await client.connect(transport);
    return (await client.callTool({ name, arguments: JSON.parse(input) }))
      .content;
  } catch (error) {
    if (!(error instanceof UnauthorizedError)) throw error;

    const [answer] = await once(callback, "answer");
    await transport.finishAuth(answer);
    return await callTool();
  } finally {
    await client.close();
  }
}

console.log(await callTool());
callback.close().closeAllConnections();
