// Controls for an action's parameters, made from their JSON Schemas.

import { get } from "./api.js";
import { h } from "./dom.js";
import { button, choice, prose } from "./widgets.js";

let asked;
let lists = 0;

// Every action that the venue declares.
export function declared() {
  asked ??= get(["console", "actions"]);
  asked.catch(() => (asked = null));
  return asked;
}

// `read` gives only the values that were filled in, so that the venue supplies the defaults.
// `suggestions` has lists of values by a parameter's name.
export function controlsFor(parameters, suggestions = {}) {
  const controls = parameters.map((each) => {
    const { element, read } = controlFor(each.schema, each.required, suggestions[each.name], suggestions);
    const help = each.schema.description && h("small", prose(each.schema.description));
    const title = h("span", each.name, each.required && h("b.warn", { title: "Required" }, " *"));
    const kind = element.type === "checkbox" ? "label.check" : element.matches(".list") ? "div.wide" : "label";
    const label = h(kind, { "data-parameter": each.name }, kind === "label.check" ? [element, title] : [title, element], help);
    return { key: each.key ?? each.name, label, read };
  });
  const shown = () => controls.filter((each) => !each.label.hidden);
  return {
    element: h("div.parameters", controls.map((each) => each.label)),
    read: () => Object.fromEntries(shown().map((each) => [each.key, each.read()]).filter(([, value]) => value !== undefined)),
  };
}

function controlFor(schema, required, suggested, suggestions) {
  const forms = (schema.anyOf ?? [schema]).filter((each) => each.type !== "null");
  const [only] = forms.length === 1 ? forms : [{}];
  const usual = [null, undefined, false].includes(schema.default) ? "" : String(schema.default);
  if (only.type === "boolean") {
    const element = h("input", { type: "checkbox", checked: schema.default === true });
    return { element, read: () => (element.checked === Boolean(schema.default) ? undefined : element.checked) };
  }
  if (only.enum) {
    const element = choice([["", usual ? `${usual} (default)` : ""], ...only.enum.filter((each) => each !== usual)], { required });
    return { element, read: () => element.value || undefined };
  }
  if (only.items?.properties) return listOf(only.items, suggestions);
  const { hint, parse, attributes } = textual(only, forms);
  const input = h("input", { required, placeholder: usual || hint, autocomplete: "off", ...attributes });
  const read = () => (input.value.trim() ? parse(input.value.trim()) : undefined);
  if (!suggested) return { element: input, read };
  const id = `suggestions-${++lists}`;
  input.setAttribute("list", id);
  return { element: h("span.suggesting", input, h("datalist", { id }, suggested.map((value) => h("option", { value })))), read };
}

// JavaScript would round a 64-bit number.
const whole = (text) => (Number.isSafeInteger(Number(text)) ? Number(text) : (JSON.rawJSON?.(String(BigInt(text))) ?? text));
const parts = (text) => text.split(",").map((each) => each.trim()).filter(Boolean);

function textual(only, forms) {
  const types = forms.map((each) => each.type);
  if (only.type === "integer") return { parse: whole, attributes: { inputmode: "numeric", pattern: "\\s*-?\\d+\\s*", title: "A whole number" } };
  if (only.type === "number") return { parse: Number, attributes: { type: "number", step: "any" } };
  if (only.format === "date") return { parse: String, attributes: { type: "date" } };
  if (only.type === "array") return { hint: "a, b, c", parse: (text) => parts(text).map(textual(only.items, [only.items]).parse) };
  if (only.type === "object") {
    const parse = (text) => Object.fromEntries(parts(text).map((each) => /^([^=]*?)\s*=\s*(.*)$/s.exec(each).slice(1)));
    return { hint: "name=value, name=value", parse, attributes: { pattern: "[^=,]+=[^,]*(,[^=,]+=[^,]*)*", title: "name=value, with commas between" } };
  }
  const mayBeWhole = types.includes("integer") && !forms.some((each) => each.format === "decimal");
  return { parse: (text) => (mayBeWhole && /^(0|[1-9]\d{0,8})$/.test(text) ? Number(text) : text) };
}

// A list of objects, such as a strategy's legs.
function listOf({ properties, required }, suggestions) {
  const parameters = Object.entries(properties).map(([name, schema]) => ({ name, schema, required: required.includes(name) }));
  const items = new Set();
  const add = () => {
    const item = controlsFor(parameters, suggestions);
    const remove = () => {
      items.delete(item);
      item.element.remove();
    };
    item.element.append(button("Remove", remove));
    items.add(item);
    adding.before(item.element);
  };
  const adding = button("Add another", add);
  const element = h("div.list", adding);
  add();
  return { element, read: () => [...items].map((each) => each.read()) };
}
