// Optiq's market data: where its channels go, and its faults.

import { act, getIfThere } from "./api.js";
import { h, patch } from "./dom.js";
import { controlsFor, declared } from "./forms.js";
import { badge, button, count, dialog, facts, nothing, notify, panel, prose, row, table } from "./widgets.js";

const summary = h("div.controls");
const faultList = h("div.scroll");
const opening = asking("Open…", "open", () => "The feed is open");
const closing = button("Close", () => act("Closed the ports that were opened", ["mdg", "close"]));
const restarting = asking("Restart…", "restart", () => "The feed starts again");
const arming = asking("Arm a fault…", "fault", ({ id, kind }) => `Fault ${id} of the feed, ${kind}, is armed`);
const clearing = button("Clear all", () => act("Cleared the faults of the feed", ["mdg", "faults", "clear"]));

export const element = h("div.stack", panel("Market data", summary, opening, closing, restarting), panel("Faults of the feed", faultList, arming, clearing));

export async function refresh(actor) {
  const [feed, faults] = actor.state === "running" ? await Promise.all([getIfThere(["mdg"]), getIfThere(["mdg", "faults"])]) : [];
  opening.disabled = restarting.disabled = arming.disabled = !feed;
  closing.disabled = !feed?.open;
  clearing.disabled = !faults?.some(isArmed);
  patch(
    summary,
    row(h("b.subject", actor.name), badge(feed ? (feed.open ? "open" : "closed") : actor.state)),
    feed?.open && [facts({ Day: feed.day, "Restarts today": feed.restarts }), table(["Channel", "Carries", "Line A", "Line B", ">Packets"], feed.channels.map(channelLine))],
    feed?.open === false && h("p.quiet", "The feed goes nowhere until you open it to your handler's UDP ports."),
  );
  if (!faults?.length) return patch(faultList, nothing(faults, "No fault is armed."));
  faults.sort((a, b) => isArmed(b) - isArmed(a) || b.id - a.id);
  patch(faultList, table([">Id", "Kind", "Strikes", "State", ">Matched", ">Struck", ""], faults.map(faultLine)));
}

const isArmed = ({ state }) => state === "armed";

function channelLine({ id, partition, snapshot_of, a, b, packets }) {
  const addresses = (line) => h("td.mono", line.length ? line.map((each) => h("div", each)) : "–");
  const carries = snapshot_of === null ? `partition ${partition}` : `snapshots of ${snapshot_of}`;
  return h("tr", { "data-key": id }, h("td", id), h("td.quiet", carries), addresses(a), addresses(b), h("td.number", count(packets)));
}

function faultLine(fault) {
  const { id, kind, line, packets, count: times, rate, state, matched, struck } = fault;
  const lines = line === "both" ? "both lines" : `line ${line.toUpperCase()}`;
  const strikes = [`${packets === "all" ? "all packets" : packets} on ${lines}`, rate < 1 && `at the rate ${rate}`, times ? `${count(times)} in all` : "until cleared"].filter(Boolean).join(", ");
  const clear = () => act(`Cleared fault ${id} of the feed`, ["mdg", "faults", "clear"], { id });
  return h(
    "tr",
    { "data-key": id },
    h("td.number.quiet", id), h("td", kind), h("td.clipped.quiet", { title: strikes }, strikes),
    h("td", badge(state === "spent" ? "struck" : state)), h("td.number", count(matched)), h("td.number", count(struck)),
    h("td.actions", isArmed(fault) && button("Clear", clear, { "aria-label": `Clear fault ${id} of the feed` })),
  );
}

// A button whose dialog is made from the declaration of one of the feed's actions.
function asking(text, name, done) {
  const open = async () => {
    const { help, path, parameters } = (await declared()).find((each) => each.name === `mdg.${name}`);
    const controls = controlsFor(parameters);
    dialog(`Market data: ${text.slice(0, -1)}`, [h("p", prose(help)), controls.element], () => act(done, path.split("/"), controls.read()), { wide: true });
  };
  return button(text, () => open().catch((error) => notify(`No form to offer: ${error.message}`, "bad")));
}
