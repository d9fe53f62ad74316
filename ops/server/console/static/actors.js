// The actors as a diagram for each exchange, and the chosen actor's details.

import { act, get } from "./api.js";
import { h, patch, svg } from "./dom.js";
import * as links from "./links.js";
import * as standbys from "./standbys.js";
import { badge, button, choice, empty, facts, field, panel, row, tone } from "./widgets.js";

const diagrams = h("div.stack.scroll");
const details = h("div.controls");
const downtime = choice([[0, "restore at once"], [5, "keep down 5 s"], [30, "keep down 30 s"], [86400, "keep down a day"]]);

export const title = "Actors";
export const element = h(
  "div.view.actors",
  diagrams,
  h("div.stack", panel("Actor", h("div", details, h("div.controls", field("After any kill", downtime)))), links.element),
);

let venue, actors, loggedOn, lags, chosen;

export async function refresh(overview) {
  let sessions;
  [sessions, lags] = await Promise.all([get(["sessions"]), get(["console", "standbys"])]);
  loggedOn = new Set(sessions.filter((each) => each.logged_on).map((each) => each.name));
  venue = overview;
  actors = new Map(venue.actors.map((each) => [each.name, each]));
  if (!actors.has(chosen)) chosen = venue.actors[0]?.name;
  draw();
}

function draw() {
  patch(diagrams, [...new Set(venue.gateways.map((each) => each.exchange))].map(diagram));
  drawWires();
  patch(details, chosen ? describe(actors.get(chosen)) : empty("This venue has no actors."));
  links.show(venue.links);
}

const kill = (name) => act(`Killed ${name}`, ["actors", name, "kill"], { down_s: Number(downtime.value) });
const start = (name) => act(`Started ${name}`, ["actors", name, "start"]);

function chip(name, label = name, note = "") {
  const { state, restarts } = actors.get(name);
  const choose = () => {
    chosen = name;
    draw();
  };
  const [verb, sign, action] = state === "down" ? ["Start", "▶", start] : ["Kill", "✕", kill];
  return h(
    "div.actor",
    { "data-key": name, "data-actor": name, "data-state": state, class: name === chosen && "selected" },
    h("i.dot", { class: tone(state) }),
    button(label, choose, { class: "name", title: `${name}: ${state}` }),
    lags[name]?.lagging && h("small.lagging", { title: "Its standby lags" }, "lagging"),
    h("small", { class: state !== "running" && tone(state) }, state === "running" ? note : state),
    restarts > 0 && h("small.restarts", { title: "Restarts" }, `↻${restarts}`),
    button(sign, () => action(name), { class: verb.toLowerCase(), "data-key": verb, "aria-label": `${verb} ${name}`, title: `${verb} ${name}` }),
  );
}

function diagram(exchange) {
  const gateways = venue.gateways.filter((each) => each.exchange === exchange);
  const sessions = venue.sessions.filter((each) => gateways.some(({ name }) => name === each.gateways[0]));
  const units = venue.units.filter(({ name }) => gateways.some((each) => each.units.includes(name)));
  const pair = ({ name, persist_file }) =>
    h("div.pair", { class: loggedOn.has(name) && "on" }, chip(name, name.replace(/\.(md|binary)$/, ""), loggedOn.has(name) && "on"), chip(persist_file, "persist file"));
  const cluster = (protocol) => {
    const members = sessions.filter((each) => each.protocol === protocol);
    const attributes = { "data-gateways": JSON.stringify([...new Set(members.flatMap((each) => each.gateways))]) };
    return h("div.cluster", attributes, h("h3", venue.protocols[protocol].title), h("div.pairs", members.map(pair)));
  };
  const gateway = ({ name, nodes }) =>
    h("div.gateway", { "data-gateway": name }, nodes.length > 1 && h("h3", name), nodes.map((node) => chip(node)));
  const feeds = exchange === "Euronext" && venue.feeds.map((name) => h("div.gateway", h("h3", "Market data"), chip(name)));
  return panel(
    exchange,
    h(
      "div.diagram",
      h("div.tier", [...new Set(sessions.map((each) => each.protocol))].map(cluster)),
      h("div.tier", gateways.map(gateway), feeds),
      h("div.tier.units", units.map((each) => chip(each.name, each.name, !each.name.includes(each.market.toLowerCase()) && each.market))),
      svg("svg.wires"),
    ),
    "sessions and persist files → gateways → trading units",
  );
}

// The wires are measured from the boxes, which the browser lays out.
function drawWires() {
  for (const wires of diagrams.querySelectorAll(".wires")) {
    const frame = wires.getBoundingClientRect();
    const all = (name) => [...wires.parentNode.querySelectorAll(`[data-${name}]`)];
    const find = (name, value) => all(name).find((each) => each.dataset[name] === value);
    const wire = (from, to, state) => {
      if (!from || !to) return null;
      const [a, b] = [from, to].map((each) => each.getBoundingClientRect());
      const [x1, x2] = [a.right - frame.x, b.left - frame.x];
      const [y1, y2] = [a, b].map((box) => box.y + box.height / 2 - frame.y);
      const middle = (x1 + x2) / 2;
      return svg("path", { class: state, d: `M${x1} ${y1}C${middle} ${y1} ${middle} ${y2} ${x2} ${y2}` });
    };
    patch(
      wires,
      all("gateways").map((cluster) => JSON.parse(cluster.dataset.gateways).map((name) => wire(cluster, find("gateway", name)))),
      venue.links.map((link) => wire(find("gateway", link.gateway), find("actor", link.unit), link.state)),
    );
  }
}

function describe({ name, kind, state, restarts, epoch, recovery_s, last_failure }) {
  return [
    row(h("b.subject", name), badge(state)),
    facts({ Kind: kind, Restarts: restarts, Epoch: epoch, "Last restore": recovery_s ? `${(recovery_s * 1000).toFixed(1)} ms` : null }),
    row(
      button("Kill", () => kill(name), { class: "danger", disabled: state === "down" }),
      button("Start", () => start(name), { disabled: state !== "down" }),
    ),
    lags[name] && row(h("span.quiet", "Its standby"), standbys.state(lags[name]), standbys.control(lags[name])),
    last_failure && h("p.quiet", `Last failure: ${last_failure}`),
  ];
}

new ResizeObserver(drawWires).observe(diagrams);
