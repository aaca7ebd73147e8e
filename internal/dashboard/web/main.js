// Shows the view that the address names.
import { parts } from "./address.js";
import { Problem } from "./api.js";
import { el } from "./ui/dom.js";
import { empty, failure } from "./ui/notices.js";
import { editor } from "./views/editor.js";
import { header, pastNotice } from "./views/header.js";
import { monitorView } from "./views/monitor.js";
import { overview } from "./views/overview.js";
import { reference } from "./views/reference.js";
import { seriesList } from "./views/series-list.js";
import { seriesView } from "./views/series.js";
import { signIn } from "./views/sign-in.js";
import { sources } from "./views/sources.js";
import { templates } from "./views/templates.js";
import { upload } from "./views/upload.js";

/** By the first part of the path. A star stands for an id. @type {Map<string, (id: string) => Promise<HTMLElement>>} */
const views = new Map([
  ["", overview],
  ["monitors/*", monitorView],
  ["series", seriesList],
  ["series/*", seriesView],
  ["upload", upload],
  ["templates", templates],
  ["edit", editor],
  ["edit/*", editor],
  ["sources", sources],
  ["docs", reference],
]);

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
let newest = 0;
let shownPath = location.hash.split("?")[0];

async function build() {
  const [name = "", id] = parts();
  const view = views.get(id === undefined ? name : `${name}/*`);
  document.querySelector("header")?.replaceChildren(header(name));
  return view ? view(id) : el("div", {}, el("h1", {}, "No such page"), empty("Choose a view from the menu above."));
}

/** @param {unknown} error */
function refusal(error) {
  const missing = error instanceof Problem && error.status === 404;
  return el("div", {}, el("h1", {}, missing ? "Not found" : "This view can't be shown"), failure(error, show));
}

async function show() {
  const turn = ++newest;
  const focused = document.activeElement?.id;
  main.ariaBusy = "true";
  const view = await build().catch(refusal);
  if (turn !== newest) return;
  const path = location.hash.split("?")[0];
  // Holding the height keeps the reader's place while the panels load again.
  main.style.minHeight = path === shownPath ? `${scrollY + innerHeight - main.offsetTop}px` : "";
  present(pastNotice(), view);
  if (path !== shownPath) {
    scrollTo(0, 0);
    main.focus({ preventScroll: true });
  } else if (focused) {
    document.getElementById(focused)?.focus({ preventScroll: true });
  }
  shownPath = path;
}

/** @param {(Node | string)[]} content */
function present(...content) {
  main.replaceChildren(...content);
  main.ariaBusy = "false";
  document.title = `${main.querySelector("h1")?.textContent} · sysrisk`;
}

addEventListener("hashchange", show);
addEventListener("unauthorized", () => {
  newest++;
  if (main.querySelector("#token")) main.ariaBusy = "false";
  else present(signIn());
  document.getElementById("token")?.focus();
});
// Canvases hold their colours, so they are drawn again.
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => dispatchEvent(new Event("recolour")));
show();
