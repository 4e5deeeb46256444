import { createRequire } from "node:module";
import { type Exports, setImporter } from "../app/modules.js";
import { ConfigurationError } from "../errors.js";

type Work = () => Promise<void>;

/** The work around a suite and around each of its tests. */
export interface SuiteHooks {
  readonly before: Work;
  readonly beforeEach: Work;
  /** If it throws, the test has failed. */
  readonly afterEach: Work;
  readonly after: Work;
}

type Register = (work: (this: MochaContext) => Promise<void>, timeout?: unknown) => void;

interface MochaContext {
  timeout(ms: number): void;
  readonly test: { error(error: unknown): void };
}

interface Vitest extends Record<"beforeAll" | "beforeEach" | "afterEach" | "afterAll", Register> {
  readonly vi: { importActual(file: string): Promise<Exports> };
}

/** Loading an app compiles it, which can take longer than a runner's few seconds. */
const TIMEOUT_MS = 120_000;

/** Adds hooks to the suite that is being defined: vitest's, mocha's, or else that of node:test. */
export function addToSuite(hooks: SuiteHooks): void {
  // What `import.meta.vitest` gives. An import of vitest would have to be awaited, and a suite is defined at once.
  const vitest: Vitest | undefined = Reflect.get(globalThis, "__vitest_index__");
  if (vitest) addToVitest(vitest, hooks);
  else if ("before" in globalThis) addToMocha(hooks);
  else if ("beforeAll" in globalThis || "suiteSetup" in globalThis)
    throw new ConfigurationError("use_site needs vitest, node:test, or mocha with describe and it.");
  else addToNodeTest(hooks);
}

function addToVitest({ vi, beforeAll, beforeEach, afterEach, afterAll }: Vitest, hooks: SuiteHooks): void {
  // vitest compiles what a test imports. The site must get those same classes, or `instanceof` fails.
  setImporter((file) => vi.importActual(file));
  beforeAll(hooks.before, TIMEOUT_MS);
  beforeEach(hooks.beforeEach, TIMEOUT_MS);
  afterEach(hooks.afterEach, TIMEOUT_MS);
  afterAll(hooks.after, TIMEOUT_MS);
}

function addToMocha(hooks: SuiteHooks): void {
  for (const [name, work] of Object.entries(hooks) as [string, Work][]) {
    (Reflect.get(globalThis, name) as Register)(function () {
      this.timeout(TIMEOUT_MS);
      // A hook that throws would end the whole suite.
      return name === "afterEach" ? work().catch((error: unknown) => this.test.error(error)) : work();
    });
  }
}

function addToNodeTest(hooks: SuiteHooks): void {
  const runner: Record<string, Register> = createRequire(import.meta.url)("node:test");
  for (const [name, work] of Object.entries(hooks) as [string, Work][]) runner[name]?.(work, { timeout: TIMEOUT_MS });
}
