// Sends a file for its preview whenever it or a choice changes, and then for its import.

const PROGRESS_INTERVAL = 300;

const form = document.getElementById("upload");
const fileInput = document.getElementById("file");
const progress = document.getElementById("progress");
const failure = document.getElementById("failure");
const words = form.dataset;

let isBusy = false;
/** Something changed while the last preview was on its way. */
let isOutdated = false;

/** @param {string} text @param {number | null} [done] from 0 to 1, if that is known */
function showProgress(text, done) {
  const [label, bar] = progress.children;
  progress.hidden = false;
  if (label.textContent !== text) label.textContent = text;

  if (typeof done === "number") bar.value = done;
  else bar.removeAttribute("value");
}

/** @param {string} text */
function showFailure(text) {
  failure.textContent = text;
  failure.hidden = false;
  failure.scrollIntoView({ block: "nearest" });
}

/**
 * Not `fetch`, which reports no progress of what it sends.
 * @param {URLSearchParams} fields @param {File} file @param {string} waitingText
 * @returns {Promise<XMLHttpRequest>}
 */
function post(fields, file, waitingText) {
  const request = new XMLHttpRequest();
  request.open("POST", `${words.source}/upload`);
  request.setRequestHeader("Content-Type", "application/octet-stream");
  request.responseType = "document";

  showProgress(words.sending, 0);
  request.upload.onprogress = ({ loaded, total }) =>
    showProgress(words.sending, loaded / total);
  request.upload.onload = () => showProgress(waitingText);

  return new Promise((resolve) => {
    request.onloadend = () => resolve(request);
    request.send(new Blob([`${fields}\n`, file]));
  });
}

/** @param {XMLHttpRequest} request @returns {string} */
function causeOfFailure({ response, status }) {
  const ownMessage = response?.querySelector(
    ".centered > .card > p",
  )?.textContent;
  return ownMessage ?? (status === 413 ? words.proxySize : words.failed);
}

/** @param {Element} columns @returns {string} */
function headersIn(columns) {
  return JSON.stringify(
    [...columns.querySelectorAll("[name=header]")].map(({ value }) => value),
  );
}

/** @param {XMLHttpRequest} request @returns {boolean} whether the answer was one to show */
function showAnswer(request) {
  const parts = [...(request.response?.querySelectorAll("[data-part]") ?? [])];
  if (parts.length === 0) {
    showFailure(causeOfFailure(request));
    return false;
  }

  const focused = document.activeElement;
  for (const part of parts) {
    const shown = document.getElementById(part.id);

    // The person may be typing there.
    const hasSameColumns =
      part.id === "columns" && headersIn(part) === headersIn(shown);
    if (!hasSameColumns) shown.replaceWith(part);
  }

  if (!focused.isConnected && focused.name) {
    const namesakes = [...form.querySelectorAll(`[name=${focused.name}]`)];
    (namesakes.find(({ checked }) => checked) ?? namesakes[0])?.focus();
  }
  return true;
}

/** @param {boolean} busy */
function setBusy(busy) {
  isBusy = busy;
  form.ariaBusy = String(busy);
  progress.hidden = !busy;
  if (busy) failure.hidden = true;
}

async function preview() {
  // What is imported must be what was shown.
  document.getElementById("import")?.setAttribute("disabled", "");
  isOutdated = true;
  if (isBusy) return;

  setBusy(true);
  while (isOutdated && fileInput.files.length > 0) {
    isOutdated = false;
    const [file] = fileInput.files;
    if (file.size > Number(words.maxBytes)) {
      showFailure(words.tooLarge);
      break;
    }

    const request = await post(
      new URLSearchParams(new FormData(form)),
      file,
      words.reading,
    );
    if (!isOutdated) showAnswer(request);
  }
  setBusy(false);
}

async function followImport() {
  while (form.inert) {
    await new Promise((resolve) => setTimeout(resolve, PROGRESS_INTERVAL));

    // A missed figure is no failure of the import.
    const { done } = await fetch(`${words.source}/progress`)
      .then((response) => response.json())
      .catch(() => ({}));
    if (form.inert && typeof done === "number")
      showProgress(words.storing, done);
  }
}

async function importFile() {
  if (isBusy || !form.reportValidity()) return;
  const fields = new URLSearchParams(new FormData(form));
  fields.set("import", "1");

  setBusy(true);
  form.inert = true;
  followImport();
  const request = await post(fields, fileInput.files[0], words.storing);
  form.inert = false;
  setBusy(false);

  if (showAnswer(request)) {
    fileInput.value = "";
    form.querySelector("#result a").focus();
  }
}

// A browser reports no change when the same file is chosen again, though it may have been corrected.
fileInput.addEventListener("click", () => {
  fileInput.value = "";
  forgetFile();
});

/** Answers about one file do not hold for another. */
function forgetFile() {
  isOutdated = true;
  failure.hidden = true;
  for (const part of form.querySelectorAll("[data-part]"))
    part.replaceChildren();
}

form.addEventListener("change", ({ target }) => {
  if (target === fileInput) forgetFile();
  if (target.name !== "replace") preview();
});
form.addEventListener("click", ({ target }) => {
  if (target.id === "import") importFile();
});
form.addEventListener("submit", (event) => event.preventDefault());
