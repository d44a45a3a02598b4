import type { Caller } from "../story/call.js";
import type { Scope } from "../story/scope.js";
import { assertDefined, type Row } from "../support/objects.js";
import { shortened } from "../support/words.js";
import { rowForClient } from "../values/client-value.js";
import { filterFrom } from "./filter.js";
import { type Changed, historyOf, type Moment, type Survey, surveyChanges } from "./survey.js";
import { sentence, Wording } from "./wording.js";

const MAX_SUBJECT = 160;

/** A change with its sentence. */
export interface Line extends Changed {
  readonly text: string;
  /** The same with a long subject cut short, so that what has changed still shows. */
  readonly brief: string;
  /** That sentence, and those with more or fewer of its tenants. */
  readonly forms: readonly string[];
}

/** `story.changes(options?)` and `story.changes(work, options?)`. */
export async function listChanges(caller: Caller, scope: Scope, ...[first, second]: unknown[]): Promise<Row[]> {
  const work = typeof first === "function" ? first : undefined;
  const filter = filterFrom(work ? second : first, caller.catalog.kinds);
  const since = work && (await now(scope));
  await work?.();
  const survey = await surveyChanges(caller, scope, { since, filter });
  const lines = linesOf(survey);
  const changes = lines.map((line) => printingAs(line.text, toChange(line, survey)));
  return printingAs(lines.map(({ text }) => text).join("\n"), changes);
}

/** Sorted. Lines that aren't stable show times and ids as they are. */
export function linesOf({ changed, cast, names, places, filter }: Survey, isStable = true): Line[] {
  const wording = new Wording(cast, names, isStable, filter.isIgnored);
  const lines = changed.map((change) => {
    const { member, event, fields } = change;
    const { tenants = [], foreign = 0, hasNamesake = false } = places.get(member) ?? {};
    const [subjects, differences] = [
      [member, ...tenants].map((one) => wording.subject(one)),
      wording.differences(member, fields),
    ];
    const all = subjects.map((_, count) => sentence(event, subjects.slice(0, count + 1).join(" in "), differences));
    const shown = subjects.slice(0, foreign + 1).map((one) => shortened(one, MAX_SUBJECT));
    const brief = sentence(event, shown.join(" in "), differences);
    return { ...change, text: assertDefined(all[foreign]), brief, forms: hasNamesake ? all.slice(foreign) : all };
  });
  return lines.sort((one, other) => (one.text < other.text ? -1 : Number(one.text > other.text)));
}

function now(scope: Scope): Promise<Moment> {
  const history = historyOf(scope);
  return scope.connection.line.run(async () => ({
    position: await history.position(assertDefined(scope.connection.session.sql)),
    calls: scope.ownWrites.length,
  }));
}

function toChange({ member, event, fields }: Changed, { names }: Survey): Row {
  const [name, { model }] = [names.get(member), member];
  const links = [...member.links]
    .filter(([relation]) => fields.includes(relation.name))
    .map(([relation, { added, removed }]) => [
      relation.name,
      { added: added.map(({ row }) => row), removed: removed.map(({ row }) => row) },
    ]);
  return {
    event,
    kind: name?.kind.name ?? model.kindOf(member.row),
    identifier: name?.text,
    row: { ...rowForClient(model, member.row) },
    before: member.before && { ...rowForClient(model, member.before) },
    fields,
    ...(links.length > 0 && { links: Object.fromEntries(links) }),
  };
}

/** Not enumerable, so that the object still equals a plain one. */
function printingAs<T extends object>(text: string, object: T): T {
  return Object.defineProperty(object, "toString", { value: () => text });
}
