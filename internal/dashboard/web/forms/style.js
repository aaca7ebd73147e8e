// Importing this loads the styles of the forms, which the first page does without.
import { el } from "../ui/dom.js";

await new Promise((done) => {
  document.head.append(el("link", { rel: "stylesheet", href: "assets/forms.css", onload: done, onerror: done }));
});
