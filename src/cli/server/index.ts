import { addUserCommand } from "./add-user.js";
import { serveCommand } from "./serve.js";
import { workerCommand } from "./worker.js";

export const SERVER_COMMANDS = [serveCommand, addUserCommand, workerCommand];
