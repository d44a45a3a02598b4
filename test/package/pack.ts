import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ROOT } from "../support/generate.js";
import { generateSchemas } from "../support/schemas.js";

/** Gives the tests the package as a tarball, and as a repository of the files as they are now, committed or not. */
export default async function setup(project) {
  const work = mkdtempSync(join(tmpdir(), "mother-package-"));
  await generateSchemas(["sqlite"], ["blog"]);
  const [packed] = JSON.parse(execFileSync("npm", ["pack", "--json", "--pack-destination", work], { cwd: ROOT }));

  const git = (cwd, ...args) => String(execFileSync("git", args, { cwd, stdio: "pipe" }));
  const repository = join(work, "repository");
  for (const file of git(ROOT, "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0"))
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(repository, file));
  git(repository, "init");
  git(repository, "add", ".");
  git(repository, "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-m", "Test");

  project.provide("packaged", {
    pack: join(work, packed.filename),
    git: `git+file://${repository}`,
    packedFiles: packed.files.map(({ path }) => path),
  });
  return () => rmSync(work, { recursive: true, force: true });
}
