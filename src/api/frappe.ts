import type { ObjectLiteral, SelectQueryBuilder } from "typeorm";
import { currentUser, type Message } from "../context.js";
import { type DocTypeQuery, type DocTypeUpdate, from, queryBuilder } from "../db/raw/builder.js";
import type { Known } from "../document/doctype-types.js";
import { defaultKey, EVERYONE, setUserDefault, userDefault, userDefaults } from "../document/records/user-defaults.js";
import type { Values } from "../document/types.js";
import * as errors from "../errors.js";
import type { AppFunction } from "../hooks/registry.js";
import { currentRuntime } from "../site/current.js";
import type { EnqueueOptions } from "../site/jobs.js";
import { safe_eval } from "../utils/expression.js";
import { checkFunction } from "../utils/options.js";
import { isBlank, isRecord, randomText, scrub, show, unscrub } from "../utils/text.js";
import { reading, writing } from "./ambient.js";
import { DatabaseApi } from "./db.js";
import * as documents from "./documents.js";
import { get_traceback, log_error } from "./error-log.js";
import { lists } from "./lists.js";
import { asCaller, locals } from "./locals.js";
import { _, messages, raise } from "./messages.js";
import { format, get_precision, model } from "./model/index.js";
import { access } from "./permissions.js";
import { publish_progress, publish_realtime } from "./realtime.js";
import { checkLength, utils } from "./utils.js";
import { whitelist } from "./whitelist.js";

/** Runs `fn`, and all that it starts, as that user. */
function as_user<T>(user: string, fn: () => T): T {
  if (typeof user !== "string" || isBlank(user))
    throw new errors.ValidationError(`as_user needs a user's name, not ${show(user)}.`);
  checkFunction("as_user", fn);
  return asCaller(user, fn);
}

/**
 * Runs a function of the app after the commit, as the current user, in a transaction of its own.
 * @example await frappe.enqueue(send_confirmation, { order: this.name }, { queue: "short" });
 */
function enqueue<Result = void>(
  method: string | AppFunction,
  args: Values = {},
  options?: EnqueueOptions,
): Promise<Result> {
  return currentRuntime().jobs.enqueue(method, args, options);
}

/** As `enqueue`, for a method of a stored document. */
function enqueue_doc<Result = void>(
  doctype: string,
  name: string | number,
  method: string,
  args: Values = {},
  options?: EnqueueOptions,
): Promise<Result> {
  return currentRuntime().jobs.enqueue(method, args, options, [doctype, name]);
}

/** Random hexadecimal digits: 56, or `length`. A text before the length is passed over, as in Frappe. */
function generate_hash(first?: number | string | { length?: number } | null, second = 56): string {
  const length = typeof first === "number" ? first : isRecord(first) ? (first.length ?? second) : second;
  return randomText(checkLength("a hash", length), "0123456789abcdef");
}

/**
 * TypeORM's query builder on a DocType's table, in the current transaction.
 * @example await frappe.qb("Customer").select("name").where("company = :company", { company }).getRawMany();
 */
function qb<Name extends string>(doctype: Known<Name>, alias?: string): SelectQueryBuilder<ObjectLiteral> {
  const { db, catalog } = currentRuntime();
  return queryBuilder(db, catalog.get(doctype), alias);
}

/**
 * The builder with Frappe's habits: a second `where` or `select` adds to the first, and joins take DocType names.
 * @example await frappe.qb.from_("Customer", "c").select("c.name").where("c.company = :company", { company }).run();
 */
function from_<Name extends string>(doctype: Known<Name>, alias?: string): DocTypeQuery {
  return from(currentRuntime().db, doctype, alias);
}

/**
 * An UPDATE with the same habits. It runs no hooks.
 * @example await frappe.qb.update("Goal").set({ kra }).where("parent_goal = :name", { name }).run();
 */
function update<Name extends string>(doctype: Known<Name>): DocTypeUpdate {
  return from_<Name>(doctype).update();
}

const session = {
  /** Who the running code acts as: Administrator, unless `as_user` says otherwise. */
  get user(): string {
    return currentUser();
  },
};

const defaults = {
  /** A default of a user, by default the current one; null if there is none. */
  get_user_default(key: string, user = currentUser()): Promise<string | null> {
    return reading((runtime) => userDefault(runtime, key, user));
  },
  /** Sets a user's default, which fills Link fields of that name in new documents. Null removes it. */
  set_user_default(key: string, value: string | number | null, user = currentUser()): Promise<void> {
    return writing((runtime) => setUserDefault(runtime, key, value, user));
  },
  /** The default of all users who have none of their own; null if there is none. */
  get_global_default(key: string): Promise<string | null> {
    return reading(async (runtime) => (await userDefaults(runtime, EVERYONE)).get(defaultKey(key)) ?? null);
  },
  /** Sets the default of all users. Null removes it. */
  set_global_default(key: string, value: string | number | null): Promise<void> {
    return writing((runtime) => setUserDefault(runtime, key, value, EVERYONE));
  },
};

const db = Object.assign(new DatabaseApi(), lists, {
  get_default: defaults.get_global_default,
  set_default: defaults.set_global_default,
});

const members = {
  ...errors,
  ...documents,
  ...lists,
  ...access,
  ...messages,
  ...{ db, model, defaults, session, as_user, whitelist, enqueue, enqueue_doc },
  ...{ log_error, get_traceback, publish_realtime, publish_progress },
  ...{ _, format, get_precision, generate_hash, safe_eval, scrub, unscrub },
  utils: Object.assign(utils, { background_jobs: { enqueue, enqueue_doc } }),
  qb: Object.assign(qb, { from_, update }),
  get_value: db.get_value,
  parse_json: utils.parse_json,
};

interface Ambient {
  /** Notes for the length of a request, a job or an outermost operation, which starts with a copy of its caller's. */
  readonly flags: Values;
  /** The messages so far, as a list that can be changed. */
  readonly message_log: Message[];
}

// Annotated, because only then does the compiler know that no code runs after `frappe.throw(...)`.
/** Frappe's namespace, bound to the current site. */
export const frappe: typeof members & Ambient & { throw: typeof raise } = {
  ...members,
  throw: raise,
  get flags() {
    return locals().flags;
  },
  get message_log() {
    return locals().messages;
  },
};
