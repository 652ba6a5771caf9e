import type { Context } from "hono";
import { OutcropError } from "../src/base/errors.ts";
import type { Session } from "../src/index/reading/session.ts";
import { type Caller, challengeFor, unauthorized } from "./access/gate.ts";
import { checkRate } from "./access/rate-limit.ts";
import { EdgeRanges, EdgeTier } from "./caching/edge-tier.ts";
import { type Answer, canonicalRequest } from "./caching/response-cache.ts";
import { callerHas, etagOf } from "./caching/validators.ts";
import { Call } from "./call.ts";
import { isForConsole, serveConsole } from "./console/serve.ts";
import type { Address } from "./http/address.ts";
import { discardBody, readBody } from "./http/body.ts";
import { describeError, HttpError, logEntryOf, logFaults } from "./http/errors.ts";
import { Parameters } from "./http/parameters.ts";
import { type Rendered, render, renderJson } from "./http/render.ts";
import { respond } from "./http/respond.ts";
import { explainUnrouted } from "./http/unrouted.ts";
import type { Route } from "./route.ts";
import type { Service } from "./service.ts";

/** An error may be about the parameters themselves, so it does not rely on parsing them. */
const ASKS_FOR_PRETTY = /(?:^|&)pretty(?:=true|=)?(?:&|$)/;

/** One request on its way to a response: who asks, which route, a cache or the route itself, and the headers. */
export class Exchange {
  private readonly request: Request;
  private readonly caller: Caller | undefined;
  private readonly edge: EdgeTier | undefined;
  private readonly session: Session;
  private readonly headers: Record<string, string> = { "Cache-Control": "no-store" };
  private isFromCache = false;

  constructor(
    private readonly service: Service,
    private readonly context: Context,
    private readonly address: Address,
  ) {
    const { gate, catalog, options } = service;
    const waitUntil = (work: Promise<unknown>): void => this.waitUntil(work);
    this.request = context.req.raw;
    this.caller = gate.identify(this.request);
    this.edge = options.edgeCache && new EdgeTier(options.edgeCache, address.base, waitUntil, this.passOver("cache"));
    this.session = catalog.session({
      access: this.caller ?? gate.anyone,
      rangeCache: this.edge && new EdgeRanges(this.edge, (index) => gate.anyone.allows(index)),
      waitUntil,
      report: (error) => this.log(error),
    });
  }

  async respond(): Promise<Response> {
    const rendered = await this.answer().catch((error) => this.refuse(error));
    const { request, headers, isFromCache } = this;
    const { corsOrigins } = this.service.options;
    return respond(request, rendered, { headers, corsOrigins, budget: this.session.budget, isFromCache });
  }

  private async answer(): Promise<Rendered> {
    const { request, address } = this;
    const { router, limits, options } = this.service;
    if (request.method === "OPTIONS") {
      this.headers.Allow = [...router.methodsFor(address.path), "OPTIONS"].join(", ");
      return { status: 204, type: "", body: "" };
    }
    // Before a wrong key is refused, so that guessing is limited too.
    if (options.rateLimiter) await checkRate(options.rateLimiter, this.callerName(), this.passOver("rate_limiter"));
    if (options.console !== false && isForConsole(request, address)) {
      return serveConsole(request, address, this.headers);
    }
    if (this.caller === undefined) throw unauthorized("the key is not valid");
    const match = router.find(request.method, address.path);
    if (match === undefined) throw explainUnrouted(router, request.method, address.path);
    if (match.route.computes && this.caller.opensNothing) throw unauthorized("no index is public: send a key");
    const parameters = new Parameters(address.query);
    parameters.check(match.route.parameters ?? [], address.path);
    const body = await readBody(this.context.req, limits.bodyBytes);
    const call = new Call(this.session, request, address, match.parts, parameters, body, limits);
    return this.answerCall(match.route, call);
  }

  private async answerCall(route: Route, call: Call): Promise<Rendered> {
    const responses = call.parameters.boolean("request_cache") === false ? undefined : this.service.responses;
    const isAnonymous = this.caller === this.service.gate.anyone;
    // What a key opened stays out of every cache that others can reach.
    const edge = isAnonymous ? this.edge : undefined;
    // Browsers and proxies cache by URL alone.
    const isAddressable = this.request.method !== "POST" && !call.hasBody;
    const key = responses || isAddressable ? canonicalRequest(call) : "";

    let answer = responses && (await responses.get(key, call, edge));
    this.isFromCache = answer !== undefined;
    if (answer === undefined) {
      answer = await this.run(route, call);
      responses?.put(key, answer, edge);
    }
    return isAddressable ? this.withValidators(answer, key, isAnonymous) : answer;
  }

  /** Lets browsers and proxies keep an answer, and makes it a 304 if the caller has it already. */
  private withValidators(answer: Answer, key: string, isAnonymous: boolean): Rendered {
    if (answer.basis === undefined || answer.status !== 200) return answer;
    const etag = etagOf(key, answer.basis);
    const seconds = Math.floor(this.service.catalog.recheckMillis / 1000);
    this.headers.ETag = etag;
    this.headers["Cache-Control"] = `${isAnonymous ? "public" : "private"}, max-age=${seconds}`;
    return callerHas(this.request, etag) ? { ...answer, status: 304 } : answer;
  }

  private async run(route: Route, call: Call): Promise<Answer> {
    const answer = await this.session.run(() => route.answer(call));
    return { ...render(answer, call.parameters), basis: this.session.basis() };
  }

  private async refuse(error: unknown): Promise<Rendered> {
    this.log(error);
    await discardBody(this.request);
    if (error instanceof HttpError) Object.assign(this.headers, error.headers);
    const body = describeError(error);
    if (body.status === 401) this.headers["WWW-Authenticate"] = challengeFor(this.request);
    if (body.status === 503) this.headers["Retry-After"] = "1";
    return renderJson(body, body.status, ASKS_FOR_PRETTY.test(this.address.query));
  }

  private callerName(): string {
    const keyNumber = this.caller?.keyNumber;
    if (keyNumber !== undefined) return `key ${keyNumber + 1}`;
    return `address ${this.request.headers.get("cf-connecting-ip") ?? "unknown"}`;
  }

  private log(error: unknown): void {
    (this.service.options.log ?? logFaults)(logEntryOf(error, this.request));
  }

  /** Logs a fault in a part that the request can do without. */
  private passOver(part: string): (fault: unknown) => void {
    return (cause) => {
      const error = new OutcropError(200, `${part}_exception`, "it failed, and the request went on without it");
      this.log(Object.assign(error, { cause }));
    };
  }

  private waitUntil(work: Promise<unknown>): void {
    try {
      this.context.executionCtx.waitUntil(work);
    } catch {
      // Outside Workers there is no execution context, and work runs on without one.
    }
  }
}
