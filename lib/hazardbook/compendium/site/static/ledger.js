// Filters for the ledger page. Without this script the page shows every row.
"use strict";

(() => {
  const box = document.getElementById("hb-ledger");
  if (!box) return;
  const PAGE = 200;
  const form = box.querySelector("form"), more = box.querySelector("button");
  const rows = [...box.querySelectorAll("tbody tr")].map((row) => [row, row.textContent.toLowerCase()]);
  let limit = PAGE;

  function filter() {
    const { text, ...wanted } = Object.fromEntries(new FormData(form));
    let matches = 0;
    for (const [row, words] of rows) {
      const fits = Object.entries(wanted).every(([key, value]) => !value || row.dataset[key] === value);
      row.hidden = !(fits && words.includes(text.toLowerCase()) && ++matches <= limit);
    }
    more.hidden = matches <= limit;
    box.querySelector("output").value = `${matches.toLocaleString("en")} of ${rows.length.toLocaleString("en")} rows match.`;
  }

  for (const [key, value] of new URLSearchParams(location.search)) {
    if (["paper", "kind", "verdict", "text"].includes(key)) form.elements[key].value = value;
  }
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("input", () => { limit = PAGE; filter(); });
  more.addEventListener("click", () => { limit += 5 * PAGE; filter(); });
  filter();
})();
