import { illegalArgument, type OutcropError } from "../../base/errors.ts";
import { quote } from "../../base/json.ts";
import { didYouMean } from "../../base/spelling.ts";
import { readElement } from "../library/collections.ts";
import { type DocValues, geoPointClass, readField } from "../library/doc-values.ts";
import { callMethod, methodSignatures, propertyReader, staticMembers } from "../library/members.ts";
import { toJson } from "../runtime/json.ts";
import { asDouble, asString, type Value } from "../runtime/values.ts";
import type { Expression } from "../syntax/tree.ts";
import type { Compilation } from "./compilation.ts";
import { compileAll, compileCounted, compileExpression } from "./expressions.ts";
import { after, afterAll, type Compiled, type Evaluate, type Frame } from "./frame.ts";

/** Elasticsearch's limit for one field of one document. */
const MAX_EMITTED_VALUES = 100;
/** Elasticsearch puts the document in `params` under these names. Reading them as null would be a wrong answer. */
const DOCUMENT_PARAMS: Value[] = ["_source", "_fields", "_doc"];

/** `target[key]`. */
export function compileIndex({ target, key, position }: Expression<"index">, compilation: Compilation): Compiled {
  if (isName(target, "doc")) return compileField(key, position, compilation);
  if (key.kind === "literal") refuseDocumentParam(target, key.value, compilation);
  const operands = compileAll([target, key], compilation);
  return { evaluate: afterAll(operands, position, ([container, at], { meter }) => readElement(container, at, meter)) };
}

/** `target.name` and `target.name(args)`, where the target is a value, a class or `doc`. */
export function compileMember(node: Expression<"member">, compilation: Compilation): Compiled {
  const { target, name, args, position, isNullSafe } = node;
  const signature = args === undefined ? name : `${name}/${args.length}`;
  if (isName(target, "doc")) return compileDocMember(node, signature, compilation);
  if (target.kind === "name" && /^[A-Z]/.test(target.name) && !compilation.isDefined(target.name)) {
    return compileStatic(`${target.name}.${signature}`, args ?? [], target.position, compilation);
  }
  // `field(name).get(other)` is `$(name, other)`, spelled out.
  if (target.kind === "call" && target.name === "field" && signature === "get/1" && args !== undefined) {
    return compileCall({ ...target, name: "$", args: [...target.args, ...args] }, compilation);
  }
  refuseDocumentParam(target, args?.[0]?.kind === "literal" ? args[0].value : name, compilation);
  const receiver = compileExpression(target, compilation).evaluate;
  const access = args === undefined ? compileProperty(name) : compileMethod(signature, args, position, compilation);
  return {
    evaluate: after(receiver, position, (self, frame) => (isNullSafe && self === null ? null : access(self, frame))),
  };
}

/** `emit(…)`, `$(…)` and constructors. */
export function compileCall({ name, args, position }: Expression<"call">, compilation: Compilation): Compiled {
  const signature = `${name}/${args.length}`;
  if (signature === "emit/1" || signature === "emit/2") {
    return { evaluate: afterAll(compileAll(args, compilation), position, emit) };
  }
  if (signature !== "$/2") return compileStatic(signature, args, position, compilation);
  const operands = [compileFieldName(args[0], compilation), compileExpression(args[1], compilation).evaluate];
  return {
    evaluate: afterAll(operands, position, ([field, fallback], frame) => {
      const given = fetchField(field, frame);
      return given?.boxes.length ? readField(asString(field), given, frame.meter)[0] : fallback;
    }),
  };
}

function compileProperty(name: string): (self: Value, frame: Frame) => Value {
  const read = propertyReader(name);
  return (self, frame) => read(self, frame.meter);
}

function compileMethod(
  signature: string,
  args: Expression[],
  position: number,
  compilation: Compilation,
): (self: Value, frame: Frame) => Value {
  if (!methodSignatures().has(signature)) throw unsupported(signature, methodSignatures(), position, compilation);
  const operands = compileAll(args, compilation);
  return (self, frame) => {
    const values = operands.map((operand) => operand(frame));
    frame.position = position;
    return callMethod(self, signature, values, frame.meter);
  };
}

function compileStatic(signature: string, args: Expression[], position: number, compilation: Compilation): Compiled {
  const member = staticMembers().get(signature);
  if (member === undefined) throw unsupported(signature, ["emit/1", ...staticMembers().keys()], position, compilation);
  const evaluate = afterAll(compileAll(args, compilation), position, (values, { meter }) => member.call(values, meter));
  return { type: member.type, evaluate };
}

function compileDocMember(node: Expression<"member">, signature: string, compilation: Compilation): Compiled {
  const { name, args, position } = node;
  if (args === undefined) return compileField({ kind: "literal", position, value: name }, position, compilation);
  if (signature === "get/1") return compileField(args[0], position, compilation);
  if (signature !== "containsKey/1") {
    throw unsupported(`doc.${signature}`, ["doc.containsKey/1"], position, compilation);
  }
  const field = compileExpression(args[0], compilation).evaluate;
  return { evaluate: after(field, position, (value, frame) => frame.doc(asString(value), true) !== undefined) };
}

function compileField(name: Expression, position: number, compilation: Compilation): Compiled {
  const read = (field: Value, frame: Frame): Value => readField(asString(field), fetchField(field, frame), frame.meter);
  return { evaluate: after(compileFieldName(name, compilation), position, read) };
}

function compileFieldName(node: Expression, compilation: Compilation): Evaluate {
  const name = compilation.traced(() => compileCounted(node, compilation));
  compilation.fieldNames.push({ ...name, position: node.position });
  return name.evaluate;
}

function fetchField(name: Value, frame: Frame): DocValues | undefined {
  const field = asString(name);
  if (!frame.fields.has(field)) throw illegalArgument(`the field ${quote(field)} cannot be read at this point`);
  return frame.doc(field);
}

function emit(args: Value[], { emitted, meter }: Frame): null {
  if (emitted.length === MAX_EMITTED_VALUES) {
    throw illegalArgument(`a script emitted more than the limit of [${MAX_EMITTED_VALUES}] values for one document`);
  }
  const value = args.length === 1 ? args[0] : geoPointClass.of({ y: asDouble(args[0]), x: asDouble(args[1]) });
  if (value === null || Array.isArray(value)) throw illegalArgument("[emit] takes one value, not null or a list");
  emitted.push(toJson(value, meter));
  return null;
}

function isName(node: Expression, name: string): boolean {
  return node.kind === "name" && node.name === name;
}

function refuseDocumentParam(target: Expression, key: Value, compilation: Compilation): void {
  if (isName(target, "params") && DOCUMENT_PARAMS.includes(key)) {
    throw compilation.error(`[params.${key}] is not supported: read fields through [doc]`, target.position);
  }
}

function unsupported(
  signature: string,
  known: Iterable<string>,
  position: number,
  compilation: Compilation,
): OutcropError {
  return compilation.error(`${quote(signature)} is not supported${didYouMean(signature, known)}`, position);
}
