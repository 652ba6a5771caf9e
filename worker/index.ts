import { createHandler, type Handler } from "./handler.ts";
import { rehearse } from "./rehearsal/rehearse.ts";

export type { Env } from "./variables.ts";

// A handler of its own, so that nothing of the rehearsal is left for requests to find. If it fails, they are only slower.
await rehearse(createHandler()).catch(() => undefined);

const worker: Handler = createHandler();
export default worker;
