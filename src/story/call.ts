import type { Catalog } from "../builder/catalog.js";
import type { CallDeadline } from "../journal/call-deadline.js";
import { Call } from "../plan/call.js";
import { withNeedsMet } from "../plan/ensure.js";
import type { Step } from "../plan/need.js";
import { plan } from "../plan/plan.js";
import type { Conditions, Mode, Report, Request } from "../plan/request.js";
import { commitLayer, layerAbove, type StoryState } from "../plan/story-state.js";
import { Refused } from "../plan/write/refusal.js";
import { MAX_LEAD } from "../plan/write/rising-times.js";
import { withoutExtensions } from "../run/connection.js";
import { OwnWrites } from "../run/own-writes.js";
import { resultsOf } from "../run/results.js";
import { type KnownConflicts, RetryPolicy } from "../run/retry-policy.js";
import { Runner } from "../run/runner.js";
import { NO_RULES } from "../schema/rules.js";
import { elapsed, sleep } from "../support/clock.js";
import { LayeredMap } from "../support/layered-map.js";
import type { Row } from "../support/objects.js";
import { notice } from "../support/words.js";
import { isOver, type OpenStories, type Place, type RunningCall } from "./open-stories.js";
import type { Scope } from "./scope.js";

/** A failed test's report lists no more objects than this, so a story lets later unnamed ones be freed. */
export const MAX_LISTED = 100;

/** The mother that makes a call. Mothers made by `extend` share their stories, and each has a catalog. */
export interface Caller {
  readonly catalog: Catalog;
  readonly stories: OpenStories;
  readonly conflicts: KnownConflicts;
  /** The object through which users make calls in a scope: a story, or the mother itself. */
  handleFor(scope: Scope): object;
}

export interface CallResult extends Report {
  readonly objects: readonly Row[];
}

interface Terms {
  readonly mode: Mode;
  readonly policy: RetryPolicy;
  readonly deadline: CallDeadline;
  /** Whether it goes beneath the user's extensions. */
  readonly isPlain?: boolean;
}

/** Runs a call in its turn, all or nothing, and again if a refusal may not recur. */
export async function runCall(
  caller: Caller,
  own: Scope,
  request: Request,
  asked: Mode = "write",
): Promise<CallResult> {
  const place = caller.stories.placeFor(own);
  const { scope, call: outer } = place;
  // What a stub's attribute function asks for is a stub too.
  const mode = outer && asked === "write" ? outer.mode : asked;
  return inTurn(caller, place, mode, async (deadline) => {
    // In a dry run no refusal will come to show that an invented value is taken.
    // Without savepoints, one would end the story's transaction.
    const isFragile = scope.connection.isPrivate && caller.catalog.schema.traits.lacksSavepoints;
    const policy = new RetryPolicy(caller.conflicts, mode !== "explain" && !isFragile);
    for (let isReread = false; ; ) {
      try {
        return await attempt(caller, outer && isOver(outer) ? outer.place : place, request, { mode, policy, deadline });
      } catch (error) {
        await deadline.refuseRetry(error);
        // A migration may have run since the rules were read.
        if (error instanceof Refused && !isReread && policy.canRetry && scope.status !== "ended") {
          isReread = true;
          await readRules(caller, scope);
        }
        if (!policy.allowsRetry(error, caller.stories.constraints.rulesOf)) throw policy.finalError(error);
      }
    }
  });
}

/** Runs work on stored values as one call: in its turn, all or nothing, and beneath the user's extensions. */
export function runBeneath<T>(caller: Caller, own: Scope, work: (runner: Runner) => Promise<T>): Promise<T> {
  const place = caller.stories.placeFor(own);
  return inTurn(caller, place, "write", (deadline) => {
    const terms = { mode: "write", policy: new RetryPolicy(caller.conflicts, false), deadline, isPlain: true } as const;
    return carryOut(caller, place, terms, async (runner) => {
      await runner.transaction.writer();
      return work(runner);
    });
  });
}

/** Waits for a call's turn, readies the database for it, and gives it up if it is kept waiting. */
function inTurn<T>(
  caller: Caller,
  { scope, call: outer }: Place,
  mode: Mode,
  work: (deadline: CallDeadline) => Promise<T>,
): Promise<T> {
  const { rollback, constraints } = caller.stories;
  const deadline = rollback.deadline(scope.connection);
  if (mode !== "stub" && !scope.connection.isPrivate) rollback.joinDatabase();
  const result = scope.connection.line.run(async () => {
    deadline.guard();
    if (!outer && scope.pause) await scope.pause();
    if (!outer && !scope.opening && mode === "write") await rollback.recover();
    if (outer && mode !== "stub") await outer.runner?.makeWay();
    if (mode !== "stub" && !constraints.isRead) await readRules(caller, scope);
    return await work(deadline);
  });
  // A call that is given up still has to take its rows back before its story ends.
  scope.calls.add(result);
  const forget = () => scope.calls.delete(result);
  result.then(forget, forget);
  return deadline.race(result);
}

