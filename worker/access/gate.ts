import { Buffer } from "node:buffer";
import { OutcropError } from "../../src/base/errors.ts";
import { matchesGlob } from "../../src/base/glob.ts";
import { quote } from "../../src/base/json.ts";
import type { Access } from "../../src/index/reading/session.ts";
import { splitAt } from "../http/address.ts";

export interface ApiKey {
  readonly key: string;
  /** The indexes that it opens, beyond the public ones: names or `*` patterns. By default, all. */
  readonly indexes?: readonly string[];
}

/** Who is asking, and so what they may read. */
export class Caller implements Access {
  constructor(
    private readonly patterns: readonly string[],
    /** The place of their key in the list, which names them without giving the key away. */
    readonly keyNumber?: number,
  ) {}

  get opensNothing(): boolean {
    return this.patterns.length === 0;
  }

  allows(index: string): boolean {
    return this.patterns.some((pattern) => matchesGlob(pattern, index));
  }

  refusal(index: string): Error {
    if (this.keyNumber === undefined) {
      return unauthorized(`index ${quote(index)} is not public, or does not exist: send a key`);
    }
    return new OutcropError(403, "security_exception", `this key does not open index ${quote(index)}`);
  }
}

/** Tells callers apart by their `Authorization` header. */
export class Gate {
  readonly anyone: Caller;
  private readonly holders: { readonly key: string; readonly caller: Caller }[];

  constructor(publicIndexes: readonly string[], keys: readonly ApiKey[]) {
    this.anyone = new Caller(publicIndexes);
    this.holders = keys.map(({ key, indexes = ["*"] }, number) => {
      if (typeof key !== "string" || key === "") throw new TypeError(`key ${number + 1} must be text, and not empty`);
      return { key, caller: new Caller([...publicIndexes, ...indexes], number) };
    });
  }

  /** Absent if the request has a key that is not known. Where there are no keys, the header is someone else's. */
  identify(request: Request): Caller | undefined {
    const header = this.holders.length > 0 ? request.headers.get("authorization") : null;
    if (header === null) return this.anyone;
    let found: Caller | undefined;
    // Every key is compared, so the time taken does not say which matched.
    for (const presented of keysIn(header)) {
      for (const { key, caller } of this.holders) if (equalsSecret(presented, key)) found ??= caller;
    }
    return found;
  }
}

export function unauthorized(reason: string): Error {
  return new OutcropError(401, "security_exception", reason);
}

/** A browser answers `Basic` with a password dialog. A page that asks for keys itself sends `X-Requested-With`. */
export function challengeFor(request: Request): string {
  const basic = request.headers.has("x-requested-with") ? "" : 'Basic realm="outcrop", charset="UTF-8", ';
  return `${basic}Bearer realm="outcrop", ApiKey`;
}

/** `ApiKey` takes the key as it is, or as the clients encode one that has an id. Ids and user names are passed over. */
function keysIn(header: string): string[] {
  const [scheme, rest] = splitAt(header, " ");
  const token = rest.trim();
  const password = splitAt(Buffer.from(token, "base64").toString(), ":")[1];
  const byScheme = new Map([
    ["bearer", [token]],
    ["basic", [password]],
    ["apikey", [token, password]],
  ]);
  return byScheme.get(scheme.toLowerCase()) ?? [];
}

/** Takes a time that depends only on the length of what was presented. */
function equalsSecret(presented: string, secret: string): boolean {
  let difference = presented.length ^ secret.length;
  for (let position = 0; position < presented.length; position++) {
    difference |= presented.charCodeAt(position) ^ secret.charCodeAt(position % secret.length);
  }
  return difference === 0;
}
