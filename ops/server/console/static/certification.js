// Certification runs: starting one, its next step, and its verdicts.

import { act, get, getText, refreshSoon } from "./api.js";
import { h, patch } from "./dom.js";
import * as evidence from "./evidence.js";
import { badge, button, choice, countInput, empty, facts, field, form, notify, offer, panel, row, save, selectable, table, words } from "./widgets.js";

const session = choice([], { onchange: refreshSoon });
const wanted = h("input", { list: "cases", placeholder: "all, or C02 C05.3 ANNEX1" });
const suggestions = h("datalist", { id: "cases" });
const mandatory = h("input", { type: "checkbox" });
const [timeout, watch] = [300, 15].map((seconds) => countInput(seconds, { min: 0.1, max: 86400, step: "any" }));
const answer = h("input", { "aria-label": "Your answer", placeholder: "Your answer", required: true, autocomplete: "off" });
const answering = form(() => reply({ value: answer.value }), row(answer, h("button.primary", "Answer")));
const [runList, verdicts, next, tools] = [h("div.scroll"), h("div.scroll.verdicts"), h("div.controls"), h("span.row")];

const starting = form(
  begin,
  field("Session", session),
  field("Cases, cycles or blocks", wanted),
  suggestions,
  row(field("Step timeout (s)", timeout), field("Watch (s)", watch)),
  h("label.check", mandatory, "Mandatory cases only"),
  h("p.quiet", "A run kills gateways, empties books and moves market time."),
  h("button.primary", "Start run"),
);

answering.hidden = true;

export const title = "Certification";
export const element = h(
  "div.view.certification",
  h("div.stack", panel("New run", starting), panel("Runs", runList)),
  h("div.stack", panel("Next step", h("div", next, answering), tools), h("div.results", panel("Verdicts", verdicts), evidence.element)),
);

let cases, chosenRun, chosenCase, run, report, reported, asked;

export async function refresh(venue) {
  cases ??= await get(["console", "cases"]);
  const casesOf = ({ protocol }) => cases.filter((each) => each.protocols.includes(protocol));
  const certifiable = venue.sessions.filter((each) => casesOf(each).length);
  const usual = cases[0].protocols[0];
  certifiable.sort((a, b) => (b.protocol === usual) - (a.protocol === usual));
  offer(session, certifiable.map((each) => [each.name, `${each.name} (${each.protocol})`]));
  offer(suggestions, casesOf(certifiable.find((each) => each.name === session.value) ?? {}).map((each) => [each.id, each.title]));

  const runs = await get(["certifications"]);
  const latest = runs.find((each) => each.id === chosenRun) ?? runs.at(-1);
  if (!latest) {
    patch(runList, empty("No runs yet."));
    patch(next, empty("Start a run. Each step then says what your application must do."));
    patch(verdicts, empty("No verdicts yet."));
    return evidence.show(null);
  }
  const stage = JSON.stringify([latest.id, latest.state, latest.steps, latest.done]);
  if (stage !== reported) [report, reported] = [await get(["certifications", latest.id, "report.json"]), stage];
  run = latest;
  patch(runList, table(["Run", "Session", "State", ">Passed"], runs.map(runLine).reverse()));
  drawStep();
  drawVerdicts();
}

async function begin() {
  const cases = wanted.value.split(/[\s,]+/).filter(Boolean);
  const begun = await act((each) => `Run ${each.id} has begun`, ["certifications"], { session: session.value, cases, mandatory: mandatory.checked, ...pace() });
  if (begun) [chosenRun, chosenCase] = [begun.id, null];
}

const pace = () => ({ timeout_s: Number(timeout.value), watch_s: Number(watch.value) });
const orderLine = (order) => h("tr", Object.values(order).map((value) => h("td", said(value))));
const said = (value) =>
  [value].flat().map((each) => (each?.constructor === Object ? JSON.stringify(each) : String(each ?? "–"))).join(", ");
