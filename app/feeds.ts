import { dirname, resolve } from "node:path";
import type { CaseFile } from "../activities/case/open.ts";
import { feedsIn } from "../core/case/feeds.ts";
import { DataFiles, readFromDisk } from "../infra/files/index.ts";

/** An open case with its feeds fetched afresh for one day to plan or, with `to`, for past days, outside any run. A case with none touches no store. */
export async function withFetchedFeeds(file: CaseFile, day: string | null, to?: string): Promise<CaseFile> {
  const feeds = feedsIn(file.spec);
  if (feeds.length === 0 || day === null) return file;
  const [{ fetchFeed }, { Artifacts, openStore }] = await Promise.all([
    import("../infra/feeds/index.ts"),
    import("../infra/store/index.ts"),
  ]);
  const artifacts = new Artifacts(await openStore());
  const caller = { artifacts, env: process.env, isPatient: true };
  const need = to ? { from: day, to } : { from: day, to: day, isPlan: true, refresh: true };
  const fetched = await Promise.all(
    feeds.map(async (wanted) => ({ ...(await fetchFeed(caller, wanted, need)), file: wanted.file })),
  );
  const folder = dirname(file.path);
  const read = (path: string) => {
    const feed = fetched.find((entry) => resolve(folder, entry.file) === path);
    return feed ? artifacts.getBytes(feed.content) : readFromDisk(path);
  };
  return { ...file, files: new DataFiles(folder, read), fetched };
}
