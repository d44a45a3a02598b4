import { once } from "node:events";
import { homedir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { Recoverable, start } from "node:repl";
import type { Internals } from "../../mother/internals.js";
import { hasColour, print, printError } from "../output.js";
import { complete } from "./complete.js";
import { isUnfinished } from "./evaluate.js";
import { looksLikeCode } from "./sentence.js";
import { COMMANDS, Session } from "./session.js";

export async function repl(mother: Internals, file: string, debug: boolean): Promise<boolean> {
  const session = new Session(mother, file, debug);
  // A promise that a line left behind must not end the session.
  process.on("unhandledRejection", (error) => {
    session.hasFailed = true;
    printError(error, debug);
  });
  await (process.stdin.isTTY ? converse(session) : readPipe(session));
  await session.leave();
  return process.stdin.isTTY || !session.hasFailed;
}

function needsMore(code: string): boolean {
  return looksLikeCode(code.trim()) && isUnfinished(code);
}

async function readPipe(session: Session): Promise<void> {
  let code = "";
  for await (const line of createInterface({ input: process.stdin })) {
    if (line.trim() === ".exit") break;
    code += `${line}\n`;
    if (needsMore(code)) continue;
    await session.run(code);
    code = "";
  }
  await session.run(code);
}

async function converse(session: Session): Promise<void> {
  print(
    'Type a sentence such as "user Scott", or JavaScript. Tab completes, .help lists the commands, and Ctrl-D leaves.',
  );
  let last: Promise<unknown> = Promise.resolve();
  let interrupt = () => {};
  let isOpen = true;
  // Pasted lines arrive at once, and each must wait for the one before.
  const enqueue = (line: string, done: () => void) => {
    last = last.then(async () => {
      const interrupted = new Promise<void>((resolve) => {
        interrupt = resolve;
      });
      await Promise.race([session.run(line), interrupted]);
      server.setPrompt(session.prompt);
      if (isOpen) done();
    });
  };
  const server = start({
    prompt: session.prompt,
    useColors: hasColour(),
    useGlobal: true,
    ignoreUndefined: true,
    preview: false,
    completer: (line: string) =>
      complete(line, session.mother.core.catalog, [...Object.keys(COMMANDS), "help", "exit"]),
    eval: (code, _context, _file, done) =>
      needsMore(code)
        ? done(new Recoverable(new SyntaxError()), undefined)
        : enqueue(code, () => done(null, undefined)),
  });
  for (const [name, help] of Object.entries(COMMANDS))
    server.defineCommand(name, {
      help,
      action: (operand) => enqueue(`.${name} ${operand}`, () => server.displayPrompt()),
    });
  server.setupHistory(process.env.MOTHER_HISTORY ?? join(homedir(), ".mother_history"), () => {});
  server.on("SIGINT", () => interrupt());
  await once(server, "exit");
  isOpen = false;
  await last;
}
