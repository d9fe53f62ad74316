// The auditor: which sessions misbehave, and the chosen one's findings with their proof.

import { ApiError, get, LONG_PATIENCE_MS, refreshSoon } from "./api.js";
import { h, patch } from "./dom.js";
import { badge, button, count, empty, facts, kept, panel, row, selectable, table, timeOfDay } from "./widgets.js";

const WAYS = { in: h("td.info", "received"), out: h("td.good", "sent"), event: h("td.quiet", "event") };

const list = h("div.scroll");
const report = h("div.scroll");
const again = button("Audit again", () => judge(chosen.get()));
const chosen = kept("session");
const audits = new Map(); // by session, the latest answer or failure

export const title = "Audit";
export const element = h(
  "div.view.audit",
  panel("Conduct", list, "breaches since the venue started"),
  panel("Audit", report, again),
);

let breaches = {};
let busy = false;
let drawn;

const total = (name) => Object.values(breaches[name] ?? {}).reduce((sum, each) => sum + each, 0);

export async function refresh() {
  let sessions;
  [sessions, breaches] = await Promise.all([get(["sessions"]), get(["console", "breaches"])]);
  if (!sessions.length) return patch(list, empty("This venue has no sessions."));
  sessions.sort((a, b) => total(b.name) - total(a.name) || Boolean(b.received) - Boolean(a.received));
  const { name } = sessions.find((each) => each.name === chosen.get()) ?? sessions[0];
  chosen.set(name);
  patch(list, table(["Session", "Rules broken", ">Breaches"], sessions.map(line)));
  if (!audits.has(name)) judge(name);
  draw();
}

function line({ name, protocol, received }) {
  const choose = () => {
    chosen.set(name);
    audits.delete(name);
    refreshSoon();
  };
  const rules = Object.keys(breaches[name] ?? {}).join(", ");
  return selectable(
    name, name === chosen.get(), choose,
    h("td", { title: protocol }, name), h("td.clipped.quiet", { title: rules }, rules || (received === 0 ? "no messages" : "")),
    h("td.number", { class: rules ? "bad" : "quiet" }, count(total(name))),
  );
}

async function judge(name) {
  if (busy) return;
  busy = again.disabled = true;
  const began = { at: new Date().toISOString(), breaches: total(name) };
  try {
    audits.set(name, { ...began, audit: await get(["sessions", name, "audit"], null, LONG_PATIENCE_MS) });
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    audits.set(name, { ...began, failure: error.message });
  } finally {
    busy = again.disabled = false;
    refreshSoon();
  }
}

function draw() {
  const name = chosen.get();
  const latest = audits.get(name);
  const stale = latest && total(name) > latest.breaches;
  if (latest && drawn?.latest === latest && drawn.stale === stale) return;
  drawn = { latest, stale };
  if (!latest) return patch(report, empty(`Auditing ${name}…`));
  if (latest.failure) return patch(report, empty(`No audit of ${name}: ${latest.failure}.`));
  const { audit } = latest;
  const rules = audit.exercised.length + audit.not_exercised.length;
  const findings = `${audit.findings.length || "no"} finding${audit.findings.length === 1 ? "" : "s"}`;
  const verdict = audit.findings.length ? h("span.badge.bad", findings) : audit.judged ? h("span.badge.good", findings) : badge("not judged");
  patch(
    report,
    h(
      "div.controls.evidence",
      { "data-key": name },
      row(h("b.subject", name), verdict, h("span.quiet", `as of ${latest.at.slice(11, 19)} UTC`), stale && h("span.warn", "It has broken a rule since. Audit again.")),
      audit.judged
        ? facts({ Logons: count(audit.logons), Received: count(audit.received), Sent: count(audit.sent), Orders: count(audit.orders), "Rules exercised": `${audit.exercised.length} of ${rules}` })
        : h("p", audit.reason),
      audit.limits.map((each) => h("p.warn", each)),
      audit.undecided.length > 0 && h("p.warn", `The member has not had time enough to judge ${audit.undecided.join(", ")}.`),
      audit.findings.length > 0 && [h("h3", "Findings"), audit.findings.map(finding)],
      audit.advice.length > 0 && [h("h3", "Advice: legal, but risky"), audit.advice.map(finding)],
      audit.judged && audit.not_exercised.length > 0 && [h("h3", "Not exercised"), table(["Rules", "Why not"], unexercised(audit))],
    ),
  );
}

function finding({ rule, severity, title, summary, expected, cost, source, count: times, evidence }) {
  const told = Object.entries({ Happened: summary, Expected: expected, Cost: cost, Source: source });
  return h(
    "article.finding",
    { "data-key": rule },
    row(badge(severity), h("b", title), h("span.mono.quiet", rule), times > 1 && h("span.quiet", `${count(times)} times; this is the first`)),
    h("dl", told.map(([name, text]) => [h("dt", name), h("dd", text)])),
    evidence.length > 0 && table(["Wall time (UTC)", "Way", "Proof"], evidence.map(proof)),
  );
}

function proof({ time, direction, description, frame, fate }) {
  const said = [fate && [h("span.badge.warn", fate), " "], description];
  return h("tr", h("td.mono.quiet", timeOfDay(time)), WAYS[direction].cloneNode(true), h("td.prose.grow", frame ? h("details", h("summary", said), h("pre", frame)) : said));
}

function unexercised({ not_exercised }) {
  const reasons = new Map();
  for (const { rule, reason } of not_exercised) reasons.set(reason, [...(reasons.get(reason) ?? []), rule]);
  return [...reasons].map(([reason, rules]) => h("tr", h("td.prose.mono", rules.join(", ")), h("td.prose.quiet", reason)));
}
