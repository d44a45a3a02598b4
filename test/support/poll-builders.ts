import { define } from "../../src/builder/define.js";

export const option = define("Option", { attributes: { starred: true } });
