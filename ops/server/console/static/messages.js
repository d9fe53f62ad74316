// One session's decoded messages, the newest first, and the chosen one's fields.

import { get, refreshSoon } from "./api.js";
import { h, patch } from "./dom.js";
import { markVoid } from "./voiding.js";
import { empty, panel, selectable, table, timeOfDay } from "./widgets.js";

const KEPT = 200;
const PER_REFRESH = 50; // under load, decoding more would take the venue's time and nobody could read it
const NUMBERS = ["MsgSeqNum", "sequence", "msgSeqNum", "clMsgSeqNum"];
const HARMS = ["lost", "garbled", "changed"];
const IDS = ["ClOrdID", "reference", "client_id", "request_id", "clientOrderID", "orderID"];

const list = h("div.scroll.messages");
const fields = h("div.scroll.fields");
const filter = h("input", { type: "search", placeholder: "Filter", "aria-label": "Filter messages", oninput: () => draw() });
const paused = h("input", { type: "checkbox", onchange: refreshSoon });

export const element = h(
  "div.wire",
  panel("Messages", list, filter, h("label.check", paused, "Pause")),
  panel("Fields", fields),
);

let session, position, chosen, synchronized;
let held = [];

export async function refresh(name) {
  if (name !== session) [session, position, held, chosen, synchronized] = [name, 0, [], null, new Map()];
  else if (paused.checked) return;
  const page = await get(["sessions", name, "messages"], { after: position, limit: position ? PER_REFRESH : KEPT });
  if (page.position < position) return void (session = null); // the venue is back on an older journal
  const rows = [...page.notes.map(prepareNote), ...page.messages.map(prepare), ...page.refusals.map(prepareRefusal)];
  const fresh = rows.sort((a, b) => a.position - b.position || a.index - b.index).reverse();
  if (!page.complete && fresh.length) fresh.at(-1).gap = true;
  held = [...fresh, ...held].slice(0, KEPT);
  markVoid(held, fresh.length, synchronized);
  const changed = fresh.length || !position;
  position = page.position;
  if (changed) draw();
}

function prepare(message) {
  const valueOf = (names) => message.fields.find((each) => names.includes(each.name) && each.value)?.value;
  const pairs = message.fields.map((each) => `${each.name}=${each.value} ${each.tag ?? ""}=${each.value}`);
  return {
    ...message,
    key: `${message.position}.${message.index}`,
    number: valueOf(NUMBERS),
    id: valueOf(IDS),
    text: [message.message, message.summary, message.fate, ...pairs].join(" ").toLowerCase(),
  };
}

function prepareRefusal({ position, index, time, session, text }) {
  const message = session ? "Logon refused" : "Unknown logon refused";
  const row = prepare({ position, time, message, summary: text, fields: [{ name: "Reason", value: text }] });
  return { ...row, key: `${position} refusal ${index}`, index: Number.MAX_SAFE_INTEGER, refused: true };
}

const prepareNote = (note, place) => ({ ...note, key: `${note.position} note ${place}`, note: note.text, text: note.text.toLowerCase() });

function draw() {
  const shown = held.filter((each) => each.text.includes(filter.value.toLowerCase()));
  const headings = ["Wall time", "Way", ">Seq", "Message", "What happened", "Order"];
  patch(list, shown.length ? table(headings, shown.map(line)) : empty(held.length ? "No message matches." : "No messages yet."));
  const message = chosen ?? shown.find((each) => !each.note);
  const fieldLine = (each) => h("tr", h("td.number.quiet", each.tag), h("td", each.name), h("td.value", each.value));
  patch(
    fields,
    message
      ? [h("p.caption", h("b", message.message), ` at position ${message.position}`, h("br"), message.summary), table([message.fields[0]?.tag ? ">Tag" : "", "Field", "Value"], message.fields.map(fieldLine))]
      : empty("Choose a message."),
  );
}

function line(message) {
  const gap = h("tr.gap", { "data-key": `gap ${message.key}` }, h("td", { colspan: 6 }, "Messages are left out here. See simvenue log --wire."));
  return [message.note ? noteLine(message) : messageLine(message), message.gap && gap];
}

const noteLine = ({ key, time, note }) =>
  h("tr.noted", { "data-key": key }, h("td.mono.quiet", timeOfDay(time)), h("td.clipped.warn", { colspan: 5, title: note }, note));

function messageLine(message) {
  const choose = () => {
    chosen = chosen === message ? null : message;
    draw();
  };
  const way = message.refused ? h("td.bad", "refused") : message.direction === "in" ? h("td.info", "received") : h("td.good", "sent");
  way.append(message.path ? ` · ${message.path.toUpperCase()}` : "");
  const fate = message.fate && [h("span.badge", { class: HARMS.includes(message.fate) ? "bad" : "warn" }, message.fate), " "];
  const undone = message.undone && [h("span.badge.bad", { title: "A later SynchronizationTime has made it void" }, "undone"), " "];
  return selectable(
    message.key, message === chosen, choose,
    h("td.mono.quiet", timeOfDay(message.time)), way, h("td.number", message.number), h("td.short.quiet", message.message),
    h("td.clipped", { title: message.summary }, fate, undone, message.summary), h("td.short.mono.quiet", { title: message.id }, message.id),
  );
}
