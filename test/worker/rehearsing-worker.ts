import { createHandler } from "../../worker/handler.ts";
import { rehearse } from "../../worker/rehearsal/rehearse.ts";

const responses = await rehearse(createHandler());
const outcomes = responses.map(({ status, headers }) => [status, headers.get("server-timing").split(",")[0]]);

export default { fetch: () => Response.json(outcomes) };
