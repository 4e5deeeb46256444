import { ConfigurationError } from "../errors.js";
import type { AppFunction } from "../hooks/registry.js";
import { toList } from "../utils/lists.js";
import { checkOptions } from "../utils/options.js";
import { cstr, show } from "../utils/text.js";

import "reflect-metadata";

const VERBS = ["GET", "POST", "PUT", "DELETE"] as const;
const KEY = Symbol.for("frappino.whitelist");

export type Verb = (typeof VERBS)[number];

export interface WhitelistOptions {
  /** The HTTP verbs that may call it. Default: all four. A GET is always rolled back. */
  methods?: readonly Verb[];
  /** Lets requests without a token call it. */
  allow_guest?: boolean;
}

/** A decorator in TypeScript's legacy and standard forms, or a wrapper for a function. */
interface Whitelister {
  <Fn extends AppFunction>(fn: Fn, context?: ClassMethodDecoratorContext): Fn;
  (holder: object, name: string | symbol, descriptor: PropertyDescriptor): void;
}

/**
 * Lets clients call a function or a controller's method. It gets their arguments as one object.
 * @example
 * export const ping = whitelist(({ name }) => `Hello, ${name}`, { allow_guest: true });
 * class Quotation extends Document { @whitelist({ methods: ["POST"] }) apply_discount({ percent }) {} }
 */
export function whitelist<Fn extends AppFunction>(fn: Fn, options?: WhitelistOptions): Fn;
export function whitelist(options?: WhitelistOptions): Whitelister;
export function whitelist(first: AppFunction | WhitelistOptions = {}, second: WhitelistOptions = {}): unknown {
  const options = typeof first === "function" ? second : first;
  if (typeof second === "string" || "kind" in Object(second))
    throw new ConfigurationError("Write @whitelist() with its parentheses.");
  checkOptions("whitelist", options, ["methods", "allow_guest"], ConfigurationError);
  const methods = toList(options.methods ?? VERBS).map((verb) => cstr(verb).toUpperCase() as Verb);
  const unknown = methods.find((verb) => !VERBS.includes(verb));
  if (unknown) throw new ConfigurationError(`whitelist knows no verb ${show(unknown)}. Use ${VERBS.join(", ")}.`);

  const mark = (target: unknown, _name?: unknown, descriptor?: PropertyDescriptor): unknown => {
    const fn: unknown = descriptor ? descriptor.value : target;
    if (typeof fn !== "function") throw new ConfigurationError("whitelist takes a function or a method.");
    Reflect.defineMetadata(KEY, { methods, allow_guest: Number(options.allow_guest) === 1 }, fn);
    return descriptor ?? fn;
  };
  return typeof first === "function" ? mark(first) : mark;
}

/** The options that a function was whitelisted with; undefined if it was not. */
export function whitelisting(fn: unknown): Required<WhitelistOptions> | undefined {
  return typeof fn === "function" ? Reflect.getOwnMetadata(KEY, fn) : undefined;
}
