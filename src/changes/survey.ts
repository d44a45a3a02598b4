import { StoryError } from "../errors.js";
import type { History } from "../journal/history.js";
import type { Name } from "../plan/node.js";
import { tenantSuffix, withCurrentTenants } from "../plan/relate/current.js";
import type { Model } from "../schema/model.js";
import { type Caller, runReading } from "../story/call.js";
import type { Scope } from "../story/scope.js";
import type { Row } from "../support/objects.js";
import { Cast, type Member } from "./cast.js";
import { type ChangeFilter, EVERYTHING } from "./filter.js";
import { Naming } from "./naming.js";
import { changedFields, netChanges } from "./net.js";
import { type Place, placesOf } from "./places.js";

/** A point in a story from which changes are counted. */
export interface Moment {
  readonly position: bigint;
  /** How many of the mother's calls had written by then. */
  readonly calls: number;
}

interface SurveyOptions {
  /** By default, the story's beginning. */
  readonly since?: Moment;
  readonly filter?: ChangeFilter;
  /** Whether what the mother's calls wrote counts too. */
  readonly includesOwn?: boolean;
  /** Rows to name besides, by their primary keys. */
  readonly extra?: readonly { readonly model: Model; readonly key: Row }[];
}

export interface Changed {
  readonly member: Member;
  readonly event: "created" | "updated" | "deleted";
  readonly fields: readonly string[];
}

/** A story's changed rows, with their ancestors and everyone's names. */
export interface Survey {
  readonly changed: readonly Changed[];
  readonly cast: Cast;
  readonly names: ReadonlyMap<Member, Name | undefined>;
  readonly naming: Naming;
  /** The fields that each name gives a value to. */
  readonly keyFields: ReadonlyMap<Name, readonly string[]>;
  readonly places: ReadonlyMap<Member, Place>;
  readonly filter: ChangeFilter;
}

export function historyOf(scope: Scope): History {
  const history = scope.opening?.checkpoint.history;
  if (history) return history;
  if (!scope.opening)
    throw new StoryError("Changes are counted from the beginning of a story, and none is open. Ask a story for them.");
  throw new StoryError(
    scope.connection.isPrivate
      ? 'Changes are read from the journal, and this story is a transaction, which records nothing. Use rollback: "journal" (the default), on a database that is disposable.'
      : "Changes are read from the journal, which this story doesn't have because its database isn't disposable. Use a database with \"test\" in its name, or pass disposable: true.",
  );
}

export async function surveyChanges(caller: Caller, scope: Scope, options: SurveyOptions = {}): Promise<Survey> {
  const { catalog, stories } = caller;
  if (scope.status === "ended") throw scope.hasEnded();
  const history = historyOf(scope);
  const { since = { position: history.start, calls: scope.callsBefore }, filter = EVERYTHING, extra = [] } = options;
  // In the calls' queue, so that none is half done.
  const net = await scope.connection.line.run(() =>
    netChanges(catalog.schema, history, since.position, options.includesOwn ? [] : scope.ownWrites.slice(since.calls)),
  );
  return runReading(caller, scope, function* ({ outbox, state }) {
    const cast = yield* Cast.of(net, extra, stories.orm.isIntercepted);
    const naming = new Naming(catalog, state, outbox, cast);
    const names = new Map<Member, Name | undefined>();
    for (const member of cast.members.values()) names.set(member, yield* naming.nameOf(member));
    const changed = [...cast.members.values()].flatMap((member) => changeOf(member, filter) ?? []);
    const [{ tenancy }, { keyFields }] = [catalog.kinds, naming];
    const current = withCurrentTenants(state, tenancy);
    const isMetHere = ({ token, kind }: Name) =>
      state.names.get(token + tenantSuffix(state, kind, current, tenancy.homesOf(kind.model))) !== undefined;
    const members = changed.map(({ member }) => member);
    const places = yield* placesOf(members, { tenancy, cast, names, keyFields, current, isMetHere });
    return { changed, cast, names, naming, keyFields, places, filter };
  });
}

function changeOf(member: Member, filter: ChangeFilter): Changed | undefined {
  const { model, row, before, isDeleted, links } = member;
  if (!filter.shows(model)) return undefined;
  const lists = [...model.relations.values()].filter((relation) => links.has(relation)).map(({ name }) => name);
  const all = [...(before && before !== row ? changedFields(model, before, row) : []), ...lists];
  const fields = all.filter((field) => !filter.isIgnored(model, field));
  if (!before || isDeleted) return { member, event: isDeleted ? "deleted" : "created", fields };
  // Ignoring a field also hides the `@updatedAt` that came with it.
  const isTimeOnly = fields.every((field) => model.columns.get(field)?.generated === "updatedAt");
  return fields.length === 0 || (isTimeOnly && fields.length < all.length)
    ? undefined
    : { member, event: "updated", fields };
}
