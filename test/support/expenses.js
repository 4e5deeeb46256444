import { doctype, insert } from "./site.js";

const all = { read: 1, write: 1, create: 1, delete: 1, submit: 1, cancel: 1 };

/** DocTypes with a rule of every kind: a Clerk has his own Expenses, a Viewer reads, and only a Boss sees level 1. */
export const EXPENSE_DOCTYPES = [
  doctype(
    "Expense",
    {
      ...{ title: "Data", amount: "Currency", spent_on: "Date", status: "Data" },
      reason: ["Data", { mandatory_depends_on: "eval:doc.status=='Rejected'" }],
      approved: ["Currency", { permlevel: 1 }],
      lines: ["Table", { options: "Line" }],
      audit: ["Table", { options: "Audit Line", permlevel: 1 }],
      amended_from: ["Link", { options: "Expense" }],
    },
    {
      ...{ autoname: "EXP-.###", is_submittable: 1, allow_rename: 1 },
      permissions: [
        { role: "Boss", ...all, amend: 1 },
        { role: "Boss", permlevel: 1, read: 1, write: 1 },
        { role: "Clerk", ...all, if_owner: 1 },
        { role: "Viewer", read: 1 },
      ],
    },
  ),
  doctype("Line", { item: "Data", cost: ["Currency", { permlevel: 1 }] }, { istable: 1 }),
  doctype("Audit Line", { remark: "Data" }, { istable: 1 }),
  doctype(
    "Policy",
    { cap: "Int", secret: ["Data", { permlevel: 1 }] },
    {
      issingle: 1,
      permissions: [
        { role: "Boss", read: 1, write: 1 },
        { role: "Viewer", read: 1, create: 1 },
      ],
    },
  ),
];

/** Adds boss@, clerk@ and viewer@example.com. */
export async function addStaff() {
  for (const role of ["Boss", "Clerk", "Viewer"])
    await insert("User", { email: `${role.toLowerCase()}@example.com`, roles: [{ role }] });
}
