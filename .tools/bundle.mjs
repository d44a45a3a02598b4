// Node takes far longer over 200 small files than over one large one, and a test run pays that in every test file.
// So all modules go into dist/bundle.js, where each is still evaluated only when it is first required, and each
// module's own file is left as a pointer to it.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { build } from "esbuild";

const slashed = (path) => path.replaceAll("\\", "/");

export async function bundle(dist) {
  const modules = readdirSync(dist, { recursive: true })
    .filter((file) => file.endsWith(".js"))
    .map(slashed);
  const keepsPlace = {
    name: "each module keeps its own __dirname",
    setup: (hooks) =>
      hooks.onLoad({ filter: /\.js$/ }, ({ path }) => {
        const folder = JSON.stringify(`/${slashed(relative(resolve(dist), dirname(path)))}`);
        const source = readFileSync(path, "utf8").replace(/^#!.*/, "");
        return { contents: source.replaceAll("__dirname", `require("node:path").resolve(DIST + ${folder})`) };
      }),
  };
  const entries = modules.map((file) => `${JSON.stringify(file)}: () => require("./${file}")`);
  const outfile = join(dist, "bundle.js");
  await build({
    stdin: { contents: `module.exports = { ${entries.join(",\n")} };`, resolveDir: dist },
    banner: { js: '"use strict";\nconst DIST = __dirname;' },
    outfile,
    plugins: [keepsPlace],
    bundle: true,
    platform: "node",
    packages: "external",
    logLevel: "warning",
  });
  // One character outside ASCII would double the memory that V8 needs for the source. They stand in regular expressions.
  const escaped = (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`;
  writeFileSync(outfile, readFileSync(outfile, "utf8").replace(/[\u0080-\uffff]/g, escaped));
  for (const file of modules) {
    const shebang = /^#!.*\n/.exec(readFileSync(join(dist, file), "utf8"))?.[0] ?? "";
    const path = slashed(relative(dirname(join(dist, file)), join(dist, "bundle.js")));
    // In one statement, Node would take it for a re-export, and search the whole bundle for names on each import.
    writeFileSync(
      join(dist, file),
      `${shebang}const all = require("./${path}");\nmodule.exports = all[${JSON.stringify(file)}]();\n`,
    );
  }
}
