// The instrument's live orders, which supervision can modify or cancel.

import { act } from "./api.js";
import { h, patch } from "./dom.js";
import { ask, button, count, nothing, panel, priceInput, quantityInput, sideTone, table } from "./widgets.js";

export const SHOWN = 50;

const body = h("div.scroll");

export const element = panel("Live orders", body, `up to ${SHOWN}`);

export function show(orders) {
  if (!orders?.length) return patch(body, nothing(orders, "No live orders."));
  patch(body, table(["Session", "Client id", "Side", ">Price", ">Open", ""], orders.map(line)));
}

function line({ id, session, client_id, terms, open, status }) {
  const modify = () =>
    ask(`Modify order ${id}`, { Price: priceInput(terms.price, {}), Quantity: quantityInput(terms.quantity) }, (price, quantity) =>
      act(`Modified order ${id}`, ["orders", id, "modify"], { price: price || null, quantity }));
  return h(
    "tr",
    { "data-key": id, title: `Order ${id}: ${terms.type}, ${terms.validity}, ${status}` },
    h("td", session),
    h("td.clipped.quiet", { title: client_id }, client_id),
    h("td", { class: sideTone(terms.side) }, terms.side),
    h("td.number", terms.price ?? terms.type),
    h("td.number", count(open)),
    h("td.actions", button("Modify", modify), button("Cancel", () => act(`Cancelled order ${id}`, ["orders", id, "cancel"]))),
  );
}
