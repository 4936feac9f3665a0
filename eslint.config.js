import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

export default typescript.config(
  { ignores: ["target/", "**/dist/", "assets/sdk/", "assets/vendor/"] },
  js.configs.recommended,
  {
    files: ["**/*.js"],
    ignores: ["assets/"],
    languageOptions: { globals: globals.node },
  },
  // Tests hand functions to the browser too.
  {
    files: ["assets/*.js", "tests/**/*.js"],
    languageOptions: { globals: globals.browser },
  },
  { files: ["**/*.ts"], extends: [typescript.configs.strict] },
  {
    files: ["sdk/js/src/*.ts"],
    ignores: ["**/*.generated.ts"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/explicit-module-boundary-types": "error",
    },
  },
);
