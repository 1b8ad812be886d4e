"use strict";
// Everything from the analysed program enters the page as a text node, never as markup.

const byId = (id) => document.getElementById(id);
const { files, findings, kinds, texts } = JSON.parse(byId("content").textContent);
const source = byId("source");
const COLUMNS = ["proved", "unreachable", "alarm", "error", "accepted"];
const WORST_FIRST = ["error", "alarm", "accepted", "proved", "unreachable"];
const FINDINGS_PER_PAGE = 200;
const LINES_PER_CHUNK = 100;
const LINE_HEIGHT = 20;
// A shorter file is drawn whole, so that the browser's own search sees all of it.
const LAZY_FROM_LINE = 2500;
const FUNCTIONS_SHOWN_AT_FIRST = 60;

const view = { file: null, line: 1, finding: null, matching: findings, listed: 0 };

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

function link(target, className, ...children) {
  return Object.assign(element("a", className, ...children), { href: `#${target}` });
}

function makeCurrent(container, node) {
  container.querySelector("[aria-current]")?.removeAttribute("aria-current");
  node?.setAttribute("aria-current", "true");
}

const formatted = (count) => count.toLocaleString("en");
const placeOf = (finding) => `${files[finding.file].name}:${finding.line}:${finding.column}`;
const pill = (finding) =>
  element("span", `pill ${finding.status}`, (finding.confirmed ? "confirmed " : "") + finding.status);

// The overview

function countsRow(name, counts) {
  const total = COLUMNS.reduce((sum, status) => sum + (counts[status] ?? 0), 0);
  const safe = (counts.proved ?? 0) + (counts.unreachable ?? 0);
  const bar = element("div", "bar");
  for (const status of COLUMNS.filter((status) => counts[status])) {
    bar.appendChild(element("span", status)).style.flexGrow = counts[status];
  }
  const share = total ? `${Math.floor((100 * safe) / total)}%` : "";
  const cells = COLUMNS.map((status) => element("td", status, counts[status] ? formatted(counts[status]) : ""));
  return element("tr", "", element("td", "", ...name), element("td", "", bar), element("td", "", share), ...cells);
}

function fileRows(file, number, isOpen) {
  const counts = {};
  for (const status of COLUMNS) {
    counts[status] = file.functions.reduce((sum, each) => sum + (each.counts[status] ?? 0), 0);
  }
  const toggle = element("button");
  toggle.ariaLabel = `Functions of ${file.name}`;
  const body = element("tbody", "", countsRow([toggle, link(`file-${number}`, "", file.name)], counts));
  const setOpen = (open) => {
    toggle.ariaExpanded = open;
    toggle.textContent = open ? "▾" : "▸";
    while (body.rows.length > 1) body.lastChild.remove();
    for (const each of open ? file.functions : []) {
      body.append(countsRow([link(`file-${number}-${each.line}`, "", each.name || "(initializers)")], each.counts));
    }
  };
  toggle.onclick = () => setOpen(toggle.ariaExpanded !== "true");
  setOpen(isOpen);
  return body;
}

// The list of findings

function applyFilters() {
  const words = byId("search").value.toLowerCase().split(/\s+/);
  const [status, kind] = [byId("status").value, byId("kind").value];
  view.matching = findings.filter(
    (finding) =>
      (!status || finding.status === status || (status === "confirmed" && finding.confirmed)) &&
      (!kind || finding.kind === kind) &&
      words.every((word) => finding.searched.includes(word)),
  );
  byId("matches").textContent = findings.length
    ? `${formatted(view.matching.length)} of ${formatted(findings.length)} shown, most urgent first`
    : "No findings";
  byId("findings").replaceChildren();
  view.listed = 0;
  listFindings(FINDINGS_PER_PAGE);
}

function listFindings(count) {
  for (; view.listed < Math.min(count, view.matching.length); view.listed++) {
    const finding = view.matching[view.listed];
    const target = `finding-${finding.number}`;
    const item =
      view.matching[view.listed - 1]?.cause === finding.cause
        ? link(target, `same-cause ${finding.status}`, element("small", "", `same cause: line ${finding.line}`))
        : link(target, finding.status, pill(finding), " ", finding.headline,
            element("small", "", `${placeOf(finding)} ${finding.function && "in"} ${finding.function}`));
    byId("findings").append(element("li", "", item));
  }
  byId("more").hidden = view.listed === view.matching.length;
}

