export { type AppOptions, create_app } from "./app.js";
