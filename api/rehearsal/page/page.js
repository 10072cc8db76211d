// Draws /api/state. Text only ever goes into text nodes, and a part is redrawn only when its data has changed,
// so that focus, typing and open messages outlast each update.
const MARKS = {pass: "✓", fail: "✕", inconclusive: "?", not_exercised: "○", not_applicable: "–", running: "▶"};
const RETRY_MS = 2000, NEAR_END_PX = 30;
const $ = id => document.getElementById(id);

let state, selected = decodeURIComponent(location.hash.slice(1)) || null, polling, attemptShown, listedShown;
let follows = true;  // Whether the list of messages is scrolled to its end.
const typed = new Map();  // For each value that AutoCert+ asks for: what was typed, or null if it was just shown.

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter(child => child || child === 0));
  return element;
}

function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function list(parent, items, keyOf, draw) {
  const old = new Map([...parent.children].map(child => [child.key, child]));
  const focused = [...parent.children].find(child => child.contains(document.activeElement));
  const wanted = items.map(item => {
    const key = keyOf(item), data = JSON.stringify(item);
    return old.get(key)?.data === data ? old.get(key) : Object.assign(draw(item), {key, data});
  });
  for (const child of old.values()) if (!wanted.includes(child)) child.remove();
  wanted.forEach((child, at) => parent.children[at] === child || parent.insertBefore(child, parent.children[at] ?? null));
  if (focused && !focused.isConnected) {
    wanted.find(child => child.key === focused.key)?.querySelector("button, input, summary")?.focus();
  }
}

function mark(status) {
  return make("i", {className: `mark ${status}`, role: "img", ariaLabel: state.words[status] ?? status}, MARKS[status]);
}

function drawChecklist() {
  const words = $("filter").value.toLowerCase().split(/\s+/).filter(Boolean);
  const required = state.tests.filter(test => test.required);
  const due = required.length ? required : state.tests.filter(test => test.verdict !== "not_applicable");
  write($("tally"), `${due.filter(test => test.verdict === "pass").length} of ${due.length} passed`);
  const shown = state.tests.filter(test => words.every(word => `${test.id} ${test.title}`.toLowerCase().includes(word)));
  const groups = new Map();
  for (const test of [...shown.filter(each => due.includes(each)), ...shown.filter(each => !due.includes(each))]) {
    const name = due.includes(test) ? `${test.layer} tests` : "not required";
    groups.set(name, [...groups.get(name) ?? [], test]);
  }
  const entry = shown.find(test => test.id === state.test?.id) ?? [...groups.values()][0]?.[0];
  const rows = [...groups].flatMap(([name, tests]) => [{name}, ...tests.map(test => ({
    id: test.id, title: test.title, status: test.running ? "running" : test.verdict,
    current: test.id === state.test?.id, entry: test === entry,
  }))]);
  list($("checklist"), rows.length ? rows : [{name: "no test matches"}], row => row.id ?? row.name, row => row.name
    ? make("li", {className: "group"}, row.name)
    : make("li", {}, make("button", {ariaCurrent: row.current, tabIndex: row.entry ? 0 : -1, onclick: () => choose(row.id)},
      mark(row.status), make("span", {}, row.title, make("small", {}, row.id)))));
  if (listedShown !== state.test?.id) $("checklist").querySelector("[aria-current=true]")?.scrollIntoView({block: "nearest"});
  listedShown = state.test?.id;
}

function same(entered, value) {
  const plain = text => text.trim().replace(/^(-?\d+\.\d*?)0+$/, "$1").replace(/^(-?\d+)\.$/, "$1");
  return plain(entered) === plain(value);
}

function answer({field, value}, key) {
  const row = make("div", {className: "answer"});
  const reveal = () => {
    const entered = typed.get(key), right = entered !== null && same(entered, value);
    const verdict = entered === null ? "" : make("b", {className: right ? "pass" : "fail"},
      right ? "✓ You typed the same." : `✕ You typed ${entered}.`);
    row.replaceChildren(make("output", {tabIndex: -1}, `${field} on the wire: `, make("code", {}, value), " ", verdict));
  };
  const settle = entered => {
    typed.set(key, entered);
    reveal();
    row.firstChild.focus();
  };
  const input = make("input", {placeholder: "as your system shows it", autocomplete: "off", spellcheck: false});
  const check = () => input.value.trim() ? settle(input.value) : input.focus();
  input.addEventListener("keydown", event => event.key === "Enter" && check());
  row.append(make("label", {}, make("span", {}, field), input),
    make("button", {onclick: check, ariaLabel: `Check ${field}`}, "Check"),
    make("button", {onclick: () => settle(null), ariaLabel: `Show ${field}`}, "Show"));
  if (typed.has(key)) reveal();
  return row;
}

