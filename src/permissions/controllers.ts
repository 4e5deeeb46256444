import { selectRows } from "../db/query/select.js";
import { Document } from "../document/document.js";
import { findDoc, missing } from "../document/reading/load.js";
import { stateOf } from "../document/state/state.js";
import { DuplicateEntryError, MandatoryError, ValidationError } from "../errors.js";
import type { Part } from "../site/parts.js";
import { cstr, show } from "../utils/text.js";
import { checkPermission } from "./check.js";
import { SHARED_RIGHTS } from "./shares.js";
import { DOCSHARE, holdsRules } from "./tables.js";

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
    if (!this.get("share_doctype") || !this.get("share_name")) return; // The check of mandatory fields says so.

    const before = this.get_doc_before_save();
    const isSameShare = !["share_doctype", "share_name", "user", "everyone"].some((name) =>
      this.has_value_changed(name),
    );
    if (before && !isSameShare) await before.on_trash();
    const shared = await this.checkSharing();
    if (!shared) throw missing(stateOf(this).runtime.catalog.get(this.get("share_doctype")), this.get("share_name"));
    if (shared.meta.istable)
      throw new ValidationError(`${shared.doctype} is a child table: share the document that holds the row.`);
    if (this.get("submit") && !shared.meta.is_submittable)
      throw new ValidationError(`${shared.doctype} is not submittable, so the right to submit cannot be shared.`);
    // Frappe lets a user who may read and share give herself write.
    for (const right of this.flags.ignore_share_permission ? [] : SHARED_RIGHTS) {
      if (this.get(right) && !(isSameShare && before?.get(right)))
        await checkPermission(stateOf(this).runtime, shared, right);
    }
    await shared.run_method("validate_share", this);
  }

  override async on_trash(): Promise<void> {
    await this.checkSharing();
  }

  /** The shared document, if it is still there and the user may share it. */
  private async checkSharing(): Promise<Document | undefined> {
    const { runtime } = stateOf(this);
    const meta = runtime.catalog.find(this.get("share_doctype"));
    const shared = meta && (await findDoc(runtime, meta, cstr(this.get("share_name"))));
    if (shared && !this.flags.ignore_share_permission) await checkPermission(runtime, shared, "share");
    return shared;
  }
}

export const ruleControllers: Part = {
  controllerOf: (meta) =>
    holdsRules(meta) ? Promise.resolve(meta.name === DOCSHARE ? DocShare : UserPermission) : undefined,
};
