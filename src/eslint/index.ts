import type { Linter } from "eslint";
import typescript from "typescript-eslint";
import { rules } from "./rules.js";

const FROM_THE_END = "MemberExpression[computed=true] > UnaryExpression.property[operator='-']";

/**
 * ESLint's configuration for an app. It finds what compiles, and does something else than the Python that it came from.
 * @example export { default } from "frappino/eslint"; // eslint.config.mjs
 */
const preset: Linter.Config[] = [
  {
    name: "frappino",
    files: ["**/*.{ts,mts,cts}"],
    plugins: { "@typescript-eslint": typescript.plugin, frappino: { rules } },
    languageOptions: { parser: typescript.parser, parserOptions: { projectService: true } },
    rules: {
      // A forgotten await.
      "@typescript-eslint/no-floating-promises": [
        "error",
        {
          allowForKnownSafeCalls: [
            { from: "package", package: "node:test", name: ["describe", "it", "suite", "test"] },
          ],
        },
      ],
      "@typescript-eslint/no-misused-promises": "error",
      "@typescript-eslint/no-base-to-string": "error",
      "@typescript-eslint/return-await": ["error", "error-handling-correctness-only"],
      // Lists.
      "@typescript-eslint/no-for-in-array": "error",
      "@typescript-eslint/require-array-sort-compare": "error",
      "no-restricted-syntax": [
        "error",
        { selector: FROM_THE_END, message: "A negative index is undefined. Use .at(-1)." },
      ],
      "frappino/list-as-condition": "error",
      "frappino/in-list": "error",
      // Dates and queries.
      "frappino/dates": "error",
      "frappino/second-where": "error",
    },
  },
];

export default preset;
