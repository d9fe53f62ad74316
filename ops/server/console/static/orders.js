// The instrument's live orders, which supervision can modify or cancel.

import { act } from "./api.js";
import { h, patch } from "./dom.js";
import { ask, button, count, nothing, panel, priceInput, quantityInput, sideTone, table } from "./widgets.js";

export const SHOWN = 50;

const body = h("div.scroll");

export const element = panel("Live orders", body, `up to ${SHOWN}`);

export function show(orders) {
  if (!orders?.length) return patch(body, nothing(orders, "No live orders."));
  patch(body, table(["Session", "Client id", "Side", ">Price", ">Open", "Terms", ""], orders.map(line)));
}

// What sets the order apart from a plain one for the day.
function conditionsOf({ conditions, validity, stop_price, min_quantity, display_quantity }) {
  return [
    conditions?.post_only && "post-only",
    conditions?.all_or_none && "all-or-none",
    conditions?.self_match && `self-match=${conditions.self_match}`,
    validity !== "day" && validity,
    stop_price && `stop ${stop_price}`,
    Number(min_quantity) && `at least ${count(min_quantity)}`,
    Number(display_quantity) && `shows ${count(display_quantity)}`,
  ].filter(Boolean).join(", ");
}

function line({ id, session, client_id, terms, open, status }) {
  const asked = conditionsOf(terms);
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
    h("td.quiet", { title: asked }, asked),
    h("td.actions", button("Modify", modify), button("Cancel", () => act(`Cancelled order ${id}`, ["orders", id, "cancel"]))),
  );
}
