// The Optiq view: each partition with its fail-over, its units' standbys, and the market data.

import { act, get } from "./api.js";
import { h, patch } from "./dom.js";
import * as mdg from "./mdg.js";
import * as standbys from "./standbys.js";
import { ask, badge, button, choice, countInput, empty, facts, panel, row, table } from "./widgets.js";

const partitions = h("div.scroll");

export const title = "Optiq";
export const element = h("div.view.optiq", panel("Partitions", partitions, "with the trading units that are at home in each"), mdg.element);

export async function refresh(venue) {
  mdg.element.hidden = !venue.partitions.length;
  if (!venue.partitions.length) return patch(partitions, empty("This venue has no Optiq. Its config has no partition."));
  const actors = new Map(venue.actors.map((each) => [each.name, each]));
  const [lags] = await Promise.all([get(["console", "standbys"]), mdg.refresh(actors.get(venue.feeds[0]))]);
  patch(partitions, venue.partitions.map((each) => describe(each, actors, lags)));
}

function describe(partition, actors, lags) {
  const { id, segment, endpoint, nodes, units, sessions } = partition;
  const node = (name) => [name, badge(actors.get(name).state)];
  const unit = (name) => {
    const standby = lags[name];
    return h(
      "tr",
      { "data-key": name },
      h("td", name), h("td", badge(actors.get(name).state)), h("td.grow.prose", standby && standbys.state(standby)),
      h("td.actions", standby && standbys.control(standby)),
    );
  };
  return h(
    "div.controls.partition",
    { "data-key": id },
    row(h("b.subject", `Partition ${id}`), button("Fail over…", () => failOver(partition), { class: "danger", "aria-label": `Fail over partition ${id}` })),
    facts({ Segment: segment, Endpoint: endpoint, ...Object.fromEntries(nodes.map(node)), Sessions: sessions.join(", ") || null }),
    table(["Unit", "State", "Its standby", ""], units.map(unit)),
  );
}

function failOver({ id, units }) {
  const controls = {
    "Kill the serving node, and": choice([["", "every unit of the partition"], ...units]),
    "Keep them down (s)": countInput(0, { min: 0, max: 86400, step: "any" }),
  };
  ask(`Fail over partition ${id}`, controls, (unit, seconds) =>
    act(`Partition ${id} has failed over`, ["partitions", id, "fail-over"], { unit, down_s: Number(seconds) }));
}
