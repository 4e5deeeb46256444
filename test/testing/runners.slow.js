import { expect } from "chai";
import { node, tempProject } from "../support/processes.js";
import { runners, VISIT_APP } from "../support/runners.js";

// The installed package goes through the same in test/install, there in an app of ES modules.
describe('use_site, in an app without "type": "module"', () => {
  const cwd = tempProject({ ...VISIT_APP, "package.json": {} });

  for (const [name, [args, expected]] of Object.entries(runners("node_modules"))) {
    it(`works under ${name}`, async () => {
      const { code, stdout, stderr } = await node(args, { cwd, env: { NO_COLOR: "1", FRAPPINO_TEST_MYSQL: "" } });
      for (const pattern of expected) expect(stdout + stderr).to.match(pattern);
      expect(code).to.not.equal(0);
    });
  }
});
