// Signing in, by a token or by single sign-on, after the service has refused a request; and signing out.
import { query, refresh } from "../address.js";
import { get, hasToken, request, setToken } from "../api.js";
import { field } from "../ui/controls.js";
import { box, el, fill, listen, note } from "../ui/dom.js";
import { failure } from "../ui/notices.js";

/** @typedef {{start?: string, name?: string, scope?: string, refusal?: string}} Session `start` is where single sign-on begins. */

const sessionPath = "sign-on/session";

/** @type {Promise<Session> | undefined} */
let asked;

/** Asks once for each load of the page, which every sign-on and sign-out brings. @returns {Promise<Session>} */
function session() {
  asked ??= get(sessionPath).catch(() => {
    asked = undefined;
    return {};
  });
  return asked;
}

/** The header's part: who is signed in, and the way out. */
export function account() {
  if (hasToken()) return el("button", { onclick: dropToken }, "Sign out");
  const place = el("span", {});
  async function onclick() {
    try {
      await request(sessionPath, {}, { method: "DELETE" });
      location.reload();
    } catch (error) {
      fill(place, failure(error, onclick));
    }
  }
  session().then(({ name, scope }) => {
    if (!name) return place.remove();
    fill(place, `${name} (${scope}) `, el("button", { onclick }, "Sign out"));
  });
  listen(place, "unauthorized", () => place.remove());
  return place;
}

function dropToken() {
  setToken("");
  refresh();
}

/** Puts single sign-on first, if the service has it. @param {Element} byToken @param {boolean} usedToken */
async function offerSignOn(byToken, usedToken) {
  const known = await session();
  const { start } = known;
  if (!start) return;
  const cause = known.refusal ?? (known.name && !usedToken && "Your session has ended. Sign in again to go on.");
  known.refusal = undefined;
  known.name = undefined;
  // The page's policy lets no form lead anywhere, so a script goes there.
  const onclick = () => location.assign(start + query({ view: location.hash }));
  const button = el("button", { type: "button", className: "primary", onclick }, "Use single sign-on");
  const folded = el("details", { open: usedToken }, el("summary", {}, "Use an access token"));
  byToken.replaceWith(el("div", {}, cause ? failure(cause) : null, el("p", {}, button), folded));
  folded.append(byToken);
  (usedToken ? byToken.querySelector("input") : button)?.focus();
}

export function signIn() {
  const refused = hasToken() && failure("The service refused that token. It may have expired or been revoked.");
  setToken("");
  const token = el("input", {
    id: "token",
    type: "password",
    required: true,
    autocomplete: "off",
    pattern: "\\s*[!-~]+\\s*",
  });
  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    setToken(token.value.trim());
    form.remove(); // A second refusal then brings a new form, which says so.
    refresh();
  }
  const byToken = el(
    "div",
    {},
    refused,
    box("controls", field("Access token", token), el("button", { className: "primary" }, "Sign in")),
    note("The service's operator issues tokens. This one is kept until the tab closes."),
  );
  const form = el("form", { className: "panel narrow", onsubmit }, el("h1", {}, "Sign in"), byToken);
  offerSignOn(byToken, Boolean(refused));
  return form;
}
