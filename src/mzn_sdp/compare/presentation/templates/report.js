"use strict";

const collator = new Intl.Collator("en", { numeric: true });

function sortKey(cell) {
  if (!cell.classList.contains("number")) return cell.textContent;
  const value = cell.dataset.value;
  if (value === undefined) return null;
  return /^-?\d+$/.test(value) ? BigInt(value) : Number(value);
}

function sortBy(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const body = heading.closest("table").tBodies[0];
  const rows = [...body.rows].map((row) => [sortKey(row.cells[heading.cellIndex]), row]);
  rows.sort(([a], [b]) => {
    // Empty cells come last in either direction.
    if (a === null || b === null) return (a === null) - (b === null);
    return sign * (typeof a === "string" ? collator.compare(a, b) : (a > b) - (a < b));
  });
  for (const [, row] of rows) body.append(row);
}

function save(plot) {
  const copy = plot.cloneNode(true);
  const { width, height } = plot.viewBox.baseVal;
  const withLegend = height + Number(plot.dataset.legendHeight);
  copy.querySelector(".saved-legend").removeAttribute("display");
  copy.setAttribute("viewBox", `0 0 ${width} ${withLegend}`);
  copy.setAttribute("width", width);
  copy.setAttribute("height", withLegend);
  const text = new XMLSerializer().serializeToString(copy);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
  link.download = plot.getAttribute("aria-label").replace(/[^\w.]+/g, "-") + ".svg";
  link.click();
}

for (const heading of document.querySelectorAll(".sortable th")) {
  heading.addEventListener("click", () => sortBy(heading));
}
for (const button of document.querySelectorAll(".save")) {
  button.addEventListener("click", () => save(button.parentElement.querySelector(".plot")));
}
