import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";

test("the unit's own command for a schedule has the service's user, folder and settings", () => {
  const unit = readFileSync("infra/deploy/leeway.service", "utf8");
  const settings = unit.match(/^(User|WorkingDirectory|Environment|EnvironmentFile)=.*/gm);
  expect([...unit.matchAll(/ -p (\S+)/g)].map(([, setting]) => setting).sort()).toEqual(settings.sort());
});

test("every container gets the site's whole file of settings, as the user who owns its folder", () => {
  const { services } = parse(readFileSync("infra/deploy/compose.yaml", "utf8"), { merge: true });
  const wanted = {
    env_file: expect.stringMatching(/^\$\{SITE.*leeway\.env$/),
    user: expect.stringContaining("SITE_USER"),
  };
  expect(services).toMatchObject({ server: wanted, worker: wanted });
});
