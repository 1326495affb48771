export type Cell = string | number | boolean | undefined;
/** One line of a table; its keys are the column headings. */
export type Row = Record<string, Cell>;

export interface Context {
  /** A folder of Matrix Market files, from --matrices. Rows that need one say so without it. */
  readonly matrices: string | undefined;
  /** From --threads and --plot. */
  readonly threads: number;
  readonly plot: string | undefined;
  /** From --quick: small sizes, to check that the suite runs. Its figures mean nothing. */
  readonly quick: boolean;
  /** From --only: whether a case with this name should run. */
  wants(name: string): boolean;
  table(title: string, rows: Row[]): void;
  note(text: string): void;
  /** Reports a wrong answer, which makes the run end with status 1. A slow one does not. */
  fail(text: string): void;
}

/** What each file in suites/ and papers/ exports as `run`. */
export type Suite = (context: Context) => Promise<void> | void;
