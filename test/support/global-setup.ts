/** The app serves the console from a module that is built. */
export async function setup() {
  await import("../../scripts/build-console.js");
}
