// The links between gateways and trading units, and their faults.

import { act } from "./api.js";
import { h, patch } from "./dom.js";
import { badge, button, choice, panel, table } from "./widgets.js";

const body = h("div.scroll");
const direction = choice([["both", "hold both ways"], ["to-unit", "hold to the unit"], ["from-unit", "hold from the unit"]], { "aria-label": "Direction of a hold" });

export const element = panel("Links", body, direction);

export const show = (links) => patch(body, table(["Gateway → unit", "State", ""], links.map(line)));

function line(link) {
  const name = `${link.gateway} → ${link.unit}`;
  const control = (verb, done, parameters = () => ({})) =>
    button(verb, () => act(`${done} ${name}`, ["links", link.gateway, link.unit, verb.toLowerCase()], parameters()), { "data-key": verb, "aria-label": `${verb} ${name}` });
  return h(
    "tr",
    { "data-key": name },
    h("td", name),
    h("td", badge(link.state), link.direction !== "both" && h("div.quiet", link.direction)),
    h(
      "td.actions",
      link.state === "up" && [control("Hold", "Held", () => ({ direction: direction.value })), control("Cut", "Cut")],
      link.state === "held" && control("Pass", "Let one step through"),
      link.state !== "up" && control("Restore", "Restored"),
    ),
  );
}
