import { inspect, styleText } from "node:util";
import { reasonOf, setUpAdvice } from "../database/failures.js";
import { withoutPasswords } from "../support/passwords.js";
import { messageOf } from "../support/words.js";

/** A fault in how the command was used, or in the project's set-up. */
export class CommandError extends Error {}

export function hasColour(stream: NodeJS.WriteStream = process.stdout): boolean {
  return Boolean(stream.isTTY) && !process.env.NO_COLOR && process.env.TERM !== "dumb";
}

export function paint(
  style: "green" | "red" | "yellow" | "cyan" | "dim" | "bold",
  text: string,
  stream?: NodeJS.WriteStream,
): string {
  return hasColour(stream) ? styleText(style, text, { validateStream: false }) : text;
}

export function print(text: string): void {
  process.stdout.write(`${withoutPasswords(text)}\n`);
}

export function printError(error: unknown, debug: boolean): void {
  const { name = "Error", clientVersion } = (error ?? {}) as { name?: string; clientVersion?: string };
  // Prisma's own messages open with a listing of the query.
  const advice = clientVersion && setUpAdvice(error);
  const message = advice ? `${reasonOf(error)}.\n${advice}` : messageOf(error).trim();
  const text = debug ? inspect(error, { depth: 4 }) : `${paint("red", `${name}:`, process.stderr)} ${message}`;
  process.stderr.write(`${withoutPasswords(text)}\n`);
}
