import { StoryError } from "../errors.js";
import type { Strategy } from "../rollback/checkpoint.js";
import { turnTimedOut } from "../rollback/turn-timeout.js";
import { settlesWithin } from "../support/clock.js";
import { assertDefined } from "../support/objects.js";
import { messageOf } from "../support/words.js";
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

async function openStory(stage: OpenStories, { scope: parent, memory }: Place, request: StoryRequest): Promise<Scope> {
  const { title, keepsRows } = request;
  const { turnTimeout } = stage.rollback;
  const outer = parent.opening?.checkpoint;
  const leave = outer
    ? await parent.mutex.enter(title, turnTimeout, (holder) => turnTimedOut(holder, turnTimeout))
    : () => {};
  try {
    if (parent.state === "ended") throw parent.hasEnded();
    const checkpoint = await (outer ? outer.nest(request) : stage.rollback.begin(request));
    const scope = new Scope(checkpoint.connection, { parent, memory, checkpoint, title, keepsRows, leave });
    parent.inner.add(scope);
    return scope;
  } catch (error) {
    leave();
    throw error;
  }
}

/** Opens a story that calls join until it is ended. */
export async function beginStory(stage: OpenStories, place: Place, request: StoryRequest): Promise<Scope> {
  const scope = await openStory(stage, place, request);
  place.scope.begun = scope;
  return scope;
}

export async function runStory<T>(
  stage: OpenStories,
  place: Place,
  request: StoryRequest,
  work: (scope: Scope) => T,
): Promise<Awaited<T>> {
  const scope = await openStory(stage, place, request);
  let result: Awaited<T>;
  try {
    result = await stage.enter({ scope, memory: scope.memory, play: place.play }, () => work(scope));
  } catch (error) {
    await endStory(stage, scope).catch((failure) => {
      throw new StoryError(`${messageOf(failure)}\nThe story itself had failed: ${messageOf(error)}`, { cause: error });
    });
    throw error;
  }
  const disorder = outOfOrder(scope);
  await endStory(stage, scope);
  if (disorder) throw disorder;
  return result;
}

export function outOfOrder(scope: Scope): StoryError | undefined {
  const inner = [...scope.inner].find(({ state }) => state === "open");
  return (
    inner &&
    new StoryError(
      `The story "${scope.opening?.title}" can't end before its inner story "${inner.opening?.title}". End the inner one first, and await it.`,
    )
  );
}

/** Ends a story, and any still open inside it. Ending twice is ending once. */
export function endStory(
  stage: OpenStories,
  scope: Scope,
  keepsRows = assertDefined(scope.opening).keepsRows,
): Promise<void> {
  if (scope.ending) return scope.ending.catch(() => {});
  scope.state = "ending";
  scope.ending = finish(stage, scope, keepsRows);
  return scope.ending;
}

export async function closeStage(stage: OpenStories): Promise<void> {
  try {
    for (const open of stage.root.inner) await endStory(stage, open);
  } finally {
    stage.log.close();
    await stage.rollback.close();
  }
}

async function finish(stage: OpenStories, scope: Scope, keepsRows: boolean): Promise<void> {
  const { parent, checkpoint, leave } = assertDefined(scope.opening);
  const failures: unknown[] = [];
  const attempt = async (step: () => unknown) => {
    try {
      await step();
    } catch (error) {
      failures.push(error);
    }
  };
  for (const inner of scope.inner) await attempt(() => endStory(stage, inner));
  const hangs = scope.calls.size > 0 && !(await settlesWithin(Promise.allSettled(scope.calls), GRACE));
  scope.state = "ended";
  if (parent.begun === scope) parent.begun = undefined;
  if (hangs) {
    // A rollback waits for the statement that hangs.
    for (const session of [...scope.sessions].reverse()) await attempt(() => settlesWithin(session.fail(), GRACE));
    scope.connection.queue.abandon();
  }
  if (!keepsRows) {
    for (const destroy of scope.destroys.toReversed()) await attempt(destroy);
  } else if (parent.opening) {
    for (const destroy of scope.destroys) parent.destroys.push(destroy);
    for (const object of scope.objects) parent.objects.push(object);
  }
  await attempt(() => checkpoint.end(keepsRows));
  parent.inner.delete(scope);
  leave();
  if (!keepsRows) stage.log.undone(scope);
  if (failures.length === 1 && failures[0] instanceof StoryError) throw failures[0];
  if (failures.length > 0) {
    throw new StoryError(
      `The story "${scope.opening?.title}" ended, but not all of it was undone:\n${failures.map((failure) => `  ${messageOf(failure)}`).join("\n")}\nRemove what is left by hand, and correct the cause.`,
      { cause: failures[0] },
    );
  }
}
