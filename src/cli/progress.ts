import { elapsed } from "../support/clock.js";

const PAUSE = 5000;

/** One line that a terminal rewrites. In a log, a line every few seconds, so that a short run prints none. */
export function progressLine(): (text: string) => void {
  let last = elapsed();
  return (text) => {
    if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text}`);
    else if (text && elapsed() - last > PAUSE) {
      last = elapsed();
      process.stderr.write(`${text}\n`);
    }
  };
}

/** Says how far a job is, and how long the rest may take. Past the `expected` size, it only counts. */
export function forecaster(expected: number): (done: number) => string {
  const start = elapsed();
  return (done) => {
    const count = done.toLocaleString("en");
    if (done === 0 || done >= expected) return `${count} done`;
    const seconds = Math.ceil((((elapsed() - start) / done) * (expected - done)) / 1000);
    const left = seconds < 120 ? `${seconds} s` : `${Math.round(seconds / 60)} min`;
    return `${count} of about ${Math.round(expected).toLocaleString("en")} rows, ${left} left`;
  };
}
