// Shows the view that the address names.
import { parts } from "./address.js";
import { Problem } from "./api.js";
import { el } from "./ui/dom.js";
import { empty, failure } from "./ui/notices.js";
import { header, pastNotice } from "./views/header.js";
import { overview } from "./views/overview.js";
import { signIn } from "./views/sign-in.js";

/** @typedef {(id: string) => Promise<HTMLElement>} View */

/**
 * By the first part of the path. A star stands for an id. Most load when needed, so that the first page opens fast.
 * @type {[string, View][]}
 */
const routes = [
  ["", overview],
  ["monitors/*", async (id) => (await import("./views/monitor.js")).monitorView(id)],
  ["compare", async () => (await import("./views/compare.js")).compare()],
  ["briefing", async () => (await import("./views/briefing.js")).briefing()],
  ["series", async () => (await import("./views/series-list.js")).seriesList()],
  ["series/*", async (id) => (await import("./views/series.js")).seriesView(id)],
  ["upload", async () => (await import("./views/upload.js")).upload()],
  ["templates", async () => (await import("./views/templates.js")).templates()],
  ["edit", async () => (await import("./views/editor.js")).editor()],
  ["edit/*", async (id) => (await import("./views/editor.js")).editor(id)],
  ["sources", async () => (await import("./views/sources.js")).sources()],
  ["source", async () => (await import("./forms/source-editor.js")).sourceEditor()],
  ["source/*", async (id) => (await import("./forms/source-editor.js")).sourceEditor(id)],
  ["uploads", async () => (await import("./forms/uploads.js")).uploads()],
  ["docs", async () => (await import("./views/reference.js")).reference()],
];
const views = new Map(routes);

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
// They hold their widths too, which paper would cut.
for (const name of ["beforeprint", "afterprint"]) {
  addEventListener(name, () => {
    document.documentElement.classList.toggle("printing", name === "beforeprint");
    for (const folded of document.querySelectorAll(".notice details")) folded.setAttribute("open", "");
    dispatchEvent(new Event("reflow"));
  });
}
show();
