// The parts that the panels are made of.

import { h, patch } from "./dom.js";

const NOTICE_MS = { good: 4000, bad: 12000 };
const NOTICES_SHOWN = 3;
const TONES = {
  good: ["running", "up", "pass", "continuous", "logged on"],
  warn: ["restoring", "held", "paused", "opening-call", "closing-call", "lagging"],
  bad: ["down", "cut", "fail", "halted"],
  info: ["standby", "under way"],
};

export const tone = (state) => Object.keys(TONES).find((each) => TONES[each].includes(state));
export const badge = (state) => h("span.badge", { class: tone(state) }, state);
// A fractional quantity comes as text, and keeps every digit.
export const count = (number) =>
  typeof number === "string" ? number.replace(/^\d+/, (whole) => BigInt(whole).toLocaleString("en-US")) : (number?.toLocaleString("en-US") ?? "–");
export const decimals = (prices) => Math.max(...prices.map((price) => price?.split(".")[1]?.length ?? 0));
export const timeOfDay = (iso) => iso.slice(11, 23);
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

export function notify(text, kind = "good") {
  const notices = document.querySelector("#notices");
  const notice = h("p.notice", { class: kind, onclick: () => notice.remove() }, text);
  notices.append(notice);
  if (notices.children.length > NOTICES_SHOWN) notices.firstChild.remove();
  setTimeout(() => notice.remove(), NOTICE_MS[kind]);
}

// Asks for some values, or with no controls for a confirmation, and gives them to `then` in order.
export function ask(title, controls, then) {
  const confirm = () => {
    dialog.close();
    then(...Object.values(controls).map((control) => control.value.trim()));
  };
  const body = form(
    confirm,
    Object.entries(controls).map(([label, control]) => field(label, control)),
    row(h("button.primary", "Confirm"), button("Back", () => dialog.close())),
  );
  const dialog = h("dialog.panel", { onclose: () => dialog.remove() }, h("h2", title), body);
  document.body.append(dialog);
  dialog.showModal();
}

export const priceInput = (value, more = { required: true }) =>
  h("input", { value, inputmode: "decimal", pattern: "-?\\d*\\.?\\d+", title: "A decimal, with a point", ...more });
export const quantityInput = (value) => priceInput(value, { required: true, pattern: "\\d*\\.?\\d+" });
export const countInput = (value, more) =>
  h("input", { type: "number", min: 1, max: Number.MAX_SAFE_INTEGER, value, required: true, ...more });
