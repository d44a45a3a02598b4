import { expect, test } from "vitest";
import { publicDeclarations } from "../support/api.js";
import { run } from "../support/processes.js";
import { BIN } from "../support/project.js";

test("the public API is the one that is checked in", async () => {
  const help = async (...args) => (await run(process.execPath, [BIN.mother, ...args, "--help"])).stdout;
  const commands = [...(await help()).split("\n\n")[1].matchAll(/^ {2}(\w+)/gm)].map(([, command]) => command);
  const usages = [];
  for (const command of commands)
    usages.push((await help(command)).match(/^Usage: .*|^ {2}--\w+( [A-Z]+\b)?/gm).join(""));
  const api = [...publicDeclarations(), `# mother\n\n${usages.join("\n")}\n`].join("\n");
  expect(api).not.toMatch(/\bany\b/);
  await expect(api).toMatchFileSnapshot("../api.txt");
});
