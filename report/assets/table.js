// Sorts and filters the table of all results, whose rows it reads from the CSV download.
(() => {
  const pageSize = 300;
  const [table, filter, count, more, download] = ["table", "filter", "count", "more", "download"].map((id) => document.getElementById(id));
  const headings = [...table.tHead.rows[0].cells];
  const link = download.getAttribute("href");
  const csv = decodeURIComponent(link.slice(link.indexOf(",") + 1));
  // Browsers refuse to download a long data URL.
  download.href = URL.createObjectURL(new Blob([csv], { type: "text/csv" }));

  let records, limit = pageSize, sorted = null;

  function parse() {
    const rows = [[]];
    for (const [, quoted, bare, end] of csv.matchAll(/(?:"((?:[^"]|"")*)"|([^,\n]*))([,\n])/g)) {
      // A leading apostrophe was put there to keep a spreadsheet from running the text.
      rows.at(-1).push((bare ?? quoted.replaceAll('""', '"')).replace(/^'/, ""));
      if (end === "\n") rows.push([]);
    }
    return rows.slice(1, -1).map((row) => Object.fromEntries(rows[0].map((field, i) => [field, row[i]])));
  }

  function entry(record, { field, unit }) {
    if (!unit) return element("td", "words", record[field] + (field === "policy" && record.offline === "true" ? " (offline)" : ""));
    if (field === "capacity" && record.unit_size === "true") unit = "objects";
    return element("td", "", formatEstimate(unit, parseFloat(record[field]), parseFloat(record[field + "_margin"])));
  }

  function show() {
    records ??= parse();
    const words = filter.value.toLowerCase().split(/\s+/);
    const names = (record) => (headings[0].dataset.field === "workload" ? record.workload + " " + record.policy : record.policy).toLowerCase();
    const found = records.filter((record) => words.every((word) => names(record).includes(word)));
    const shown = found.slice(0, limit);
    table.tBodies[0].replaceChildren(...shown.map((record) => element("tr", "", ...headings.map((th) => entry(record, th.dataset)))));
    more.hidden = shown.length === found.length;
    count.textContent = (more.hidden ? "" : `The first ${format("plain", limit)} of `) + format("plain", found.length) + (found.length === 1 ? " row" : " rows");
  }

  function sortBy(heading) {
    const { field, unit } = heading.dataset;
    const rising = heading.getAttribute("aria-sort") !== "ascending";
    const words = new Intl.Collator("en", { numeric: true }).compare;
    const order = (a, b) => (rising ? 1 : -1) * (unit ? a - b : words(a, b));
    // Absent figures come last, whichever way the rest run.
    (records ??= parse()).sort((a, b) => (a[field] === "") - (b[field] === "") || order(a[field], b[field]));
    sorted?.removeAttribute("aria-sort");
    (sorted = heading).setAttribute("aria-sort", rising ? "ascending" : "descending");
    show();
  }

  for (const heading of headings) {
    heading.replaceChildren(element("button", "", heading.textContent));
    heading.addEventListener("click", () => sortBy(heading));
  }
  filter.hidden = false;
  filter.addEventListener("input", show);
  more.hidden = table.tBodies[0].rows.length < pageSize || !count.textContent.includes(" of ");
  more.addEventListener("click", () => {
    limit *= 3;
    show();
  });
})();
