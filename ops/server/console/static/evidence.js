// One case's evidence: what was observed and the annex's flow as sequence diagrams, and the rest as tables.

import { h, patch } from "./dom.js";
import { badge, empty, panel, row, table } from "./widgets.js";

// A line of `simvenue log`. A member's text in it is quoted, so it cannot pass for another part.
const LINE = /^(\d+) \S+T(\S{12})\S* (\S+) (?:(?:(in|out) )?(<-|->) )?("(?:[^"\\]|\\.)*"|\S+) ?(.*)$/;

const ENVELOPE = /^(?:(?:session|sequence|\w+\((?:34|49|50|52|56|57)\))=[^\s"]+ )+/;
const REFERENCE = /(?:^| )(?:reference|ClOrdID\(11\))=("(?:[^"\\]|\\.)*"|\S+)/;
// Events that only a member's request gives rise to. The evidence has them in place of its message.
const REQUESTS = ["NewOrder", "ModifyOrder", "CancelOrder"];
const KILL = {
  name: "The gateway is killed",
  detail: "and its standby takes over",
  text: "Both paths end. The persist file loses the tail that it had yet to write.",
  ends: true,
};

const body = h("div.scroll");

export const element = panel("Evidence", body);

let drawn;

export function show(result, verdict, runId) {
  if (drawn?.result === result && drawn.verdict === verdict) return;
  drawn = { result, verdict };
  if (!result) return patch(body, empty("A case's messages appear here, as a sequence diagram."));
  const { Flow: flow, ...exhibits } = result.exhibits;
  const cells = (values) => h("tr", values.map((value) => h("td.value", value)));
  const attested = (each) =>
    h("tr", h("td.prose", each.question), h("td.value", { class: each.correct ? "good" : "bad" }, each.answer), h("td.value", each.expected));
  patch(
    body,
    h(
      "div.controls.evidence",
      { "data-key": `${runId} ${result.id}` },
      row(h("b.subject", `${result.id} ${result.title}`), badge(verdict), h("span.quiet", result.mandatory ? "mandatory" : "optional")),
      verdict === "fail" && h("p.failure", h("b", "Expected: "), result.expected, h("br"), h("b", "What came: "), result.came),
      verdict === "not-run" && h("p.quiet", `Not run, because ${result.reason}.`),
      verdict !== "not-run" && !result.observed.length && empty("No messages to show. A run that is under way shows only those of a failed case."),
      flow && [h("h3", "Flow"), sequence(flowSteps(flow))],
      result.observed.length > 0 && [h("h3", "Observed in the journal"), sequence(observedSteps(result))],
      result.attested.length > 0 && [h("h3", "Attested by the member"), table(["Question", "Answer", "Expected"], result.attested.map(attested))],
      Object.entries(exhibits).map(([name, [headings, ...rows]]) => [h("h3", name), table(headings, rows.map(cells))]),
    ),
  );
}

function parse(text, session, summary) {
  const match = LINE.exec(text);
  if (!match) return { name: text, text, position: 0, number: 0 };
  const [, position, time, actor, path, arrow, name, detail] = match;
  const request = !arrow && REQUESTS.includes(name);
  return {
    text, path, request, margin: time, wire: Boolean(arrow), inbound: arrow === "<-" || request,
    name: actor === session ? name : `${actor}: ${name}`,
    detail: summary ? [summary, REFERENCE.exec(detail)?.[1]].filter(Boolean).join(" · ") : detail.replace(ENVELOPE, ""),
    ends: !arrow && name === "Disconnected",
    position: Number(position),
    number: Number(/(?:^sequence|MsgSeqNum\(34\))=(\d+)/.exec(detail)?.[1] ?? 0),
  };
}

// In the journal's order, which is not always that of the checks. So the messages of two facts may
// alternate, and a fact is named again over each run of its messages.
function observedSteps({ observed, session }) {
  const steps = new Map();
  let last = { position: 0, number: 0 };
  for (const { fact, messages, summaries } of observed) {
    messages.forEach((text, place) => {
      if (!steps.has(text)) steps.set(text, { ...parse(text, session, summaries?.[place]), facts: [] });
      steps.get(text).facts.push(fact);
      if (steps.get(text).position >= last.position) last = steps.get(text);
    });
    if (!messages.length) steps.set(steps.size, { position: last.position + 0.5, number: 0, facts: [fact] });
  }
  const turn = (step) => (step.wire && step.inbound ? 0 : step.wire ? 2 : 1); // within one record
  const ordered = [...steps.values()].sort((a, b) => a.position - b.position || turn(a) - turn(b) || a.number - b.number);
  return ordered.flatMap((step, place) => {
    const goesOn = JSON.stringify(step.facts) === JSON.stringify(ordered[place - 1]?.facts);
    return [...(goesOn ? [] : step.facts.map((note) => ({ note }))), ...(step.text ? [step] : [])];
  });
}

// The annex's table has only messages. Its kill comes between the data and the paths' last start.
function flowSteps([, ...rows]) {
  const restarts = ([, , name], place) => name === "START-REQ" && rows[place - 1]?.[2] === "DATA-MSG";
  const afterKill = rows.findLastIndex(restarts);
  return rows.flatMap((row, place) => {
    const [path, from, name, id, detail] = row;
    const text = [detail, id && `MsgId ${id}`].filter(Boolean).join(", ");
    const step = { margin: place + 1, path, wire: true, inbound: from === "firm", name, detail: text, text };
    return [place === afterKill && KILL, restarts(row, place) && { note: "The application connects again" }, step].filter(Boolean);
  });
}

// With MMTP the application stands between its two paths. Otherwise it faces the venue.
function sequence(steps) {
  const paths = steps.some((each) => each.path);
  const lanes = paths ? ["CCG, IN path", "Application", "CCG, OUT path"] : ["Application", "Venue"];
  const draw = (step) => {
    if (step.note) return h("p.note", h("span", step.note));
    const left = step.request ? paths : step.path === "in";
    const arrow = `arrow ${left === step.inbound ? "leftward" : "rightward"} ${step.inbound ? "member" : "venue"}`;
    const shape = step.wire ? arrow : step.request ? `${arrow} request` : "event";
    const span = !paths || shape === "event" ? "whole" : left ? "left" : "right";
    const label = h("span", { class: `${shape} ${span} ${step.ends ? "ending" : ""}` }, h("span", h("b", step.name), " ", step.detail));
    return h("details", h("summary", h("small.mono", step.margin), label), h("pre", step.text));
  };
  return h("div.sequence", { class: paths && "paths" }, h("div.lanes", lanes.map((each) => h("b", each))), steps.map(draw));
}
