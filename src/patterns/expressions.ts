import { badRequest, type OutcropError } from "../base/errors.ts";
import { ANY_CHARACTER, type CharacterRange } from "./characters.ts";

export const DEFAULT_MAX_STATES = 10_000;
/** A request cannot raise this with `max_determinized_states`, because what the steps make stays in memory. */
const MAX_STEPS = 1_000_000;
const MIN_STEPS = 100_000;
const STEPS_PER_STATE = 100;
/** What keeping a new expression costs, in steps. */
const STEPS_PER_EXPRESSION = 5;
const MAX_DEPTH = 400;

/** Stands for `first` where several characters can start a match. */
const SEVERAL = -1;

type Shape =
  | { readonly kind: "empty" }
  | { readonly kind: "characters"; readonly ranges: readonly CharacterRange[] }
  | { readonly kind: "sequence"; readonly head: Expression; readonly tail: Expression }
  | { readonly kind: "repeat"; readonly body: Expression; readonly min: number; readonly max: number }
  | { readonly kind: "not"; readonly body: Expression }
  | { readonly kind: "or" | "and"; readonly members: readonly Expression[]; optionsByCode?: Map<number, Expression[]> };

interface Facts {
  readonly matchesEmpty: boolean;
  /** The one code point that starts every match but the empty one, or else `SEVERAL`. */
  readonly first: number;
  readonly depth: number;
}

/** A regular expression. Equal ones are the same object, which is what lets them serve as an automaton's states. */
export type Expression = Shape & Facts & { readonly id: number };

/** Makes the expressions of one pattern, in a normal form, and counts the work spent on them. */
export class Expressions {
  /** The code points at which some range starts or ends. Those between two of them all behave alike. */
  readonly boundaries = new Set([0]);
  private readonly known = new Map<string, Expression>();
  private stepsLeft: number;
  readonly empty: Expression;
  readonly nothing: Expression;
  readonly anything: Expression;

  constructor(readonly maxStates: number) {
    this.stepsLeft = Math.min(MAX_STEPS, Math.max(MIN_STEPS, maxStates * STEPS_PER_STATE));
    this.empty = this.intern("", { kind: "empty" }, { matchesEmpty: true, first: SEVERAL, depth: 0 });
    this.nothing = this.characters([]);
    this.anything = this.repeat(this.characters(ANY_CHARACTER), 0, Number.POSITIVE_INFINITY);
  }

  spend(steps: number): void {
    this.stepsLeft -= steps;
    if (this.stepsLeft < 0) throw this.tooComplex();
  }

  tooComplex(): OutcropError {
    const reason = `the pattern is too complex for the limit of [${this.maxStates}] set by [max_determinized_states]`;
    return badRequest("too_complex_to_determinize_exception", reason);
  }

  characters(ranges: readonly CharacterRange[]): Expression {
    for (const [start, end] of ranges) this.boundaries.add(start).add(end);
    const first = ranges.length === 1 && ranges[0][1] - ranges[0][0] === 1 ? ranges[0][0] : SEVERAL;
    return this.intern(`[${ranges}`, { kind: "characters", ranges }, { matchesEmpty: false, first, depth: 0 });
  }

  sequence(parts: readonly Expression[]): Expression {
    return parts.reduceRight((tail, head) => this.pair(head, tail), this.empty);
  }

  pair(head: Expression, tail: Expression): Expression {
    if (head === this.nothing || tail === this.empty) return head;
    if (tail === this.nothing || head === this.empty) return tail;
    const facts = {
      matchesEmpty: head.matchesEmpty && tail.matchesEmpty,
      first: head.matchesEmpty && head.first !== tail.first ? SEVERAL : head.first,
      depth: Math.max(head.depth + 1, tail.depth),
    };
    return this.intern(`${head.id} ${tail.id}`, { kind: "sequence", head, tail }, facts);
  }

  repeat(body: Expression, least: number, max: number): Expression {
    if (max === 0 || body === this.empty) return this.empty;
    if (body === this.anything) return body;
    const min = body.matchesEmpty ? 0 : least;
    const facts = { matchesEmpty: min === 0, first: body.first, depth: body.depth + 1 };
    return this.intern(`${body.id}{${min},${max}`, { kind: "repeat", body, min, max }, facts);
  }

  not(body: Expression): Expression {
    if (body.kind === "not") return body.body;
    if (body === this.nothing) return this.anything;
    if (body === this.anything) return this.nothing;
    const facts = { matchesEmpty: !body.matchesEmpty, first: SEVERAL, depth: body.depth + 1 };
    return this.intern(`~${body.id}`, { kind: "not", body }, facts);
  }

  or(given: readonly Expression[]): Expression {
    const members = distinctMembers(given, "or", this.nothing);
    if (members.includes(this.anything)) return this.anything;
    if (members.length <= 1) return members[0] ?? this.nothing;
    const first = members.every((member) => member.first === members[0].first) ? members[0].first : SEVERAL;
    const matchesEmpty = members.some((member) => member.matchesEmpty);
    return this.group("or", members, matchesEmpty, first);
  }

  and(given: readonly Expression[]): Expression {
    const members = distinctMembers(given, "and", this.anything);
    if (members.includes(this.nothing)) return this.nothing;
    if (members.length <= 1) return members[0] ?? this.anything;
    const first = members.find((member) => member.first !== SEVERAL)?.first ?? SEVERAL;
    const matchesEmpty = members.every((member) => member.matchesEmpty);
    return this.group("and", members, matchesEmpty, first);
  }

  private group(kind: "or" | "and", members: Expression[], matchesEmpty: boolean, first: number): Expression {
    this.spend(members.length);
    const depth = members.reduce((deepest, member) => Math.max(deepest, member.depth), 0) + 1;
    const name = `${kind}${members.map((member) => member.id)}`;
    return this.intern(name, { kind, members }, { matchesEmpty, first, depth });
  }

  private intern(name: string, shape: Shape, facts: Facts): Expression {
    let expression = this.known.get(name);
    if (expression === undefined) {
      this.spend(STEPS_PER_EXPRESSION);
      if (facts.depth > MAX_DEPTH) throw this.tooComplex();
      expression = Object.assign(shape, facts, { id: this.known.size });
      this.known.set(name, expression);
    }
    return expression;
  }
}

function distinctMembers(given: readonly Expression[], kind: "or" | "and", neutral: Expression): Expression[] {
  const members = new Set<Expression>();
  for (const member of given) {
    if (member.kind === kind) for (const inner of member.members) members.add(inner);
    else members.add(member);
  }
  members.delete(neutral);
  return [...members].sort((a, b) => a.id - b.id);
}
