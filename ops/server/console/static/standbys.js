// A lit trading unit's standby: whether it lags, and the button that changes that.

import { act } from "./api.js";
import { h } from "./dom.js";
import { badge, button, count } from "./widgets.js";

const some = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

export function state({ lagging, since, orders, trades }) {
  if (!lagging) return badge("up to date");
  return [badge("lagging"), h("span.quiet", ` since ${since.slice(11, 19)} UTC: it lacks ${some(orders, "order")} and ${some(trades, "trade")}`)];
}

export function control({ unit, lagging }) {
  const [verb, action, done] = lagging ? ["Catch up", "catch-up", "has caught up"] : ["Lag", "lag", "lags, and the unit's next death undoes what it lacks"];
  const attributes = { "data-key": verb, "aria-label": `${verb} the standby of ${unit}` };
  return button(verb, () => act(`The standby of ${unit} ${done}`, ["standbys", unit, action]), attributes);
}
