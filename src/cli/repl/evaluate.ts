import type { Runtime } from "node:inspector";
import { Session } from "node:inspector/promises";
import { Script } from "node:vm";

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
  if (isValid(code)) return false;
  const bare = code.replace(/"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|`(?:[^`\\]|\\.)*`|\/\/.*/g, "0");
  const count = (pattern: RegExp) => bare.match(pattern)?.length ?? 0;
  return (
    bare.includes("`") || (!/["']/.test(bare) && (count(/[([{]/g) > count(/[)\]}]/g) || /[=,.+*&|?:>]\s*$/.test(bare)))
  );
}
