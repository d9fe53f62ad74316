// The market view: the instruments, and the chosen one's panels.

import { get, getIfThere, refreshSoon } from "./api.js";
import * as chart from "./chart.js";
import { h, patch } from "./dom.js";
import * as ladder from "./ladder.js";
import * as orders from "./orders.js";
import * as supervision from "./supervision.js";
import * as ticket from "./ticket.js";
import * as trades from "./trades.js";
import { badge, count, empty, facts, kept, panel, selectable, table, tone } from "./widgets.js";

const list = h("div.scroll");
const quote = h("section.panel.quote", { "aria-label": "Instrument" });
const filter = h("input", { type: "search", placeholder: "Find", "aria-label": "Find an instrument", oninput: refreshSoon });

export const title = "Market";
export const element = h(
  "div.view.market",
  panel("Instruments", list, filter),
  h("div.book", quote, chart.element, ladder.element, trades.element, orders.element),
  h("div.stack.scroll", ticket.element, supervision.element),
);

const known = new Map(); // each unit's books, as last seen
const ROWS = 200; // of each unit; the filter finds the others
const FEW_BOOKS = 1000;
const chosen = kept("instrument");
let units = {};
let nextListAt = 0;

export async function refresh(venue) {
  if (performance.now() >= nextListAt) {
    units = await get(["console", "books"]);
    // A long list costs the venue, so it is asked for less often: every 12 s for 12,000 books.
    const books = Object.values(units).flat().length;
    nextListAt = books > FEW_BOOKS ? performance.now() + books : 0;
  }
  for (const [unit, books] of Object.entries(units)) known.set(unit, books ?? known.get(unit) ?? []);
  const all = Object.keys(units).flatMap((unit) => known.get(unit));
  const top = all.find((each) => each.symbol === chosen.get()) ?? all.find((each) => each.last_price) ?? all[0];
  if (top && (!chosen.get() || Object.values(units).every(Boolean))) chosen.set(top.symbol); // its unit may be down
  const wanted = chosen.get();
  patch(list, table(["Symbol", ">Last"], Object.entries(units).map(group)));
  if (!top) return patch(quote, empty("No instrument is available."));

  const { symbol } = top;
  const [book, done, live, lags] = units[top.unit]
    ? await Promise.all([
        getIfThere(["books", symbol], { depth: ladder.depth() }),
        getIfThere(["trades"], { symbol, limit: chart.TRADES }),
        getIfThere(["orders"], { symbol, limit: orders.SHOWN }),
        get(["console", "standbys"], { unit: top.unit }),
        supervision.refresh(),
      ])
    : [];
  if (wanted !== chosen.get()) return;
  patch(quote, h("b.subject", symbol), book ? describe(book, lags[top.unit]) : [badge("down"), h("span.quiet", `${top.unit} is down.`)]);
  chart.show(done, book);
  ladder.show(book, ticket.fill);
  trades.show(done);
  orders.show(live);
  const traders = venue.sessions.filter((each) => each.units.includes(top.unit));
  ticket.show(book ?? top, traders);
  supervision.show(book ?? top, traders);
}

const stateOf = (book) => (book.halted ? "halted" : book.phase);

function group([unit, answered]) {
  const books = known.get(unit).filter((each) => `${each.symbol} ${unit}`.toLowerCase().includes(filter.value.toLowerCase()));
  const line = (book) => {
    const state = answered ? stateOf(book) : "down";
    const choose = () => {
      chosen.set(book.symbol);
      refreshSoon();
    };
    return selectable(
      book.symbol, book.symbol === chosen.get(), choose,
      h("td", { title: state }, h("i.dot", { class: tone(state) }), book.symbol),
      h("td.number", { class: !book.last_price && "quiet" }, book.last_price ?? "–"),
    );
  };
  const heading = h("tr.group", { "data-key": `unit ${unit}` }, h("td", unit), h("td.number", !answered && badge("down")));
  const more = h("tr", { "data-key": `more ${unit}` }, h("td.quiet", { colspan: 2 }, `${count(books.length - ROWS)} more: use Find`));
  return [(books.length > 0 || !answered) && heading, books.slice(0, ROWS).map(line), books.length > ROWS && more];
}

function describe(book, standby) {
  return [
    badge(stateOf(book)),
    standby?.lagging && h("span.badge.warn", { title: `The next death of ${book.unit} undoes what happens now` }, "standby lagging"),
    facts({
      Last: book.last_price,
      Bid: h("span.good", book.bids[0]?.price ?? "–"),
      Ask: h("span.bad", book.asks[0]?.price ?? "–"),
      Reference: book.reference_price,
      Collar: book.low_price && `${book.low_price} – ${book.high_price}`,
      ...(book.indicative && { Indicative: `${count(book.indicative.quantity)} at ${book.indicative.price ?? "–"}` }),
      ...(book.midpoint_price && { Midpoint: book.midpoint_price }),
      Unit: book.unit,
    }),
  ];
}
