import type { Document } from "../document/document.js";
import { ConfigurationError } from "../errors.js";
import type { Meta } from "../meta/meta.js";
import { entry, toList } from "../utils/lists.js";
import { isRecord, messageOf, show, suggest } from "../utils/text.js";
import {
  type DocumentClass,
  type Extension,
  FUNCTION_KEYS,
  type Handler,
  type Hooks,
  LIST_KEYS,
  RULE_KEYS,
} from "./define.js";
import { derivesFrom, extendClass } from "./extend.js";
import { DOC_EVENTS, Lifecycle } from "./lifecycle.js";

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- an app's function can have any signature
export type AppFunction = (...args: any[]) => unknown;

/** What a dotted path leads to. A method needs a document as `this`. */
export interface Target {
  readonly value: AppFunction;
  readonly isMethod: boolean;
}

export type Resolver = (path: string) => Promise<Target>;

/** One app's hooks, and what messages call them. */
export interface App {
  readonly label: string;
  readonly hooks: Hooks;
}

/** A handler of `doc_events`, ready to run. */
export interface Listener extends Hook {
  readonly via: "doc_events" | "wildcard";
}

/** A function that a key of `hooks.ts` names, and what messages call it. */
export interface Hook extends Target {
  readonly name: string;
}

const NONE: readonly never[] = [];

/** Which class and which handlers serve each DocType of a site. */
export class Registry {
  /** By DocType, the function of that name which its controller's file exports. */
  readonly onDocTypeUpdate = new Map<string, AppFunction>();
  private readonly listeners = new Map<string, Map<string, readonly Listener[]>>();
  private readonly overrides = new Map<string, string>();
  /** By key, and for a rule by `key.DocType`. */
  private readonly functions = new Map<string, Hook[]>();
  private readonly lists = new Map<string, string[]>();

  constructor(
    private readonly classes: Map<string, DocumentClass>,
    private readonly resolve: Resolver,
  ) {}

  classOf(meta: Meta): DocumentClass {
    return this.classes.get(meta.name) as DocumentClass;
  }

  /** The DocType's handlers, then those of "*". */
  listenersOf(doctype: string, event: string): readonly Listener[] {
    const byDocType = this.listeners.get(event);
    const [own, wildcard] = [byDocType?.get(doctype), byDocType?.get("*")];
    return own && wildcard ? [...own, ...wildcard] : (own ?? wildcard ?? NONE);
  }

  /** The DocType's permission hooks, then those of "*". */
  rulesOf(key: (typeof RULE_KEYS)[number], doctype: string): readonly Hook[] {
    const [own, wildcard] = [this.functions.get(`${key}.${doctype}`), this.functions.get(`${key}.*`)];
    return own && wildcard ? [...own, ...wildcard] : (own ?? wildcard ?? NONE);
  }

  /** The functions of all apps under that key, in app order. */
  functionsOf(key: (typeof FUNCTION_KEYS)[number]): readonly Hook[] {
    return this.functions.get(key) ?? NONE;
  }

  /** The DocTypes that any app lists under that key. */
  listed(key: (typeof LIST_KEYS)[number]): readonly string[] {
    return this.lists.get(key) ?? NONE;
  }

  /** Whether firing the event would run any code. */
  handles(meta: Meta, event: keyof Lifecycle): boolean {
    const prototype: Document = this.classOf(meta).prototype;
    return prototype[event] !== Lifecycle.prototype[event] || this.listenersOf(meta.name, event).length > 0;
  }

  /** Overrides come first, then extensions, then handlers, each in app order. */
  async install(apps: readonly App[]): Promise<void> {
    for (const { label, hooks } of apps) {
      for (const [doctype, given] of Object.entries(hooks.override_doctype_class ?? {})) {
        await this.override(doctype, given, `${label}: override_doctype_class.${doctype}`);
      }
    }
    for (const { label, hooks } of apps) {
      for (const [doctype, given] of Object.entries(hooks.extend_doctype_class ?? {})) {
        for (const extension of toList(given))
          await this.extend(doctype, extension, `${label}: extend_doctype_class.${doctype}`);
      }
    }
    for (const { label, hooks } of apps) {
      for (const [doctype, events] of Object.entries(hooks.doc_events ?? {}))
        await this.listen(doctype, events, `${label}: doc_events.${doctype}`);
      for (const key of RULE_KEYS) {
        for (const [doctype, given] of Object.entries(hooks[key] ?? {}))
          await this.add(`${key}.${doctype}`, given, label, key === "has_permission");
      }
      for (const key of FUNCTION_KEYS) await this.add(key, hooks[key] ?? [], label);
      for (const key of LIST_KEYS) entry(this.lists, key, () => []).push(...(hooks[key] ?? []));
    }
  }

