import { Caution } from "../store/caution.js";
import { elapsed } from "../support/clock.js";
import { Call, type Mode } from "./call.js";
import type { Engine } from "./engine.js";
import type { Place } from "./open-stories.js";
import type { Scope } from "./scope.js";
import { Walk } from "./walk.js";

/** Runs a call in its turn, all or nothing, and again if a refusal may not recur. */
export async function runCall<T>(engine: Engine, own: Scope, mode: Mode, work: (walk: Walk) => Promise<T>): Promise<T> {
  const place = engine.stage.placeFor(own);
  const { scope, call: outer } = place;
  // What a stub's attribute function asks for is a stub too.
  const inherited = outer && outer.mode !== "write" && mode === "write" ? outer.mode : mode;
  const result = scope.connection.queue.run(async () => {
    if (!outer && !scope.opening && mode === "write") await engine.stage.rollback.recover();
    if (outer && inherited !== "stub") await outer.makeWay();
    const caution = new Caution(engine.lessons);
    for (;;) {
      try {
        return await attempt(engine, place, new Call(engine, place, inherited, caution), work);
      } catch (error) {
        if (!caution.allowsRetry(error)) throw error;
      }
    }
  });
  scope.calls.add(result);
  try {
    return await result;
  } finally {
    scope.calls.delete(result);
  }
}

async function attempt<T>(
  engine: Engine,
  { scope, play }: Place,
  call: Call,
  work: (walk: Walk) => Promise<T>,
): Promise<T> {
  if (scope.state === "ended") throw scope.hasEnded();
  const start = elapsed();
  let result: T;
  scope.sessions.add(call.session);
  try {
    // In a transaction even a failed read would poison the story, so the savepoint comes first.
    if (scope.connection.isPrivate && call.reads) await call.session.writer();
    result = await engine.stage.enter({ scope, memory: call.memory, call, play }, () => work(new Walk(call)));
    await call.commit();
  } catch (error) {
    await call.session.fail();
    throw error;
  } finally {
    call.isOver = true;
    scope.sessions.delete(call.session);
  }
  if (call.mode === "write") engine.stage.log.called(call, elapsed() - start);
  return result;
}
