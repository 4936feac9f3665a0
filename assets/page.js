// Conveniences only: every page works without this file.

/** @param {HTMLButtonElement} button @param {Element} source */
function copyOnClick(button, source) {
  const label = button.textContent;

  button.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(source.textContent);
      button.textContent = button.dataset.done;
      setTimeout(() => {
        button.textContent = label;
      }, 2000);
    } catch {
      // Plain HTTP has no clipboard, so the text is left selected for the keyboard.
      getSelection().selectAllChildren(source);
    }
  });
}

for (const button of document.querySelectorAll("[data-copy]")) {
  button.hidden = false;
  copyOnClick(button, document.getElementById(button.dataset.copy));
}

// The docs' examples come from Markdown, which has no buttons.
for (const code of document.querySelectorAll("[data-copy-label] pre > code")) {
  const { copyLabel, done } = code.closest("[data-copy-label]").dataset;
  const button = Object.assign(document.createElement("button"), {
    type: "button",
    textContent: copyLabel,
    ariaLive: "polite",
  });
  button.dataset.done = done;

  code.before(button);
  copyOnClick(button, code);
}

// The server writes times in UTC, and only the browser knows the reader's zone.
const [toMinutes, toSeconds] = ["short", "medium"].map(
  (timeStyle) =>
    new Intl.DateTimeFormat(document.documentElement.lang, {
      dateStyle: "medium",
      timeStyle,
    }),
);
for (const time of document.querySelectorAll("time")) {
  const format = time.closest("[data-seconds]") ? toSeconds : toMinutes;
  time.title = time.textContent;
  time.textContent = format.format(new Date(time.dateTime));
}

// The hub answers a second click as it did the first. Not sending it spares the wait.
for (const form of document.querySelectorAll("form[method=post]")) {
  let sentAt = -Infinity;

  form.addEventListener("submit", (event) => {
    if (event.timeStamp - sentAt < 2000) {
      event.preventDefault();
    } else {
      sentAt = event.timeStamp;
    }
  });
}
