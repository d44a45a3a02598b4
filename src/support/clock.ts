// Taken at load, so that a test's fake timers neither stall nor hurry our own waits.
export const { setTimeout, clearTimeout, setInterval, clearInterval } = globalThis;
export const wallClock = Date.now;
const nanoseconds = process.hrtime.bigint;

/** Milliseconds from an arbitrary start. */
export function elapsed(): number {
  return Number(nanoseconds()) / 1e6;
}

export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** Whether `work` settled, either way, within the time. */
export function settlesWithin(work: Promise<unknown>, milliseconds: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => resolve(false), Math.min(milliseconds, 2 ** 31 - 1));
    const settled = () => {
      clearTimeout(timer);
      resolve(true);
    };
    work.then(settled, settled);
  });
}
