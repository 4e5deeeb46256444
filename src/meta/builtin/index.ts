import type { DocTypeDefinition } from "../definition.js";
import defaultValue from "./default_value.json" with { type: "json" };
import deletedDocument from "./deleted_document.json" with { type: "json" };
import hasRole from "./has_role.json" with { type: "json" };
import user from "./user.json" with { type: "json" };
import version from "./version.json" with { type: "json" };

/** The DocTypes that every site has. An app's DocType of the same name replaces one. */
export const BUILTIN_DOCTYPES: readonly DocTypeDefinition[] = [user, hasRole, defaultValue, version, deletedDocument];
