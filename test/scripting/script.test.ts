import { describe, expect, test } from "vitest";
import { ExactNumber, parseJson } from "../../src/base/json.ts";
import { compileScript, StepBudget } from "../../src/scripting/script.ts";
import javaResults from "./java-results.json" with { type: "json" };
import { doc, run } from "./support.ts";

const PARAMS = parseJson('{"n":13,"d":2.0,"long":3000000000,"f":"n","fs":["n","big"],"m":{"__proto__":1,"k":null}}');

// What Java 17 prints for expressions that are both Java and Painless.
test.each(Object.entries(javaResults))("%s prints as %s", (expression, printed) => {
  expect(run(`'' + (${expression})`).returned).toBe(printed);
});

test.each([
  ["int s = 0; for (int i = 0; i < 9; ++i) { if (i == 2) continue; if (i > 4) break; s += i } s", 8],
  ["int i, j = 3; while (i < j) i++; do { i *= 2 } while (false); return i;", 6],
  ["long s; for (v in doc['n']) s += v; for (int v : doc.n) { s += v } s", 16],
  ["for (;;) { for (x in [1, 2]) { if (x == 2) return x } }", 2],
  ["if (params.n > 20) { 'a' } else if (params.n > 10) { 'b' } else { 'c' }", "b"],
  ["int i = 1; [i++, i, --i, i <<= 2, i /= 3.0]", [1, 2, 1, 4, 1]],
  ["byte b = 127; b++; def x = 1; x += 1.5; double d = 1; [b, x, d / 2]", [-128, 2, 0.5]],
  ["[params.n / 2, params.n / params.d, params.long * 2, params['missing']]", [6, 6.5, 6e9, null]],
  ["[params.m.k?.length() ?: 'none', params.m.getOrDefault('k', 1), params.m.__proto__]", ["none", null, 1]],
  ["Map m = [:]; m.a = 1; m['a'] += 2; m.put(2, [1.0]); m.toString() + m.containsKey(2L)", "{a=3, 2=[1.0]}false"],
  ["def l = new ArrayList(params.fs); l.add('x'); l[0] = 'y'; l.remove(1); [l[-1], l.join('+')]", ["x", "y+x"]],
  ["['aB'.toLowerCase(Locale.ROOT), 'aB'.toUpperCase(Locale.US), 'a'.compareToIgnoreCase('C')]", ["ab", "AB", -2]],
  ["['a.b.c'.lastIndexOf('.', 2), 'a.b'.lastIndexOf('a', -1)]", [1, -1]],
  ["String[] parts = 'a,,b'.splitOnToken(','); /* three */ parts.length // of them", 3],
  [
    "[1 == 1L, [1] == [1L], ['a': 1, 'b': 2] == ['b': 2, 'a': 1], [] === [], null == 0]",
    [true, false, true, false, false],
  ],
  [
    "[1 instanceof Number, 1 instanceof Long, null instanceof Object, doc.n instanceof List]",
    [true, false, false, true],
  ],
  ["Math.max(1, 2) + ' it\\'s ' + ('a'.charAt(0) == (char) 'a')", "2.0 it's true"],
  ["[params.constructor, [:].__proto__, params['toString']]", [null, null, null]],
  ["[doc['n'].value / 2, doc['n'][1], doc['n'].size(), doc['none'].empty, doc['ok'].value]", [0, 7, 2, true, true]],
  ["doc['n'].value + 2147483647", 2147483648],
  ["doc['big'].value + 2", new ExactNumber("9007199254740995")],
  ["doc['price'].value", Math.fround(0.1)],
  ["[doc['tags'], doc['ip'].value, doc['version'].value]", [["a", "é"], "10.0.0.1", "1.2.3-rc.1"]],
  [
    "[doc.containsKey('none'), doc.containsKey('x'), $('none', 'd'), $('x', 2), field('n').get(0)]",
    [true, false, "d", 2, 1],
  ],
  [
    "def d = doc['day'].value; [d.year, d.monthValue, d.dayOfMonth, d.hour, d.minute, d.second]",
    [2024, 2, 29, 13, 14, 15],
  ],
  [
    "ZonedDateTime d = doc['day'].value; [d.toInstant().toEpochMilli(), d]",
    [1709212455016, "2024-02-29T13:14:15.016Z"],
  ],
  ["[doc['nanos'].value.nano, doc['day'].value.dayOfWeek == DayOfWeek.THURSDAY]", [123456789, true]],
  ["doc['day'].value.dayOfWeekEnum.getDisplayName(TextStyle.FULL, Locale.ROOT)", "Thursday"],
  ["[doc['place'].lat, doc['place'].value.lon, Math.round(doc['place'].arcDistance(46, 90))]", [45, 90, 111195]],
])("%s", (source, expected) => {
  expect(run(source, PARAMS).returned).toEqual(expected);
});

