// Certificates for loopback, and an https server that uses one.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:https";
import { atEnd, run, scratchFolder } from "./processes.js";

/** Self-signed, for 127.0.0.1. A hub trusts it if it is started with its `trust`. */
export async function newCertificate(name = "own") {
  const folder = scratchFolder();
  const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=${name} -keyout key.pem -out cert.pem
    -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE`;
  await run("openssl", request.split(/\s+/), { cwd: folder });

  return {
    key: readFileSync(`${folder}/key.pem`),
    cert: readFileSync(`${folder}/cert.pem`),
    trust: ["env", `SSL_CERT_FILE=${folder}/cert.pem`],
  };
}

/** Serves its `pages` by path: an object as JSON, and a function as a handler. `requests` has the paths asked for. */
export async function publisher({ key, cert }) {
  const site = { pages: {}, requests: [] };
  const server = createServer({ key, cert }, (request, response) => {
    site.requests.push(request.url);

    const page = site.pages[request.url];
    if (typeof page === "function") return page(request, response);
    response
      .writeHead(page ? 200 : 404, { "content-type": "application/json" })
      .end(JSON.stringify(page));
  });

  await once(server.listen(0, "127.0.0.1"), "listening");
  atEnd(() => server.close().closeAllConnections());
  return Object.assign(site, {
    url: `https://127.0.0.1:${server.address().port}`,
  });
}
