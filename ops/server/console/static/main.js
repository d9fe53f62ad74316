// The frame: sign-in, tabs, the header, and the loop that refreshes the open view.

import * as actions from "./actions.js";
import * as actors from "./actors.js";
import { ApiError, get, refreshSoon, token } from "./api.js";
import * as audit from "./audit.js";
import * as certification from "./certification.js";
import { h, patch } from "./dom.js";
import * as market from "./market.js";
import * as optiq from "./optiq.js";
import * as sessions from "./sessions.js";
import { facts, notify } from "./widgets.js";

const PAUSE_MS = 500;
const VIEWS = new Map(Object.entries({ actors, sessions, market, optiq, audit, certification, actions }));
const $ = (selector) => document.querySelector(selector);

let open, wake, due;

function route() {
  let name = location.hash.slice(1);
  const given = new URLSearchParams(name).get("token");
  if (given !== null) {
    token.keep(given);
    history.replaceState(null, "", location.pathname);
  }
  if (!VIEWS.has(name)) name = "actors";
  open = VIEWS.get(name);
  for (const view of VIEWS.values()) view.element.hidden = view !== open;
  const tab = (each) => h("a", { href: `#${each}`, "aria-current": each === name && "page" }, VIEWS.get(each).title);
  patch($("nav"), [...VIEWS.keys()].map(tab));
  refreshSoon();
}

function showConnection(state, kind, problem) {
  Object.assign($("#connection"), { textContent: state, className: `badge ${kind}` });
  Object.assign($("#problem"), { textContent: problem ?? "", hidden: !problem });
  $("main").classList.toggle("stale", state !== "live");
}

function duration(seconds) {
  const [size, unit] = [[86400, "d"], [3600, "h"], [60, "min"]].find(([each]) => seconds >= each) ?? [1, "s"];
  return `${Number((seconds / size).toFixed(1))} ${unit}`;
}

function showHealth({ actors, links, clock, wall_time }) {
  const zone = clock.market_time.slice(23);
  const share = (sound, all) => h("span", { class: sound < all && "bad", title: `${sound} of ${all} are up` }, `${sound} / ${all}`);
  patch(
    $("#health"),
    facts({
      Actors: share(actors.filter((each) => ["running", "standby"].includes(each.state)).length, actors.length),
      Links: share(links.filter((each) => each.state === "up").length, links.length),
      "Business day": clock.business_day,
      "Market time": h(
        "span",
        { title: "Phases, expiries and the business day follow this clock, which the operator can advance" },
        `${clock.market_time.slice(11, 19)} ${zone === "+00:00" ? "UTC" : zone}`,
        clock.ahead_s >= 1 && h("span.warn", { title: "Ahead of wall time" }, ` +${duration(clock.ahead_s)}`),
      ),
      "Wall time": h("span", { title: "Messages and trades are stamped with this clock" }, `${wall_time.slice(11, 19)} UTC`),
    }),
  );
}

async function refresh() {
  const used = token.get();
  $("#sign-in").hidden = Boolean(used);
  $("main").hidden = !used;
  if (!used) return showConnection("signed out", "");
  try {
    const began = performance.now();
    const venue = await get(["console", "overview"]);
    showHealth(venue);
    await open.refresh(venue);
    showConnection("live", "good", venue.stalled && `The journal is stalled: ${venue.stalled}`);
    performance.clearMeasures("refresh");
    performance.measure("refresh", { start: began });
  } catch (error) {
    if (error.status === 401) {
      if (token.get() === used) token.forget();
      notify("The venue does not take that token.", "bad");
      return refreshSoon();
    }
    if (!(error instanceof ApiError)) reportError(error);
    showConnection("reconnecting", "bad", `This view is out of date: ${error.message}. Trying again.`);
  }
}

$("main").append(...[...VIEWS.values()].map((view) => view.element));
$("#sign-in").onsubmit = (event) => {
  event.preventDefault();
  token.keep(event.target.elements.token.value);
  event.target.reset();
  refreshSoon();
};
addEventListener("refresh", () => {
  due = true;
  wake?.();
});
addEventListener("hashchange", route);
document.addEventListener("visibilitychange", refreshSoon);
route();

// One refresh at a time, so that a busy venue is asked less often.
(async () => {
  for (;;) {
    due = false;
    if (!document.hidden) await refresh();
    if (due) continue;
    await new Promise((resolve) => {
      wake = resolve;
      setTimeout(resolve, PAUSE_MS);
    });
  }
})();
