import { writeFileSync } from "node:fs";
import helper from "@prisma/generator-helper";

helper.generatorHandler({
  onGenerate: async ({ generator, dmmf }) =>
    writeFileSync(generator.output.value, JSON.stringify({ datamodel: dmmf.datamodel })),
});