function readRules({ stories }: Caller, { connection }: Scope): Promise<unknown> {
  return connection.line.waitingFor(stories.constraints.read(connection.session));
}

/** Runs a plan that only reads. What the user's functions ask of the mother meanwhile is only pretended. */
export function runReading<T>(caller: Caller, own: Scope, reading: (call: Call) => Step<T>): Promise<T> {
  const place = caller.stories.placeFor(own);
  const { connection } = place.scope;
  const deadline = caller.stories.rollback.deadline(connection);
  const policy = new RetryPolicy(caller.conflicts, false);
  const result = connection.line.run(() =>
    carryOut(caller, place, { mode: "explain", policy, deadline }, (runner, state, conditions) => {
      const call = new Call(caller.catalog, state, conditions);
      return runner.run(withNeedsMet(call, reading(call)));
    }),
  );
  return deadline.race(result);
}

async function attempt(caller: Caller, place: Place, request: Request, terms: Terms): Promise<CallResult> {
  const { mode, policy } = terms;
  const start = elapsed();
  const result = await carryOut(caller, place, terms, async (runner, state, conditions) => {
    const report = await runner.run(plan(request, caller.catalog, state, conditions));
    return Object.assign(report, { objects: resultsOf(request, report, caller.stories.orm), runner });
  });
  policy.succeeded();
  if (mode === "write") keep(place, result.runner, result, caller.stories.observer.hearsOfUndoing);
  // So that what the app writes next is later than the mother's rows.
  const lead = result.latestTime - Date.now();
  if (lead >= 0 && lead <= MAX_LEAD) await sleep(lead + 1);
  for (const message of result.notices) notice(message);
  if (mode !== "write") return result;
  caller.stories.observer.called(result, elapsed() - start, place.call !== undefined);
  if (!place.call) for (const node of result.met) node.release();
  return result;
}

/** Gives `work` a runner and a layer above the story's state, and keeps or takes back all that it does. */
async function carryOut<T>(
  caller: Caller,
  place: Place,
  { mode, policy, deadline, isPlain }: Terms,
  work: (runner: Runner, state: StoryState, conditions: Conditions) => Promise<T>,
): Promise<T> {
  const { scope, play } = place;
  const connection = isPlain ? withoutExtensions(scope.connection) : scope.connection;
  const guard = () => {
    if (scope.status === "ended") throw scope.hasEnded();
    deadline.guard();
  };
  guard();
  const layer = layerAbove(place.state);
  const state = mode === "stub" ? { ...layer, current: new LayeredMap<never>() } : layer;
  const outside = () => ({ prisma: connection.usersClient, story: caller.handleFor(scope) });
  const { constraints, orm, dialect } = caller.stories;
  const rulesOf = mode === "stub" ? () => NO_RULES : constraints.rulesOf;
  // What a hook asks of the mother lies within the stretch of the call that ran the hook.
  const history = mode === "write" && !place.call ? scope.opening?.checkpoint.history : undefined;
  const own = history && new OwnWrites(history);
  const { counters } = state;
  const runner = new Runner({ mode, rulesOf, orm, dialect, connection, policy, counters, guard, outside, own });
  const call: RunningCall = { place, mode, runner };
  let hasFailed = false;
  scope.transactions.add(runner.transaction);
  try {
    // In a transaction even a failed read would poison the story, so the savepoint comes first.
    if (connection.isPrivate && mode !== "stub") await runner.transaction.writer();
    const era = mode === "stub" ? 0 : caller.stories.era;
    const conditions = { mode, rulesOf, era, precautions: policy, unwrap: orm.unwrap, vet: scope.vet };
    const result = await caller.stories.enter({ scope, state, call, play }, () => work(runner, state, conditions));
    await runner.transaction.commit();
    if (mode === "stub") for (const counts of [state.counters, state.sequences]) counts.commit();
    if (mode === "write") commitLayer(state);
    return result;
  } catch (error) {
    hasFailed = true;
    await runner.transaction.fail();
    throw error;
  } finally {
    call.runner = undefined;
    scope.transactions.delete(runner.transaction);
    runner.release();
    if (own && scope.status !== "ended") await connection.line.waitingFor(own.close(connection.session, hasFailed));
    if (own && !own.isEmpty) scope.ownWrites.push(own);
  }
}

/** Hands what a call did to whatever may undo it later: the call whose hook made it, and its story. */
function keep({ scope, call: outer }: Place, runner: Runner, { met }: Report, keepsAll: boolean): void {
  if (outer?.runner) runner.transaction.handTo(outer.runner.transaction);
  if (!scope.opening) return;
  for (const destroy of runner.destroys) (outer?.runner ?? scope).destroys.push(destroy);
  for (const node of met) {
    if (node.name || keepsAll || scope.objects.length < MAX_LISTED) scope.objects.push(node);
    else scope.unlisted++;
  }
}
