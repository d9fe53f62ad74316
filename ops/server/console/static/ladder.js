// The depth ladder. A click on a level fills the ticket with the order that would take it.

import { h, patch, svg } from "./dom.js";
import { count, decimals, nothing, panel, selectable, table } from "./widgets.js";

const ROW_PX = 21;
const OTHER_ROWS_PX = 46;

const body = h("div.scroll.ladder");

export const element = panel("Depth", body);

// As many levels as fit, so that the best prices never scroll out of sight.
export const depth = () => Math.max(3, Math.floor((body.clientHeight - OTHER_ROWS_PX) / ROW_PX / 2));

export function show(book, take) {
  if (!book?.bids.length && !book?.asks.length) return patch(body, nothing(book, "The book is empty."));
  const largest = Math.max(Number.MIN_VALUE, ...[...book.bids, ...book.asks].map((level) => level.quantity));
  const line = (bid) => (level) => {
    const share = (100 * level.quantity) / largest;
    const size = h(
      "td.size",
      { class: bid && "number", title: `${level.orders} orders, ${count(level.hidden)} hidden` },
      svg("svg", svg("rect", { class: bid ? "good" : "bad", x: `${bid ? 100 - share : 0}%`, width: `${share}%`, height: "100%" })),
      count(level.quantity),
    );
    return selectable(
      `${bid ? "bid" : "ask"} ${level.price}`, false, () => take(bid ? "sell" : "buy", level.quantity, level.price),
      bid ? size : h("td"), h("td.level", { class: bid ? "good" : "bad" }, level.price ?? "market"), bid ? h("td") : size,
    );
  };
  const [bid, ask] = [book.bids[0]?.price, book.asks[0]?.price];
  const places = decimals([bid, ask]);
  const spread = h("tr.gap", { "data-key": "spread" }, h("td", { colspan: 3 }, bid && ask ? `spread ${(ask - bid).toFixed(places)}` : "no spread"));
  patch(body, table([">Bid", "Price", "Ask"], [book.asks.map(line(false)).reverse(), spread, book.bids.map(line(true))]));
}
