// One case's evidence: what was observed and the annex's flow as sequence diagrams, and the rest as tables.

import { h, patch } from "./dom.js";
import { badge, empty, panel, row, table } from "./widgets.js";

// A line of `simvenue log`. A member's text in it is quoted, so it cannot pass for another part.
const LINE = /^(\d+) \S+T(\S{12})\S* (\S+) (?:(?:(in|out) )?(<-|->) )?("(?:[^"\\]|\\.)*"|\S+) ?(.*)$/;

const body = h("div.scroll");

export const element = panel("Evidence", body);

let drawn;

export function show(result, verdict, runId) {
  if (!result) return patch(body, empty("A case's messages appear here, as a sequence diagram."));
  if (drawn?.result === result && drawn.verdict === verdict) return;
  drawn = { result, verdict };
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
      flow && [h("h3", "Flow"), sequence(flowSteps(flow))],
      result.observed.length > 0 && [h("h3", "Observed in the journal"), sequence(result.observed.flatMap((each) => observedSteps(each, result.session)))],
      result.attested.length > 0 && [h("h3", "Attested by the member"), table(["Question", "Answer", "Expected"], result.attested.map(attested))],
      Object.entries(exhibits).map(([name, [headings, ...rows]]) => [h("h3", name), table(headings, rows.map(cells))]),
    ),
  );
}

function observedSteps({ fact, messages }, session) {
  const step = (text) => {
    const match = LINE.exec(text);
    if (!match) return { name: text, text };
    const [, position, time, actor, path, arrow, name, detail] = match;
    const whose = actor === session ? "" : `${actor}: `;
    return { margin: time, position, path, wire: Boolean(arrow), inbound: arrow === "<-", name: whose + name, detail, text };
  };
  return [{ note: fact }, ...messages.map(step)];
}

function flowSteps([, ...rows]) {
  return rows.flatMap(([path, from, name, id, detail], place) => {
    const text = [detail, id && `MsgId ${id}`].filter(Boolean).join(", ");
    const step = { margin: place + 1, path, wire: true, inbound: from === "firm", name, detail: text, text };
    return name === "START-REQ" && rows[place - 1]?.[2] === "DATA-MSG" ? [{ note: "The application connects again" }, step] : [step];
  });
}

// With MMTP the application stands between its two paths. Otherwise it faces the venue.
function sequence(steps) {
  const paths = steps.some((each) => each.path);
  const lanes = paths ? ["CCG, IN path", "Application", "CCG, OUT path"] : ["Application", "Venue"];
  const draw = (step) => {
    if (step.note) return h("p.note", h("span", step.note));
    const left = step.path === "in";
    const shape = step.wire ? `arrow ${left === step.inbound ? "leftward" : "rightward"} ${step.inbound ? "member" : "venue"}` : "event";
    const span = !paths || !step.wire ? "whole" : left ? "left" : "right";
    const label = h("span", { class: `${shape} ${span}` }, h("span", h("b", step.name), " ", step.detail));
    return h("details", h("summary", h("small.mono", step.margin), label), h("pre", step.text));
  };
  return h("div.sequence", { class: paths && "paths" }, h("div.lanes", lanes.map((each) => h("b", each))), steps.map(draw));
}