test("emits values and points, and reads variables", () => {
  expect(run("emit(1); emit('a'); emit(1.5, 2); return; ").emitted).toEqual([1, "a", { lat: 1.5, lon: 2 }]);
  expect(run("_value / 2 + _score", {}, { _value: 3, _score: 1 }).returned).toBe(2.5);
});

test.each([
  ["doc['a'].value + doc.b.value + $('c', 0) + doc['a'].size()", ["a", "b", "c"]],
  ["doc[params.f + '.raw']", ["n.raw"]],
  ["String a = params.f; def b = a.toUpperCase(); doc[b]", ["N"]],
  ["for (f in params.fs) for (end in ['', '2']) emit(doc[f + end].value)", ["n", "n2", "big", "big2"]],
])("knows the fields of %s", (source, fields) => {
  expect(compileScript({ source, params: PARAMS }).fields).toEqual(fields);
});

describe("errors", () => {
  const failure = (problem, position) =>
    expect.objectContaining({
      status: 400,
      type: "script_exception",
      message: expect.stringMatching(`${problem}.*at position ${position}`),
    });

  test.each([
    ["1 +", "expected", "3:"],
    ["int count; cuont", "did you mean .count", "11:"],
    ["{ int a } a", "not defined", "10:"],
    ["int a; int a", "already defined", "7:"],
    ["break", "outside a loop", "0:"],
    ["2147483648", "not a valid .int", "0:"],
    ["'a' =~ /a/", "regular expressions", "4:"],
    ["[1].removeIf(x -> x)", "lambdas", "15:"],
    ["int f(int x) { x } f(1)", "functions", "0:"],
    ["HashSet s", "type .HashSet", "0:"],
    ["'a'.getClass()", "getClass/0. is not supported", "3:"],
    ["Math.random()", "not supported", "0:"],
    ["params._source.a", "through .doc", "0:"],
    ["doc[doc['tags'].value]", "known before", "15:"],
    ["def f = 'a'; for (;;) { doc[f]; f = 'b' }", "known before", "28:"],
    ["(".repeat(9000), "limit of .250", ""],
    [`1${"+1".repeat(9000)}`, "limit of .250", ""],
  ])("compiling fails, case %#", (source, problem, position) => {
    expect(() => compileScript(source)).toThrow(failure(problem, position));
  });

  test.each([
    ["1 / 0", "division by zero", "2:"],
    ["doc['none'].value", "no value for .none", "11:"],
    ["doc['x']", "no field found", "3:"],
    ["int i = doc['n'].value", "cannot cast .long. to .int", "0:"],
    ["if (1) 2", "to .boolean", "4:"],
    ["'a'.constructor", "no property", "3:"],
    ["params.x.toString()", ".null. has no method", "8:"],
    ["params.x = 1", "read-only", "9:"],
    ["doc.n.add(1)", "read-only", "5:"],
    ["_score", "not available", "0:"],
    ["def l = ['n']; l[0] = 'ok'; doc[l[0]]", "cannot be read", "31:"],
    ["for (;;) emit(1)", "limit of .100. values", "9:"],
    ["while (true) {}", "limit of .1000000. steps", ""],
    ["def s = 'a'; for (int i = 0; i < 40; i++) s += s", "steps", ""],
    ["def s = 'aa'; for (int i = 0; i < 9; i++) s = s.replace('a', s)", "steps", ""],
    ["def l = [1]; for (int i = 0; i < 40; i++) l.addAll(l)", "steps", ""],
    ["def l = [1]; for (int i = 0; i < 40; i++) l = [l, l]; l", "steps", ""],
    ["def l = []; l.add(l); l == l", "nested deeper", ""],
  ])("running %s fails", (source, problem, position) => {
    const script = compileScript(source);
    expect(() => script.run(doc, new StepBudget())).toThrow(failure(problem, position));
  });

  test("runs share a budget", () => {
    const script = compileScript("for (int i = 0; i < 100; i++) {}");
    const budget = new StepBudget(700);
    script.run(doc, budget);
    expect(budget.isSpent).toBe(false);
    expect(() => script.run(doc, budget)).toThrow("limit of [700] steps");
    expect(budget.isSpent).toBe(true);
  });

  test("stored scripts and other languages are refused", () => {
    expect(() => compileScript({ id: "mine" })).toThrow("stored scripts");
    expect(() => compileScript({ source: "1", lang: "mustache" })).toThrow("[mustache]");
    expect(() => compileScript({ source: "1", parms: {} })).toThrow("did you mean [params]");
  });
});
