import "../mount.js";

export { trace_assertions } from "./assertions.js";
export { type TestSite, type TestSiteOptions, use_site } from "./fixture.js";
export { make, make_values } from "./make.js";
export { rejects } from "./rejects.js";
export { format_trace } from "./timeline.js";
export { type HookEvent, type SqlEvent, type Trace, trace, type TraceEvent, type TransactionEvent } from "./trace.js";
