// The options as programs name them. A call also takes Python's 0 and 1, but a program that reads one gets a boolean.
import type * as Query from "./reading/query-options.js";
import type * as Given from "./types.js";

type Booleans<Options> = {
  [Key in keyof Options]: boolean extends Options[Key] ? Exclude<Options[Key], 0 | 1> : Options[Key];
};

export type InsertOptions = Booleans<Given.InsertOptions>;
export type SaveOptions = Booleans<Given.SaveOptions>;
export type DeleteOptions = Booleans<Given.DeleteOptions>;
export type SetValueOptions = Booleans<Given.SetValueOptions>;
export type ListOptions = Booleans<Query.ListOptions>;
