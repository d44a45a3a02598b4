import { inspect, styleText } from "node:util";
import { explainedByPrisma } from "../orm/index.js";
import { Failure, reasonOf, setUpAdvice } from "../support/failure.js";
import { withoutPasswords } from "../support/passwords.js";
import { messageOf } from "../support/words.js";

/** A fault in how the command was used, or in the project's set-up. */
export class CommandError extends Error {}

/** Ends the command with code 2. */
export class UsageError extends CommandError {}

/** Ends the command with code 130. */
export class Interrupted extends CommandError {
  override readonly name = "Interrupted";
}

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
  const { name = "Error" } = (error ?? {}) as Error;
  // Prisma's own messages open with a listing of the query.
  const failure = explainedByPrisma(error);
  const advice = failure instanceof Failure && setUpAdvice(failure);
  const message = advice ? `${reasonOf(failure)}.\n${advice}` : messageOf(error).trim();
  const text = debug ? inspect(error, { depth: 4 }) : `${paint("red", `${name}:`, process.stderr)} ${message}`;
  process.stderr.write(`${withoutPasswords(text)}\n`);
}
