
"use strict";
const all = (selector) => [...document.querySelectorAll(selector)];
const [search, status, expand, theme, matches] = ["search", "status", "expand", "theme", "matches"]
  .map((id) => document.getElementById(id));
const entries = all("[data-status]").map((node) => ({ node, text: node.textContent.toLowerCase() }));

function filter() {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  const isActive = words.length > 0 || status.value !== "";
  for (const { node, text } of entries) {
    const hasStatus = status.value === "" || node.dataset.status === status.value;
    node.hidden = !(hasStatus && words.every((word) => text.includes(word)));
  }
  for (const group of all("[data-group]")) {
    group.hidden = isActive && !group.querySelector("[data-status]:not([hidden])");
  }
  const count = (id) => all(`#${id} [data-status]:not([hidden])`).length;
  matches.textContent = isActive
    ? `Filtered. Causes: ${count("findings")}. Requirements: ${count("requirements")}. Cases: ${count("cases")}.`
    : "";
  if (isActive) document.querySelector("#cases details").open = true;
}

function clearFilter() {
  search.value = status.value = "";
  filter();
}

// A link must lead somewhere even when its target is filtered out or folded.
function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  if (!target) return;
  if (target.closest("[hidden]")) clearFilter();
  if (target.matches("details")) target.open = true;
}

function setTheme(isDark) {
  document.documentElement.dataset.theme = isDark ? "dark" : "light";
  theme.setAttribute("aria-pressed", isDark);
}

search.addEventListener("input", filter);
status.addEventListener("change", filter);
theme.addEventListener("click", () => setTheme(theme.getAttribute("aria-pressed") === "false"));
expand.addEventListener("click", () => {
  const open = expand.textContent === "Expand all";
  for (const details of all("details")) details.open = open;
  expand.textContent = open ? "Collapse all" : "Expand all";
});
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  if (link) reveal(link.hash);
});
document.addEventListener("keydown", (event) => {
  if (event.key === "/" && event.target !== search) {
    event.preventDefault();
    search.focus();
  } else if (event.key === "Escape") {
    clearFilter();
  }
});

// Paper cannot be unfolded.
let folded = [];
addEventListener("beforeprint", () => {
  folded = all("details:not([open])");
  for (const details of folded) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of folded) details.open = false;
});

document.querySelector(".controls").hidden = false;
const prefersDark = matchMedia("(prefers-color-scheme: dark)");
prefersDark.addEventListener("change", () => setTheme(prefersDark.matches));
setTheme(prefersDark.matches);
reveal(location.hash);
filter();
