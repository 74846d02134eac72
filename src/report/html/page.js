// Sorts, filters and unfolds the rows. It moves and hides elements, and never makes any from text.
const table = document.querySelector("table");
const rows = [...table.tBodies];
const search = document.getElementById("search");
const growths = [...document.querySelectorAll("#filters button")];
const headings = [...table.querySelectorAll("th[data-key]")];
const words = new Map(rows.map((row) => [row, row.rows[0].textContent.toLowerCase()]));

function toggle(element, state) {
  const isOn = element.getAttribute(state) !== "true";
  element.setAttribute(state, isOn);
  return isOn;
}

function filter() {
  const wanted = search.value.toLowerCase().split(/\s+/);
  const pressed = growths.filter((button) => button.getAttribute("aria-pressed") === "true");
  for (const row of rows) {
    const fits = !pressed.length || pressed.some((it) => it.dataset.growth === row.dataset.growth);
    row.hidden = !fits || !wanted.every((word) => words.get(row).includes(word));
  }
  const shown = rows.filter((row) => !row.hidden).length;
  document.getElementById("shown").textContent = `${shown} of ${rows.length} shown`;
}

function sort(heading) {
  const key = heading.dataset.key;
  const current = heading.getAttribute("aria-sort");
  const descends = current ? current === "ascending" : key === "rank";
  headings.forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", descends ? "descending" : "ascending");
  const compare = (a, b) => (key === "name" ? a.localeCompare(b) : a - b);
  const order = (a, b) => (descends ? -1 : 1) * compare(a.dataset[key], b.dataset[key]);
  table.append(...[...rows].sort(order));
}

search.addEventListener("input", filter);
headings.forEach((heading) => heading.addEventListener("click", () => sort(heading)));
for (const button of growths) {
  button.addEventListener("click", () => {
    toggle(button, "aria-pressed");
    filter();
  });
}
for (const row of rows) {
  const [summary, detail] = row.rows;
  summary.addEventListener("click", () => {
    if (getSelection().isCollapsed) detail.hidden = !toggle(summary.querySelector("button"), "aria-expanded");
  });
}
filter();
