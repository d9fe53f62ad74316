// The order ticket. Its orders are the exchange's own, unless a session is chosen.

import { act } from "./api.js";
import { h } from "./dom.js";
import { choice, count, field, form, offer, panel, priceInput, quantityInput, row } from "./widgets.js";

const side = choice([["buy", "Buy"], ["sell", "Sell"]], { onchange: label });
const quantity = quantityInput(100);
const price = priceInput("", { placeholder: "market" });
const validity = choice([["day", "Day"], ["ioc", "IOC"], ["gtc", "GTC"]]);
const session = choice([]);
const send = h("button", { disabled: true }, "Buy");

export const element = panel(
  "Order ticket",
  form(enter, row(field("Side", side), field("Validity", validity)), row(field("Quantity", quantity), field("Price", price)), field("Enter as", session), send),
);

let symbol;

export function show(book, sessions) {
  offer(session, [["", "EXCHANGE, the counterparty"], ...sessions.map((each) => each.name)]);
  if (book.symbol === symbol) return;
  symbol = book.symbol;
  price.value = book.last_price ?? book.reference_price ?? "";
  send.disabled = false;
  label();
}

export function fill(...terms) {
  [side.value, quantity.value, price.value] = terms;
  label();
}

function label() {
  send.className = side.value;
  send.textContent = `${side.selectedOptions[0].textContent} ${symbol ?? ""}`;
}

async function enter() {
  const order = {
    symbol, side: side.value, quantity: quantity.value, price: price.value || null,
    validity: validity.value, session: session.value,
  };
  send.disabled = true;
  await act((entered) => `Order ${entered.id} is ${entered.status}, with ${count(entered.filled)} traded`, ["orders"], order);
  send.disabled = false;
}
