// Sessions, their sequence numbers and their faults.

import { act, get, refreshSoon } from "./api.js";
import { h, patch } from "./dom.js";
import * as faults from "./faults.js";
import * as messages from "./messages.js";
import { ask, badge, button, choice, count, empty, facts, kept, panel, row, selectable, table } from "./widgets.js";

const list = h("div.scroll");
const summary = h("div.controls");
const controls = h("div.row");
const path = choice([["", "default path"], ["in", "IN path"], ["out", "OUT path"]], { "aria-label": "MMTP path", onchange: refreshSoon });

export const title = "Sessions";
export const element = h(
  "div.view.sessions",
  panel("Sessions", list, "with the next numbers"),
  h("div.stack", panel("Session", h("div", summary, h("div.controls", row(controls, path)))), faults.element, messages.element),
);

const chosen = kept("session");

export async function refresh(venue) {
  const sessions = await get(["sessions"]);
  const session = sessions.find((each) => each.name === chosen.get()) ?? sessions.find((each) => each.logged_on) ?? sessions[0];
  if (!session) return patch(list, empty("This venue has no sessions."));
  chosen.set(session.name);
  const specOf = ({ name }) => venue.sessions.find((each) => each.name === name);
  patch(list, table(["Session", "Protocol", "State", ">In", ">Out"], sessions.map((each) => line(each, specOf(each)))));
  describe(session, specOf(session), venue.protocols[session.protocol]);
  await Promise.all([faults.refresh(session.name), messages.refresh(session.name)]);
}

function stateOf(session) {
  if (session.next_in === undefined) return "down";
  return session.lagging.length ? "lagging" : session.logged_on ? "logged on" : "off";
}

function line(session, { drop_copy: copied }) {
  const choose = () => {
    chosen.set(session.name);
    refreshSoon();
  };
  return selectable(
    session.name, session.name === chosen.get(), choose,
    h("td.clipped", { title: session.name }, session.name), h("td.quiet", copied.length ? "drop copy" : session.protocol), h("td", badge(stateOf(session))),
    h("td.number", count(session.next_in)), h("td.number", count(session.next_out)),
  );
}

function describe(session, { drop_copy: copied, units }, { title, paths }) {
  const { name } = session;
  patch(
    summary,
    row(h("b.subject", name), badge(stateOf(session)), h("span.quiet", title)),
    facts({
      Member: session.member,
      ...(copied.length && { "Drop copy of": copied.join(", ") }),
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
  const isUp = stateOf(session) !== "down";
  const connected = (which) => (paths ? Boolean(session.paths?.some((each) => !which || each === which)) : session.logged_on);
  const needing = (allowed, need) => ({ disabled: !(isUp && allowed), title: !isUp ? "The session is down" : !allowed && need });
  const onPath = (text, action, state = needing(connected(path.value), "The member is not logged on")) =>
    button(text, () => post(text, action, paths && path.value ? { path: path.value } : {}), state);
  const plain = (text, action, state) => button(text, () => post(text, action), state);
  const grave = (text, action, state) => button(`${text}…`, () => ask(`${text}: ${name}`, {}, () => post(text, action)), { class: "danger", ...state });
  path.hidden = !paths;
  patch(
    controls,
    onPath("Log out", "logout"), onPath("Disconnect", "disconnect"), onPath("Ping", "ping"),
    paths && [
      plain("Sync", "sync", needing(connected("out"), "The OUT path is not up")),
      plain("Deafen", "deafen", needing(connected("in"), "The IN path is not up")),
      onPath("Lag", "lag", needing(true)),
      plain("Catch up", "catch-up", needing(session.lagging?.length, "The persist file does not lag")),
    ],
    grave("Reset numbers", "reset", needing(!connected(), "The member must log off first")),
    units.length > 0 && grave("Mass cancel", "mass-cancel", needing(true)),
  );
}
