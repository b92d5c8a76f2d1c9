// Paths are from the repository's root.
import js from "@eslint/js";
import globals from "globals";

const markup = "Text from a site reaches the page only as text nodes.";

export default [
  { ignores: [".tools/", "dist/", "internal/study/chart/uplot/", "internal/testenv/peers/"] },
  js.configs.recommended,
  {
    linterOptions: { reportUnusedDisableDirectives: "error" },
    rules: {
      "eqeqeq": ["error", "always", { null: "ignore" }],
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-new-func": "error",
      "no-var": "error",
      "prefer-const": "error",
      "no-restricted-syntax": ["error", {
        selector: "Identifier[name=/^(innerHTML|outerHTML|insertAdjacentHTML|setHTMLUnsafe|createContextualFragment)$/]", message: markup,
      }],
    },
  },
  { files: ["internal/service/panel/web/*.js"], languageOptions: { globals: { ...globals.browser, stokerChart: "readonly", uPlot: "readonly" } } },
  { files: ["internal/study/**/*.js"], languageOptions: { sourceType: "script", globals: { ...globals.browser, uPlot: "readonly" } } },
];
