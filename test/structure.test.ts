import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { publicDeclarations } from "./support/api.js";
import { textOf } from "./support/docs.js";
import { ROOT } from "./support/generate.js";
import { run } from "./support/processes.js";
import { BIN } from "./support/project.js";

const sources = readdirSync(join(ROOT, "src"), { recursive: true })
  .filter((file) => /\.m?ts$/.test(file))
  .map((file) => ({ file, text: readFileSync(join(ROOT, "src", file), "utf8") }));

test("the public API is the one that is checked in", async () => {
  const help = async (...args) => (await run(process.execPath, [BIN.mother, ...args, "--help"])).stdout;
  const commands = [...(await help()).split("\n\n")[1].matchAll(/^ {2}(\w+)/gm)].map(([, command]) => command);
  const usages = [];
  for (const command of commands)
    usages.push((await help(command)).match(/^Usage: .*|^ {2}--\w+( [A-Z]+\b)?/gm).join(""));
  const api = [...publicDeclarations(), `# mother\n\n${usages.join("\n")}\n`].join("\n");
  expect(api).not.toMatch(/\bany\b/);
  await expect(api).toMatchFileSnapshot("api.txt");
});

test("imports follow the table in docs/architecture.md", () => {
  const names = (cell) => [...cell.matchAll(/`(\w+)`/g)].map(([, name]) => name);
  const allowed = new Map();
  for (const row of /^\| Folder .*\n.*\n((?:\|.*\n)+)/m.exec(textOf("docs/architecture.md"))[1].trim().split("\n")) {
    const [, folders, , imports] = row.split("|");
    const others = imports.includes("All of the above") ? [...allowed.keys()] : names(imports);
    expect(others.filter((other) => !allowed.has(other))).toEqual([]);
    for (const folder of names(folders)) allowed.set(folder, [folder, "support", "errors.js", ...others]);
  }
  const everything = [...allowed.keys(), "errors.js"].filter((folder) => !/generator|cli/.test(folder));
  const imports = sources.flatMap(({ file, text }) =>
    [...text.matchAll(/(?:from |import\()"(\.[^"]+)"/g)].map(([, path]) => ({ file, path: join(dirname(file), path) })),
  );
  const isAllowed = ({ file, path }) =>
    (file.includes("/") ? allowed.get(file.split("/")[0]) : everything)?.includes(path.split("/")[0]);
  expect(imports.length).toBeGreaterThan(sources.length);
  expect(imports.filter((one) => !isAllowed(one))).toEqual([]);
});

test("every export of the source has a user in another file", () => {
  const isEntry = (file) => /^(index|runtime|testing\/(vitest|playwright|jest))\.ts$/.test(file);
  const unused = sources.flatMap(({ file, text }) =>
    [...(isEntry(file) ? [] : text.matchAll(/^export (?:async )?(?:function|const|class|interface|type) (\w+)/gm))]
      .filter(
        ([, name]) => !sources.some((other) => other.file !== file && new RegExp(`\\b${name}\\b`).test(other.text)),
      )
      .map(([, name]) => `${file}: ${name}`),
  );
  expect(unused).toEqual([]);
});
