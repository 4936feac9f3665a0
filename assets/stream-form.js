// The stream form's conveniences: the browser's time zone, and more rows for values.

const zones = document.querySelector("select[data-unchosen]");
if (zones) {
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
  const isListed = [...zones.options].some(({ value }) => value === timeZone);

  if (!isListed) zones.add(new Option(timeZone));
  zones.value = timeZone;
}

const addButton = document.getElementById("add-value");
addButton.hidden = false;
addButton.addEventListener("click", () => {
  const last = [...document.querySelectorAll(".value-row")].at(-1);
  const row = last.cloneNode(true);
  for (const input of row.querySelectorAll("input")) input.value = "";

  last.after(row);
  row.querySelector("input").focus();
});
