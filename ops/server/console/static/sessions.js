// Sessions, their sequence numbers and their faults.

import { act, get, refreshSoon } from "./api.js";
import { h, patch } from "./dom.js";
import * as messages from "./messages.js";
import { ask, badge, button, choice, count, empty, facts, panel, row, selectable, table } from "./widgets.js";

const list = h("div.scroll");
const summary = h("div.controls");
const faults = h("div.row");
const path = choice([["", "default path"], ["in", "IN path"], ["out", "OUT path"]], { "aria-label": "MMTP path" });

export const title = "Sessions";
export const element = h(
  "div.view.sessions",
  panel("Sessions", list),
  h("div.stack", panel("Session", h("div", summary, h("div.controls", row(faults, path)))), messages.element),
);

let chosen;

export async function refresh(venue) {
  const sessions = await get(["sessions"]);
  const session = sessions.find((each) => each.name === chosen) ?? sessions.find((each) => each.logged_on) ?? sessions[0];
  if (!session) return patch(list, empty("This venue has no sessions."));
  chosen = session.name;
  patch(list, table(["Session", "Protocol", "State", ">Next in", ">Next out"], sessions.map(line)));
  describe(session, venue.protocols[session.protocol]);
  await messages.refresh(session.name);
}

function stateOf(session) {
  if (session.next_in === undefined) return "down";
  return session.lagging.length ? "lagging" : session.logged_on ? "logged on" : "off";
}

function line(session) {
  const choose = () => {
    chosen = session.name;
    refreshSoon();
  };
  return selectable(
    session.name, session.name === chosen, choose,
    h("td", session.name), h("td.quiet", session.protocol), h("td", badge(stateOf(session))),
    h("td.number", count(session.next_in)), h("td.number", count(session.next_out)),
  );
}

function describe(session, { paths }) {
  const { name } = session;
  patch(
    summary,
    row(h("b.subject", name), badge(stateOf(session))),
    facts({
      Member: session.member,
      Endpoint: session.endpoint,
      "Next in": count(session.next_in),
      "Next out": count(session.next_out),
      Received: count(session.received),
      Sent: count(session.sent),
      Heartbeat: session.heartbeat_s ? `${session.heartbeat_s} s` : null,
      "Cancel on disconnect": session.cancel_on_disconnect.length ? "yes" : "no",
      ...(paths && { "Paths up": session.paths?.join(", ") || null, Lagging: session.lagging?.join(", ") || null }),
    }),
  );
  const post = (text, action, body) => act(`${text}: ${name}`, ["sessions", name, action], body);
  const fault = (text, action) => button(text, () => post(text, action, paths && path.value ? { path: path.value } : {}));
  const grave = (text, action) => button(`${text}…`, () => ask(`${text}: ${name}`, {}, () => post(text, action)), { class: "danger" });
  path.hidden = !paths;
  patch(
    faults,
    fault("Log out", "logout"), fault("Disconnect", "disconnect"), fault("Ping", "ping"),
    paths && [fault("Sync", "sync"), fault("Deafen", "deafen"), fault("Lag", "lag"), fault("Catch up", "catch-up")],
    grave("Reset numbers", "reset"), grave("Mass cancel", "mass-cancel"),
  );
}
