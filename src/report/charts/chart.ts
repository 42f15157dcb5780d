// What a page shows, as plain data. The report embeds it, and the workbench's worker sends it.

export interface Scale {
  readonly name: string;
  readonly unit: string;
  readonly isLogarithmic?: boolean;
  /** The largest range shown below the top, for values such as decibels that have no lower bound. */
  readonly depth?: number;
}

export interface Trace {
  readonly name: string;
  /** Ascending. */
  readonly x: readonly number[];
  /** Null where there is no value. */
  readonly y: readonly (number | null)[];
  readonly style?: 'stems' | 'points' | 'rings' | 'dashed';
  readonly isOnRight?: boolean;
  /** Its place among the colours, if that is not its place in the chart. */
  readonly colour?: number;
  /** It is listed in the legend, but not drawn until the reader selects it. */
  readonly isHidden?: boolean;
}

export interface Mark {
  readonly x: number;
  readonly y: number;
  readonly label: string;
  readonly isBelow?: boolean;
  /** On a round chart: drawn in the colour of a warning. */
  readonly isAlert?: boolean;
  /** On a round chart: its place among the colours. */
  readonly colour?: number;
}

export interface XyChart {
  readonly kind: 'xy';
  readonly title: string;
  readonly x: Scale;
  readonly y: Scale;
  readonly right?: Scale;
  readonly traces: readonly Trace[];
  readonly marks?: readonly Mark[];
}

/** Points in the complex plane, each with the value of the chart's `along`. */
export interface Locus {
  readonly name: string;
  readonly re: readonly number[];
  readonly im: readonly number[];
  readonly values?: readonly number[];
  /** On a Smith chart, its reference. */
  readonly ohms?: number;
  /** A `circle` is a line with no dot at its start. */
  readonly style?: 'points' | 'crosses' | 'rings' | 'circle';
  /** Its place among the colours, if that is not its place in the chart. */
  readonly colour?: number;
  /** Drawn in the colour of a warning. */
  readonly isAlert?: boolean;
}

export interface RoundChart {
  readonly kind: 'smith' | 'polar';
  readonly title: string;
  readonly along?: Scale;
  readonly loci: readonly Locus[];
  /** Whether the values of the first locus are a surface, to be drawn as contours. */
  readonly hasContours?: boolean;
  readonly marks?: readonly Mark[];
}

export type Chart = XyChart | RoundChart;

export interface Section {
  readonly title: string;
  readonly facts: readonly (readonly string[])[];
  readonly charts: readonly Chart[];
}

export interface Page {
  readonly title: string;
  readonly warnings: readonly string[];
  readonly sections: readonly Section[];
}
