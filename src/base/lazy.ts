/** A value that is made when first asked for, so that a cold request pays only for what it uses. */
export function lazy<Value>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => {
    value ??= make();
    return value;
  };
}
