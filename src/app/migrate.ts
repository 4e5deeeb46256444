import { migrate, type MigrateOptions, type MigrateResult } from "../db/schema/migrate.js";
import { parts } from "../site/parts.js";
import type { Runtime } from "../site/runtime.js";

/** `site.migrate`. */
export async function migrateSite(runtime: Runtime, options: MigrateOptions): Promise<MigrateResult> {
  const result = await migrate(runtime.db, options);
  const warnings = [...result.warnings];
  if (!options.dry_run) for (const part of parts) warnings.push(...((await part.afterMigrate?.(runtime)) ?? []));
  return { ...result, warnings };
}
