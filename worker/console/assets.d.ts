// scripts/build-console.js writes assets.js, from client/.

/** Changes whenever a file does. */
export const VERSION: string;

/** The console's files, by their paths under the app. */
export const FILES: ReadonlyMap<string, { readonly type: string; readonly body: string }>;
