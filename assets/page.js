// Conveniences only: every page works without this file.

for (const button of document.querySelectorAll("[data-copy]")) {
  const source = document.getElementById(button.dataset.copy);
  const label = button.textContent;
  button.hidden = false;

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

// The server writes times in UTC, and only the browser knows the reader's zone.
const localTime = new Intl.DateTimeFormat(document.documentElement.lang, {
  dateStyle: "medium",
  timeStyle: "short",
});
for (const time of document.querySelectorAll("time")) {
  time.title = time.textContent;
  time.textContent = localTime.format(new Date(time.dateTime));
}

// On a phone the menu scrolls sideways.
const current = document.querySelector("nav [aria-current]");
if (current) current.parentElement.scrollLeft = current.offsetLeft - 48;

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
