// What dependency-cruiser can't see: knowledge of a database or of a client that is written as text, outside its folder.
import { readdirSync, readFileSync } from "node:fs";
import { join, sep } from "node:path";
import ts from "typescript";

const RULES = [
  {
    folder: "dialects/",
    fault: "a provider's name in a condition; ask for a trait or a part of the dialect",
    fits: (node) =>
      /^\W*(postgres(ql)?|mysql|mariadb|sqlite|sqlserver|cockroachdb|mongodb)\b/i.test(textOf(node)) &&
      isCondition(node),
  },
  {
    folder: "orm/",
    fault: "Prisma's client, errors or packages; go through a port",
    fits: (node) =>
      ts.isIdentifier(node) && !ts.isTypeElement(node.parent)
        ? /^(\$(queryRaw|executeRaw|transaction|extends|disconnect|parent)|(find|create|update|delete)(Many|Unique)|PrismaClient)/.test(
            node.text,
          )
        : /^(@prisma\/|\/?\^?\(?P[12]\d\d|PrismaClient\w+Error)/.test(textOf(node)),
  },
];

function textOf(node) {
  return ts.isStringLiteralLike(node) || ts.isRegularExpressionLiteral(node) ? node.text : "";
}

function isCondition(node) {
  const { parent } = node;
  if (ts.isRegularExpressionLiteral(node) || ts.isCaseClause(parent)) return true;
  if (ts.isBinaryExpression(parent)) return /^[!=]==?$/.test(parent.operatorToken.getText());
  if (ts.isCallExpression(parent)) return /\.(includes|startsWith|has)$/.test(parent.expression.getText());
  return ts.isArrayLiteralExpression(parent) && parent.parent.name?.text === "includes";
}

const faults = [];
const files = readdirSync("src", { recursive: true }).map((file) => file.replaceAll(sep, "/"));
for (const file of files.filter((name) => /\.m?ts$/.test(name))) {
  const source = ts.createSourceFile(file, readFileSync(join("src", file), "utf8"), ts.ScriptTarget.Latest, true);
  const visit = (node) => {
    for (const { folder, fault, fits } of RULES)
      if (!file.startsWith(folder) && fits(node))
        faults.push(`src/${file}:${source.getLineAndCharacterOfPosition(node.getStart()).line + 1}: ${fault}`);
    ts.forEachChild(node, visit);
  };
  visit(source);
}

// What only one dialect needs is in its `parts`.
const dialects = files.filter((name) => /^dialects\/(?!shared)\w+$/.test(name));
const names = new Set(
  dialects.flatMap((folder) => readdirSync(join("src", folder)).filter((name) => name !== "parts")),
);
for (const folder of dialects)
  for (const name of names)
    if (!files.includes(`${folder}/${name}`)) faults.push(`src/${folder} lacks ${name}, which another dialect has`);

console.error(faults.join("\n") || "No provider or client is named outside its folder.");
process.exitCode = faults.length > 0 ? 1 : 0;
