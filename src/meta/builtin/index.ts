import type { DocTypeDefinition } from "../definition.js";
import { implied } from "../implied.js";
import comment from "./comment.json" with { type: "json" };
import defaultValue from "./default_value.json" with { type: "json" };
import deletedDocument from "./deleted_document.json" with { type: "json" };
import docShare from "./docshare.json" with { type: "json" };
import errorLog from "./error_log.json" with { type: "json" };
import hasRole from "./has_role.json" with { type: "json" };
import user from "./user.json" with { type: "json" };
import userPermission from "./user_permission.json" with { type: "json" };
import version from "./version.json" with { type: "json" };

/** The DocTypes that every site has. An app's DocType of the same name replaces one. */
export const BUILTIN_DOCTYPES: readonly DocTypeDefinition[] = [
  ...[user, hasRole, defaultValue, version, deletedDocument],
  ...[userPermission, docShare, comment, errorLog].map(implied),
];
