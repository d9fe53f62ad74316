// The chosen session's faults, and the dialog that arms one.

import { act, get, getIfThere } from "./api.js";
import { h, patch } from "./dom.js";
import { controlsFor, declared } from "./forms.js";
import { badge, button, count, dialog, field, nothing, notify, panel, prose, table } from "./widgets.js";

const body = h("div.scroll.faults");
const arming = button("Arm a fault…", () => arm(session).catch((error) => notify(`No faults to offer: ${error.message}`, "bad")));
const clearing = button("Clear all", () => act(`Cleared the faults of ${session}`, ["sessions", session, "faults", "clear"]));

export const element = panel("Faults", body, arming, clearing);

let session;

export async function refresh(name) {
  const faults = await getIfThere(["sessions", name, "faults"]);
  session = name;
  arming.disabled = !faults;
  clearing.disabled = !faults?.length; // a spent fill may still have parts to come
  if (!faults?.length) return patch(body, nothing(faults, "No fault is armed."));
  faults.sort((a, b) => isLive(b) - isLive(a) || b.id - a.id);
  patch(body, table([">Id", "Kind", "When", "State", ">Matched", ">Struck", ""], faults.map((each) => line(name, each))));
}

const isLive = ({ state }) => state === "armed" || state === "in force";

function line(name, fault) {
  const { id, kind, settings, when, state, matched, struck } = fault;
  const given = Object.entries(settings).map(([key, value]) => `${key} ${value}`).join(", ");
  const clear = () => act(`Cleared fault ${id} of ${name}`, ["sessions", name, "faults", "clear"], { id });
  return h(
    "tr",
    { "data-key": `${name} ${id}` },
    h("td.number.quiet", id), h("td.kind", { title: given }, kind, " ", h("span.quiet", given)), h("td.clipped.quiet", { title: when }, when),
    h("td", badge(state === "spent" ? "struck" : state)), h("td.number", count(matched)), h("td.number", count(struck)),
    h("td.actions", isLive(fault) && button("Clear", clear, { "aria-label": `Clear fault ${id}` })),
  );
}

async function arm(name) {
  const [actions, kinds] = await Promise.all([declared(), get(["console", "fault-kinds", name])]);
  const parameters = new Map(actions.find((each) => each.name === "fault").parameters.map((each) => [each.name, each]));
  const option = (kind) => h("option", { value: kind.name }, kind.name);
  const group = (label) => h("optgroup", { label }, kinds.filter((each) => each.group === label).map(option));
  const choice = h("select", { onchange: draw }, [...new Set(kinds.map((each) => each.group))].map(group));
  const details = h("div.stack", { onchange: hideWhatNowExcludes });
  let kind, settings, trigger;

  function draw() {
    kind = kinds.find((each) => each.name === choice.value);
    const setting = ({ name, required, default: usual }) => {
      const parameter = parameters.get(name);
      return { ...parameter, required, schema: { ...parameter.schema, default: usual || null } };
    };
    settings = controlsFor(kind.settings.map(setting));
    trigger = controlsFor(kind.trigger.map((each) => parameters.get(each)), { type: kind.types });
    details.replaceChildren(h("p", prose(kind.does)), settings.element, h("h3", "When it strikes"), h("p.quiet", "Left blank, it strikes the next message that suits it, once."), trigger.element);
  }

  function hideWhatNowExcludes() {
    const { now } = trigger.read();
    for (const label of details.querySelectorAll("[data-parameter]")) {
      label.hidden = Boolean(now) && kind.not_with_now.includes(label.dataset.parameter);
    }
  }

  draw();
  const submit = () => act((armed) => `Fault ${armed.id}, ${armed.kind}, strikes ${name} ${armed.when}`, ["sessions", name, "faults"], { kind: kind.name, ...settings.read(), ...trigger.read() });
  dialog(`Arm a fault: ${name}`, [field("Kind", choice), details], submit, { verb: "Arm", wide: true });
}