function drawStep(step) {
  const status = step.next ? "running" : step.status;
  const frames = step.frames.length && make("small", {}, ` frame${step.frames.length > 1 ? "s" : ""} ${step.frames.join(", ")}`);
  return make("li", {className: status, ariaCurrent: step.next ? "step" : null}, mark(status),
    make("div", {}, `${step.number}. ${step.text}`, frames || "",
      ...step.answers.map((each, at) => answer(each, `${step.key} ${at} ${each.value}`)),
      ...step.not_checked.map(text => make("small", {className: "unchecked"}, `Not checked: ${text}`))));
}

function statusOf(test) {
  if (test.running && test.next_step) {
    return ["running", `Next, step ${test.next_step.number} of ${test.steps.length}: ${test.next_step.text}`];
  }
  if (test.outcome === "pass") return ["pass", `Passed${test.passed_formats.length ? ` (${test.passed_formats.join(" and ")})` : ""}.`];
  if (test.outcome === "fail") return ["fail", `Failed. ${test.reason}`];
  return ["not_exercised", `${test.attempt ? "Stopped." : test.outcome ? "" : "Not started."} ${test.reason}`.trim()];
}

function drawTest() {
  const test = state.test;
  $("welcome").hidden = Boolean(test);
  $("chosen").hidden = !test;
  if (!test) return;
  write($("title"), test.title);
  write($("id"), test.id);
  write($("purpose"), test.purpose);
  write($("start"), test.running ? "Restart" : "Start");
  if (!test.running && document.activeElement === $("stop")) $("start").focus();
  $("stop").disabled = !test.running;
  list($("format"), test.formats, format => format, format => make("option", {}, format));
  const attempt = `${test.id} ${test.attempt}`;
  if (attemptShown !== `${attempt} ${test.format}`) $("format").value = test.format;
  attemptShown = `${attempt} ${test.format}`;
  const [tone, words] = statusOf(test), hasMoved = $("status").textContent !== words;
  $("status").className = tone;
  write($("status"), words);
  const steps = test.steps.map(step => ({
    ...step, key: `${attempt} ${step.number}`, next: test.running && step.number === test.next_step?.number,
  }));
  list($("steps"), steps, step => step.key, drawStep);
  list($("notes"), [...test.fix ? [`Change: ${test.fix}`] : [], ...test.notes], note => note, note => make("li", {}, note));
  if (hasMoved && !$("steps").contains(document.activeElement)) {
    $("steps").querySelector("[aria-current]")?.scrollIntoView({block: "nearest"});
  }
}

function drawFaults() {
  $("faults-section").hidden = !state.faults.length;
  list($("faults"), state.faults, fault => `${fault.rule} ${fault.session} ${fault.frames[0]}`, fault =>
    make("li", {className: fault.severity},
      make("b", {}, `${fault.severity}: `), make("code", {}, fault.rule),
      make("small", {}, ` in ${fault.session}, frame ${fault.frames[0]}${fault.count > 1 ? `, ${fault.count} times` : ""}`),
      make("p", {}, fault.message), make("p", {}, make("b", {}, "Change: "), fault.fix)));
}

function drawMessage(message) {
  const fromClient = message.direction === "client";
  const details = make("details", {}, make("summary", {tabIndex: -1},
    make("small", {}, new Date(message.time_ms).toLocaleTimeString("en-GB")),
    make("i", {role: "img", ariaLabel: `from the ${message.direction}`}, fromClient ? "→" : "←"),
    make("span", {}, message.name.replace(/([a-z])([A-Z\d])/g, "$1 $2"), message.error && " (malformed)"),
    make("small", {}, message.seq === null ? "" : `#${message.seq}`)));
  details.addEventListener("toggle", () => details.append(
    make("small", {}, `Frame ${message.frame}, from the ${message.direction}, in ${message.session}. ${message.error ?? ""}`),
    make("dl", {}, ...message.fields.flatMap(([name, value]) => [make("dt", {}, name), make("dd", {}, value)])),
  ), {once: true});
  details.addEventListener("toggle", () => details.open && details.scrollIntoView({block: "nearest"}));
  return make("li", {className: `${message.direction}${message.faulty ? " fail" : ""}`}, details);
}

