/** What a report says, before the terminal, Markdown or HTML gives it a form. All text is raw. */

/** A titled part of a report. */
export interface Section {
  title: string;
  /** How to read what follows. */
  note?: string;
  table?: Table;
  items?: string[];
}

/** Rows in groups, under one header. */
export interface Table {
  header: string[];
  align: ("left" | "right")[];
  groups: Group[];
}

/** Rows that belong together, such as the points of one series. */
export interface Group {
  name?: string;
  rows: Row[];
}

/** One row. Its tone only stresses what its last cell says in words. */
export interface Row {
  cells: string[];
  tone?: "good" | "bad";
}
