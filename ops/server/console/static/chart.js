// The newest trades' prices and sizes, a step for each trade.

import { h, patch, svg } from "./dom.js";
import { decimals, nothing, panel } from "./widgets.js";

export const TRADES = 200;
const MARGIN = { left: 12, right: 74, top: 14, bottom: 24 };
const VOLUME_HEIGHT = 36;

const body = h("div.chart");

export const element = panel("Price", body, `the last ${TRADES} trades, by wall time (UTC)`);

export function show(all, book) {
  const trades = all?.filter((each) => !each.busted);
  if (!trades?.length) return patch(body, nothing(all, "No trades yet."));
  const { clientWidth: width, clientHeight: height } = body;
  const [right, floor] = [width - MARGIN.right, height - MARGIN.bottom];
  const prices = trades.map((each) => Number(each.price));
  const places = decimals(trades.map((each) => each.price));
  const { low, high, levels } = scale(Math.min(...prices), Math.max(...prices), 10 ** -places);
  const step = (right - MARGIN.left) / trades.length;
  const x = (place) => MARGIN.left + place * step;
  const y = (price) => MARGIN.top + ((high - price) / (high - low)) * (floor - VOLUME_HEIGHT - 6 - MARGIN.top);
  const line = `M${x(0)} ${y(prices[0])}${prices.map((price, place) => `V${y(price)}H${x(place + 1)}`).join("")}`;
  const largest = Math.max(...trades.map((each) => each.quantity));
  const bar = (each, place) => `M${x(place + 0.5)} ${floor}v${-Math.max(1, (each.quantity / largest) * VOLUME_HEIGHT)}`;
  const bars = (kind, chosen) =>
    svg(`path.volume.${kind}`, { "stroke-width": Math.min(8, step * 0.7), d: trades.map((each, place) => (chosen(each.aggressor) ? bar(each, place) : "")).join("") });
  const rule = (kind, price) => svg(`path.${kind}`, { d: `M${MARGIN.left} ${y(price)}H${right}` });
  const time = (share, anchor) =>
    svg("text", { x: x(share * trades.length), y: height - 8, "text-anchor": anchor }, trades[Math.round(share * (trades.length - 1))].at.slice(11, 19));
  const last = y(prices.at(-1));
  const collars = [book?.low_price, book?.high_price].filter((each) => each && Number(each) >= low && Number(each) <= high);
  patch(
    body,
    svg(
      "svg",
      { role: "img", "aria-label": `Price chart, last at ${trades.at(-1).price}` },
      levels.map((level) => [rule("grid", level), Math.abs(y(level) - last) > 14 && svg("text", { x: right + 10, y: y(level) + 4 }, level.toFixed(places))]),
      collars.map((each) => rule("collar", Number(each))),
      svg("path.area", { d: `${line}V${floor}H${x(0)}Z` }),
      bars("good", (side) => side === "buy"), bars("bad", (side) => side === "sell"), bars("quiet", (side) => !side),
      svg("path.price", { d: line }),
      svg("rect.tag", { x: right + 4, y: last - 9, width: MARGIN.right - 8, height: 18, rx: 3 }),
      svg("text.last", { x: right + 10, y: last + 4 }, trades.at(-1).price),
      time(0, "start"), time(0.5, "middle"), time(1, "end"),
    ),
  );
}

// Round levels that enclose the prices, at least one `least` apart.
function scale(min, max, least) {
  const rough = Math.max((max - min) / 4, least);
  const power = 10 ** Math.floor(Math.log10(rough));
  const gap = power * [1, 2, 5, 10].find((each) => each * power >= rough * 0.999);
  const [first, last] = [Math.ceil(min / gap - 1.001), Math.floor(max / gap + 1.001)];
  return { low: first * gap, high: last * gap, levels: Array.from({ length: last - first + 1 }, (_, n) => (first + n) * gap) };
}
