/** How far an operation has come. Each operation says what it counts. */
export interface Progress {
  readonly done: number;
  readonly total: number;
}