function selectFinding(finding) {
  view.finding = finding;
  const position = view.matching.indexOf(finding);
  listFindings(position + 1);
  const item = byId("findings").children[position]?.firstChild;
  makeCurrent(byId("findings"), item);
  item?.scrollIntoView({ block: "nearest" });
}

function stepFinding(step) {
  const count = view.matching.length;
  const position = view.matching.indexOf(view.finding);
  const next = view.matching[position < 0 && step < 0 ? count - 1 : (position + step + count) % count];
  if (next) go(`finding-${next.number}`);
}

// The source

const factsAt = (line) => (view.file.facts[line] ?? []).map((text) => texts[text]);
const checksAt = (line) => (view.file.checks[line] ?? []).map((text) => texts[text].split(" "));
const subjectOf = (fact) => fact.match(/[\p{L}_][\p{L}\p{N}_]*/u)?.[0];

function card(finding) {
  const kind = element("span", "faint", ` [${finding.kind}]`);
  const calls = finding.calls.map(([caller, file, line]) =>
    element("p", "faint", "called from ", link(`file-${file}-${line}`, "", `${caller} (${files[file].name}:${line})`)),
  );
  const meaning = kinds[finding.kind].split("`").map((part, index) => (index % 2 ? element("code", "", part) : part));
  return element(
    "div",
    `card ${finding.status}`,
    element("p", "", pill(finding), " ", element("strong", "", finding.headline), kind),
    element("p", "", element("code", "", finding.message)),
    ...finding.notes.map((note) => element("p", "", note)),
    ...calls,
    element("details", "", element("summary", "", "About this check"), ...meaning),
  );
}

function lineRow(line) {
  const statuses = checksAt(line).map(([status]) => status);
  const row = element("div", `line ${WORST_FIRST.find((status) => statuses.includes(status)) ?? ""}`);
  row.classList.toggle("dead", view.file.dead.has(line));
  row.dataset.line = line;
  const variables = new Set(factsAt(line).map(subjectOf));
  const runs = view.file.lines[line - 1] ?? [];
  for (let index = 0; index < runs.length; index += 2) {
    const [style, text] = [runs[index], runs[index + 1]];
    const words = /^(comment|string)/.test(style) ? [text] : text.split(/([\p{L}_][\p{L}\p{N}_]*)/u);
    const run = row.appendChild(element("span", style));
    for (const word of words) run.append(variables.has(word) ? element("span", "variable", word) : word);
  }
  row.normalize();
  return row;
}

function fill(chunk) {
  if (!chunk || chunk.hasChildNodes()) return;
  for (let line = chunk.first; line <= chunk.last; line++) {
    chunk.append(lineRow(line));
    for (const finding of view.file.findings.get(line) ?? []) chunk.append(card(finding));
  }
}

const nearView = new IntersectionObserver(
  (entries) => entries.forEach((entry) => entry.isIntersecting && fill(entry.target)),
  { root: source, rootMargin: "1000px" },
);

function openFile(file) {
  if (view.file === file) return;
  view.file = file;
  nearView.disconnect();
  source.replaceChildren();
  for (let first = 1; first <= file.length; first += LINES_PER_CHUNK) {
    const last = Math.min(first + LINES_PER_CHUNK - 1, file.length);
    const chunk = source.appendChild(Object.assign(element("div", "chunk"), { first, last }));
    chunk.style.minHeight = `${(last - first + 1) * LINE_HEIGHT}px`;
    if (file.length < LAZY_FROM_LINE) fill(chunk);
    else nearView.observe(chunk);
  }
}

function selectLine(wanted, alignment) {
  const line = (view.line = Math.max(1, Math.min(wanted, view.file.length)));
  const chunk = source.children[Math.floor((line - 1) / LINES_PER_CHUNK)];
  [chunk.previousSibling, chunk, chunk.nextSibling].forEach(fill);
  const row = chunk.querySelector(`[data-line="${line}"]`);
  makeCurrent(source, row);
  const left = source.scrollLeft;
  row.scrollIntoView({ block: alignment });
  source.scrollLeft = left;
  inspect(line);
}

