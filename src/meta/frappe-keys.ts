import { PERMISSION_TYPES } from "./definition.js";

/** The keys of a JSON object of Frappe's, from version 12 on, with frappino's own; and what people write instead. */
export interface Vocabulary {
  readonly known: ReadonlySet<string>;
  readonly aliases: Readonly<Record<string, string>>;
}

/** Those of every document, which older exports leave in. */
const STANDARD = `name doctype owner creation modified modified_by docstatus idx parent parentfield parenttype
  _assign _comments _liked_by _user_tags __islocal __unsaved`;

function vocabulary(known: string, aliases: Record<string, string>): Vocabulary {
  const pairs = Object.entries(aliases).flatMap(([meant, words]) => words.split(" ").map((word) => [word, meant]));
  return { known: new Set(`${known} ${STANDARD}`.split(/\s+/)), aliases: Object.fromEntries(pairs) };
}

export const DOCTYPE_KEYS = vocabulary(
  `actions allow_auto_repeat allow_bulk_edit allow_copy allow_events_in_timeline allow_guest_to_view allow_import
  allow_read allow_rename amend_naming app autoname beta color colour custom default_email_template default_print_format
  default_view description document_type documentation editable_grid email_append_to engine field_order fields
  force_re_route_to_default_view grid_page_length has_web_view hide_heading hide_toolbar icon image_field image_view
  in_create in_dialog index_web_pages_for_search is_calendar_and_gantt is_published_field is_submittable is_tree
  is_virtual issingle istable links make_attachments_public max_attachments migration_hash module name_case naming_rule
  nsm_oldparent_field nsm_parent_field permissions protect_attached_files queue_in_background quick_entry read_only
  read_only_onload recipient_account_field renamed_from restrict_to_domain route row_format
  rows_threshold_for_grid_search search_fields sender_field sender_name_field show_name_in_global_search
  show_preview_popup show_title_field_in_link sort_field sort_order states subject subject_field timeline_field
  title_field track_changes track_seen track_views translated_doctype website_search_field`,
  {
    istable: "child child_table",
    autoname: "naming naming_series",
    permissions: "perms roles",
    renamed_from: "old_name",
    sort_field: "sort_by order_by",
  },
);

export const FIELD_KEYS = vocabulary(
  `alignment allow_bulk_edit allow_in_quick_entry allow_on_submit bold button_color collapsible collapsible_depends_on
  columns default depends_on description documentation_url dt fetch_from fetch_if_empty fieldname fieldtype filters
  hidden hide_border hide_days hide_seconds ignore_user_permissions ignore_xss_filter in_filter in_global_search
  in_list_view in_preview in_standard_filter insert_after is_custom_field is_system_generated is_virtual label length
  link_filters make_attachment_public mandatory_depends_on mask max_height module no_copy non_negative not_nullable
  oldfieldname oldfieldtype options permlevel placeholder precision print_hide print_hide_if_no_value print_width
  read_only read_only_depends_on remember_last_selected_value renamed_from report_hide reqd search_index set_only_once
  show_dashboard show_days show_description_on_click show_on_timeline show_seconds sort_options sticky translatable
  unique unique_ignore_case width`,
  {
    reqd: "required mandatory not_null",
    fieldtype: "type",
    options: "choices",
    length: "max_length",
    default: "default_value",
    search_index: "index indexed",
    permlevel: "level permission_level",
    renamed_from: "old_name",
  },
);

export const PERMISSION_KEYS = vocabulary(`role permlevel if_owner ${PERMISSION_TYPES.join(" ")}`, {
  if_owner: "owner_only only_owner only_if_owner if_creator",
  permlevel: "level permission_level",
  write: "edit update",
  read: "view",
  create: "insert",
});
