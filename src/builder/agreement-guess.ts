import type { Model, Relation } from "../schema/model.js";
import { leadsToPerson } from "../schema/people.js";
import { assertDefined, groupBy } from "../support/objects.js";
import { loosely, wordsOf } from "../support/words.js";
import type { Path } from "./agreement.js";
import type { Tenancy } from "./tenancy.js";

/** A relation to a row's own model stays within its parents only if it is called something like this. */
const NEIGHBOUR = /parent|root|ancestor|repl|prev|next|referenc|quote/i;
const ELSEWHERE = /depend|similar|related|linked|original/i;
const MANY = 6;
const MEDIA = /image|photo|picture|avatar|file|asset/i;

/** A row and its parents agree on a relation of the same name to the same model. docs/stories.md has the rules. */
export function guessedGroups(model: Model, tenancy: Tenancy): Path[][] {
  const own = parentsOf(model).map((relation) => [relation]);
  const inherited = parentsOf(model)
    .filter(({ name, target, required }) =>
      target === model ? NEIGHBOUR.test(name) : required || !ELSEWHERE.test(name),
    )
    .flatMap(pathsThrough)
    .filter((path) => path.some(({ required }) => required) || !isAboutAnything(model));
  const paths = [...own, ...inherited].filter((path) => lastOf(path).target !== model && isShared(lastOf(path)));
  // The tenants' own rule joins these.
  const isOwned = (path: Path) => tenancy.ownersOf(lastOf(path).model).includes(lastOf(path).target);
  return [...groupBy(paths, (path) => endOf(lastOf(path))).values()]
    .map((group) => plausible(group, tenancy))
    .filter((group) => group.length > 1 && !group.every(isOwned));
}

/** The parent's own relations, and the nearest of each other name among the rows that it needs. */
function pathsThrough(first: Relation): Path[] {
  const paths = new Map(parentsOf(first.target).map((next) => [endOf(next), [first, next]]));
  // Where the parent has a relation to that model under another name, a name further up says little.
  const near = new Set(parentsOf(first.target).map(({ target }) => target));
  for (const path of paths.values())
    for (const next of path.some(leadsToPerson) || !lastOf(path).required ? [] : parentsOf(lastOf(path).target))
      if (next.required && !near.has(next.target) && !paths.has(endOf(next))) paths.set(endOf(next), [...path, next]);
  return [...paths.values()];
}

function plausible(group: Path[], tenancy: Tenancy): Path[] {
  const [first = []] = group;
  // Without a relation of the row's own, a second role for one model, or a person, may well lead elsewhere.
  const paths =
    first.length === 1 ? group : group.filter((path) => path.length === 2 && isPlain(assertDefined(path[0])));
  // Where nothing needs it, it is as likely a detail of each row, such as its picture, as a place that they share.
  const last = lastOf(first);
  const isPlace = tenancy.levels.includes(last.target) || (isMostlyRequired(last) && !MEDIA.test(last.target.name));
  return isPlace || paths.some((path) => lastOf(path).required) ? paths : [];
}

/** A row that can be about any of many things says nothing of where those are. */
function isAboutAnything(model: Model): boolean {
  return parentsOf(model).filter((relation) => !relation.required && !leadsToPerson(relation)).length >= MANY;
}

function isShared(relation: Relation): boolean {
  return relation.target !== relation.model && !leadsToPerson(relation);
}

function isPlain(relation: Relation): boolean {
  const { model, target, name, required } = relation;
  const isOnly = parentsOf(model).filter((other) => other.target === target).length === 1;
  const isCalledSo = wordsOf(name).every((word) => loosely(target.name).includes(loosely(word)));
  return isOnly && target !== model && (required || isCalledSo) && !leadsToPerson(relation);
}

function isMostlyRequired(relation: Relation): boolean {
  const all = [...relation.model.schema.models.values()].flatMap(({ relations }) => relations.get(relation.name) ?? []);
  const same = all.filter(({ target, from }) => target === relation.target && from.length > 0);
  return same.filter(({ required }) => required).length * 3 >= same.length;
}

function parentsOf({ relations }: Model): Relation[] {
  return [...relations.values()].filter(({ from }) => from.length > 0);
}

function lastOf(path: Path): Relation {
  return assertDefined(path.at(-1));
}

function endOf({ name, target }: Relation): string {
  return `${name} ${target.name}`;
}
