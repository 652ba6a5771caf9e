import { setImmediate } from "node:timers";
import { crc32 } from "node:zlib";
import { damaged, OutcropError } from "../../base/errors.ts";
import { sumOf } from "../../base/sum.ts";
import type { BlockRef, BlockSource, Decoded } from "../../segments/blocks.ts";
import { inParallel } from "../../store/in-parallel.ts";
import type { ByteRange, Store, StoredObject } from "../../store/store.ts";
import type { BlockCache } from "./block-cache.ts";
import type { Budget } from "./budget.ts";
import { type MergedRead, mergeRanges, READS_PER_WAVE, type Wanted } from "./merge-ranges.ts";

const READ_ATTEMPTS = 3;
const RETRY_DELAY_MILLIS = 25;

/** A tier between memory and the store, such as the Cache API. It may drop, fail or damage anything. */
export interface RangeCache {
  get(key: string, range: ByteRange): Promise<Uint8Array | undefined>;
  put(key: string, range: ByteRange, bytes: Uint8Array): void;
}

/** An object that a manifest names is not in the store. A newer generation has most likely replaced it. */
export class MissingObjectError extends OutcropError {
  constructor(key: string) {
    super(500, "corrupt_index_exception", `the index is damaged: the object [${key}] is missing`);
  }
}

interface WantedBlock extends Wanted {
  readonly range: BlockRef;
  decode(bytes: Uint8Array): Decoded;
  /** Set once its step is done. */
  outcome?: Decoded | OutcropError;
}

/** All that was asked for while the previous step's reads were out, or since they came back. */
class Step {
  readonly blocks: WantedBlock[] = [];
  readonly calls: (() => Promise<void>)[] = [];
  readonly done: Promise<void>;

  constructor(run: (step: Step) => Promise<void>, previous: Promise<void> | undefined) {
    this.done = (previous?.then(nextTurn, nextTurn) ?? nextTurn()).then(() => run(this));
  }
}

/** Waiting out the microtasks lets every branch of a query ask before any read starts. */
function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    try {
      setImmediate(resolve);
    } catch {
      // A Worker has no timers while it starts, which is when it rehearses.
      resolve();
    }
  });
}

/**
 * One request's reads. It gathers what is asked for together, merges neighbours, checks every block and counts
 * the cost. Promises belong to the request that made them, so only finished blocks go to the shared cache.
 */
export class Reader {
  private readonly loading = new Map<string, Promise<Decoded>>();
  private gathering: Step | undefined;
  private latest: Promise<void> | undefined;
  /** What the blocks of the running step take in memory. */
  private decodedBytes = 0;

  constructor(
    private readonly store: Store,
    private readonly memory: BlockCache,
    readonly budget: Budget,
    private readonly rangeCache?: RangeCache,
  ) {}

  /** The blocks of one immutable object. */
  blocksOf(key: string): BlockSource {
    let charged = 0;
    return {
      load: (ref, decode) => this.load(key, ref, decode),
      holds: (ref) => this.memory.has(blockName(key, ref)),
      derive: (ref, part, make) => this.memory.derive(`${blockName(key, ref)}#${part}`, make),
      charge: (bytes) => {
        this.budget.charge(bytes);
        charged += bytes;
      },
      release: () => {
        this.budget.charge(-charged);
        charged = 0;
      },
    };
  }

  getObject(key: string, unlessEtag?: string): Promise<StoredObject | "unchanged" | undefined> {
    return this.call(async () => {
      const object = await this.store.get(key, unlessEtag);
      if (typeof object === "object") this.budget.bytes += object.bytes.length;
      return object;
    });
  }

  listFolders(): Promise<string[]> {
    return this.call(() => this.store.listFolders());
  }

  private async call<Result>(read: () => Promise<Result>): Promise<Result> {
    let result: Result | undefined;
    const step = this.step();
    step.calls.push(async () => {
      result = await this.withRetries(read);
    });
    await step.done;
    return result as Result;
  }

  private load<Block extends Decoded>(
    key: string,
    ref: BlockRef,
    decode: (bytes: Uint8Array) => Block,
  ): Promise<Block> {
    const name = blockName(key, ref);
    const cached = this.memory.get(name, decode);
    if (cached !== undefined) {
      this.budget.cacheHits++;
      return Promise.resolve(cached);
    }
    const pending = this.loading.get(name);
    if (pending !== undefined) return pending as Promise<Block>;

    const wanted: WantedBlock = { key, range: ref, decode };
    const step = this.step();
    step.blocks.push(wanted);
    const loaded = step.done
      .then(() => (wanted.outcome instanceof OutcropError ? Promise.reject(wanted.outcome) : (wanted.outcome as Block)))
      .finally(() => this.loading.delete(name));
    // A caller that throws while it asks for several blocks never waits for this one.
    loaded.catch(() => undefined);
    this.loading.set(name, loaded);
    return loaded;
  }

