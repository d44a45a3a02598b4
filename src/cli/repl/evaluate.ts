import type { Runtime } from "node:inspector";
import { Session } from "node:inspector/promises";
import { Script } from "node:vm";
import { parse } from "acorn";

const HANDOVER = "prisma-mother.result";

/** Runs JavaScript as a browser's console does: with top-level await, and `const` that can be declared again. */
export class Evaluator {
  readonly #session = new Session();

  constructor() {
    this.#session.connect();
  }

  async run(code: string): Promise<unknown> {
    const expression = /^\s*\{[\s\S]*\}\s*$/.test(code) && isValid(`(${code})`) ? `(${code})` : code;
    const request = { expression, replMode: true, awaitPromise: true };
    const { result, exceptionDetails } = (await (this.#session.post(
      "Runtime.evaluate",
      request,
    ) as Promise<unknown>)) as Runtime.EvaluateReturnType;
    // The inspector gives a handle, and only code in the context can turn that into the value.
    const { objectId } = (await this.#session.post("Runtime.evaluate", { expression: "globalThis" })).result;
    const functionDeclaration = `function (value) { this[Symbol.for("${HANDOVER}")] = value; }`;
    await this.#session.post("Runtime.callFunctionOn", {
      objectId,
      functionDeclaration,
      arguments: [exceptionDetails?.exception ?? result],
    });
    const value = Reflect.get(globalThis, Symbol.for(HANDOVER));
    if (exceptionDetails) throw value;
    return value;
  }

  isDefined(name: string): Promise<boolean> {
    return this.run(`typeof ${name} !== "undefined"`).then(Boolean, () => true);
  }
}

export function isValid(code: string): boolean {
  try {
    return Boolean(new Script(`(async () => {\n${code}\n})`));
  } catch {
    return false;
  }
}

/** Whether more lines could finish it. */
export function isUnfinished(code: string): boolean {
  try {
    parse(code, { ecmaVersion: "latest", allowAwaitOutsideFunction: true, allowReturnOutsideFunction: true });
    return false;
  } catch (error) {
    const { pos = 0, message } = error as SyntaxError & { pos?: number };
    const isOpenText = /^Unterminated string/.test(message) && /\\\n?$/.test(code);
    if (pos >= code.trimEnd().length || isOpenText || /^Unterminated (template|comment)|^Missing catch/.test(message))
      return true;
    // An object at the start of a line reads as a block.
    return code.trimStart().startsWith("{") && !isValid(`(${code})`) && isUnfinished(`(${code}`);
  }
}
