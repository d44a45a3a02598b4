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
