// Prints how the TextMate grammar splits standard input: a JSON list of [text, innermost scope].
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

await oniguruma.loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => require("./syntaxes/idx.tmLanguage.json"),
});
const grammar = await registry.loadGrammar("source.idx");

const found = [];
let state = textmate.INITIAL;
for (const line of readFileSync(0, "utf8").split("\n")) {
  const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
  for (const { startIndex, endIndex, scopes } of tokens) {
    found.push([line.slice(startIndex, endIndex).trim(), scopes.at(-1)]);
  }
  state = ruleStack;
}
console.log(JSON.stringify(found.filter(([text]) => text !== "")));
