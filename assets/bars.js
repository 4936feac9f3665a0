// Shows the value of the bar under the pointer or the finger, in place of the chart's total.

for (const figure of document.querySelectorAll("figure.consumption")) {
  const readout = figure.querySelector(".readout");
  const total = readout.textContent;
  const bars = figure.querySelector("svg");

  bars.addEventListener("pointerover", (event) => {
    readout.textContent =
      event.target.closest("g")?.querySelector("title").textContent ?? total;
  });

  // A finger leaves at once, and its bar's value should stay.
  bars.addEventListener("pointerleave", (event) => {
    if (event.pointerType !== "touch") readout.textContent = total;
  });
}
