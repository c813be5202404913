"use strict";

// The number at the start of a cell, or NaN.
function numberIn(cell) {
  return parseFloat(cell.textContent.replace("−", "-").replace("Inf", "Infinity"));
}

// Missing numbers go last in either direction.
function compareCells(a, b, direction) {
  if (a.classList.contains("text")) {
    return direction * a.textContent.localeCompare(b.textContent, "en", { numeric: true });
  }
  const [x, y] = [numberIn(a), numberIn(b)];
  return Number.isNaN(x) - Number.isNaN(y) || direction * ((x > y) - (x < y));
}

function makeSortable(table) {
  const headings = [...table.tHead.lastElementChild.cells];
  const body = table.tBodies[0];
  headings.forEach((heading, column) => {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    button.title = "Sort";
    heading.append(button);
    heading.addEventListener("click", () => {
      const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
      body.append(...[...body.rows].sort((a, b) => compareCells(a.cells[column], b.cells[column], direction)));
    });
  });
}

// A word is sought in the labels, and a number must be a whole label, so that 10 finds neither 100 nor 0.0107.
// name=value looks in that column alone.
function matches(row, headings, word) {
  const labels = [...row.cells].map((cell) => (cell.querySelector("small") ? "" : cell.textContent.toLowerCase()));
  const [name, value] = word.split("=");
  if (value !== undefined && headings.includes(name)) return labels[headings.indexOf(name)] === value;
  return labels.some((label) => (Number.isNaN(Number(word)) ? label.includes(word) : label.split(/[\s,()]+/).includes(word)));
}

function addFilter(table) {
  const rows = [...table.tBodies[0].rows];
  const headings = [...table.tHead.lastElementChild.cells].map((cell) => cell.textContent.toLowerCase());
  const box = document.createElement("p");
  const input = document.createElement("input");
  const count = document.createElement("span");
  box.className = "filter";
  input.type = "search";
  input.placeholder = "Filter: a word, or name=value";
  input.setAttribute("aria-label", "Filter the rows");
  const filter = () => {
    const words = input.value.toLowerCase().replace(/\s*=\s*/g, "=").split(/\s+/).filter(Boolean);
    for (const row of rows) row.hidden = !words.every((word) => matches(row, headings, word));
    count.textContent = (words.length ? rows.filter((row) => !row.hidden).length + " of " : "") + rows.length + " rows";
  };
  input.addEventListener("input", filter);
  filter();
  box.append(input, count);
  table.parentElement.before(box);
}

for (const table of document.querySelectorAll(".scroll > table")) {
  if (table.tBodies[0].rows.length > 2) makeSortable(table);
  if (table.tBodies[0].rows.length > 16) addFilter(table);
}

for (const picture of document.querySelectorAll(".picture")) {
  picture.addEventListener("click", () => picture.classList.toggle("enlarged"));
}