  private step(): Step {
    if (this.gathering === undefined) {
      this.gathering = new Step((step) => this.run(step), this.latest);
      this.latest = this.gathering.done;
    }
    return this.gathering;
  }

  private async run({ blocks, calls }: Step): Promise<void> {
    this.gathering = undefined;
    this.decodedBytes = 0;
    const reads = mergeRanges(blocks);
    const bytes = sumOf(reads, (read) => read.range.length);
    this.budget.checkReads(reads.length + calls.length, bytes);
    const readsBefore = this.budget.reads;
    try {
      const tasks = reads.map((read, index) => {
        const wave = this.budget.waves + 1 + Math.floor((calls.length + index) / READS_PER_WAVE);
        return () => this.readBlocks(read, wave).catch((error) => failAlone(read, error));
      });
      await this.memory.reads.withRoom(bytes, () => inTurns([...calls, ...tasks]));
    } finally {
      this.budget.waves += Math.ceil((this.budget.reads - readsBefore) / READS_PER_WAVE);
    }
  }

  private async readBlocks(read: MergedRead<WantedBlock>, wave: number): Promise<void> {
    const { key, range, parts } = read;
    let bytes = await this.rangeCache?.get(key, range).catch(() => undefined);
    if (bytes !== undefined && findDamage(read, bytes) === undefined) {
      this.budget.cacheHits += parts.length;
    } else {
      bytes = await this.withRetries(() => this.store.getRange(key, range));
      if (bytes === undefined) throw new MissingObjectError(key);
      this.budget.bytes += bytes.length;
      this.budget.log.push({ wave, object: key, offset: range.offset, bytes: bytes.length });
      const damage = findDamage(read, bytes);
      if (damage !== undefined) throw damaged(`[${key}] ${damage}`);
      this.rangeCache?.put(key, range, bytes);
    }
    for (const part of parts) {
      // A copy, so that a cached block does not hold the whole read in memory.
      const block = this.memory.add(blockName(key, part.range), new Uint8Array(partOf(read, bytes, part)), part.decode);
      part.outcome = block;
      this.decodedBytes += block.memoryBytes;
      this.budget.checkMemory(this.decodedBytes);
    }
  }

  private async withRetries<Result>(read: () => Promise<Result>): Promise<Result> {
    for (let attempt = 1; ; attempt++) {
      try {
        this.budget.reads++;
        return await read();
      } catch (error) {
        if (error instanceof OutcropError) throw error;
        if (attempt === READ_ATTEMPTS) throw unavailable(error);
        await new Promise((resolve) => setTimeout(resolve, RETRY_DELAY_MILLIS * attempt));
      }
    }
  }
}

/** Runs tasks six at a time, since local workerd and Node would not hold them to that. */
function inTurns(tasks: (() => Promise<void>)[]): Promise<void> {
  return inParallel(tasks, READS_PER_WAVE, (task) => task());
}

/** Damage fails only those who wanted that read, so the rest of a batch is answered. Anything else ends the step. */
function failAlone({ parts }: MergedRead<WantedBlock>, error: unknown): void {
  if (!(error instanceof OutcropError) || error.status !== 500) throw error;
  for (const part of parts) part.outcome = error;
}

function blockName(key: string, ref: BlockRef): string {
  return `${key}@${ref.offset}+${ref.length}`;
}

function partOf(read: Wanted, bytes: Uint8Array, { range }: Wanted): Uint8Array {
  const start = range.offset - read.range.offset;
  return bytes.subarray(start, start + range.length);
}

function findDamage(read: MergedRead<WantedBlock>, bytes: Uint8Array): string | undefined {
  if (bytes.length < read.range.length) return "is truncated";
  const bad = read.parts.find((part) => crc32(partOf(read, bytes, part)) !== part.range.checksum);
  return bad && `fails its checksum at byte ${bad.range.offset}`;
}

function unavailable(cause: unknown): OutcropError {
  const error = new OutcropError(503, "store_unavailable_exception", `a read failed ${READ_ATTEMPTS} times: try again`);
  error.cause = cause;
  return error;
}
