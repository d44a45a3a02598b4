import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { generateProject, generators, header, prisma, ROOT, withoutBlocks } from "../test/support/generate.js";
import { blogModels } from "../test/support/schemas.js";
import { compare } from "./measure.js";
import { fabbricaBlock, GENERATED } from "./project.js";

/** A real schema without its own generators, or else a made-up one of that many models. */
function schemaOf(file, models) {
  if (!file) return header("postgresql") + blogModels(models);
  const text = readFileSync(resolve(process.env.INIT_CWD ?? ".", file), "utf8");
  const previews = ["views", "postgresqlExtensions"].filter((feature) => text.includes(`"${feature}"`));
  return (
    generators(previews) + withoutBlocks(text, "generator").replace(/^\s*(url|directUrl|shadowDatabaseUrl)\s*=.*/gm, "")
  );
}

function modelsOf(schema) {
  return [...schema.matchAll(/^\s*model (\w+)/gm)].map(([, name]) => name[0].toLowerCase() + name.slice(1));
}

export async function generator(file) {
  const schema = schemaOf(file, 81) + fabbricaBlock();
  const folder = join(GENERATED, "generator");
  await generateProject(folder, { "schema.prisma": schema }, "postgresql");
  let output = "";
  // One run of the command times both, and Prisma prints what each took.
  const reported = (name) => {
    const [, amount, unit] = new RegExp(`Generated ${name} .* in ([\\d.]+)(m?s)`).exec(output);
    return { milliseconds: Number(amount) * (unit === "s" ? 1000 : 1) };
  };
  const generate = async () => {
    output = stripVTControlCharacters((await prisma(folder, ["generate"])).stdout);
  };
  await generate();
  console.log("\n## generator");
  let reads = 0;
  await compare(
    `prisma generate on ${modelsOf(schema).length} models`,
    { mother: () => reported("prisma-mother"), fabbrica: () => reported("fabbrica") },
    { rounds: 3, between: async () => ++reads % 2 === 0 && generate() },
  );
}

export async function types(file) {
  const schema = schemaOf(file, 302);
  const folder = join(ROOT, "generated/bench-types");
  await generateProject(folder, { "schema.prisma": schema }, "postgresql");
  const models = modelsOf(schema);
  const kinds = Array.from({ length: 50 }, (_, n) => models[Math.floor((n * models.length) / 50)]);
  const client = `import { PrismaClient } from "./prisma/client.ts";
    declare const base: PrismaClient;
    const prisma = base.$extends({ result: { user: { shout: { needs: { id: true }, compute: ({ id }) => String(id) } } } });`;
  const uses = (call) =>
    kinds.map((kind, n) => `export const row${n}: object = { ...(await ${call(kind, n)}) };`).join("\n");
  writeFileSync(
    join(folder, "plain.ts"),
    `${client}\n${uses((kind, n) => (n % 2 ? `prisma.${kind}.findFirstOrThrow({ where: {} })` : `prisma.${kind}.create({ data: {} as never })`))}`,
  );
  writeFileSync(
    join(folder, "ours.ts"),
    `import { createMother } from "./mother/index.ts";\n${client}\nconst mother = createMother({ prisma });
    ${uses((kind, n) => (n % 2 ? `mother.spawn${kind[0].toUpperCase()}${kind.slice(1)}("Scott", {})` : `mother.imagine("${kind}", {})`))}`,
  );
  const flags =
    "--noEmit --strict --skipLibCheck --module nodenext --target es2023 --allowImportingTsExtensions --types node".split(
      " ",
    );
  const check = (name) => () =>
    void execFileSync(process.execPath, [join(ROOT, "node_modules/typescript/bin/tsc"), ...flags, name], {
      cwd: folder,
      stdio: "inherit",
    });
  console.log("\n## types");
  await compare(
    `tsc on ${models.length} models, an extended client and 50 calls`,
    { mother: check("ours.ts"), "plain Prisma calls": check("plain.ts") },
    { rounds: 5 },
  );
}
