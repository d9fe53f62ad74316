// Builds and updates elements. A string only ever becomes a node's textContent, never markup.

const HANDLERS = ["onclick", "onkeydown"];

export const h = (name, ...rest) => build((tag) => document.createElement(tag), name, rest);
export const svg = (name, ...rest) =>
  build((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag), name, rest);

// `name` is a tag with its classes, as in "td.number". An object may come next, with attributes.
function build(create, name, children) {
  const [tag, ...classes] = name.split(".");
  const element = create(tag);
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) element[key] = value;
    else if (key === "class") classes.push(value);
    else if (value != null && value !== false) element.setAttribute(key, value);
  }
  if (classes.some(Boolean)) element.setAttribute("class", classes.filter(Boolean).join(" "));
  element.append(...nodes(children));
  return element;
}

function nodes(children) {
  return children
    .flat(Infinity)
    .filter((child) => child != null && child !== false && child !== "")
    .map((child) => (child instanceof Node ? child : Object.assign(new Text(), { textContent: child })));
}

// Changes only what differs, so that a refresh disturbs no click, focus, selection or scroll.
// A node with a `data-key` is never reused for another, or a click could land on the wrong order.
export function patch(parent, ...children) {
  const wanted = nodes(children);
  const keyOf = (node, place) => `${node.nodeName} ${node.dataset?.key ?? `#${place}`}`;
  const keys = wanted.map(keyOf);
  const [due, kept] = [new Set(keys), new Map()];
  [...parent.childNodes].forEach((node, place) => {
    const key = keyOf(node, place);
    if (due.has(key) && !kept.has(key)) kept.set(key, node);
    else node.remove();
  });
  let next = parent.firstChild;
  wanted.forEach((fresh, place) => {
    const old = kept.get(keys[place]);
    kept.delete(keys[place]);
    if (old) update(old, fresh);
    if (old && old === next) next = next.nextSibling;
    else parent.insertBefore(old ?? fresh, next);
  });
}

function update(old, fresh) {
  if (old instanceof Text) {
    if (old.textContent !== fresh.textContent) old.textContent = fresh.textContent;
    return;
  }
  for (const name of old.getAttributeNames()) {
    if (name !== "open" && !fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const name of fresh.getAttributeNames()) {
    const value = fresh.getAttribute(name);
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  for (const name of HANDLERS) old[name] = fresh[name];
  patch(old, [...fresh.childNodes]);
}
