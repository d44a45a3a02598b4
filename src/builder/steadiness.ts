/** Far enough to change the day, the month and the year. */
const SHIFT = 400 * 86_400_000 + 3_723_004;

/**
 * Runs `work` as though it were more than a year later, and says whether it drew on `Math.random`.
 * Only synchronous code sees the change, which is undone before this returns.
 */
export function onAnotherDay<T>(work: () => T): { readonly result: T; readonly isRandom: boolean } {
  const [RealDate, random] = [Date, Math.random];
  const now = () => RealDate.now() + SHIFT;
  let isRandom = false;
  globalThis.Date = new Proxy(RealDate, {
    construct: (target, args, subclass) => Reflect.construct(target, args.length > 0 ? args : [now()], subclass),
    get: (target, member) => (member === "now" ? now : Reflect.get(target, member)),
  });
  Math.random = () => {
    isRandom = true;
    return random();
  };
  try {
    return { result: work(), isRandom };
  } finally {
    globalThis.Date = RealDate;
    Math.random = random;
  }
}
