// Optiq's rule after a fail-over, applied to a session's rows as its member must apply it.

const valuesOf = (message, name) => message.fields.filter((each) => each.name === name && each.value).map((each) => each.value);
const timeOf = (message) => valuesOf(message, "bookIn")[0] ?? valuesOf(message, "tradeTime")[0];

// `rows` has the newest first, and its first `fresh` have just come. `lists` keeps the symbol
// indexes of each resynchronizationID, because their message may leave the rows before it is needed.
export function markVoid(rows, fresh, lists) {
  for (let place = Math.min(fresh, rows.length) - 1; place >= 0; place--) {
    const row = rows[place];
    if (row.message !== "InstrumentSynchronizationList" && row.message !== "SynchronizationTime") continue;
    const [id] = valuesOf(row, "resynchronizationID");
    if (!lists.has(id)) lists.set(id, new Set());
    const indexes = lists.get(id);
    for (const each of valuesOf(row, "symbolIndex")) indexes.add(each);
    const [kept] = valuesOf(row, "lastBookInTime");
    if (!kept || row.direction !== "out") continue;
    const isVoid = (each) =>
      each.direction === "out" && Number(each.number) < Number(row.number) &&
      indexes.has(valuesOf(each, "symbolIndex")[0]) && BigInt(timeOf(each) ?? 0) > BigInt(kept);
    for (const each of rows.slice(place + 1).filter(isVoid)) Object.assign(each, { undone: true, text: `${each.text} undone` });
  }
}
