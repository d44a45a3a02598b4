// Compiles to CommonJS and adds an ES module face to each entry point. Both kinds of importer then
// share one copy of the package, so `instanceof` and open stories hold across them.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, join } from "node:path";
import { bundle } from "./bundle.mjs";

const require = createRequire(import.meta.url);
const { exports, bin } = JSON.parse(readFileSync("package.json", "utf8"));

// npm runs this twice in an install from a git URL.
const sources = readdirSync("src", { recursive: true }).filter((file) => /\.(m?ts|json)$/.test(file));
const inputs = ["package.json", "tsconfig.json", ".tools/build.mjs", ".tools/bundle.mjs"];
const hash = createHash("sha256");
for (const file of [...inputs, ...sources.map((name) => join("src", name))])
  hash.update(file).update(readFileSync(file));
const stamp = hash.digest("hex");
if (existsSync("dist/stamp") && readFileSync("dist/stamp", "utf8") === stamp) process.exit();

rmSync("dist", { recursive: true, force: true });
// `npm run typecheck` checks the types, which would be most of an install's time here.
execFileSync(process.execPath, [require.resolve("typescript/bin/tsc"), "--noCheck"], { stdio: "inherit" });
writeFileSync("dist/package.json", '{ "type": "commonjs" }\n');
await bundle("dist");
for (const entry of Object.values(exports).filter((target) => target.require)) {
  const file = entry.require.default;
  const names = Object.keys(require(`../${file}`))
    .sort()
    .join(", ");
  writeFileSync(
    entry.import.default,
    `import entry from "./${basename(file)}";\n\nexport const { ${names} } = entry;\n`,
  );
  writeFileSync(entry.import.types, `export * from "./${basename(file)}";\n`);
}
// Vitest evaluates a TypeScript setup file for every test file. Without isolation, Node would load any other only once.
// The other is for a config that leaves the package to Node.
for (const step of ["first", "last"])
  for (const extension of ["mts", "mjs"])
    writeFileSync(
      `dist/testing/vitest/${step}.${extension}`,
      `import { ${step} } from "./file-setup.mjs";\n\nawait ${step}();\n`,
    );
for (const file of Object.values(bin)) chmodSync(file, 0o755);
writeFileSync("dist/stamp", stamp);
