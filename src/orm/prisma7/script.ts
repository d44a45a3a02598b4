import { StoryError } from "../../errors.js";
import { Failure, type KindOf } from "../../support/failure.js";
import { adapterOf } from "./adapter.js";
import type { Client } from "./client.js";
import { commandIn, runCommand } from "./command.js";

interface EngineConfig {
  readonly env?: Readonly<Record<string, string>>;
  readonly overrideDatasources?: Readonly<Record<string, { readonly url?: string }>>;
  readonly inlineDatasources?: Readonly<Record<string, { readonly url?: { value?: string; fromEnvVar?: string } }>>;
}

/** Prisma's own engine prepares every statement, and `prisma db execute` prepares none. A driver adapter has no URL to give it. */
export function scriptRunner(client: Client, provider: string, kindOf: KindOf) {
  if (adapterOf(client)) return undefined;
  return async (statements: readonly string[]): Promise<void> => {
    const [command, url] = [commandIn(process.cwd()), urlOf(client)];
    if (!command || !url)
      throw new StoryError(
        "Prisma's own engine can't send the journal's triggers to this server, so they go through `prisma db execute`. " +
          "Install prisma in this package, and give the client its URL.",
      );
    const files = {
      "schema.prisma": `datasource db {\n provider = "${provider}"\n url = env("MOTHER_URL")\n}\n`,
      "script.sql": statements.join(";\n"),
    };
    const args = ["db", "execute", "--file=script.sql", "--schema=schema.prisma"];
    const { fault } = runCommand(command, args, files, { MOTHER_URL: url });
    if (fault !== undefined) throw new Failure(kindOf(codeIn(fault), fault) ?? "other", fault, undefined);
  };
}

/** The command prints the server's words, and not its code. A variable's name is the same in every language. */
function codeIn(fault: string): string {
  return fault.includes("log_bin_trust_function_creators") ? "1419" : "";
}

function urlOf(client: Client): string | undefined {
  const { env, overrideDatasources, inlineDatasources } =
    (client as { _engineConfig?: EngineConfig })._engineConfig ?? {};
  const { value, fromEnvVar = "" } = Object.values(inlineDatasources ?? {})[0]?.url ?? {};
  return Object.values(overrideDatasources ?? {})[0]?.url ?? value ?? process.env[fromEnvVar] ?? env?.[fromEnvVar];
}
