// A form with `data-challenge` asks the device for a passkey before it is sent.

/** @param {string} text base64url */
function decode(text) {
  const binary = atob(text.replaceAll("-", "+").replaceAll("_", "/"));
  return Uint8Array.from(binary, (character) => character.charCodeAt(0));
}

/** @param {ArrayBuffer} buffer */
function encode(buffer) {
  const base64 = btoa(String.fromCharCode(...new Uint8Array(buffer)));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/**
 * Makes a passkey if the options name a user, and otherwise uses one.
 * @param {Record<string, any>} options as JSON
 * @returns {Promise<PublicKeyCredential>}
 */
function askDevice(options) {
  const publicKey = { ...options, challenge: decode(options.challenge) };
  if (!options.user) return navigator.credentials.get({ publicKey });

  publicKey.user = { ...options.user, id: decode(options.user.id) };
  publicKey.excludeCredentials = options.excludeCredentials?.map((known) => ({
    ...known,
    id: decode(known.id),
  }));
  return navigator.credentials.create({ publicKey });
}

/** @param {PublicKeyCredential} credential */
function toJson({ id, rawId, type, response }) {
  const parts = {};
  for (const name of [
    "attestationObject",
    "authenticatorData",
    "clientDataJSON",
    "signature",
    "userHandle",
  ]) {
    if (response[name]) parts[name] = encode(response[name]);
  }

  return JSON.stringify({ id, rawId: encode(rawId), type, response: parts });
}

/** @param {HTMLFormElement} form */
async function answerAndSend(form) {
  const reply = await fetch(form.dataset.challenge);

  // The session or its proof has lapsed, and the page itself leads to the remedy.
  if (reply.redirected) return location.reload();

  const { options, ticket } = await reply.json();
  form.elements.ticket.value = ticket;
  form.elements.credential.value = toJson(await askDevice(options));
  form.submit();
}

for (const form of document.querySelectorAll("form[data-challenge]")) {
  const button = form.querySelector("button");
  const failure = form.querySelector("[role=alert]");

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    failure.hidden = true;
    button.disabled = true;

    try {
      await answerAndSend(form);
    } catch {
      failure.hidden = false;
      button.disabled = false;
    }
  });

  // Back would otherwise show the page as it was left.
  addEventListener("pageshow", () => (button.disabled = false));
}
