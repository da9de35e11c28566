/// <reference lib="dom" />
/** The page's script. The server draws the view; this fetches it again and again, and carries out its buttons. */

const REFRESH_MS = 3000;
const TIMEOUT_MS = 10_000;

const [signIn, view, trouble, message] = ["sign-in", "view", "trouble", "message"].map(
  (id) => document.getElementById(id) as HTMLElement,
);
const chosen = new URLSearchParams();
let shown = "";
let turn = 0;
let isPosting = false;
let messageTimer: number | undefined;

followLink();
window.addEventListener("hashchange", () => {
  followLink();
  scrollTo(0, 0);
});

signIn.addEventListener("submit", (event) => {
  event.preventDefault();
  const field = document.getElementById("token") as HTMLInputElement;
  sessionStorage.setItem("token", field.value.replace(/[^!-~]/g, ""));
  field.value = "";
  void refresh();
});

view.addEventListener("click", ({ target, clientX }) => {
  const chart = (target as Element).closest<SVGElement>("[data-steps]");
  if (chart) {
    const { left, width } = chart.getBoundingClientRect();
    choose({ step: String(Math.floor(((clientX - left) / width) * Number(chart.dataset.steps))) });
  }
  const { choice, post, body, question, done, download, signOut } =
    (target as Element).closest("button")?.dataset ?? {};
  if (choice) choose(JSON.parse(choice));
  if (signOut !== undefined) leave("");
  if (download) save(download).catch(tell);
  if (!post || isPosting || (question && !confirm(question))) return;
  // A second tap does nothing until the view shows what the first one did.
  isPosting = true;
  ask(post, { method: "POST", body })
    .then(() => done && tell(done), tell)
    .then(refresh)
    .finally(() => {
      isPosting = false;
    });
});

void (async () => {
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
    await refresh();
  }
})();

/** A link may carry the token after its #, which no server sees. It must not stay in the address bar. */
function followLink(): void {
  const { token, ...choice } = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  if (token !== undefined) sessionStorage.setItem("token", token.replace(/[^!-~]/g, ""));
  choose(choice);
}

function choose(choice: Record<string, string>): void {
  for (const [name, value] of Object.entries(choice)) value ? chosen.set(name, value) : chosen.delete(name);
  history.replaceState(null, "", String(chosen) ? `#${chosen}` : location.pathname);
  void refresh();
}

async function refresh(): Promise<void> {
  const isIn = Boolean(sessionStorage.getItem("token")) || "letIn" in document.body.dataset;
  signIn.hidden = isIn;
  if (!isIn) return;
  const own = ++turn;
  try {
    const markup = await (await ask(`view?${chosen}`)).text();
    if (own !== turn) return;
    trouble.textContent = "";
    view.classList.remove("stale");
    if (markup !== shown) show(markup);
  } catch (error) {
    if (own !== turn) return;
    trouble.textContent = `${(error as Error).message} What you see is out of date, so do not act on it.`;
    view.classList.add("stale");
  }
}

/** The server has escaped every name in it. */
function show(markup: string): void {
  const focused = document.activeElement?.id;
  shown = markup;
  view.innerHTML = markup;
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

function leave(reason: string): void {
  turn++;
  sessionStorage.removeItem("token");
  show("");
  signIn.hidden = false;
  trouble.textContent = reason;
}

async function ask(path: string, request: RequestInit = {}): Promise<Response> {
  const token = sessionStorage.getItem("token");
  const headers = { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) };
  const response = await fetch(path, { ...request, headers, signal: AbortSignal.timeout(TIMEOUT_MS) }).catch(() => {
    throw new Error("Leeway does not answer.");
  });
  if (response.ok) return response;
  const { detail = `Leeway answers ${response.status}.` } = await response.json().catch(() => ({}));
  if (response.status === 401) leave(detail);
  throw new Error(detail);
}

/** A plain link could not carry the token. */
async function save(path: string): Promise<void> {
  const href = URL.createObjectURL(await (await ask(path)).blob());
  Object.assign(document.createElement("a"), { href, download: path.split("/").slice(-2).join("-") }).click();
  setTimeout(() => URL.revokeObjectURL(href), TIMEOUT_MS);
}

function tell(news: unknown): void {
  message.textContent = news instanceof Error ? news.message : String(news);
  clearTimeout(messageTimer);
  messageTimer = window.setTimeout(() => message.replaceChildren(), TIMEOUT_MS);
}

export {};
