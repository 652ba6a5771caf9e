const NON_ASCII = /[\u0080-\uffff]/;
const DECIMAL = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?$/;

export function isAscii(text: string): boolean {
  return !NON_ASCII.test(text);
}

/** Whether a text is a number such as `-1.5e3` or `.5`. `Number` would also take `0x10`, `Infinity` and blanks. */
export function spellsNumber(text: string): boolean {
  return DECIMAL.test(text);
}
