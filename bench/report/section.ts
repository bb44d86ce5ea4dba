/** What a report says, independent of its output format. No text is escaped yet. */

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

/** One row. Its tone colours the last table cell, whose text says the same. */
export interface Row {
  cells: string[];
  tone?: "good" | "bad";
}
