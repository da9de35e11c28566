/** The stages that the flows need. activities/ meets these declarations. Inputs and results are small, plain JSON. */
import type { BacktestActivities } from "./backtest.ts";
import type { BidActivities } from "./bid.ts";
import type { FeedActivities } from "./feeds.ts";
import type { ForecastActivities } from "./forecast.ts";
import type { InputActivities } from "./inputs.ts";
import type { InviteActivities } from "./owner.ts";
import type { ProblemActivities } from "./problem.ts";
import type { PublishActivities } from "./publish.ts";
import type { SizeActivities } from "./size.ts";
import type { SolveActivities } from "./solve.ts";
import type { StudyActivities } from "./study.ts";

/** From a day's inputs to its problem, wherever the microgrids' data is. */
export interface SiteActivities extends FeedActivities, ForecastActivities, ProblemActivities {}

/** What a run calls, on either engine. */
export interface Activities
  extends InputActivities,
    SiteActivities,
    SolveActivities,
    PublishActivities,
    InviteActivities,
    BidActivities,
    BacktestActivities,
    SizeActivities,
    StudyActivities {}
