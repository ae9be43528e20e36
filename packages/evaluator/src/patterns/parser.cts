/** CommonJS, since the parser is loaded in the middle of a join, where nothing can wait for an `import`. */
export = (): typeof import("@eslint-community/regexpp") => require("@eslint-community/regexpp");
