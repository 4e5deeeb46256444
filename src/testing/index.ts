export { format_trace } from "./timeline.js";
export { type HookEvent, type SqlEvent, type Trace, trace, type TraceEvent, type TransactionEvent } from "./trace.js";
