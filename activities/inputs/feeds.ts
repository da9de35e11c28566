import { dirname, resolve } from "node:path";
import { hasHiddenKeys, withKeys } from "../../core/series/feeds/keys.ts";
import type { FeedNeed } from "../../core/series/feeds/wanted.ts";
import type { Fetched } from "../../infra/feeds/index.ts";
import type { TableToJudge } from "../../infra/feeds/judge.ts";
import { withFeeds } from "../../workflows/feeds.ts";
import type { FeedActivities, Inputs } from "../../workflows/stages/feeds.ts";
import { asActivities, type Job, type Resources, type Stages } from "../runtime/stage.ts";
import { keysOf, type Snapshot } from "./snapshot.ts";

/** Fetches a snapshot's feeds as part of another stage, such as an owner's. */
export function fetchWithin(resources: Resources, job: Job, inputs: Inputs, need: FeedNeed): Promise<Inputs> {
  const activities = asActivities(feedStages(resources), (_name, _input, run) => run(job));
  return withFeeds(activities, inputs, need, true);
}

export function feedStages({ artifacts, pools }: Resources): Stages<FeedActivities> {
  return {
    async fetchFeed({ inputs, index, need, isPolled }, { signal, report }) {
      const snapshot = await artifacts.getJson<Snapshot>(inputs);
      const wanted = (snapshot.feeds ?? [])[index];
      const feed = hasHiddenKeys(wanted.feed) ? withKeys(wanted.feed, await keysOf(artifacts, snapshot)) : wanted.feed;
      report({ task: "fetching feeds" });
      const { fetchFeed } = await import("../../infra/feeds/index.ts");
      const judge = (table: TableToJudge) => pools.read.run("judgeTable", table, { signal });
      const caller = { artifacts, env: process.env, signal, isPatient: !isPolled, judge };
      return artifacts.putJson("fetched", await fetchFeed(caller, { ...wanted, feed }, need));
    },

    async joinFeeds({ inputs, fetched, need }) {
      const { feeds = [], ...snapshot } = await artifacts.getJson<Snapshot>(inputs);
      const parts = await Promise.all(fetched.map((ref) => artifacts.getJson<Fetched>(ref)));
      const folder = dirname(snapshot.casePath);
      const files = parts.map(({ content, replies }, at) => ({
        path: resolve(folder, feeds[at].file),
        content,
        replies,
      }));
      const joined: Snapshot = {
        ...snapshot,
        files: [...snapshot.files, ...files],
        fetched: parts.map(({ content: _content, replies: _replies, ...facts }, at) => ({
          ...facts,
          file: feeds[at].file,
        })),
        estimate: need.estimate ? { from: need.from, to: need.to } : undefined,
      };
      return { ...(await artifacts.putJson("snapshot", joined)), estimated: need.estimate };
    },
  };
}