function inspect(line) {
  const tally = new Map();
  for (const check of checksAt(line)) tally.set(check.join(" "), (tally.get(check.join(" ")) ?? 0) + 1);
  const pills = [...tally].flatMap(([check, count]) => {
    const [status, kind] = check.split(" ");
    return [" ", element("span", `pill ${status}`, `${kind}: ${count > 1 ? `${count} ` : ""}${status}`)];
  });
  const facts = factsAt(line).map((fact) => element("code", "", fact));
  const none = view.file.dead.has(line) ? "No execution reaches this line." : "No values are recorded here.";
  byId("inspector").replaceChildren(
    element("p", "", element("strong", "", `${view.file.name}:${line}`), ...pills),
    ...(facts.length ? facts : [element("span", "faint", none)]),
  );
}

function showValues(event) {
  const tip = byId("tip");
  tip.hidden = !event.target.matches(".variable");
  if (tip.hidden) return;
  const facts = factsAt(event.target.closest(".line").dataset.line);
  tip.textContent = facts.filter((fact) => subjectOf(fact) === event.target.textContent).join("\n");
  const word = event.target.getBoundingClientRect();
  tip.style.left = `${Math.max(0, Math.min(word.left, innerWidth - tip.offsetWidth - 8))}px`;
  tip.style.top = `${Math.max(0, word.top - tip.offsetHeight - 6)}px`;
}

// Navigation. The address names the view, so that it can be sent to someone and Back works.

function go(target) {
  location.hash = target;
  route();
}

function route() {
  const [name, number, line] = location.hash.slice(1).split("-");
  const finding = name === "finding" ? findings[Number(number)] : undefined;
  const file = files[finding?.file ?? (name === "file" ? Number(number) : -1)];
  byId("overview").hidden = Boolean(file);
  source.hidden = byId("inspector").hidden = !file;
  byId("tip").hidden = true;
  byId("file").value = file ? files.indexOf(file) : "";
  if (file) {
    openFile(file);
    selectLine(finding?.line ?? (Number(line) || 1), "center");
  }
  if (finding) selectFinding(finding);
  if (document.activeElement !== byId("file")) (file ? source : byId("overview")).focus({ preventScroll: true });
}

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target.matches("input, select")) {
    if (event.key === "Escape") event.target.blur();
    return;
  }
  const page = Math.floor(source.clientHeight / LINE_HEIGHT) - 2;
  const lineSteps = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, End: Infinity, Home: -Infinity };
  if (event.key === "n" || event.key === "p") stepFinding(event.key === "n" ? 1 : -1);
  else if (event.key === "o") go("overview");
  else if (event.key === "/") byId("search").focus();
  else if (event.key in lineSteps && event.target === source) selectLine(view.line + lineSteps[event.key], "nearest");
  else return;
  event.preventDefault();
}

function switchTheme() {
  const style = document.documentElement.style;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
}

function start() {
  const functionCount = files.reduce((sum, file) => sum + file.functions.length, 0);
  files.forEach((file, number) => {
    // A file that could not be read has no lines, and still has findings to show.
    const length = Object.keys(file.checks).reduce((most, line) => Math.max(most, line), file.lines.length || 1);
    Object.assign(file, { length, dead: new Set(file.dead), findings: new Map() });
    byId("file").append(new Option(file.name, number));
    byId("table").append(fileRows(file, number, functionCount <= FUNCTIONS_SHOWN_AT_FIRST));
  });
  findings.forEach((finding, number) => {
    const searched = [placeOf(finding), finding.function, finding.kind, finding.headline, finding.message];
    Object.assign(finding, { number, searched: searched.join(" ").toLowerCase() });
    const inFile = files[finding.file].findings;
    if (!inFile.has(finding.line)) inFile.set(finding.line, []);
    inFile.get(finding.line).push(finding);
  });
  for (const kind of Object.keys(kinds)) byId("kind").append(new Option(kind));
  applyFilters();
  route();

  byId("filters").oninput = byId("status").onchange = byId("kind").onchange = applyFilters;
  byId("filters").onsubmit = (event) => {
    event.preventDefault();
    if (view.matching.length) go(`finding-${view.matching[0].number}`);
  };
  byId("more").onclick = () => listFindings(view.listed + FINDINGS_PER_PAGE);
  byId("file").onchange = ({ target }) => go(target.value ? `file-${target.value}` : "overview");
  byId("theme").onclick = switchTheme;
  source.onclick = ({ target }) => target.closest(".line") && selectLine(Number(target.closest(".line").dataset.line), "nearest");
  source.onmouseover = showValues;
  source.onmouseleave = source.onwheel = () => (byId("tip").hidden = true);
  addEventListener("hashchange", route);
  addEventListener("keydown", onKey);
}

start();
