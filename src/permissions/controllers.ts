import { currentUser } from "../context.js";
import { selectRows } from "../db/query/select.js";
import { addIndex } from "../db/schema/add-index.js";
import { Document } from "../document/document.js";
import { helpers } from "../document/helpers/helpers.js";
import { findDoc } from "../document/reading/load.js";
import { stateOf } from "../document/state/state.js";
import { DuplicateEntryError, MandatoryError, ValidationError } from "../errors.js";
import { isImplied } from "../meta/implied.js";
import type { Part } from "../site/parts.js";
import { escape_html } from "../utils/markup.js";
import { cstr, show } from "../utils/text.js";
import { SHARED_RIGHTS } from "./shares.js";
import { DOCSHARE, holdsRules, USER_PERMISSION } from "./tables.js";

// The controllers of the two built-in DocTypes that hold rules.

class UserPermission extends Document {
  override async validate(): Promise<void> {
    const [user, allow, for_value, applicable_for, apply_to_all_doctypes] = [
      ...["user", "allow", "for_value", "applicable_for", "apply_to_all_doctypes"].map((name) => this.get(name)),
    ];
    if (await this.hasOther({ for_value, applicable_for, apply_to_all_doctypes }))
      throw new DuplicateEntryError(`${user} already has this User Permission for ${allow} ${show(for_value)}.`);
    if (
      this.get("is_default") &&
      (await this.hasOther({ is_default: 1 }, { applicable_for, apply_to_all_doctypes: 1 }))
    )
      throw new ValidationError(`${user} already has a default ${allow}. Clear is_default there first.`);
  }

  private async hasOther(filters: object, or_filters?: object): Promise<boolean> {
    const { runtime, meta } = stateOf(this);
    const others = { ...filters, user: this.get("user"), allow: this.get("allow"), name: ["!=", this.name] };
    return (await selectRows(runtime.db, meta, { filters: others, or_filters, limit: 1 })).length > 0;
  }
}

class DocShare extends Document {
  override async validate(): Promise<void> {
    if (this.get("everyone")) this.set("user", null);
    else if (!this.get("user")) throw new MandatoryError("A DocShare needs a user, or everyone.");
    if (this.get("submit")) this.set("write", 1);
    if (this.get("write") || this.get("share")) this.set("read", 1);

    const before = this.get_doc_before_save();
    const isSameShare = !["share_doctype", "share_name", "user", "everyone"].some((name) =>
      this.has_value_changed(name),
    );
    if (before && !isSameShare) await this.checkSharing(before);
    const shared = await this.checkSharing();
    if (!shared) return; // The checks of Links and of mandatory fields say so.
    if (shared.meta.istable)
      throw new ValidationError(`${shared.doctype} is a child table: share the document that holds the row.`);
    if (this.get("submit") && !shared.meta.is_submittable)
      throw new ValidationError(`${shared.doctype} is not submittable, so the right to submit cannot be shared.`);
    // Frappe lets a user who may read and share give herself write.
    for (const right of this.flags.ignore_share_permission ? [] : SHARED_RIGHTS) {
      if (this.get(right) && !(isSameShare && before?.get(right))) await shared.check_permission(right);
    }
    await shared.run_method("validate_share", this);
  }

  override async after_insert(): Promise<void> {
    await this.note(await sharedBy(this), "Shared");
  }

  override async on_trash(): Promise<void> {
    await this.note(await this.checkSharing(), "Unshared");
  }

  private async note(shared: Document | undefined, action: string): Promise<void> {
    const text = `${currentUser()} ${action.toLowerCase()} this document with ${this.get("user", "everyone")}`;
    if (shared) await helpers.add_comment.call(shared, action, escape_html(text));
  }

  /** The shared document, if it is still there and the user may share it. */
  private async checkSharing(share: Document = this): Promise<Document | undefined> {
    const shared = await sharedBy(share);
    if (shared && !this.flags.ignore_share_permission) await shared.check_permission("share");
    return shared;
  }
}

async function sharedBy(share: Document): Promise<Document | undefined> {
  const { runtime } = stateOf(share);
  const meta = runtime.catalog.find(share.get("share_doctype"));
  return meta && findDoc(runtime, meta, cstr(share.get("share_name")));
}

/** The indexes through which a list asks about each of its rows. */
const LOOKUPS = {
  [USER_PERMISSION]: ["user", "allow", "for_value", "applicable_for", "hide_descendants"],
  [DOCSHARE]: ["share_doctype", "share_name"],
};

export const ruleControllers: Part = {
  // An app's DocType of the same name replaces the built-in one with its controller.
  controllerOf: (meta) =>
    holdsRules(meta) && (isImplied(meta.definition) || meta.is_foreign)
      ? Promise.resolve(meta.name === DOCSHARE ? DocShare : UserPermission)
      : undefined,

  async afterMigrate({ db, catalog }) {
    for (const [doctype, fields] of Object.entries(LOOKUPS)) {
      const meta = catalog.find(doctype);
      if (holdsRules(meta) && !meta.is_foreign) await addIndex(db, meta, fields, { name: "lookup", unique: false });
    }
    return [];
  },
};