const stateOf = ({ state }) => (state === "running" ? "under way" : state);
const reply = (given) => act(given.skip ? "Skipped" : "Answered", ["certifications", run.id, "answer"], { step: run.step.number, ...given });

function runLine(each) {
  const done = Object.values(each.done);
  const choose = () => {
    [chosenRun, chosenCase] = [each.id, null];
    refreshSoon();
  };
  return selectable(
    each.id, each.id === run.id, choose,
    h("td", each.id), h("td.clipped", each.session), h("td", badge(stateOf(each))),
    h("td.number", `${done.filter((verdict) => verdict === "pass").length}/${done.length + each.to_do.length}`),
  );
}

function drawStep() {
  const { id, step, state } = run;
  const done = Object.keys(run.done).length;
  const tally = (verdict) => report.cases.filter((each) => each.verdict === verdict).length;
  const { question, orders, ...parameters } = step?.parameters ?? {};
  const standing = (each) =>
    h("p", each.taic ? `Final report. Simulated TAIC: ${each.taic}` : `Preliminary report. Still to pass: ${each.outstanding.join(" ")}`);
  patch(
    next,
    row(h("b.subject", `Run ${id} · ${run.session}`), badge(stateOf(run)), h("progress", { value: done, max: done + run.to_do.length, "aria-label": "Cases done" })),
    step && h("p.step", h("b.info", `${step.case}, step ${step.number}: `), step.text),
    orders?.length > 0 && h("div.scroll.orders", table(Object.keys(orders[0]).map(words), orders.map(orderLine))),
    Object.keys(parameters).length > 0 && facts(Object.fromEntries(Object.entries(parameters).map(([name, value]) => [words(name), said(value)]))),
    state === "running" && !step && h("p.step", "The exchange is at work."),
    state !== "running" && [h("p.step", `${tally("pass")} passed, ${tally("fail")} failed, ${tally("not-run")} not run.`), report.conformance.map(standing)],
    h("p.quiet", report.notice),
  );
  const control = (text, action) => button(text, action, { "data-key": text });
  patch(
    tools,
    step && control("Skip case", () => reply({ skip: true })),
    state === "running" && control("Pause", () => act(`Run ${id} is paused`, ["certifications", id, "pause"])),
    state !== "running" && tally("pass") < report.cases.length && control("Resume", () => act(`Run ${id} goes on`, ["certifications", id, "resume"], pace())),
    Object.entries({ html: "HTML", json: "JSON", xml: "JUnit" }).map(([format, text]) => control(`↓ ${text}`, () => download(id, format))),
  );
  answering.hidden = step?.action !== "answer";
  if (asked !== `${id} ${step?.number}`) [asked, answer.value] = [`${id} ${step?.number}`, ""];
}

function drawVerdicts() {
  const all = [...report.prerequisites, ...report.cases];
  const named = (id) => all.find((each) => each.id === id);
  const shown = named(chosenCase) ?? named(run.to_do[0]) ?? all.find((each) => each.verdict === "fail") ?? all.at(-1);
  const verdictOf = ({ id, verdict }) => {
    if (!run.to_do.includes(id)) return verdict;
    return run.state === "running" && run.to_do[0] === id ? "under way" : "to do";
  };
  const line = (each) => {
    const choose = () => {
      chosenCase = each.id;
      drawVerdicts();
    };
    return selectable(each.id, each === shown, choose, h("td", each.id), h("td.clipped.quiet", { title: each.title }, each.title), h("td.number", badge(verdictOf(each))));
  };
  const needed = report.prerequisites.length > 0 && h("tr.group", h("td", { colspan: 3 }, "Prerequisites"));
  patch(verdicts, table(["Case", "Title", ">Verdict"], [report.cases.map(line), needed, report.prerequisites.map(line)]));
  evidence.show(shown, verdictOf(shown), run.id);
}

// A plain link would not bear the token.
async function download(id, format) {
  try {
    save(`certification-${id}.${format}`, await getText(["certifications", id, `report.${format}`]));
  } catch (error) {
    notify(`No report: ${error.message}`, "bad");
  }
}