function drawMessages() {
  const box = $("messages"), faulty = new Set(state.faults.filter(f => f.severity === "error").flatMap(f => f.frames));
  const messages = state.messages.map(each => ({...each, faulty: faulty.has(each.frame)}));
  list(box, messages, each => each.key, drawMessage);
  const all = state.messages_in_all;
  write($("count"), !all ? "none yet" : `${all.toLocaleString("en")}${all > messages.length ? ", the latest shown" : ""} (→ is from your client)`);
  showNewest();
}

function showNewest() {
  const box = $("messages");
  if (follows && !box.querySelector("[open]")) box.scrollTop = box.scrollHeight;
}

function drawSetting() {
  write($("suite"), state.suite);
  write($("notice"), state.notice);
  list($("addresses"), Object.entries(state.addresses), ([role]) => role, ([role, address]) =>
    make("div", {}, make("dt", {}, role), make("dd", {}, make("code", {}, address))));
  const some = state.instruments.length < state.instruments_in_all ? `the first ${state.instruments.length} of ` : "";
  write($("instruments").firstElementChild,
    `Instruments (${some}${state.instruments_in_all}${state.instruments_made_up ? ", made up" : ""})`);
  list($("instruments").querySelector("tbody"), state.instruments, ([id]) => id, row =>
    make("tr", {}, ...row.map(cell => make("td", {}, cell))));
}

function complain(text) {
  $("trouble").hidden = !text;
  write($("trouble"), text);
}

async function poll() {
  polling?.abort();
  const {signal} = polling = new AbortController();
  for (let after = ""; !signal.aborted;) {
    try {
      const response = await fetch(`api/state?${new URLSearchParams({after, test: selected ?? ""})}`, {signal});
      const body = await response.json();
      if (!response.ok) throw new Error(body.error);
      const hasMovedOn = state && body.latest !== state.latest && body.latest !== body.test?.id;
      [state, after] = [body, body.revision];
      if (hasMovedOn && body.latest) return choose(body.latest);
      complain("");
      for (const draw of [drawSetting, drawChecklist, drawFaults, drawTest, drawMessages]) draw();
    } catch (error) {
      if (signal.aborted) return;
      complain(error instanceof TypeError ? "The rehearsal has ended, or cannot be reached. Its report is in the terminal." : error.message);
      after = "";
      await new Promise(resolve => setTimeout(resolve, RETRY_MS));
    }
  }
}

function choose(id) {
  selected = id;
  history.replaceState(null, "", `./#${id}`);
  poll();
}

async function post(path) {
  const response = await fetch(path, {method: "POST"}).catch(() => null);
  if (response && !response.ok) complain((await response.json()).error);
}

function arrowKeys(parent, selector) {
  parent.onkeydown = event => {
    const items = [...parent.querySelectorAll(selector)], at = items.indexOf(document.activeElement);
    const to = {ArrowDown: at + 1, ArrowUp: at < 0 ? items.length - 1 : at - 1, Home: 0, End: items.length - 1}[event.key];
    if (items[to]) {
      items[to].focus();
      event.preventDefault();
    }
  };
}

$("start").onclick = () => post(`api/tests/${state.test.id}/start?${new URLSearchParams({format: $("format").value})}`);
$("stop").onclick = () => post("api/stop");
$("filter").oninput = () => state && drawChecklist();
document.querySelector(".skip").onclick = event => {
  event.preventDefault();
  $("test").focus();
};
$("messages").onscroll = ({target}) => {
  follows = target.scrollHeight - target.scrollTop - target.clientHeight < NEAR_END_PX;
};
new ResizeObserver(showNewest).observe($("messages"));
arrowKeys($("checklist"), "button");
arrowKeys($("messages"), "summary");
history.replaceState(null, "", `./${location.hash}`);  // The token, if any, is in a cookie by now.
poll();
