/** `leeway serve --http`, on a plant's clock that a file holds: node clocked-server.js CLOCK_FILE */
import { readFileSync } from "node:fs";
import { LOOPBACK } from "../../infra/ports.ts";
import { prepareServer } from "../../server/index.ts";
import { workUntilStopped } from "../../workers/service.ts";
import { TASK_QUEUE } from "../../workflows/names.ts";

const now = () => Number(readFileSync(process.argv[2], "utf8"));
const beside = await prepareServer({ http: `${LOOPBACK}:0`, rateLimit: 1e9, staleAfter: 90, now });
await workUntilStopped({ taskQueue: TASK_QUEUE, beside, servesPlant: true });
