import js from "@eslint/js";
import globals from "globals";

const MARKUP = "Users' text must stay text: build elements with shared/dom.js.";
const UNBUNDLED =
  "page/bundle.py joins modules for the report, and knows only named imports and exported declarations.";

export default [
  js.configs.recommended,
  {
    files: ["service/hubbub_service/page/**/*.js"],
    languageOptions: { globals: globals.browser },
    rules: {
      complexity: ["error", 15],
      eqeqeq: "error",
      "no-console": "error",
      "no-eval": "error",
      "no-shadow": "error",
      "no-var": "error",
      "prefer-const": ["error", { destructuring: "all" }],
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML", "write"].map((property) => ({
          property,
          message: MARKUP,
        })),
      ],
      "no-restricted-syntax": [
        "error",
        ...[
          "ExportDefaultDeclaration",
          "ExportAllDeclaration",
          "ExportSpecifier",
          "ExportNamedDeclaration > [kind=let]",
          "ImportDefaultSpecifier",
          "ImportNamespaceSpecifier",
          "ImportExpression",
        ].map((selector) => ({ selector, message: UNBUNDLED })),
      ],
    },
  },
];
