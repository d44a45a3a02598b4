import { cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { expect, test } from "vitest";
import { chromium, launchOptions } from "../blog/chromium.js";
import { temporaryFolder, writeFiles } from "../support/database.js";
import { tutorialBlocks } from "../support/docs.js";
import { ROOT } from "../support/generate.js";
import { run } from "../support/processes.js";

const WITH_OUR_CHROMIUM = `import config from "./playwright.config.js";
  export default { ...config, use: { ...config.use, launchOptions: ${JSON.stringify(launchOptions)} } };`;

test.runIf(chromium || process.env.MOTHER_TEST_NO_SKIP)("the tutorial works from an empty folder", async () => {
  // Outside this checkout, so that the project has only the packages that the page installs.
  const folder = temporaryFolder();
  const PATH = process.env.PATH.split(delimiter).filter((path) => !path.startsWith(ROOT));
  const env = { PATH: PATH.join(delimiter), NO_COLOR: "1", npm_config_offline: "true", npm_config_yes: "false" };
  const shell = (command) => run("sh", ["-c", command], { cwd: folder, env });
  const passed = [];

  const follow = async (command, shown = "") => {
    if (command.startsWith("npm install ")) return install(folder, command);
    if (command === "npx playwright install chromium")
      return writeFiles(folder, { "chromium.config.ts": WITH_OUR_CHROMIUM });
    const { code, output } = await shell(command.replace("playwright test", "$& -c chromium.config.ts"));
    expect(code, `${command}\n${output}`).toBe(shown.includes("failed") ? 1 : 0);
    for (const part of shown.split(/[\n…]/)) expect(squeezed(output)).toContain(squeezed(part));
    if (output.includes("1 passed")) passed.push(command);
  };

  const blocks = tutorialBlocks().main;
  for (const [index, { language, code }] of blocks.entries()) {
    if (language === "sh") {
      // A text block shows what the last command before it prints.
      const shown = blocks[index + 1]?.language === "text" ? blocks[index + 1].code : "";
      const commands = code.trim().split("\n");
      for (const command of commands) await follow(command, command === commands.at(-1) ? shown : "");
    } else if (language !== "text") {
      const [heading, file, isFromInit] = /^(?:\/\/|#) ([\w./-]+)(, as init wrote it)?\n/.exec(code);
      if (isFromInit) expect(readFileSync(join(folder, file), "utf8")).toBe(code.replace(heading, ""));
      else writeFiles(folder, { [file]: code });
    }
  }

  expect(passed).toEqual(["npx vitest run", "npx playwright test"]);
  expect(await shell("npx tsc")).toMatchObject({ output: "", code: 0 });
});

function squeezed(text) {
  return text.replace(/\s+/g, " ").trim();
}

/** Stands in for `npm install` with this checkout's packages, which must have the major versions asked for. */
function install(folder, command) {
  const modules = join(folder, "node_modules");
  const manifestOf = (path) => JSON.parse(readFileSync(join(path, "package.json"), "utf8"));
  const link = (target, path) => {
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(target, path);
  };
  for (const word of command.split(" ").slice(2)) {
    if (word.startsWith("--")) continue;
    const [, name, major] = /^(.+?)(?:@(\d+))?$/.exec(word);
    const path = join(modules, name);
    if (name === "prisma-mother") {
      // Copied, because Vitest treats a linked package as the project's own source.
      for (const part of ["package.json", "dist"]) cpSync(join(ROOT, part), join(path, part), { recursive: true });
      for (const dependency of Object.keys(manifestOf(ROOT).dependencies))
        link(join(ROOT, "node_modules", dependency), join(path, "node_modules", dependency));
    } else link(join(ROOT, "node_modules", name), path);
    const { version, bin = {} } = manifestOf(path);
    if (major) expect(version.split(".")[0], word).toBe(major);
    for (const [program, file] of Object.entries(typeof bin === "string" ? { [name]: bin } : bin))
      link(join(path, file), join(modules, ".bin", program));
  }
}
