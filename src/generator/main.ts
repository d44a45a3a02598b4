#!/usr/bin/env node
import { generatorHandler } from "@prisma/generator-helper";
import { generate } from "./generate.js";

generatorHandler({
  onManifest: () => ({ prettyName: "prisma-mother", defaultOutput: "../generated/mother" }),
  onGenerate: async (options) => generate(options),
});
