// The newest trades, which supervision can correct or bust.

import { act } from "./api.js";
import { h, patch } from "./dom.js";
import { ask, button, count, nothing, panel, priceInput, quantityInput, sideTone, table, timeOfDay } from "./widgets.js";

const SHOWN = 40;

const body = h("div.scroll");

export const element = panel("Trades", body);

export function show(trades) {
  if (!trades?.length) return patch(body, nothing(trades, "No trades yet."));
  patch(body, table(["Wall time", ">Price", ">Quantity", "Kind", ""], trades.slice(-SHOWN).reverse().map(line)));
}

function line({ id, at, price, quantity, kind, aggressor, busted, undone }) {
  const correct = () =>
    ask(`Correct trade ${id}`, { Price: priceInput(price), Quantity: quantityInput(quantity) }, (price, quantity) =>
      act(`Corrected trade ${id}`, ["trades", id, "correct"], { price, quantity }));
  const bust = () => ask(`Bust trade ${id}: ${count(quantity)} at ${price}`, {}, () => act(`Busted trade ${id}`, ["trades", id, "bust"]));
  return h(
    "tr",
    { "data-key": id, class: busted && "busted", title: `Trade ${id}` },
    h("td.mono.quiet", timeOfDay(at)),
    h("td.number", { class: sideTone(aggressor) }, price),
    h("td.number", count(quantity)),
    h("td.quiet.kind", undone ? "undone by a fail-over" : busted ? "busted" : kind),
    h("td.actions", !busted && [button("Correct", correct), button("Bust", bust)]),
  );
}
