import { StoryError } from "../errors.js";
import type { Strategy } from "../journal/checkpoint.js";
import { turnTimedOut } from "../journal/turn-timeout.js";
import { settlesWithin } from "../support/clock.js";
import { assertDefined } from "../support/objects.js";
import { messageOf } from "../support/words.js";
import { signalStory } from "../support/workers-copy.js";
import type { OpenStories, Place } from "./open-stories.js";
import { Scope } from "./scope.js";

/** How long a story's end waits for calls that nobody awaited, or that a timed-out test left behind. */
const GRACE = 5000;

export interface StoryRequest {
  readonly title: string;
  readonly keepsRows: boolean;
  /** Instead of the mother's own. */
  readonly strategy?: Strategy | undefined;
}

async function openStory(stories: OpenStories, { scope: parent, state }: Place, request: StoryRequest): Promise<Scope> {
  const { title, keepsRows } = request;
  const { turnTimeout } = stories.rollback;
  const outer = parent.opening?.checkpoint;
  const leave = outer
    ? await parent.mutex.enter(title, turnTimeout, (holder) => turnTimedOut(holder, turnTimeout))
    : () => {};
  try {
    if (parent.status === "ended") throw parent.hasEnded();
    signalStory();
    const checkpoint = await (outer ? outer.nest(request) : stories.rollback.begin(request));
    const scope = new Scope(checkpoint.connection, { parent, state, checkpoint, title, keepsRows, leave });
    parent.inner.add(scope);
    const { constraints } = stories;
    const { rulesVersion = constraints.version } = checkpoint;
    if (!stories.hasBegun || rulesVersion !== constraints.version)
      await scope.connection.line.run(() => constraints.read(scope.connection.session));
    constraints.version = rulesVersion;
    stories.hasBegun = true;
    return scope;
  } catch (error) {
    leave();
    throw error;
  }
}

/** Opens a story that calls join until it is ended. */
export async function beginStory(stories: OpenStories, place: Place, request: StoryRequest): Promise<Scope> {
  const scope = await openStory(stories, place, request);
  place.scope.begun = scope;
  return scope;
}

export async function runStory<T>(
  stories: OpenStories,
  place: Place,
  request: StoryRequest,
  work: (scope: Scope) => T,
): Promise<Awaited<T>> {
  const scope = await openStory(stories, place, request);
  let result: Awaited<T>;
  try {
    result = await stories.enter({ scope, state: scope.state, play: place.play }, () => work(scope));
  } catch (error) {
    await endStory(stories, scope).catch((failure) => {
      throw new StoryError(`${messageOf(failure)}\nThe story itself had failed: ${messageOf(error)}`, { cause: error });
    });
    throw error;
  }
  const disorder = outOfOrder(scope);
  await endStory(stories, scope);
  if (disorder) throw disorder;
  return result;
}

export function outOfOrder(scope: Scope): StoryError | undefined {
  const inner = [...scope.inner].find(({ status }) => status === "open");
  return (
    inner &&
    new StoryError(
      `The story "${scope.opening?.title}" can't end before its inner story "${inner.opening?.title}". End the inner one first, and await it.`,
    )
  );
}

/** Ends a story, and any still open inside it. Ending twice is ending once. */
export function endStory(
  stories: OpenStories,
  scope: Scope,
  keepsRows = assertDefined(scope.opening).keepsRows,
): Promise<void> {
  if (scope.ending) return scope.ending.catch(() => {});
  scope.status = "ending";
  scope.ending = finish(stories, scope, keepsRows);
  return scope.ending;
}

export async function closeStories(stories: OpenStories): Promise<void> {
  try {
    for (const open of stories.root.inner) await endStory(stories, open);
  } finally {
    stories.observer.close();
    await stories.rollback.close();
  }
}

async function finish(stories: OpenStories, scope: Scope, keepsRows: boolean): Promise<void> {
  const { parent, checkpoint, leave } = assertDefined(scope.opening);
  const failures: unknown[] = [];
  const attempt = async (step: () => unknown) => {
    try {
      await step();
    } catch (error) {
      failures.push(error);
    }
  };
  for (const inner of scope.inner) await attempt(() => endStory(stories, inner));
  const hangs = scope.calls.size > 0 && !(await settlesWithin(Promise.allSettled(scope.calls), GRACE));
  scope.status = "ended";
  if (parent.begun === scope) parent.begun = undefined;
  if (hangs) {
    // A rollback waits for the statement that hangs.
    for (const transaction of [...scope.transactions].reverse())
      await attempt(() => settlesWithin(transaction.fail(), GRACE));
    scope.connection.line.abandon();
  }
  if (!keepsRows) {
    for (const destroy of scope.destroys.toReversed()) await attempt(destroy);
  } else if (parent.opening) {
    for (const destroy of scope.destroys) parent.destroys.push(destroy);
    for (const object of scope.objects) parent.objects.push(object);
    parent.unlisted += scope.unlisted;
  }
  await attempt(() => checkpoint.end(keepsRows));
  if (!keepsRows) scope.ownWrites.length = scope.callsBefore;
  if (!keepsRows && !stories.rollback.rewindsIds) stories.era++;
  await attempt(signalStory);
  parent.inner.delete(scope);
  leave();
  if (!keepsRows) stories.observer.undone(scope);
  if (failures.length === 1 && failures[0] instanceof StoryError) throw failures[0];
  if (failures.length > 0) {
    throw new StoryError(
      `The story "${scope.opening?.title}" ended, but not all of it was undone:\n${failures.map((failure) => `  ${messageOf(failure)}`).join("\n")}\nRemove what is left by hand, and correct the cause.`,
      { cause: failures[0] },
    );
  }
}