  /** Adds a handler after those already there, and returns a function that removes it. */
  attach(doctype: string, event: string, target: Target, place: string, name = target.value.name): () => void {
    checkEvent(event, place);
    const listener: Listener = {
      ...target,
      name: name && name !== event ? name : `doc_events.${doctype}.${event}`,
      via: doctype === "*" ? "wildcard" : "doc_events",
    };
    const byDocType = entry(this.listeners, event, () => new Map<string, readonly Listener[]>());
    byDocType.set(doctype, [...(byDocType.get(doctype) ?? NONE), listener]);
    return () =>
      void byDocType.set(
        doctype,
        (byDocType.get(doctype) ?? NONE).filter((other) => other !== listener),
      );
  }

  private async add(key: string, given: unknown, label: string, hasDocument = false): Promise<void> {
    // Not `toList`: a rule that is undefined, as after a wrong import, must be refused.
    for (const each of Array.isArray(given) ? given : [given]) {
      const target = await this.find(each, `${label}: ${key}`);
      if (target.isMethod && !hasDocument)
        throw new ConfigurationError(`${label}: ${key}: "${each}" is a method. Name a function instead.`);
      entry(this.functions, key, () => []).push({ ...target, name: typeof each === "string" ? each : key });
    }
  }

  private async listen(doctype: string, events: unknown, place: string): Promise<void> {
    if (!isRecord(events))
      throw new ConfigurationError(`${place} must map events to handlers, not be ${show(events)}.`);
    for (const [event, handlers] of Object.entries(events)) {
      checkEvent(event, place);
      for (const handler of Array.isArray(handlers) ? (handlers as Handler[]) : [handlers]) {
        const target = await this.find(handler, `${place}.${event}`);
        this.attach(doctype, event, target, place, typeof handler === "string" ? handler : undefined);
      }
    }
  }

  private async override(doctype: string, given: unknown, place: string): Promise<void> {
    const Class = asController((await this.find(given, place)).value, place);
    const [earlier, Earlier] = [this.overrides.get(doctype), this.classes.get(doctype) as DocumentClass];
    if (earlier && !derivesFrom(Class, Earlier)) {
      throw new ConfigurationError(
        `${place} (${Class.name}) conflicts with ${earlier} (${Earlier.name}). ` +
          "Let the later class extend the earlier, or use extend_doctype_class.",
      );
    }
    this.overrides.set(doctype, place);
    this.classes.set(doctype, Class);
  }

  private async extend(doctype: string, given: Extension, place: string): Promise<void> {
    const { value } = await this.find(given, place);
    const Base = this.classes.get(doctype) as DocumentClass;
    const isClass = /^class\b/.test(String(value)) || value.prototype instanceof Lifecycle;
    const Class = asController(isClass ? extendClass(Base, value as unknown as DocumentClass) : value(Base), place);
    if (!derivesFrom(Class, Base))
      throw new ConfigurationError(`${place} must return a class that extends its argument.`);
    this.classes.set(doctype, Class);
  }

  private async find(given: unknown, place: string): Promise<Target> {
    if (typeof given === "function") return { value: given as AppFunction, isMethod: false };
    if (typeof given !== "string")
      throw new ConfigurationError(`${place} must be a function or a dotted path, not ${show(given)}.`);
    return this.resolve(given).catch((cause: unknown) => {
      throw new ConfigurationError(`${place}: ${messageOf(cause)}`, { cause });
    });
  }
}

function checkEvent(event: string, place: string): void {
  if (!DOC_EVENTS.includes(event as keyof Lifecycle)) {
    throw new ConfigurationError(`${place} has no event "${event}".${suggest(event, DOC_EVENTS)}`);
  }
}

export function isController(value: unknown): value is DocumentClass {
  return typeof value === "function" && value.prototype instanceof Lifecycle;
}

function asController(value: unknown, place: string): DocumentClass {
  if (isController(value)) return value;
  throw new ConfigurationError(
    `${place} must be a class that extends Document, from the same copy of frappino as the site.`,
  );
}
