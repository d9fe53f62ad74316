// The parts that the panels are made of.

import { h, patch } from "./dom.js";

const NOTICE_MS = { good: 4000, bad: 10000 };
const TONES = {
  good: ["running", "up", "pass", "continuous", "logged on", "open", "up to date"],
  warn: ["restoring", "held", "paused", "opening-call", "closing-call", "lagging", "in force", "major"],
  bad: ["down", "cut", "fail", "halted", "critical"],
  info: ["standby", "under way", "armed", "minor"],
};

export const tone = (state) => Object.keys(TONES).find((each) => TONES[each].includes(state));
export const badge = (state) => h("span.badge", { class: tone(state) }, state);
// A fractional quantity comes as text, and keeps every digit.
export const count = (number) =>
  typeof number === "string" ? number.replace(/^\d+/, (whole) => BigInt(whole).toLocaleString("en-US")) : (number?.toLocaleString("en-US") ?? "–");
export const decimals = (prices) => Math.max(...prices.map((price) => price?.split(".")[1]?.length ?? 0));
export const timeOfDay = (iso) => iso.slice(11, 23);
export const words = (name) => name.replaceAll("_", " ");
// Help from a declaration, which has names between backticks.
export const prose = (text) => text.split("`").map((part, place) => (place % 2 ? h("code", part) : part));
export const empty = (text) => h("p.empty", text);
export const nothing = (answer, text) => empty(answer ? text : "Unavailable."); // there is no answer while a unit is down
export const sideTone = (side) => ({ buy: "good", sell: "bad" })[side];
export const button = (text, onclick, more) => h("button", { type: "button", onclick, ...more }, text);
export const field = (label, control) => h("label", label, control);
export const row = (...children) => h("div.row", children);
export const facts = (pairs) =>
  h("dl.facts", Object.entries(pairs).map(([name, value]) => h("div", h("dt", name), h("dd", value ?? "–"))));

export const panel = (title, body, ...tools) =>
  h("section.panel", { "aria-label": title }, h("h2", title, h("span.tools", tools)), body);

export function choice(values, attributes = {}) {
  const select = h("select", attributes);
  offer(select, values);
  return select;
}

// A value may be a pair, with its label second.
export function offer(select, values) {
  const pairs = values.map((each) => (Array.isArray(each) ? each : [each, each]));
  patch(select, pairs.map(([value, text]) => h("option", { value, "data-key": value }, text)));
}

// A heading that begins with ">" is over numbers.
export function table(headings, rows) {
  const heading = (text) => (text[0] === ">" ? h("th.number", text.slice(1)) : h("th", text));
  return h("table", h("thead", h("tr", headings.map(heading))), h("tbody", rows));
}

export function selectable(key, selected, choose, ...cells) {
  const onkeydown = (event) => void (event.key === "Enter" && choose());
  const attributes = { "data-key": key, class: selected && "selected", tabindex: 0 };
  return h("tr.selectable", { ...attributes, onclick: choose, onkeydown }, cells);
}

export function form(onsubmit, ...children) {
  const submit = (event) => {
    event.preventDefault();
    onsubmit(event);
  };
  return h("form.controls", { onsubmit: submit }, children);
}

// In the status line, which covers nothing. A refusal goes into the open dialog instead.
export function notify(text, kind = "good") {
  const refusal = kind === "bad" && document.querySelector("dialog[open] .failure");
  if (refusal) return void Object.assign(refusal, { textContent: text, hidden: false });
  const notice = h("p.notice", { class: kind, title: text, onclick: () => notice.remove() }, text);
  document.querySelector("#notices").replaceChildren(notice);
  setTimeout(() => notice.remove(), NOTICE_MS[kind]);
}

// It stays open if `submit` gives null, as a refused `act` does, so that a mistake can be put right.
export function dialog(title, content, submit, { verb = "Confirm", wide = false } = {}) {
  const confirm = h("button.primary", verb);
  const send = async () => {
    confirm.disabled = true;
    if ((await submit()) === null) confirm.disabled = false;
    else box.close();
  };
  const body = form(send, content, h("p.failure", { role: "alert", hidden: true }), row(confirm, button("Back", () => box.close())));
  const box = h("dialog.panel", { class: wide && "wide", onclose: () => box.remove() }, h("h2", title), h("div.scroll", body));
  document.body.append(box);
  box.showModal();
}

// Asks for some values, or with no controls for a confirmation, and gives them to `then` in order.
export function ask(title, controls, then) {
  const fields = Object.entries(controls).map(([label, control]) => field(label, control));
  dialog(title, fields, () => then(...Object.values(controls).map((control) => control.value.trim())));
}

// A choice that outlasts a reload of this tab.
export const kept = (name) => ({
  get: () => sessionStorage.getItem(`simvenue.${name}`),
  set: (value) => sessionStorage.setItem(`simvenue.${name}`, value),
});

export function save(name, text) {
  const href = URL.createObjectURL(new Blob([text]));
  h("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
}

export const priceInput = (value, more = { required: true }) =>
  h("input", { value, inputmode: "decimal", pattern: "-?\\d*\\.?\\d+", title: "A decimal, with a point", ...more });
export const quantityInput = (value) => priceInput(value, { required: true, pattern: "\\d*\\.?\\d+" });
export const countInput = (value, more) =>
  h("input", { type: "number", min: 1, max: Number.MAX_SAFE_INTEGER, value, required: true, ...more });
