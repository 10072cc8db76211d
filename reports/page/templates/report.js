"use strict";
// The page reads and opens without this script, which adds the filter and opens things for links and for printing.
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const filters = document.querySelector(".filters");

function filterTests() {
  const verdict = filters.querySelector(":checked").value;
  const words = filters.querySelector("[type=search]").value.toLowerCase().split(/\s+/).filter(Boolean);
  const narrowed = Boolean(verdict || words.length);
  const tests = all(".test");
  for (const test of tests) {
    const text = test.querySelector("summary").textContent.toLowerCase();
    const wanted = (!verdict || test.dataset.verdict === verdict) && words.every((word) => text.includes(word));
    test.classList.toggle("filtered-out", !wanted);
  }
  for (const group of all(".group")) {
    group.classList.toggle("filtered-out", !group.querySelector(".test:not(.filtered-out)"));
    if (group.matches("details")) group.open = narrowed;
  }
  const shown = all(".test:not(.filtered-out)").length;
  filters.querySelector("output").value = narrowed ? `${shown} of ${tests.length} shown` : "";
}

function revealTarget() {
  const target = document.querySelector(":target");
  if (!target?.matches(".test, .rule")) return;
  if (target.matches(".filtered-out")) {
    filters.querySelector("[type=radio]").checked = true;
    filters.querySelector("[type=search]").value = "";
    filterTests();
  }
  const opened = target.matches(".rule") ? target.querySelector(".finding") : target;
  for (let each = opened; each; each = each.parentElement.closest("details")) each.open = true;
  target.scrollIntoView();
  opened?.querySelector("summary").focus({ preventScroll: true });
}

if (filters) {
  filters.hidden = false;
  filters.addEventListener("input", filterTests);
}

const sessions = all(".session");
if (sessions.length <= 3) for (const session of sessions) session.open = true;

addEventListener("hashchange", revealTarget);
addEventListener("click", (event) => {
  if (event.target.hash && event.target.hash === location.hash) setTimeout(revealTarget);
});
addEventListener("load", revealTarget);

let openedForPrint = [];
addEventListener("beforeprint", () => {
  openedForPrint.push(...all(".prints:not([open], .finding:nth-of-type(n+4), .session:nth-of-type(n+11))"));
  for (const each of openedForPrint) each.open = true;
});
addEventListener("afterprint", () => {
  for (const each of openedForPrint) each.open = false;
  openedForPrint = [];
});
