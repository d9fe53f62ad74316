// Phases, supervision's acts, disorderly conditions and market time.

import { act, getIfThere } from "./api.js";
import { h, patch } from "./dom.js";
import { ask, button, choice, countInput, panel, priceInput, quantityInput } from "./widgets.js";

const PHASES = { "opening-call": "Opening call", continuous: "Continuous", "closing-call": "Closing call", closed: "Closed" };
const DISORDERS = { crash: "Crash", drought: "Drought", storm: "Storm" };

const scope = choice([["symbol", "this instrument"], ["unit", "its unit"], ["venue", "every unit"]], { "aria-label": "Scope of a phase or halt" });
const [phases, acts, disorders] = [h("div.buttons"), h("div.buttons"), h("div.buttons")];
const disorder = panel("Disorderly market", disorders);
const advance = (text, seconds) => button(text, () => act(`Market time ${text}`, ["clock", "advance"], { seconds }));
const roll = () => ask("End the business day", {}, () => act("The next business day has begun", ["clock", "roll"]));

disorder.hidden = true;

export const element = [
  panel("Phase", phases, scope),
  disorder,
  panel("Supervision", acts),
  panel("Market time", h("div.buttons", advance("+1 min", 60), advance("+15 min", 900), advance("+1 h", 3600), button("Next day…", roll))),
];

let flowing; // the symbols that have generated flow

export async function refresh() {
  flowing = (await getIfThere(["flow"]))?.map((each) => each.symbol);
}

export function show(book, sessions) {
  const { symbol, unit } = book;
  const market = (done, action, more) =>
    act(`${done}: ${{ symbol, unit, venue: "every unit" }[scope.value]}`, ["market", action], { ...{ symbol: { symbol }, unit: { unit } }[scope.value], ...more });
  patch(
    phases,
    Object.entries(PHASES).map(([phase, text]) => button(text, () => market(text, "phase", { phase }), { "aria-pressed": String(phase === book.phase) })),
    button("Halt", () => market("Halted", "halt"), { class: "danger" }),
    button("Resume", () => market("Resumed", "resume")),
  );

  disorder.hidden = !flowing?.includes(symbol);
  patch(disorders, Object.entries(DISORDERS).map(([kind, text]) => button(text, () => act(`${text}: ${symbol}`, ["flow", kind], { symbol }), { class: "danger" })));

  const names = sessions.map((each) => each.name);
  const task = (text, parts, controls, body) =>
    button(`${text}…`, () => ask(`${text}: ${symbol}`, controls(), (...values) => act(`${text}: ${symbol}`, parts, body(...values))));
  const priced = (text, action) =>
    task(text, ["books", symbol, action], () => ({ "New reference price": priceInput(book.reference_price) }), (price) => ({ price }));
  const cancel = (text, action) =>
    task(text, ["orders", action], () => ({ "Orders of": choice([["", "every session"], ...names]) }), (session) => ({ symbol, session }));
  const provoke = (text, action) =>
    task(text, ["books", symbol, action], () => ({ Session: choice(names), Lots: countInput(10) }), (session, lots) => ({ session, lots: Number(lots) }));
  const party = () => choice(["EXCHANGE", ...names]);
  patch(
    acts,
    priced("Reference price", "reference"), priced("Corporate event", "corporate-event"),
    cancel("Cancel all", "cancel"), cancel("Global cancel", "global-cancel"),
    provoke("Collar breach", "collar-breach"), provoke("IOC remainder", "ioc-remainder"),
    task(
      "Create trade", ["trades"],
      () => ({ Buyer: party(), Seller: party(), Price: priceInput(book.reference_price), Quantity: quantityInput(100) }),
      (buyer, seller, price, quantity) => ({ symbol, buyer, seller, price, quantity }),
    ),
    button("Clear book…", () => ask(`End every order of ${symbol}`, {}, () => act(`Cleared the book of ${symbol}`, ["books", symbol, "clear"]))),
    button("Announce state", () => act(`Announced ${symbol}`, ["market", "announce"], { symbol })),
  );
}
