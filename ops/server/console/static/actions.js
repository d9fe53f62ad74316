// Every operator action, with a form made from its declaration. A new action needs no code here.

import { ApiError, call, get, refreshSoon } from "./api.js";
import { h, patch } from "./dom.js";
import { controlsFor, declared } from "./forms.js";
import { button, empty, form, kept, panel, prose, row, save, selectable, table, words } from "./widgets.js";

const MOST_ROWS = 500;
const MOST_SYMBOLS = 1000;

const list = h("div.scroll");
const filter = h("input", { type: "search", placeholder: "Find", "aria-label": "Find an action", oninput: refreshSoon });
const asking = h("div.scroll");
const result = h("div.scroll.result");
const chosen = kept("action");

export const title = "Actions";
export const element = h("div.view.operator", panel("Actions", list, filter), h("div.stack", panel("Action", asking), panel("Result", result)));

let drawn;

export async function refresh(venue) {
  const actions = await declared();
  const action = actions.find((each) => each.name === chosen.get()) ?? actions[0];
  const wanted = filter.value.toLowerCase();
  const found = actions.filter((each) => `${words(each.name)} ${each.name} ${each.group} ${each.help}`.toLowerCase().includes(wanted));
  const line = (each) => {
    const choose = () => {
      chosen.set(each.name);
      refreshSoon();
    };
    return selectable(each.name, each === action, choose, h("td", nameOf(each)), h("td.clipped.quiet", { title: helpOf(each) }, helpOf(each)));
  };
  const group = (name) => [h("tr.group", { "data-key": `group ${name}` }, h("td", { colspan: 2 }, name)), found.filter((each) => each.group === name).map(line)];
  patch(list, found.length ? table(["Action", "Does"], [...new Set(found.map((each) => each.group))].map(group)) : empty("No action matches."));
  if (action !== drawn) draw(action, await suggestions(venue, action));
}

const nameOf = ({ name }) => words(name.split(".").at(-1));
const helpOf = ({ help }) => help.replaceAll("`", "");

// An action of MEFF's is offered MEFF's instruments, one of TCS those of its unit, and a fail-over the lit units.
async function suggestions(venue, { parameters, path }) {
  const names = (all) => all.map((each) => each.name);
  const takes = (name) => parameters.some((each) => each.name === name);
  const books = takes("symbol") || takes("legs") ? Object.values(await get(["console", "books"])).flat().filter(Boolean) : [];
  const engine = { meff: "derivatives", tcs: "tcs", standbys: "lit", partitions: "lit" }[path.split("/")[0]];
  const units = names(venue.units.filter((each) => !engine || each.engine === engine));
  return {
    session: names(venue.sessions), actor: names(venue.actors), unit: units, gateway: names(venue.gateways),
    partition: venue.partitions.map((each) => each.id),
    symbol: books.filter((each) => units.includes(each.unit)).slice(0, MOST_SYMBOLS).map((each) => each.symbol),
  };
}

function draw(action, suggested) {
  drawn = action;
  const controls = controlsFor(action.parameters, suggested);
  const send = h("button.primary", action.method === "GET" ? "Show" : "Do it");
  const submit = async () => {
    send.disabled = true;
    const answer = await perform(action, controls.read());
    send.disabled = false;
    if (drawn === action) result.replaceChildren(answer);
  };
  const heading = row(h("b.subject", `${action.group}: ${nameOf(action)}`), h("span.mono.quiet", `${action.method} /api/${action.path}`));
  asking.replaceChildren(form(submit, heading, h("p", prose(action.help)), controls.element, row(send)));
  result.replaceChildren(empty("The venue's answer appears here."));
}

async function perform(action, values) {
  const part = (text) => {
    const parameter = action.parameters.find((each) => each.in_path && text === `{${each.key}}`);
    if (!parameter) return text;
    const given = values[parameter.key] ?? parameter.schema.default;
    delete values[parameter.key];
    return given;
  };
  try {
    const text = await call(action.method, action.path.split("/").map(part), values);
    if (action.media_type === "application/json") return shown(JSON.parse(text, exactly));
    return h("div.controls", row(button("Save the answer", () => save(action.path.split("/").at(-1), text))));
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    return h("div.controls", h("p.failure", { role: "alert" }, error.status ? `Refused: ${error.message}` : "No answer. It may or may not have been done."));
  }
}

const exactly = (_, value, context) => (typeof value === "number" ? (context?.source ?? value) : value);
const isObject = (value) => value?.constructor === Object;
// An order's terms, for one, become columns of the order.
const flat = (object) => Object.entries(object).flatMap(([name, value]) => (isObject(value) ? flat(value).map(([inner, each]) => [`${name}.${inner}`, each]) : [[name, value]]));
const isBlank = (value) => value === null || value === "" || value.length === 0;

function shown(value) {
  if (isObject(value)) {
    const rows = flat(value).map(([name, each]) => h("tr", h("td.quiet", words(name)), h("td.grow", cell(each))));
    return h("table", h("tbody", rows));
  }
  if (!Array.isArray(value)) return h("p.caption", cell(value));
  if (!value.length) return empty("There are none.");
  if (!value.every(isObject)) return h("p.caption", value.map(cell).join(", "));
  const rows = value.slice(0, MOST_ROWS).map((each) => new Map(flat(each).filter(([, cell]) => !isBlank(cell))));
  const columns = [...new Set(rows.flatMap((each) => [...each.keys()]))];
  const lines = rows.map((each) => h("tr", columns.map((name) => h("td", cell(each.get(name) ?? null)))));
  const more = value.length > MOST_ROWS && h("tr.gap", h("td", { colspan: columns.length }, `${value.length - MOST_ROWS} more are left out.`));
  return table(columns.map(words), [lines, more]);
}

function cell(value) {
  if (isBlank(value)) return "–";
  if (Array.isArray(value)) return value.some(isObject) ? shown(value) : value.join(", ");
  return typeof value === "boolean" ? (value ? "yes" : "no") : String(value);
}
