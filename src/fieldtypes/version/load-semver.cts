// CommonJS, because only `require` loads a module on first use without a wait. semver would be a third of start-up.
export = (): typeof import("semver/classes/range.js") => require("semver/classes/range.js");
