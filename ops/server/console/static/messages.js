// One session's decoded messages, the newest first, and the chosen one's fields.

import { get, refreshSoon } from "./api.js";
import { h, patch } from "./dom.js";
import { empty, panel, selectable, table, timeOfDay } from "./widgets.js";

const KEPT = 200;
const PER_REFRESH = 50; // under load, decoding more would take the venue's time and nobody could read it
const HEADER_TAGS = [8, 9, 10, 34, 35, 49, 50, 52, 56, 57];
const NUMBERS = ["MsgSeqNum", "sequence"];
const FIRST = ["Text", "text", "business", "meaning", "ClOrdID", "reference", "client_id", "OrderQty", "quantity", "Price", "price", "ExecType"];
const SUMMARY_LENGTH = 160;

const list = h("div.scroll.messages");
const fields = h("div.scroll.fields");
const filter = h("input", { type: "search", placeholder: "Filter", "aria-label": "Filter messages", oninput: () => draw() });
const paused = h("input", { type: "checkbox", onchange: refreshSoon });

export const element = h(
  "div.wire",
  panel("Messages", list, filter, h("label.check", paused, "Pause")),
  panel("Fields", fields),
);

let session, position, chosen;
let held = [];

export async function refresh(name) {
  if (name !== session) [session, position, held, chosen] = [name, 0, [], null];
  else if (paused.checked) return;
  const page = await get(["sessions", name, "messages"], { after: position, limit: position ? PER_REFRESH : KEPT });
  if (page.position < position) return void (session = null); // the venue is back on an older journal
  const fresh = [...page.messages.map(prepare), ...page.refusals.map(prepareRefusal)].sort((a, b) => a.position - b.position).reverse();
  if (!page.complete && fresh.length) fresh.at(-1).gap = true;
  held = [...fresh, ...held].slice(0, KEPT);
  const changed = fresh.length || !position;
  position = page.position;
  if (changed) draw();
}

function prepare(message) {
  const telling = message.fields.filter((each) => each.value && !HEADER_TAGS.includes(each.tag) && !NUMBERS.includes(each.name));
  const rank = ({ name }) => (FIRST.includes(name) ? FIRST.indexOf(name) : FIRST.length);
  telling.sort((a, b) => rank(a) - rank(b));
  const summary = telling.map((each) => `${each.name || each.tag}=${each.value}`).join("  ");
  return {
    ...message,
    key: `${message.position}.${message.index}`,
    number: message.fields.find((each) => NUMBERS.includes(each.name))?.value,
    summary: summary.slice(0, SUMMARY_LENGTH),
    text: `${message.message} ${summary}`.toLowerCase(),
  };
}

function prepareRefusal({ position, index, time, session, text }) {
  const message = session ? "Logon refused" : "Unknown logon refused";
  const row = prepare({ position, index: `refusal ${index}`, time, message, fields: [{ name: "Reason", value: text }] });
  return { ...row, refused: true, summary: text };
}

function draw() {
  const shown = held.filter((each) => each.text.includes(filter.value.toLowerCase()));
  const headings = ["Time (UTC)", "Way", ">Seq", "Message", "Content"];
  patch(list, shown.length ? table(headings, shown.map(line)) : empty(held.length ? "No message matches." : "No messages yet."));
  const message = chosen ?? shown[0];
  const fieldLine = (each) => h("tr", h("td.number.quiet", each.tag), h("td", each.name), h("td.value", each.value));
  patch(
    fields,
    message
      ? [h("p.caption", h("b", message.message), ` at position ${message.position}`), table([message.fields[0]?.tag ? ">Tag" : "", "Field", "Value"], message.fields.map(fieldLine))]
      : empty("Choose a message."),
  );
}

function line(message) {
  const choose = () => {
    chosen = chosen === message ? null : message;
    draw();
  };
  const way = message.refused ? h("td.bad", "refused") : message.direction === "in" ? h("td.info", "received") : h("td.good", "sent");
  way.append(message.path ? ` · ${message.path.toUpperCase()}` : "");
  return [
    selectable(
      message.key, message === chosen, choose,
      h("td.mono.quiet", timeOfDay(message.time)), way, h("td.number", message.number),
      h("td", message.message), h("td.mono.quiet", message.summary),
    ),
    message.gap && h("tr.gap", { "data-key": `gap ${message.key}` }, h("td", { colspan: 5 }, "Messages are left out here. See simvenue log --wire.")),
  ];
}
